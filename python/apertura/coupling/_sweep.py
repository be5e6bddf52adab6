"""Frequency sweeps."""

import os
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apertura import _sweep
from apertura._inputs import as_positions, as_positive, as_real
from apertura.coupling._element import Element
from apertura.coupling._solve import CoupledArray, solve


def sweep(
    element: Element,
    positions: ArrayLike,
    frequencies: ArrayLike,
    *,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> _sweep.SweepResult[CoupledArray]:
    """`solve` at each frequency, with its `options`. See `apertura.sweep` for the other two.

    ``result.values`` holds the solved arrays, and ``result.array("s")`` their stacked matrices.
    """
    hertz = np.atleast_1d(as_real("frequencies", frequencies))
    return _sweep.sweep(
        partial(solve, element, as_positions(positions), **options),
        executor=executor,
        checkpoint=checkpoint,
        frequency=[as_positive("frequencies", value) for value in hertz],
    )
