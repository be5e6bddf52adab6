"""Seeded trials of random errors."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import Array, _core, sweep
from apertura._errors import warn
from apertura._inputs import ComplexArray, RealArray, as_count, as_real, read_only
from apertura._text import PathLike
from apertura.hardware._tolerances import Errors, as_errors, reference_beam
from apertura.radiation._antenna import wavenumber
from apertura.radiation._directions import Angles, Component
from apertura.radiation._multiport import Multiport, as_multiport
from apertura.synthesis._check import magnitude
from apertura.synthesis._controls import Controls
from apertura.synthesis._mask import Limit, Mask, as_mask
from apertura.synthesis._samples import Samples, lengths
from apertura.synthesis._shape import main_lobe
from apertura.synthesis._vectors import angles_of

# Trials that are drawn and evaluated together. Changing it would change every seed's trials.
_BLOCK = 50
# Relative to the sum of the weights' magnitudes, so 120 dB under the beam.
_TOLERANCE = 1e-6
# Field values in one call to the engine.
_BATCH = 2**20

Powers = NDArray[np.float32]


@dataclass(frozen=True, kw_only=True, eq=False)
class MonteCarlo:
    """Levels are relative to the beam without errors, and have the shape of the angles."""

    nominal_db: RealArray = field(repr=False)
    mean_db: RealArray = field(repr=False)
    """The mean of the power, in decibels."""
    percentiles: tuple[float, ...]
    envelopes_db: RealArray = field(repr=False)
    """For each percentile, the level under which that share of the trials lies, by direction."""
    beam_change_db: RealArray = field(repr=False)
    """The field of each trial in the beam's direction."""
    sidelobe_level_db: RealArray | None = field(repr=False)
    """The highest level of each trial outside the main lobe, relative to that trial's beam."""
    mask_margin_db: RealArray | None = field(repr=False)
    """The least margin of each trial to the mask, as in `synthesis.check_mask`."""


