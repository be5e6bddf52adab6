"""What ``apertura inspect`` says about each kind of file."""

import csv
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

import apertura
from apertura import Antenna, Multiport, SampledPattern, io
from apertura._inputs import ComplexArray, RealArray
from apertura._text import read_text
from apertura.cli._formatting import format_frequency, format_value
from apertura.cli._results_file import RESULTS, description_of, read_results
from apertura.cli.commands._file_options import ReadOptions
from apertura.io._hfss_index import parse_index
from apertura.io._pattern import PatternFile
from apertura.io._ports import file_beside
from apertura.io._table import parse_table

Rows = Iterator[tuple[str, str]]


def _some(items: Sequence[str], most: int = 6) -> str:
    shown = [item if len(item) <= 60 else f"{item[:57]}..." for item in items]
    return ", ".join(shown if len(shown) <= most else [*shown[: most - 2], "...", shown[-1]])


def _frequencies(hertz: Sequence[float]) -> str:
    listed = [format_frequency(value) for value in dict.fromkeys(hertz)]
    return f"{len(listed)}: {_some(listed)}" if len(listed) > 1 else "".join(listed) or "not stated"


def _axis(angles: RealArray) -> str:
    if angles.size == 1:
        return f"{angles[0]:g} deg"
    steps = np.diff(angles)
    spacing = f"steps of {steps.mean():.6g}" if np.ptp(steps) < 1e-4 else "uneven steps"
    return f"{angles[0]:.6g} to {angles[-1]:.6g} deg, {angles.size} samples, {spacing}"


def _beam(antenna: Antenna) -> Rows:
    peak = antenna.peak()
    yield "Peak", f"theta {peak.theta:.2f} deg, phi {round(peak.phi, 2) % 360:.2f} deg"
    if math.isnan(peak.directivity_dbi):
        yield "Directivity", "not known: part of the sphere is missing (see --outside)"
    else:
        yield "Directivity", f"{peak.directivity_dbi:.2f} dBi"
    if isinstance(antenna, SampledPattern) and antenna.accepted_power:
        yield "Gain", f"{antenna.gain_dbi(peak.theta, peak.phi):.2f} dBi"
    if peak.realized_gain_dbi is not None:
        yield "Realised gain", f"{peak.realized_gain_dbi:.2f} dBi"


def _samples(pattern: SampledPattern) -> Rows:
    yield "Content", "complex field" if pattern.has_phase else "level only, no phase"
    yield "Theta", _axis(pattern.theta)
    yield "Phi", _axis(pattern.phi)
    rest = "zero" if pattern._is_known_everywhere else "unknown"
    yield "Coverage", "whole sphere" if pattern.covers_sphere else f"partial; the rest is {rest}"


def _pattern(path: Path, given: ReadOptions) -> Rows:
    file = PatternFile(path, given.columns)
    index = given.block
    if index is None:
        index = file.blocks.index(file.blocks_at(given.frequency)[0])
    block = file.choose(given.frequency, index)
    pattern = file.build(block, given.frequency, frame=given.frame or "file", **given.for_patterns)
    yield "Format", file.format
    yield "Frequencies", _frequencies([b.frequency for b in file.blocks if b.frequency])
    if len(file.blocks) > 1:
        at = f" at {format_frequency(pattern.frequency)}" if pattern.has_frequency else ""
        yield "Patterns", f"{len(file.blocks)}; shown is --block {index}{at}"
        if len({b.label for b in file.blocks}) > 1:
            yield "Blocks", _some([f"{i}: {b.label}" for i, b in enumerate(file.blocks)], 12)
    if block.position.any() or not np.allclose(block.axes, np.eye(3), atol=1e-6):
        yield "Origin in the model", f"{format_value(block.position.tolist(), '.6g')} m"
        yield "z axis in the model", format_value(block.axes[:, 2].tolist(), ".4g")
    yield from _samples(pattern)
    yield from _beam(pattern)


def _extent(positions: RealArray, unit: str = " m") -> Rows:
    for name, values in zip("xyz", positions.T, strict=True):
        yield name, f"{values.min() + 0:.9g} to {values.max() + 0:.9g}{unit}"


def _layout(path: Path, given: ReadOptions) -> Rows:
    from scipy.spatial import KDTree

    table = given.read_layout(path)
    yield "Format", "layout"
    yield "Elements", str(len(table.positions))
    yield from _extent(table.positions)
    distinct = np.unique(table.positions, axis=0)
    if len(distinct) < len(table.positions):
        yield "Repeated positions", str(len(table.positions) - len(distinct))
    if len(distinct) > 1:
        yield "Least spacing", f"{np.min(KDTree(distinct).query(distinct, k=[2])[0]):.6g} m"
    if table.names is not None:
        yield "Names", _some(table.names)
    if table.flags is not None:
        yield "Flagged", str(table.flags.sum())
    if table.rotations is not None:
        low, high = table.rotations.min() + 0, table.rotations.max() + 0
        yield "Rotations", f"{low:g} to {high:g} deg anticlockwise"
    if table.weights is not None:
        yield from _weight_ranges(table.weights)


def _weight_ranges(weights: ComplexArray) -> Rows:
    size, phase = np.abs(weights), np.angle(weights, deg=True).round(9) + 0
    yield "Amplitudes", f"{size.min():.6g} to {size.max():.6g}"
    yield "Phases", f"{phase.min():.6g} to {phase.max():.6g} deg"


def _weights(path: Path, given: ReadOptions) -> Rows:
    weights = given.read_weights(path)
    yield "Format", "weights"
    yield "Ports", str(weights.size)
    yield from _weight_ranges(weights)


