"""The one exception that bad input raises, and the one logger that warnings go to."""

import difflib
import logging
from collections.abc import Iterable

log = logging.getLogger("gpgammon")


class GpgammonError(ValueError):
    """Something that the user can put right. The message names the cause and the place.

    It is a `ValueError`, and the only exception that gpgammon raises for bad input.

    Example:
        >>> from gpgammon import GpgammonError, load_player
        >>> try:
        ...     load_player("pubevel")
        ... except GpgammonError as error:
        ...     print(error)
        there is no player 'pubevel'. Did you mean 'pubeval'?
    """


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or lists them if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower()[:80], by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}."


def quoted(value: object, limit: int = 60) -> str:
    """A user's value, safe and short enough for a message."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def describe_error(error: BaseException) -> str:
    """An exception from a user's code, on one line."""
    kind = "" if isinstance(error, GpgammonError) else f"{type(error).__name__}: "
    return f"{kind}{' '.join(str(error).split())[:400]}".removesuffix(": ")
