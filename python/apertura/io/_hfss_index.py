"""The lists of ports that HFSS and PyAEDT write beside per-port .ffd files."""

import json
import math
import re
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from apertura._text import PathLike, file_error
from apertura.io._numbers import NUMBER, detect_decimal, find_frequency, to_float
from apertura.io._table import BLANK, is_comment

_HEADER = re.compile(r"^\W*source name\W+file name\W+x\W+y\W+z\W*$", re.IGNORECASE | re.MULTILINE)
_ROW = re.compile(rf"\s*(.+?)[\s;]+([^\s;]+)[\s;]+({NUMBER})[\s;]+({NUMBER})[\s;]+({NUMBER})[\s;]*")


@dataclass(frozen=True)
class IndexedPort:
    """A port's name, pattern file, position in metres and incident watts by frequency."""

    name: str
    file: str
    position: tuple[float, ...]
    incident_power: dict[float, float] = field(default_factory=dict)


@dataclass(frozen=True)
class PortIndex:
    ports: list[IndexedPort]
    touchstone: str | None = None


def _finite(cell: object, decimal: str = ".") -> float:
    value = to_float(str(cell), decimal)
    if value is None or not math.isfinite(value):
        raise ValueError(f"{cell!r} is not a finite number")
    return value


def _position(cells: list[Any], decimal: str = ".") -> tuple[float, ...]:
    if len(cells) != 3:
        raise ValueError(f"the position {cells!r} does not have three coordinates")
    return tuple(_finite(cell, decimal) for cell in cells)


def _hertz(text: str) -> float:
    return find_frequency(text) or _finite(text)


def _from_text(path: PathLike, text: str, start: int) -> PortIndex:
    ports = []
    first = text.count("\n", 0, start) + 1
    for number, line in enumerate(text[start:].split("\n"), start=first):
        if not line.strip(BLANK) or is_comment(line):
            continue
        match = _ROW.fullmatch(line[:2000])
        if match is None or re.fullmatch(NUMBER, match[2]):
            raise file_error(path, number, "expected a port name, a file name and x, y, z")
        cells = [match[3], match[4], match[5]]
        try:
            position = _position(cells, detect_decimal(cells, ";")[0])
        except ValueError as error:
            raise file_error(path, number, str(error)) from None
        ports.append(IndexedPort(match[1].strip('"'), match[2].strip('"'), position))
    return PortIndex(ports)


def _from_xml(text: str) -> PortIndex:
    if "<!DOCTYPE" in text:
        raise ValueError("HFSS metadata has no document type declaration")
    root = ElementTree.fromstring(text.lstrip())
    ports = [
        IndexedPort(
            source.attrib["name"],
            source.findtext("Filename", "").strip(),
            _position(source.findtext("ReferenceLocation", "").split(",")),
            {
                _hertz(power.attrib["Freq"]): _finite(power.findtext("IncidentPower"))
                for power in source.iter("Power")
            },
        )
        for source in root.iter("Source")
    ]
    return PortIndex(ports, root.findtext("TouchstoneInfo/Filename", "").strip() or None)


def _from_json(text: str) -> PortIndex:
    root = json.loads(text)
    ports = [
        IndexedPort(
            name,
            str(entry["file_name"]),
            _position(entry["location"]),
            {_hertz(f): _finite(p) for f, p in (entry.get("incident_power") or {}).items()},
        )
        for name, entry in root["element_pattern"].items()
    ]
    return PortIndex(ports, str(root.get("touchstone_file") or "") or None)


def parse_index(path: PathLike, text: str) -> PortIndex | None:
    """The ports listed in an HFSS text index, HFSS XML or PyAEDT JSON; None for other text."""
    head = text[:4096].lstrip()
    if header := _HEADER.search(text[:4096]):
        index = _from_text(path, text, header.start() + len(header[0].rstrip()))
    elif head.startswith("<") and "<ElementPatterns" in text:
        try:
            index = _from_xml(text)
        except ElementTree.ParseError as error:
            raise file_error(path, error.position[0], f"malformed XML ({error})") from None
        except (KeyError, ValueError) as error:
            raise file_error(path, None, f"a source is incomplete or wrong: {error}") from None
    elif head.startswith("{") and '"element_pattern"' in text:
        try:
            index = _from_json(text)
        except json.JSONDecodeError as error:
            raise file_error(path, error.lineno, f"malformed JSON ({error.msg})") from None
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise file_error(path, None, f"a source is incomplete or wrong: {error}") from None
    else:
        return None
    if not index.ports:
        raise file_error(path, text.count("\n") + 1, "the index ends without listing a port")
    return index
