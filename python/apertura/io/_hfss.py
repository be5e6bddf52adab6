"""HFSS far-field data (.ffd)."""

import re

import numpy as np

from apertura._text import excerpt
from apertura.io._blocks import Block, as_complex_pairs, checked_frequency
from apertura.io._charts import pole_mismatch
from apertura.io._lines import Lines, numbers_in
from apertura.io._numbers import find_frequency
from apertura.radiation._folding import Grid

_KEYWORD = re.compile(r'"?(frequencies|frequency)\b[\s",;:=]*(.*)', re.IGNORECASE)


def _start(head: list[str]) -> int | None:
    """The first line of three numbers, if no row of other numbers comes before it."""
    for index, line in enumerate(head):
        if numbers_in(line, 3):
            return index
        if re.match(r'"?[-+.]?\d[^a-cf-z]*$', line, re.IGNORECASE) and index > 0:
            break
    return None


def is_ffd(head: list[str]) -> bool:
    start = _start(head)
    if start is None or len(head) < start + 3 or not numbers_in(head[start + 1], 3):
        return False
    return bool(_KEYWORD.match(head[start + 2]) or numbers_in(head[start + 2], 4))


def _axis(lines: Lines, name: str) -> tuple[float, float, int]:
    start, stop, count = lines.values(3, f"the start, stop and count of {name}")
    if max(abs(start), abs(stop)) > 720 or (start == stop and count > 1):
        raise lines.error(f"{name} cannot run from {start:g} to {stop:g} in {count:g} samples")
    return start, stop, lines.count(count, f"the {name} count")


def _keyword_value(lines: Lines, keyword: str) -> float | None:
    line = lines.take(f"the next line '{keyword} ...'")
    match = _KEYWORD.match(line)
    if match is None or match[1].lower() != keyword.lower():
        raise lines.error(f"expected '{keyword}' and a number but found {excerpt(line)}")
    values = numbers_in(match[2], 1)
    return values[0] if values else find_frequency(match[2])


def _doubt(grid: Grid) -> str | None:
    """The rows carry no angles, so only the field at the pole can reveal a wrong order."""
    swapped = grid._replace(
        e_theta=grid.e_theta.reshape(grid.phi.size, -1).T,
        e_phi=grid.e_phi.reshape(grid.phi.size, -1).T,
    )
    if pole_mismatch(grid) > 0.1 > 10 * pole_mismatch(swapped) and grid.e_phi.any():
        return "the rows seem to run through theta first, but in this format phi changes fastest"
    return None


def read_ffd(lines: Lines) -> list[Block]:
    lines.position = _start(lines.head()) or 0
    lines.drop_comments("#", "//")
    theta, phi = _axis(lines, "theta"), _axis(lines, "phi")
    match = _KEYWORD.match(lines.peek())
    count = 1
    if match and match[1].lower() == "frequencies":
        count = lines.count(_keyword_value(lines, "Frequencies") or 0.0, "the frequency count")
    blocks: list[Block] = []
    for _ in range(count):
        hertz = checked_frequency(lines, _keyword_value(lines, "Frequency")) if match else None
        line = lines.number(lines.position)
        parts = as_complex_pairs(lines.rows(theta[2] * phi[2], 4)).reshape(theta[2], phi[2], 2)
        grid = Grid(np.linspace(*theta), np.linspace(*phi), parts[..., 0], parts[..., 1])
        doubt = blocks[0].doubt if blocks else _doubt(grid)
        blocks.append(Block(grid._replace, line, hertz, doubt=doubt))
    lines.expect_end()
    return blocks
