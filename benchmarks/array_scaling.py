"""The array factor against the machine's limit, a second thread and ten times the size."""

from collections.abc import Iterator
from functools import partial

import apertura as ap
from _machine import peak_gflops
from _timing import best_time, peak_memory_gb, print_table
from _workloads import (
    Workload,
    random_box,
    random_directions,
    random_weights,
    sphere_grid,
    standard,
)

Row = tuple[object, ...]

# Per term: 5 for the phase, 35 for its sine and cosine, and 8 per weight vector.
PHASOR_FLOPS = 40
FLOPS_PER_BEAM = 8


def direct_rates() -> Iterator[Row]:
    positions, angles = random_box(1000, (9, 9, 9)), random_directions(4000)
    ap.set_thread_count(1)
    for beams in (1, 96):
        weights = random_weights(beams, len(positions))
        call = partial(ap.array_factor, positions, weights, 3e8, *angles, method="direct")
        per_term = best_time(call) / (len(positions) * angles[0].size)
        rate = 1e-9 * (PHASOR_FLOPS + FLOPS_PER_BEAM * beams) / per_term
        yield beams, per_term * 1e9, rate, peak_gflops(), f"{rate / peak_gflops():.0%}"


def thread_gains() -> Iterator[Row]:
    large = ap.layouts.rectangular(1000, 1000, 0.5, 0.5)
    jobs = [
        Workload("300 in a cube of 200 wavelengths", random_box(300, (200, 200, 200)),
                 random_weights(300), *random_directions(300_000)),
        *(workload for workload in standard() if workload.name in "CD"),
        Workload("1000 x 1000 on 1801 x 3601", large, random_weights(10**6), *sphere_grid(0.1)),
    ]  # fmt: skip
    for job in jobs:
        # Taking turns keeps a slow spell of the machine from counting against one side.
        times = [best_time(partial(job.ours, 1e-9, threads)) for threads in (1, 2, 1, 2)]
        one, two = min(times[::2]), min(times[1::2])
        yield job.name, one * 1e3, two * 1e3, one / two


GROWTH = """
import numpy as np, apertura as ap
rng, count = np.random.default_rng(0), {count}
side = round(count**0.5)
lattice = lambda: ap.layouts.rectangular(side, side, 0.5, 0.5)
scattered = lambda: rng.uniform(-0.4, 0.4, (count, 3)) * (side, side, 0)
positions = {layout}()
weights, (theta, phi) = rng.normal(size=len(positions)), rng.uniform(0, 360, (2, 4 * count))
run = lambda: ap.array_factor(positions, weights, ap.SPEED_OF_LIGHT, theta, phi)
run()
"""


def growth() -> Iterator[Row]:
    ap.set_thread_count(0)
    _, idle = peak_memory_gb("import apertura")
    for layout in ("lattice", "scattered"):
        for count in (100_000, 1_000_000):
            source = GROWTH.format(layout=layout, count=count)
            names: dict[str, object] = {}
            exec(source, names)
            yield layout, count, best_time(names["run"]) * 1e3, (peak_memory_gb(source)[1] - idle)


def main() -> None:
    columns = ["direct sum: beams", "ns per term", "GFLOP/s", "matrix product", "share"]
    print_table(columns, direct_rates())
    print_table(["job", "one thread, ms", "two threads, ms", "gain"], thread_gains())
    print_table(["layout", "elements (4 directions each)", "ms", "GB beyond the import"], growth())


if __name__ == "__main__":
    main()
