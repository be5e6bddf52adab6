"""Large or non-convex designs by an augmented Lagrangian, which needs only operator products."""

import numpy as np
from scipy import optimize
from scipy.sparse.linalg import LinearOperator, cg

from apertura._inputs import ComplexArray, RealArray
from apertura.synthesis._controls import AnyControls, JoinedOperator, Labels, SampleOperator
from apertura.synthesis._gram import dense_gram, with_stiffest
from apertura.synthesis._program import (
    Coordinates,
    Iterate,
    Phases,
    Program,
    Spectrum,
    nulled_by_phases,
)
from apertura.synthesis._samples import Samples, field_tolerance, lengths

_STEPS_PER_ROUND = 25
# Softness is the violation that doubles a typical multiplier.
_FIRST_SOFTNESS, _LAST_SOFTNESS, _HARDENING = 0.1, 0.0125, 0.5
# Added samples that carry no load and lie this far under the level are dropped again.
_NEARLY_ACTIVE = 0.05
# The share of the averaged multipliers that each round keeps.
_AVERAGING = 0.6
# The weight in the preconditioner of all samples together, which a step may make active.
_BACKGROUND = 10.0
# Conjugate-gradient steps for the dual bound, and a multiplier that keeps its system definite.
_BOUND_STEPS, _LEAST_RIDGE = 50, 1e-3
# Phases cannot be confined to the nulls, so they are drawn there by a penalty.
_NULL_PENALTY = 30.0


