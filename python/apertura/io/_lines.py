"""A cursor over the lines of a large text, which reads blocks of numbers at NumPy's speed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from apertura._inputs import RealArray
from apertura._runtime import report_progress

from ._numbers import Dialect, detect_decimal, detect_separator, to_float
from ._text import FileFormatError, PathLike, excerpt, file_error

# Ctrl-C is seen between two chunks, and a damaged one is searched cell by cell.
_CHUNK_CELLS = 200_000
_COMMENT = re.compile(r"//|[#!%]|\*\*")
_COMMA_SEPARATES = str.maketrans(',;|"dD', "    ee")
_COMMA_IS_DECIMAL = str.maketrans(',;|"dD', ".   ee")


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


def _quick_rows(lines: list[str], width: int) -> RealArray | None:
    """Rows in which every cell is a plain number; None where that takes a closer look."""

    def attempts() -> Iterator[tuple[list[str], str | None]]:
        yield lines, "," if "," in lines[0] else ";" if ";" in lines[0] else None
        text = "\n".join(lines)
        is_decimal = "." not in text and re.search(r"\d[ \t;|]+[-+]?\d", lines[0])
        table = _COMMA_IS_DECIMAL if is_decimal else _COMMA_SEPARATES
        if ",," not in text and ";;" not in text and (is_decimal or not re.search(r";.*,", text)):
            yield text.translate(table).split("\n"), None

    for rows, delimiter in attempts():
        with suppress(ValueError):
            values = np.loadtxt(rows, comments=None, delimiter=delimiter, ndmin=2)
            if values.shape == (len(lines), width):
                return values
    return None


def _shape(line: str) -> str:
    """How the last number of a line is written, apart from its digits and signs."""
    return re.sub(r"\d", "0", re.sub(r"^[-+]?\d+|[-+]", "", re.split(r"[\s;]|,(?=.*\.)", line)[-1]))


class Lines:
    """The lines that hold something, trimmed. Errors give the line's number in the file."""

    def __init__(self, path: PathLike, text: str) -> None:
        self.path = path
        self.items = [line.rstrip(" \t\f,;").lstrip() for line in text.split("\n")]
        self.position = 0
        self._ends_in_mid_line = not text.endswith("\n")
        self._numbers = np.arange(1, len(self.items) + 1)
        self._keep(list(map(bool, self.items)))
        if '""' in text:
            self._keep([bool(line.strip('",; \t')) for line in self.items])

    def _keep(self, chosen: list[bool]) -> None:
        if not all(chosen):
            self.items = list(compress(self.items, chosen))
            self._numbers = self._numbers[np.array(chosen, dtype=bool)]

    def drop_comments(self, *marks: str) -> None:
        """Forget the comment lines from the cursor on."""
        starts = (*marks, *(f'"{mark}' for mark in marks))
        rest = [not line.startswith(starts) for line in self.items[self.position :]]
        self._keep([True] * self.position + rest)

    @property
    def remaining(self) -> int:
        return len(self.items) - self.position

    def number(self, index: int) -> int:
        """The number in the file of a line, or of the last one if there is no such line."""
        return int(self._numbers[min(index, len(self.items) - 1)]) if self.items else 1

    def error(self, cause: str, index: int | None = None) -> FileFormatError:
        """An error at a line; by default at the one that was taken last."""
        index = max(self.position - 1, 0) if index is None else index
        return file_error(self.path, self.number(index), cause)

    def peek(self, ahead: int = 0) -> str:
        """A line that is still to come, or nothing past the end."""
        return self.items[self.position + ahead] if ahead < self.remaining else ""

    def take(self, what: str) -> str:
        if not self.remaining:
            raise self.error(f"the file ends before {what}; it is truncated")
        self.position += 1
        return self.items[self.position - 1]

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
                f"truncated after line {self.number(len(self.items))}, or the count is wrong"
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
                len(self.items),
            )
        chunks = []
        step = 1 + _CHUNK_CELLS // width
        for first in range(start, start + count, step):
            lines = self.items[first : min(first + step, start + count)]
            values = None if text else _quick_rows(lines, width)
            if values is None:
                values = self._careful_rows(first, lines, width, text)
            bad = ~np.isfinite(values)
            if bad.any():
                bad[:, decibels] &= values[:, decibels] != -np.inf
            if bad.any():
                row, column = np.argwhere(bad)[0]
                cause = f"column {column + 1} holds {values[row, column]}, not a finite number"
                raise self.error(cause, first + int(row))
            chunks.append(values)
            if count > step:
                report_progress("reading", first / len(self.items))
        self.position += count
        if not self.remaining and self._ends_in_mid_line and count > 2:
            self._check_last_number(self.items[-min(count, 30) :])
        return chunks[0] if len(chunks) == 1 else np.concatenate(chunks)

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
                cause = f"expected {width} numbers but found {excerpt(self.items[index])}"
                is_last = index == len(self.items) - 1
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
        if len(set(others)) == 1 and last != others[0] and others[0].startswith(last):
            raise self.error("the last number is cut short; the file is truncated")
