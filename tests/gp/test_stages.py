import copy
import json
import pickle
import re

import numpy as np
import pytest
import reference
from reference_formulas import TEXT, stage_by_hand
from samples import DATA, ROOT, decisions

from gpgammon import GpgammonError, Position, compare, formula, load_player, save_player, score_positions
from gpgammon.players.decisions import decisions_at
from gpgammon.players.trees import stage_at, stages_of
from gpgammon.position import board_of


def test_the_position_before_the_play_picks_the_tree_that_scores_all_its_plays():
    player, seen = load_player(TEXT), set()
    for before, dice in decisions(300):
        (index, tree), ranked = stage_by_hand(before), player.rank(before, dice)[:3]
        seen.add(index)
        assert stage_at(player, before) == index
        expected = [reference.evaluate(tree, after.enemy, after.player) for after, _ in ranked]
        assert [score for _, score in ranked] == pytest.approx(expected)
        plays = [after.swapped() for after, _ in ranked]
        assert score_positions(player, plays, before=before) == pytest.approx(expected)
    assert seen == set(range(6))


def test_without_the_position_before_each_position_picks_its_own_stage():
    positions = [before for before, _ in decisions(100)]
    expected = [reference.evaluate(stage_by_hand(each)[1], each.player, each.enemy) for each in positions]
    assert score_positions(TEXT, positions) == pytest.approx(expected)
    with pytest.raises(GpgammonError, match="one for each of 100, not 2"):
        score_positions(TEXT, positions, before=positions[:2])


def test_a_sample_of_decisions_is_scored_by_the_stage_before_each():
    player, (positions, dice) = load_player(TEXT), zip(*decisions(200), strict=True)
    sample = decisions_at(np.array(list(map(board_of, positions))), np.array(dice), np.arange(200))
    best = sample.scores(player)[sample.choices(sample.scores(player))]
    assert best == pytest.approx([player.rank(positions[index], dice[index])[0][1] for index in sample.game])


@pytest.mark.parametrize("how", ["json", "lisp", "pickle", "copy", "deepcopy"])
def test_a_staged_player_comes_back_whole(how):
    player = load_player(TEXT)
    result = compare(player, "pubeval", games=20)
    if how in ("json", "lisp"):
        save_player(player, f"saved.{how}")
        back = load_player(f"saved.{how}")
    else:
        back = pickle.loads(pickle.dumps(player)) if how == "pickle" else getattr(copy, how)(player)
    assert stages_of(back) == stages_of(player)
    assert compare(back, "pubeval", games=20).points_per_game == result.points_per_game


def test_the_stored_files_of_version_3_open_and_are_written_the_same(tmp_path):
    for name in ("staged.json", "staged.lisp"):
        assert stages_of(load_player(DATA / "v3" / name)) == stages_of(load_player(TEXT))
        save_player(TEXT, name)
        assert (tmp_path / name).read_text() == (DATA / "v3" / name).read_text()


def test_one_unnamed_stage_in_each_phase_is_a_plain_player(tmp_path):
    save_player("(contact (STAGE Otherwise Enemy-Pip)) (race 0)", "one.json")
    save_player("(contact Enemy-Pip) (race 0)", "plain.json")
    assert (tmp_path / "one.json").read_text() == (tmp_path / "plain.json").read_text()


