"""Small convex designs as second-order cone programs, solved by Clarabel."""

import threading
from typing import Any

import numpy as np
from scipy import sparse

from apertura import _core
from apertura._errors import ConvergenceError
from apertura._inputs import ComplexArray, RealArray
from apertura._waiting import interruptibly
from apertura.synthesis._controls import AnyControls, principal_rows
from apertura.synthesis._program import Coordinates, Iterate, Program, as_pairs_of_reals
from apertura.synthesis._samples import Samples, lengths

# Clarabel cannot be stopped within an iteration, whose time grows as the cube of this.
MOST_UNKNOWNS = 256
# The level falls by at most this factor in a round, which keeps the cones off their apex.
_STEEPEST_FALL = 0.01


class ConeSolver:
    def __init__(
        self, controls: AnyControls, program: Program, samples: Samples, start: ComplexArray
    ) -> None:
        self._controls = controls
        self._program = program
        self._unknowns = start
        self._bound = 0.0
        self._pairs = np.zeros((2, controls.count, 0), complex)
        self.add(samples)
        self._level = 1.0 if program.cost else float(lengths(start @ self._pairs).max()) + 1e-9

    def add(self, samples: Samples) -> None:
        entries = 4.0 * self._controls.count * (self._pairs.shape[-1] + len(samples))
        _core.runtime.require_memory(200 * entries, 'this cone program (try method="operator")')
        if len(samples):
            pairs = principal_rows(self._controls.pairs(samples))
            self._pairs = np.concatenate([self._pairs, pairs], axis=-1)

    def advance(self) -> Iterate:
        """The variables are the free coordinates, then the level or the root of the cost."""
        program, cost = self._program, self._program.cost
        identity = np.eye(self._controls.count, dtype=complex)
        pairs = self._pairs.transpose(2, 0, 1) / self._level
        ridge = program.ridge(self._unknowns)
        rows = pairs.reshape(-1, len(identity))
        metric = np.asarray((ridge + program.radius**-2) * identity, dtype=np.complex128)
        metric += rows.conj().T @ rows / len(pairs)
        if cost:
            unit = max(cost(self._unknowns), 1e-100)
            metric += cost.dense(len(identity)) / unit
        affine = Coordinates(program.equalities, metric).affine_map()

        def offset_from(centre: ComplexArray | float) -> ComplexArray:
            return np.column_stack([affine[:, :-1], affine[:, -1] - centre])

        is_wide = pairs[:, 1].any(axis=-1)
        groups = [
            _cones(pairs[~is_wide, :1] @ affine, is_variable=cost is None),
            _cones(pairs[is_wide] @ affine, is_variable=cost is None),
            _cones(offset_from(program.shortest)[None] / program.radius, is_variable=False),
        ]
        if cost:
            values, vectors = np.linalg.eigh(cost.dense(len(identity)) / unit)
            root = np.sqrt(np.maximum(values, 0))[:, None] * vectors.conj().T
            groups.append(_cones((root @ offset_from(cost.centre))[None], is_variable=True))
        floor = max(_STEEPEST_FALL, program.floor / self._level)
        x = _minimise_last(groups, ridge * (affine.conj().T @ affine).real, floor)
        self._unknowns, least = affine @ np.append(x[:-1], 1), float(x[-1])
        is_optimal = least > 1.01 * floor and program.is_fair(ridge, self._unknowns, least)
        if cost is None:
            self._level *= least
        self._bound = is_optimal * (least**2 * unit if cost else self._level)
        return Iterate(self._unknowns, self._level)

    def bound(self) -> float:
        return self._bound


def _cones(maps: ComplexArray, *, is_variable: bool) -> RealArray:
    """|map (x, 1)| <= the last variable, or <= 1, as rows over (x, last variable, 1)."""
    count, width, columns = maps.shape
    rows = np.zeros((count, 1 + 2 * width, columns + 1))
    rows[:, 0, -2 if is_variable else -1] = 1
    parts = as_pairs_of_reals(maps.transpose(0, 2, 1)).transpose(0, 2, 1)
    rows[:, 1:, :-2] = parts[..., :-1]
    rows[:, 1:, -1] = parts[..., -1]
    return rows


def _minimise_last(groups: list[RealArray], quadratic: RealArray, floor: float) -> RealArray:
    """Minimise the last variable plus (x, 1) quadratic (x, 1) / 2 within the cones."""
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.direct_solve_method = "faer"
    settings.equilibrate_enable = False  # The coordinates are whitened already.
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6
    count = len(quadratic)
    above_floor = np.append(np.zeros(count - 1), [1, -floor])
    rows = np.vstack([above_floor, *(group.reshape(-1, count + 1) for group in groups)])
    cones = [clarabel.SecondOrderConeT(len(cone)) for group in groups for cone in group]
    stop = threading.Event()

    def solve() -> Any:
        solver = clarabel.DefaultSolver(
            sparse.csc_matrix(np.pad(np.triu(quadratic[:-1, :-1]), (0, 1))),
            np.append(quadratic[:-1, -1], 1),
            sparse.csc_matrix(-rows[:, :-1]),
            rows[:, -1],
            [clarabel.NonnegativeConeT(1), *cones],
            settings,
        )
        solver.set_termination_callback(lambda _: stop.is_set())
        return solver.solve()

    try:
        solution = interruptibly(solve)
    finally:
        stop.set()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise ConvergenceError(f'Clarabel ended with "{solution.status}"; try method="auto"')
    return np.array(solution.x)
