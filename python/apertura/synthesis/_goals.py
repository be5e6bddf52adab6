"""From a user's beam, nulls and limits to the terms of a program."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._errors import ConvergenceError
from apertura._inputs import ComplexArray, RealArray, as_positive, as_real, require_finite
from apertura.synthesis._controls import AnyControls, principal_rows
from apertura.synthesis._program import Coordinates, Cost, Equalities, Program, nulled_by_phases
from apertura.synthesis._region import Region
from apertura.synthesis._samples import Samples
from apertura.synthesis._shape import Shape
from apertura.synthesis._vectors import as_directions, tangents, unit_vectors

DEFAULT_GAIN_LOSS_DB = 20.0

_PHASE_STARTS = 3


def as_direction_list(name: str, value: ArrayLike, columns: str = "theta, phi") -> RealArray:
    width = columns.count(",") + 1
    table = require_finite(name, as_real(name, value))
    if table.size and (table.ndim > 2 or table.shape[-1:] != (width,)):
        raise ValueError(f"{name} must be a list of ({columns}), got {value!r}")
    return table.reshape(-1, width)


def null_equalities(controls: AnyControls, nulls: ArrayLike) -> Equalities:
    """A null of the total field takes two rows where the ports differ in polarisation."""
    if isinstance(nulls, Region) or (
        isinstance(nulls, list | tuple) and any(isinstance(null, Region) for null in nulls)
    ):
        raise ValueError(
            "nulls must be (theta, phi) pairs here; a Region goes in a mask, or to place_nulls"
        )
    rows = [
        row
        for theta, phi in as_direction_list("nulls", nulls)
        for row in principal_rows(controls.rows_at(theta, phi))
        if row.any()
    ]
    return Equalities.of(np.reshape(np.array(rows, complex), (-1, controls.count)), 0)


def beam_row(controls: AnyControls, theta: float, phi: float) -> ComplexArray:
    """The map to the beam's field; for the total field, in the polarisation of most gain."""
    return np.asarray(principal_rows(controls.beam_rows(theta, phi))[0])


def slope_rows(controls: AnyControls, theta: float, phi: float) -> ComplexArray:
    """The derivatives of `beam_row` per radian along theta_hat and phi_hat."""
    pair = controls.beam_rows(theta, phi)
    polarization = pair.conj() @ principal_rows(pair)[0]
    polarization /= np.linalg.norm(polarization)
    step = 1e-3 / Shape(controls.multiport).polar_degree
    beam, across = unit_vectors(theta, phi), unit_vectors([theta + 90, 90], [phi, phi + 90])
    vectors = np.cos(step) * beam + np.sin(step) * np.concatenate([across, -across])
    samples = Samples.at(as_directions(vectors), controls.core_component)
    if controls.core_component.name in ("total", "theta", "phi"):
        fields = controls.fields(vectors)
        if controls.multiport._handle.is_polarized():
            # The unit vectors turn quickly near a pole, so refer all four to those of the beam.
            turn = tangents(vectors) @ across.T
            fields = np.einsum("imo,inm->onm", turn, fields)
        pairs = samples.pairs(*fields)
    else:
        pairs = controls.pairs(samples)
    rows = np.einsum("p,pnm->mn", polarization, pairs)
    return np.asarray((rows[:2] - rows[2:]) / (2 * step))


def shortest_unknowns(equalities: Equalities) -> ComplexArray:
    """The unknowns of least power that meet the equalities."""
    unknowns = Coordinates(equalities).least(np.zeros(equalities.rows.shape[1], complex))
    sizes = np.linalg.norm(equalities.rows, axis=1)
    misses = ((equalities.rows @ unknowns).real - equalities.values) / sizes
    if np.linalg.norm(misses) > 1e-7 * np.linalg.norm(equalities.values / sizes):
        raise ValueError(
            f"the constraints contradict one another: {len(unknowns)} weights cannot give this "
            "beam and these nulls. Ask for fewer nulls, and keep them off the beam, its mirror "
            "image and its grating lobes"
        )
    return unknowns


def unit_beam(row: ComplexArray) -> Equalities:
    return Equalities.of(row[None], 1)


def largest_norm(row: ComplexArray, shortest: ComplexArray, max_gain_loss_db: float) -> float:
    """The length of unknowns that give a unit beam with this loss from the highest gain."""
    loss = min(as_positive("max_gain_loss_db", max_gain_loss_db), 120)
    least = 1 / float(np.linalg.norm(row))
    needed = 20 * np.log10(np.linalg.norm(shortest) / least)
    if needed >= loss:
        raise ValueError(
            f"the constraints alone cost {needed:.1f} dB of gain, more than max_gain_loss_db = "
            f"{loss:g}; raise that, or move the nulls away from the beam"
        )
    return float(least * 10 ** (loss / 20))


def beam_program(
    row: ComplexArray, others: Equalities, max_gain_loss_db: float, cost: Cost | None = None
) -> Program:
    """The convex program for a beam whose field is 1."""
    equalities = unit_beam(row) + others
    shortest = shortest_unknowns(equalities)
    norm = largest_norm(row, shortest, max_gain_loss_db)
    return Program(equalities, shortest, np.sqrt(norm**2 - np.vdot(shortest, shortest).real), cost)


def phase_program(controls: AnyControls, nulls: Equalities, cost: Cost | None = None) -> Program:
    return Program(nulls, np.zeros(controls.count, complex), np.inf, cost, np.abs(controls.present))


def phase_starts(
    program: Program, row: ComplexArray, phases: RealArray | None = None
) -> Iterator[ComplexArray]:
    """A co-phased beam is a saddle point of most masks, so each start leaves it at random."""
    assert program.amplitudes is not None
    generator = np.random.default_rng(0)
    aligned = -np.angle(row) if phases is None else phases
    for attempt in range(_PHASE_STARTS):
        noise = (0.1 + 0.2 * attempt) * generator.standard_normal(len(row))
        start = nulled_by_phases(
            program.amplitudes * np.exp(1j * (aligned + noise)), program.equalities
        )
        yield start / (row @ start)


def power_cost(controls: AnyControls, regularization: float = 0.0) -> Cost:
    """Radiated power, plus `regularization` times that of the ports driven one at a time."""
    ports = controls.multiport.port_count
    _core.runtime.require_memory(80.0 * ports**2, f"the power matrix of {ports} ports")
    matrix = controls.restrict(controls.multiport.power_matrix())
    matrix = matrix / matrix.diagonal().real.mean()
    matrix[np.diag_indices(len(matrix))] += regularization
    return Cost(matrix)


def require_nulls(unknowns: ComplexArray, nulls: Equalities) -> ComplexArray:
    """Phases alone cannot always reach a null."""
    sizes = np.linalg.norm(nulls.rows, axis=1) * np.linalg.norm(unknowns)
    depth = (np.abs(nulls.rows @ unknowns) / sizes).max(initial=0)
    if depth > 1e-7:
        raise ConvergenceError(
            f"phases alone bring the nulls only {-20 * np.log10(depth):.0f} dB under a full beam; "
            "ask for fewer nulls, or drop phase_only"
        )
    return unknowns
