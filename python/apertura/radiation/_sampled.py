"""A far field known on a grid of directions."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._errors import warn
from apertura._inputs import (
    ComplexArray,
    RealArray,
    as_choice,
    as_complex,
    as_positive,
    as_real,
    read_only,
    require_finite,
)
from apertura._persistent import State
from apertura.radiation._antenna import Antenna
from apertura.radiation._directions import Component
from apertura.radiation._folding import Grid, fold

Outside = Literal["unknown", "zero"]

# The engine needs some frequency. No figure of a centred pattern depends on it.
_STAND_IN_FREQUENCY = _core.runtime.speed_of_light


def as_angle_axis(name: str, value: ArrayLike) -> RealArray:
    axis = require_finite(name, np.atleast_1d(as_real(name, value)))
    if axis.ndim != 1 or axis.size == 0:
        raise ValueError(f"{name} must be a 1-D axis of angles in degrees, got shape {axis.shape}")
    return axis


def knows_phase(antenna: Antenna) -> bool:
    """False for a pattern of levels, and for what is built from one."""
    try:
        antenna._require_phase("the phase")
    except ValueError:
        return False
    return True


def _optional_positive(name: str, value: float | None) -> float | None:
    return None if value is None else as_positive(name, value)


class SampledPattern(Antenna, kind="radiation.sampled_pattern"):
    """An antenna interpolated from field samples, smoothly across the seam and the poles.

    Parameters
    ----------
    theta, phi
        1-D axes in degrees, evenly spaced or not. Negative theta and a doubled seam are folded.
    e_theta, e_phi
        r E in peak volts, referred to the origin, of shape (theta, phi). NaN is a missing sample.
        Without `e_phi` the pattern is scalar.
    frequency
        Hertz, or None if it is not known.
    outside
        What the field is where there are no samples: ``"unknown"`` or ``"zero"``.
    has_phase
        False if only the magnitude of the samples means anything.
    centre
        Where the source sits, in metres. An offset source then needs no finer grid.
    radiated_power
        Watts. Without it the samples are integrated.
    accepted_power, incident_power
        Watts, for `gain_dbi` and `realized_gain_dbi`.
    """

    _handle: _core.sampled.SampledPattern

    def __init__(
        self,
        theta: ArrayLike,
        phi: ArrayLike,
        e_theta: ArrayLike,
        e_phi: ArrayLike | None,
        frequency: float | None,
        *,
        outside: Outside = "unknown",
        has_phase: bool = True,
        centre: ArrayLike = (0.0, 0.0, 0.0),
        radiated_power: float | None = None,
        accepted_power: float | None = None,
        incident_power: float | None = None,
    ) -> None:
        theta, phi = as_angle_axis("theta", theta), as_angle_axis("phi", phi)
        first = as_complex("e_theta", e_theta)
        second = np.zeros_like(first) if e_phi is None else as_complex("e_phi", e_phi)
        if not first.shape == second.shape == (theta.size, phi.size):
            raise ValueError(
                f"e_theta and e_phi must have the shape (theta, phi) = {(theta.size, phi.size)}, "
                f"got {first.shape} and {second.shape}"
            )
        if np.isnan(first).all():
            raise ValueError("e_theta is all NaN; a pattern needs at least one sample")
        if not has_phase:
            first, second = np.hypot(np.abs(first), np.abs(second)) + 0j, np.zeros_like(first)
        polarized = e_phi is not None and bool(has_phase)
        grid = fold(Grid(theta, phi, first, second), polarized=polarized)
        self._theta, self._phi = read_only(grid.theta), read_only(grid.phi)
        self._frequency = _optional_positive("frequency", frequency)
        self._settings: dict[str, Any] = {
            "outside": as_choice("outside", outside, ("unknown", "zero")),
            "has_phase": bool(has_phase),
            "centre": read_only(as_real("centre", centre).copy()),
            "radiated_power": _optional_positive("radiated_power", radiated_power),
            "accepted_power": _optional_positive("accepted_power", accepted_power),
            "incident_power": _optional_positive("incident_power", incident_power),
        }
        if self._settings["centre"].shape != (3,):
            raise ValueError(f"centre must be x, y, z in metres, got {centre!r}")
        if self._settings["centre"].any() and (frequency is None or not has_phase):
            raise ValueError("centre needs a pattern with a frequency and a phase; leave it out")
        self._handle = _core.sampled.SampledPattern(
            grid.theta,
            grid.phi,
            grid.e_theta.ravel(),
            grid.e_phi.ravel(),
            self._frequency or _STAND_IN_FREQUENCY,
            self._settings["outside"] == "zero",
            polarized,
            self._settings["centre"],
            self._settings["radiated_power"],
            self._settings["incident_power"],
        )

    @property
    def frequency(self) -> float:
        """Hertz. Refused if the source of the samples did not state it."""
        if self._frequency is None:
            raise ValueError(
                "this pattern's file states no frequency; pass frequency= to read_pattern"
            )
        return self._frequency

    @property
    def has_frequency(self) -> bool:
        return self._frequency is not None

    @property
    def has_phase(self) -> bool:
        """False for gain-only data, which has no polarisation either."""
        return bool(self._settings["has_phase"])

    @property
    def covers_sphere(self) -> bool:
        """Whether the samples leave no direction out."""
        return self._handle.covers_sphere()

    @property
    def accepted_power(self) -> float | None:
        """Watts that enter the antenna, or None where that is not known."""
        power: float | None = self._settings["accepted_power"]
        return power

    @property
    def theta(self) -> RealArray:
        """The rising theta axis of the samples, in degrees."""
        return self._theta

    @property
    def phi(self) -> RealArray:
        """The rising phi axis of the samples, in degrees, without a doubled seam."""
        return self._phi

    @property
    def e_theta(self) -> ComplexArray:
        """The samples of E_theta, of shape (theta, phi). Read-only."""
        self._require_phase("the complex field")
        return self._grid().e_theta

    @property
    def e_phi(self) -> ComplexArray:
        """The samples of E_phi, of shape (theta, phi). Read-only."""
        self._require_phase("the complex field")
        return self._grid().e_phi

    def gain_dbi(
        self, theta: ArrayLike, phi: ArrayLike, component: Component = "total"
    ) -> RealArray:
        """4 pi times the component's intensity over the accepted power, where that is known."""
        if self.accepted_power is None:
            raise ValueError(
                "gain needs the accepted power, which this pattern does not state; "
                "use directivity_dbi or realized_gain_dbi"
            )
        matched = self._replace(incident_power=self.accepted_power)
        return matched.realized_gain_dbi(theta, phi, component)

    def realized_gain_dbi(
        self, theta: ArrayLike, phi: ArrayLike, component: Component = "total"
    ) -> RealArray:
        """4 pi times the component's intensity over the incident power, where that is known."""
        if self.incident_power is None:
            other = "directivity_dbi" if self.accepted_power is None else "gain_dbi"
            raise ValueError(
                "realised gain needs the incident power, which this pattern does not state; "
                f"pass incident_power= in watts to read_pattern, or use {other}"
            )
        return super().realized_gain_dbi(theta, phi, component)

    def __repr__(self) -> str:
        frequency = f"{self._frequency:g} Hz" if self._frequency else "no frequency"
        return f"SampledPattern({self._theta.size} theta x {self._phi.size} phi, {frequency})"

    @property
    def _is_known_everywhere(self) -> bool:
        return self.covers_sphere or self._settings["outside"] == "zero"

    def _grid(self) -> Grid:
        shape = self._theta.size, self._phi.size
        parts = (part.reshape(shape) for part in (self._handle.e_theta, self._handle.e_phi))
        return Grid(self._theta, self._phi, *parts)

    def _replace(self, **changes: Any) -> Self:
        return self._from_state({**self._to_state(), **changes})

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        if not self._is_known_everywhere:
            raise ValueError(
                "an array element must be known in every direction, but this pattern covers only "
                "part of the sphere; pass outside='zero' to read_pattern if it radiates nothing "
                "elsewhere"
            )
        return (self if self.has_frequency else self._replace(frequency=frequency))._handle

    def _require_phase(self, what: str) -> None:
        if not self.has_phase:
            raise ValueError(
                f"{what} needs phase and polarisation, but this pattern holds only a level; "
                "export the complex E_theta and E_phi instead"
            )

    def _element_note(self) -> str | None:
        if self.has_phase:
            return None
        return (
            "the element pattern has no phase or polarisation; the array's levels hold only if "
            "all elements point the same way, and its phases are those of the array factor"
        )

    @classmethod
    def _from_antenna(cls, antenna: Antenna, theta: ArrayLike, phi: ArrayLike) -> Self:
        """The antenna's field on two axes. Its own powers are kept, so any grid has true levels."""
        theta, phi = as_angle_axis("theta", theta), as_angle_axis("phi", phi)
        source = antenna._handle
        parts = source.field(_core.radiation.Directions.grid(theta, phi), 1e-11)
        e_theta, e_phi = (part.reshape(theta.size, phi.size) for part in parts)
        if np.isnan(e_theta).all():
            raise ValueError("theta and phi lie outside the part of the sphere that is covered")
        if isinstance(antenna, SampledPattern):
            frequency, settings = antenna._frequency, {**antenna._settings, "outside": "unknown"}
            if antenna._is_known_everywhere:
                settings["radiated_power"] = antenna.radiated_power
        else:
            centres = source.outline().centres
            frequency, has_phase = antenna.frequency, knows_phase(antenna)
            settings = {
                "has_phase": has_phase,
                "centre": has_phase * (centres.min(axis=0) + centres.max(axis=0)) / 2,
                "radiated_power": antenna.radiated_power,
                "incident_power": antenna.incident_power,
            }
        polarized = source.is_polarized()
        copy = cls(theta, phi, e_theta, e_phi if polarized else None, frequency, **settings)
        warn_if_coarse(antenna, copy, "sample it more finely")
        return copy

    def _to_state(self) -> State:
        state = {**self._grid()._asdict(), "frequency": self._frequency, **self._settings}
        return state if self._handle.is_polarized() else {**state, "e_phi": None}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(**state)


def warn_if_coarse(antenna: Antenna, copy: SampledPattern, remedy: str) -> None:
    """Compare an antenna with its interpolated samples, on a few rings between them."""
    grid = copy._grid()
    if min(grid.theta.size, grid.phi.size) < 2:
        return
    level = np.nan_to_num(np.abs(grid.e_theta) + np.abs(grid.e_phi))
    peak = np.unravel_index(level.argmax(), level.shape)
    probes = []
    for axis, strongest in zip(grid[:2], peak, strict=True):
        last = axis.size - 2
        cells = np.append(np.linspace(0, last, 15), min(int(strongest), last)).astype(int)
        probes.append(0.55 * axis[cells] + 0.45 * axis[cells + 1])
    directions = _core.radiation.Directions.grid(probes[0], probes[1])
    fields = np.array([source._handle.field(directions, 1e-9) for source in (antenna, copy)])
    miss = np.diff(fields if copy.has_phase else np.linalg.norm(fields, axis=1), axis=0)
    if (error := np.nan_to_num(np.abs(miss)).max()) > 0.03 * level.max() > 0:
        warn(
            f"between the samples the field is wrong by {error / level.max():.0%} of its peak; "
            f"{remedy} if it is to be interpolated"
        )
