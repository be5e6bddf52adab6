"""The RWG fill against the machine's peak, two threads against one, growth, and a real station.

Arguments choose among fill, threads, growth and station; the default is all.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

import apertura as ap
from _machine import peak_gflops
from _process import in_fresh_process
from _timing import best_time, print_table
from apertura import _core, coupling

FREQUENCY = ap.SPEED_OF_LIGHT
# Nine kernel values at 58 operations, 45 for the geometry and 236 to sum them into unknowns.
OPERATIONS_PER_PAIR = 803

DIPOLE = coupling.strip_dipole(0.5, 0.004)


def guide(cells: int) -> coupling.Element:
    return coupling.open_waveguide(0.6, 0.5, 0.42, 0.02, 0.25, cells=cells)


def block(element: coupling.Element, distance: float) -> Callable[[], object]:
    shift = np.array([distance, 0.0, 0.0])
    return partial(_core.coupling.impedance_block, element._handle, shift, FREQUENCY)


def fill() -> None:
    """Between distant elements, on one thread and with the block's allocation."""

    def row(element: coupling.Element) -> list[object]:
        seconds = best_time(block(element, 3), 1.0)
        pairs = len(element.triangles) ** 2 / seconds
        rate = 1e-9 * OPERATIONS_PER_PAIR * pairs
        share = f"{rate / peak_gflops():.0%} of {peak_gflops():.1f}"
        return [len(element.triangles), 1e3 * seconds, 1e-6 * pairs, rate, share]

    ap.set_thread_count(1)
    columns = ["fill, triangles", "ms", "million pairs/s", "GFLOP/s", "of a matrix product's"]
    print_table(columns, (row(guide(cells)) for cells in (8, 16)))
    ap.set_thread_count(0)


def thread_rows() -> Iterator[list[object]]:
    array = ap.layouts.rectangular(11, 9, 0.74, 0.72)
    jobs = {
        "a distant block of 600 triangles": block(guide(8), 3),
        "their own block": block(guide(8), 0),
        "a distant block of 2,224 triangles": block(guide(16), 3),
        "11 x 9 guides of 600 triangles": partial(coupling.solve, guide(8), array, FREQUENCY),
    }
    for name, job in jobs.items():
        seconds = []
        # Taking turns keeps a slow spell of the machine from counting against one side.
        for count in (1, 2, 1, 2):
            ap.set_thread_count(count)
            start = time.perf_counter()
            job()
            once = time.perf_counter() - start
            seconds.append(once if once > 1 else best_time(job))
        one, two = min(seconds[::2]), min(seconds[1::2])
        yield [name, one, two, one / two]
    ap.set_thread_count(0)


def threads() -> None:
    print_table(["job", "one thread (s)", "two threads (s)", "ratio"], thread_rows())


def all_ports(element: coupling.Element, positions: NDArray[np.float64]) -> int:
    array = coupling.solve(element, positions, FREQUENCY)
    _ = array.s
    return array.basis_size


def one_beam(
    element: coupling.Element, positions: NDArray[np.float64], method: str = "auto"
) -> int:
    """With its radiated power and a cut."""
    array = coupling.solve(element, positions, FREQUENCY, method)  # type: ignore[arg-type]
    array.steer(30, 0).directivity_dbi(np.arange(-90, 91), 0)
    return array.basis_size


def growth_rows() -> Iterator[list[object]]:
    dipoles = partial(ap.layouts.rectangular, dx=0.55, dy=0.5)
    guides = partial(ap.layouts.rectangular, dx=0.74, dy=0.72)
    kronecker = partial(one_beam, method="kronecker")
    cases: list[
        tuple[str, str, Callable[..., int], coupling.Element, list[NDArray[np.float64]]]
    ] = [
        ("dipoles, all ports", "N^2 log N", all_ports, DIPOLE, [dipoles(10, 10), dipoles(32, 32)]),
        ("dipoles, a beam", "N log N", one_beam, DIPOLE, [dipoles(64, 64), dipoles(202, 202)]),
        (
            "irregular dipoles, all ports",
            "N^2 to fill, N^3 to solve",
            all_ports,
            DIPOLE,
            [ap.layouts.sunflower(64, 3.5), ap.layouts.sunflower(640, 11)],
        ),
        ("guides, a beam", "N log N", one_beam, guide(8), [guides(11, 9), guides(33, 30)]),
        (
            "Kronecker, dipoles, a beam",
            "N^1.5",
            kronecker,
            DIPOLE,
            [dipoles(64, 64), dipoles(202, 202)],
        ),
        (
            "Kronecker, guides, a beam",
            "N^1.5",
            kronecker,
            guide(8),
            [guides(11, 9), guides(33, 30)],
        ),
    ]
    for name, order, job, element, layouts in cases:
        for positions in layouts:
            run = in_fresh_process(partial(job, element, positions))
            yield [name, order, len(positions), run.result, run.seconds, run.gb]


def growth() -> None:
    columns = ["job", "expected order", "elements N", "currents each", "seconds", "peak GB"]
    print_table(columns, growth_rows())


def station() -> None:
    """All patterns of dipoles over ground at 160 MHz."""
    # Imported here, or the peers that it loads would count in the memory of every fresh process.
    import _workloads

    positions = _workloads.station() + np.array([0, 0, 0.47])
    solve = partial(coupling.solve, coupling.strip_dipole(0.9, 0.02, cells=10), positions, 160e6)
    arrays, seconds = [], []
    for method in ("reduced", "full"):
        start = time.perf_counter()
        arrays.append(solve(method, ground=True))
        arrays[-1].port_fields(np.arange(0, 91, 2)[:, None], np.arange(0, 360, 4))
        seconds.append(time.perf_counter() - start)
    print_table(
        ["station, elements", "reduced (s)", "full (s)", "pattern error", "estimate"],
        [[len(positions), *seconds, coupling.pattern_error(*arrays), arrays[0].error_estimate]],
    )


def main() -> None:
    sections = {section.__name__: section for section in (fill, threads, growth, station)}
    for name in sys.argv[1:] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
