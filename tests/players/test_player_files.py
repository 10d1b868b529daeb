import json
import re

import numpy as np
import pytest
import reference
from samples import AS_PEOPLE_SAVE, DATA, ROOT, scored

from gpgammon import GpgammonError, load_player, load_primitives, save_player
from gpgammon.players.formats import to_data
from gpgammon.players.networks import NetworkPlayer, Shape

TYPED = "; café\n(contact (Add Enemy-Pip (Mul -0.5 (Player-Exposed 20))))\n(race (Player-Position 25))\n"


def random_network(shape):
    return NetworkPlayer(shape, np.random.default_rng(1).normal(0, 0.3, shape.weights))


@pytest.mark.parametrize("variant", AS_PEOPLE_SAVE)
def test_files_as_people_save_them(variant, tmp_path):
    (tmp_path / "clean.lisp").write_text(TYPED, encoding="utf-8")
    clean = load_player("clean.lisp")
    save_player(clean, "clean.json")
    for suffix in ("lisp", "json"):
        (tmp_path / f"saved.{suffix}").write_bytes(
            AS_PEOPLE_SAVE[variant]((tmp_path / f"clean.{suffix}").read_text("utf-8"))
        )
        assert to_data(load_player(f"saved.{suffix}")) == to_data(clean)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("(contact 1)", "no (race TREE)"),
        ("(contact 1) (race 1) (race 2)", "given twice"),
        ("(contact 1)\n(race (Add 1 2)", "line 2, column 1: the text ends before"),
        ("(contact 1)) (race 1)", "closes nothing"),
        ("(contact Enemy-Pips) (race 1)", "Did you mean 'Enemy-Pip'?"),
        ("(contact (Add 1)) (race 1)", "Add takes 2 argument(s), but has 1"),
        ("(contact (If 1 2 3)) (race 1)", "argument 1 of If must be a Boolean"),
        ("(contact (Greater 1 2)) (race 1)", "the contact tree must be a Float"),
        ("(contact (Player-Blocked 26)) (race 1)", "from 0 to 25, not '26'"),
        ("(contact 1) (race Total-Hit-Prob)", "belongs in the contact tree"),
        ("(contact 1e999) (race 1)", "too large"),
        ("(contact nan) (race 1)", "is not in the paper set"),
        ("(contact 1,5) (race 1)", "decimal point"),
        ("(contact ()) (race 1)", "must be followed by a name"),
        ("(contact __import__) (race 1)", "is not in the paper set"),
        ("(" * 100_000, "limit is 200 levels"),
        ("(contact (Add " + "1 " * 500_000, "at most 10,000 nodes"),
        ('{"format": "gpgammon-player", "version": 1, "kind": "tree", "contact": "1"', "not valid JSON"),
        ('{"format": "gpgammon-player", "version": 1, "kind": "tree", "contact": "1"}', "'race' is missing"),
        ('{"format": "gpgammon-player", "version": 1, "kind": "tree", "contact": "1", "rase": "1"}', "mean 'race'"),
        ('{"format": "gpgammon-player", "version": 5}', "upgrade gpgammon"),
        ('{"win_rate": 0.5}', "not a player file"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_file_gets_a_message(text, message, tmp_path):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(GpgammonError, match=f"bad.txt.*{re.escape(message)}"):
        load_player("bad.txt")


def test_an_oversize_file_is_refused(tmp_path):
    (tmp_path / "big.json").write_bytes(b" " * (17 * 2**20))
    with pytest.raises(GpgammonError, match="limit of 16 MB"):
        load_player("big.json")


@pytest.mark.parametrize(
    "shape", [(197, 0, 1), (198, 0, 1), (198, 0, 5), (197, 20, 1), (198, 3, 1), (198, 80, 5)], ids=str
)
def test_compiled_networks_equal_numpy(shape, tmp_path):
    player = random_network(Shape(*shape))
    save_player(player, "net.json")
    assert (load_player("net.json").weights == player.weights).all()
    file = json.loads((tmp_path / "net.json").read_text())
    for own, enemy, race, score in scored(player, 20):
        assert score == pytest.approx(reference.network(file, own, enemy, race), abs=2e-5)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file["hidden"][1].pop(), r"hidden\[1\] has the wrong shape: it needs 198 weights and a bias"),
        (lambda file: file["hidden"].pop(), r"output\[0\] has the wrong shape"),
        (lambda file: file["output"].clear(), "1 unit or 5"),
        (lambda file: file["output"][0].__setitem__(2, float("nan")), r"output\[0\]\[2\] should be a finite number"),
        (lambda file: file["hidden"][0].__setitem__(0, 1e300), r"hidden\[0\]\[0\] should be at most"),
        (lambda file: file.update(inputs=200), "197 or 198"),
    ],
)
def test_a_bad_network_gets_a_message(damage, message, tmp_path):
    damage(file := to_data(random_network(Shape(198, 2))))
    (tmp_path / "net.json").write_text(json.dumps(file))
    with pytest.raises(GpgammonError, match=message):
        load_player("net.json")


