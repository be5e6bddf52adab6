"""Full-size metasurface designs, against the figures that they must reach.

Arguments choose among the groups direct, refined and deep; the default is all.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from _metasurfaces import DUAL, FLAT, SCAN, STACKED, aperture
from _timing import print_table
from apertura.metasurface import Design, SectorBeam, synthesize


@dataclass(frozen=True)
class Case:
    name: str
    beams: list[SectorBeam]
    options: dict[str, Any]
    least: dict[str, float] = field(default_factory=dict)
    most: dict[str, float] = field(default_factory=dict)


DIRECT = {"max_depth": 0.8, "refine": False}
DEEP = {
    "symmetry": 2,
    "conversion_weight": 0.5,
    "smoothing": 0.004,
    "steps": 20,
    "basis": (96, 92),
    "tol": 0.2,
}
GROUPS = {
    "direct": [
        Case("One flat beam", FLAT, DIRECT),
        Case("Two, by symmetry", FLAT, DIRECT | {"symmetry": 2}, {"sheet_directivity_dbi": 20.5}),
        Case("Two, by stacking", STACKED, DIRECT, {"sheet_directivity_dbi": 20.5}),
        Case("Three, by symmetry", FLAT, DIRECT | {"symmetry": 3}),
        Case("Dual polarisation", DUAL, DIRECT | {"iterations": 0}, {"sheet_efficiency": 0.4}),
        Case("The same, iterated", DUAL, DIRECT, {"sheet_efficiency": 0.4}),
        Case("Scanning pair", SCAN, DIRECT, {"scan_range": 20}),
    ],
    "refined": [
        Case(
            "Two flat beams",
            FLAT,
            {"symmetry": 2},
            {"directivity_dbi": 22, "conversion_efficiency": 0.3},
        ),
        Case("Dual polarisation", DUAL, {}, {"efficiency": 0.75}, {"cross_polar_db": -25}),
    ],
    "deep": [
        Case(
            f"Two flat beams, depth {depth}",
            FLAT,
            DEEP | {"max_depth": depth},
            {"directivity_dbi": 22},
        )
        for depth in (0.8, 0.7)
    ],
}
FIGURES = (
    "directivity_dbi",
    "sheet_directivity_dbi",
    "ideal_directivity_dbi",
    "efficiency",
    "sheet_efficiency",
    "conversion_efficiency",
    "cross_polar_db",
)


def scan_range(design: Design) -> float:
    """Degrees that the sheet current's beam covers within 1 dB of its best directivity."""
    phi = np.arange(60, 120, 0.05)
    phases = np.exp(1j * np.radians(np.arange(0, 360, 5)))
    driven = (design.solved.sheet_only.with_weights([1, phase]) for phase in phases)
    levels = np.array([antenna.directivity_dbi(30, phi, "theta") for antenna in driven])
    tops = levels.max(axis=1)
    return float(np.ptp(phi[levels.argmax(axis=1)][tops > tops.max() - 1]))


def rows(cases: list[Case], misses: list[str]) -> Iterator[list[object]]:
    for case in cases:
        start = time.process_time()
        design = synthesize(aperture(), case.beams, **case.options)
        seconds = time.process_time() - start
        worst = {key: min(getattr(beam, key) for beam in design.figures) for key in FIGURES}
        worst["cross_polar_db"] = max(beam.cross_polar_db for beam in design.figures)
        name = case.name
        if case.beams is SCAN:
            worst["scan_range"] = scan_range(design)
            name += f", over {worst['scan_range']:.1f} degrees"
        misses += [f"{name}: {key}" for key, least in case.least.items() if worst[key] < least]
        misses += [f"{name}: {key}" for key, most in case.most.items() if worst[key] > most]
        figures = [f"{worst[key]:.{3 if 'efficiency' in key else 2}f}" for key in FIGURES]
        solved = design.solved
        yield [name, *figures, design.basis, solved.basis, solved.error_estimate, seconds]


def main() -> None:
    misses: list[str] = []
    for group in sys.argv[1:] or GROUPS:
        columns = [group, *FIGURES, "design basis", "final basis", "error estimate", "CPU s"]
        print_table(columns, rows(GROUPS[group], misses))
    if misses:
        print("\nMissed: " + "; ".join(misses))


if __name__ == "__main__":
    main()
