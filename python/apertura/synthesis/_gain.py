"""The highest gain or directivity, with or without a mask."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from apertura._errors import warn
from apertura._inputs import ComplexArray, as_number
from apertura.radiation._directions import Component
from apertura.radiation._multiport import AnyMultiport
from apertura.synthesis._controls import Controls, principal_rows
from apertura.synthesis._exchange import Exchange, Method
from apertura.synthesis._goals import (
    DEFAULT_GAIN_LOSS_DB,
    beam_program,
    beam_row,
    largest_norm,
    null_equalities,
    phase_program,
    phase_starts,
    power_cost,
    require_nulls,
    shortest_unknowns,
    unit_beam,
)
from apertura.synthesis._mask import Limit, Mask, as_mask
from apertura.synthesis._program import Coordinates, Cost, Equalities, nulled_by_phases
from apertura.synthesis._region import cone

# Diagonal loading, relative to the mean diagonal, that stands for the power matrix's rounding.
_LEAST_LOADING = 1e-13
# The peak of a scanned beam can lie a little above the field in its direction, but not this far.
_PLAUSIBLE_LIMIT_DB = 6.0


def max_gain(
    multiport: AnyMultiport,
    theta: float,
    phi: float,
    *,
    component: Component = "total",
    mask: Mask | Iterable[Limit] | None = None,
    margin_db: float = 0.0,
    nulls: ArrayLike = (),
    max_gain_loss_db: float = DEFAULT_GAIN_LOSS_DB,
    phase_only: bool = False,
    subarrays: ArrayLike | None = None,
    method: Method = "auto",
    tol_db: float | None = None,
) -> AnyMultiport:
    """The weights with the strongest field towards (theta, phi) for their incident power.

    For physical ports that is the highest realised gain. `mask` holds upper limits, relative to
    the field towards (theta, phi); if it cannot be met, `InfeasibleMaskError` is raised.
    `margin_db` lowers every limit, to leave room for hardware errors. The other arguments
    are those of `low_sidelobe`.
    """
    controls = Controls(multiport, component, subarrays)
    row, zeros = beam_row(controls, theta, phi), null_equalities(controls, nulls)
    if phase_only:
        program = phase_program(controls, zeros, Cost())
        starts = list(phase_starts(program, row))
    else:
        program = beam_program(row, zeros, max_gain_loss_db, Cost())
        starts = [program.shortest]
    if mask is not None:
        limits = [*_upper_mask(mask).limits]
        if phase_only:
            limits.append(Limit(cone(theta, phi, 0), lower_db=0))
        exchange = Exchange(
            controls,
            Mask(limits),
            is_convex=not phase_only,
            method=method,
            tol_db=tol_db,
            margin_db=margin_db,
        )
        unknowns = exchange.cheapest(program, starts, (theta, phi))
    elif phase_only:
        aligned = np.abs(controls.present) * np.exp(-1j * np.angle(row))
        unknowns = nulled_by_phases(aligned, zeros)
    else:
        unknowns = program.shortest
    return controls.result(require_nulls(unknowns, zeros), (theta, phi))


def max_directivity(
    multiport: AnyMultiport,
    theta: float,
    phi: float,
    *,
    component: Component = "total",
    mask: Mask | Iterable[Limit] | None = None,
    margin_db: float = 0.0,
    nulls: ArrayLike = (),
    regularization: float = 0.0,
    max_gain_loss_db: float | None = None,
    subarrays: ArrayLike | None = None,
    method: Method = "auto",
    tol_db: float | None = None,
) -> AnyMultiport:
    """The weights with the highest directivity towards (theta, phi).

    Closely spaced ports give super-directive weights, which radiate little and are sensitive to
    errors. Either of two arguments tames them. `regularization` is added to the diagonal of the
    power matrix, relative to its mean. `max_gain_loss_db` limits the loss from the highest gain;
    it is unlimited by default, and 20 dB under a mask. The other arguments are those of
    `max_gain`.
    """
    controls = Controls(multiport, component, subarrays)
    if (regularization := as_number("regularization", regularization)) < 0:
        raise ValueError(f"regularization must be 0 or more, got {regularization:g}")
    rows, zeros = principal_rows(controls.beam_rows(theta, phi)), null_equalities(controls, nulls)
    shortest = shortest_unknowns(unit_beam(rows[0]) + zeros)
    cost = power_cost(controls, regularization)
    if mask is None:
        norm = (
            np.inf
            if max_gain_loss_db is None
            else largest_norm(rows[0], shortest, max_gain_loss_db)
        )
        return controls.result(_most_directive(cost, rows, zeros, norm), (theta, phi))
    loss = DEFAULT_GAIN_LOSS_DB if max_gain_loss_db is None else max_gain_loss_db
    program = beam_program(rows[0], zeros, loss, cost)
    exchange = Exchange(
        controls,
        _upper_mask(mask),
        is_convex=True,
        method=method,
        tol_db=tol_db,
        margin_db=margin_db,
    )
    return controls.result(exchange.cheapest(program, [shortest], (theta, phi)), (theta, phi))


def _upper_mask(mask: Mask | Iterable[Limit]) -> Mask:
    checked = as_mask(mask)
    if checked.is_shaped:
        raise ValueError("mask has lower limits, which describe a shaped beam; use shaped_beam")
    for limit in checked.limits:
        if isinstance(limit.upper_db, float) and limit.upper_db > _PLAUSIBLE_LIMIT_DB:
            warn(
                f"upper_db = {limit.upper_db:g} lies above the beam, so it limits nothing; "
                f"for a level under the beam write {-limit.upper_db:g}"
            )
    return checked


def _most_directive(cost: Cost, rows: ComplexArray, nulls: Equalities, norm: float) -> ComplexArray:
    """Maximise |rows z|^2 / z^H (R + loading) z, with the least loading that bounds |z|."""
    assert cost.matrix is not None
    matrix = cost.matrix

    def solution(log_loading: float) -> ComplexArray:
        coordinates = Coordinates(nulls, matrix, np.exp(log_loading))
        responses = np.array([coordinates.least(row.conj()) for row in rows]).T
        # Of the two polarisations, the leading eigenvector of the 2 x 2 problem is the best mix.
        unknowns = responses @ np.linalg.eigh(rows @ responses)[1][:, -1]
        field = rows @ unknowns
        return np.asarray(unknowns / np.linalg.norm(field) * np.exp(-1j * np.angle(field[0])))

    def overshoot(log_loading: float) -> float:
        return float(np.log(np.linalg.norm(solution(log_loading)) / norm))

    least, most = np.log(_LEAST_LOADING), np.log(1e9)
    while True:
        try:
            unknowns = solution(least)
            break
        except np.linalg.LinAlgError:  # The errors of a numerical integral made it indefinite.
            least += np.log(100)
    if np.linalg.norm(unknowns) > norm:
        if overshoot(most) >= 0:
            return solution(most)
        unknowns = solution(optimize.brentq(overshoot, least, most, xtol=1e-6))
    if cost(unknowns) < 1e3 * np.exp(least) * np.vdot(unknowns, unknowns).real:
        warn(
            "the weights are so super-directive that rounding limits the result; give "
            "max_gain_loss_db or regularization"
        )
    return unknowns
