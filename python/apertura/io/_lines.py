"""A cursor over the lines of a large text, which reads blocks of numbers in the engine."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from apertura import _core
from apertura._inputs import RealArray
from apertura._runtime import report_progress
from apertura._text import FileFormatError, PathLike, excerpt, file_error
from apertura.io._numbers import Dialect, detect_decimal, detect_separator, to_float

# Ctrl-C is seen between two chunks, and a damaged one is searched cell by cell.
_CHUNK_CELLS = 200_000
_COMMENT = re.compile(r"//|[#!%]|\*\*")


def uncommented(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0]


def numbers_in(line: str, count: int) -> list[float] | None:
    """The values of a line that holds exactly `count` finite numbers, however it parts them."""
    line = uncommented(line[:2000])
    readings = [(r'[\s;|",]+', "."), (r'"\s*,|,\s*"|[\s;|"]+', ",")]
    if re.search(r"\d,\d", line) and re.search(r"\d[\s;|]+[-+]?\d", line):
        readings = readings[1:]
    for separators, decimal in readings:
        cells = [cell for cell in re.split(separators, line) if cell]
        if len(cells) == count:
            values = [to_float(cell, decimal) for cell in cells]
            if all(value is not None and np.isfinite(value) for value in values):
                return [value or 0.0 for value in values]
    return None


def _shape(line: str) -> str:
    """How the last number of a line is written, apart from its digits and signs."""
    return re.sub(r"\d", "0", re.sub(r"^[-+]?\d+|[-+]", "", re.split(r"[\s;]|,(?=.*\.)", line)[-1]))


class Lines:
    """The lines that hold something, trimmed. Errors give the line's number in the file."""

    def __init__(self, path: PathLike, text: str) -> None:
        self.path = path
        self.position = 0
        self._data = text.encode()
        self._table = _core.sampled.find_lines(self._data)

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, index: int) -> str:
        begin, end, _ = self._table[index].tolist()
        return self._data[begin:end].decode()

    def between(self, start: int, stop: int) -> list[str]:
        return [self[index] for index in range(start, min(stop, len(self)))]

    def head(self) -> list[str]:
        """The lines by which a format is recognised."""
        return self.between(0, 200)

    def starting_with(self, characters: str) -> NDArray[np.bool_]:
        """For each line, whether its first character is one of these."""
        is_wanted = np.zeros(256, bool)
        is_wanted[list(characters.encode())] = True
        return is_wanted[np.frombuffer(self._data, np.uint8)[self._table[:, 0]]]

    def drop_comments(self, *marks: str) -> None:
        """Forget the comment lines from the cursor on."""
        suspects = np.flatnonzero(self.starting_with('"' + "".join(marks))).tolist()
        comments = [
            i for i in suspects if i >= self.position and self[i].lstrip('"').startswith(marks)
        ]
        if comments:
            self._table = np.delete(self._table, comments, axis=0)

    def blank_out(self, *words: str) -> None:
        """Replace the words by spaces everywhere."""
        for word in words:
            self._data = self._data.replace(word.encode(), b" " * len(word))

    @property
    def remaining(self) -> int:
        return len(self) - self.position

    def number(self, index: int) -> int:
        """The number in the file of a line, or of the last one if there is no such line."""
        return int(self._table[min(index, len(self) - 1), 2]) if len(self) else 1

    def error(self, cause: str, index: int | None = None) -> FileFormatError:
        """An error at a line; by default at the one that was taken last."""
        index = max(self.position - 1, 0) if index is None else index
        return file_error(self.path, self.number(index), cause)

    def peek(self, ahead: int = 0) -> str:
        """A line that is still to come, or nothing past the end."""
        return self[self.position + ahead] if ahead < self.remaining else ""

    def take(self, what: str) -> str:
        if not self.remaining:
            raise self.error(f"the file ends before {what}; it is truncated")
        self.position += 1
        return self[self.position - 1]

    def values(self, count: int, what: str) -> list[float]:
        line = self.take(what)
        if (values := numbers_in(line, count)) is None:
            amount = "one number" if count == 1 else f"{count} numbers"
            raise self.error(f"expected {what} ({amount}) but found {excerpt(line)}")
        return values

    def count(self, value: float, what: str) -> int:
        """A count from the line just taken. Each thing counted needs a line, which bounds it."""
        if not value.is_integer() or value < 1:
            raise self.error(f"{what} must be a whole number of at least 1, not {value:.15g}")
        if value > self.remaining:
            raise self.error(
                f"{what} is {value:.15g}, but only {self.remaining} lines follow; the file is "
                f"truncated after line {self.number(len(self))}, or the count is wrong"
            )
        return int(value)

    def expect_end(self) -> None:
        if self.remaining:
            cause = f"found {excerpt(self.peek())} after the last row that the header announces"
            raise self.error(cause, self.position)

    def rows(
        self, count: int, width: int, *, text: Sequence[int] = (), decibels: Sequence[int] = ()
    ) -> RealArray:
        """The next rows. `text` columns become zeros, and `decibels` columns may hold -inf."""
        start = self.position
        if count > self.remaining:
            raise self.error(
                f"the file ends after {self.remaining} of the {count} rows of the block that "
                f"starts at line {self.number(start)}; it is truncated",
                len(self),
            )
        if count * width > len(self._data):
            raise self.error(f"the file is too short for {count} rows of {width} numbers", start)
        _core.runtime.require_memory(24.0 * count * width, f"reading {self.path}")
        values = np.empty((count, width))
        step = 1 + _CHUNK_CELLS // width
        for done in range(0, count, step):
            chunk = values[done : done + step]
            chunk[:] = self._chunk(start + done, len(chunk), width, text)
            bad = ~np.isfinite(chunk)
            if bad.any():
                bad[:, decibels] &= chunk[:, decibels] != -np.inf
            if bad.any():
                row, column = np.argwhere(bad)[0]
                cause = f"column {column + 1} holds {chunk[row, column]}, not a finite number"
                raise self.error(cause, start + done + int(row))
            if count > step:
                report_progress("reading", (start + done) / len(self))
        self.position += count
        if not self.remaining and not self._data.endswith(b"\n") and count > 2:
            self._check_last_number(self.between(len(self) - min(count, 200), len(self)))
        return values

    def _chunk(self, first: int, count: int, width: int, text: Sequence[int]) -> RealArray:
        for decimal in "" if text else ".,":
            lines = self._table[first : first + count]
            if (values := _core.sampled.read_rows(self._data, lines, width, decimal)) is not None:
                return values
        return self._careful_rows(first, self.between(first, first + count), width, text)

    def _careful_rows(
        self, first: int, lines: list[str], width: int, text: Sequence[int]
    ) -> RealArray:
        lines = lines if text else [uncommented(line) for line in lines]
        dialect = Dialect(detect_separator(lines[:40]))
        rows = [dialect.split(line) for line in lines]
        decimal = detect_decimal((cell for row in rows for cell in row), dialect.separator)[0]
        values = []
        for index, cells in enumerate(rows, start=first):
            if len(cells) != width:
                cause = f"expected {width} numbers but found {excerpt(self[index])}"
                is_last = index == len(self) - 1
                raise self.error(cause + "; the file is truncated" * is_last, index)
            row = [0.0 if i in text else to_float(cell, decimal) for i, cell in enumerate(cells)]
            if None in row:
                column = row.index(None)
                cause = f"column {column + 1} holds {excerpt(cells[column])}, not a number"
                raise self.error(cause, index)
            values.append(row)
        return np.array(values, dtype=np.float64)

    def _check_last_number(self, lines: list[str]) -> None:
        """A file cut within its last number still parses, so compare that with those above."""
        *others, last = map(_shape, lines)
        # Without an exponent, a few numbers of one length may be chance.
        is_fixed = len(set(others)) == 1 and (len(others) > 100 or "e" in others[0].lower())
        if is_fixed and last != others[0] and others[0].startswith(last):
            raise self.error("the last number is cut short; the file is truncated")
