"""From NumPy angles to the engine's directions and back."""

import math
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import _core
from apertura._errors import warn
from apertura._inputs import RealArray, as_choice, as_real

Component = Literal["total", "theta", "phi", "rhcp", "lhcp", "x", "y"]

_Array = TypeVar("_Array", bound=NDArray[Any])
_COMPONENTS = _core.radiation.Component.__members__
_ENDS_IN_RADIANS = (math.pi / 2, math.pi, 2 * math.pi)


def as_component(component: str) -> _core.radiation.Component:
    return _COMPONENTS[as_choice("component", component, _COMPONENTS)]


class Angles:
    """Broadcast theta and phi. A product grid is passed on as one, whichever way it was written."""

    __slots__ = ("_transposed", "core", "shape")

    def __init__(self, theta: ArrayLike, phi: ArrayLike, *, borrow: bool = False) -> None:
        """`borrow` spares a copy of long lists, for a call that keeps no hold of them."""
        theta, phi = as_real("theta", theta), as_real("phi", phi)
        if (theta.size > 1 and theta.item(-1) in _ENDS_IN_RADIANS) or (
            phi.size > 1 and phi.item(-1) in _ENDS_IN_RADIANS
        ):
            warn("the angles end at a multiple of pi / 2, but they must be degrees, not radians")
        self._transposed = False
        if theta.ndim == 0 or phi.ndim == 0:
            self.shape: tuple[int, ...] = theta.shape or phi.shape
            self.core = _core.radiation.Directions.grid(theta.ravel(), phi.ravel())
            return
        try:
            self.shape = np.broadcast_shapes(theta.shape, phi.shape)
        except ValueError:
            raise ValueError(
                f"theta of shape {theta.shape} and phi of shape {phi.shape} do not broadcast; "
                "for every pair of two axes pass theta[:, None] and phi[None, :]"
            ) from None
        count = math.prod(self.shape)
        if len(self.shape) == 2 and count:
            theta, phi = (
                _without_repeats(np.atleast_2d(theta)),
                _without_repeats(np.atleast_2d(phi)),
            )
            is_grid = theta.size * phi.size == count
            if is_grid and (
                theta.shape[1] == phi.shape[0] == 1 or theta.shape[0] == phi.shape[1] == 1
            ):
                self._transposed = theta.shape[1] > 1 or phi.shape[0] > 1
                self.core = _core.radiation.Directions.grid(theta.ravel(), phi.ravel())
                return
        _core.runtime.require_memory(32.0 * count, f"a list of {count} directions")
        as_list = _core.point_sum.borrowed_list if borrow else _core.radiation.Directions.list
        if theta.size != count or phi.size != count:
            theta, phi = np.broadcast_to(theta, self.shape), np.broadcast_to(phi, self.shape)
        self.core = as_list(theta.ravel(), phi.ravel())

    def require_memory(self, bytes_each: float, job: str) -> None:
        count = math.prod(self.shape)
        _core.runtime.require_memory(float(bytes_each) * count, f"{job} in {count} directions")

    def shaped(self, values: _Array) -> _Array:
        """Give the last axis, one value per direction, the shape of the angles."""
        lead = values.shape[:-1]
        if self._transposed:
            result = values.reshape(lead + self.shape[::-1]).swapaxes(-1, -2)
        else:
            result = values.reshape(lead + self.shape)
        return result[()]  # type: ignore[return-value]  # a scalar for scalar angles


def _without_repeats(angles: RealArray) -> RealArray:
    """Undo np.meshgrid: drop an axis along which nothing changes."""
    if min(angles.shape) > 1:
        if angles[0, 0] == angles[0, 1] and (angles == angles[:, :1]).all():
            return angles[:, :1]
        if angles[0, 0] == angles[1, 0] and (angles == angles[:1]).all():
            return angles[:1]
    return angles
