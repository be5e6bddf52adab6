"""The lowest sidelobes of a 16 x 16 array against plain CVXPY, and growth with size."""

import time

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

import apertura as ap
from _timing import best_time, peak_memory_gb, print_table
from apertura import synthesis

RADIUS = 12.0
GRID_STEP = 2.0

DESIGN = """
import apertura as ap
array = ap.Array(ap.layouts.rectangular({n}, {n}, 0.5, 0.5), ap.SPEED_OF_LIGHT)
ap.synthesis.low_sidelobe(array, 20, 30, {radius})
"""


def plain_cvxpy(array: ap.Array) -> tuple[NDArray[np.complex128], float]:
    """Minimise the largest field on a theta-phi grid, with a field of 1 in the beam."""
    theta, phi = np.arange(RADIUS, 90.1, GRID_STEP), np.arange(0, 360, GRID_STEP)
    fields = array.port_fields(theta[:, None], phi)[0].reshape(array.port_count, -1).T
    fields /= np.abs(fields).max()
    weights = cp.Variable(array.port_count, complex=True)
    problem = cp.Problem(cp.Minimize(cp.max(cp.abs(fields @ weights))), [cp.sum(weights) == 1])
    problem.solve()
    return np.asarray(weights.value), 20 * np.log10(problem.value)


def true_level_db(antenna: ap.Array) -> float:
    """By brute force, so that neither design is judged by its own grid."""
    levels = antenna.directivity_dbi(np.linspace(RADIUS, 90, 781)[:, None], np.arange(0, 360, 0.2))
    return float(levels.max() - antenna.directivity_dbi(0, 0))


def main() -> None:
    array = ap.Array(ap.layouts.rectangular(16, 16, 0.5, 0.5), ap.SPEED_OF_LIGHT)
    ours = best_time(lambda: synthesis.low_sidelobe(array, 0, 0, RADIUS))
    level = true_level_db(synthesis.low_sidelobe(array, 0, 0, RADIUS))
    start = time.perf_counter()
    weights, claimed = plain_cvxpy(array)
    theirs = time.perf_counter() - start
    reached = true_level_db(array.with_weights(weights))
    print_table(
        ["16 x 16", "Seconds", "Speed-up", "Optimum on its grid (dB)", "True level (dB)"],
        [
            ["CVXPY", theirs, 1.0, f"{claimed:.3f}", f"{reached:.3f}"],
            ["Apertura", ours, theirs / ours, "", f"{level:.3f}"],
        ],
    )


def growth() -> None:
    print_table(
        ["Array", "Ports", "Seconds, with start-up", "Peak memory (GB)"],
        (
            [f"{n} x {n}", n * n, *peak_memory_gb(DESIGN.format(n=n, radius=16 * RADIUS / n))]
            for n in (16, 51, 64)
        ),
    )


if __name__ == "__main__":
    main()
    growth()