def test_a_graph_with_a_backward_link_is_refused(tmp_path):
    file = json.loads((DATA / "v1/graph.json").read_text())
    (tmp_path / "net.json").write_text(json.dumps({**file, "links": [[199, 198, 1.0]]}))
    with pytest.raises(GpgammonError, match=r"links\[0\] runs from 199 to 198"):
        load_player("net.json")


def logistic(x):
    return 1 / (1 + np.exp(-x))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tree.json", lambda p, e, race: 15 - sum(p) if race else reference.pips(e) / 167 - 0.5 * (p[4] == 1)),
        ("tree.lisp", lambda p, e, race: 15 - sum(p) if race else reference.pips(e) / 167 - 0.5 * (p[4] == 1)),
        ("network.json", lambda p, e, race: logistic(2 * logistic((p[5] >= 2) - race + 0.25) - 1)),
        ("graph.json", lambda p, e, race: logistic(2 * logistic((p[5] >= 2) + 0.25) + e[24] / 2 - 1)),
    ],
)
def test_version_1_players_still_mean_the_same(name, expected):
    for own, enemy, race, score in scored(load_player(DATA / "v1" / name), 30):
        assert score == pytest.approx(expected(own, enemy, race), abs=1e-5)


def test_version_2_players_still_mean_the_same():
    load_primitives(DATA / "v2/runs/own/inputs/mine.py")
    file = json.loads((DATA / "v2/network.json").read_text())
    network, ahead = load_player(DATA / "v2/network.json"), load_player(DATA / "v2/look-ahead.json")
    assert all(
        score == pytest.approx(reference.network(file, own, enemy, race), abs=1e-4)
        for own, enemy, race, score in scored(network)
        if any(own)
    )
    assert list(scored(ahead)) == list(scored(load_player(f"{DATA}/v2/network.json:1")))
    for name in ("tree.json", "tree.lisp"):
        for own, _, race, score in scored(load_player(DATA / "v2" / name)):
            assert score == (0 if race else 2 * own[5])


def test_each_shipped_player_is_the_champion_of_a_recorded_run():
    kinds = "champion.json", "front/*.json"
    recorded = {path.read_bytes() for kind in kinds for path in (ROOT / "runs/reference").rglob(kind)}
    taught = dict.fromkeys(("100", "500", "2000", "6000", "page", "booklet", "chances"), "td-terminals")
    taught |= dict.fromkeys(("staged", "card", "fast", "large"), "td-large")
    taught |= {"distilled": "gnubg", "count": "gnubg"}
    for path in (ROOT / "gpgammon/players/shipped").glob("*.json"):
        assert path.read_bytes() in recorded, path.name
        label = json.loads(path.read_text())["learned_from"]
        teacher = taught.get(path.stem.removeprefix("gp-"))
        assert f"taught by {teacher} (" in label if teacher else label.startswith("self-play"), path.name
    assert load_player("gp-best").size <= 2000
    assert load_player("gp-tiny").size <= 100
    assert all(load_player(f"gp-{nodes}").size <= nodes for nodes in (100, 500, 2000, 6000))
