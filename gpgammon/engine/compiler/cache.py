"""Where compiled code is kept between runs.

Each module's kernels get a folder named after its text and that of every engine module that it imports, so a folder
cannot hold stale code. Each file ends with its own hash. A damaged file or a failed write only costs time.
"""

import hashlib
import io
import os
import re
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from uuid import uuid4

import llvmlite.binding
import numba
import numpy as np
import platformdirs

# Other versions of the package may share the cache, so a folder goes only after this long without use.
UNUSED_DAYS = 30
_HASH_BYTES = 32

_PACKAGE, _ENGINE = "gpgammon.engine", Path(__file__).parents[1]
_IMPORT = re.compile(rb"^\s*(?:from|import) (gpgammon\.engine[\w.]*)", re.MULTILINE)
_FOLDER_NAME = re.compile(r"([a-z_]+-)?[0-9a-f]{16}")
_CACHE_FILE = re.compile(r".*\.(nbi|nbc|npy)(\.tmp\..*)?")


@cache
def cache_folder(module: str) -> Path:
    """The folder for a module's compiled code. It is made if it can be."""
    versions = numba.__version__, llvmlite.__version__, np.__version__, sys.version, numba.config.BOUNDSCHECK
    digest = hashlib.sha256(repr((versions, _processor(), source_digest(module))).encode()).hexdigest()[:16]
    root = Path(os.environ.get("GPGAMMON_CACHE") or platformdirs.user_cache_dir("gpgammon"))
    folder = root / f"{module.rpartition('.')[2]}-{digest}"
    with suppress(OSError):
        if not folder.exists():
            folder.mkdir(parents=True, exist_ok=True)
            remove_unused(root)
        os.utime(folder)  # marks it as used
    return folder


@cache
def source_digest(module: str) -> str:
    """A hash of an engine module and all that it imports. Any other module stands for the whole engine."""
    found, waiting = set[Path](), [_source_file(module) or _ENGINE / "__init__.py"]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _read(path)[1]
    return hashlib.sha256(b"".join(_read(path)[0] for path in sorted(found))).hexdigest()


def load(module: str, name: str, variant: str) -> bytes | None:
    """What was stored beside a module's code, or None if it is missing or damaged."""
    with suppress(OSError):
        stored = _file(module, name, variant).read_bytes()
        if hashlib.sha256(stored[:-_HASH_BYTES]).digest() == stored[-_HASH_BYTES:]:
            return stored[:-_HASH_BYTES]
    return None


def store(module: str, name: str, variant: str, data: bytes) -> None:
    path = _file(module, name, variant)
    draft = Path(f"{path}.tmp.{uuid4().hex[:16]}")
    with suppress(OSError):
        try:
            draft.write_bytes(data + hashlib.sha256(data).digest())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def remembered(module: str, name: str, make: Callable[[], np.ndarray]) -> np.ndarray:
    """An array that is slow to make, kept beside a module's code. The name must change whenever the array would."""
    if (data := load(module, name, "array")) is not None:
        return np.asarray(np.load(io.BytesIO(data)))
    np.save(file := io.BytesIO(), array := make())
    store(module, name, "array", file.getvalue())
    return array


def remove_unused(root: Path) -> None:
    """Remove the old folders that are named as ours are and hold only compiled code. The root may be anyone's."""
    oldest = time.time() - UNUSED_DAYS * 86_400
    for folder in root.iterdir():
        with suppress(OSError):
            if _FOLDER_NAME.fullmatch(folder.name) and folder.is_dir() and folder.stat().st_mtime < oldest:
                inside = [folder, *folder.rglob("*")]
                if all(_is_cache_entry(path) and path.stat().st_mtime < oldest for path in inside):
                    shutil.rmtree(folder)


def _file(module: str, name: str, variant: str) -> Path:
    return cache_folder(module) / f"{name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.nbc"


def _is_cache_entry(path: Path) -> bool:
    return not path.is_symlink() and (path.is_dir() or _CACHE_FILE.fullmatch(path.name) is not None)


def _source_file(module: str) -> Path | None:
    if not f"{module}.".startswith(f"{_PACKAGE}."):
        return None
    path = _ENGINE.joinpath(*module.split(".")[2:])
    return next((each for each in (path / "__init__.py", path.with_suffix(".py")) if each.is_file()), None)


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A file's hash, and the engine's files that it imports."""
    text, imported = path.read_bytes(), list[Path]()
    for module in _IMPORT.findall(text):
        file = _source_file(module.decode())
        # What is imported from a package may be any of its modules.
        if file and file.name == "__init__.py":
            imported += file.parent.glob("*.py")
        elif file:
            imported.append(file)
    return hashlib.sha256(text).digest(), imported


def _processor() -> tuple[object, ...]:
    """Machines that share a home folder would otherwise run each other's code."""
    binding, features = llvmlite.binding, ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    chosen = numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.config.ENABLE_AVX
    return binding.get_process_triple(), binding.get_host_cpu_name(), features, *chosen
