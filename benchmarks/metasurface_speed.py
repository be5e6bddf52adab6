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
from _timing import best_time, peak_memory_gb, print_table
from apertura import _core
from apertura.metasurface import solve, synthesize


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


def peak_rows() -> Iterator[list[object]]:
    sheet = hologram(10)._handle
    for basis in ((74, 69), (146, 136)):
        one = problem(basis)
        size = one.sizes()
        grid = size["radii"] * size["angles"]
        fft = 5 * grid * np.log2(size["angles"])
        # A table entry meets 8 numbers, and an inverse entry is used twice on 4.
        operator = 2 * size["table"] + size["inverse"]
        tables = size["inversion_tables"]
        for name, seconds, entries, rest in (
            ("operator", step_time(partial(one.repeat_operator, sheet), 20), operator, 4 * fft),
            (
                "inversion",
                step_time(partial(one.invert, one.unmodulated_currents(), 0.1), 12),
                tables,
                10 * fft,
            ),
        ):
            gflops, gbs = 1e-9 * (16 * entries + rest) / seconds, 8e-9 * entries / seconds
            shares = f"{gflops / peak_gflops():.0%}", f"{gbs / peak_bandwidth_gbs():.0%}"
            yield [name, int(size["unknowns"]), 1e3 * seconds, gflops, shares[0], gbs, shares[1]]


def peak() -> None:
    """On one thread. The bytes are those of the stored matrices alone."""
    ap.set_thread_count(1)
    columns = ["one step of", "unknowns", "ms", "GFLOP/s", "of peak", "GB/s", "of peak"]
    print_table(columns, peak_rows())
    ap.set_thread_count(0)


def thread_rows() -> Iterator[list[object]]:
    large = problem((146, 136))
    jobs = {
        "analysis, radius 15 wavelengths": partial(solve, hologram(15), [(0, 0)]),
        "inversion, basis (146, 136)": partial(large.invert, large.unmodulated_currents(), 0.1, 12),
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


def growth_rows() -> Iterator[list[object]]:
    """Each in a new process, whose start counts. The last has ten times the first one's area."""
    for radius in (10, 30, 31.6):
        source = (
            f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
            "from _metasurfaces import ap, hologram\n"
            f"solved = ap.metasurface.solve(hologram({radius}), [(0, 0)])\n"
            "print(solved, solved.unknowns, 'unknowns', file=sys.stderr)"
        )
        yield [str(radius), *peak_memory_gb(source)]


def growth() -> None:
    print_table(["hologram radius, wavelengths", "s", "peak GB"], growth_rows())


def main() -> None:
    sections = {section.__name__: section for section in (dense, peak, threads, growth)}
    for name in sys.argv[1:] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
