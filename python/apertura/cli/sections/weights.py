"""[weights] and [steer], which apply to any antenna with ports."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura import Multiport, tapers
from apertura._inputs import ComplexArray, RealArray
from apertura.cli._job import Job
from apertura.cli._layout import Placement
from apertura.cli._quantities import Angle, Angles, InputFile
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._tapers import Taper
from apertura.io import read_weights


def _one_per_port(source: str, values: ArrayLike, ports: int) -> ComplexArray:
    array = np.asarray(values, complex)
    if array.size != ports:
        raise ValueError(f"{source} has {array.size} values, but the antenna has {ports} ports")
    return array


def _positions(antenna: Multiport) -> RealArray:
    if (positions := antenna.port_positions) is None:
        raise ValueError("a taper needs the ports' positions; give amplitudes or a file instead")
    return positions


class Weights(Section, name="weights", stage=Stage.WEIGHTS, always=True):
    """The weights of the ports before steering: a taper, a file or a list.

    All that is given is multiplied together, and with the weights in a layout file.
    """

    taper: Taper | None = None
    """Along a line, along each axis of a lattice, or over a disc."""
    taper_x: Taper | None = None
    """Along x only."""
    taper_y: Taper | None = None
    """Along y only."""
    taper_z: Taper | None = None
    """Along z only."""
    amplitudes: tuple[float, ...] | None = None
    """Linear, one per port."""
    phases: Angles | None = None
    """One per port."""
    phase_step: Angle | None = None
    """A phase lead from each port to the next, as in an end-fire line."""
    file: InputFile | None = None
    """A table with a row per port, as `ap.io.read_weights` reads it."""
    columns: dict[str, int | str] | None = None
    """The file's columns by role, such as `{ amplitude_db = 0, phase_deg = 1 }`."""
    decimal: Literal[".", ","] | None = None
    """The file's decimal mark, where 1,234 could be read both ways."""

    def _tapers(self, antenna: Multiport) -> list[RealArray]:
        factors = [self.taper.over(_positions(antenna))] if self.taper else []
        if self.taper_x:
            factors.append(self.taper_x.along(_positions(antenna), "x"))
        if self.taper_y:
            factors.append(self.taper_y.along(_positions(antenna), "y"))
        if self.taper_z:
            factors.append(self.taper_z.along(_positions(antenna), "z"))
        return factors

    def apply(self, antenna: Multiport, placement: Placement | None) -> Multiport:
        ports = antenna.port_count
        factors: list[RealArray | ComplexArray] = [*self._tapers(antenna)]
        if placement and placement.weights is not None:
            # An element may have several ports, which follow one another.
            factors.append(np.repeat(placement.weights, ports // placement.weights.size))
        if self.amplitudes is not None:
            factors.append(_one_per_port("amplitudes", self.amplitudes, ports))
        if self.phases is not None:
            factors.append(_one_per_port("phases", np.exp(1j * np.radians(self.phases)), ports))
        if self.phase_step is not None:
            factors.append(np.exp(1j * np.radians(self.phase_step) * np.arange(ports)))
        if self.file:
            stored = read_weights(self.file, columns=self.columns, decimal=self.decimal)
            factors.append(_one_per_port(str(self.file), stored, ports))
        elif self.columns or self.decimal:
            raise ValueError("columns and decimal describe a file; give file too, or remove them")
        return antenna.with_weights(math.prod(factors, start=antenna.weights))

    def run(self, job: Job) -> None:
        if self.model_fields_set or (job.placement and job.placement.weights is not None):
            job.antenna = weighted = self.apply(job.multiport, job.placement)
            efficiency = tapers.efficiency(np.abs(weighted.weights))
            job.result("taper_efficiency", "Taper efficiency", efficiency, spec=".3f")


class Steer(Section, name="steer", stage=Stage.STEERING, title="Steering"):
    """Points the beam, by the phases of the weights."""

    theta: Angle
    """From +z."""
    phi: Angle = 0.0
    """From +x towards +y."""
    component: Literal["theta", "phi", "rhcp", "lhcp", "x", "y"] | None = None
    """Aligns this component of each port's own field, as rotated or coupled elements need."""

    def apply(self, antenna: Multiport) -> Multiport:
        return antenna.steer(self.theta, self.phi, component=self.component)

    def run(self, job: Job) -> None:
        job.antenna = self.apply(job.multiport)
        job.result("theta_deg", "Steered to theta", self.theta, "deg")
        job.result("phi_deg", "Steered to phi", self.phi, "deg")
