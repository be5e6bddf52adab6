"""Speed and memory of the metasurface solver.

Arguments choose among dense, peak, threads and growth; the default is all.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import apertura as ap
from _machine import peak_bandwidth_gbs, peak_gflops
from _metasurfaces import DUAL, FLAT, RIGHT, aperture, hologram
from _process import in_fresh_process
from _timing import best_time, print_table
from apertura import _core
from apertura.metasurface import solve, synthesize

BASES = ((74, 69), (146, 136), (218, 203))


def dense() -> None:
    """The matrix-free time includes the coarser solve of the error estimate."""
    basis = (72, 44)
    design = synthesize(
        aperture(), FLAT, 2, iterations=0, steps=20, basis=basis, modulation_basis=(50, 20), tol=1
    )
    analyse = partial(solve, design.sheet, [RIGHT], basis=basis, tol=1)
    fast, solved = best_time(analyse), analyse()
    start = time.perf_counter()
    reference = analyse(method="dense")
    slow = time.perf_counter() - start
    fields = [np.array(one.field(30, np.arange(360))) for one in (solved, reference)]
    difference = np.linalg.norm(fields[0] - fields[1]) / np.linalg.norm(fields[1])
    print_table(
        ["unknowns", "matrix-free s", "dense s", "ratio", "difference"],
        [[solved.unknowns, fast, slow, slow / fast, difference]],
    )


def problem(basis: tuple[int, int]) -> _core.metasurface.Problem:
    core = _core.metasurface
    modulation = core.BasisSize(50, 47)
    options = core.SynthesisOptions(1, 0.6, True, False, 0, 1, 0.2, 2, 0, None, modulation, 1)
    beams = [beam._to_core() for beam in DUAL]
    return core.Problem(aperture()._to_core(), beams, options, core.BasisSize(*basis))


def step_time(run: Callable[[int], object], steps: int) -> float:
    """Of one step, without what `run` does before the first."""
    return (best_time(lambda: run(steps), 0.2) - best_time(lambda: run(0), 0.1)) / steps


def cache_bytes() -> float:
    """Of the largest cache."""
    sizes = Path("/sys/devices/system/cpu/cpu0/cache").glob("index*/size")
    return max((1024.0 * int(size.read_text().strip("K\n")) for size in sizes), default=0.0)


def peak_row(
    name: str, seconds: float, operations: float, stored: float, read: float
) -> list[object]:
    """The bound is the peak that the step comes nearer to. Memory bounds no step that is cached."""
    gflops, gbs = 1e-9 * operations / seconds, 1e-9 * read / seconds
    arithmetic = gflops / peak_gflops()
    memory = gbs / peak_bandwidth_gbs() if stored > cache_bytes() else 0
    traffic = [gbs, f"{memory:.0%}" if memory else "fits the cache"]
    bound = "memory" if memory > arithmetic else "arithmetic"
    return [
        name,
        f"{1e-6 * stored:.0f}",
        1e3 * seconds,
        gflops,
        f"{arithmetic:.0%}",
        *traffic,
        bound,
    ]


def peak_rows() -> Iterator[list[object]]:
    sheet = hologram(10)._handle
    for basis in BASES:
        one = problem(basis)
        size = one.sizes()
        table, inverse, modulation = size["table"], size["inverse"], size["modulation_table"]
        unknowns = f"{size['unknowns']:,.0f} unknowns"
        grid = size["radii"] * size["angles"]
        fft = 5 * grid * np.log2(size["angles"])
        # A table entry meets 8 numbers each way, and an inverse entry is used twice on 4.
        yield peak_row(
            f"operator, {unknowns}",
            step_time(partial(one.repeat_operator, sheet), 20),
            operations=16 * (2 * table + inverse) + 4 * fft,
            stored=8 * (table + inverse) + 32 * grid,
            read=8 * (2 * table + inverse) + 32 * grid,
        )
        # One pass over the table serves both ways for two feeds, whose currents are read twice.
        yield peak_row(
            f"inversion, {unknowns}",
            step_time(partial(one.invert, one.unmodulated_currents(), 0.1), 20),
            operations=16 * (4 * table + modulation) + 10 * fft,
            stored=8 * (table + modulation) + 64 * grid,
            read=8 * (table + 2 * modulation) + 128 * grid,
        )


def peak() -> None:
    """On one thread. The bytes are those of the matrices and the fixed values on the grid."""
    print(f"\nOne thread: {peak_gflops():.1f} GFLOP/s in a matrix product,", end=" ")
    print(
        f"{peak_bandwidth_gbs():.1f} GB/s from main memory; {cache_bytes() / 2**20:.0f} MiB cache"
    )
    ap.set_thread_count(1)
    columns = ["one step of", "MB held", "ms", "GFLOP/s", "of peak", "GB/s", "of peak", "bound"]
    print_table(columns, peak_rows())
    ap.set_thread_count(0)


def thread_rows() -> Iterator[list[object]]:
    large = problem(BASES[-1])
    unknowns = f"{large.sizes()['unknowns']:,.0f} unknowns"
    jobs = {
        "analysis, radius 15 wavelengths": partial(solve, hologram(15), [(0, 0)]),
        f"40 steps of the operator, {unknowns}": partial(
            large.repeat_operator, hologram(10)._handle, 40
        ),
        f"inversion, {unknowns}": partial(large.invert, large.unmodulated_currents(), 0.1, 40),
    }
    for name, job in jobs.items():
        seconds = []
        for count in (1, 2):
            ap.set_thread_count(count)
            seconds.append(best_time(job))
        yield [name, *seconds, seconds[0] / seconds[1]]
    ap.set_thread_count(0)


def threads() -> None:
    print_table(["job", "1 thread s", "2 threads s", "ratio"], thread_rows())


def analyse_hologram(radius: float) -> int:
    return solve(hologram(radius), [(0, 0)]).unknowns


def growth() -> None:
    """The last has ten times the first one's area."""
    print("\nFor a radius a: unknowns a^2, memory and an iteration a^3, inverting the blocks a^4.")
    print_table(
        ["hologram radius, wavelengths", "unknowns", "s", "peak GB"],
        ([str(a), *in_fresh_process(partial(analyse_hologram, a))] for a in (10, 30, 31.6)),
    )


def main() -> None:
    sections = {section.__name__: section for section in (dense, peak, threads, growth)}
    for name in sys.argv[1:] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
