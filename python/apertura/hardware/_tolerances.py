"""Random errors of the ports, and their mean effect in closed form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apertura._errors import warn
from apertura._inputs import ComplexArray, RealArray, as_number, as_real, require_finite
from apertura.radiation._antenna import wavenumber
from apertura.radiation._directions import Angles, Component
from apertura.radiation._multiport import Multiport
from apertura.synthesis._check import magnitude
from apertura.synthesis._controls import Controls
from apertura.synthesis._samples import Samples, lengths

_NEPERS_PER_DB = np.log(10) / 20
# Ctrl-C is seen between two chunks of draws. Their size does not change the numbers.
_CHUNK = 2**18


@dataclass(frozen=True, kw_only=True)
class Errors:
    """Standard deviations of normal errors that are independent from port to port."""

    amplitude_db: float = 0.0
    phase: float = 0.0
    """Degrees."""
    position: float | tuple[float, float, float] = 0.0
    """Metres along each of x, y and z. A port's pattern moves with it and keeps its shape."""
    failure_rate: float = 0.0
    """The probability that a port radiates nothing."""

    def __post_init__(self) -> None:
        for name, most in (("amplitude_db", 20), ("phase", 360), ("failure_rate", 1)):
            if not 0 <= (value := as_number(name, getattr(self, name))) < most:
                raise ValueError(f"{name} must be at least 0 and below {most}, got {value:g}")
            object.__setattr__(self, name, value)
        spread = require_finite("position", as_real("position", self.position))
        if spread.shape not in ((), (3,)) or (spread < 0).any():
            raise ValueError(
                f"position must be one or three lengths of 0 or more, got {self.position}"
            )
        object.__setattr__(
            self, "position", tuple(spread.tolist()) if spread.ndim else float(spread)
        )

    def _draw(
        self, key: tuple[int, int], shape: tuple[int, int]
    ) -> tuple[ComplexArray, RealArray | None]:
        """Factors on the weights, and displacements. Each kind of error has its own stream."""
        phase, amplitude, failure, position = (
            np.random.default_rng([*key, kind]) for kind in range(4)
        )
        factors = np.ones(shape, complex)
        moves = np.empty((*shape, 3)) if np.any(self.position) else None
        flat = factors.reshape(-1)
        for start in range(0, flat.size, _CHUNK):
            part = flat[start : start + _CHUNK]
            if self.phase:
                angles = np.radians(self.phase) * phase.standard_normal(part.size)
                np.cos(angles, out=part.real)
                np.sin(angles, out=part.imag)
            if self.amplitude_db:
                nepers = _NEPERS_PER_DB * self.amplitude_db
                part *= np.exp(nepers * amplitude.standard_normal(part.size))
            if self.failure_rate:
                part *= failure.random(part.size) >= self.failure_rate
            if moves is not None:
                steps = position.standard_normal((part.size, 3))
                moves.reshape(-1, 3)[start : start + _CHUNK] = np.multiply(self.position, steps)
        return factors, moves


def as_errors(errors: object, frequency: float) -> Errors:
    if not isinstance(errors, Errors):
        raise ValueError(
            f"errors must be a hardware.Errors, such as Errors(phase=5); got {errors!r}"
        )
    if (turns := np.max(errors.position) * wavenumber(frequency) / (2 * np.pi)) > 0.5:
        warn(f"the position errors are {turns:.3g} wavelengths; they must be in metres")
    return errors


def reference_beam(multiport: Multiport, component: Component) -> tuple[tuple[float, float], float]:
    """The direction and volts of 0 dB: the steering, or the peak if that is far stronger."""
    peak = multiport.peak(component=component)
    strongest = float(magnitude(multiport, peak.theta, peak.phi, component))
    if (aim := multiport.steering) is not None:
        field = float(magnitude(multiport, *aim, component))
        if field > strongest / 10:
            return aim, field
    return (peak.theta, peak.phi), strongest


def expected_level_db(
    multiport: Multiport,
    errors: Errors,
    theta: ArrayLike,
    phi: ArrayLike,
    *,
    component: Component = "total",
) -> RealArray:
    """The mean power pattern under `errors`, relative to the beam without them.

    With a random factor g on each port's field, it is |E g|^2 times the pattern plus
    var(g) times the sum of the ports' own power patterns.
    """
    controls = Controls(multiport, component)
    errors = as_errors(errors, multiport.frequency)
    angles = Angles(theta, phi)
    nominal = magnitude(multiport, theta, phi, component) ** 2
    samples = Samples.at(angles.core, controls.core_component)
    powers = np.abs(multiport.weights) ** 2
    apart = np.concatenate(
        [[], *(powers @ lengths(block) ** 2 for block in controls.blocks(samples))]
    )
    paths = wavenumber(multiport.frequency) * samples.vectors * errors.position
    phase_variance = np.radians(errors.phase) ** 2 + angles.shaped((paths**2).sum(axis=1))
    variance, alive = (_NEPERS_PER_DB * errors.amplitude_db) ** 2, 1 - errors.failure_rate
    coherent = alive**2 * np.exp(variance - phase_variance)
    mean = coherent * nominal + (alive * np.exp(2 * variance) - coherent) * angles.shaped(apart)
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(mean / reference_beam(multiport, component)[1] ** 2))
