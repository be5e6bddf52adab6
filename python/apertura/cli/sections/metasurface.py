"""[metasurface]: the synthesis or the analysis of a modulated sheet."""

from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from apertura import metasurface
from apertura.cli._job import Job
from apertura.cli._quantities import (
    Angle,
    Angles,
    Coordinate,
    Count,
    InputFile,
    Length,
    Point,
    Whole,
)
from apertura.cli._schema import Choice, Section, Stage
from apertura.cli.sections import _metasurface_figures as figures
from apertura.io import read_reactance, write_reactance

Position = tuple[Coordinate, Coordinate] | Point

_SYNTHESIS_KEYS = {
    "symmetry",
    "max_depth",
    "refine",
    "scalar",
    "iterations",
    "steps",
    "conversion_weight",
    "shape_weight",
    "smoothing",
    "modulation_basis",
}


class MetasurfaceBeam(Choice):
    """A beam that one feed of a metasurface is to give."""

    feed: Position
    """x and y of a vertical dipole half-way down the slab, or x, y and a negative z."""
    polarization: Literal["rhcp", "lhcp", "theta", "phi", "x", "y"] = "rhcp"
    """The wanted polarisation."""

    def build(self) -> metasurface.SectorBeam | metasurface.PencilBeam:
        raise NotImplementedError


class MetasurfaceSector(MetasurfaceBeam, kind="sector"):
    """A flat beam along a cone."""

    theta: Angle
    """The cone."""
    phi: tuple[Angle, Angle]
    """The two ends of the sector, anticlockwise."""
    phase_slope: float = 0
    """n in the beam's phase exp(j n phi)."""

    def build(self) -> metasurface.SectorBeam:
        return metasurface.SectorBeam(**dict(self))


class MetasurfacePencil(MetasurfaceBeam, kind="pencil"):
    """As much directivity as possible in one direction."""

    theta: Angle = 0
    """From +z."""
    phi: Angle = 0
    """From +x towards +y."""

    def build(self) -> metasurface.PencilBeam:
        return metasurface.PencilBeam(**dict(self))


