"""Conversion of the arguments that analysis and synthesis share."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import RealArray, as_count, as_real, require_finite

_Kind = TypeVar("_Kind")


def as_instance(name: str, value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise ValueError(
            f"{name} must be an apertura.metasurface.{kind.__name__}, got {type(value).__name__}"
        )
    return value


def as_feed(value: ArrayLike, name: str = "feed") -> tuple[float, ...]:
    position = require_finite(name, as_real(name, value))
    if position.shape not in ((2,), (3,)):
        raise ValueError(f"{name} must be (x, y) or (x, y, z) in metres, got {value!r}")
    return tuple(position.tolist())


def core_feed(feed: Sequence[float]) -> _core.metasurface.Feed:
    return _core.metasurface.Feed(feed[0], feed[1], feed[2] if len(feed) > 2 else None)


def as_basis(name: str, value: Sequence[int] | None) -> _core.metasurface.BasisSize | None:
    if value is None:
        return None
    sizes = as_real(name, value)
    if sizes.shape != (2,):
        raise ValueError(f"{name} must be (radial functions, harmonics), got {value!r}")
    return _core.metasurface.BasisSize(*(as_count(name, size, least=0) for size in sizes))


def as_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_ | int) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def as_points(rho: ArrayLike, phi: ArrayLike) -> tuple[RealArray, RealArray, tuple[int, ...]]:
    """Flat polar coordinates, and the shape that they broadcast to."""
    radii, angles = as_real("rho", rho), as_real("phi", phi)
    try:
        shape = np.broadcast_shapes(radii.shape, angles.shape)
    except ValueError:
        raise ValueError(
            f"rho of shape {radii.shape} and phi of shape {angles.shape} do not broadcast; "
            "for every pair of two axes pass rho[:, None] and phi[None, :]"
        ) from None
    _core.runtime.require_memory(160 * np.prod(shape, dtype=float), "a sheet at so many points")
    return np.broadcast_to(radii, shape).ravel(), np.broadcast_to(angles, shape).ravel(), shape
