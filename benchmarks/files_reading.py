"""Reading 100 MB pattern files, against numpy.loadtxt on the bare numbers of the same file."""

import re
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import apertura as ap
from _timing import print_table

BYTES = 100e6
HFSS_HEADER = "Phi[deg],Theta[deg],im(rEPhi)[mV],re(rEPhi)[mV],re(rETheta)[mV],im(rETheta)[mV]\n"


def antenna() -> ap.Array:
    element = ap.elements.ShortDipole([1, 0.3, 0.2])
    return ap.Array(ap.layouts.rectangular(4, 4, 0.15, 0.15), 1e9, element=element).steer(20, 30)


def step_for(row_bytes: int) -> float:
    return 180 / round(np.sqrt(BYTES / row_bytes / 2))


def write_report(path: Path) -> None:
    """An HFSS report. Its short rows make it the format with the most samples per byte."""
    step = step_for(47)
    theta, phi = np.arange(0, 180.01, step), np.arange(0, 360.01, step)
    with path.open("w") as stream:
        stream.write(HFSS_HEADER)
        for angle, down, across in zip(theta, *antenna().field(theta[:, None], phi), strict=True):
            columns = (phi, angle + 0 * phi, across.imag, across.real, down.real, down.imag)
            values = tuple(np.column_stack(columns).ravel().tolist())
            stream.write("%.6g,%.6g,%.6g,%.6g,%.6g,%.6g\n" * phi.size % values)


def seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def measure(name: str, path: Path, width: int) -> tuple[object, ...]:
    delimiter = "," if path.suffix == ".csv" else None
    bare = path.with_name("bare")
    with path.open() as source, bare.open("w") as target:
        is_row = re.compile(r"[-\d]").match
        target.writelines(r for r in source if is_row(r) and r.count(delimiter or " ") == width - 1)
    pairs = [
        (
            seconds(partial(ap.io.read_pattern, path)),
            seconds(partial(np.loadtxt, bare, delimiter=delimiter)),
        )
        for _ in range(2)
    ]
    ours, theirs = np.min(pairs, axis=0).tolist()
    return name, round(path.stat().st_size / 1e6), ours, theirs, ours / theirs


def rows(folder: Path) -> Iterator[tuple[object, ...]]:
    for name, suffix, width, row_bytes in (
        ("HFSS .ffd", "ffd", 4, 78),
        ("CST .ffs", "ffs", 6, 104),
        ("GRASP .cut", "cut", 4, 78),
    ):
        path = folder / f"pattern.{suffix}"
        ap.io.write_pattern(path, antenna(), step=step_for(row_bytes))
        yield measure(name, path, width)
        path.unlink()
    write_report(folder / "report.csv")
    yield measure("HFSS report", folder / "report.csv", 6)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            ["format", "MB", "read_pattern (s)", "loadtxt (s)", "ratio"], rows(Path(scratch))
        )
