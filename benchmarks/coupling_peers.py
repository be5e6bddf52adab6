"""All ports of 16 x 16 half-wave dipoles, beside momwire and PyNEC.

Each run has a fresh process, so that no solver reuses a matrix. Imports are not timed.
"""

import importlib
import importlib.util
import multiprocessing
from functools import partial

import numpy as np
from numpy.typing import NDArray

import apertura as ap
from _process import in_fresh_process
from _timing import print_table

Matrix = NDArray[np.complex128]

POSITIONS = ap.layouts.rectangular(16, 16, 0.55, 0.5)
ARM = np.array([0.25, 0, 0])
RADIUS, SEGMENTS = 0.001, 21
# With as many segments as the others have, PyNEC takes many minutes.
NEC_SEGMENTS = 11
LIMIT_SECONDS = 180


def ours(method: str) -> Matrix:
    strip = ap.coupling.strip_dipole(0.5, 4 * RADIUS, cells=SEGMENTS - 1)
    return ap.coupling.solve(strip, POSITIONS, ap.SPEED_OF_LIGHT, method).z  # type: ignore[arg-type]


def momwire(name: str) -> Matrix:
    solver = getattr(importlib.import_module("momwire"), name)(
        wires=[np.array([centre - ARM, centre + ARM]) for centre in POSITIONS],
        n_per_edge_per_wire=[[SEGMENTS]] * len(POSITIONS),
        feeds=[(wire, 0.25, 1.0) for wire in range(len(POSITIONS))],
        wavelength=1.0,
        wire_radius=RADIUS,
    )
    return np.asarray(np.linalg.inv(solver.compute_y_matrix()), complex)


def pynec(_: str) -> Matrix:
    context = importlib.import_module("PyNEC").nec_context()
    for tag, centre in enumerate(POSITIONS, 1):
        context.get_geometry().wire(
            tag, NEC_SEGMENTS, *(centre - ARM), *(centre + ARM), RADIUS, 1, 1
        )
    context.geometry_complete(0)
    context.kh_card(1e3)
    context.fr_card(0, 1, 1e-6 * ap.SPEED_OF_LIGHT, 0)
    columns = []
    for port in range(len(POSITIONS)):
        context.ex_card(0, port + 1, NEC_SEGMENTS // 2 + 1, 0, 1.0, 0, 0, 0, 0, 0)
        context.xq_card(0)
        currents = context.get_structure_currents(port).get_current()
        columns.append(currents[NEC_SEGMENTS // 2 :: NEC_SEGMENTS])
    return np.asarray(np.linalg.inv(np.transpose(columns)), complex)


SOLVERS = {"apertura.coupling": ours, "momwire": momwire, "PyNEC": pynec}


def fresh(package: str, variant: str) -> tuple[float, Matrix]:
    """The seconds to Z, and the S that follows from it."""
    load = partial(importlib.import_module, package)
    z, seconds, _ = in_fresh_process(
        partial(SOLVERS[package], variant), prepare=load, limit=LIMIT_SECONDS
    )
    z0 = 50 * np.eye(len(z))
    return seconds, (z - z0) @ np.linalg.inv(z + z0)


def main() -> None:
    seconds, s = min((fresh("apertura.coupling", "auto") for _ in range(3)), key=lambda run: run[0])

    def row(package: str, variant: str) -> tuple[object, ...]:
        try:
            theirs, their_s = fresh(package, variant)
        except multiprocessing.TimeoutError:
            stopped = f"stopped after {LIMIT_SECONDS}"
            return f"{package} {variant}", stopped, f"over {LIMIT_SECONDS / seconds:.0f}", ""
        return f"{package} {variant}", theirs, theirs / seconds, float(np.abs(their_s - s).max())

    peers = [("momwire", f"{name}Solver") for name in ("ArrayBlock", "Sinusoidal", "BSpline")]
    peers.append(("PyNEC", f"with {NEC_SEGMENTS} segments"))
    print(f"Apertura, default method: {seconds:.3f} s on {ap.thread_count()} threads")
    print_table(
        ("solver", "seconds", "times ours", "largest difference in S"),
        (row(*peer) for peer in peers if importlib.util.find_spec(peer[0])),
    )


if __name__ == "__main__":
    main()
