"""The page's server, without a browser."""

import json
import re
import socket
import subprocess
import time
import urllib.request
from pathlib import Path

import psutil
import pytest
from samples import COMMAND, ROOT, TINY_GP

from gpgammon import Position, compare, evolve, explain, load_primitives, save_player, sweep
from gpgammon.web.server import make_app

TURN = {"position": Position.opening().to_id(), "dice": [3, 1], "is_yours": True, "seed": 1}


@pytest.fixture
def client(tmp_path):
    (tmp_path / "served").mkdir()
    app = make_app(tmp_path / "served")
    yield app.test_client()
    app.extensions["jobs"].close()


@pytest.fixture
def ask(client):
    def post(route, ok=True, **data):
        response = client.post(f"/api/{route}", json=data)
        assert response.status_code == (200 if ok else 400), response.json
        return response.json if ok else response.json["error"]

    return post


def outcome_of(ask, job):
    while (status := ask("job", **job))["state"] == "running":
        time.sleep(0.01)
    return status


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "127.0.0.1.example.org:80"},
        {"Origin": "https://example.org"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused(headers, client):
    assert client.post("/api/players", json={}, headers={"Origin": "http://localhost"}).status_code == 200
    assert client.post("/api/players", json={}, headers=headers).status_code == 403
    assert client.get("/main.js", headers=headers).status_code == 403


def test_nothing_outside_the_folder_is_read(ask, client, tmp_path):
    save_player("gp-tiny", "secret.lisp")
    evolve("paper", out="outside", settings=TINY_GP)
    evolve("paper", out="served/run", settings=TINY_GP)
    Path("served/link.lisp").symlink_to(tmp_path / "secret.lisp")
    Path("served/linked").symlink_to(tmp_path / "outside")
    Path("served/run/history.csv").unlink()
    Path("served/run/history.csv").symlink_to(tmp_path / "outside/history.csv")
    names = "secret.lisp", "./../secret.lisp", str(tmp_path / "secret.lisp"), "./link.lisp", "./linked", "./run"
    for name in (*names, f"./{tmp_path}/secret.lisp", "./linked/champion.json", "td:../secret.lisp"):
        assert ask("read", ok=False, name=name)
        assert ask("curves", ok=False, name=name)
    assert [run["error"] for run in ask("runs")] == ["./run/history.csv leads out of the folder that is being served"]
    assert dict(ask("players"))["In this folder"] == ["./run"]
    assert client.get("/../server.py").status_code == client.get("/%2e%2e/server.py").status_code == 404


def test_a_primitives_file_runs_only_if_it_was_named(ask):
    source = (ROOT / "primitives/example.py").read_text() + "\nopen('ran', 'w').close()\n"
    Path("served/mine.py").write_text(source)
    Path("served/player.lisp").write_text('(primitives "mine.py") (contact Home-Points) (race 0)')
    assert "needs the primitives file 'mine.py'" in ask("read", ok=False, name="./player.lisp")
    assert not Path("ran").exists()
    load_primitives("served/mine.py")
    assert ask("read", name="./player.lisp")["terminals"][0]["name"] == "Home-Points"


@pytest.mark.parametrize("name", ["config.toml", "history.csv", "report.json"])
def test_a_damaged_run_shows_its_error_and_the_rest_work(name, ask):
    good, bad = (evolve("paper", out=f"served/{out}", settings=TINY_GP) for out in ("good", "bad"))
    (bad.folder / name).write_text("generation\nnot [ a number")
    damaged, sound = ask("runs")
    assert f"./bad/{name}" in damaged["error"]
    assert (sound["state"], sound["win_rate"]) == ("finished", good.result.win_rate)
    assert [games for games, _ in ask("curves", name="./good")["curves"][0]["points"]] == [56, 112, 168]


def test_a_sweep_is_one_entry_with_a_curve_for_each_setting(ask):
    sweep("paper", {"population": [4, 6]}, runs=2, out="served/sweep", workers=1, settings=TINY_GP)
    assert [(each["name"], each["state"]) for each in ask("runs")] == [("./sweep", "4 of 4 runs")]
    found = ask("curves", name="./sweep")
    assert [curve["label"] for curve in found["curves"]] == ["population=4 (mean of 2)", "population=6 (mean of 2)"]
    assert len(found["tables"]) == 2


def test_the_pages_reasons_are_pythons(ask):
    why = explain(Position.opening(), "31", "gp-tiny")
    assert ask("reasons", turn=TURN, player="gp-tiny", rank=1)["lines"] == why.lines
    assert ask("reasons", turn=TURN, player="pubeval", rank=1) == {}


@pytest.mark.parametrize(
    ("route", "data", "message"),
    [
        ("move", {"turn": TURN, "steps": [[8, 3]]}, "not finished"),
        ("move", {"turn": TURN, "steps": [[13, 1], [8, 3]]}, "not a legal move"),
        ("table", {"turn": {**TURN, "dice": [7, 1]}}, "at most 6"),
        ("table", {"turn": {**TURN, "position": "nonsense"}}, "not a valid Position ID"),
        ("start", {"text": "24/13"}, "a play, not a position"),
        ("match", {"player": "td", "against": "td", "games": 10**9}, "at most 10,000,000"),
        ("job", {"job": 99}, "no longer known"),
    ],
)
def test_a_bad_request_gets_a_message(route, data, message, ask):
    assert message in ask(route, ok=False, **data)


def test_long_work_gives_its_result_or_can_be_cancelled(ask):
    match = outcome_of(ask, ask("match", player="gp-tiny", against="td", games=100))
    assert match["result"]["win_rate"] == compare("gp-tiny", "td", games=100).win_rate
    endless = ask("match", player="gp-tiny", against="td", games=10**7)
    while not ask("job", **endless)["done"]:
        time.sleep(0.01)
    ask("cancel", **endless)
    assert outcome_of(ask, endless)["state"] == "cancelled"


def test_the_command_listens_on_loopback_and_names_what_is_wrong(cli):
    assert "no folder nowhere" in cli("web", "nowhere", ok=False).err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen on port" in cli("web", "--port", taken.getsockname()[1], ok=False).err
    with subprocess.Popen([*COMMAND, "web", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True) as web:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", web.stdout.readline())[0]
            request = urllib.request.Request(f"{address}api/runs", b"{}", {"Content-Type": "application/json"})
            assert json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)) == []
            assert {each.laddr.ip for each in psutil.Process(web.pid).net_connections()} == {"127.0.0.1"}
        finally:
            web.kill()
