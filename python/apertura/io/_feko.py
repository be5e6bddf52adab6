"""FEKO far fields (.ffe)."""

import re
from dataclasses import replace

import numpy as np

from apertura._inputs import RealArray
from apertura._text import excerpt
from apertura.io._blocks import (
    NEAR_FIELD,
    SCATTERED_FIELD,
    Block,
    checked_frequency,
    frame_from_axes,
)
from apertura.io._columns import Column, parse_column
from apertura.io._lines import Lines, numbers_in
from apertura.io._pattern_table import table_blocks

_MARK = re.compile(r'"?(##\s*file (type|format)\s*:|#\s*no\. of \w+ samples\s*:)', re.IGNORECASE)
_FIELD = re.compile(r"#+\s*([^:]+?)\s*:[\s,;]*(.*)")
_NAME = re.compile(r"(?:reali[sz]ed )?[a-z]\w*'?(?:\s?\([^)]*\))?", re.IGNORECASE)
_FIELD_NAMES = ("Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)")
_LABELS = ("configuration name", "request name", "characteristic mode index")

Header = dict[str, tuple[str, int]]


def is_ffe(head: list[str]) -> bool:
    return any(_MARK.match(line) for line in head)


def _read_header(lines: Lines) -> tuple[Header, list[str]]:
    """The fields above a block, each with its line, and the names of the columns."""
    fields: Header = {}
    names: list[str] = []
    while (line := lines.peek().replace('"', " ").strip()).startswith("#"):
        if match := _FIELD.fullmatch(line):
            fields[match[1].lower()] = match[2].strip(), lines.position
        elif not names and re.search(r"\bre\s*\(", line, re.IGNORECASE):
            names = _NAME.findall(line)
        lines.position += 1
    for key in ("file type", "result type"):
        kind, index = fields.get(key, ("far field", 0))
        if "near" in kind.lower():
            raise lines.error(NEAR_FIELD, index)
        if "rcs" in kind.lower():
            raise lines.error(SCATTERED_FIELD, index)
        if key == "file type" and not re.match(r"far\s*field", kind, re.IGNORECASE):
            raise lines.error(f"the file type is {excerpt(kind)}, not a far field", index)
    return fields, names


def _values(lines: Lines, fields: Header, key: str, count: int) -> RealArray:
    text, index = fields[key]
    if (values := numbers_in(text.strip("()"), count)) is None:
        raise lines.error(f"{key} must be {count} number(s), not {excerpt(text)}", index)
    return np.array(values)


def _columns(lines: Lines, fields: Header, names: list[str]) -> list[Column]:
    if not names:
        kind = fields.get("result type", ("level", 0))[0]
        levels = [f"{kind}({part})" for part in ("Theta", "Phi", "Total")]
        names = [*_FIELD_NAMES, *([] if numbers_in(lines.peek(), 6) else levels)]
    # The file states no units: angles are degrees and gains are decibels.
    columns = [parse_column(name) for name in names]
    return [replace(c, unit="db" if c.is_gain else "deg" if c.is_angle else "") for c in columns]


def _read_block(lines: Lines) -> Block:
    fields, names = _read_header(lines)
    counts = [key for key in fields if re.fullmatch(r"no\. of \w+ samples", key)]
    if len(counts) != 2:
        if not lines.remaining:
            raise lines.error("the file ends within a header; it is truncated")
        cause = f"expected a block's header with two sample counts before {excerpt(lines.peek())}"
        raise lines.error(cause, lines.position)
    first, second = (lines.count(float(_values(lines, fields, k, 1)[0]), k) for k in counts)
    blocks = table_blocks(lines, _columns(lines, fields, names), first * second)
    frame = {
        key: _values(lines, fields, key, 3) if key in fields else np.array(default)
        for key, default in (
            ("origin", (0.0, 0, 0)),
            ("u-vector", (1, 0, 0)),
            ("v-vector", (0, 1, 0)),
        )
    }
    hertz = None
    if "frequency" in fields:
        hertz = float(_values(lines, fields, "frequency", 1)[0])
        checked_frequency(lines, hertz, fields["frequency"][1])
    return replace(
        blocks[0],
        frequency=hertz,
        label=", ".join(fields[key][0] for key in _LABELS if key in fields),
        position=frame["origin"],
        axes=frame_from_axes(lines, frame["u-vector"], frame["v-vector"]),
    )


def read_ffe(lines: Lines) -> list[Block]:
    lines.drop_comments("**")
    starts = (i for i, line in enumerate(lines.head()) if line.lstrip('"').startswith("#"))
    lines.position = next(starts, 0)
    blocks = [_read_block(lines)]
    while lines.remaining:
        blocks.append(_read_block(lines))
    return blocks
