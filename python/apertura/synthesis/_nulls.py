"""Nulls in an existing beam, and weights that adapt to interference."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import ComplexArray, as_complex, as_number, require_finite
from apertura.radiation._directions import Component
from apertura.radiation._multiport import AnyMultiport
from apertura.synthesis._controls import AnyControls, Controls, beam_direction
from apertura.synthesis._exchange import Exchange, Method
from apertura.synthesis._goals import (
    DEFAULT_GAIN_LOSS_DB,
    as_direction_list,
    beam_program,
    beam_row,
    null_equalities,
    phase_program,
    phase_starts,
    require_nulls,
    shortest_unknowns,
)
from apertura.synthesis._mask import Limit, Mask
from apertura.synthesis._program import Coordinates, Cost, Equalities, nulled_by_phases
from apertura.synthesis._region import Region, cone


def place_nulls(
    multiport: AnyMultiport,
    nulls: Region | Iterable[Region | ArrayLike],
    *,
    depth_db: float = -60.0,
    component: Component = "total",
    max_gain_loss_db: float = DEFAULT_GAIN_LOSS_DB,
    phase_only: bool = False,
    subarrays: ArrayLike | None = None,
    method: Method = "auto",
    tol_db: float | None = None,
) -> AnyMultiport:
    """The least change to the present weights that gives these nulls and keeps the beam.

    A null is a (theta, phi) pair, where the field becomes 0, or a `Region`, over which it stays
    `depth_db` under the beam. The beam is where the antenna is steered, or else its peak. The
    other arguments are those of `low_sidelobe`.
    """
    controls = Controls(multiport, component, subarrays)
    wanted = list(nulls) if isinstance(nulls, Iterable) else [nulls]
    if not wanted:
        raise ValueError("nulls is empty; give (theta, phi) pairs or regions")
    depth_db = -abs(as_number("depth_db", depth_db))
    limits = [Limit(null, upper_db=depth_db) for null in wanted if isinstance(null, Region)]
    points: list[Any] = [null for null in wanted if not isinstance(null, Region)]
    zeros = null_equalities(controls, points)
    beam = beam_direction(multiport, component)
    pair = controls.beam_rows(*beam)
    field = pair @ controls.present
    if np.linalg.norm(field) <= 1e-6 * np.linalg.norm(pair) * np.linalg.norm(controls.present):
        raise ValueError(
            f"the present weights give no {component} field towards theta {beam[0]:g}, phi "
            f"{beam[1]:g}; steer the antenna first, or pass the nulls to difference_beam"
        )
    row = field.conj() @ pair / np.linalg.norm(field)
    present = controls.present / np.linalg.norm(field)
    cost, steering = Cost(centre=present), multiport._handle.steering
    if phase_only:
        program = phase_program(controls, zeros, cost)
        unknowns = nulled_by_phases(present, zeros)
        starts = [unknowns, *phase_starts(program, row, np.angle(present))]
    else:
        program = beam_program(row, zeros, max_gain_loss_db, cost)
        unknowns = Coordinates(program.equalities).least(present)
        starts = [program.shortest]
    if limits:
        mask = Mask([*limits, Limit(cone(*beam, 0), lower_db=0)] if phase_only else limits)
        exchange = Exchange(controls, mask, is_convex=not phase_only, method=method, tol_db=tol_db)
        unknowns = exchange.cheapest(program, starts, steering)
    return controls.result(require_nulls(unknowns, zeros), steering)


def lcmv(
    multiport: AnyMultiport,
    directions: ArrayLike,
    responses: ArrayLike,
    *,
    interferers: ArrayLike = (),
    covariance: ArrayLike | None = None,
    loading: float = 0.0,
    component: Component = "total",
    subarrays: ArrayLike | None = None,
) -> AnyMultiport:
    """The least output power with given fields in given directions (linearly constrained).

    The output is the sum of weight times port signal, with no conjugate, so that the receiving
    pattern is the transmitting one.

    Args:
        directions: (theta, phi) pairs. The first is taken as the beam.
        responses: The complex field in each, up to a common factor. 0 is a null.
        interferers: (theta, phi, level_db) triples. The level is over the noise, at a port of
            average gain in that direction.
        covariance: E[x x^H] of the port signals x, in place of noise of power 1 at each port.
        loading: Added to the diagonal, relative to its mean.
    """
    controls = Controls(multiport, component, subarrays)
    angles = as_direction_list("directions", directions)
    fields = np.atleast_1d(require_finite("responses", as_complex("responses", responses)))
    if fields.shape != (len(angles),) or not fields.any():
        raise ValueError(
            f"responses must hold one value for each of the {len(angles)} directions, not all of "
            f"them 0; got {responses!r}"
        )
    rows = np.array([beam_row(controls, *direction) for direction in angles[fields != 0]])
    equalities = Equalities.of(rows, fields[fields != 0])
    equalities += null_equalities(controls, angles[fields == 0])
    shortest_unknowns(equalities)
    if (loading := as_number("loading", loading)) < 0:
        raise ValueError(f"loading must be 0 or more, got {loading:g}")
    matrix = _output_power(controls, interferers, covariance)
    try:
        coordinates = Coordinates(equalities, matrix, loading * matrix.diagonal().real.mean())
    except np.linalg.LinAlgError:
        raise ValueError(
            "covariance is not positive definite; check it, or add some loading"
        ) from None
    unknowns = coordinates.least(np.zeros(controls.count, complex))
    theta, phi = angles[np.flatnonzero(fields)[0]]
    return controls.result(unknowns, (theta, phi))


def mvdr(
    multiport: AnyMultiport,
    theta: float,
    phi: float,
    *,
    interferers: ArrayLike = (),
    covariance: ArrayLike | None = None,
    loading: float = 0.0,
    component: Component = "total",
    subarrays: ArrayLike | None = None,
) -> AnyMultiport:
    """The highest ratio of signal to interference and noise: `lcmv` with one direction."""
    return lcmv(
        multiport,
        [(as_number("theta", theta), as_number("phi", phi))],
        [1],
        interferers=interferers,
        covariance=covariance,
        loading=loading,
        component=component,
        subarrays=subarrays,
    )


def _output_power(
    controls: AnyControls, interferers: ArrayLike, covariance: ArrayLike | None
) -> ComplexArray:
    """The Hermitian form in the unknowns. Interference in the total field is unpolarised."""
    ports = controls.multiport.port_count
    _core.runtime.require_memory(80.0 * ports**2, f"the covariance of {ports} ports")
    if covariance is None:
        matrix = np.eye(controls.count, dtype=complex)
    else:
        given = require_finite("covariance", as_complex("covariance", covariance))
        if given.shape != (ports, ports):
            raise ValueError(f"covariance must have shape ({ports}, {ports}), got {given.shape}")
        if np.abs(given - given.conj().T).max() > 1e-6 * np.abs(given).max():
            raise ValueError("covariance must be Hermitian: E[x x^H] of the port signals x")
        matrix = controls.restrict(given.conj())
    for theta, phi, level_db in as_direction_list(
        "interferers", interferers, "theta, phi, level_db"
    ):
        if level_db > 120:
            raise ValueError(f"an interferer's level_db must be at most 120, got {level_db:g}")
        rows = controls.rows_at(theta, phi)
        if rows.any():
            matrix += (
                10 ** (level_db / 10)
                * controls.count
                / np.vdot(rows, rows).real
                * (rows.conj().T @ rows)
            )
    return matrix
