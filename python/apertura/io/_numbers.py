"""Numbers and separators as people and solvers spell them."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from apertura._units import FREQUENCY_UNITS

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"

_PLAIN = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|inf(?:inity)?)", re.ASCII)
_BARE_EXPONENT = re.compile(r"(?<=\.)(\d+)([-+]\d{3})$")  # Fortran drops the E of 1.0E-100
_FORTRAN = re.compile(r"(?<=[\d.])d(?=[-+]?\d)")
_WITH_COMMA = re.compile(r"[-+]?(?:\d{1,3}(?:[. ']\d{3})+|\d*),\d+(?:[eEdD][-+]?\d+)?")
_WITH_POINT = re.compile(r"[-+]?(?:\d{1,3}(?:[, ']\d{3})+|\d*)\.\d+(?:[eEdD][-+]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_FREQUENCY = re.compile(rf"({NUMBER})\s*([kmgt]?hz)\b", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def to_float(cell: str, decimal: str = ".") -> float | None:
    """The value of a cell, or None if it is not a number with that decimal mark."""
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    text = cell.strip().lower().replace("\u2013", "-")
    group = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[{group} ']", "", text)
    elif group in text:
        return None
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        text = _BARE_EXPONENT.sub(r"\1e\2", _FORTRAN.sub("e", text))
        if not _PLAIN.fullmatch(text):
            return None
    return float(text)


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return to_float(cell) is not None or to_float(cell, ",") is not None


def find_frequency(text: str) -> float | None:
    """The first quantity such as "2.4 GHz" in a text, in hertz."""
    match = _FREQUENCY.search(text)
    value = to_float(match[1].replace(",", ".")) if match else None
    return value * FREQUENCY_UNITS[match[2].lower()] if match and value else None


@dataclass(frozen=True)
class Dialect:
    """How the cells of a row are separated (None: by white space) and their decimal mark."""

    separator: str | None = None
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The trimmed, unquoted cells of a line, without empty ones at its end."""
        if self.separator is None:
            if '"' not in line:
                return line.split()
            return [quoted or bare for quoted, bare in _WORD.findall(line)]
        cells = line.split(self.separator)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def detect_separator(rows: Sequence[str]) -> str | None:
    """The separator that finds the most numbers in some rows of data."""

    def score(separator: str | None) -> float:
        total = 0.0
        for row in rows:
            cells = Dialect(separator).split(row)
            numbers = sum(map(is_number, cells))
            if separator == ",":
                # "1,5;2,5" cut at its commas leaves pieces like "5;2" that betray the mistake.
                numbers -= 2 * sum(
                    bool(re.search(r"\d[;|\s]+[-+]?\d+$|\d[;|\t]", c)) for c in cells
                )
            total += numbers - (0.5 if len(cells) == 1 else 0.0)
        return total

    scores = {separator: score(separator) for separator in (";", "|", "\t", ",", None)}
    for separator in (";", "|", "\t"):
        # A hard separator in every row wins over spaces inside names, unless it is only padding.
        everywhere = sum(separator in row.strip() for row in rows) > 0.5 * len(rows)
        if everywhere and scores[separator] > 0 and not _is_padding(separator, rows):
            return separator
    if scores[","] > 0 and scores[","] >= scores[None] and any("," in row for row in rows):
        return ","
    return None


def _is_padding(separator: str, rows: Sequence[str]) -> bool:
    """Tabs that align columns: they repeat, follow commas or share the job with spaces."""
    if separator != "\t":
        return False
    split = [Dialect("\t").split(row) for row in rows]
    cells = [cell for row in split for cell in row]
    return len({len(row) for row in split if len(row) > 1}) > 1 or any(
        cell.endswith(",") or (not is_number(cell) and _is_several_numbers(cell)) for cell in cells
    )


def _is_several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words))


def detect_decimal(cells: Iterable[str], separator: str | None) -> tuple[str, str | None]:
    """The decimal mark of some cells, and a cell such as "1,234" if they leave it open."""
    commas, points, doubtful = 0, 0, None
    for cell in cells:
        if _WITH_COMMA.fullmatch(cell):
            if _GROUPED["."].fullmatch(cell):
                doubtful = doubtful or cell
            else:
                commas += 1
        elif _WITH_POINT.fullmatch(cell) and not _GROUPED[","].fullmatch(cell):
            points += 1
    if commas or points:
        return ("," if commas > points else "."), None
    if doubtful is None:
        return ".", None
    # Spreadsheets separate by semicolons exactly where the comma is the decimal mark.
    return ",", None if separator == ";" else doubtful
