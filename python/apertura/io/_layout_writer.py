"""Layouts as CSV."""

import csv
import io

import numpy as np
from numpy.typing import ArrayLike

from apertura._inputs import as_positions, require_finite
from apertura._text import PathLike, as_text_cell, atomic_write
from apertura.io._layout import LayoutTable


def write_layout(path: PathLike, layout: ArrayLike | LayoutTable) -> None:
    """Write positions of shape (N, 3), or a `LayoutTable` with all its columns, as CSV."""
    table = layout if isinstance(layout, LayoutTable) else LayoutTable(as_positions(layout))
    positions = require_finite("positions", as_positions(table.positions))
    columns: dict[str, ArrayLike] = dict(zip(("x_m", "y_m", "z_m"), positions.T, strict=True))
    if table.names is not None:  # not first, where "#1" would start a comment
        columns["name"] = [as_text_cell(name) for name in table.names]
    if table.flags is not None:
        columns["flagged"] = table.flags
    if table.rotations is not None:
        columns["rotation_ccw_deg"] = table.rotations
    if table.weights is not None:
        columns |= {"amplitude": np.abs(table.weights), "phase_deg": np.angle(table.weights, True)}
    for name in ("names", "flags", "rotations", "weights"):
        if (given := getattr(table, name)) is not None and np.shape(given) != (len(positions),):
            raise ValueError(
                f"{name} must hold one value for each of the {len(positions)} elements, got shape "
                f"{np.shape(given)}"
            )
    text = io.StringIO()
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    text.write(",".join(columns) + "\n")
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    with atomic_write(path) as stream:
        stream.write(text.getvalue().encode())