class Metasurface(Section, name="metasurface", stage=Stage.ANTENNA, title="Metasurface"):
    """A modulated sheet on a grounded slab: designed for `beams`, or read from a `file`."""

    radius: Length
    """Of the sheet."""
    permittivity: float
    """Of the slab, relative."""
    thickness: Length
    """Of the slab."""
    loss_tangent: float = 0
    """Of the slab."""
    mean_reactance: float | tuple[float, float]
    """Ohms, of the sheet alone: one value, or X_rho_rho and X_phi_phi. Patches are negative."""
    inductive: bool = False
    """Accept a positive mean reactance."""
    beams: tuple[MetasurfaceBeam, ...] = ()
    """The beams to design for. Those that share a feed are radiated together."""
    file: InputFile | None = None
    """In place of beams: a tensor on a lattice to analyse, like the `reactance.csv` of a run."""
    feeds: tuple[Position, ...] = ()
    """With a file: the position of each feed."""
    symmetry: Count = 1
    """The sheet repeats this many times around the axis, and so does a single beam."""
    max_depth: float = 0.6
    """The bound on the modulation, as a share of the mean reactance. Below 1."""
    refine: bool = True
    """Improve the direct inversion by gradient steps on the full-wave model."""
    scalar: bool = False
    """An isotropic modulation in place of a tensor one."""
    iterations: Whole = 2
    """Updates of the invisible spectrum after the first inversion."""
    steps: Count = 30
    """Of the refinement."""
    conversion_weight: float = 0.25
    """From 0, to seek directivity alone, to 1, to seek gain."""
    shape_weight: float = 2
    """The weight of departures from the wanted shape and polarisation within a beam."""
    smoothing: float = 0.002
    """More gives a smoother sheet, which converts less."""
    basis: tuple[Count, Whole] | None = None
    """Radial functions and harmonics of the currents, in place of the automatic choice."""
    modulation_basis: tuple[Count, Whole] | None = None
    """The same for the sheet."""
    tol: float = 0.05
    """The relative rms change of the far field at which the basis of the analysis stops growing."""
    pitch: Length | None = None
    """Of the lattice in `reactance.csv`. The default is a tenth of a wavelength."""
    scan: Angles = ()
    """Phase steps from each feed to the next, at which to find the beam on the first one's cone."""
    port: Whole | Literal["all"] | None = None
    """The feed that drives the pattern. The default is 0, or all with a scan or other weights."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.beams) == (self.file is not None):
            raise ValueError("give either beams to design for, or the file of a sheet to analyse")
        if bool(self.feeds) != (self.file is not None):
            raise ValueError("a file needs feeds, and beams name their own")
        if self.file and (unused := sorted(self.model_fields_set & _SYNTHESIS_KEYS)):
            raise ValueError(f"{unused[0]} applies to a design for beams, not to a file")
        if self.scan and not (self.beams and isinstance(self.beams[0], MetasurfaceSector)):
            raise ValueError("scan needs sector beams, in one window and with different slopes")
        if self.pitch is not None and self.pitch > self.radius:
            raise ValueError(f"pitch is {self.pitch:g} m, more than the radius")
        return self

    def run(self, job: Job) -> None:
        slab = (self.radius, self.permittivity, self.thickness, self.mean_reactance)
        aperture = metasurface.Aperture(
            job.frequency, *slab, loss_tangent=self.loss_tangent, inductive=self.inductive
        )
        beams = [beam.build() for beam in self.beams]
        self._check_ports()
        if self.file is None:
            options = {key: getattr(self, key) for key in _SYNTHESIS_KEYS}
            design = metasurface.synthesize(
                aperture, beams, basis=self.basis, tol=self.tol, **options
            )
            solved = design.solved
            figures.add_sheet(job, solved)
            figures.add_design(job, design, beams)
            if self.scan and isinstance(beams[0], metasurface.SectorBeam):
                figures.add_scan(job, design, beams[0], np.array(self.scan))
        else:
            sheet = read_reactance(self.file, aperture)
            solved = metasurface.solve(sheet, self.feeds, basis=self.basis, tol=self.tol)
            figures.add_sheet(job, solved)
            figures.add_feeds(job, solved)
        pitch = self.pitch or min(job.wavelength / 10, self.radius)
        job.file(
            "reactance.csv",
            f"The reactance tensor on a square lattice of pitch {1e3 * pitch:.4g} mm",
            partial(write_reactance, sheet=solved.sheet, pitch=pitch),
        )
        job.antenna = self._driven(job, solved)

    def _check_ports(self) -> None:
        """Before the long work."""
        count = len(self.feeds) or len({beam.feed for beam in self.beams})
        if len(self.beams) == 1 and any(self.beams[0].feed[:2]):
            count = self.symmetry
        if isinstance(self.port, int) and self.port >= count:
            raise ValueError(f"port is {self.port}, but the feeds are numbered 0 to {count - 1}")
        if self.scan and count < 2:
            raise ValueError("scan needs at least two feeds")

    def _driven(self, job: Job, solved: metasurface.Solved) -> metasurface.Solved:
        # [weights] runs in every design, so only a table that sets a key counts.
        stages = {s.section_stage for s in job.design.sections.values() if s.model_fields_set}
        has_weights = any(Stage.ANTENNA < stage < Stage.ANALYSIS for stage in stages)
        if self.port == "all" or (self.port is None and has_weights):
            driven, which = solved, "all feeds"
        elif self.port is None and self.scan and isinstance(self.beams[0], MetasurfaceSector):
            driven, which = figures.centred(solved, self.beams[0].build()), "all feeds"
        else:
            driven, which = solved.port(self.port or 0), f"feed {self.port or 0}"
        if solved.port_count > 1:
            job.result("driven", "The pattern is that of", which, headline=True)
        return driven
