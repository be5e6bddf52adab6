"""A reactance function as samples, since a function itself cannot be stored."""

import math
from collections.abc import Callable

import numpy as np

from apertura import _core
from apertura._errors import warn
from apertura._inputs import RealArray, as_real, require_finite
from apertura.metasurface._aperture import Aperture

Reactance = tuple[RealArray, RealArray, RealArray]

_DEGREE = 5
_POINTS_AT_ONCE = 20_000
_SAMPLES_PER_WAVELENGTH = 32


def _radii(aperture: Aperture, count: int) -> RealArray:
    """The middles of equal rings: a function may be singular at the very centre or rim."""
    return (np.arange(count) + 0.5) * (aperture.radius / count)


class ReactanceTable:
    """Quintic splines through samples of shape (3, radii, angles)."""

    def __init__(self, aperture: Aperture, samples: RealArray) -> None:
        from scipy.interpolate import RectBivariateSpline

        self.samples = require_finite("samples", as_real("samples", samples))
        if self.samples.ndim != 3 or len(self.samples) != 3 or min(samples.shape[1:]) < 8:
            raise ValueError(f"samples must have shape (3, radii, angles), got {samples.shape}")
        _, rings, angles = self.samples.shape
        # Wrapped far enough round for the spline's ends not to matter.
        columns = np.arange(-16, angles + 16)
        axes = _radii(aperture, rings), columns * (360 / angles)
        extent = [0, aperture.radius, axes[1][0], axes[1][-1]]
        self._splines = [
            RectBivariateSpline(*axes, part[:, columns % angles], extent, _DEGREE, _DEGREE)
            for part in self.samples
        ]

    def __call__(self, rho: RealArray, phi: RealArray) -> Reactance:
        values = np.empty((3, rho.size))
        # In pieces, since SciPy does not stop for Ctrl-C.
        for first in range(0, rho.size, _POINTS_AT_ONCE):
            piece = slice(first, first + _POINTS_AT_ONCE)
            values[:, piece] = [spline.ev(rho[piece], phi[piece] % 360) for spline in self._splines]
        return values[0], values[1], values[2]


def tabulate(
    aperture: Aperture, reactance: Callable[[RealArray, RealArray], Reactance]
) -> ReactanceTable:
    """Sample finely in radius, and in angle as finely as the function needs."""
    rings = math.ceil(_SAMPLES_PER_WAVELENGTH * aperture.radius / aperture.wavelength) + 32
    rho = _radii(aperture, rings)[:, None]
    # The golden ratio scatters the trial points, so that no pattern can hide between them.
    turns = np.arange(1, 2001)
    trial_rho = as_real("rho", aperture.radius * np.sqrt((turns - 0.5) / turns.size))
    trial = trial_rho, as_real("phi", turns * 137.50776405 % 360)
    wanted = np.array(reactance(*trial))
    angles = 32
    while True:
        _core.runtime.require_memory(200.0 * rings * angles, "a table of this sheet")
        table = ReactanceTable(aperture, np.array(reactance(rho, np.arange(angles) * 360 / angles)))
        error = np.linalg.norm(np.array(table(*trial)) - wanted) / np.linalg.norm(wanted)
        if error < 1e-6 or angles > math.pi * rings:
            break
        angles *= 2
    if error > 1e-3:
        warn(
            f"the sheet's reactance function is stored as samples, which miss it by {error:.1%} "
            "rms because it is not smooth; keep the function if you will solve the sheet again"
        )
    return table
