"""A sampled pattern as an array element, against the built-in element that it was sampled from."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import apertura as ap
from _timing import best_time, print_table

FREQUENCY = ap.SPEED_OF_LIGHT
THETA, PHI = np.linspace(0, 180, 361), np.linspace(0, 360, 721)
SCATTERED = np.random.default_rng(0).uniform(0, [[180], [360]], (2, 250_000))
LATTICE = ap.layouts.rectangular(32, 32, 0.5, 0.5)
CYLINDER = ap.layouts.cylindrical(16, 8, 1.5, 0.5)


def planar(element: ap.Antenna) -> ap.Array:
    return ap.Array(LATTICE, FREQUENCY, element=element).steer(30, 40)


def conformal(element: ap.Antenna) -> ap.Array:
    return ap.Array(CYLINDER, FREQUENCY, None, element, ap.layouts.facing(CYLINDER * [1, 1, 0]))


TASKS: dict[str, Callable[[ap.Antenna], object]] = {
    "32 x 32, field on 361 x 721": lambda e: planar(e).field(THETA[:, None], PHI),
    "32 x 32, field in 250,000 scattered directions": lambda e: planar(e).field(*SCATTERED),
    "32 x 32, peak and directivity": lambda e: planar(e).peak(),
    "128 on a cylinder, field on 181 x 361": lambda e: conformal(e).field(
        THETA[::2, None], PHI[::2]
    ),
}


def rows() -> Iterator[tuple[object, ...]]:
    built_in = ap.elements.Patch(0.35, 0.4, frequency=FREQUENCY)
    sampled = built_in.sample(np.arange(0, 181, 2), np.arange(0, 360, 2))
    for name, task in TASKS.items():
        ours, theirs = (1e3 * best_time(partial(task, element)) for element in (sampled, built_in))
        yield name, ours, theirs, ours / theirs


if __name__ == "__main__":
    print_table(["task", "sampled (ms)", "built-in (ms)", "ratio"], rows())
