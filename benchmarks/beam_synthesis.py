"""The lowest sidelobes of a 16 x 16 array against plain CVXPY, and growth with size."""

import time

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

import apertura as ap
from _timing import peak_memory_gb, print_table
from apertura import synthesis

RADIUS = 12.0
GRID_STEP = 2.0
DEFAULT_TOLERANCES = {16: 0.05, 51: 0.25, 64: 0.25}

DESIGN = """
import apertura as ap
array = ap.Array(ap.layouts.rectangular({0}, {0}, 0.5, 0.5), ap.SPEED_OF_LIGHT)
ap.synthesis.low_sidelobe(array, 20, 30, {1}, tol_db={2})
"""


def plain_cvxpy(array: ap.Array) -> tuple[NDArray[np.complex128], float]:
    """Minimise the largest field on a theta-phi grid, with a field of 1 in the beam."""
    theta, phi = np.arange(RADIUS, 90.1, GRID_STEP), np.arange(0, 360, GRID_STEP)
    fields = array.port_fields(theta[:, None], phi)[0].reshape(array.port_count, -1).T
    fields /= np.abs(fields).max()
    weights = cp.Variable(array.port_count, complex=True)
    problem = cp.Problem(cp.Minimize(cp.max(cp.abs(fields @ weights))), [cp.sum(weights) == 1])
    # With its default regularisation Clarabel ends this problem in a numerical error.
    problem.solve(
        "CLARABEL",
        static_regularization_constant=1e-6,
        tol_gap_abs=1e-5,
        tol_feas=1e-5,
        max_threads=1,
        accept_unknown=True,
    )
    return np.asarray(weights.value), 20 * np.log10(problem.value)


def optimum_db(array: ap.Array) -> float:
    """A lower bound from a linear program: by symmetry one octant has the weights, all real."""
    x, y, _ = array.positions.T
    x, y = (axis[(y > 0) & (x >= y)] for axis in (x, y))
    sine = np.sin(np.radians(np.linspace(RADIUS, 90, 157)))[:, None]
    u, v = (2 * np.pi * sine * f(np.radians(np.linspace(0, 45, 61))) for f in (np.cos, np.sin))
    rows = sum(np.cos(np.outer(u, a)) * np.cos(np.outer(v, b)) for a, b in ((x, y), (y, x))) / 2
    ones = np.ones((u.size, 1))
    limits = np.block([[rows, -ones], [-rows, -ones]])
    level, beam = np.eye(x.size + 1)[-1], [[*np.ones(x.size), 0]]
    best = linprog(level, limits, np.zeros(2 * u.size), beam, [1], bounds=(None, None))
    return float(20 * np.log10(best.fun))


def true_level_db(antenna: ap.Array) -> float:
    """By brute force, so that neither design is judged by its own grid."""
    levels = antenna.directivity_dbi(np.linspace(RADIUS, 90, 781)[:, None], np.arange(0, 360, 0.2))
    return float(levels.max() - antenna.directivity_dbi(0, 0))


def main() -> None:
    array = ap.Array(ap.layouts.rectangular(16, 16, 0.5, 0.5), ap.SPEED_OF_LIGHT)
    ap.set_thread_count(1)
    start = time.process_time()
    designed = synthesis.low_sidelobe(array, 0, 0, RADIUS)
    ours = time.process_time() - start
    level = true_level_db(designed)
    print(f"Apertura reaches {level:.3f} dB in {ours:.2f} s of processor time.")
    print(f"No weights do better than {optimum_db(array):.3f} dB.", flush=True)
    start = time.process_time()
    weights, claimed = plain_cvxpy(array)
    theirs = time.process_time() - start
    reached = true_level_db(array.with_weights(weights))
    print_table(
        [
            "16 x 16, one thread",
            "Processor seconds",
            "Speed-up",
            "Optimum on its grid (dB)",
            "True level (dB)",
        ],
        [
            ["CVXPY", theirs, 1.0, f"{claimed:.3f}", f"{reached:.3f}"],
            ["Apertura", ours, theirs / ours, "", f"{level:.3f}"],
        ],
    )


def growth() -> None:
    ap.set_thread_count(0)
    print(f"\nGrowth on {ap.thread_count()} threads, for a beam at theta = 20, phi = 30.")
    print_table(
        ["Array", "Ports", "`tol_db`", "Seconds, with start-up", "Peak memory (GB)"],
        (
            [
                f"{n} x {n}",
                n * n,
                tol_db,
                *peak_memory_gb(DESIGN.format(n, 16 * RADIUS / n, tol_db)),
            ]
            for n, tol_db in DEFAULT_TOLERANCES.items()
        ),
    )


if __name__ == "__main__":
    main()
    growth()
