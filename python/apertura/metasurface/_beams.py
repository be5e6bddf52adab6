"""The beams that a synthesis can be asked for. Angles are degrees."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import (
    ComplexArray,
    RealArray,
    as_choice,
    as_complex,
    as_number,
    as_real,
    require_finite,
)
from apertura._persistent import Persistent, State
from apertura.metasurface._arguments import as_feed, core_feed
from apertura.metasurface._record import Record
from apertura.radiation._directions import as_component

Polarization = Literal["rhcp", "lhcp", "theta", "phi", "x", "y"]


def _as_polarization(value: object) -> str:
    return as_choice("polarization", value, get_args(Polarization))


@dataclass(frozen=True)
class SectorBeam(Record, kind="metasurface.sector_beam"):
    """A flat beam on the cone `theta`, from phi[0] anticlockwise to phi[1].

    `feed` is (x, y) or (x, y, z) in metres, and `phase_slope` is n in the phase exp(j n phi) of
    the wanted polarisation.
    """

    feed: tuple[float, ...]
    theta: float
    phi: tuple[float, float]
    polarization: Polarization = "rhcp"
    phase_slope: float = 0.0

    def __post_init__(self) -> None:
        ends = require_finite("phi", as_real("phi", self.phi))
        if ends.shape != (2,):
            raise ValueError(f"phi must be the two ends of the sector in degrees, got {self.phi!r}")
        self._set(
            feed=as_feed(self.feed),
            theta=as_number("theta", self.theta),
            phi=tuple(ends.tolist()),
            polarization=_as_polarization(self.polarization),
            phase_slope=as_number("phase_slope", self.phase_slope),
        )

    def _to_core(self) -> _core.metasurface.SectorBeam:
        component = as_component(self.polarization)
        return _core.metasurface.SectorBeam(
            core_feed(self.feed), self.theta, self.phi, component, self.phase_slope
        )


@dataclass(frozen=True)
class PencilBeam(Record, kind="metasurface.pencil_beam"):
    """As much directivity as possible in one direction, from the feed at (x, y) or (x, y, z)."""

    feed: tuple[float, ...]
    theta: float = 0.0
    phi: float = 0.0
    polarization: Polarization = "rhcp"

    def __post_init__(self) -> None:
        self._set(
            feed=as_feed(self.feed),
            theta=as_number("theta", self.theta),
            phi=as_number("phi", self.phi),
            polarization=_as_polarization(self.polarization),
        )

    def _to_core(self) -> _core.metasurface.PencilBeam:
        component = as_component(self.polarization)
        return _core.metasurface.PencilBeam(core_feed(self.feed), self.theta, self.phi, component)


class ShapedBeam(Persistent, kind="metasurface.shaped_beam"):
    """Any far field, with its amplitude, phase and polarisation.

    Parameters
    ----------
    feed
        (x, y) or (x, y, z) in metres.
    field
        ``field(theta, phi)`` takes arrays in degrees and returns (E_theta, E_phi) at any scale;
        the `field` method of another antenna will do. Where it is zero, the antenna's field is
        only asked to be weak.
    polarization
        If given, `field` returns the complex amplitude of this polarisation alone.
    step
        Degrees between the samples that are taken over the upper half-space.
    """

    def __init__(
        self,
        feed: ArrayLike,
        field: Callable[[RealArray, RealArray], Any],
        *,
        polarization: Polarization | None = None,
        step: float = 0.5,
    ) -> None:
        self._feed, self._step = as_feed(feed), as_number("step", step)
        if not callable(field):
            raise ValueError(f"field must be a function of (theta, phi), got {field!r}")
        axes = _core.metasurface.ShapedBeam.axes(self._step)
        count = axes[0].size * axes[1].size
        _core.runtime.require_memory(200.0 * count, "a shaped beam with so fine a step")
        theta, phi = np.meshgrid(*axes, indexing="ij")
        values = field(theta, phi)
        if polarization is not None:
            amplitude = _as_samples(values, theta.shape)
            component = as_component(_as_polarization(polarization))
            grid = _core.radiation.Directions.grid(*axes)
            units = np.eye(2, dtype=complex)[:, :, None] * np.ones(theta.size)
            shares = (_core.radiation.project(a, b, grid, component) for a, b in units)
            self._samples = [amplitude * share.conj() for share in shares]
        elif isinstance(values, tuple | list | np.ndarray) and len(values) == 2:
            self._samples = [_as_samples(part, theta.shape) for part in values]
        else:
            raise ValueError(
                "field must return (E_theta, E_phi); for one amplitude, name its polarization"
            )

    @property
    def feed(self) -> tuple[float, ...]:
        return self._feed

    def __repr__(self) -> str:
        return f"<ShapedBeam from the feed at {self._feed}>"

    def _to_core(self) -> _core.metasurface.ShapedBeam:
        e_theta, e_phi = self._samples
        return _core.metasurface.ShapedBeam(core_feed(self._feed), self._step, e_theta, e_phi)

    def _to_state(self) -> State:
        return {"feed": list(self._feed), "step": self._step, "samples": self._samples}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        def stored(theta: RealArray, _: RealArray) -> list[ComplexArray]:
            return [part.reshape(theta.shape) for part in state["samples"]]

        return cls(state["feed"], stored, step=state["step"])


def _as_samples(values: ArrayLike, shape: tuple[int, ...]) -> ComplexArray:
    array = require_finite("field", as_complex("field", values))
    try:
        return np.broadcast_to(array, shape).flatten()
    except ValueError:
        raise ValueError(
            f"field returned shape {array.shape} for angles of shape {shape}; return one "
            "amplitude with a polarization, or (E_theta, E_phi) without"
        ) from None


Beam = SectorBeam | PencilBeam | ShapedBeam
