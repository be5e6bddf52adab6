"""Beams whose level follows a mask from above and below."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from apertura._inputs import ComplexArray, as_number, as_positive
from apertura.radiation._antenna import Antenna
from apertura.radiation._directions import Component
from apertura.radiation._multiport import AnyMultiport
from apertura.synthesis._controls import AnyControls, Controls, SampleOperator
from apertura.synthesis._exchange import Exchange
from apertura.synthesis._goals import (
    DEFAULT_GAIN_LOSS_DB,
    null_equalities,
    phase_program,
    require_nulls,
)
from apertura.synthesis._mask import Level, Limit, Mask, Profile, as_mask
from apertura.synthesis._program import Cost, Program
from apertura.synthesis._region import Region, as_range, as_region, sector
from apertura.synthesis._samples import Samples, lengths
from apertura.synthesis._shape import Shape

# How much of the aperture each start spreads over the beam; the sign is that of the defocus.
_DEFOCUS = (0.0, 0.6, -0.6, 0.3, -0.3, 0.9)


def shaped_beam(
    multiport: AnyMultiport,
    mask: Mask | Iterable[Limit],
    *,
    component: Component = "total",
    nulls: ArrayLike = (),
    max_gain_loss_db: float = DEFAULT_GAIN_LOSS_DB,
    phase_only: bool = False,
    subarrays: ArrayLike | None = None,
    tol_db: float | None = None,
) -> AnyMultiport:
    """Weights whose pattern fits between the mask's lower and upper limits, with the most gain.

    Lower limits are not convex, so this is a local search from several starts. If none meets the
    mask, `InfeasibleMaskError` is raised. `max_gain_loss_db` counts from weights that are matched
    to the lower limits. The other arguments are those of `low_sidelobe`.
    """
    controls = Controls(multiport, component, subarrays)
    if not (mask := as_mask(mask)).is_shaped:
        raise ValueError("mask has no lower limit, so it shapes nothing; use max_gain")
    loss = 10 ** (min(as_positive("max_gain_loss_db", max_gain_loss_db), 120) / 20)
    zeros = null_equalities(controls, nulls)
    exchange = Exchange(controls, mask, is_convex=False, method="operator", tol_db=tol_db)
    starts = list(_matched_starts(controls, exchange.samples[exchange.samples.is_lower]))
    if phase_only:
        program = phase_program(controls, zeros, Cost())
        amplitudes = np.abs(controls.present) / np.linalg.norm(controls.present)
        starts = [amplitudes * np.linalg.norm(z) * np.exp(1j * np.angle(z)) for z in starts[1:]]
    else:
        radius = loss * min(float(np.linalg.norm(start)) for start in starts)
        program = Program(zeros, np.zeros(controls.count, complex), radius, Cost())
    return controls.result(require_nulls(exchange.cheapest(program, starts, None), zeros), None)


def _matched_starts(controls: AnyControls, samples: Samples) -> Iterator[ComplexArray]:
    """Least-squares fits to the lower limits, whose phase is the central port's plus a defocus."""
    if len(samples) == 0:
        raise ValueError("the mask's lower limits cover no direction that the antenna covers")
    operator = SampleOperator(controls, samples, 1e-8)
    reference = operator.apply(_central_port(controls))
    sizes = lengths(reference)
    if not sizes.any():
        raise ValueError(
            f"the antenna radiates no {controls.component} field where the mask has lower limits; "
            "choose another region or component"
        )
    bounds = 1 / np.linalg.norm(samples.factors, axis=0)
    spread = samples.vectors - np.average(samples.vectors, axis=0, weights=bounds**2)
    squares = (spread**2).sum(axis=1)
    curvature = Shape(controls.multiport).polar_degree / (2 * np.sqrt(squares.max()) + 1e-9)
    generator = np.random.default_rng(0)
    for defocus in _DEFOCUS:
        residual = reference / (sizes + 1e-100) * np.exp(1j * defocus * curvature * squares)
        unknowns = np.zeros(controls.count, complex)
        for _ in range(8):
            step = operator.adjoint(bounds**2 * residual)
            change = operator.apply(step)
            length = np.vdot(step, step).real / (np.linalg.norm(bounds * change) ** 2 + 1e-300)
            unknowns += length * step
            residual -= length * change
        # Symmetric weights are a saddle point that the search could not leave.
        yield unknowns * (1 + 0.02 * generator.standard_normal(2 * controls.count).view(complex))


def _central_port(controls: AnyControls) -> ComplexArray:
    """Unknowns that drive only the port, or subarray, nearest the middle of the antenna."""
    positions = controls.multiport.port_positions
    nearness = np.abs(controls.weights(np.ones(controls.count, complex))).clip(max=1e-9)
    if positions is not None:
        distances = np.linalg.norm(positions - positions.mean(axis=0), axis=1)
        nearness = nearness / (distances + distances.max() + 1e-30)
    return controls.gather(np.eye(1, len(nearness), int(np.argmax(nearness)), complex)[0])


def _shaped_mask(
    antenna: Antenna,
    region: Region,
    levels: tuple[Level, Level],
    transition: float,
    sidelobe_db: float,
) -> Mask:
    beam = Shape(antenna).with_twins(region.grown(as_positive("transition", transition)))
    return Mask(
        [
            Limit(region, lower_db=levels[0], upper_db=levels[1]),
            Limit(beam, upper_db=0),
            Limit(~beam, upper_db=-abs(as_number("sidelobe_db", sidelobe_db))),
        ]
    )


def flat_top_mask(
    antenna: Antenna,
    region: Region,
    *,
    transition: float,
    ripple_db: float = 1.0,
    sidelobe_db: float = -20.0,
) -> Mask:
    """A level between 0 dB and -`ripple_db` over `region`, for `shaped_beam`.

    Sidelobes begin `transition` degrees outside the region, and outside its mirror image or cone
    as in `main_lobe`.
    """
    levels = (-as_positive("ripple_db", ripple_db), 0.0)
    return _shaped_mask(antenna, as_region("region", region), levels, transition, sidelobe_db)


def cosecant_squared_mask(
    antenna: Antenna,
    theta: tuple[float, float],
    phi: float = 0.0,
    *,
    transition: float,
    horizon: float = 90.0,
    ripple_db: float = 1.0,
    sidelobe_db: float = -25.0,
) -> Mask:
    """Power proportional to 1 / sin^2(elevation) over a range of theta in the cut at `phi`.

    The elevation is |theta - horizon|. The pattern stays within `ripple_db` under that curve,
    whose top is 0 dB. The other arguments are those of `flat_top_mask`.
    """
    start, stop = sorted(as_range("theta", theta))
    horizon = as_number("horizon", horizon)
    angles = np.linspace(start, stop, 1025)
    elevations = np.abs(angles - horizon)
    if not 0 <= start < stop <= 180 or start <= horizon <= stop or elevations.max() >= 180:
        raise ValueError(
            f"theta must be a range within 0 to 180 on one side of the horizon, {horizon:g}; "
            f"got {theta}"
        )
    curve = -20 * np.log10(np.sin(np.radians(elevations)))
    curve -= curve.max()
    levels = (Profile(angles, curve - as_positive("ripple_db", ripple_db)), Profile(angles, curve))
    region = sector((start, stop), as_number("phi", phi))
    return _shaped_mask(antenna, region, levels, transition, sidelobe_db)