def _decibels(values: RealArray) -> str:
    return f"{20 * math.log10(values.max()):.2f} dB" if values.max() > 0 else "none"


def _network(path: Path, given: ReadOptions) -> Rows:
    network = io.read_network(path)
    yield "Format", "Touchstone network"
    yield "Ports", str(network.nports)
    if network.port_names:
        yield "Names", _some(network.port_names, 4)
    yield "Frequencies", _frequencies(network.f.tolist())
    point = int(np.abs(network.f - (given.frequency or 0)).argmin())
    at = f"at {format_frequency(network.f[point])}"
    ohms = [f"{z.real:g}" if z.imag == 0 else f"{z:.4g}" for z in network.z0[point]]
    yield "Reference", f"{_some(list(dict.fromkeys(ohms)))} ohms"
    size = np.abs(network.s[point])
    yield "Worst reflection", f"{_decibels(np.diag(size))} {at}"
    if network.nports > 1:
        yield "Strongest coupling", f"{_decibels(size - np.diag(np.diag(size)))} {at}"


def _ports(path: Path, _: ReadOptions) -> Rows:
    index = parse_index(path, read_text(path))
    assert index is not None
    yield "Format", "index of port patterns"
    yield "Ports", str(len(index.ports))
    yield "Names", _some([port.name for port in index.ports], 4)
    yield from _extent(np.array([port.position for port in index.ports]))
    present = sum(file_beside(path, port.file) is not None for port in index.ports)
    yield "Pattern files", f"{present} of {len(index.ports)} are in this folder"
    if powers := index.ports[0].incident_power:
        yield "Frequencies", _frequencies(list(powers))
        yield "Incident power", f"{next(iter(powers.values())):g} W"
    if index.touchstone:
        state = "" if file_beside(path, index.touchstone) else " (not in this folder)"
        yield "Network", f"{_some([index.touchstone])}{state}"


def _stored(path: Path, _: ReadOptions) -> Rows:
    stored = apertura.load(path)
    yield "Format", "saved by Apertura"
    yield "Holds", getattr(stored, "_kind", type(stored).__name__)
    if isinstance(stored, list | dict):
        yield "Items", str(len(stored))
    antenna = getattr(stored, "solved", stored)
    if not isinstance(antenna, Antenna):
        return
    if not isinstance(antenna, SampledPattern) or antenna.has_frequency:
        yield "Frequency", format_frequency(antenna.frequency)
    if isinstance(antenna, Multiport):
        yield "Ports", str(antenna.port_count)
        if antenna.steering:
            yield "Steered to", "theta {:g} deg, phi {:g} deg".format(*antenna.steering)
    if isinstance(antenna, SampledPattern):
        yield from _samples(antenna)
    yield from _beam(antenna)


def _design(path: Path, _: ReadOptions) -> Rows:
    from apertura.cli._design import read_design

    design = read_design(path)
    yield "Format", "design file"
    yield "Title", design.title
    yield "Frequency", format_frequency(design.header.frequency)
    yield "Tables", ", ".join(name for name in design.sections if name in design.table)
    if design.input_files:
        yield "Reads", _some([file.name for file in design.input_files])


def _figures(tree: object, key: str = "") -> Rows:
    if isinstance(tree, dict):
        for name, branch in tree.items():
            yield from _figures(branch, f"{key}.{name}" if key else name)
    else:
        yield key, format_value(tree, ".6g")


def _results(path: Path, _: ReadOptions) -> Rows:
    stored = read_results(path / RESULTS if path.is_dir() else path)
    yield "Format", f"results of Apertura {stored['apertura_version']}"
    yield "Title", stored["title"]
    yield "Frequency", format_frequency(stored["frequency_hz"])
    yield "Files", _some([entry["name"] for entry in stored["files"]], 12)
    yield from (("Warning", warning) for warning in stored["warnings"])
    yield from _figures(stored["results"])


def _table(path: Path, _: ReadOptions) -> Rows:
    lines = (line for line in read_text(path).splitlines() if not line.startswith("#"))
    headings, *rows = csv.reader(lines)
    yield "Format", "table of results"
    yield "Holds", str(description_of(path))
    yield "Rows", str(len(rows))
    yield "Columns", ", ".join(headings)


def _reactance(path: Path, _: ReadOptions) -> Rows:
    table = parse_table(path, read_text(path), lambda heading: heading.key in ("x", "y"), None)
    yield "Format", "reactance tensor of a metasurface"
    yield "Points", str(len(table.rows))
    for name in ("x", "y", "x_xx", "x_xy", "x_yy"):
        key = name.replace("_", "")
        if (column := table.find({key, f"{key}ohm"})) is not None:
            values, unit = table.numbers(column), table.unit(column) if key == name else "ohms"
            yield name, f"{values.min():.6g} to {values.max():.6g} {unit}".rstrip()


def _mesh(path: Path, _: ReadOptions) -> Rows:
    from apertura.coupling._mesh_file import _read_mesh, _triangles

    mesh = _read_mesh(path)
    triangles = _triangles(path, mesh)
    corners = mesh.points[triangles]
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    yield "Format", "surface mesh; the file states no length unit"
    yield "Nodes", str(len(mesh.points))
    yield "Triangles", str(len(triangles))
    yield from _extent(mesh.points, unit="")
    yield "Edges", f"{edges.min():.4g} to {edges.max():.4g} long"


SUMMARIES: dict[str, Callable[[Path, ReadOptions], Rows]] = {
    "design": _design,
    "layout": _layout,
    "mesh": _mesh,
    "network": _network,
    "pattern": _pattern,
    "ports": _ports,
    "reactance": _reactance,
    "results": _results,
    "stored": _stored,
    "table": _table,
    "weights": _weights,
}
