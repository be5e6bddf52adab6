"""How well the driven ports are matched, at each point of a scan or a band."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from apertura import Multiport
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli.sections._curves import decibels

# Adds a picture: its title, the label of its vertical axis, and a value per point by name.
AddPlot = Callable[[str, str, Mapping[str, RealArray]], None]


def central_port(antenna: Multiport) -> int:
    """Of those that are driven."""
    positions = antenna.port_positions
    if positions is None:
        return int(np.argmax(np.abs(antenna.weights)))
    distances = np.linalg.norm(positions - positions.mean(axis=0), axis=1)
    return int(np.argmin(np.where(antenna.weights == 0, np.inf, distances.round(12))))


def has_network(antenna: Multiport) -> bool:
    return antenna._handle.reflected_waves(antenna.weights[:, None]) is not None


def match_of(beam: Multiport, centre: int) -> dict[str, float]:
    """By the heading of each figure's column."""
    sizes = np.abs(beam.active_reflection())
    impedance = beam.active_impedance()[centre]
    return {
        "worst_reflection_db": float(decibels(np.nanmax(sizes))),
        "central_reflection_db": float(decibels(sizes[centre])),
        "total_reflection_db": float(decibels(beam.total_active_reflection())),
        "worst_vswr": np.nanmax(beam.active_vswr()),
        "central_resistance_ohm": impedance.real,
        "central_reactance_ohm": impedance.imag,
    }


def add_match(
    job: Job, points: Sequence[Mapping[str, float]], centre: int, add_plot: AddPlot
) -> dict[str, RealArray]:
    """Add the figures and pictures of what `match_of` gave, and return it as columns."""
    columns = {key: np.array([point[key] for point in points]) for key in points[0]}
    worst, total = columns["worst_reflection_db"], columns["total_reflection_db"]
    job.result("worst_active_reflection_db", "Worst active reflection", worst.max(), "dB")
    job.result("worst_active_vswr", "Worst active VSWR", columns["worst_vswr"].max())
    job.result("worst_total_reflection_db", "Worst total reflection", total.max(), "dB")
    central = f"port {centre}, central"
    curves = {"worst port": worst, central: columns["central_reflection_db"], "total": total}
    add_plot("Active reflection", "Reflection (dB)", curves)
    curves = {name: columns[f"central_{name}_ohm"] for name in ("resistance", "reactance")}
    add_plot(f"Active impedance of {central}", "Impedance (Ω)", curves)
    return columns
