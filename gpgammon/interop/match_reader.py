"""Reading match files, and folders of them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from gpgammon._util.files import as_path, decoded, plain_text, read_bytes, unicode_encoding
from gpgammon.errors import GpgammonError, log, quoted
from gpgammon.interop.match_layout import split_match
from gpgammon.interop.match_record import Match
from gpgammon.interop.match_replay import replayed

MAX_MATCH_BYTES = 32 * 2**20
MATCH_SUFFIXES = (".mat", ".txt")
_XG_ADVICE = (
    "in eXtreme Gammon's own format. Export the match from that program as a text file (Jellyfish .mat or .txt)"
)


def read_match(path: str | os.PathLike[str], encoding: str | None = None) -> Match:
    """Read a match file (`.mat` or `.txt`), as backgammon sites and programs write them.

    Every play is checked against the rules. An illegal play that stood is kept, and listed in its game's `odd_turns`.
    A game that cannot be followed is left out. The match's `problems` name both, and each is also logged as a warning.

    Args:
        path: The file, of at most 32 MB and 10,000 games.
        encoding: That of a file which is not Unicode, such as `"cp1251"`. By default Windows-1252 is guessed.

    Returns:
        A `Match`, with `names`, `length`, `games` and `problems`. Each game has `winner`, `points`, `cube_actions`
        and `turns`, and each turn has `side`, `position`, `dice` and `after`.

    Raises:
        GpgammonError: The file cannot be read, is too large, or is not a match of backgammon.

    Example:
        >>> from pathlib import Path
        >>> from gpgammon import read_match
        >>> _ = Path("short.mat").write_text('''
        ...  3 point match
        ...  Game 1
        ...  Ann : 0                 Bo : 0
        ...   1) 31: 8/5 6/5         64: 24/14
        ...   2)  Doubles => 2        Drops
        ...       Wins 1 point''')
        >>> (game,) = read_match("short.mat").games
        >>> game.winner, game.points, [turn.dice for turn in game.turns]
        (0, 1, [(3, 1), (6, 4)])
    """
    file = as_path(path, "a match file")
    match = parse_match(read_bytes(file, MAX_MATCH_BYTES), str(file), _checked(encoding))
    for problem in match.problems:
        log.warning("%s", problem)
    return match


def parse_match(content: str | bytes, source: str = "the text", encoding: str | None = None) -> Match:
    """`read_match` for a file's text or bytes. `source` names it in messages. Nothing is logged."""
    if len(content) > MAX_MATCH_BYTES:
        raise GpgammonError(f"{source} is over the limit of {MAX_MATCH_BYTES // 2**20} MB for a match file")
    if content[:4] in (b"RGMH", "RGMH"):
        raise GpgammonError(f"{source} is {_XG_ADVICE}")
    text = plain_text(content) if isinstance(content, str) else decoded(content, source, encoding)
    length, texts = split_match(text, source)
    names = next(each.names for each in texts if each.names)
    games, problems = [], []
    if not ("".join(names).isascii() or isinstance(content, str) or encoding or unicode_encoding(content)):
        problems.append(
            f"{source} is not Unicode, so its names were guessed to be Windows-1252: {quoted(names[0])} and "
            f"{quoted(names[1])}. If they are wrong, name the encoding, as in --encoding cp1251"
        )
    for each, following in zip(texts, [*texts[1:], None], strict=True):
        game, notes = replayed(each, names, following.scores if following else None)
        games += [game] if game else []
        problems += [f"{source}, game {each.number}, {note}" for note in notes]
    return Match(names, games, length, source, problems)


def match_sources(given: Any) -> list[Match | Path]:
    """The matches and files that are given, and the `.mat` and `.txt` files at any depth in the folders, each once."""
    sources: dict[object, Match | Path] = {}
    for index, each in enumerate(
        given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    ):
        if isinstance(each, Match):
            sources[index] = each
            continue
        if not os.path.exists(path := as_path(each, "a match file or a folder")):
            raise GpgammonError(f"there is no match file or folder {path}")
        if not (found := sorted(_match_files_in(path)) if os.path.isdir(path) else [path]):
            xg = f". Its .xg files are {_XG_ADVICE}" * any(path.rglob("*.[xX][gG]"))
            raise GpgammonError(f"the folder {path} holds no .mat or .txt file{xg}")
        for file in found:
            sources.setdefault(os.path.realpath(file), file)
    return list(sources.values())


def read_matches(sources: Sequence[Match | Path], encoding: str | None) -> Iterator[Match]:
    """A match for each source. Among several, a bad file or a second copy gives one with a problem and no games."""
    _checked(encoding)
    first_copies: dict[int, str] = {}
    for source in sources:
        try:
            match = source if isinstance(source, Match) else read_match(source, encoding)
            if (plays := _plays_in(match)) in first_copies and match.games:
                raise GpgammonError(f"{match.source or 'a match'} is a copy of {first_copies[plays] or 'another'}")
            first_copies[plays] = match.source
        except GpgammonError as error:
            if len(sources) == 1:
                raise
            match = Match(("", ""), [], problems=[f"{error}. It is left out"])
            log.warning("%s", *match.problems)
        yield match


def _plays_in(match: Match) -> int:
    """The same for two exports of a match, though they may differ in their columns and in the order of the dice."""
    turns = (turn for game in match.games for turn in game.turns)
    return hash(
        tuple((match.names[side].casefold(), before, *sorted(dice), after) for side, before, dice, after in turns)
    )


def _checked(encoding: Any) -> str | None:
    try:
        b"Game".decode("ascii" if encoding is None else encoding, errors="replace")
    except (LookupError, TypeError, ValueError):
        raise GpgammonError(f"there is no encoding {quoted(encoding)}. Give one such as cp1251 or cp1254") from None
    return encoding and str(encoding)


def _match_files_in(folder: Path) -> Iterator[Path]:
    for file in folder.rglob("*"):
        is_hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        if file.suffix.lower() in MATCH_SUFFIXES and file.is_file() and not is_hidden:
            yield file
