"""From what a user calls a player (a name, a file or a run folder) to the player, and back to a file."""

import os
import re
from pathlib import Path

from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.files import read_text, write_atomically
from gpgammon.gp.printing import lisp
from gpgammon.gp.reading import read_trees
from gpgammon.players.baselines import FirstPlayer, Pubeval, RandomPlayer
from gpgammon.players.formats import from_json, to_json
from gpgammon.players.outside import MAX_GNUBG_PLIES, FunctionPlayer, Gnubg, ScoreFunction
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, trees_of

PlayerLike = Player | str | os.PathLike[str] | ScoreFunction

CHAMPION_FILE = "champion.json"
MAX_FILE_BYTES = 16 * 2**20
_BASELINES = {player.name: player for player in (Pubeval, RandomPlayer, FirstPlayer)}
_SHIPPED = Path(__file__).with_name("shipped")


def built_in_names() -> list[str]:
    return [*_BASELINES, *sorted(path.stem for path in _SHIPPED.iterdir()), "gnubg"]


def is_built_in(name: str) -> bool:
    return name.strip().lower().partition(":")[0] in built_in_names()


def load_player(player: PlayerLike) -> Player:
    """A built-in name, a `.json` or `.lisp` file, a run folder, or a function `score(player, enemy, race)`.

    A built-in name wins over a file of that name; write `./name` for the file.
    """
    if isinstance(player, Player):
        return player
    if callable(player):
        return FunctionPlayer(player)
    if isinstance(player, str) and (built_in := _built_in(player.strip().lower())):
        return built_in
    name, path = os.fspath(player), Path(player).expanduser()
    if name and os.path.isdir(path):
        if not os.path.exists(path / CHAMPION_FILE):
            raise GpgammonError(
                f"{name} holds no {CHAMPION_FILE}: it is not a run folder, or the run has no champion yet"
            )
        path /= CHAMPION_FILE
    elif not name or not os.path.exists(path):
        if path.suffix or len(path.parts) > 1:
            raise GpgammonError(f"there is no player file or run folder {name}")
        raise GpgammonError(f"there is no player {quoted(name)}. {suggest(name, built_in_names())}")
    return _read(path, name)


def save_player(player: Player, path: str | os.PathLike[str]) -> None:
    """Write a tree or a network as JSON, or a tree as Lisp if the name ends in `.lisp`."""
    if Path(path).suffix.lower() != ".lisp":
        write_atomically(Path(path), to_json(player))
    elif isinstance(player, TreePlayer):
        write_atomically(Path(path), lisp(*trees_of(player).values()) + "\n")
    else:
        raise GpgammonError(f"{player.name} is not a tree, so it cannot be saved as Lisp")


def _built_in(name: str) -> Player | None:
    if name in _BASELINES:
        return _BASELINES[name]()
    if match := re.fullmatch(r"gnubg(?::(.*))?", name):
        if match[1] not in (None, *map(str, range(MAX_GNUBG_PLIES + 1))):
            raise GpgammonError(f"{quoted(name)}: gnubg looks 0 to {MAX_GNUBG_PLIES} plies ahead, as in gnubg:1")
        return Gnubg(int(match[1] or 0))
    return next((_read(path, name) for path in _SHIPPED.iterdir() if path.stem == name), None)


def _read(path: Path, name: str) -> Player:
    text = read_text(path, MAX_FILE_BYTES)
    if not text.strip():
        raise GpgammonError(f"{path} is empty")
    is_json = text.lstrip()[0] in "{[" or path.suffix.lower() == ".json"
    player = from_json(text, str(path)) if is_json else TreePlayer(*read_trees(text, str(path)))
    player.name = name
    return player
