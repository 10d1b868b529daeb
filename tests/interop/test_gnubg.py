"""Against GNU Backgammon: its networks, and the real program where it is installed."""

import json
import os
import re
import socket
import sys
import threading
from random import Random

import pytest
from programs import gnubg, needs_program
from samples import run_command, scattered

from gpgammon import Position, compare, load_player, read_match
from gpgammon.cube.decisions import load_cube_rule
from gpgammon.cube.state import Cube
from gpgammon.interop import external
from gpgammon.interop.external import PlayerServer
from gpgammon.interop.ids import read_paste, read_position

OPENING_31 = "board:a:b:0:0:0:0:-2:0:0:0:0:5:0:3:0:0:0:-5:5:0:0:0:-3:0:-5:0:0:0:0:2:0:1:3:1:3:1:1:1:1:0:1:-1:0:25"


def _top_is_on_roll(xgid):
    return xgid.split(":")[3] == "-1"


@pytest.fixture
def server():
    with PlayerServer(load_player("gp-tiny"), "127.0.0.1", 0) as listening:
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        yield listening.server_address
        listening.shutdown()


def test_gnubg_as_a_player():
    assert compare("gnubg", games=600).win_rate == pytest.approx(0.71, abs=0.06)
    for name in ("gnubg", "gnubg:1"):
        assert load_player(name).rank(Position.opening(), (3, 1))[0][0].to_id() == "sGfwATDgc/ABMA"


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "gnubg_nn", None)
    assert "pip install gnubg-nn" in cli("compare", "gnubg", ok=False).err


def test_a_gnubg_home_without_its_files_is_named(tmp_path):
    done = run_command("compare", "gnubg", env={**os.environ, "GNUBGHOME": str(tmp_path)})
    assert (done.returncode, "not installed" in done.stderr) == (1, False)
    assert f"GNUBGHOME is set to {tmp_path}" in " ".join(done.stderr.split())


def test_rate_orders_players_and_its_blunders_are_real(cli):
    judge, best, weak = json.loads(cli("rate", "gnubg", "gp-best", "first", "--games", 20, "--json").out)
    assert judge["contact"]["equity_lost"] == judge["race"]["equity_lost"] == 0
    assert 0 < best["contact"]["equity_lost_ci"][1] < weak["contact"]["equity_lost_ci"][0]
    blunder = weak["blunders"][0]
    plays = json.loads(cli("hint", blunder["position"], blunder["dice"], "--player", "gnubg", "--json").out)
    scores = {play["play"]: play["score"] for play in plays}
    assert scores[blunder["best"]] - scores[blunder["played"]] == pytest.approx(blunder["equity_lost"])


def test_serve_outlasts_bad_lines_and_dropped_connections(server):
    with socket.create_connection(server) as dropped:
        dropped.sendall(b"board:half a li")
    with socket.create_connection(server), socket.create_connection(server, timeout=60) as client:
        replies = client.makefile()

        def ask(line):
            client.sendall(line.encode("latin-1") + b"\n\0")
            return replies.readline().rstrip("\n")

        for bad in (
            "hello",
            "\xff\xfe",
            "x" * 100_000,
            OPENING_31.replace(":5:", ":50:"),
            OPENING_31.replace(":1:3:1:3:", ":1:9:1:9:"),
        ):
            assert ask(bad).startswith("Error: ")
        assert ask(OPENING_31) == "8/5 6/5"
        assert ask(OPENING_31.replace(":1:3:1:3:1:", ":1:0:0:0:0:")) == "roll"
        assert ask(OPENING_31.replace(":1:3:1:3:1:1:1:1:0:", ":1:0:0:0:0:1:1:1:1:")) == "take"


@needs_program
@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.slow
def test_gnubg_plays_whole_games_against_serve(server, seat, monkeypatch):
    replies, answer = [], external.answer
    monkeypatch.setattr(external, "answer", lambda *arguments: replies.append(answer(*arguments)) or replies[-1])
    opponent = f"set player {1 - seat}"
    printed = gnubg(
        "set seed 1",
        "set automatic game off",
        "set display off",
        f"{opponent} gnubg",
        f"{opponent} chequerplay evaluation plies 0",
        f"{opponent} cubedecision evaluation plies 0",
        f"set player {seat} external {server[0]}:{server[1]}",
        *["new game"] * 20,
        "show score",
    )
    assert "after 20 games" in printed
    assert not re.search("illegal|invalid|error|warning|badly", printed, re.I)
    assert sum("/" in reply for reply in replies) > 200
    assert {"take", "roll"} <= set(replies)


