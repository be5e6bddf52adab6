"""The RWG fill against the machine's peak, two threads against one, and growth with size.

Give a layout file as the argument to solve that station too, and check it against "full".
"""

import sys
import tempfile
import time
from functools import partial

import numpy as np

import apertura as ap
from _machine import peak_gflops
from _timing import best_time, peak_memory_gb, print_table
from apertura import _core, coupling

FREQUENCY = ap.SPEED_OF_LIGHT
# Nine kernel values at 58 operations, 45 for the geometry and 236 to sum them into unknowns.
OPERATIONS_PER_PAIR = 803

DIPOLE = "coupling.strip_dipole(0.5, 0.004)"
GUIDE = "coupling.open_waveguide(0.6, 0.5, 0.42, 0.02, 0.25)"
BEAM = ".steer(30, 0).directivity_dbi(np.arange(-90, 91), 0)"
JOBS = [
    (
        "dipoles, all ports",
        DIPOLE,
        "auto",
        ".s",
        "rectangular({}, 0.55, 0.5)",
        ("10, 10", "32, 32"),
    ),
    ("dipoles, a beam", DIPOLE, "auto", BEAM, "rectangular({}, 0.55, 0.5)", ("64, 64", "202, 202")),
    ("irregular dipoles, all ports", DIPOLE, "auto", ".s", "sunflower({})", ("64, 3.5", "640, 11")),
    ("guides, a beam", GUIDE, "auto", BEAM, "rectangular({}, 0.74, 0.72)", ("6, 5", "18, 17")),
    ("Kronecker", DIPOLE, "kronecker", BEAM, "rectangular({}, 0.55, 0.5)", ("32, 32", "101, 101")),
]
START = """import time, numpy as np, apertura as ap
from apertura import coupling
start = time.perf_counter()"""


def on_threads(job: partial[object], budget: float) -> list[float]:
    times = []
    for count in (1, 2):
        ap.set_thread_count(count)
        start = time.perf_counter()
        times.append(best_time(job, budget) if budget else (job(), time.perf_counter() - start)[1])
    ap.set_thread_count(0)
    return times


def fill_and_threads() -> None:
    guide = coupling.open_waveguide(0.6, 0.5, 0.42, 0.02, 0.25, cells=8)
    block = partial(_core.coupling.impedance_block, guide._handle)
    apart = on_threads(partial(block, np.array([3.0, 0, 0]), FREQUENCY), 0.3)
    pairs = len(guide.triangles) ** 2 / apart[0]
    rate = 1e-9 * OPERATIONS_PER_PAIR * pairs
    print(
        f"Fill, one thread: {1e-6 * pairs:.1f} million triangle pairs/s, {rate:.1f} GFLOP/s, "
        f"{100 * rate / peak_gflops():.0f} % of the peak of {peak_gflops():.1f}"
    )
    array = ap.layouts.rectangular(11, 9, 0.74, 0.72)
    times = {
        "a distant block of 600 triangles": apart,
        "its own block": on_threads(partial(block, np.zeros(3), FREQUENCY), 0.3),
        "11 x 9 such guides": on_threads(partial(coupling.solve, guide, array, FREQUENCY), 0),
    }
    rows = ((name, one, two, one / two) for name, (one, two) in times.items())
    print_table(("job", "one thread (s)", "two threads (s)", "ratio"), rows)


def growth() -> None:
    def row(name: str, source: str, size: str) -> tuple[object, ...]:
        with tempfile.NamedTemporaryFile("r") as note:
            stop = f"print(time.perf_counter() - start, file=open({note.name!r}, 'w'))"
            _, memory = peak_memory_gb(f"{START}\n{source.format(size)}\n{stop}")
            return name, size, float(note.read()), memory

    print_table(
        ("job", "layout", "seconds", "GB"),
        (
            row(name, f"coupling.solve({metal}, ap.layouts.{at}, {FREQUENCY}, '{how}'){use}", size)
            for name, metal, how, use, at, sizes in JOBS
            for size in sizes
        ),
    )


def station(path: str) -> None:
    positions = ap.io.read_layout(path) + np.array([0, 0, 0.47])
    solve = partial(coupling.solve, coupling.strip_dipole(0.9, 0.02, cells=10), positions, 160e6)
    arrays = []
    for method in ("reduced", "full"):
        start = time.perf_counter()
        arrays.append(solve(method, ground=True))
        arrays[-1].port_fields(np.arange(0, 91, 2)[:, None], np.arange(0, 360, 4))
        print(f"{method}: {len(positions)} patterns in {time.perf_counter() - start:.2f} s")
    print(f"error {coupling.pattern_error(*arrays):.1e}, estimate {arrays[0].error_estimate:.1e}")


if __name__ == "__main__":
    if sys.argv[1:]:
        station(sys.argv[1])
    else:
        fill_and_threads()
        growth()
