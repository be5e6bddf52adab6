"""Small tables as people keep them: any separator, comments, titles, a header or none."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from apertura import _core, _units
from apertura._inputs import RealArray
from apertura._text import FileFormatError, PathLike, excerpt, file_error
from apertura.io import _numbers
from apertura.io._numbers import Dialect, is_number, to_float

COMMENT_MARKS = ("#", "%", "!", "//")
BLANK = " \t\f\v,;|\"'"

_UNIT_WORDS = {
    *_units.LENGTH_UNITS,
    *_units.WAVELENGTH_UNITS,
    *_units.FREQUENCY_UNITS,
    *_units.DEGREES,
    *_units.RADIANS,
    *_units.DECIBELS,
    "lin",
    "linear",
}
_BRACKETED_UNIT = re.compile(r"(.*?)\s*(?:\[([^\]]*)\]|\(([^()]*)\)|\{([^{}]*)\})\s*")
_TRAILING_COMMENT = re.compile(r"\s+(?:#\s|#[A-Za-z]{2}|%\s|!\s|//)[^\"]*$")
_RULE = re.compile(r"[-=_+*~:|`\s]+|```\w*")
_CELL_ERROR = re.compile(r"#(N/A|NV|(DIV/0|VALUE|WERT|REF|NUM|NULL)!|NAME\?)", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """A column's name as written, reduced to lower-case letters and digits, and its unit."""

    text: str
    key: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> Heading:
        name, unit = text.strip().lower(), ""
        if match := _BRACKETED_UNIT.fullmatch(name):
            name, unit = match[1], (match[2] or match[3] or match[4] or "").strip(" .")
        elif (match := re.fullmatch(r"(.+?)(?:\s+in\s+|[\s_/,]+)([^\s_/]+)", name)) and (
            match[2] in _UNIT_WORDS
        ):
            name, unit = match[1], match[2]
        return cls(text.strip(), re.sub(r"[\W_]", "", name), unit)


def split_header(line: str, dialect: Dialect) -> list[str]:
    """The column names in a line; "x [mm]" stays whole where spaces separate the columns."""
    if dialect.separator is not None and dialect.separator in line:
        return dialect.split(line)
    for separator in ";,\t":
        cells = [cell for cell in Dialect(separator).split(line) if cell]
        if len(cells) > 1 and not (separator == "\t" and len(cells) < len(line.split()) / 2):
            return cells
    if '"' in line:
        return Dialect().split(line)
    return re.findall(r"(?:\[[^\]]*\]|\([^)]*\)|\S)(?:\s*\[[^\]]*\]|\s*\([^)]*\)|\S)*", line)


def uncomment(line: str) -> str:
    """A comment line without its mark."""
    return line.strip().lstrip('"').lstrip("#%!/").strip() if is_comment(line) else line


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(COMMENT_MARKS) and not _CELL_ERROR.match(line)


def is_rule(line: str) -> bool:
    """A line of dashes or the like."""
    return _RULE.fullmatch(line) is not None


def with_units(headings: list[Heading], cells: list[str]) -> list[Heading] | None:
    """The headings with the units from a row beneath them, or None if it is no such row."""
    units = [cell.strip("[]() .").lower() for cell in cells]
    if not any(units) or not all(u in _UNIT_WORDS or u in ("", "-", "v", "mv") for u in units):
        return None
    if len(units) > len(headings):
        return None
    units += [""] * (len(headings) - len(units))
    return [
        Heading(h.text, h.key, h.unit or unit.strip("-"))
        for h, unit in zip(headings, units, strict=True)
    ]


