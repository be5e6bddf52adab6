"""Every method on 11 x 9 open waveguides of 600 triangles. The full solution needs 10 GB."""

import tempfile
from pathlib import Path

import numpy as np

import apertura as ap
from _timing import peak_memory_gb, print_table
from apertura.coupling import CoupledArray, main_lobe_error, pattern_error

METHODS = ("full", "reduced", "kronecker", "embedded", "isolated")

SOLVE = """
import pathlib, time
import numpy as np
import apertura as ap
from apertura import coupling
start = time.perf_counter()
guide = coupling.open_waveguide(0.6, 0.5, 0.42, 0.02, 0.25, cells=8)
positions = ap.layouts.rectangular(11, 9, 0.74, 0.72)
array = coupling.solve(guide, positions, ap.SPEED_OF_LIGHT, {method!r})
array.port_fields(np.arange(-90, 91), 0)
pathlib.Path({path!r} + ".time").write_text(str(time.perf_counter() - start))
ap.save({path!r}, array)
"""


def measure(method: str, path: Path) -> tuple[float, float]:
    """Seconds to a cut of all 99 patterns, and gigabytes. The solution is left at `path`."""
    _, memory = peak_memory_gb(SOLVE.format(method=method, path=str(path)))
    return float(Path(f"{path}.time").read_text()), memory


def errors(array: CoupledArray, full: CoupledArray) -> tuple[float, ...]:
    beams = [(array.steer(t, 0), full.steer(t, 0), t) for t in np.arange(-30.0, 31, 10)]
    lobes = (
        max(main_lobe_error(ours, truth, t, 0, normalize=normalize) for ours, truth, t in beams)
        for normalize in (False, True)
    )
    return 100 * pattern_error(array, full), 100 * array.error_estimate, *lobes


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:

        def row(method: str) -> tuple[object, ...]:
            cost = measure(method, Path(folder, f"{method}.apz"))
            array, full = (ap.load(Path(folder, f"{name}.apz")) for name in (method, "full"))
            assert isinstance(array, CoupledArray)
            assert isinstance(full, CoupledArray)
            return method, array.basis_size, *cost, *errors(array, full)

        costs = ("method", "currents", "seconds", "GB")
        misses = ("error (%)", "estimate (%)", "main lobe (dB^2)", "normalised (dB^2)")
        print_table((*costs, *misses), map(row, METHODS))


if __name__ == "__main__":
    main()
