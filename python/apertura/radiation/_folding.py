"""From samples at any angles to one grid on which each direction appears once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apertura._inputs import ComplexArray, RealArray

# Angles closer than this, in degrees, differ only by how they were rounded.
SAME_ANGLE = 2e-5


class Grid(NamedTuple):
    """Axes in degrees and components of shape (theta, phi), in which NaN is a missing sample."""

    theta: RealArray
    phi: RealArray
    e_theta: ComplexArray
    e_phi: ComplexArray


def distinct(angles: RealArray, within: float = SAME_ANGLE) -> tuple[RealArray, NDArray[np.intp]]:
    """The rising distinct angles, and where each given angle is among them."""
    values, inverse = np.unique(angles, return_inverse=True)
    is_new = np.append(True, np.diff(values) > within)
    return values[is_new], (np.cumsum(is_new) - 1)[inverse]


def _within(theta: RealArray, phi: RealArray) -> float:
    """Files round angles to as few as two decimals, so mirror images may differ by that much."""
    steps = np.concatenate([np.diff(distinct(theta)[0]), np.diff(distinct(phi)[0]), [1.0]])
    return float(np.clip(0.02 * steps.min(), SAME_ANGLE, 0.011))


def _turn(angles: RealArray, start: float, within: float) -> RealArray:
    """Moved by whole turns into [start, start + 360)."""
    return np.asarray(angles - 360 * np.floor((angles - start + within) / 360))


def _without_seam(grid: Grid, within: float) -> Grid:
    """Rising axes that hold no angle twice; the first of two equal ones is kept."""
    theta, rows = distinct(grid.theta, within)
    phi, columns = distinct(_turn(grid.phi, grid.phi.min(), within), within)
    rows, columns = (np.unique(index, return_index=True)[1] for index in (rows, columns))
    pick = [
        slice(len(index)) if np.array_equal(index, np.arange(len(index))) else index
        for index in (rows, columns)
    ]
    return Grid(theta, phi, *(part[pick[0]][:, pick[1]] for part in grid[2:]))


def _fill_poles(grid: Grid, polarized: bool) -> None:
    """One sample at a pole gives the components there for every phi."""
    for row in np.flatnonzero(grid.theta % 180 == 0):
        missing = np.isnan(grid.e_theta[row])
        if missing.any() and not missing.all():
            known = int(missing.argmin())
            turn = np.radians(grid.phi[missing] - grid.phi[known]) * polarized
            cos, sin = np.cos(turn), np.sin(turn) * np.cos(np.radians(grid.theta[row]))
            along, across = grid.e_theta[row, known], grid.e_phi[row, known]
            grid.e_theta[row, missing] = along * cos + across * sin
            grid.e_phi[row, missing] = across * cos - along * sin


def _snap_to_poles(theta: RealArray, within: float) -> RealArray:
    nearest = 90 * np.round(theta / 90)
    return np.where(np.abs(theta - nearest) <= within, nearest, theta) + 0.0


def fold(grid: Grid, *, polarized: bool) -> Grid:
    """The samples with theta in [0, 180] and no doubled seam.

    Where the two sides of a pole do not make one rectangle, theta keeps its negative values.
    """
    within = _within(grid.theta, grid.phi)
    grid = grid._replace(theta=_snap_to_poles(grid.theta, within))
    if np.isnan(grid.e_theta[grid.theta % 180 == 0]).any():
        grid = Grid(grid.theta, grid.phi, grid.e_theta.copy(), grid.e_phi.copy())
        _fill_poles(grid, polarized)
    grid = _without_seam(grid, within)
    theta = -_turn(-grid.theta, -180, 0.0) + 0.0
    behind = theta < 0
    if np.array_equal(theta, grid.theta) and not behind.any():
        return grid

    sides = [(behind, 180.0, -1.0 if polarized else 1.0), (~behind, 0.0, 1.0)]
    sides = [side for side in sides if side[0].any()]
    turned = np.concatenate([_turn(grid.phi + side[1], 0.0, within) for side in sides])
    (new_theta, rows), (new_phi, columns) = (
        distinct(np.abs(theta), within),
        distinct(turned, within),
    )
    parts = [np.full((new_theta.size, new_phi.size), np.nan, np.complex128) for _ in range(2)]
    for (chosen, _, sign), targets in zip(sides, columns.reshape(len(sides), -1), strict=True):
        block = np.ix_(rows[chosen], targets)
        for part, given in zip(parts, grid[2:], strict=True):
            part[block] = np.where(np.isnan(given[chosen]), part[block], sign * given[chosen])
    folded = Grid(new_theta, new_phi, parts[0], parts[1])
    _fill_poles(folded, polarized)
    if np.isnan(folded.e_theta).any() and np.ptp(grid.theta) <= 360:
        return grid
    return folded
