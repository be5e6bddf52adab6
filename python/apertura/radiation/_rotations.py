"""The forms in which users give the rotations of elements."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import RealArray, as_real, require_finite


@runtime_checkable
class Rotation(Protocol):
    """SciPy's Rotation, without the cost of importing it."""

    def as_matrix(self) -> ArrayLike: ...


def rotation_table(rotations: ArrayLike | Rotation | None) -> RealArray:
    """A flattened matrix per row."""
    if rotations is None:
        return np.empty((0, 9))
    given = rotations.as_matrix() if isinstance(rotations, Rotation) else rotations
    values = require_finite("rotations", as_real("rotations", given))
    if values.size and values.ndim <= 1:
        x_axes = _core.radiation.Directions.grid(np.array([90.0]), values.ravel()).unit_vectors()
        table = np.zeros((values.size, 9))
        table[:, [0, 3]] = x_axes[:, :2]
        table[:, 1], table[:, 4], table[:, 8] = -x_axes[:, 1], x_axes[:, 0], 1
        return table
    if not values.size or values.ndim > 3 or values.shape[-2:] != (3, 3):
        raise ValueError(
            "rotations must be matrices of shape (3, 3) or (N, 3, 3), a SciPy Rotation, "
            f"or angles about z in degrees; got shape {values.shape}"
        )
    return values.reshape(-1, 9)
