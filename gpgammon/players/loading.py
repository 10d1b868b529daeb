"""From what a user calls a player (a name, a file or a run folder) to the player, and back to a file."""

import os
import re
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any

from gpgammon._util.files import as_path, plain_text, read_text, write_atomically
from gpgammon._util.outputs import PLAYER, check_output
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.features.values import Counting
from gpgammon.gp.text.printing import player_lisp
from gpgammon.gp.text.reading import read_stages
from gpgammon.players.ancestry import traced_by_its_folder
from gpgammon.players.baselines import FirstPlayer, Pubeval, RandomPlayer
from gpgammon.players.formats import from_json, to_json
from gpgammon.players.lookahead import with_lookahead
from gpgammon.players.outside import MAX_GNUBG_PLIES, FunctionPlayer, Gnubg, ScoreFunction
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, from_deap, pset_of, staged_player, stages_of

PlayerLike = Player | str | os.PathLike[str] | ScoreFunction | Sequence[Any]

CHAMPION_FILE = "champion.json"
MAX_FILE_BYTES = 16 * 2**20
_BASELINES = {player.name: player for player in (Pubeval, RandomPlayer, FirstPlayer)}
_SHIPPED = Path(__file__).with_name("shipped")

# Players that a parts file, or a call from Python, has given a name.
own_players: dict[str, Player] = {}


def built_in_names() -> list[str]:
    return [*_BASELINES, *sorted(_shipped_files()), "gnubg"]


def is_built_in(name: str) -> bool:
    """Whether a name means a built-in player, with or without a look-ahead. Such a name never opens a file."""
    return re.sub(r"(:[0-9]+)+$", "", name.strip().lower()) in built_in_names()


def built_in_name_of(player: Player) -> str | None:
    """For a player that has no file to be saved in."""
    return player.name if isinstance(player, (*_BASELINES.values(), Gnubg)) else None


def load_player(player: PlayerLike) -> Player:
    """Turn anything that stands for a player into a `Player`.

    Args:
        player: A built-in name, a player file or its text, a run or its folder, a pair of DEAP trees, or a function
            `score(player, enemy, race)`. A built-in name wins over a file of that name; write `./name` for the file.

    Returns:
        The player. One that is a `Player` already is returned as it is.

    Raises:
        GpgammonError: There is no such player, or its file is faulty. The message names the place.

    Example:
        >>> from gpgammon import load_player
        >>> load_player("gp-100").size
        94
        >>> load_player("(contact (Sub Enemy-Pip Total-Hit-Prob)) (race 0)").size
        4
    """
    if isinstance(player, Player):
        return player
    if isinstance(champion := getattr(player, "champion", None), Player):
        return champion
    if isinstance(player, list | tuple) and len(player) == 2 and all(isinstance(tree, list) for tree in player):
        return from_deap(*player)
    if callable(player):
        return FunctionPlayer(player)
    if not isinstance(player, str | os.PathLike):
        raise GpgammonError(
            f"{quoted(player)} is not a player. Give a name, a path, a Run, a pair of DEAP trees or a function"
        )
    if isinstance(player, str):
        if named := _built_in(player.strip().lower()) or own_players.get(player.strip().lower()):
            return named
        if is_built_in(player):
            base, _, plies = player.strip().rpartition(":")
            return with_lookahead(load_player(base), plies)
        if player.lstrip("\ufeff \t\r\n")[:1] in ("(", ";", "{") and not os.path.exists(player):
            if len(player) > MAX_FILE_BYTES:
                raise GpgammonError("that text is over the limit of 16 MB for a player")
            return _parsed(plain_text(player), "the text", "text")
    path = as_path(player, "a player")
    name = os.fspath(player)
    if name and os.path.isdir(path):
        if not os.path.exists(path / CHAMPION_FILE):
            raise GpgammonError(_why_no_champion(path, name))
        path /= CHAMPION_FILE
    elif not name or not os.path.exists(path):
        if match := re.fullmatch(r"(.{2,}):(\w*)", name):
            return with_lookahead(load_player(match[1]), match[2])
        if not isinstance(player, str) and is_built_in(name):
            return load_player(name)
        if path.suffix or len(path.parts) > 1:
            raise GpgammonError(f"there is no player file or run folder {name}")
        raise GpgammonError(f"there is no player {quoted(name)}. {suggest(name, [*built_in_names(), *own_players])}")
    return traced_by_its_folder(_read(path, name), path, _input_of_a_run)


