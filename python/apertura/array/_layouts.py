"""Element positions of common arrays."""

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import RealArray, as_axis, as_count, as_number, as_positions, as_real


def linear(n: int, spacing: float, axis: str | ArrayLike = "z") -> RealArray:
    """`n` elements along "x", "y", "z" or any 3-vector."""
    return _core.array.linear(
        as_count("n", n), as_number("spacing", spacing), as_axis("axis", axis)
    )


def rectangular(nx: int, ny: int, dx: float, dy: float) -> RealArray:
    """A lattice in the x-y plane. Element ``ix * ny + iy`` is in column ix and row iy."""
    return _core.array.rectangular(
        as_count("nx", nx), as_count("ny", ny), as_number("dx", dx), as_number("dy", dy)
    )


def triangular(nx: int, ny: int, dx: float, dy: float | None = None) -> RealArray:
    """As `rectangular`, with odd rows moved dx / 2 along x. The default dy makes it equilateral."""
    pitch = None if dy is None else as_number("dy", dy)
    return _core.array.triangular(
        as_count("nx", nx), as_count("ny", ny), as_number("dx", dx), pitch
    )


def circular(n: int, radius: float) -> RealArray:
    """A ring in the x-y plane, anticlockwise from +x."""
    return _core.array.circular(as_count("n", n), as_number("radius", radius))


def rings(counts: ArrayLike, radii: ArrayLike) -> RealArray:
    """Concentric rings. A radius of zero with a count of one is a centre element."""
    return _core.array.rings(
        [as_count("each of counts", count) for count in np.atleast_1d(as_real("counts", counts))],
        [as_number("each of radii", radius) for radius in np.atleast_1d(as_real("radii", radii))],
    )


def cylindrical(n_around: int, n_along: int, radius: float, spacing: float) -> RealArray:
    """Rings stacked along z. Element ``i * n_along + j`` is at azimuth i and height j."""
    return _core.array.cylindrical(
        as_count("n_around", n_around),
        as_count("n_along", n_along),
        as_number("radius", radius),
        as_number("spacing", spacing),
    )


def spherical(n: int, radius: float, *, max_theta: float = 180) -> RealArray:
    """A Fibonacci spiral of equal areas on a sphere, or on its cap from +z to `max_theta`."""
    return _core.array.spherical(
        as_count("n", n), as_number("radius", radius), as_number("max_theta", max_theta)
    )


def sunflower(n: int, radius: float) -> RealArray:
    """A Fibonacci spiral of equal areas on a disc. It has no grating lobes."""
    return _core.array.sunflower(as_count("n", n), as_number("radius", radius))


def facing(normals: ArrayLike, *, up: str | ArrayLike = "z") -> RealArray:
    """(N, 3, 3) rotations that turn an element's +z to each normal and its +x towards `up`.

    Elements face outwards with ``facing(positions)`` on a sphere, and with
    ``facing(positions * [1, 1, 0])`` on a cylinder.
    """
    table = _core.array.facing(as_positions(normals, "normals"), as_axis("up", up))
    return table.reshape(-1, 3, 3)
