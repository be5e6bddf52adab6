"""Polarisation bases and angle systems, and their conversion to theta and phi."""

import math
from collections.abc import Callable

import numpy as np

from apertura import _core
from apertura._inputs import ComplexArray, RealArray
from apertura.radiation._folding import Grid, distinct
from apertura.radiation._sampled import SampledPattern

Pair = tuple[ComplexArray, ComplexArray]

_MOST_SAMPLES = 4e6
# Ctrl-C is seen between two chunks.
_CHUNK_SAMPLES = 100_000

# Ludwig-2 systems are theta and phi about another pole. The columns are the turned x, y and z.
POLE_ALONG_Y = np.array([[0.0, 1, 0], [0, 0, 1], [1, 0, 0]])
POLE_ALONG_X = np.array([[0.0, 0, 1], [0, -1, 0], [1, 0, 0]])


def require_room(samples: int) -> None:
    _core.runtime.require_memory(300.0 * samples, "resampling this pattern")


def from_circular(right: ComplexArray, left: ComplexArray) -> Pair:
    """The linear pair (a, b) for which right = (a + jb) / sqrt 2."""
    return (right + left) * math.sqrt(0.5), (left - right) * (1j * math.sqrt(0.5))


def from_ludwig3(x: ComplexArray, y: ComplexArray, phi: RealArray) -> Pair:
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return x * cos + y * sin, y * cos - x * sin


def unit_vectors(theta: RealArray, phi: RealArray) -> RealArray:
    """r_hat, theta_hat and phi_hat along the first axis, and x, y, z along the last."""
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    radial = [np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)]
    along = [np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)]
    return np.moveaxis(np.array([radial, along, [-np.sin(p), np.cos(p), 0 * p]]), 1, -1)


def angles_of(vectors: RealArray) -> tuple[RealArray, RealArray]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x))


def pole_mismatch(grid: Grid) -> float:
    """How much the samples at theta = 0 disagree about the field there, against the strongest."""
    rows = np.flatnonzero(grid.theta == 0)
    largest = max(np.nanmax(np.abs(part)) for part in grid[2:])
    if not rows.size or not largest:
        return 0.0
    fixed = np.array(from_ludwig3(grid.e_theta[rows[0]], grid.e_phi[rows[0]], -grid.phi))
    return float(np.abs(np.nan_to_num(fixed - fixed[:, :1])).max() / largest)


def with_smooth_axis(parts: Pair, theta: RealArray, phi: RealArray) -> Pair:
    """Theta and phi components on a 2-D grid, with those at theta = 0 referred to their `phi`.

    A grid of other coordinates states no phi there. Its writer's depends on the signs and the
    rounding of two zeros, so it is the multiple of 45 degrees that fits the neighbours.
    """
    centre = np.unravel_index(theta.argmin(), theta.shape)
    if theta[centre] > 1e-6:
        return parts
    x, y = from_ludwig3(*parts, -phi)
    around = np.add(centre, [(-1, 0), (1, 0), (0, -1), (0, 1)])
    rows, columns = around[((around >= 0) & (around < theta.shape)).all(axis=1)].T
    mean = np.array([x[rows, columns], y[rows, columns]]).sum(axis=1) / max(len(rows), 1)
    # At an edge the mean has the slope of the phase in it, which could pass for a small turn.
    turns = np.arange(0.0, 360, 45 if len(rows) == 4 else 180)
    options = np.array(from_ludwig3(parts[0][centre], parts[1][centre], -turns)).T
    misses = np.linalg.norm(options - mean, axis=1)
    if not misses.min() < np.linalg.norm(mean):
        return parts
    first, second = parts[0].copy(), parts[1].copy()
    best = options[misses.argmin()]
    first[centre], second[centre] = from_ludwig3(best[0], best[1], phi[centre])
    return first, second


def _resample(
    sources: RealArray, step: float, field_at: Callable[[RealArray, RealArray], Pair]
) -> Grid:
    """A grid of about half the step that spans the unit vectors; NaN where there is no data."""
    theta, phi = angles_of(sources.reshape(-1, 3))
    low, high = theta.min(), theta.max()
    low, high = (0 if low < step else low), (180 if high > 180 - step else high)
    widest = 1.0 if low <= 90 <= high else max(np.sin(np.radians([low, high])))
    ordered = np.sort(phi)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    start, span = ordered[(gaps.argmax() + 1) % gaps.size], 360 - gaps.max()
    if low == 0 or high == 180 or span > 270:
        start, span = 0, 360
    step = max(step / 2, math.sqrt((high - low + step) * span * widest / _MOST_SAMPLES))
    down, across = (90 / math.ceil(90 / s - 1e-9) for s in (step, min(step / widest, 5.0)))
    thetas = down * np.arange(math.floor(low / down), math.ceil(high / down - 1e-9) + 1)
    phis = across * (
        math.floor(start / across) + np.arange(round(span / across) + 2 * (span < 360))
    )
    require_room(thetas.size * phis.size)
    e_theta, e_phi = np.empty((2, thetas.size, phis.size), np.complex128)
    count = 1 + _CHUNK_SAMPLES // phis.size
    for first in range(0, thetas.size, count):
        some = slice(first, first + count)
        e_theta[some], e_phi[some] = field_at(*np.broadcast_arrays(thetas[some, None], phis))
    known = ~np.isnan(e_theta)
    if known.sum() < theta.size / 4:
        raise ValueError("its samples are cuts that no theta, phi grid holds; export a full grid")
    rows, columns = known.any(axis=1), known[thetas % 180 != 0].any(axis=0)
    return Grid(thetas[rows], phis[columns], *(p[rows][:, columns] for p in (e_theta, e_phi)))