@needs_program
@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.slow
def test_gnubg_plays_a_money_session_with_the_cube_against_serve(seat, monkeypatch):
    replies, answer = [], external.answer
    monkeypatch.setattr(external, "answer", lambda *arguments: replies.append(answer(*arguments)) or replies[-1])
    opponent, rule = f"set player {1 - seat}", load_cube_rule("td-terminals")
    with PlayerServer(load_player("gp-500"), "127.0.0.1", 0, rule) as listening:
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        printed = gnubg(
            "set seed 2",
            "set jacoby off",
            "set automatic game off",
            "set display off",
            f"{opponent} gnubg",
            f"{opponent} chequerplay evaluation plies 0",
            f"{opponent} cubedecision evaluation plies 0",
            f"set player {seat} external 127.0.0.1:{listening.server_address[1]}",
            *["new game"] * 30,
            "show score",
            "export match mat session.mat",
        )
        listening.shutdown()
    assert "after 30 games" in printed
    assert not re.search("illegal|invalid|error|warning|badly", printed, re.I)
    assert {"roll", "double", "take", "drop"} <= set(replies)

    # By GNU Backgammon's own record, it did at every turn what the rule says of that side and that cube.
    for game in read_match("session.mat").games:
        cube, position = Cube(), None
        for event in game.events():
            if hasattr(event, "dice"):
                if event.side == seat and position and cube.owner != 1 - seat:
                    assert not rule.doubles(position, cube, seat)
                position = event.after
            elif event.action == "double":
                assert event.side != seat or rule.doubles(position, cube, seat)
            else:
                assert event.side != seat or rule.takes(position) == (event.action == "take")
                cube = cube.taken_by(event.side)


@needs_program
def test_gnubg_imports_matches_with_the_cube_with_the_same_score(cli):
    (result,) = json.loads(cli("compare", "gp-tiny", "--cube", "--games", 40, "--save", "games.mat", "--json").out)
    printed = gnubg("set display off", "import mat games.mat", "show score")
    assert not re.search("illegal|invalid|error|warning|unrecogni", printed, re.I)
    games, ours, theirs = map(int, re.findall(r"after (\d+) games\) is: gp-tiny (\d+), pubeval (\d+)", printed)[-1])
    assert (games, (ours - theirs) / 40) == (40, result["points_per_game"])


@needs_program
def test_gnubg_imports_our_match_files_with_the_same_score(cli):
    (result,) = json.loads(cli("compare", "gp-tiny", "--games", 60, "--save", "games.mat", "--json").out)
    printed = gnubg("set display off", "import mat games.mat", "show score")
    assert not re.search("illegal|invalid|error|warning|unrecogni", printed, re.I)
    games, ours, theirs = map(int, re.findall(r"after (\d+) games\) is: gp-tiny (\d+), pubeval (\d+)", printed)[-1])
    assert games == 60
    assert ((ours - theirs) / 60, ours / (ours + theirs)) == (result["points_per_game"], result["score_share"])


@needs_program
def test_gnubg_reads_each_xgid_as_we_do():
    rng, xgids = Random(0), []
    for _ in range(60):
        board = scattered(rng)
        counts = [own - other for own, other in zip((0, *board.player), (*board.enemy[::-1], 0), strict=True)]
        letters = "".join(chr(64 + n) if n > 0 else chr(96 - n) if n else "-" for n in counts)
        cube, turn = rng.choice(("0:0", "1:1", "2:-1")), rng.choice((1, -1))
        score = rng.choice(("0:0:0:0", "0:0:1:0", "3:1:0:9"))
        xgids.append(f"XGID={letters}:{cube}:{turn}:{rng.randint(1, 6)}{rng.randint(1, 6)}:{score}:10")
    assert any(_top_is_on_roll(xgid) and xgid[5] != "-" for xgid in xgids)
    # It asks whether to swap the players when the top one is on roll.
    commands = [
        line
        for xgid in xgids
        for line in (f"set xgid {xgid}", *["n"] * _top_is_on_roll(xgid), "show board", "show version")
    ]
    shown = gnubg("set player 0 human", "set player 1 human", *commands).split("GNU Backgammon 1.")[
        -len(xgids) - 1 : -1
    ]
    for xgid, text in zip(xgids, shown, strict=True):
        pasted = ":".join(re.findall(rf"{kind} ID *: (\S+)", text)[-1] for kind in ("Position", "Match"))
        (ours, our_dice), (theirs, their_dice) = read_position(xgid), read_position(pasted)
        assert (ours, sorted(our_dice)) == (theirs, sorted(their_dice))
        assert read_paste(xgid)[2:] == read_paste(pasted)[2:]
