"""[pattern], and a pattern file as a kind of element."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

import apertura
from apertura import Antenna, Multiport, SampledPattern
from apertura.cli._elements import Element
from apertura.cli._formatting import format_frequency
from apertura.cli._job import Job
from apertura.cli._layout import Layout, Placement
from apertura.cli._quantities import InputFile, Watts, Whole
from apertura.cli._schema import Model, Section, Stage
from apertura.io import read_pattern, read_port_patterns
from apertura.io._kinds import kind_of


def _stored_antenna(file: Path, frequency: float) -> Antenna:
    stored = apertura.load(file)
    antenna = getattr(stored, "solved", stored)
    if not isinstance(antenna, Antenna):
        raise ValueError(f"{file} holds a {type(stored).__name__}, not an antenna")
    if isinstance(antenna, SampledPattern) and not antenna.has_frequency:
        return antenna._replace(frequency=frequency)
    if abs(antenna.frequency / frequency - 1) > 1e-6:
        own = format_frequency(antenna.frequency)
        raise ValueError(f'{file} holds an antenna at {own}; set frequency = "{own}"')
    return antenna


class _PatternOptions(Model):
    block: Whole | None = None
    """Which of the file's patterns to read, from 0, where frequencies do not tell them apart."""
    outside: Literal["unknown", "zero"] | None = None
    """`"zero"` if nothing is radiated in the directions that the file leaves out."""
    incident_power: Watts | None = None
    """Watts that drove a pattern stored in volts. It makes realised gain available."""
    frame: Literal["file", "model"] | None = None
    """`"model"` applies the position and axes in the header of a .ffs or .ffe file."""
    columns: tuple[str, ...] | None = None
    """Names for all the columns of a table, in place of its header."""

    def _refuse(self, keys: tuple[str, ...], what: str) -> None:
        if given := [key for key in keys if getattr(self, key) is not None]:
            raise ValueError(f"{given[0]} does not apply to {what}; remove it")

    def _read(self, file: Path, frequency: float) -> Antenna:
        options = {key: getattr(self, key) for key in _PatternOptions.model_fields}
        if kind_of(file) != "stored":
            return read_pattern(file, frequency, **options)
        self._refuse(tuple(options), "a saved antenna")
        return _stored_antenna(file, frequency)


class FileElement(Element, _PatternOptions, kind="file"):
    """A pattern from a file, at the design's frequency."""

    file: InputFile
    """A pattern that `ap.io.read_pattern` reads, or an antenna that `ap.save` wrote."""

    def build(self, frequency: float) -> Antenna:
        return self._read(self.file, frequency)


class Pattern(Section, _PatternOptions, name="pattern", stage=Stage.ANTENNA, title="Imported"):
    """An antenna from files: one pattern, a saved antenna, or the embedded pattern of each port.

    Port patterns can be weighted, steered and synthesised like any array.
    """

    file: InputFile | None = None
    """A pattern, an HFSS index of port patterns, or an antenna that `ap.save` wrote."""
    files: tuple[InputFile, ...] | None = None
    """In place of `file`: a pattern for each port."""
    phase_reference: Literal["port", "origin"] | None = None
    """Whether each file's phase refers to its own port's position or to the common origin."""
    layout: Layout | None = None
    """The ports' positions, where no index gives them."""
    touchstone: InputFile | None = None
    """The ports' network, for active reflection."""
    ports: tuple[int | str, ...] | None = None
    """Names or 0-based numbers of the ports to read. The default is all."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.files is None):
            raise ValueError("give either file or files")
        return self

    def _ports(self, job: Job) -> Multiport:
        self._refuse(("block", "frame", "columns"), "a set of port patterns")
        placement = self.layout.place(job.frequency) if self.layout else None
        if placement and placement.rotations is not None:
            raise ValueError("embedded patterns cannot be rotated; remove the layout's rotations")
        ports = read_port_patterns(
            self.file or self.files or (),
            job.frequency,
            phase_reference=self.phase_reference,
            positions=placement.positions if placement else None,
            touchstone=self.touchstone,
            incident_power=self.incident_power,
            ports=self.ports,
            outside=self.outside,
        )
        if (positions := ports.port_positions) is not None:
            job.placement = placement or Placement(positions, names=ports.names)
        job.result("has_network", "Network", ports.s is not None)
        return ports

    def run(self, job: Job) -> None:
        if self.file is None or kind_of(self.file) == "ports":
            job.antenna = self._ports(job)
        else:
            self._refuse(("phase_reference", "layout", "touchstone", "ports"), "a single file")
            job.antenna = self._read(self.file, job.frequency)
        if self.file:
            job.result("file", "File", self.file.name)
        if isinstance(antenna := job.antenna, Multiport):
            job.result("port_count", "Ports", antenna.port_count)
        if isinstance(antenna, SampledPattern):
            job.result("samples", "Samples in theta, phi", [antenna.theta.size, antenna.phi.size])
            job.result("covers_sphere", "Whole sphere", antenna.covers_sphere)
            job.result("has_phase", "Phase and polarisation", antenna.has_phase)
