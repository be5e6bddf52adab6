"""Large or non-convex designs by an augmented Lagrangian, which needs only operator products."""

import numpy as np
from scipy import linalg, optimize
from scipy.sparse.linalg import LinearOperator, cg

from apertura._inputs import ComplexArray, RealArray
from apertura.synthesis._controls import AnyControls, SampleOperator
from apertura.synthesis._program import (
    Coordinates,
    Iterate,
    Phases,
    Program,
    nulled_by_phases,
)
from apertura.synthesis._samples import Samples, lengths

# Up to this many unknowns, a dense Gram matrix preconditions the iteration.
MOST_DENSE_UNKNOWNS = 1300
_STEPS_PER_ROUND = 25
# Softness is the violation that doubles a typical multiplier.
_FIRST_SOFTNESS, _LAST_SOFTNESS, _HARDENING = 0.1, 0.0125, 0.5
_NEARLY_ACTIVE = 0.05
_AVERAGING = 0.6
_BOUND_STEPS = 30
_GA = 10
_SH = 0.5
_LEAST_RIDGE = 1e-3
_NULL_PENALTY = 30.0


class OperatorSolver:
    """Each round takes L-BFGS steps on the Lagrangian and then updates its multipliers."""

    def __init__(
        self, controls: AnyControls, program: Program, samples: Samples, start: ComplexArray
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
        self._prepare()
        self._gram: ComplexArray | None = None
        if controls.count <= MOST_DENSE_UNKNOWNS and program.amplitudes is None:
            self._gram = self._weighted_gram(np.full(len(samples), 1 / len(samples)))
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
        self._prepare()

    def advance(self) -> Iterate:
        program = self._program
        if program.cost:
            self._cost_unit = max(program.cost(self._unknowns), 1e-100)
        self._ridge = program.ridge(self._unknowns)
        # Samples that carry much of the load are stiffer, or their multipliers would creep.
        self._stiffness = (_SH * self._averages + 1 / self._controls.count) / self._softness
        coordinates = self._coordinates()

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
        bound = self._bound(coordinates) if self._is_convex else 0.0
        if program.cost is None:
            level = self._level
            self._rescale()
            bound *= program.is_fair(self._ridge, self._unknowns, self._level / level)
        if program.amplitudes is not None and len(program.equalities.rows):
            return Iterate(nulled_by_phases(self._unknowns, program.equalities), self._level, bound)
        return Iterate(self._unknowns, self._level, bound)

    def _prepare(self) -> None:
        tol = float(np.clip(1e-4 * self._level / np.abs(self._samples.factors).max(), 1e-11, 1e-6))
        self._operator = SampleOperator(self._controls, self._samples, tol)

    def _rescale(self) -> None:
        """Move the level, and the scale of a shaped beam, to where the active samples lie."""
        shift = float(self._multipliers @ self._violations)
        if self._is_convex:
            self._level *= max(1 + shift, 1e-3)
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
        if program.cost is None:
            pressures -= _common_shift(pressures, stiffness) * stiffness
        multipliers = np.maximum(pressures, 0)
        change = multipliers - self._multipliers
        value = multipliers @ violations - change @ (change / stiffness) / 2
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

    def _weighted_gram(self, weights: RealArray) -> ComplexArray:
        """The matrix of the sum of weights times squared ratios."""
        chosen = self._samples[weights > 0]
        scaled = Samples(
            chosen.vectors, chosen.factors * np.sqrt(weights[weights > 0]), chosen.is_lower
        )
        gram = np.zeros((self._controls.count,) * 2, complex, order="F")
        for block in self._controls.blocks(scaled):
            for rows in block:
                if rows.any():
                    gram = linalg.blas.zherk(1, rows.T, 1, gram, trans=2, overwrite_c=True)
        return np.asarray(gram + np.triu(gram, 1).conj().T)

    def _coordinates(self) -> Coordinates | Phases:
        program = self._program
        if program.amplitudes is not None:
            return Phases(program.amplitudes)
        if self._gram is None:
            return Coordinates(program.equalities, float(1 / np.linalg.norm(self._unknowns) ** 2))
        identity = np.eye(self._controls.count, dtype=complex)
        metric = self._gram / self._level**2
        if self._multipliers.any():
            share = np.where(self._samples.is_lower, 1, self._level**-2)
            curvatures = self._multipliers + (self._multipliers > 0) * self._stiffness / 2
            metric = _GA * metric + self._weighted_gram(curvatures * share)
        metric += ((self._radius_multiplier + 0.01) / program.radius**2 + self._ridge) * identity
        if program.cost:
            metric += program.cost.times(identity) / self._cost_unit
        return Coordinates(program.equalities, metric)

    def _bound(self, coordinates: Coordinates | Phases) -> float:
        """By weak duality: the least value of the Lagrangian of the squared constraints."""
        assert isinstance(coordinates, Coordinates)
        program, cost = self._program, self._program.cost
        weights = self._averages / self._level**2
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
        return float(self._level * np.sqrt(max(value, 0)))


def _common_shift(pressures: RealArray, stiffness: RealArray) -> float:
    """The s for which the positive parts of pressures - s stiffness sum to 1 (Michelot)."""
    while True:
        shift = (pressures.sum() - 1) / stiffness.sum()
        above = np.flatnonzero(pressures > shift * stiffness)
        if above.size in (0, pressures.size):
            return float(shift)
        pressures, stiffness = pressures[above], stiffness[above]
