"""Every method on 11 x 9 open waveguides of 600 triangles. The full solution needs 10 GB.

It would take many minutes over all ports, so it solves twelve of them and four beams.
"""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

import apertura as ap
from _process import in_fresh_process
from _timing import print_table

Fields = NDArray[np.complex128]

POSITIONS = ap.layouts.rectangular(11, 9, 0.74, 0.72)
# One quadrant, and steering to one side: the rest are their mirror images.
PORTS = [9 * ix + iy for ix in (0, 1, 3, 5) for iy in (0, 2, 4)]
STEERING = (0, 10, 20, 30)
THETA, PHI = np.arange(0, 90.5, 1), np.arange(0, 360, 4.0)


def solve(method: str) -> tuple[int, float, Fields]:
    """The basis size, the seconds to a cut of all 99 patterns, and the fields to compare."""
    start = time.perf_counter()
    guide = ap.coupling.open_waveguide(0.6, 0.5, 0.42, 0.02, 0.25, cells=8)
    array = ap.coupling.solve(guide, POSITIONS, ap.SPEED_OF_LIGHT, method)  # type: ignore[arg-type]
    if method != "full":
        array.port_fields(np.arange(-90, 91), 0)
    seconds = time.perf_counter() - start
    weights = np.vstack([np.eye(99)[PORTS], *(array.steer(t, 0).weights for t in STEERING)])
    fields = array.batch_field(weights, THETA[:, None], PHI)
    if method == "full":
        seconds = time.perf_counter() - start
    return array.basis_size, seconds, np.array(fields)


def errors(fields: Fields, truth: Fields) -> tuple[float, ...]:
    """Of the ports together and of the worst, in per cent; then of the worst main lobe."""

    def power(values: Fields) -> NDArray[np.float64]:
        squares = np.abs(values[:, : len(PORTS)]) ** 2
        return np.asarray(np.einsum("cptf,t->p", squares, np.sin(np.radians(THETA))))

    def lobe(index: int, normalize: bool) -> float:
        ours, full = (
            ap.SampledPattern(THETA, PHI, *both[:, len(PORTS) + index], ap.SPEED_OF_LIGHT)
            for both in (fields, truth)
        )
        return ap.coupling.main_lobe_error(ours, full, STEERING[index], 0, normalize=normalize)

    miss, whole = power(fields - truth), power(truth)
    lobes = (max(lobe(i, normalize) for i in range(len(STEERING))) for normalize in (False, True))
    return 100 * np.sqrt(miss.sum() / whole.sum()), 100 * np.sqrt((miss / whole).max()), *lobes


def rows() -> Iterator[list[object]]:
    fields = {}
    for method in ("full", "reduced", "kronecker", "embedded", "isolated"):
        run = in_fresh_process(partial(solve, method))
        size, seconds, fields[method] = run.result
        yield [method, size, seconds, run.gb, *errors(fields[method], fields["full"])]


def main() -> None:
    costs = ("method", "currents", "seconds", "GB")
    misses = ("error (%)", "worst port (%)", "main lobe (dB^2)", "normalised (dB^2)")
    print_table((*costs, *misses), rows())


if __name__ == "__main__":
    main()
