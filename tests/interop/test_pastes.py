"""What a paste holds besides the checkers is used, or named as ignored."""

import pytest

from gpgammon import GpgammonError, Position
from gpgammon.cube.state import Cube
from gpgammon.interop.ids import read_paste, write_xgid

ID = "4HPwATDgc/ABMA"
XG = "XGID=-b----E-C---eE---c-e----B-:"
OG = "11ccccchhhjjjjj:66666888dddddoo:"
LINE = "board:You:b:{}:0:-2:0:0:0:0:5:0:3:0:0:0:-5:5:0:0:0:-3:0:-5:0:0:0:0:2:0:{}:1:-1:0:25:0:0:0:0:2:0:0:0"


@pytest.mark.parametrize(
    ("text", "cube", "doubled", "ignored"),
    [
        (ID, Cube(), False, []),
        (f"Position ID: {ID}  Match ID: cAkAAAAAAAAE", Cube(), False, []),
        (f"{ID}:cAkAAAAAAAAA", Cube(), False, ["the Jacoby rule"]),
        # The example in GNU Backgammon's manual.
        (f"{ID}:QYkqASAAIAAA", Cube(2, 1), False, ["the score (4-2 in a match to 9)"]),
        (XG + "0:0:1:00:0:0:0:0:10", Cube(), False, []),
        (XG + "1:-1:1:43:6:5:1:7:10", Cube(2, 1), False, ["the score (6-5 in a match to 7)", "the Crawford rule"]),
        (XG + "2:-1:-1:D:6:5:0:9:10", Cube(4, 0), True, ["the score (5-6 in a match to 9)"]),
        (XG + "0:0:1:00:3:0:3:0:10", Cube(), False, ["the session's score (3-0)", "the Jacoby rule", "beavers"]),
        (XG + "0:0:1:00:0:0:0:0:3", Cube(), False, ["the limit on the cube (8)"]),
        (XG + "x:0:1:00", Cube(), False, ["its cube field ('x' is not a number)"]),
        (XG + "99999:1:1:00", Cube(), False, ["the cube (its value is not 1, 2, 4 and so on to 4096)"]),
        (OG + "W1N:31:B:R:4:2:5C:0", Cube(2, 0), False, ["the score (4-2 in a match to 5)", "the Crawford rule"]),
        (OG + "B2N::B:R:0:0:0:0", Cube(4, 1), False, []),
        (LINE.format("5:1:3", "-1:0:0:0:0:2:0:1:0"), Cube(2, 0), False, ["the score (3-1 in a match to 5)"]),
        (LINE.format("9999:0:0", "1:0:0:0:0:2:0:1:0"), Cube(2, 1), False, []),
        (f"{ID} from move 12", Cube(), False, ["the text 'from move 12'"]),
        (f"Position ID: {ID}\n" + "| X   O |\n" * 12, Cube(), False, ["the text around the ID"]),
    ],
)
def test_the_cube_is_read_and_the_rest_is_named(text, cube, doubled, ignored):
    paste = read_paste(text)
    assert (paste.position, paste.cube, paste.doubled) == (Position.opening(), cube, doubled)
    assert list(paste.ignored) == ignored
    assert ("for money" in paste.notice(cube_used=True)) == any("match to" in phrase for phrase in ignored)


def test_a_cube_that_goes_unused_is_named():
    paste = read_paste(XG + "1:-1:1:43:6:5:1:7:10")
    assert paste.notice(cube_used=False) == (
        "Ignored in the pasted text: the cube (at 2, owned by the opponent), the score (6-5 in a match to 7) "
        "and the Crawford rule. The answer is for money."
    )
    assert "cube" not in paste.notice(cube_used=True)
    assert read_paste(ID).notice(cube_used=False) == ""


@pytest.mark.parametrize(
    "text",
    [
        f"{ID} 31",
        f"{ID}, 3-1",
        f"31: {ID}",
        f"{ID}\n(3,1)",
        f"{ID} 31 to play",
        f"{ID} cAkAAAAAAAAE 3 1",
        XG + "0:0:1:00:0:0:0:0:10 dice 31",
        OG + "N0N::B:R:0:0:0:0 31",
    ],
)
def test_dice_beside_the_id_are_its_roll(text):
    paste = read_paste(text)
    assert (paste.dice, paste.ignored) == ((3, 1), ())


def test_dice_beside_the_id_override_its_own_or_are_refused():
    paste = read_paste(XG + "0:0:1:52 31")
    assert (paste.dice, paste.ignored) == ((3, 1), ("its own dice (5-2)",))
    with pytest.raises(GpgammonError, match="from 1 to 6"):
        read_paste(f"{ID} 71")


@pytest.mark.parametrize("cube", [Cube(), Cube(2, 0), Cube(64, 1)])
def test_a_cube_that_we_write_reads_back(cube):
    assert read_paste(write_xgid(Position.opening(), None, cube))[1:] == (None, cube, False, (), False)
