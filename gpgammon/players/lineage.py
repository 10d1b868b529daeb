"""Where a player came from: its method, its terminals, and every player that it learned from."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field

from gpgammon._util.schema import Schema

Terminals = Literal["bare points", "written by people", "evolved"]
Role = Literal["critic", "teacher", "foil", "judge", "player", "start", "whole"]

SELF_PLAY = "self-play"
MAX_LABEL = 500
_NOT_TEACHING = {"player": "on the games of", "start": "started from", "whole": "pruned from"}
_TERMINALS = {
    "bare points": "bare points",
    "written by people": "terminals written by people",
    "evolved": "evolved terminals",
}
_MAX_NESTED_LABEL = 150


class _Making(Schema):
    name: str = ""
    method: str = ""
    terminals: tuple[Terminals, ...] = ()
    games: int | None = Field(None, ge=0)
    inherited_games: int = Field(0, ge=0)
    picked_against: str = ""


class Ancestor(_Making):
    """A player that another learned from. `of` names that other, unless it is the one whose lineage this is."""

    role: Role
    of: str = ""
    learned_from: str = ""


class Lineage(_Making):
    """How a player was made. What is not known is empty. See docs/formats.md.

    Attributes:
        method: The training method, or "prune".
        terminals: What it reads: any of "bare points", "written by people" and "evolved".
        games: The training games of its own run.
        inherited_games: Those of all its ancestors, each counted once, as far as they are known.
        picked_against: The opponent whose benchmarks picked it from its run, if they did.
        ancestors: Each critic, teacher and starting player, and then theirs, with its `name` and `role`.
        name: What the user called it, if this is a run's copy of a player's file.
    """

    ancestors: tuple[Ancestor, ...] = ()

    def changed(self, **values: Any) -> "Lineage":
        return self.model_copy(update=values)

    def to_data(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    def descended_from(self, ancestors: Sequence[Ancestor]) -> "Lineage":
        runs = {(each.name, each.method, each.inherited_games, each.games): each.games or 0 for each in ancestors}
        return self.changed(ancestors=tuple(dict.fromkeys(ancestors)), inherited_games=sum(runs.values()))

    def label(self, sources: Sequence[str] = ()) -> str:
        """The player's `learned_from`. `sources` is what its run learned from, other than players."""
        parents = [each for each in self.ancestors if not each.of]
        if not (sources or any(each.role != "start" for each in parents)):
            sources = [SELF_PLAY]
        if list(sources) == [SELF_PLAY] and not parents:
            is_unaided = set(self.terminals) <= {"evolved"} and not self.picked_against
            return f"{SELF_PLAY} only" + ", from the rules alone" * is_unaided
        phrases = [
            f"{_NOT_TEACHING.get(each.role, 'taught by')} {each.name} ({self._origin(each)})" for each in parents
        ]
        label = ", ".join([*sources, *phrases])
        return label if len(label) <= MAX_LABEL else label[: MAX_LABEL - 3] + "..."

    def details(self) -> dict[str, str]:
        """What the label leaves out, in words."""
        reading = " and ".join(_TERMINALS[kind] for kind in self.terminals) or "no terminals"
        unknown = " or ".join(dict.fromkeys(each.name for each in self.ancestors if each.games is None))
        games = f"{self.games or 0:,} of its own, and {self.inherited_games:,} inherited"
        return {
            "Method": self.method and f"{self.method}, on {reading}",
            "Games": "" if self.games is None else games + f", without those behind {unknown}" * bool(unknown),
            "Picked": self.picked_against and f"from its run by its wins against {self.picked_against}",
        }

    def _origin(self, parent: Ancestor) -> str:
        if len(parent.learned_from) <= _MAX_NESTED_LABEL:
            return parent.learned_from.replace(f"{SELF_PLAY} only", SELF_PLAY) or "unknown origin"
        # A long line of descent would crowd out the teachers at its far end, who matter most.
        teachers = dict.fromkeys(each.name for each in self.ancestors if each.of and each.role not in _NOT_TEACHING)
        return "a long line" + f", taught by {' and '.join(teachers)}" * bool(teachers)
