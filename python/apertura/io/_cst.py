"""CST far-field sources (.ffs). Labels vary between writers, so only the order is relied on."""

import re
from functools import partial
from itertools import pairwise

import numpy as np

from apertura.io._blocks import (
    Block,
    as_complex_pairs,
    checked_frequency,
    frame_from_axes,
    grid_from_rows,
)
from apertura.io._lines import Lines, numbers_in, uncommented

_DATA_TYPE = re.compile(r'"?(far ?field|multipoles)[\s",;]*', re.IGNORECASE)
_POWERS = ("radiated_power", "accepted_power", "incident_power")


def _data_type_index(head: list[str]) -> int | None:
    """Where the data type stands: it follows the version number."""
    values = [(i, text) for i, line in enumerate(head) if (text := uncommented(line).strip('" '))]
    for (_, before), (index, text) in pairwise(values):
        if _DATA_TYPE.fullmatch(text) and numbers_in(before, 1):
            return index
    return None


def is_ffs(head: list[str]) -> bool:
    return _data_type_index(head) is not None


def read_ffs(lines: Lines) -> list[Block]:
    index = _data_type_index(lines.head())
    if index is None:
        raise lines.error("expected version 3.0 of the format, followed by the type 'Farfield'")
    lines.position = index + 1
    if "multipoles" in lines[index].lower():
        raise lines.error("this source holds multipoles; export it with the data type 'Farfield'")
    lines.drop_comments("//")
    count = lines.count(
        lines.values(1, "the number of frequencies")[0], "the number of frequencies"
    )
    position, z, x = (
        np.array(lines.values(3, f"the {n}")) for n in ("position", "z axis", "x axis")
    )
    axes = np.roll(frame_from_axes(lines, z, x), -1, axis=1)
    headers = []
    for _ in range(count):
        watts = [lines.values(1, f"the {name.replace('_', ' ')}")[0] for name in _POWERS]
        hertz = checked_frequency(lines, lines.values(1, "a frequency")[0])
        headers.append((hertz, {n: w for n, w in zip(_POWERS, watts, strict=True) if w > 0}))

    blocks = []
    for hertz, powers in headers:
        counts = lines.values(2, "the counts of phi and theta")
        size = lines.count(counts[0], "the phi count") * lines.count(counts[1], "the theta count")
        start = lines.position
        rows = lines.rows(size, 6)
        parts = as_complex_pairs(rows[:, 2:])
        indices = np.arange(start, start + size)
        grid = grid_from_rows(lines, indices, (rows[:, 1], rows[:, 0]), (parts[:, 0], parts[:, 1]))
        if sorted([grid.phi.size, grid.theta.size]) != sorted(counts):
            cause = f"the rows hold {grid.phi.size} phi and {grid.theta.size} theta values instead"
            raise lines.error(cause, start - 1)
        block = partial(Block, frequency=hertz, powers=powers, position=position, axes=axes)
        blocks.append(block(grid._replace, lines.number(start)))
    lines.expect_end()
    return blocks
