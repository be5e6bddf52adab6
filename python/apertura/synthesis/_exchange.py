"""Solve on a few directions, check on a fine grid, add the worst directions, and repeat."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from apertura._errors import ConvergenceError, warn
from apertura._inputs import ComplexArray, as_choice, as_number
from apertura._runtime import report_progress
from apertura.radiation._multiport import Aim, Multiport
from apertura.synthesis._cone_solver import MOST_UNKNOWNS, ConeSolver
from apertura.synthesis._controls import AnyControls
from apertura.synthesis._gram import MOST_DENSE_UNKNOWNS, dense_gram, sketched_gram
from apertura.synthesis._mask import Mask
from apertura.synthesis._operator_solver import OperatorSolver
from apertura.synthesis._program import Iterate, Program, Solver, Spectrum
from apertura.synthesis._samples import Samples
from apertura.synthesis._survey import Extremes, Survey
from apertura.synthesis._threads import serial_blas

Method = Literal["auto", "cone", "operator"]

# Clarabel is the faster solver up to about this many unknowns.
_FEW_UNKNOWNS = 32
_START_DENSITY = 1.5
_MOST_ROUNDS = 60
# A local search ends when this many rounds together gain less than the tolerance.
_PATIENCE = 5


class InfeasibleMaskError(ValueError):
    """No weights meet the mask.

    `shortfall_db` is the least violation that was reached, and `best` the antenna that reaches
    it. `proven` is False where the problem is not convex, so that a solution may have been missed.
    """

    def __init__(self, shortfall_db: float, best: Multiport, proven: bool) -> None:
        super().__init__(shortfall_db, best, proven)
        self.shortfall_db, self.best, self.proven = shortfall_db, best, proven

    def __str__(self) -> str:
        verdict = "" if self.proven else " as far as a local search can tell"
        return (
            f"the mask is infeasible{verdict}: the best weights miss it by "
            f"{self.shortfall_db:.2f} dB. Relax its levels, widen the main lobe or the "
            "transition, raise max_gain_loss_db, or use a larger antenna"
        )


def decibels(ratio: float) -> float:
    return float(20 * np.log10(max(ratio, 1e-100)))


@dataclass(frozen=True)
class Outcome:
    unknowns: ComplexArray
    # The largest ratio of field to mask on the fine grid, and a lower bound on the least possible.
    excess: float
    bound: float
    has_converged: bool


class Exchange:
    """The designs that one mask allows on one antenna."""

    def __init__(
        self,
        controls: AnyControls,
        mask: Mask,
        *,
        is_convex: bool,
        method: Method,
        tol_db: float | None,
        margin_db: float = 0.0,
    ) -> None:
        if not 0 <= as_number("margin_db", margin_db) <= 100:
            raise ValueError(f"margin_db must lie between 0 and 100, got {margin_db}")
        chosen = as_choice("method", method, ("auto", "cone", "operator"))
        if chosen == "cone" and not (is_convex and controls.count <= MOST_UNKNOWNS):
            raise ValueError(
                f'method="cone" takes convex designs of up to {MOST_UNKNOWNS} unknowns, so no '
                f'phase-only or shaped ones; this has {controls.count}. Use method="auto"'
            )
        is_small = is_convex and controls.count <= _FEW_UNKNOWNS
        self._may_switch = chosen == "auto" and is_small
        self._uses_cones = chosen == "cone" or self._may_switch
        if tol_db is None:
            tol_db = 0.01 if is_small else 0.05 if controls.count <= MOST_DENSE_UNKNOWNS else 0.25
        if not 1e-3 <= as_number("tol_db", tol_db) <= 3:
            raise ValueError(f"tol_db must lie between 0.001 and 3, got {tol_db}")
        self._slack = float(10 ** (tol_db / 20))
        self._controls = controls
        self._is_convex = is_convex
        self._survey = Survey(controls.multiport, mask, controls.component, margin_db)
        density = _START_DENSITY if is_convex else 2 * _START_DENSITY
        self.samples = controls.distinct(self._survey.coarse(density))
        if self.samples.is_lower.all():
            raise ValueError(
                "no upper limit covers a direction in which the antenna radiates; use a smaller "
                "main lobe or a larger region"
            )

    @serial_blas()
    def lowest(self, program: Program, starts: Iterable[ComplexArray], enough: float) -> Outcome:
        """The least excess over the mask, or the first that is at most `enough`."""
        best = self._search(program, starts, enough)
        if self._is_convex and not best.has_converged:
            warn(
                f"the design stopped up to {decibels(best.excess / (best.bound + 1e-100)):.2f} dB "
                "above its optimum; a smaller max_gain_loss_db makes it converge faster"
            )
        return best

    @serial_blas()
    def cheapest(
        self, program: Program, starts: Iterable[ComplexArray], steering: Aim
    ) -> ComplexArray:
        """The unknowns of least cost that meet the mask."""
        assert program.cost is not None
        found = self._search(program, starts, self._slack**-3)
        if found.excess > self._slack or found.bound > 1:
            best = self._controls.result(found.unknowns, steering)
            raise InfeasibleMaskError(decibels(found.excess), best, found.bound > 1)
        # Aim a little under the mask, so that the result meets it between the samples too.
        aim = max(self._slack**-1.5, np.sqrt(found.excess))
        if aim >= 1:
            if (miss := decibels(found.excess)) > 0.01:
                warn(f"the mask is barely within reach, and is missed by {miss:.2f} dB; relax it")
            return found.unknowns

        best_unknowns, costs, bound = found.unknowns, [], 0.0
        for iterate, extremes, solver in self._rounds(program, found.unknowns, aim):
            if extremes.excess <= min(self._slack * aim, 1) and self._is_allowed(
                program, iterate.unknowns
            ):
                best_unknowns, bound = iterate.unknowns, max(bound, solver.bound())
                costs.append(program.cost(best_unknowns))
                floor = 1e-12 * np.vdot(best_unknowns, best_unknowns).real
                settled = not self._is_convex and _has_settled(costs, self._slack**2)
                if settled or costs[-1] <= self._slack**2 * bound + floor:
                    return best_unknowns
        if self._is_convex or not costs:
            warn(
                "the weights meet the mask, but the search for the best such weights did not "
                "converge; relax the mask a little, or raise tol_db"
            )
        return best_unknowns

    def _search(self, program: Program, starts: Iterable[ComplexArray], enough: float) -> Outcome:
        search = replace(program, cost=None, floor=0.5 * enough * self._is_convex)
        outcomes = []
        for start in starts:
            outcomes.append(self._descend(search, start, enough))
            if outcomes[-1].excess <= enough:
                break
        return min(outcomes, key=lambda outcome: outcome.excess)

    def _descend(self, program: Program, start: ComplexArray, enough: float) -> Outcome:
        best, least, bound = start, np.inf, 0.0
        if self._is_convex:
            least = self._survey.extremes(self._controls.antenna(start)).excess
            if least <= enough:
                return Outcome(start, least, bound, True)
        history, levels = [], []
        for iterate, extremes, solver in self._rounds(program, start):
            if extremes.excess < least and self._is_allowed(program, iterate.unknowns):
                best, least = iterate.unknowns / extremes.lowest, extremes.excess
            history.append(least)
            levels.append(iterate.level)
            is_near = least <= self._slack * iterate.level
            # The bound is costly, and lies under the level, so it waits until it could suffice.
            if is_near or len(history) in (_PATIENCE, _MOST_ROUNDS):
                bound = max(bound, solver.bound())
            if self._is_convex:
                # Inexact multipliers can hold the bound down long after the level has come to rest.
                recent = levels[-1 - _PATIENCE :]
                is_still = len(recent) > _PATIENCE and max(recent) <= self._slack**0.1 * min(recent)
                settled = is_near and is_still
            else:
                settled = _has_settled(history, self._slack)
            if settled or least <= max(enough, self._slack * bound):
                return Outcome(best, least, bound, True)
        return Outcome(best, least, bound, False)

    def _rounds(
        self, program: Program, start: ComplexArray, aim: float = 1.0
    ) -> Iterator[tuple[Iterate, Extremes, Solver]]:
        """The solver's iterates under upper limits scaled by `aim`, and how each really does."""

        def scaled(samples: Samples) -> Samples:
            return replace(samples, factors=samples.factors / np.where(samples.is_lower, 1, aim))

        solver: Solver
        if self._uses_cones:
            solver = ConeSolver(self._controls, program, scaled(self.samples), start)
        else:
            gram = self._gram if program.amplitudes is None else None
            solver = OperatorSolver(self._controls, program, scaled(self.samples), start, gram)
        for number in range(_MOST_ROUNDS):
            report_progress("optimising the weights", 1 - 0.85**number)
            try:
                iterate = solver.advance()
            except ConvergenceError:
                if not self._may_switch:
                    raise
                self._uses_cones = self._may_switch = False
                yield from self._rounds(program, start, aim)
                return
            extremes = self._survey.extremes(
                self._controls.antenna(iterate.unknowns), aim * iterate.level
            )
            yield iterate, extremes, solver
            solver.add(scaled(self._controls.distinct(extremes.beyond(aim * iterate.level))))

    @cached_property
    def _gram(self) -> ComplexArray | Spectrum:
        controls, count = self._controls, len(self.samples)
        if controls.count <= MOST_DENSE_UNKNOWNS:
            return dense_gram(controls, self.samples, np.full(count, 1 / count))
        unusual = controls.distinct(self._survey.unusual(_START_DENSITY, controls.core_component))
        return sketched_gram(controls, self.samples, unusual)

    def _is_allowed(self, program: Program, unknowns: ComplexArray) -> bool:
        return bool(np.linalg.norm(unknowns - program.shortest) <= self._slack * program.radius)


def _has_settled(values: list[float], slack: float) -> bool:
    return len(values) > _PATIENCE and values[-1] * slack >= values[-1 - _PATIENCE]
