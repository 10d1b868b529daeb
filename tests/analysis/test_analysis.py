import ast
import csv
import json
import re

import numpy as np
import pytest
from samples import TINY_GP

from gpgammon import compare, evolve, load_player, save_player
from gpgammon.analysis.inspecting.board_map import board_map
from gpgammon.analysis.inspecting.inspection import ablations, anatomy, by_terminal, sample_decisions
from gpgammon.analysis.strength.league import elo_ratings
from gpgammon.analysis.studies import papers as studies
from gpgammon.engine.match.arena import Arena, Outcomes
from gpgammon.players.trees import trees_of


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def test_compare_prints_the_promised_json_and_a_table(cli):
    one, _ = json.loads(cli("compare", "reference", "random", "--games", 101, "--json").out)
    assert {"points_per_game", "score_share", "seconds"} < set(one)
    assert (one["player"], one["opponent"], one["games"]) == ("reference", "pubeval", 101)
    assert one["win_rate_ci"][0] < one["win_rate"] < one["win_rate_ci"][1]
    assert f"{one['win_rate']:.1%}" in cli("compare", "reference", "--games", 101).out


def test_a_league_rates_players_in_their_order(cli, tmp_path):
    league = json.loads(
        cli("compare", "first", "gp-best", "pubeval", "--league", "--games", 400, "--json", "--picture", "map.png").out
    )
    assert league["ratings"][1] > league["ratings"][2] > league["ratings"][0]
    assert league["win_rates"][1][2] == compare("gp-best", games=400).win_rate
    assert (tmp_path / "map.png").exists()


def test_ratings_recover_known_strengths():
    truth = np.array([1300, 1500, 1700])
    chances = 1 / (1 + 10 ** ((truth - truth[:, None]) / 400)) * (1 - np.eye(3))
    assert elo_ratings(chances * 10**6) == pytest.approx(truth, abs=0.1)


def test_ablations_tell_what_matters_from_dead_code(lisp_player):
    player = lisp_player("(Sub (Mul 9 Enemy-Pip) (Add Total-Hit-Prob (Mul 0 (Player-Tower 3))))")
    assert anatomy(trees_of(player)["contact"]) == (9, 4, 4, 2, 1, 2)
    decisions = sample_decisions(player, "contact", 0, Arena())
    worth = {each.name: each for each in ablations(player, "contact", by_terminal, decisions, 500, 0, Arena())}
    assert (worth["Player-Tower"].changed_moves, worth["Player-Tower"].points_lost) == (0, 0)
    assert worth["Total-Hit-Prob"].changed_moves > 0.3
    assert worth["Total-Hit-Prob"].points_lost_ci[0] > 0


def test_the_map_shows_what_a_player_was_written_to_value(lisp_player):
    player = lisp_player("(Sub (Player-Blocked 20) (Mul 0.5 (Player-Exposed 14)))")
    found = board_map(player, sample_decisions(player, "contact", 0, Arena()))
    expected = np.zeros((3, 24))
    expected[0, 4], expected[1, 10] = 1, -0.5
    assert np.nan_to_num(found.values) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("player", ["gp-tiny", "coevolved", "random"])
def test_inspect(cli, player, tmp_path):
    printed = cli("inspect", player, "--games", 20, "--picture", "map.svg").out
    assert "a block" in printed
    assert ("moves changed" in printed) == (player == "gp-tiny")
    assert (tmp_path / "map.svg").exists()


def test_prune_saves_players_within_each_size_and_measures_them(cli, tmp_path):
    cli("prune", "reference", "--nodes", 120, "--nodes", 20, "--games", 2000, "--out", "pruned")
    table = rows("pruned/pruning.csv")
    for row, limit in zip(table, (330, 120, 20), strict=True):
        assert load_player(f"pruned/{row['file']}").size == int(row["nodes"]) <= limit
        assert compare(f"pruned/{row['file']}", games=2000).win_rate == float(row["win_rate"])
    assert float(table[1]["win_rate"]) > 0.48
    assert (tmp_path / "pruned/pruning.png").exists()