BIG, BIGGER, SMALL = "(Greater Player-Pip 0.5)", "(Smaller 0.7 Player-Pip)", "(Smaller Player-Pip 0.6)"
REST = "(stage otherwise 0)"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([f"(stage (when {BIG}) 1)"], "line 2.*last contact stage has a condition.*otherwise"),
        ([REST, f"(stage (when {BIG}) 1)"], "line 3.*never apply, since `otherwise` comes before"),
        ([f"(stage (when {BIGGER} {SMALL}) 1)", REST], "line 2.*never apply: its conditions cannot all hold"),
        ([f"(stage (when {BIG} (Not {BIG})) 1)", REST], "line 2.*cannot all hold"),
        (["(stage (when (Greater 1 2)) 1)", REST], "line 2.*cannot all hold"),
        ([f"(stage (when {BIG}) 1)", f"(stage (when {BIGGER}) 2)", REST], "line 3.*earlier stages take every"),
        (
            [f"(stage (when {BIG}) 1)", f"(stage (when {SMALL}) 2)", "(stage (when (Player-Blocked 3)) 3)", REST],
            "line 4.*earlier stages take every",
        ),
        (["(stage (when Player-Pip) 1)", REST], "line 2.*condition must be a Boolean, but Player-Pip is a Float"),
        (["(stage (when) 1)", REST], "line 2.*a stage is written"),
        ([f"(stage Opening (when {BIG}) 1)", REST], "line 2.*a stage is written"),
        ([f"(stage (when {BIG}) 1)", "Enemy-Pip"], "line 3.*a stage is written"),
        ([f'(stage "{"x" * 101}" otherwise 1)'], "line 2.*at most 100 characters"),
        ([f"(stage (when (Greater Player-Pip {-n})) 1)" for n in range(64)] + [REST], "line 66.*at most 64"),
        ([f"(stage (when {BIG * 40}) 1)", REST], "line 2.*condition may have at most 154 nodes"),
    ],
)
def test_faulty_stages_are_refused_with_their_line(lines, message):
    with pytest.raises(GpgammonError, match=message):
        load_player("\n".join(["(contact", *lines, ") (race 0)"]))


def test_where_stages_overlap_the_first_applies():
    player = load_player(f"(contact (stage (when {BIGGER}) 1) (stage (when {BIG}) 2) {REST}) (race 0)")
    assert player.rank(Position.opening(), (3, 1))[0][1] == 1


@pytest.mark.parametrize(
    ("contact", "message"),
    [
        ([], "contact should have at least 1"),
        ([{"when": BIG, "tree": "1"}], "except the last, which must have none"),
        ([{"tree": "1"}, {"tree": "2"}], "each contact stage needs a condition"),
        ([{"when": "Enemy-Pip", "tree": "1"}, {"tree": "2"}], "contact stage 1, 'when'.*must be a Boolean"),
        ([{"name": "two\nlines", "tree": "1"}], "name is one line"),
    ],
)
def test_faulty_stages_in_json_are_refused(contact, message):
    data = {"format": "gpgammon-player", "version": 3, "kind": "staged", "contact": contact, "race": [{"tree": "0"}]}
    with pytest.raises(GpgammonError, match=message):
        load_player(json.dumps(data))


def test_the_manuals_page_runs_as_written(cli, tmp_path, capsys):
    page = (ROOT / "docs/strategies.md").read_text()
    (tmp_path / "three.lisp").write_text(re.search(r"```lisp\n(.*?)```", page, re.S)[1])
    printed = [cli(*command.split()).out for command in re.findall(r"^gpgammon (.*three.lisp.*)", page, re.M)]
    assert "Bearing in" in printed[0]
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {})
    assert "(20, ('My-Home-Points',))" in capsys.readouterr().out


def test_a_sum_is_short_for_adds_and_muls():
    short = "(SUM (+3 Enemy-Pip) (-1.5 Player-Pip (Player-Tower 19) (sum (1 Enemy-Pip) 2)) Total-Hit-Prob (4) (sum))"
    long = "(Add (Add (Mul 3 Enemy-Pip) (Mul -1.5 (Mul Player-Pip (Mul (Player-Tower 19) (Add Enemy-Pip 2)))))"
    long += " (Add Total-Hit-Prob (Add 4 0)))"
    player, same = (load_player(f'(contact (stage "All" otherwise {tree})) (race 0)') for tree in (short, long))
    assert stages_of(player) == stages_of(same)
    assert "(sum\n      (3 Enemy-Pip)\n" in formula(player, "lisp")
    assert stages_of(load_player(formula(player, "lisp"))) == stages_of(player)
    with pytest.raises(GpgammonError, match=r"line 2, column 5: 'Enemy-Pips' is not in"):
        load_player("(contact (sum\n (3 Enemy-Pips))) (race 0)")


def test_a_name_may_have_the_quotes_of_a_word_processor():
    assert stages_of(load_player("(contact (stage “Back (game)” otherwise 1)) (race 0)"))[0].name == "Back (game)"
