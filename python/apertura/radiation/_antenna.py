"""The Antenna interface."""

from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import _core
from apertura._inputs import ComplexArray, RealArray, as_count, as_number
from apertura._persistent import Persistent
from apertura.radiation._directions import Angles, Component, as_component
from apertura.radiation._figures import Cut, Peak, Sidelobe, UVMap, from_engine

if TYPE_CHECKING:
    from apertura.radiation._sampled import SampledPattern

_Array = TypeVar("_Array", bound=NDArray[Any])

# Cuts, plots and reports all start from the peak, whose search covers the whole sphere.
_peaks: WeakKeyDictionary[_core.radiation.Antenna, dict[str, Peak]] = WeakKeyDictionary()


def wavenumber(frequency: float) -> float:
    return 2 * np.pi * frequency / _core.runtime.speed_of_light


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
        e_theta, e_phi = self._handle.field(angles.core, self._tolerance(tol))
        return angles.shaped(require_known(e_theta)), angles.shaped(e_phi)

    def field_component(
        self, theta: ArrayLike, phi: ArrayLike, component: Component, *, tol: float = 1e-9
    ) -> ComplexArray:
        """The complex amplitude of one of theta, phi, rhcp, lhcp, x and y (Ludwig-3)."""
        self._require_phase("the complex field")
        angles = Angles(theta, phi)
        field = self._handle.field(angles.core, self._tolerance(tol))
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

    def peak(self, *, component: Component = "total") -> Peak:
        """The direction and directivity of the maximum, however narrow the beam.

        Of equal maxima, the one nearest the steering direction wins, then the one nearest +z,
        then the one of least phi.
        """
        chosen = self._component(component)
        known = _peaks.setdefault(self._handle, {})
        if chosen.name not in known:
            known[chosen.name] = from_engine(Peak, _core.metrics.peak(self._handle, chosen))
        return known[chosen.name]

    def cut(
        self,
        phi: float | None = None,
        theta: float | None = None,
        *,
        component: Component = "total",
    ) -> Cut:
        """The pattern, beamwidth, nulls and sidelobe level at one phi or at one theta.

        A cut at fixed phi is a whole great circle, with theta from -180 to 180.
        """
        chosen = self._component(component)
        if phi is not None and theta is None:
            phi = as_number("phi", phi)
            result = _core.metrics.cut_at_phi(self._handle, phi, chosen)
        elif theta is not None and phi is None:
            theta = as_number("theta", theta)
            result = _core.metrics.cut_at_theta(self._handle, theta, chosen)
        else:
            raise ValueError(
                f"a cut fixes one angle, as in cut(phi=0) or cut(theta=90); got phi={phi} and "
                f"theta={theta}"
            )
        return from_engine(Cut, result, phi=phi, theta=theta, component=chosen.name)

    def principal_cuts(self, *, component: Component = "total") -> tuple[Cut, Cut]:
        """The two great circles that cross at right angles in the peak.

        The first is the cut at the peak's phi. The angle of the second runs from the peak
        towards increasing phi; for a peak along +z it is the cut at phi + 90.
        """
        peak, chosen = self.peak(component=component), self._component(component)
        along, across = _core.metrics.principal_cuts(self._handle, peak.theta, peak.phi, chosen)
        across_phi = peak.phi + 90 if peak.theta == 0 else None
        return (
            from_engine(Cut, along, phi=peak.phi, theta=None, component=chosen.name),
            from_engine(Cut, across, phi=across_phi, theta=None, component=chosen.name),
        )

    def highest_sidelobe(self, *, component: Component = "total") -> Sidelobe | None:
        """The highest maximum on the sphere outside the main lobe, or None if there is none.

        The main lobe is the connected half-power region and the descent from it. The mirror
        beam of a flat antenna and the cone of a line are not sidelobes; grating lobes are.
        """
        result = _core.metrics.highest_sidelobe(self._handle, self._component(component))
        return None if result is None else from_engine(Sidelobe, result)

    def sidelobe_level_db(self, *, component: Component = "total") -> float | None:
        """The level of highest_sidelobe() relative to the peak: zero or less, or None."""
        sidelobe = self.highest_sidelobe(component=component)
        return None if sidelobe is None else sidelobe.level_db

    def uv_map(
        self, points: int = 201, *, component: Component = "total", back: bool = False
    ) -> UVMap:
        """The hemisphere z >= 0, or z <= 0 if `back`, on points x points direction cosines."""
        chosen = self._component(component)
        count = as_count("points", points, least=3)
        result = _core.metrics.uv_map(self._handle, count, chosen, bool(back))
        return from_engine(UVMap, result, component=chosen.name)

    def sample(self, theta: ArrayLike, phi: ArrayLike) -> "SampledPattern":
        """The field on the grid of two 1-D axes, as an antenna that interpolates it.

        A warning tells if the grid is too coarse for that.
        """
        from apertura.radiation._sampled import SampledPattern

        return SampledPattern._from_antenna(self, theta, phi)

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        """The engine's object for use as an element of an array at this frequency."""
        return self._handle

    def _tolerance(self, tol: float) -> float:
        """The engine itself warns of rounding only where that exceeds the default tolerance."""
        tol = as_number("tol", tol)
        if 0 < tol < 1e-9:
            _core.point_sum.warn_of_rounding(self._handle, tol)
        return tol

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


def as_antenna(value: object) -> Antenna:
    if not isinstance(value, Antenna):
        raise ValueError(f"antenna must be an Antenna, got {type(value).__name__}")
    return value