@dataclass(frozen=True)
class Table:
    """Rows of text cells with their line numbers. `notes` holds the titles and comments."""

    path: PathLike
    headings: list[Heading] | None
    header_line: int
    rows: list[list[str]]
    lines: list[int]
    notes: list[str]
    decimal: str

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def error(self, cause: str, row: int | None = None) -> FileFormatError:
        """An error at a row, or else at the header."""
        return file_error(self.path, self.header_line if row is None else self.lines[row], cause)

    def label(self, column: int) -> str:
        return repr(self.headings[column].text) if self.headings else str(column)

    def unit(self, column: int) -> str:
        return self.headings[column].unit if self.headings else ""

    def find(self, keys: Collection[str]) -> int | None:
        """The one column whose name is among `keys`."""
        found = [i for i, heading in enumerate(self.headings or ()) if heading.key in keys]
        if len(found) > 1:
            names = " and ".join(map(self.label, found))
            raise self.error(f"the columns {names} mean the same; choose with columns=")
        return found[0] if found else None

    def resolve(self, column: str | int) -> int:
        """The column that the user gave by its name or its 0-based number."""
        if not isinstance(column, str):
            if column not in range(-self.width, self.width):
                raise self.error(f"there is no column {column}; they are 0 to {self.width - 1}")
            return int(column) % self.width
        headings, wanted = self.headings or [], Heading.parse(column)
        exact = [i for i, heading in enumerate(headings) if heading.text == column]
        loose = [i for i, heading in enumerate(headings) if heading.key == wanted.key]
        if len(exact or loose) != 1:
            names = ", ".join(heading.text for heading in headings) or "unnamed: give numbers"
            raise self.error(f"no single column is named {column!r}; the columns are {names}")
        return (exact or loose)[0]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def with_cells(self, column: int, cells: list[str | None]) -> Table:
        """A copy in which the cells of a column are replaced, except where None is given."""
        rows = [
            row if cell is None else [*row[:column], cell, *row[column + 1 :]]
            for row, cell in zip(self.rows, cells, strict=True)
        ]
        return replace(self, rows=rows)

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column is numbers; `numbers` then reports the exceptions."""
        cells = [cell for cell in self.cells(column)[:200] if cell]
        return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)

    def numbers(self, column: int) -> RealArray:
        values = np.empty(len(self.rows))
        for i, cell in enumerate(self.cells(column)):
            value = to_float(cell, self.decimal)
            if value is None or not math.isfinite(value):
                cause = f"column {self.label(column)} holds {excerpt(cell)}, not a finite number"
                if value is None and is_number(cell):
                    cause += f" with the decimal mark {self.decimal!r} of the other rows"
                raise self.error(cause, i)
            values[i] = value
        return values


def _content(text: str) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """The numbered lines that hold something: those of the table, and the comments."""
    body, comments = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip(BLANK) or is_rule(line) or re.fullmatch(r'"?sep=."?\s*', line, re.I):
            continue
        if is_comment(line):
            comments.append((number, line))
        else:
            body.append((number, _TRAILING_COMMENT.sub("", line)))
    return body, comments


def _value_count(cells: list[str]) -> int:
    return sum(is_number(cell) or to_complex(cell) is not None for cell in cells)


def to_complex(cell: str) -> complex | None:
    """The value of "1-2j", "(1-2j)" or "1-2i"."""
    text = cell.replace(" ", "").lower().replace(",", ".")
    if not re.search(r"\d[ij]\)?$", text):
        return None
    try:
        return complex(text.replace("i", "j"))
    except ValueError:
        return None


def _first_data_row(rows: list[list[str]]) -> int:
    """Rows above the data have fewer numbers than the data and start with other things."""
    usual = Counter(_value_count(row) for row in rows[-200:] if _value_count(row)).most_common(1)
    count = usual[0][0] if usual else 1
    width = max(len(row) for row in rows[-200:] if _value_count(row) in (count, 0))
    for i, row in enumerate(rows):
        values = _value_count(row)
        # A damaged first row must be reported, not skipped as a title.
        if values == len(row) or (values >= count and len(row) <= width):
            return i
        if values and len(row) == width and (values >= count - 1 and 2 * values >= width):
            return i
        if values and len(row) <= width and is_number(row[0]) and is_number(row[-1]):
            return i
    return len(rows)


def _find_header(
    above: list[tuple[int, str]], dialect: Dialect, width: int, known: Callable[[Heading], bool]
) -> tuple[int, list[Heading]] | None:
    """The line nearest to the data that names its columns; it may be a comment."""
    below: list[str] = []
    fallback = None
    for number, line in reversed(above):
        text = re.sub(r"^columns?\s*[:=]\s*", "", uncomment(line), flags=re.IGNORECASE)
        options = [split_header(text, dialect), split_header(line, dialect), text.split()]
        options.append(re.split(r"\s{2,}", text.strip()))
        if dialect.separator in (",", ";") and len(dialect.split(text)) > width:
            options = options[:1]  # columns at the end may be empty
        names = next((cells for cells in options if len(cells) == width), options[0])
        headings = [Heading.parse(name) for name in names]
        named = sum(map(known, headings))
        fits = len(names) == width
        # A title or a remark may mention x or y too; a header is mostly such names.
        if (fits and named and not is_comment(line)) or (
            2 * named >= max(len(names), 2) + (is_comment(line) and named == 1)
        ):
            if fits or not is_comment(line):
                return number, with_units(headings, below) or headings
        elif named > 1 and (fits or (not is_comment(line) and dialect.separator)):
            return number, with_units(headings, below) or headings
        is_prose = dialect.separator is None and any(len(h.text.split()) > 2 for h in headings)
        if fits and not is_comment(line) and not is_prose and fallback is None:
            fallback = number, headings
        below = names
    return fallback


def parse_table(
    path: PathLike, text: str, known: Callable[[Heading], bool], decimal: str | None = None
) -> Table:
    """Split a text into a table. `known` tells the column names that the caller understands."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    _core.runtime.require_memory(300.0 * text.count("\n") + 10.0 * len(text), f"reading {path}")
    body, comments = _content(text)
    if not body:
        raise file_error(path, text.count("\n") + 1, "the file ends without a row of numbers")
    if len(body) > 2 and _TOTAL.fullmatch(
        re.split(r"[,;\t|]|\s+(?=[-\d])", body[-1][1])[0].strip('" ')
    ):
        body.pop()
    sample = [line for _, line in body[-60:]]
    separator = _numbers.detect_separator([s for s in sample if re.search(r"\d", s)] or sample)
    if separator == "," and decimal == "," and not any('"' in line for line in sample):
        separator = None
    dialect = Dialect(separator)
    rows = [dialect.split(line) or [""] for _, line in body]
    first = _first_data_row(rows)
    if first == len(rows):
        raise file_error(path, body[-1][0], "the file ends without a row of numbers")
    above = sorted(body[:first] + [c for c in comments if c[0] < body[first][0]])
    width = Counter(map(len, rows[first:])).most_common(1)[0][0]

    header_line, headings = _find_header(above, dialect, width, known) or (body[first][0], None)
    # Numbers between the header and the data are a damaged row, which must be reported.
    first = next(
        i
        for i, row in enumerate(rows)
        if i == first or (body[i][0] > header_line and _value_count(row))
    )
    rows, lines = rows[first:], [number for number, _ in body[first:]]
    if headings is not None:
        if separator is not None and len(headings) > width:
            width = len(headings)  # columns at the end may be empty
        if len(headings) == width - 1 and all(row[0] == str(i) for i, row in enumerate(rows)):
            headings = [Heading("", "index", ""), *headings]  # a data frame's unnamed index
    width = width if headings is None else len(headings)
    for row, number in zip(rows, lines, strict=True):
        if len(row) > width or (len(row) < width and (separator is None or headings is None)):
            cause = f"expected {width} columns but found {len(row)}: {excerpt(' '.join(row))}"
            if len(row) > width and separator == ",":
                cause += "; decimal commas need semicolons between the columns"
            raise file_error(path, number, cause)
        row.extend([""] * (width - len(row)))

    mark, doubtful = _numbers.detect_decimal((c for row in rows for c in row), separator)
    if doubtful is not None and decimal is None:
        line = next(number for row, number in zip(rows, lines, strict=True) if doubtful in row)
        cause = f"the comma in {doubtful!r} may mark decimals or thousands; pass decimal=',' or '.'"
        raise file_error(path, line, cause)
    notes = [uncomment(line) for number, line in above if number != header_line]
    return Table(path, headings, header_line, rows, lines, notes, decimal or mark)
