"""The `layout` table, which every section that places elements shares."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Annotated, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from apertura import layouts
from apertura._errors import warn
from apertura._inputs import ComplexArray, RealArray, as_axis
from apertura.cli._quantities import (
    Angle,
    Angles,
    Axis,
    Context,
    Coordinate,
    Count,
    InputFile,
    Length,
    Point,
)
from apertura.cli._schema import Choice
from apertura.io import read_layout_table
from apertura.radiation._rotations import rotation_table


def _about_z(degrees: ArrayLike) -> RealArray:
    return rotation_table(degrees).reshape(-1, 3, 3)


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the elements are, and what else their layout says about them."""

    positions: RealArray  # (N, 3), metres
    rotations: RealArray | None = None  # (N, 3, 3), from each element's frame to the global one
    weights: ComplexArray | None = None  # (N,), from a layout file
    names: tuple[str, ...] | None = None

    def turned(self, rotations: RealArray) -> "Placement":
        """With one rotation or N of them applied after those that it has."""
        both = rotations if self.rotations is None else rotations @ self.rotations
        return replace(self, rotations=np.broadcast_to(both, (len(self.positions), 3, 3)))


class Layout(Choice):
    """Where the elements are and how they are turned. Every kind takes these keys."""

    _conformal: ClassVar[bool] = False

    rotation: Angles = ()
    """Turns the elements anticlockwise about their own z axes: one angle, or one per element."""
    facing: Literal["outward"] | Axis | None = None
    """Where each element's z axis points. By default outward on a cylinder or sphere, else +z."""
    offset: Point | None = None
    """Moves the whole layout."""

    def _positions(self) -> RealArray:
        raise NotImplementedError

    def _placement(self, frequency: float) -> Placement:
        return Placement(self._positions())

    def _outward(self, positions: RealArray) -> RealArray:
        """An element at the centre faces +z."""
        return np.where(positions.any(axis=1, keepdims=True), positions, [0, 0, 1])

    def place(self, frequency: float) -> Placement:
        placement = self._placement(frequency)
        positions = placement.positions
        if self.rotation:
            if len(self.rotation) not in (1, len(positions)):
                raise ValueError(
                    f"layout.rotation has {len(self.rotation)} angles for {len(positions)} "
                    "elements; give one, or one per element"
                )
            placement = placement.turned(_about_z(self.rotation))
        facing = self.facing or ("outward" if self._conformal else "z")
        if facing == "outward":
            placement = placement.turned(layouts.facing(self._outward(positions)))
        elif facing != "z":
            placement = placement.turned(layouts.facing([as_axis("layout.facing", facing)]))
        if self.offset:
            placement = replace(placement, positions=positions + self.offset)
        return placement


class Linear(Layout, kind="linear"):
    """A line, centred on the origin."""

    n: Count
    """Elements."""
    spacing: Length
    """Between neighbours."""
    axis: Axis = "z"
    """The direction of the line."""

    def _positions(self) -> RealArray:
        return layouts.linear(self.n, self.spacing, self.axis)


class _Lattice(Layout):
    nx: Count
    """Elements along x."""
    ny: Count
    """Elements along y."""
    dx: Length
    """The spacing along x."""


class Rectangular(_Lattice, kind="rectangular"):
    """A lattice in the x-y plane. Element `ix * ny + iy` is in column ix and row iy."""

    dy: Length | None = None
    """The spacing along y. The default is `dx`."""

    def _positions(self) -> RealArray:
        return layouts.rectangular(self.nx, self.ny, self.dx, self.dy or self.dx)


class Triangular(_Lattice, kind="triangular"):
    """A lattice whose odd rows are moved by `dx` / 2."""

    dy: Length | None = None
    """The spacing of the rows. The default makes the triangles equilateral."""

    def _positions(self) -> RealArray:
        return layouts.triangular(self.nx, self.ny, self.dx, self.dy)


class _Round(Layout):
    n: Count
    """Elements."""
    radius: Length
    """From the origin."""


class Circular(_Round, kind="circular"):
    """A ring in the x-y plane, anticlockwise from +x."""

    def _positions(self) -> RealArray:
        return layouts.circular(self.n, self.radius)


