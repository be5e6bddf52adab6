"""The Antenna interface."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import _core
from apertura._inputs import ComplexArray, RealArray, as_number
from apertura._persistent import Persistent
from apertura.radiation._directions import Angles, Component, as_component

_Array = TypeVar("_Array", bound=NDArray[Any])


def require_known(values: _Array) -> _Array:
    """The engine marks with NaN what a partial pattern does not cover."""
    if unknown := np.count_nonzero(np.isnan(values)):
        raise ValueError(
            f"{unknown} of the {values.size} values asked for lie outside the part of the sphere "
            "that the pattern covers; ask only for angles inside it"
        )
    return values


class Antenna(Persistent):
    """Anything with a frequency, a polarised far field and a radiated power.

    Angles are degrees: theta from +z, phi from +x towards +y. They broadcast as in NumPy.
    Antennas are immutable and picklable.
    """

    _handle: _core.radiation.Antenna

    @property
    def frequency(self) -> float:
        """Hertz."""
        return self._handle.frequency

    @property
    def radiated_power(self) -> float:
        """Watts, to 1e-6 relative."""
        return self._handle.radiated_power()

    @property
    def incident_power(self) -> float | None:
        """Watts offered to the ports, or None where the model does not give it."""
        return self._handle.incident_power()

    def field(
        self, theta: ArrayLike, phi: ArrayLike, *, tol: float = 1e-9
    ) -> tuple[ComplexArray, ComplexArray]:
        """E_theta and E_phi as r E exp(+jkr), in peak volts, referred to the origin."""
        self._require_phase("the complex field")
        angles = Angles(theta, phi)
        e_theta, e_phi = self._handle.field(angles.core, as_number("tol", tol))
        return angles.shaped(require_known(e_theta)), angles.shaped(e_phi)

    def field_component(
        self, theta: ArrayLike, phi: ArrayLike, component: Component, *, tol: float = 1e-9
    ) -> ComplexArray:
        """The complex amplitude of one of theta, phi, rhcp, lhcp, x and y (Ludwig-3)."""
        self._require_phase("the complex field")
        angles = Angles(theta, phi)
        field = self._handle.field(angles.core, as_number("tol", tol))
        amplitude = _core.radiation.project(*field, angles.core, self._component(component))
        return angles.shaped(require_known(amplitude))

    def directivity_dbi(
        self, theta: ArrayLike, phi: ArrayLike, component: Component = "total"
    ) -> RealArray:
        """4 pi times the component's intensity over the radiated power; -inf in a null."""
        angles = Angles(theta, phi)
        levels = self._handle.directivity_dbi(angles.core, self._component(component))
        return angles.shaped(require_known(levels))

    def realized_gain_dbi(
        self, theta: ArrayLike, phi: ArrayLike, component: Component = "total"
    ) -> RealArray:
        """4 pi times the component's intensity over the incident power, where that is known."""
        angles = Angles(theta, phi)
        levels = self._handle.realized_gain_dbi(angles.core, self._component(component))
        return angles.shaped(require_known(levels))

    def axial_ratio_db(self, theta: ArrayLike, phi: ArrayLike) -> RealArray:
        """Major over minor axis: 0 is circular, inf is linear, NaN is a direction with no field."""
        self._require_phase("the axial ratio")
        angles = Angles(theta, phi)
        e_theta, e_phi = self._handle.field(angles.core, 1e-11)
        return angles.shaped(_core.radiation.axial_ratio_db(require_known(e_theta), e_phi))

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        """The engine's object for use as an element of an array at this frequency."""
        return self._handle

    def _component(self, component: str) -> _core.radiation.Component:
        chosen = as_component(component)
        if chosen.name != "total":
            self._require_phase(f"the {chosen.name} component")
        return chosen

    def _require_phase(self, what: str) -> None:
        """Refuse `what` if the model holds only a power pattern."""

    def _element_note(self) -> str | None:
        """A warning for those who use this antenna as an array element."""
        return None
