"""Reading text as people save it, and writing files so that a crash never leaves half of one."""

import codecs
import os
from contextlib import suppress
from pathlib import Path

from gpgammon.errors import GpgammonError, log, quoted

DRAFT = ".gpgammon.part"
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and web pages put in place of plain characters.
_PLAIN = {0xA0: " ", 0x202F: " ", 0x2212: "-", 0x2011: "-", 0x200B: None, 0xFEFF: None, 0x1A: None}


class FileInUse(GpgammonError):
    """A file exists, and the system will not let it be replaced."""


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text with plain newlines, whatever its byte-order mark and line ends."""
    return decoded(read_bytes(path, max_bytes), str(path))


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise GpgammonError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise GpgammonError(f"{path} is over the limit of {max_bytes // 2**20} MB for this kind of file")
    return data


def unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark or the bytes themselves show, or None if they are not Unicode."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    if data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    with suppress(UnicodeDecodeError):
        data.decode()
        return "utf-8"
    return None


def decoded(data: bytes, source: str, code_page: str | None = None) -> str:
    """Bytes that are not Unicode are read in `code_page`, or else in Windows-1252."""
    text = data.decode(unicode_encoding(data) or code_page or "cp1252", errors="replace")
    if "\0" in text:
        raise GpgammonError(f"{source} is not a text file")
    return plain_text(text)


def plain_text(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_PLAIN)


def write_atomically(path: Path, content: str | bytes, keep_as: Path | None = None, durable: bool = True) -> None:
    """Replace a file in one step, or leave it as it was. The old file moves to `keep_as`, if that is given."""
    draft = Path(f"{path}{DRAFT}")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            if durable:
                os.fsync(file.fileno())
        if keep_as and path.exists():
            path.replace(keep_as)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        failure = FileInUse if isinstance(error, PermissionError) and os.path.isfile(path) else GpgammonError
        raise failure(f"cannot write {path}: {error.strerror}") from None


def publish(path: Path, content: str | bytes) -> None:
    """Write a file that is there to be looked at. On Windows, a program that shows it may keep it from changing."""
    try:
        write_atomically(path, content)
    except FileInUse:
        if not _spare(path).exists():
            log.warning("%s is held open by another program, so it is written as %s for now", path, _spare(path).name)
        with suppress(FileInUse):
            write_atomically(_spare(path), content)
    else:
        with suppress(OSError):
            _spare(path).unlink()


def latest(path: Path) -> Path:
    """A published file, or the copy that was written while it was held open."""
    return _spare(path) if _spare(path).exists() else path


def _spare(path: Path) -> Path:
    return path.with_suffix(f".gpgammon-latest{path.suffix}")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GpgammonError(f"cannot create the folder {path}: {error.strerror}") from None


def as_path(value: object, what: str) -> Path:
    if not isinstance(value, str | os.PathLike) or not isinstance(text := os.fspath(value), str) or "\0" in text:
        raise GpgammonError(f"{what} must be given as a path, not {quoted(value)}")
    return Path(os.path.expanduser(text))
