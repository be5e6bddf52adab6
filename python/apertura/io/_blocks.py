"""What every reader of patterns returns: a block of samples for each frequency or port."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from apertura import FREE_SPACE_IMPEDANCE
from apertura._inputs import ComplexArray, RealArray
from apertura.io._lines import Lines
from apertura.radiation._folding import Grid, distinct

# Files that hold a gain are scaled as if driven by a unit wave.
UNIT_WAVE_POWER = 0.5
VOLTS_PER_ROOT_GAIN = math.sqrt(UNIT_WAVE_POWER * FREE_SPACE_IMPEDANCE / (2 * math.pi))

NEAR_FIELD = "this is a near field, not a far-field pattern; export the far field instead"
SCATTERED_FIELD = "this is a radar cross-section, not an antenna's pattern"


@dataclass(frozen=True, eq=False)
class Block:
    """One pattern in a file.

    `powers` holds those of radiated_power, accepted_power and incident_power that the file
    implies. `position` and `axes` (as columns) place the file's coordinates in the model's.
    """

    grid: Callable[[], Grid]
    line: int
    frequency: float | None = None
    label: str = ""
    has_phase: bool = True
    in_volts: bool = True
    powers: dict[str, float] = field(default_factory=dict)
    over_ground: bool = False
    position: RealArray = field(default_factory=lambda: np.zeros(3))
    axes: RealArray = field(default_factory=lambda: np.eye(3))
    doubt: str | None = None


def as_complex_pairs(rows: RealArray) -> ComplexArray:
    """Adjacent real and imaginary columns as complex ones."""
    return np.ascontiguousarray(rows).view(np.complex128)


def power_for_gain(volts: float, gain: float) -> float:
    """The watts against which a field of so many volts has this linear gain."""
    return UNIT_WAVE_POWER * (volts / VOLTS_PER_ROOT_GAIN) ** 2 / gain


def checked_frequency(lines: Lines, hertz: float | None, index: int | None = None) -> float:
    if hertz is None or not 0 < hertz < math.inf:
        raise lines.error("the frequency is not a positive number", index)
    return hertz


def frame_from_axes(lines: Lines, first: RealArray, second: RealArray) -> RealArray:
    """Orthonormal columns: along `first`, towards `second`, and their cross product."""
    third = np.cross(first, second)
    if not 1e-9 < np.linalg.norm(third) < np.inf:
        raise lines.error("the two axes of the coordinate system are zero or parallel")
    frame = np.stack([first, np.cross(third, first), third], axis=1)
    return np.asarray(frame / np.linalg.norm(frame, axis=0))


def _as_loops(fast: RealArray, slow: RealArray) -> tuple[RealArray, RealArray] | None:
    """The axes of rows that run through all of `fast` for each value of `slow`."""
    count = int(np.argmax(slow != slow[0])) or slow.size
    if slow.size % count:
        return None
    inner, outer = fast[:count], slow[::count]
    is_regular = (fast.reshape(-1, count) == inner).all() and (
        slow.reshape(-1, count) == outer[:, None]
    ).all()
    is_unique = all(np.unique(axis).size == axis.size for axis in (inner, outer))
    return (inner, outer) if is_regular and is_unique else None


def grid_from_rows(
    lines: Lines,
    indices: NDArray[np.intp],
    angles: tuple[RealArray, RealArray],
    parts: tuple[ComplexArray, ComplexArray],
) -> Grid:
    """Rows in any order as a grid. `indices` tells which of the lines each row is."""
    theta, phi = angles
    if (wild := np.flatnonzero(np.maximum(np.abs(theta), np.abs(phi)) > 720)).size:
        raise lines.error("an angle exceeds 720 degrees", int(indices[wild[0]]))
    if loops := _as_loops(phi, theta):
        return Grid(loops[1], loops[0], *(p.reshape(-1, loops[0].size) for p in parts))
    if loops := _as_loops(theta, phi):
        return Grid(loops[0], loops[1], *(p.reshape(-1, loops[0].size).T for p in parts))

    (thetas, rows), (phis, columns) = distinct(theta), distinct(phi)
    if thetas.size * phis.size > min(1000 * theta.size, 2 * theta.size + 10**7):
        cause = "the directions do not lie on a grid of two angles; resample them onto one"
        raise lines.error(cause, int(indices[0]))
    grid = Grid(thetas, phis, *np.full((2, thetas.size, phis.size), np.nan, np.complex128))
    for table, part in zip(grid[2:], parts, strict=True):
        table[rows, columns] = part
    change = np.hypot(*(np.abs(t[rows, columns] - p) for t, p in zip(grid[2:], parts, strict=True)))
    if change.max() > 1e-3 * np.abs(parts).max():
        row = int(change.argmax())
        raise lines.error(
            f"the angles {theta[row]:g}, {phi[row]:g} come again with other values, and no column "
            "tells the patterns apart; add a frequency column, or split the file",
            int(indices[row]),
        )
    _require_whole_cuts(lines, indices, grid, rows, columns)
    return grid


def _require_whole_cuts(
    lines: Lines,
    indices: NDArray[np.intp],
    grid: Grid,
    rows: NDArray[np.intp],
    columns: NDArray[np.intp],
) -> None:
    """A pole needs one row only, and crossed cuts are not a rectangle; else rows are lost."""
    missing = np.isnan(grid.e_theta) & (grid.theta % 180 != 0)[:, None]
    whole_rows, whole_columns = ~missing.any(axis=1), ~missing.any(axis=0)
    are_cuts = (whole_rows[rows] | whole_columns[columns]).all() and missing.mean() > 0.5
    if missing.any() and not are_cuts:
        row, column = np.argwhere(missing)[0]
        nearest = np.abs(rows - row) + np.abs(columns - column)
        raise lines.error(
            f"{missing.sum()} of the {missing.size} directions of the grid have no row, the first "
            f"at {grid.theta[row]:g}, {grid.phi[column]:g}; the file is truncated or rows are lost",
            int(indices[nearest == nearest.min()].max()),
        )
