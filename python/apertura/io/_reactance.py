"""A metasurface's reactance tensor on a Cartesian lattice."""

import numpy as np

from apertura._inputs import RealArray
from apertura._text import PathLike, atomic_write, read_text
from apertura._units import LENGTH_UNITS
from apertura.io._table import Table, parse_table
from apertura.metasurface import Aperture, Sheet
from apertura.metasurface._arguments import as_instance

_TENSOR = ("x_xx", "x_xy", "x_yy")


def write_reactance(path: PathLike, sheet: Sheet, pitch: float) -> None:
    """Write ``sheet.on_lattice(pitch)`` as CSV, a row per point. The pitch is in metres."""
    columns = as_instance("sheet", sheet, Sheet).on_lattice(pitch)
    rows = np.column_stack(list(columns.values()))
    with atomic_write(path) as stream:
        np.savetxt(stream, rows, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")


def _column(table: Table, name: str) -> int:
    key = name.replace("_", "")
    column = table.find({key, f"{key}ohm"})
    if column is None:
        raise table.error(f"the column {name} is missing; give x_m, y_m, {', '.join(_TENSOR)}")
    return column


def _lattice_axis(table: Table, name: str) -> tuple[RealArray, RealArray]:
    """The lattice's lines along one coordinate, with a margin, and each row's line."""
    column = _column(table, name)
    if (scale := LENGTH_UNITS.get(table.unit(column))) is None:
        raise table.error(
            f"column {table.label(column)} needs a unit; name it {name}_m or {name}_mm"
        )
    values = table.numbers(column) * scale
    gaps = np.diff(np.sort(values))
    lines = 1 + np.count_nonzero(gaps > 0.1 * gaps.max(initial=0))
    if lines < 4:
        raise table.error(f"the lattice has only {lines} values of {name}; it needs at least 4")
    pitch = np.ptp(values) / (lines - 1)
    places = (values - values.min()) / pitch
    misfit = np.abs(places - np.round(places))
    if misfit.max() > 0.02:
        raise table.error(f"the values of {name} are not equally spaced", int(misfit.argmax()))
    return values.min() + pitch * np.arange(-2, lines + 2), np.round(places) + 2


def read_reactance(path: PathLike, aperture: Aperture) -> Sheet:
    """A sheet through the points of a lattice, as `write_reactance` writes it.

    The columns x and y carry a unit, as in ``x_mm``; x_xx, x_xy and x_yy are ohms. The lattice
    must fill the aperture. Cubic splines join its points. They overshoot where the modulation sits
    at its bound, so the sheet's `depth` can exceed that of the points.
    """
    from scipy.interpolate import RectBivariateSpline
    from scipy.ndimage import distance_transform_edt

    radius = as_instance("aperture", aperture, Aperture).radius
    table = parse_table(path, read_text(path), lambda heading: heading.key in ("x", "y"), None)
    (x, across), (y, along) = _lattice_axis(table, "x"), _lattice_axis(table, "y")
    if x.size * y.size > 100 * len(table.rows):
        raise table.error("the points do not fill a rectangular lattice")
    rows = np.full((x.size, y.size), -1)
    rows[across.astype(int), along.astype(int)] = np.arange(len(table.rows))
    if np.count_nonzero(rows >= 0) < len(table.rows):
        raise table.error("a point of the lattice is given twice")
    margin = 1.5 * max(x[1] - x[0], y[1] - y[0])
    has_holes = (rows[np.hypot(x[:, None], y) < radius - margin] < 0).any()
    if has_holes or min(-x[0], x[-1], -y[0], y[-1]) < radius:
        raise table.error(
            f"the lattice does not fill the aperture, a disc of radius {radius} m about (0, 0)"
        )
    # The splines need a rectangle, so points beyond the rim copy the nearest one that is given.
    rows = rows[
        tuple(distance_transform_edt(rows < 0, return_distances=False, return_indices=True))
    ]
    splines = [RectBivariateSpline(x, y, table.numbers(_column(table, n))[rows]) for n in _TENSOR]

    def reactance(rho: RealArray, phi: RealArray) -> tuple[RealArray, RealArray, RealArray]:
        turn = np.exp(1j * np.radians(phi))
        xx, xy, yy = (spline.ev(rho * turn.real, rho * turn.imag) for spline in splines)
        rest = ((xx - yy) / 2 + 1j * xy) / turn**2
        return (xx + yy) / 2 + rest.real, rest.imag, (xx + yy) / 2 - rest.real

    return Sheet(aperture, reactance)
