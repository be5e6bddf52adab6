"""Time and memory of the pattern figures, from a first call on a new antenna."""

import time
from collections.abc import Callable, Iterator

import numpy as np

import apertura as ap
from _timing import peak_memory_gb, print_table

FREQUENCY = ap.SPEED_OF_LIGHT

LARGEST = """
import numpy as np, apertura as ap
weights = np.random.default_rng(0).normal(size=(10**6, 2)) @ [1, 1j]
ap.Array(ap.layouts.rectangular(1000, 1000, 0.5, 0.5), ap.SPEED_OF_LIGHT, weights).peak()
"""


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def rows() -> Iterator[list[object]]:
    layouts = {
        "64 x 64 lattice": ap.layouts.rectangular(64, 64, 0.5, 0.5),
        "2,000 on a sphere of radius 8": ap.layouts.spherical(2000, 8),
        "Line of 10,000": ap.layouts.linear(10_000, 0.5, "x"),
        "1000 x 1000 lattice": ap.layouts.rectangular(1000, 1000, 0.5, 0.5),
    }
    for name, positions in layouts.items():
        array = ap.Array(positions, FREQUENCY).steer(30.5, 20)
        figures = (array.peak, array.principal_cuts, array.highest_sidelobe)
        times = [seconds(figure) for figure in figures]
        on_grid = array.directivity_dbi(np.arange(181)[:, None], np.arange(360)).max()
        yield [name, *times, float(array.peak().directivity_dbi - on_grid)]


def main() -> None:
    columns = ["Peak (s)", "Principal cuts (s)", "Sidelobe (s)", "Missed by a 1 degree grid (dB)"]
    print_table(["Array", *columns], rows())
    duration, memory = peak_memory_gb(LARGEST)
    print(f"\nPeak of a 1000 x 1000 lattice with random weights: {duration:.1f} s, {memory:.2f} GB")


if __name__ == "__main__":
    main()