def _finest_step(*axes: RealArray) -> float:
    steps = [np.diff(distinct(axis, 1e-9)[0]) for axis in axes]
    return min((float(np.median(step)) for step in steps if step.size), default=1.0)


def turned(grid: Grid, frame: RealArray, *, has_phase: bool) -> Grid:
    """Samples about the axes that are the columns of `frame`, resampled about x, y and z."""
    require_room(grid.e_theta.size)
    local = SampledPattern(*grid, None, has_phase=has_phase)

    def field_at(theta: RealArray, phi: RealArray) -> Pair:
        wanted = unit_vectors(theta, phi) @ frame
        angles = [angle.ravel() for angle in angles_of(wanted[0])]
        parts = local._handle.field(_core.radiation.Directions.list(*angles), 1e-9)
        along, across = (part.reshape(theta.shape) for part in parts)
        if not has_phase:
            return along, across
        own = unit_vectors(*angles).reshape(wanted.shape)
        vector = along[..., None] * own[1] + across[..., None] * own[2]
        return (vector * wanted[1]).sum(axis=-1), (vector * wanted[2]).sum(axis=-1)

    sources = unit_vectors(local.theta[:, None], local.phi)[0] @ frame.T
    return _resample(sources, _finest_step(local.theta, local.phi), field_at)


def _on_plane(theta: RealArray, phi: RealArray, sines: bool) -> tuple[RealArray, RealArray]:
    radius = np.where(theta <= 90, np.sin(np.radians(theta)), np.nan) if sines else theta
    return radius * np.cos(np.radians(phi)), radius * np.sin(np.radians(phi))


def plane_angles(x: RealArray, y: RealArray, *, sines: bool) -> tuple[RealArray, RealArray]:
    """Theta and phi of points (u, v), or else of (theta cos phi, theta sin phi) in degrees."""
    radius = np.hypot(x, y)
    theta = np.degrees(np.arcsin(np.minimum(radius, 1))) if sines else radius
    return theta, np.degrees(np.arctan2(y, x))


def from_plane(grid: Grid, *, sines: bool, has_phase: bool) -> Grid:
    """Resample a grid whose two axes are the x and y of `plane_angles`."""
    from scipy import interpolate, ndimage

    require_room(grid.e_theta.size)
    rows, columns = np.argsort(grid.theta), np.argsort(grid.phi)
    x, y = grid.theta[rows], grid.phi[columns]
    if min(x.size, y.size) < 2 or not (np.diff(x).all() and np.diff(y).all()):
        raise ValueError("its samples are cuts that no theta, phi grid holds; export a full grid")
    theta, phi = plane_angles(x[:, None], y, sines=sines)
    parts = [part[rows][:, columns] for part in grid[2:]]
    missing = np.isnan(parts[0]) | (np.hypot(x[:, None], y) > (1 if sines else 180) + 1e-9)
    if missing.all():
        raise ValueError("none of its samples is a real direction")
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    # Ludwig-3 components are smooth through the axis.
    smooth = from_ludwig3(parts[0], parts[1], -phi) if has_phase else parts
    kx, ky = min(5, x.size - 1), min(5, y.size - 1)
    splines = [
        [interpolate.RectBivariateSpline(x, y, half, kx=kx, ky=ky) for half in (p.real, p.imag)]
        for p in (part[tuple(nearest)] for part in smooth)
    ]
    is_lost = interpolate.RegularGridInterpolator(
        (x, y), missing.astype(float), bounds_error=False, fill_value=1.0
    )

    def field_at(theta: RealArray, phi: RealArray) -> Pair:
        at = np.nan_to_num(_on_plane(theta, phi, sines), nan=2.0).round(12)
        lost = np.where(is_lost(np.moveaxis(at, 0, -1)) > 1e-9, np.nan, 0.0)
        first, second = (re.ev(*at) + 1j * im.ev(*at) + lost for re, im in splines)
        return from_ludwig3(first, second, phi) if has_phase else (first, second)

    step = _finest_step(x, y) * (math.degrees(1) if sines else 1)
    return _resample(unit_vectors(theta[~missing], phi[~missing])[0], step, field_at)