def test_users_text_stays_text(cli, tmp_path):
    name, title = "=[red]$x^$.json", "'''; import os \\"
    player = load_player(f'(contact (stage "{title}" otherwise Enemy-Pip)) (race 0)')
    player.learned_from = "<script>\nimport os\x1b[2J"
    save_player(player, name)
    assert name in cli("compare", name, "--games", 2).out
    shown = cli("show", name).out
    assert [line[0] for line in shown.splitlines() if "import os" in line] == ["#", "#"]
    assert "\x1b" not in shown
    assert "<script>" not in cli("show", name, "--format", "html").out
    # The export holds the stage's name, and is the very same program without it.
    source, unnamed = (cli("show", each, "--format", "python").out for each in (name, "(contact Enemy-Pip) (race 0)"))
    assert title in source
    assert ast.dump(ast.parse(source)) == ast.dump(ast.parse(unnamed))
    cli("study", "bearoff", name, "--games", 10)
    assert rows("bearoff.csv")[0]["player"] == "'" + name


def test_plot_and_every_study_work_on_a_run(cli, tmp_path):
    folder = evolve("paper", out="$a^$", settings=TINY_GP).folder
    cli("plot", folder, "--x", "time", "--log", "--out", "curves.svg")
    assert "$a^$" in (tmp_path / "curves.svg").read_text()
    for study, options, count in (
        ("grid", ("--games", 20), 3),
        ("ranks", ("--population", 4, "--games", 3), 4),
        ("bearoff", ("--games", 20), 3),
        ("distance", ("--challengers", 2), 33),
        ("spread", ("--games", 4, "--rollouts", 3), 20),
    ):
        cli("study", study, folder, *options)
        assert len(rows(f"{study}.csv")) == count
        assert (tmp_path / f"{study}.png").exists()


def test_pubeval_bears_off_in_the_published_number_of_rolls(cli):
    assert float(re.search(r"pubeval: (\S+)", cli("study", "bearoff", "pubeval").out)[1]) == pytest.approx(
        16.6, abs=0.06
    )


def test_distant_challengers_lose_and_chances_spread_out():
    near, *_, far = studies.challenger_distance([load_player("coevolved")], 30, 20, 0, Arena()).rows
    assert (near["win_rate"], far["win_rate"] < 0.2) == (0.5, True)
    early, *_, late = studies.chance_spread([load_player("pubeval")], 60, 10, 0, Arena()).rows
    assert early["spread"] < 0.2 < 0.45 < late["spread"] <= 0.5


@pytest.mark.parametrize(("edge", "held_up"), [(0.0, 0), (0.1, 1)])
def test_the_cycle_search_tells_a_real_cycle_from_noise(edge, held_up):
    players = [load_player("first") for _ in range(9)]
    number = {id(studies.lowered(player)): index for index, player in enumerate(players)}

    class RockPaperScissors(Arena):
        def play(self, pairings):
            (match,) = pairings
            one, other = number[id(match.player)], number[id(match.opponent)]
            chance = 0.5 + edge * {1: 1, 2: -1}[(other - one) % 3] if max(one, other) < 3 else 0.5
            wins = np.random.default_rng([match.seed, one, other]).random(match.games) < chance
            return Outcomes(np.where(wins, 1, -1), None, None)

    found = re.search(
        r"(\d+) seen.* (\d+) held up", studies.champion_grid(players, 400, 0, RockPaperScissors()).findings[0]
    )
    assert int(found[1]) > 5
    assert int(found[2]) == held_up


def test_players_names_the_tree_that_wins_most(cli):
    printed = cli("players").out
    wins = {name: float(rate) for name, rate in re.findall(r"^ ?(gp-\S+) +([\d.]+)%", printed, re.M)}
    strongest = re.search(r"(gp-\S+) +[\d.]+% +the strongest tree", printed)[1]
    assert wins[strongest] == max(wins.values()) > wins["gp-best"]
