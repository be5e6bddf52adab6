"""The one place that decodes users' text files, and the one that writes files atomically."""

import codecs
import os
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from apertura import _core

PathLike = str | os.PathLike[str]

MAX_TEXT_BYTES = 2 * 1024**3

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = (
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"\x89HDF", "an HDF5 file; export it as text"),
)
# What word processors and spreadsheets put in place of a space or a minus sign.
_LOOK_ALIKES = {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\u200b": "", "\ufeff": ""}
# Controls, direction overrides, lone surrogates and line separators.
_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
FORMULA_STARTS = ("=", "+", "-", "@")


class FileFormatError(ValueError):
    """A file is malformed, truncated or ambiguous. The message gives its name, line and cause."""


def as_path(path: object, name: str = "path") -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"{name} must be a str or a Path, not of type {type(path).__name__}")
    return Path(path)


def file_error(path: PathLike, line: int | None, cause: str) -> FileFormatError:
    """The error for `cause` at the 1-based `line` of a file."""
    place = os.fspath(path) if line is None else f"{os.fspath(path)}, line {line}"
    return FileFormatError(printable(f"{place}: {cause}"))


def excerpt(text: str) -> str:
    """The start of some text from a file, quoted so that control characters are spelled out."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def printable(text: str) -> str:
    """The text with every control character but the line feed spelled out."""
    return "".join(
        ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in _UNPRINTABLE else c for c in text
    )


def as_text_cell(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    text = printable(text).replace("\n", " ")
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text


def _encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Unmarked UTF-16: Latin text has a zero in every other byte.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(path: PathLike, data: bytes) -> str:
    encoding = _encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            return data.decode("cp1252", errors="replace")
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        cause = f"the text is not valid {encoding.upper()}; the file is truncated or damaged"
        raise file_error(path, line, cause) from None


def read_text(path: PathLike) -> str:
    """The text of a file, with every line end as a line feed.

    UTF-8, UTF-16 and UTF-32 are recognised, with or without a byte-order mark for the first two.
    Anything else is taken as Windows-1252, which can only affect names and comments.
    """
    size = as_path(path).stat().st_size
    if size > MAX_TEXT_BYTES:
        cause = f"the file has {size / 1024**3:.1f} GiB and the limit for text is 2 GiB; split it"
        raise file_error(path, None, cause)
    _core.runtime.require_memory(3.0 * size, f"reading {os.fspath(path)}")
    data = Path(path).read_bytes()
    if data[30:43] == b"apertura.json":
        raise file_error(path, None, "apertura.save wrote this file; read it with apertura.load")
    for signature, kind in _BINARY_KINDS:
        if data.startswith(signature):
            raise file_error(path, None, f"this is not text but {kind}")
    text = _decode(path, data)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS programs
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise file_error(path, line, "found a zero byte; the file is binary or damaged")
    if not text.isascii():
        for character, plain in _LOOK_ALIKES.items():
            text = text.replace(character, plain)
    return text


def writable_path(path: PathLike) -> Path:
    """The file that writing to `path` would replace, behind any link."""
    target = Path(os.path.realpath(as_path(path)))
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {os.fspath(path)}: its folder does not exist")
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {os.fspath(path)}: it exists and is not a regular file")
    return target


@contextmanager
def atomic_write(path: PathLike) -> Iterator[IO[bytes]]:
    """A binary stream whose content replaces `path` only once it is completely on disk."""
    target = writable_path(path)
    scratch = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with scratch.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
