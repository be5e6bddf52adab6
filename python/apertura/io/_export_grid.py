"""The grid on which an antenna is written, and its samples there."""

import math

import numpy as np
from numpy.typing import ArrayLike

from apertura import Antenna, SampledPattern, _core
from apertura._inputs import RealArray, as_positive
from apertura.radiation._antenna import wavenumber
from apertura.radiation._folding import Grid
from apertura.radiation._sampled import as_angle_axis, knows_phase, warn_if_coarse

_STEPS = (2.0, 1.0, 0.5, 0.25, 0.2, 0.1)


def is_even(axis: RealArray) -> bool:
    return bool(np.abs(axis - np.linspace(axis[0], axis[-1], axis.size)).max() < 1e-6)


def _step_for(antenna: Antenna) -> float:
    """A step over which the phase about the origin turns by a radian at most."""
    outline = antenna._handle.outline()
    size = wavenumber(antenna._handle.frequency) * np.linalg.norm(outline.centres, axis=1).max()
    widest = math.degrees(1 / (size + min(outline.degree, 1e6) + 1))
    if 3 * widest < _STEPS[-1]:
        raise ValueError(
            f"this antenna needs steps of {widest:.2g} degrees, which is too many samples for a "
            "whole sphere; pass theta= and phi= for the region of interest, or a coarser step="
        )
    return next((step for step in _STEPS if step <= widest), _STEPS[-1])


def _circle(span: float, step: float) -> RealArray:
    count = math.ceil(span / step - 1e-3) + 1
    _core.runtime.require_memory(8.0 * count, f"a step of {step:g} degrees")
    return np.linspace(0, span, count)


def export_axes(
    antennas: list[Antenna], theta: ArrayLike | None, phi: ArrayLike | None, step: float | None
) -> tuple[RealArray, RealArray]:
    """As given; else a sampled pattern's own grid; else a sphere that resolves the antennas."""
    first = antennas[0]
    if step is not None:
        axes = _circle(180, as_positive("step", step)), _circle(360, step)
    elif theta is not None and phi is not None:
        return as_angle_axis("theta", theta), as_angle_axis("phi", phi)
    elif isinstance(first, SampledPattern) and not first._is_known_everywhere:
        axes = first.theta, first.phi
    elif isinstance(first, SampledPattern) and not first._settings["centre"].any():
        down, across = (np.diff(axis).min(initial=45.0) for axis in (first.theta, first.phi))
        axes = _circle(180, down), _circle(360, across)
    else:
        finest = min(map(_step_for, antennas))
        axes = _circle(180, finest), _circle(360, finest)
    return (
        axes[0] if theta is None else as_angle_axis("theta", theta),
        axes[1] if phi is None else as_angle_axis("phi", phi),
    )


def export_samples(antenna: Antenna, theta: RealArray, phi: RealArray) -> Grid:
    count = theta.size * phi.size
    _core.runtime.require_memory(200.0 * count, f"writing a pattern of {count} samples")
    parts = antenna._handle.field(_core.radiation.Directions.grid(theta, phi), 1e-11)
    grid = Grid(theta, phi, *(part.reshape(theta.size, phi.size) for part in parts))
    if np.isnan(grid.e_theta).any():
        raise ValueError(
            "the pattern does not cover the whole grid to be written; pass theta= and phi= within "
            "it, or outside='zero' to read_pattern"
        )
    e_phi = grid.e_phi if antenna._handle.is_polarized() else None
    copy = SampledPattern(*grid[:3], e_phi, None, has_phase=knows_phase(antenna))
    warn_if_coarse(antenna, copy, "pass a smaller step=")
    return grid