class Rings(Layout, kind="rings"):
    """Concentric rings in the x-y plane."""

    counts: tuple[Count, ...]
    """Elements on each ring."""
    radii: tuple[Coordinate, ...]
    """One for each ring. A radius of 0 with a count of 1 is a centre element."""

    def _positions(self) -> RealArray:
        return layouts.rings(self.counts, self.radii)


class Cylindrical(Layout, kind="cylindrical"):
    """Rings stacked along z."""

    _conformal = True

    n_around: Count
    """Elements on each ring."""
    n_along: Count
    """Rings."""
    radius: Length
    """Of the cylinder."""
    spacing: Length
    """Between rings."""

    def _positions(self) -> RealArray:
        return layouts.cylindrical(self.n_around, self.n_along, self.radius, self.spacing)

    def _outward(self, positions: RealArray) -> RealArray:
        return positions * [1, 1, 0]


class Spherical(_Round, kind="spherical"):
    """A spiral of equal areas on a sphere or a dome."""

    _conformal = True

    max_theta: Angle = 180
    """Where the dome ends: 90 is a hemisphere."""

    def _positions(self) -> RealArray:
        return layouts.spherical(self.n, self.radius, max_theta=self.max_theta)


class Sunflower(_Round, kind="sunflower"):
    """A spiral of equal areas on a disc, free of grating lobes."""

    def _positions(self) -> RealArray:
        return layouts.sunflower(self.n, self.radius)


class Points(Layout, kind="points"):
    """Positions written in the design file."""

    positions: Annotated[tuple[Point, ...], Field(min_length=1)]
    """x, y and z of each element."""

    def _positions(self) -> RealArray:
        return np.array(self.positions)


class LayoutFile(Layout, kind="file"):
    """A table with x y z or E N U columns, as `ap.io.read_layout_table` reads it.

    Its names, flags, rotations and weights are used too.
    """

    file: InputFile
    """The table."""
    columns: tuple[int | str, ...] | dict[str, int | str] | None = None
    """The coordinate columns by name or 0-based number, or a table from roles to columns."""
    unit: str | None = None
    """The length unit, where the file states none. The default is metres."""
    site: Literal["centroid"] | tuple[float, ...] | None = None
    """Latitude, longitude and optionally height at which to level Earth-centred coordinates."""
    where: dict[str, int | str] = Field(default_factory=dict)
    """Keeps only the rows with these values, such as `{ station = "CS001" }`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a table in which 1,234 could be read both ways."""
    flagged: Literal["remove", "zero", "keep"] | None = None
    """Flagged rows are left out (the default, with a warning), given no weight, or used."""
    use_rotations: bool = True
    """Whether the file's rotation column turns the elements."""

    _sized_at: float | None = None

    def model_post_init(self, context: object) -> None:
        self._sized_at = context.frequency if isinstance(context, Context) else None

    def _placement(self, frequency: float) -> Placement:
        table = read_layout_table(
            self.file,
            columns=self.columns,
            unit=self.unit,
            frequency=self._sized_at or frequency,
            site=self.site,
            where=dict(self.where.items()),
            decimal=self.decimal,
        )
        used = np.ones(len(table.positions), bool)
        weights = table.weights
        if table.flags is not None and table.flags.any() and self.flagged != "keep":
            if table.flags.all():
                raise ValueError(f'every row of {self.file} is flagged; set flagged = "keep"')
            if self.flagged == "zero":
                weights = np.where(table.flags, 0j, 1 if weights is None else weights)
            else:
                used = ~table.flags
            if self.flagged is None:
                warn(
                    f"{table.flags.sum()} of the {used.size} rows of {self.file} are flagged and "
                    'were left out; set flagged = "remove", "zero" or "keep" in the layout'
                )
        turns = table.rotations if self.use_rotations else None
        return Placement(
            table.positions[used],
            None if turns is None else _about_z(turns[used]),
            None if weights is None else weights[used],
            None if table.names is None else tuple(compress(table.names, used)),
        )