def load_players(players: Iterable[PlayerLike], what: str = "players") -> list[Player]:
    if isinstance(players, str | bytes) or not isinstance(players, Iterable):
        raise GpgammonError(f"{what} must be a list of players, not {quoted(players)}")
    return [load_player(player) for player in players]


def save_player(player: PlayerLike, path: str | os.PathLike[str]) -> None:
    """Write a player to a file that `load_player` and every command can read.

    Args:
        player: A tree or a network, in any form that `load_player` takes.
        path: The file. It is JSON, or Lisp if the name ends in `.lisp`. It may replace only another player's file.

    Raises:
        GpgammonError: The player is not data (a Python function, say), or the file holds something else.

    Example:
        >>> from gpgammon import load_player, save_player
        >>> save_player("gp-100", "mine.lisp")
        >>> load_player("mine.lisp").size
        94
    """
    player, file = load_player(player), as_path(path, "the file to write")
    check_output(file, PLAYER)
    if file.suffix.lower() != ".lisp":
        write_atomically(file, to_json(player))
    elif isinstance(player, TreePlayer):
        write_atomically(file, player_lisp(stages_of(player)) + "\n")
    else:
        raise GpgammonError(f"{player.name} is not a tree, so it cannot be saved as Lisp")


def _input_of_a_run(name: str, folder: Path) -> Player:
    return load_player(name) if is_built_in(name) else _read(folder / "inputs" / Path(name).name, name)


def _why_no_champion(folder: Path, name: str) -> str:
    runs = [path.parent for pattern in ("seed-*", "*/seed-*") for path in folder.glob(f"{pattern}/{CHAMPION_FILE}")]
    if not runs:
        return f"{name} holds no {CHAMPION_FILE}: it is not a run folder, or the run has no champion yet"
    shown = " ".join(map(str, sorted(runs, key=lambda run: (run.parent, len(run.name), run.name))[:3]))
    return (
        f"{name} holds {len(runs)} runs, each with its own champion. Name its seeds: {shown}{' ...' * (len(runs) > 3)}"
    )


@cache
def _shipped_files() -> dict[str, Path]:
    return {path.stem: path for path in _SHIPPED.iterdir()}


@cache
def _shipped(name: str) -> Player:
    player = _read(_shipped_files()[name], name)
    for definition in pset_of(player).definitions if isinstance(player, TreePlayer) else ():
        if isinstance(definition.python, Counting):
            definition.python.keep_code()
    return player


def _built_in(name: str) -> Player | None:
    if name in _BASELINES:
        return _BASELINES[name]()
    if match := re.fullmatch(r"gnubg(?::(.*))?", name):
        if match[1] not in (None, *map(str, range(MAX_GNUBG_PLIES + 1))):
            raise GpgammonError(f"{quoted(name)}: gnubg looks 0 to {MAX_GNUBG_PLIES} plies ahead, as in gnubg:1")
        return Gnubg(int(match[1] or 0))
    return copy(_shipped(name)) if name in _shipped_files() else None


def _read(path: Path, name: str) -> Player:
    return _parsed(read_text(path, MAX_FILE_BYTES), str(path), name)


def _parsed(text: str, source: str, name: str) -> Player:
    if not text.strip():
        raise GpgammonError(f"{source} is empty")
    is_json = text.lstrip()[0] in "{[" or source.lower().endswith(".json")
    player = from_json(text, source) if is_json else staged_player(read_stages(text, source))
    player.name = name
    return player
