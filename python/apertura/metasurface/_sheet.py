"""The reactance tensor over an aperture."""

import functools
import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import RealArray, as_complex, as_positive, as_real
from apertura._persistent import Persistent, State
from apertura.metasurface._aperture import Aperture
from apertura.metasurface._arguments import as_basis, as_instance, as_points
from apertura.metasurface._table import Reactance, ReactanceTable, tabulate

ReactanceFunction = Callable[[RealArray, RealArray], Any]


def _components(function: ReactanceFunction, rho: RealArray, phi: RealArray) -> Reactance:
    """What a user's function returns, as three arrays of the points' shape."""
    values = function(rho, phi)
    if not isinstance(values, tuple | list) and np.ndim(values) < 2:
        values = (values, 0.0, values)
    try:
        rho_rho, rho_phi, phi_phi = (np.broadcast_to(part, rho.shape) for part in values)
    except ValueError as error:
        raise ValueError(
            "reactance must return (X_rho_rho, X_rho_phi, X_phi_phi), or one X for a scalar "
            f"sheet, each a number or an array of the shape of rho: {error}"
        ) from None
    name = "the reactance (X in ohms, not the impedance jX)"
    return as_real(name, rho_rho), as_real(name, rho_phi), as_real(name, phi_phi)


class Sheet(Persistent, kind="metasurface.sheet"):
    """A lossless, reciprocal impedance sheet that fills an aperture: E = j X J.

    Parameters
    ----------
    reactance
        ``reactance(rho, phi)`` takes arrays in metres and degrees, and returns (X_rho_rho,
        X_rho_phi, X_phi_phi) in ohms, or one X for a scalar sheet. It is the whole reactance,
        mean included. Saving or pickling the sheet stores samples in place of the function.
    """

    def __init__(self, aperture: Aperture, reactance: ReactanceFunction) -> None:
        self._aperture = as_instance("aperture", aperture, Aperture)
        if not callable(reactance):
            raise ValueError(f"reactance must be a function of (rho, phi), got {reactance!r}")
        self._modulation: _core.metasurface.Modulation | None = None
        self._table = reactance if isinstance(reactance, ReactanceTable) else None
        self._handle = _core.metasurface.Sheet(
            aperture._to_core(), functools.partial(_components, reactance)
        )

    @classmethod
    def _from_modulation(cls, aperture: Aperture, modulation: _core.metasurface.Modulation) -> Self:
        sheet = object.__new__(cls)
        sheet._aperture, sheet._modulation, sheet._table = aperture, modulation, None
        sheet._handle = _core.metasurface.Sheet(aperture._to_core(), modulation)
        return sheet

    @property
    def aperture(self) -> Aperture:
        return self._aperture

    @property
    def depth(self) -> float:
        """The largest departure of a principal reactance from the mean, as a share of the mean.

        Samples are a twentieth of a wavelength apart. Of two means, the smaller counts.
        """
        return self._handle.depth()

    def reactance(self, rho: ArrayLike, phi: ArrayLike) -> Reactance:
        """(X_rho_rho, X_rho_phi, X_phi_phi) in ohms, at metres and degrees that broadcast."""
        radii, angles, shape = as_points(rho, phi)
        parts = self._handle.reactance(radii, angles)
        rho_rho, rho_phi, phi_phi = (part.reshape(shape)[()] for part in parts)
        return rho_rho, rho_phi, phi_phi

    def on_lattice(self, pitch: float) -> dict[str, RealArray]:
        """The tensor at the points of a square lattice within the aperture, for patch layout.

        The pitch is in metres and one point lies at the centre. The columns are ``x_m``, ``y_m``,
        the Cartesian ``x_xx_ohm``, ``x_xy_ohm`` and ``x_yy_ohm``, the principal reactances
        ``x_high_ohm`` and ``x_low_ohm``, and ``axis_deg``, the azimuth of the higher one's axis.
        """
        radius = self._aperture.radius
        if as_positive("pitch", pitch) > radius:
            raise ValueError(f"pitch is {pitch}, more than the radius of {radius} m; give metres")
        _core.runtime.require_memory(1e3 * min(radius / pitch, 1e9) ** 2, "a lattice of this pitch")
        count = math.floor(radius / pitch * (1 + 1e-12))
        axis = np.arange(-count, count + 1) * float(pitch)
        points = (axis[:, None] + 1j * axis[None, :]).ravel()
        points = points[np.abs(points) <= radius * (1 + 1e-12)]
        phi = np.angle(points)
        rho_rho, rho_phi, phi_phi = self.reactance(np.abs(points), np.degrees(phi) % 360)
        mean = (rho_rho + phi_phi) / 2
        # The traceless part turns through twice the angle of the axes.
        rest = ((rho_rho - phi_phi) / 2 + 1j * rho_phi) * np.exp(2j * phi)
        return {
            "x_m": points.real,
            "y_m": points.imag,
            "x_xx_ohm": mean + rest.real,
            "x_xy_ohm": rest.imag,
            "x_yy_ohm": mean - rest.real,
            "x_high_ohm": mean + np.abs(rest),
            "x_low_ohm": mean - np.abs(rest),
            "axis_deg": np.angle(rest, deg=True) / 2,
        }

    def __repr__(self) -> str:
        return f"<Sheet on {self._aperture}>"

    def _to_state(self) -> State:
        if (modulation := self._modulation) is None:
            self._table = self._table or tabulate(self._aperture, self.reactance)
            return {"aperture": self._aperture, "samples": self._table.samples}
        return {
            "aperture": self._aperture,
            "basis": [modulation.basis.radial, modulation.basis.harmonics],
            "symmetry": modulation.symmetry,
            "scalar": modulation.scalar,
            "saturating": modulation.saturating,
            "max_depth": modulation.max_depth,
            "coefficients": modulation.coefficients,
        }

    @classmethod
    def _from_state(cls, state: State) -> Self:
        aperture = as_instance("aperture", state["aperture"], Aperture)
        if "samples" in state:
            return cls(aperture, ReactanceTable(aperture, state["samples"]))
        modulation = _core.metasurface.Modulation(
            as_basis("basis", state["basis"]),
            state["symmetry"],
            state["scalar"],
            state["saturating"],
            state["max_depth"],
            as_complex("coefficients", state["coefficients"]),
        )
        return cls._from_modulation(aperture, modulation)