class OperatorSolver:
    """Each round takes L-BFGS steps on the Lagrangian and then updates its multipliers.

    Without a cost, the level is eliminated: it is whatever makes the multipliers sum to 1.
    `gram` is the samples' mean squared ratio as a form; phase-only programs have none.
    """

    # Of the latest evaluation of the Lagrangian.
    _violations: RealArray
    _updated: tuple[RealArray, float]

    def __init__(
        self,
        controls: AnyControls,
        program: Program,
        samples: Samples,
        start: ComplexArray,
        gram: ComplexArray | Spectrum | None,
    ) -> None:
        self._controls = controls
        self._program = program
        self._samples = samples
        self._permanent = len(samples)
        self._is_convex = not samples.is_lower.any()
        self._multipliers = np.zeros(len(samples))
        self._radius_multiplier = 0.0
        # Averaging over rounds removes the noise of inexact steps, and so tightens the bound.
        self._averages = self._multipliers
        self._softness = _FIRST_SOFTNESS
        self._unknowns = start
        self._level = 1.0
        self._cost_unit = 1.0
        self._ridge = 0.0
        self._fixed = SampleOperator(controls, samples, self._tolerance())
        self._operator: SampleOperator | JoinedOperator = self._fixed
        self._gram = gram
        if program.cost is None:
            self._level = float(lengths(self._operator.apply(start))[~samples.is_lower].max())

    def add(self, samples: Samples) -> None:
        kept = (self._averages > 0) | (self._violations > -_NEARLY_ACTIVE)
        kept[: self._permanent] = True
        self._samples = Samples.joined([self._samples[kept], samples])
        self._multipliers, self._averages = (
            np.concatenate([values[kept], np.zeros(len(samples))])
            for values in (self._multipliers, self._averages)
        )
        if (tol := self._tolerance()) < self._fixed.tol / 10:
            self._fixed = SampleOperator(self._controls, self._samples[: self._permanent], tol)
        self._operator = self._fixed
        if len(added := self._samples[self._permanent :]):
            self._operator = JoinedOperator(self._fixed, SampleOperator(self._controls, added, tol))

    def advance(self) -> Iterate:
        program = self._program
        if program.cost:
            self._cost_unit = max(program.cost(self._unknowns), 1e-100)
        self._ridge = program.ridge(self._unknowns)
        # Samples that carry much of the load are stiffer, or their multipliers would creep.
        self._stiffness = (self._averages / 2 + 1 / self._controls.count) / self._softness
        self._loaded = np.flatnonzero(self._multipliers)
        self._space = coordinates = self._coordinates()

        def objective(x: RealArray) -> tuple[float, RealArray]:
            value, gradient = self._lagrangian(coordinates.unknowns(x))
            return value, coordinates.gradient(gradient)

        found = optimize.minimize(
            objective,
            coordinates.of(self._unknowns),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": _STEPS_PER_ROUND, "ftol": 1e-12, "gtol": 1e-9},
        )
        self._unknowns = coordinates.unknowns(found.x)
        self._lagrangian(self._unknowns)
        self._multipliers, self._radius_multiplier = self._updated
        memory = _AVERAGING if self._softness == _LAST_SOFTNESS else 0
        self._averages = memory * self._averages + (1 - memory) * self._multipliers
        self._softness = max(_HARDENING * self._softness, _LAST_SOFTNESS)
        self._last_level = self._level
        if program.cost is None:
            self._rescale()
        if program.amplitudes is not None and len(program.equalities.rows):
            return Iterate(nulled_by_phases(self._unknowns, program.equalities), self._level)
        return Iterate(self._unknowns, self._level)

    def _tolerance(self) -> float:
        return field_tolerance(self._level / np.abs(self._samples.factors).max())

    def _rescale(self) -> None:
        """Move the level, and the scale of a shaped beam, to where the active samples lie."""
        shift = float(self._multipliers @ self._violations)
        if self._is_convex:
            if self._multipliers.sum() < 0.999:
                shift = self._program.floor / self._level - 1
            shift = max(shift, self._program.floor / self._level - 1, -0.999)
            self._level *= 1 + shift
        else:
            shift = float(np.clip(shift, -0.9, 0.5))
            self._unknowns = self._unknowns / (1 - shift)
            self._level *= (1 + shift) / (1 - shift)
        self._violations = self._violations - shift

    def _lagrangian(self, unknowns: ComplexArray) -> tuple[float, ComplexArray]:
        program = self._program
        pairs = self._operator.apply(unknowns)
        ratios = lengths(pairs)
        slopes = np.where(self._samples.is_lower, -1, 1 / self._level)
        self._violations = violations = slopes * ratios - np.sign(slopes)
        stiffness = self._stiffness
        pressures = self._multipliers + stiffness * violations
        shift = 0.0
        if program.cost is None:
            shift = _common_shift(pressures, stiffness, self._loaded)
            shift = max(shift, program.floor / self._level - 1)
            pressures -= shift * stiffness
        multipliers = np.maximum(pressures, 0)
        change = multipliers - self._multipliers
        value = shift + multipliers @ (violations - shift) - change @ (change / stiffness) / 2
        gradient = self._operator.adjoint(pairs * (multipliers * slopes / (ratios + 1e-100)))

        offset = unknowns - program.shortest
        distance = float(np.linalg.norm(offset)) + 1e-100
        firmness = 0.1 / self._softness
        pressure = max(self._radius_multiplier + firmness * (distance / program.radius - 1), 0)
        value += (pressure**2 - self._radius_multiplier**2) / (2 * firmness)
        gradient += pressure / (distance * program.radius) * offset
        self._updated = multipliers, pressure
        value += self._ridge * np.vdot(unknowns, unknowns).real / 2
        gradient += self._ridge * unknowns

        if program.cost:
            offset = unknowns - program.cost.centre
            pull = program.cost.times(offset) / self._cost_unit
            value += np.vdot(offset, pull).real / 2
            gradient += pull
        if program.amplitudes is not None:
            rows = program.equalities.rows
            weight = _NULL_PENALTY * (np.abs(self._samples.factors[0]).mean() / self._level) ** 2
            residual = (rows @ unknowns).real
            value += weight * (residual @ residual) / 2
            gradient += weight * (residual @ rows).conj()
        return float(value), gradient

    def _coordinates(self) -> Coordinates | Phases:
        program, gram, count = self._program, self._gram, self._controls.count
        if gram is None:
            assert program.amplitudes is not None
            return Phases(program.amplitudes)
        background = (_BACKGROUND if self._loaded.size else 1) / self._level**2
        diagonal = (self._radius_multiplier + 0.01) / program.radius**2 + self._ridge
        curvatures = self._multipliers + (self._multipliers > 0) * self._stiffness / 2
        curvatures *= np.where(self._samples.is_lower, 1, self._level**-2)
        if isinstance(gram, Spectrum):
            diagonal += (program.cost is not None) / self._cost_unit
            rest, values = background * gram.rest + diagonal, background * gram.values + diagonal
            spectrum = Spectrum(rest, gram.basis, values)
            stiffest = with_stiffest(spectrum, self._controls, self._samples, curvatures)
            return Coordinates(program.equalities, stiffest)
        metric = background * gram + dense_gram(self._controls, self._samples, curvatures)
        metric[np.diag_indices(count)] += diagonal
        if program.cost:
            metric += program.cost.dense(count) / self._cost_unit
        return Coordinates(program.equalities, metric)

    def bound(self) -> float:
        """By weak duality: the least value of the Lagrangian of the squared constraints."""
        program, cost, coordinates = self._program, self._program.cost, self._space
        level = self._last_level
        is_fair = program.is_fair(self._ridge, self._unknowns, self._level / level)
        if isinstance(coordinates, Phases) or not (self._is_convex and is_fair):
            return 0.0
        weights = self._averages / level**2
        limit = max(self._radius_multiplier, 0 if self._ridge else _LEAST_RIDGE) / program.radius**2
        ridge = limit + self._ridge

        def hessian(step: ComplexArray) -> ComplexArray:
            product = self._operator.adjoint(weights * self._operator.apply(step)) + ridge * step
            return product + cost.times(step) / self._cost_unit if cost else product

        pull = ridge * program.shortest
        if cost:
            pull = pull + cost.times(cost.centre + 0 * pull) / self._cost_unit
        slope = coordinates.gradient(hessian(self._unknowns) - pull)
        operator = LinearOperator(
            (slope.size, slope.size),
            lambda x: coordinates.gradient(hessian(coordinates.step(x))),
            dtype=float,
        )
        best = self._unknowns - coordinates.step(
            cg(operator, slope, rtol=1e-2, maxiter=_BOUND_STEPS)[0]
        )
        value = weights @ lengths(self._operator.apply(best)) ** 2
        distance, present = (np.linalg.norm(z - program.shortest) for z in (best, self._unknowns))
        value += limit * (distance**2 - program.radius**2) + self._ridge * (
            distance**2 - present**2
        )
        if cost:
            return float(cost(best) + (value - self._averages.sum()) * self._cost_unit)
        return float(level * np.sqrt(np.maximum(value, 0)))


def _common_shift(pressures: RealArray, stiffness: RealArray, likely: Labels) -> float:
    """The s for which the positive parts of pressures - s stiffness sum to 1 (Michelot).

    Any subset gives a value below s, so the `likely` ones rule out most others at once.
    """
    chosen = likely if likely.size else np.arange(pressures.size)
    shift = (pressures[chosen].sum() - 1) / stiffness[chosen].sum()
    size = -1
    while (above := np.flatnonzero(pressures > shift * stiffness)).size not in (0, size):
        pressures, stiffness, size = pressures[above], stiffness[above], above.size
        shift = (pressures.sum() - 1) / stiffness.sum()
    return float(shift)
