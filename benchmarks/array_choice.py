"""How near the automatic choice of method comes to the best forced one, over a sweep of sizes."""

import contextlib
import itertools
import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np

import apertura as ap
from _timing import best_time, print_table
from _workloads import (
    Real,
    random_box,
    random_directions,
    random_shell,
    random_weights,
    sphere_grid,
)

METHODS = ("direct", "separable", "lattice", "gridded", "sphere")
SIDES = (4, 12, 32, 100, 300)
DIRECTIONS = {
    "cut of 361": (np.linspace(-90, 90, 361), np.array(30.0)),
    "3,000 random": random_directions(3000),
    "181 x 361": sphere_grid(),
}


def layouts(side: int) -> Iterator[tuple[str, Real]]:
    count = side * side
    yield "lattice", ap.layouts.rectangular(side, side, 0.5, 0.5)
    yield "steered lattice", ap.layouts.rectangular(side, side, 0.5, 0.5)
    yield "line", ap.layouts.linear(count, 0.5, "x")
    yield "plane", random_box(count, (0.7 * side, 0.7 * side, 0))
    if side <= 100:
        yield "rough plane", random_box(count, (0.7 * side, 0.7 * side, 0.1))
        yield "shell", random_shell(count, 0.15 * side)


def times(name: str, positions: Real, theta: Real, phi: Real) -> dict[str, float]:
    weights = random_weights(len(positions))
    if name == "steered lattice":
        weights = np.exp(-1j * positions @ [1.0, 2.0, 0.0])
    call = partial(ap.array_factor, positions, weights, ap.SPEED_OF_LIGHT, theta, phi)
    methods = list(METHODS)
    # Those that would take seconds, where another method takes milliseconds.
    if len(positions) * np.broadcast(theta, phi).size > 2e8:
        methods.remove("direct")
    if np.ptp(positions) > 130:
        methods.remove("sphere")
    found: dict[str, float] = {}
    # Taking turns keeps a slow spell of the machine from counting against one method.
    for _, method in itertools.product(range(7), ("auto", *methods)):
        if found.get(method, 0) <= 3 * found.get("auto", 0):
            with contextlib.suppress(ValueError):  # the method does not apply
                seconds = best_time(partial(call, method=method), 0.003)
                found[method] = min(seconds, found.get(method, np.inf))
    return found


def main() -> None:
    rows = []
    for side, (directions, angles) in itertools.product(SIDES, DIRECTIONS.items()):
        for name, positions in layouts(side):
            found = times(name, positions, *angles)
            auto = found.pop("auto")
            best = min(found, key=found.__getitem__)
            rows.append((auto / found[best], name, len(positions), directions, best, auto * 1e3))
    rows.sort(reverse=True)
    columns = ["auto / best", "layout", "elements", "directions", "best method", "auto, ms"]
    print_table(columns, rows[:6])
    print(
        f"\nThe worst 6 of {len(rows)} cases; median {statistics.median(r[0] for r in rows):.2f}."
    )


if __name__ == "__main__":
    main()
