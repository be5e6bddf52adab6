"""The array factor of any positions."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import ComplexArray, as_choice, as_number, as_positions, as_real
from apertura.radiation._directions import Angles
from apertura.radiation._multiport import as_weights

Method = Literal["auto", "direct", "separable", "lattice", "gridded", "sphere"]

_METHODS = _core.point_sum.SumMethod.__members__


def array_factor(
    positions: ArrayLike,
    weights: ArrayLike,
    frequency: ArrayLike,
    theta: ArrayLike,
    phi: ArrayLike,
    tol: float = 1e-9,
    *,
    method: Method = "auto",
) -> ComplexArray:
    """The sum of w_n exp(+j k r_hat . p_n), with an error of at most `tol` times the sum of |w|.

    `positions` is (N, 3) in metres, `weights` is (N,) or (B, N), and `frequency` is one value or
    (F,) in hertz. The result has shape ([F,] [B,] *angles), where the angles are `theta` and `phi`
    broadcast. `method` forces one algorithm, for comparisons; "auto" takes the fastest.
    """
    points = as_positions(positions)
    rows = as_weights(weights, len(points), batch=True)
    if not rows.any():
        raise ValueError("weights are all zero; give at least one element a weight")
    frequencies = as_real("frequency", frequency)
    if frequencies.ndim > 1 or frequencies.size == 0:
        raise ValueError(
            f"frequency must be one number or a list of them, got shape {frequencies.shape}"
        )
    angles = Angles(theta, phi, borrow=True)
    values = _core.point_sum.array_factor(
        points,
        np.atleast_2d(rows).T,
        frequencies.ravel(),
        angles.core,
        as_number("tol", tol),
        _METHODS[as_choice("method", method, _METHODS)],
    )
    return angles.shaped(values.T.reshape(frequencies.shape + rows.shape[:-1] + values.shape[:1]))
