"""What the page may read: the built-in players, and what lies inside its folder."""

import os
import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

from gpgammon._util.outputs import PLAYER, is_of_kind
from gpgammon.errors import GpgammonError, describe_error, quoted
from gpgammon.experiment import folder as files
from gpgammon.experiment.config import CONFIG
from gpgammon.players.loading import CHAMPION_FILE, built_in_names, is_built_in, load_player, own_players
from gpgammon.players.player import Player
from gpgammon.players.strengths import YARDSTICK, Strength, strength_of

# The opponent and the judge, and the player that the Read view opens on, until the person chooses another.
USUAL_PLAYER, FIRST_READ = "gp-page", "gp-card"
MAX_DEPTH, MAX_FOLDERS = 6, 5000
LOOKING_AHEAD = ("td-large:1", "td-terminals:1", "td-terminals:2")
_IN_NO_FILE_NAME = re.compile("[\0\ud800-\udc7f\udd00-\udfff]")
_RUN_MARKS = {CONFIG, files.SWEEP}


class Library:
    """Whatever is in the folder goes by `./` and its path there, so it can never be taken for a built-in name."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise GpgammonError(f"there is no folder {folder}")
        self.root = folder.resolve()

    def name_of(self, path: Path) -> str:
        """What the page calls a path inside the folder."""
        return "./" + "/".join(path.relative_to(self.root).parts)

    def explain(self, error: Exception | str) -> str:
        """An error's message, with its paths as the page names them."""
        message = error if isinstance(error, str) else describe_error(error)
        return message.replace(str(self.root), ".") if self.root.parent != self.root else message

    def path(self, name: str) -> Path:
        """Of a folder, all that lies directly in it must be inside too, since those are the files that get read."""
        parts = PurePosixPath(name).parts
        if not name.startswith("./") or ".." in parts or _IN_NO_FILE_NAME.search(name):
            raise GpgammonError(f"{quoted(name)} is not in the folder that is being served")
        path = self.root.joinpath(*parts)
        for each in (path, *(path.iterdir() if self._holds(path) and os.path.isdir(path) else ())):
            if not self._holds(each):
                raise GpgammonError(f"{self.name_of(each)} leads out of the folder that is being served")
        if not os.path.exists(path):
            raise GpgammonError(f"there is no {quoted(name)}")
        return path

    def player(self, name: str) -> Player:
        """The player of a built-in name, of a name from a parts file, or of a file or run in the folder."""
        if is_built_in(name):
            return _built_in(name.strip().lower())
        if name in own_players:
            return own_players[name]
        return _loaded(self.path(name), name, self.changed(name))

    def changed(self, name: str) -> int:
        """When a player's file, or a run's folder or champion, was last written. It is 0 for any other player."""
        places = (self.path(name), self.path(name) / CHAMPION_FILE) if name.startswith("./") else ()
        return max((place.stat().st_mtime_ns for place in places if place.exists()), default=0)

    def players(self) -> list[tuple[str, list[dict[str, Any]]]]:
        """Every player's name and strength, under the heading of where it comes from."""
        found = []
        for folder, names in self.walk():
            if not _RUN_MARKS & set(names):
                found += [self.name_of(folder / name) for name in names if self._is_player(folder / name)]
            elif self._holds(folder / CHAMPION_FILE) and not champion_fault(folder):
                found.append(self.name_of(folder))
        built_in = sorted([*built_in_names(), *LOOKING_AHEAD], key=natural)
        return [
            (heading, [{"name": name, "strength": self.strength(name)} for name in names])
            for heading, names in (("Built in", built_in), ("Your own", list(own_players)), ("In this folder", found))
        ]

    def strength(self, name: str) -> Strength | None:
        """A player's recorded result against Pubeval: a built-in one's, or that in the report of a finished run."""
        if not name.startswith("./"):
            return strength_of(name) if is_built_in(name) else None
        try:
            fresh = files.read_json(self.path(name) / files.REPORT, "report")["fresh"]
            found = Strength(float(fresh["win_rate"]), float(fresh["points_per_game"]), int(fresh["games"]))
        except (OSError, ValueError, LookupError, TypeError, OverflowError):
            return None
        is_sound = 0 <= found.win_rate <= 1 and abs(found.points_per_game) <= 3
        return found if is_sound and fresh.get("opponent") == YARDSTICK else None

    def walk(self) -> Iterator[tuple[Path, list[str]]]:
        """Each folder with its files' names. Links to folders, hidden folders and a run's workings are passed over."""
        for seen, (place, folders, names) in enumerate(os.walk(self.root)):
            if seen == MAX_FOLDERS:
                return
            is_deep = len(Path(place).relative_to(self.root).parts) >= MAX_DEPTH
            kept = [files.FRONT] if CONFIG in names else [] if is_deep or "pyvenv.cfg" in names else folders
            folders[:] = sorted(
                (name for name in folders if name in kept and name[0] not in "._" and name != "node_modules"),
                key=natural,
            )
            yield Path(place), sorted(names, key=natural)

    def _holds(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.root)

    def _is_player(self, path: Path) -> bool:
        if path.suffix.lower() not in (".json", ".lisp") or not (self._holds(path) and path.is_file()):
            return False
        return path.suffix.lower() == ".lisp" or _holds_a_player(path, path.stat().st_mtime_ns)


def champion_fault(run: Path) -> str | None:
    """Why a run's champion cannot be read, or None. It is not loaded, since it may need the user's primitives."""
    file = run / CHAMPION_FILE
    return _fault(file, file.stat().st_mtime_ns) if file.exists() else f"{file} is missing"


def natural(name: str) -> list[str]:
    """A key that puts seed-2 before seed-10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


_built_in = lru_cache(maxsize=32)(load_player)


@lru_cache(maxsize=32)
def _loaded(path: Path, name: str, _changed: int) -> Player:
    player = load_player(path)
    player.name = name.removeprefix("./") or path.name
    return player


@lru_cache(maxsize=4096)
def _holds_a_player(path: Path, _changed: int) -> bool:
    return is_of_kind(path, PLAYER)


@lru_cache(maxsize=4096)
def _fault(champion: Path, _changed: int) -> str | None:
    try:
        files.read_json(champion, "player", newest=sys.maxsize)
    except GpgammonError as error:
        return str(error)
    return None
