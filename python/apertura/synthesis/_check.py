"""How well any antenna meets a mask."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apertura._errors import warn
from apertura._inputs import RealArray, as_number
from apertura.radiation._antenna import Antenna, as_antenna, require_known
from apertura.radiation._directions import Angles, Component
from apertura.radiation._sampled import SampledPattern
from apertura.synthesis._exchange import decibels
from apertura.synthesis._mask import Limit, Mask, as_mask
from apertura.synthesis._samples import Samples, lengths
from apertura.synthesis._survey import Survey
from apertura.synthesis._vectors import angles_of


@dataclass(frozen=True)
class MaskCheck:
    """The place where a pattern comes closest to an upper limit, or exceeds it most."""

    margin_db: float
    """Positive where the mask is met. For a shaped mask, the upper and lower margins added."""
    theta: float
    phi: float
    reference_db: float
    """The field that stands for the mask's 0 dB, in decibels over 1 V."""


def check_mask(
    antenna: Antenna,
    mask: Mask | Iterable[Limit],
    theta: float | None = None,
    phi: float | None = None,
    *,
    component: Component = "total",
) -> MaskCheck:
    """Search a fine grid, and between its points, for the pattern's least margin.

    Upper limits are relative to the field towards (theta, phi), by default the peak. A pattern
    under a mask with lower limits is scaled to lie midway between them instead.
    """
    if (theta is None) != (phi is None):
        raise ValueError("give both theta and phi, or neither")
    as_antenna(antenna)._component(component)
    mask = as_mask(mask)
    if all(limit.upper_db is None for limit in mask.limits):
        raise ValueError("mask has only lower limits, which any pattern meets once it is scaled")
    survey = Survey(antenna, mask, component)
    if isinstance(antenna, SampledPattern) and (unknown := survey.unknown_share(antenna._handle)):
        warn(f"the pattern leaves out {unknown:.0%} of the mask, which is not checked")
    extremes = survey.extremes(antenna._handle)
    is_lower = extremes.samples.is_lower
    if is_lower.all() or mask.is_shaped != is_lower.any():
        raise ValueError("the mask's limits lie outside the part of the sphere that is covered")
    if mask.is_shaped:
        reference = float(np.sqrt(extremes.highest * extremes.lowest))
        excess = extremes.excess
    else:
        if theta is None or phi is None:
            peak = antenna.peak(component=component)
            theta, phi = peak.theta, peak.phi
        reference = float(
            magnitude(antenna, as_number("theta", theta), as_number("phi", phi), component)
        )
        if reference == 0:
            raise ValueError(
                f"there is no field towards theta {theta:g}, phi {phi:g}, which stands for the "
                "mask's 0 dB; give the beam's direction"
            )
        excess = extremes.highest / reference
    worst = np.argmax(np.where(is_lower, -1, extremes.ratios))
    place = angles_of(extremes.samples.vectors[worst])
    return MaskCheck(-decibels(excess), float(place[0]), float(place[1]), decibels(reference))


def magnitude(
    antenna: Antenna, theta: ArrayLike, phi: ArrayLike, component: Component
) -> RealArray:
    """Volts of one component, or of the total field."""
    angles = Angles(theta, phi)
    angles.require_memory(300, "the level")
    samples = Samples.at(angles.core, antenna._component(component))
    return angles.shaped(
        require_known(lengths(samples.pairs(*antenna._handle.field(angles.core, 1e-10))))
    )
