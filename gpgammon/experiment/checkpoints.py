"""A run's whole state as gzipped JSON. The one before is kept, in case the latest is damaged."""

import gzip
import json
import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from gpgammon._util.files import write_atomically
from gpgammon.errors import GpgammonError

LATEST = "checkpoint.json.gz"
PREVIOUS = "checkpoint-previous.json.gz"
_MAX_BYTES = 2**30

log = logging.getLogger("gpgammon")


class Champion(BaseModel):
    player: dict[str, Any]
    generation: int
    island: int
    win_rate: float
    score_share: float


class Checkpoint(BaseModel):
    format: Literal["gpgammon-checkpoint"] = "gpgammon-checkpoint"
    version: Literal[1, 2, 3] = 3
    settings: dict[str, Any]
    generation: int = Field(0, ge=0)
    games: int = 0
    unfinished_games: int = 0
    seconds: float = 0.0
    play_seconds: float = 0.0
    history: list[dict[str, int | float]] = []
    champion: Champion | None = None
    islands: list[str] = []  # each island's state, as JSON of its own so that it travels unparsed
    in_transit: list[list[dict[str, Any]]] = []  # the migrants on their way to each island


def save_checkpoint(folder: Path, checkpoint: Checkpoint) -> None:
    content = gzip.compress(json.dumps(dict(checkpoint), default=dict).encode(), compresslevel=1, mtime=0)
    write_atomically(folder / LATEST, content, keep_as=folder / PREVIOUS)


def load_checkpoint(folder: Path, verify: Callable[[Checkpoint], None], tidy: bool = True) -> Checkpoint | None:
    """The latest sound checkpoint, or None if the run never wrote one. `verify` raises if its state is unsound."""
    damaged: list[Path] = []
    for path in (folder / LATEST, folder / PREVIOUS):
        if not path.exists():
            continue
        try:
            checkpoint = _read(path)
            verify(checkpoint)
        except GpgammonError:
            raise
        except (
            OSError,
            EOFError,
            zlib.error,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            RecursionError,
        ):
            damaged.append(path)
            continue
        for bad in damaged:
            log.warning(
                "%s is damaged; going on from the checkpoint before, at generation %d",
                bad,
                checkpoint.generation,
            )
            # Out of the way, or the next save would keep it in place of the sound one.
            if tidy:
                bad.replace(bad.with_name("checkpoint-damaged.json.gz"))
        return checkpoint
    if damaged:
        raise GpgammonError(
            f"{' and '.join(map(str, damaged))}: damaged, and there is no earlier checkpoint. "
            "Move the damaged files away, and resume starts the run over"
        )
    return None


def _read(path: Path) -> Checkpoint:
    with gzip.open(path) as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise GpgammonError(f"{path} unpacks to over the limit of 1 GB")
    data = json.loads(content)
    if data["version"] > 3:
        raise GpgammonError(f"{path} has format version {data['version']}; upgrade gpgammon to read it")
    return Checkpoint.model_validate(data).model_copy(update={"version": 3})
