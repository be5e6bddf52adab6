"""A multiport as HFSS exports one: XML metadata, a .ffd file for each port and a network."""

from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import numpy as np

from apertura import Antenna, Multiport, PortPatterns, SampledPattern
from apertura._inputs import RealArray
from apertura._runtime import report_progress
from apertura._text import PathLike, as_path, atomic_write, writable_path
from apertura.io._export_grid import export_axes, export_samples
from apertura.io._network import write_touchstone
from apertura.io._pattern import moved
from apertura.io._pattern_writers import write_pattern


def _about(port: Antenna, position: RealArray, axes: tuple[RealArray, RealArray]) -> SampledPattern:
    """A port's pattern with its phase referred to its own position."""
    return SampledPattern(
        *moved(export_samples(port, *axes), -position, port.frequency), port.frequency
    )


def write_port_patterns(path: PathLike, multiport: Multiport, *, step: float | None = None) -> None:
    """Write an index NAME.xml, and beside it NAME_1.ffd and so on, and NAME.sNp if S is known.

    `read_port_patterns` reads the index back. The weights are not stored. `step` is in degrees.
    """
    index = as_path(path)
    if index.suffix.lower() != ".xml" or not isinstance(multiport, Multiport):
        raise ValueError(f"port patterns need a multiport and a name that ends in .xml, not {path}")
    multiport._require_phase("a set of port patterns")
    writable_path(index)
    with TemporaryDirectory(".part", ".", index.parent) as scratch:
        _write_set(Path(scratch, index.name), multiport, step)
        # No index may list new files together with those of an earlier export.
        index.unlink(missing_ok=True)
        for file in sorted(Path(scratch).iterdir(), key=lambda file: file.name == index.name):
            file.replace(index.with_name(file.name))


def _write_set(index: Path, multiport: Multiport, step: float | None) -> None:
    count, frequency = multiport.port_count, multiport.frequency
    positions = multiport.port_positions
    positions = np.zeros((count, 3)) if positions is None else positions
    names = multiport.names if isinstance(multiport, PortPatterns) else None
    axes = export_axes([multiport], None, None, step)

    root = ElementTree.Element("Metadata")
    sources = ElementTree.SubElement(root, "ElementPatterns")
    for i, position in enumerate(positions):
        report_progress("writing port patterns", i / count)
        port, file = multiport.port(i), index.with_name(f"{index.stem}_{i + 1}.ffd")
        write_pattern(file, _about(port, position, axes), theta=axes[0], phi=axes[1])
        name = ascii(names[i])[1:-1] if names else str(i + 1)
        source = ElementTree.SubElement(sources, "Source", name=name)
        ElementTree.SubElement(source, "Filename").text = file.name
        ElementTree.SubElement(source, "ReferenceLocation").text = ",".join(
            map(repr, position.tolist())
        )
        if (watts := port.incident_power) is not None:
            info = ElementTree.SubElement(source, "PowerInfo")
            power = ElementTree.SubElement(info, "Power", Freq=f"{frequency / 1e9!r}GHz")
            ElementTree.SubElement(power, "IncidentPower").text = repr(watts)
    if multiport._scattering_matrix() is not None:
        network = index.with_suffix(f".s{count}p")
        write_touchstone(network, multiport)
        info = ElementTree.SubElement(root, "TouchstoneInfo")
        ElementTree.SubElement(info, "Filename").text = network.name
    ElementTree.indent(root)
    with atomic_write(index) as stream:
        stream.write(ElementTree.tostring(root) + b"\n")
