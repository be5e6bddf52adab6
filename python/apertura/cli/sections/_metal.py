"""The `element` table of [coupling]: a conducting mesh with ports and loads."""

from typing import Literal

from apertura import coupling
from apertura.cli._quantities import Axis, Count, InputFile, Length, Point
from apertura.cli._schema import Choice, Model


class Gap(Model):
    """A cut across the metal, along edges of the mesh."""

    position: Point
    """A point on one of its edges."""
    direction: Axis
    """Of positive current."""


class LumpedLoad(Gap):
    """Resistance, inductance and capacitance in series, in a cut across the metal."""

    resistance_ohm: float = 0
    """Zero or more."""
    inductance_nh: float = 0
    """Nanohenries."""
    capacitance_pf: float | None = None
    """Picofarads. Leave it out for no capacitor."""

    def build(self) -> coupling.Load:
        return coupling.Load(
            self.position,
            self.direction,
            resistance=self.resistance_ohm,
            inductance=1e-9 * self.inductance_nh,
            capacitance=None if self.capacitance_pf is None else 1e-12 * self.capacitance_pf,
        )


class Metal(Choice):
    """The conducting surface of one element, about its own origin. Every kind takes this key."""

    loads: tuple[LumpedLoad, ...] = ()
    """Lumped loads."""

    def _mesh(self) -> coupling.Element:
        raise NotImplementedError

    def build(self) -> coupling.Element:
        return self._mesh().with_loads(load.build() for load in self.loads)


class _Strip(Metal):
    length: Length
    """From tip to tip."""
    width: Length
    """Four times the radius of the equivalent wire."""
    cells: Count = 20
    """Along the strip; an even number."""


class StripDipole(_Strip, kind="strip_dipole"):
    """A flat strip, fed at its middle."""

    axis: Literal["x", "y", "z"] = "x"
    """Along the strip."""

    def _mesh(self) -> coupling.Element:
        return coupling.strip_dipole(self.length, self.width, self.axis, cells=self.cells)


class CrossedDipoles(_Strip, kind="crossed_dipoles"):
    """Strips along x and y, each with its port."""

    separation: Length | None = None
    """Between the two, along z. By default one width."""

    def _mesh(self) -> coupling.Element:
        return coupling.crossed_dipoles(
            self.length, self.width, separation=self.separation, cells=self.cells
        )


class Monopole(Metal, kind="monopole"):
    """A strip that stands on the ground and is fed against it."""

    height: Length
    """Above the ground."""
    width: Length
    """Of the strip."""
    cells: Count = 10
    """Along the height."""

    def _mesh(self) -> coupling.Element:
        return coupling.monopole(self.height, self.width, cells=self.cells)


class BowTie(Metal, kind="bow_tie"):
    """Two flat wings, fed at their neck."""

    length: Length
    """From end to end."""
    width: Length
    """At the ends."""
    feed_width: Length | None = None
    """At the neck. By default a twentieth of the width."""
    axis: Literal["x", "y", "z"] = "x"
    """Along the wings."""
    cells: Count = 16
    """Along the length; an even number."""

    def _mesh(self) -> coupling.Element:
        return coupling.bow_tie(
            self.length, self.width, feed_width=self.feed_width, axis=self.axis, cells=self.cells
        )


class OpenWaveguide(Metal, kind="open_waveguide"):
    """A square guide that opens towards +z, fed by a strip dipole along x."""

    side: Length
    """Of the square."""
    depth: Length
    """From the closed back, in z = 0, to the mouth."""
    probe_length: Length
    """Of the dipole."""
    probe_width: Length
    """Of the dipole."""
    probe_height: Length
    """Of the dipole above the back."""
    cells: Count = 6
    """Along a side of the mouth; 8 gives about 600 triangles."""

    def _mesh(self) -> coupling.Element:
        probe = (self.probe_length, self.probe_width, self.probe_height)
        return coupling.open_waveguide(self.side, self.depth, *probe, cells=self.cells)


class MeshFile(Metal, kind="file"):
    """The surface cells of a Gmsh, STL or NASTRAN file."""

    file: InputFile
    """The mesh."""
    unit: str
    """Of the file's coordinates, such as `"mm"`."""
    ports: tuple[Gap, ...]
    """One or more feeds."""

    def _mesh(self) -> coupling.Element:
        ports = [coupling.Port(port.position, port.direction) for port in self.ports]
        return coupling.read_element(self.file, self.unit, ports)
