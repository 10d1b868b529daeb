"""Many positions at once, as arrays: a player's scores for them, and the values of a set's terminals."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.arguments import chosen
from gpgammon.engine import BAR, COUNTS, NodeKind, compile_features, fill_queries, is_race, packed, terminal_columns
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.features.feature import Feature, definition_of
from gpgammon.gp.nodes import PHASES
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import PrimitivesLike, pset_for
from gpgammon.gp.text.printing import label
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import scores_of
from gpgammon.position import Position, as_position


class TerminalValues(NamedTuple):
    """What `terminal_values` returns.

    Attributes:
        values: A row for each position, and a column for each name.
        names: The terminals. A query has a column for each location, named as in `Player-Blocked(20)`.

    Example:
        >>> from gpgammon import Position, terminal_values
        >>> values, names = terminal_values([Position.opening()], "paper")
        >>> values.shape == (1, len(names))
        True
    """

    values: np.ndarray
    names: list[str]


def score_positions(player: PlayerLike, positions: Any, race: Any = None, before: Any = None) -> np.ndarray:
    """A player's score for each position, as the one after its own play: its checkers first, and the enemy on roll.

    Args:
        player: A player, or anything that `load_player` takes.
        positions: `Position`s, their IDs, or an array of counts of the shape (n, 2, 25).
        race: Whether it was a race before the play, for all positions or for each. By default, whether `before` is
            one, or else whether the position is.
        before: The position before the play, with the same side first: one for all, or one for each. It picks the
            stage of a staged player. Without it each position picks its own, and scores from different stages
            cannot be compared.

    Returns:
        One score for each position. Higher is better for the side that comes first.

    Raises:
        GpgammonError: If a position is not legal, or `race` or `before` has the wrong length.

    Example:
        >>> from gpgammon import Position, score_positions
        >>> start = Position.opening()
        >>> plays = [after.swapped() for after in start.successors((3, 1))]
        >>> score_positions("gp-100", plays, before=start).shape
        (16,)
    """
    boards, earlier = boards_from(positions), None if before is None else boards_from(before)
    if earlier is not None:
        if len(earlier) not in (1, len(boards)):
            raise GpgammonError(f"before must be one position, or one for each of {len(boards)}, not {len(earlier)}")
        earlier = np.broadcast_to(earlier, boards.shape)
    phases = is_race(boards if earlier is None else earlier) if race is None else np.asarray(race)
    if phases.dtype.kind not in "biu" or phases.shape not in ((), (len(boards),)):
        raise GpgammonError(f"race must be true or false, for all {len(boards)} positions or each, not {quoted(race)}")
    return scores_of(load_player(player), boards, phases.astype(bool), earlier)


def terminal_values(
    positions: Any, primitives: PrimitivesLike | Feature | Sequence[Feature] = "extended", tree: str = "both"
) -> TerminalValues:
    """Compute every terminal of a primitive set, or some features, for many positions: inputs for a model of your own.

    Args:
        positions: `Position`s, their IDs, or an array of counts of the shape (n, 2, 25). The first side is the player.
        primitives: A set's name, the `Path` of a primitives file, or a `Primitives`. The last two are
            compiled at each call, so in a loop give the name that `load_primitives` returns. Or one feature or a list
            of them, as `features` gives. A feature that names a set of points has no column.
        tree: `"contact"` or `"race"` for the terminals that such a tree may use, or `"both"` for all.

    Returns:
        The values, with a row for each position, and the names of their columns.

    Raises:
        GpgammonError: If a position is not legal, or there is no such set or tree.

    Example:
        >>> from gpgammon import Position, terminal_values
        >>> values, names = terminal_values([Position.opening()], "paper", "contact")
        >>> float(values[0, names.index("Player-Pip")])
        1.0
    """
    tree = chosen("tree", tree, (*PHASES, "both"))
    given = [primitives] if isinstance(primitives, Feature) else primitives
    if isinstance(given, list | tuple) and all(isinstance(each, Feature) for each in given):
        return _feature_reader(tuple(given)).read(boards_from(positions))
    return _set_reader(pset_for(primitives), tree).read(boards_from(positions))  # type: ignore[arg-type]


class _Reader:
    """All that does not depend on the boards, so that a call costs little more than its rows."""

    def __init__(self, names: list[str], kinds: Sequence[NodeKind]) -> None:
        self._names = names
        # Holding the routines keeps their code alive.
        self._routines = [kind.routine for kind in kinds if kind.routine]
        compile_features(self._routines)
        self._addresses = np.array([routine.address for routine in self._routines], np.int64)
        is_query = np.array([kind.cell is not None for kind in kinds], bool)
        self._terminal_rows, rows = np.flatnonzero(~is_query), np.flatnonzero(is_query)
        by_count = np.array([kinds[row].by_count for row in rows.tolist()], np.float64).reshape(-1, COUNTS)
        self._queries = rows, np.array([kinds[row].cell for row in rows.tolist()], np.int64), by_count

    def read(self, boards: np.ndarray) -> TerminalValues:
        values = np.empty((len(self._names), len(boards)))
        # A tree's sum never ends in a negative zero.
        values[self._terminal_rows] = terminal_columns(self._addresses, boards) + 0.0
        fill_queries(values, *self._queries, boards)
        return TerminalValues(values.T, list(self._names))


@lru_cache(maxsize=16)
def _set_reader(pset: PrimitiveSet, tree: str) -> _Reader:
    leaves = dict.fromkeys(leaf for phase in PHASES if tree in (phase, "both") for leaf in pset.leaves(phase))
    return _Reader(list(map(label, leaves)), [pset.vocabulary.kinds[leaf.code] for leaf in leaves])


@lru_cache(maxsize=16)
def _feature_reader(features: tuple[Feature, ...]) -> _Reader:
    numbers = [each for each in features if each.expression.operator.gives == "number"]
    kinds = [NodeKind(routine=definition_of(each).python.routine) for each in numbers]  # type: ignore[attr-defined]
    return _Reader([each.name for each in numbers], kinds)


def boards_from(positions: Any) -> np.ndarray:
    """From Positions, their IDs, or counts indexed by position, side and point."""
    counts = _counts(positions)
    if counts is None or counts.shape[1:] != (2, BAR) or counts.dtype.kind not in "iuf":
        raise GpgammonError(
            f"positions must be Positions, or an array of counts of the shape (n, 2, 25), not {quoted(positions)}"
        )
    with np.errstate(invalid="ignore"):
        whole = counts.astype(np.int32, order="C")
    whole[whole != counts] = -1
    boards, index = packed(whole)
    if index < len(boards):
        try:
            Position(*(whole if (whole[index] >= 0).all() else counts)[index].tolist())
        except GpgammonError as error:
            raise GpgammonError(f"position {index}: {error}") from None
    return boards


def _counts(positions: Any) -> np.ndarray | None:
    if isinstance(positions, np.ndarray):
        return positions
    if not isinstance(positions, Iterable | Position):
        return None
    listed = [positions] if isinstance(positions, Position | str) else list(positions)
    listed = [_sides(as_position(each)) if isinstance(each, Position | str) else each for each in listed]
    try:
        return np.array(listed) if listed else np.zeros((0, 2, BAR), int)
    except ValueError:
        return None


def _sides(position: Position) -> tuple[tuple[int, ...], ...]:
    return position.player, position.enemy
