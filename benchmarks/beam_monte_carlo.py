"""1,000 trials of a 32 x 32 array against phased-array-modeling, of which a sample is timed."""

import time
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version

import numpy as np
import phased_array
from numpy.typing import NDArray

import apertura as ap
from _timing import best_time, print_table
from apertura import hardware

TRIALS = 1000
ARRAY = ap.Array(ap.layouts.rectangular(32, 32, 0.5, 0.5), ap.SPEED_OF_LIGHT).steer(20, 0)
GRID = np.linspace(0, 90, 91)[:, None], np.linspace(0, 360, 181)[None, :]
FINE_GRID = np.linspace(0, 90, 181)[:, None], np.linspace(0, 360, 361)[None, :]
CUT = np.linspace(-90, 90, 721)[:, None], np.zeros((1, 1))

WEIGHT_ERRORS = hardware.Errors(amplitude_db=0.5, phase=5)
ALL_ERRORS = hardware.Errors(amplitude_db=0.5, phase=5, position=0.01)


def peer_trial(
    errors: hardware.Errors, theta: NDArray[np.float64], phi: NDArray[np.float64]
) -> object:
    """The peer has no Monte Carlo of its own, so a trial is one pattern with drawn errors."""
    normal = np.random.default_rng(0).standard_normal((5, ARRAY.port_count))
    factors = 10 ** (errors.amplitude_db * normal[0] / 20) * np.exp(
        1j * np.radians(errors.phase) * normal[1]
    )
    x, y, z = ARRAY.positions.T + np.multiply(errors.position, normal[2:])
    angles = np.radians(np.broadcast_arrays(theta, phi))
    heights = z if errors.position else None
    field = phased_array.array_factor_vectorized(
        *angles, x, y, ARRAY.weights * factors, 2 * np.pi, heights
    )
    return np.abs(field) ** 2


def rows() -> Iterator[list[object]]:
    for name, angles, errors in (
        ("181 x 361", FINE_GRID, WEIGHT_ERRORS),
        ("91 x 181", GRID, WEIGHT_ERRORS),
        ("91 x 181", GRID, ALL_ERRORS),
        ("cut of 721", CUT, WEIGHT_ERRORS),
    ):
        start = time.perf_counter()
        hardware.monte_carlo(ARRAY, errors, *angles, trials=TRIALS)
        ours = time.perf_counter() - start
        theirs = TRIALS * best_time(partial(peer_trial, errors, *angles))
        kinds = "amplitude, phase" + (", position" if errors.position else "")
        yield [name, kinds, ours, round(theirs), round(theirs / ours)]


if __name__ == "__main__":
    peer = f"phased-array-modeling {version('phased-array-modeling')}"
    print(f"Apertura on {ap.thread_count()} threads against {peer}.")
    print("The peer's time is 1,000 times its best single trial; ours is one whole run.")
    print_table(["Directions", "Errors", "Apertura (s)", "Peer (s)", "Speed-up"], rows())