def monte_carlo(
    multiport: Multiport,
    errors: Errors,
    theta: ArrayLike,
    phi: ArrayLike,
    *,
    trials: int = 1000,
    seed: int = 0,
    percentiles: ArrayLike = (5, 50, 95),
    main_lobe_radius: float | None = None,
    mask: Mask | Iterable[Limit] | None = None,
    component: Component = "total",
    executor: Any = None,
    checkpoint: PathLike | None = None,
) -> MonteCarlo:
    """The spread of the pattern over trials of random `errors`, at the angles given.

    The beam is where the antenna is steered, or else its peak. With `main_lobe_radius` in degrees,
    each trial's sidelobe level is taken over those of the angles that lie outside the main lobe.
    Likewise `mask` is checked at the angles, for its limits on `component`.
    A trial depends only on `seed` and its number. `executor` and `checkpoint` are those of
    `apertura.sweep`.
    """
    as_multiport(multiport)._component(component)
    errors, trials = as_errors(errors, multiport.frequency), as_count("trials", trials)
    seed = as_count("seed", seed, least=0)
    shares = np.atleast_1d(as_real("percentiles", percentiles))
    if shares.ndim != 1 or not ((shares >= 0) & (shares <= 100)).all():
        raise ValueError(f"percentiles must be a list of values from 0 to 100, got {percentiles!r}")
    if shares.size > 1 and shares.max() <= 1:
        warn(f"percentiles run from 0 to 100, not to 1; got {percentiles!r}")
    theta, phi = as_real("theta", theta), as_real("phi", phi)
    angles = Angles(theta, phi)
    count = int(np.prod(angles.shape))
    kept = (4.0 * count + 64) * (trials + _BLOCK)
    drawn = (40.0 if np.any(errors.position) else 16.0) * _BLOCK * multiport.port_count
    _core.runtime.require_memory(
        kept + drawn + 200.0 * (_BATCH + count),
        f"{trials} trials of {multiport.port_count} ports in {count} directions",
    )
    beam, reference = reference_beam(multiport, component)
    nominal = magnitude(multiport, theta, phi, component) / reference
    vectors = angles.core.unit_vectors()
    bounds = None if mask is None else _mask_bounds(as_mask(mask), vectors, component)
    outside = None
    if main_lobe_radius is not None:
        outside = ~main_lobe(multiport, *beam, main_lobe_radius)._holds(vectors)
        if not outside.any():
            raise ValueError(
                f"no angle lies outside main_lobe_radius = {main_lobe_radius}; add some"
            )

    task = partial(_run_block, multiport, errors, theta, phi, beam, reference, component, seed)
    numbers = range(-(-trials // _BLOCK))
    blocks = sweep(task, executor=executor, checkpoint=checkpoint, block=numbers).values
    powers: list[Powers] = [b[0][: trials - _BLOCK * n] for n, b in enumerate(blocks)]
    beams = np.concatenate([block[1] for block in blocks])[:trials].astype(float)
    sidelobes = None
    with np.errstate(divide="ignore", invalid="ignore"):
        if outside is not None:
            highest = np.concatenate([p.max(axis=1, where=outside, initial=0) for p in powers])
            sidelobes = read_only(10 * np.log10(np.where(beams > 0, highest / beams, np.inf)))
        mean = sum(block.sum(axis=0, dtype=float) for block in powers) / trials
        return MonteCarlo(
            nominal_db=20 * np.log10(nominal),
            mean_db=angles.shaped(10 * np.log10(mean)),
            percentiles=tuple(shares.tolist()),
            envelopes_db=angles.shaped(10 * np.log10(_percentiles(powers, shares))),
            beam_change_db=read_only(10 * np.log10(beams)),
            sidelobe_level_db=sidelobes,
            mask_margin_db=None if bounds is None else _margins_db(powers, beams, *bounds),
        )


def _mask_bounds(mask: Mask, vectors: RealArray, component: Component) -> tuple[Powers, Powers]:
    """The lower and upper bound on the power, 0 and inf where there is none."""
    lower, upper = (
        (10 ** (levels / 10)).astype(np.float32)
        for levels in mask.bounds_db(*angles_of(vectors), component=component)
    )
    if np.isinf(upper).all() or mask.is_shaped != lower.any():
        raise ValueError(f"the angles miss the mask's limits on the {component} field; add some")
    return lower, upper


def _margins_db(blocks: list[Powers], beams: RealArray, lower: Powers, upper: Powers) -> RealArray:
    highest = np.concatenate([(block / upper).max(axis=1) for block in blocks])
    if (held := lower > 0).any():
        beams = np.concatenate([(block[:, held] / lower[held]).min(axis=1) for block in blocks])
    return read_only(10 * np.log10(np.where(beams > 0, beams / highest, 0), dtype=float))


def _percentiles(blocks: list[Powers], shares: RealArray) -> RealArray:
    """As numpy.percentile, a few directions at a time; a vectorised sort beats its selection."""
    trials, count = sum(map(len, blocks)), blocks[0].shape[1]
    places = shares / 100 * (trials - 1)
    below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
    result = np.empty((len(shares), count))
    step = max(1, 2**17 // trials)
    for start in range(0, count, step):
        rows = np.concatenate([block[:, start : start + step] for block in blocks]).T.copy()
        rows.sort()
        low, high = rows[:, below], rows[:, above]
        result[:, start : start + step] = (low + (places - below) * (high - low)).T
    return result


def _run_block(
    multiport: Multiport,
    errors: Errors,
    theta: RealArray,
    phi: RealArray,
    beam: tuple[float, float],
    reference: float,
    component: Component,
    seed: int,
    block: int,
) -> list[Powers]:
    """The relative power of each trial at the angles, and in the beam."""
    weights, moves = errors._draw((seed, block), (_BLOCK, multiport.port_count))
    weights *= multiport.weights / reference
    directions = [Angles(theta, phi).core, Angles(*beam).core]
    if moves is None:
        powers = [_batch_powers(multiport, weights, where, component) for where in directions]
    elif isinstance(multiport, Array) and len(multiport._handle.rotations()) <= 1:
        powers = [_factor_powers(multiport, weights, moves, at, component) for at in directions]
    elif isinstance(multiport, Array):
        powers = _rebuilt_powers(multiport, weights, moves, directions, component)
    else:
        powers = [
            _moved_powers(multiport, weights, moves, where, component) for where in directions
        ]
    return [powers[0], powers[1][:, 0]]


def _batch_powers(
    multiport: Multiport,
    weights: ComplexArray,
    directions: _core.radiation.Directions,
    component: Component,
) -> Powers:
    samples = Samples.at(directions, multiport._component(component))
    powers = np.empty((len(weights), len(samples)), np.float32)
    step = max(1, _BATCH // max(len(samples), multiport.port_count))
    for start in range(0, len(weights), step):
        fields = multiport._handle.batch_field(
            directions, weights[start : start + step].T, _TOLERANCE
        )
        powers[start : start + step] = samples.powers(fields[0].T, fields[1].T)
    return powers


def _factor_powers(
    array: Array,
    weights: ComplexArray,
    moves: RealArray,
    directions: _core.radiation.Directions,
    component: Component,
) -> Powers:
    """Elements that point the same way share one pattern, so a trial is an array factor."""
    samples = Samples.at(directions, array._component(component))
    element = samples.powers(*array._handle.port(0).field(directions, _TOLERANCE))
    powers = np.zeros((len(weights), len(samples)), np.float32)
    hertz, method = np.array([array.frequency]), _core.point_sum.SumMethod.__members__["auto"]
    for trial in np.flatnonzero(weights.any(axis=1)):
        factor = _core.point_sum.array_factor(
            array.positions + moves[trial],
            weights[trial, :, None],
            hertz,
            directions,
            _TOLERANCE,
            method,
        )[:, 0]
        powers[trial] = element * (factor.real**2 + factor.imag**2)
    return powers


def _rebuilt_powers(
    array: Array,
    weights: ComplexArray,
    moves: RealArray,
    directions: list[_core.radiation.Directions],
    component: Component,
) -> list[Powers]:
    """Any other ideal array is rebuilt at the moved positions, which keeps its fast sums."""
    samples = [Samples.at(where, array._component(component)) for where in directions]
    powers = [np.zeros((len(weights), len(where)), np.float32) for where in samples]
    element = array.element._handle_at(array.frequency)
    rotations = array._handle.rotations()
    for trial in np.flatnonzero(weights.any(axis=1)):
        positions = array.positions + moves[trial]
        moved = _core.array.array(positions, array.frequency, weights[trial], element, rotations)
        for where, at, power in zip(directions, samples, powers, strict=True):
            power[trial] = at.powers(*moved.field(where, _TOLERANCE))
    return powers


def _moved_powers(
    multiport: Multiport,
    weights: ComplexArray,
    moves: RealArray,
    directions: _core.radiation.Directions,
    component: Component,
) -> Powers:
    """Any multiport: each port's field gains the phase of its displacement."""
    controls = Controls(multiport, component)
    samples = Samples.at(directions, controls.core_component)
    paths = wavenumber(multiport.frequency) * samples.vectors.T
    powers = np.empty((len(weights), len(samples)), np.float32)
    start = 0
    for pairs in controls.blocks(samples):
        part = slice(start, start := start + pairs.shape[-1])
        for trial, (driven, moved) in enumerate(zip(weights, moves, strict=True)):
            # Single precision is ample for these small angles, and its sine is vectorised.
            angles = (moved @ paths[:, part]).astype(np.float32)
            powers[trial, part] = (
                lengths(driven @ (pairs * (np.cos(angles) + 1j * np.sin(angles)))) ** 2
            )
    return powers
