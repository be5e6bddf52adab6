"""Tables of element positions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apertura import SPEED_OF_LIGHT
from apertura._errors import warn
from apertura._inputs import ComplexArray, RealArray, as_positive
from apertura._text import FORMULA_STARTS, PathLike, file_error, read_text
from apertura._units import DEGREES, LENGTH_UNITS, RADIANS, WAVELENGTH_UNITS
from apertura.io import _earth
from apertura.io._hfss_index import parse_index
from apertura.io._table import Heading, Table, parse_table
from apertura.io._weights import (
    INDEX_KEYS,
    WEIGHT_ROLES,
    Columns,
    names_half_a_weight,
    names_weight,
    table_weights,
)

Site = Sequence[float] | str


def _axis_keys(axis: str) -> set[str]:
    words = ("pos", "position", "coord", "coordinate", "loc", "location", "offset")
    frames = ("etrs", "itrf", "ecef", "p")
    return {axis, *(axis + w for w in words + frames[:3]), *(w + axis for w in words + frames)}


_LOCAL = (
    {"e", "east", "easting", "eastings"},
    {"n", "north", "northing", "northings"},
    {"u", "up", "h", "height", "alt", "altitude", "elevation", "elev"},
)
_CARTESIAN = (_axis_keys("x"), _axis_keys("y"), _axis_keys("z"))
_GEODETIC = ({"lat", "latitude"}, {"lon", "long", "longitude"})
_NAMES = ("name", "antname", "antennaname", "label", "sourcename", "pad", "tile", "station")
_FLAGS = {"flag", "flags", "flagged", "bad", "dead", "failed", "disabled"}
_ENABLED = {"enabled", "active"}
_ROTATIONS = {
    "rotation": {"rotation", "rot", "orientation", "rotationangle"},
    "rotation_cw": {"rotationcw", "bearing"},
    "rotation_ccw": {"rotationccw"},
}
_ROLES = ("x", "y", "z", "name", "flag", *_ROTATIONS, *WEIGHT_ROLES)
_TRUTH = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "x", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "", "falsch", "faux"), False),
}
_LWA_KEY = re.compile(r"^\s*STD_L([XYZ])\[(\d+)\]\s+(\S+)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class LayoutTable:
    """The rows of a layout file. What the file does not hold is None.

    Attributes
    ----------
    positions
        Shape (N, 3), metres.
    names
        One string for each element.
    flags
        Shape (N,); True marks an element as flagged, that is, not to be used.
    rotations
        Shape (N,), degrees counter-clockwise about +z.
    weights
        Shape (N,), complex.
    """

    positions: RealArray
    names: tuple[str, ...] | None = None
    flags: NDArray[np.bool_] | None = None
    rotations: RealArray | None = None
    weights: ComplexArray | None = None


def names_position(heading: Heading) -> bool:
    return any(heading.key in keys for keys in (*_LOCAL, *_CARTESIAN, *_GEODETIC))


def _is_known(heading: Heading) -> bool:
    groups = (_NAMES, _FLAGS, INDEX_KEYS, *_ROTATIONS.values())
    is_listed = any(heading.key in keys for keys in groups)
    return is_listed or names_position(heading) or names_weight(heading)


def _strangers(table: Table) -> list[str]:
    """The labels of the numeric columns whose meaning is not known."""
    return [
        table.label(column)
        for column, heading in enumerate(table.headings or ())
        if heading.key not in ("", "i", "n") and not _is_known(heading) and table.is_numeric(column)
    ]


def _lwa_table(path: PathLike, text: str) -> Table:
    """The stand positions of an LWA station file, in which later lines replace earlier ones."""
    stands: dict[int, dict[str, str]] = {}
    lines = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if match := _LWA_KEY.match(line.partition("#")[0]):
            stands.setdefault(int(match[2]), {})[match[1].lower()] = match[3]
            lines[int(match[2])] = number
    order = sorted(stands)
    if order != list(range(1, len(order) + 1)) or not order:
        raise file_error(path, max(lines.values(), default=1), "stands are missing from STD_LX")
    rows = [[str(n), *(stands[n].get(axis, "") for axis in "xyz")] for n in order]
    headings = [Heading.parse(name) for name in ("name", "e", "n", "u")]
    return Table(path, headings, lines[1], rows, [lines[n] for n in order], [], ".")


def _select(table: Table, where: Mapping[str | int, object]) -> Table:
    if not isinstance(where, Mapping):
        raise ValueError(f"where must map columns to values, as in {{'tile': 3}}; got {where!r}")
    keep = list(range(len(table.rows)))
    for name, value in where.items():
        cells = table.cells(table.resolve(name))
        keep = [i for i in keep if cells[i].lower() == str(value).lower()]
        if not keep:
            raise table.error(f"no row is left with {name} = {value!r}; the first has {cells[0]!r}")
    return replace(table, rows=[table.rows[i] for i in keep], lines=[table.lines[i] for i in keep])


def _unnamed_axes(table: Table) -> list[int]:
    """The coordinates among unnamed columns, after any that count the rows."""
    numeric = [column for column in range(table.width) if table.is_numeric(column)]

    def counts_rows(column: int) -> bool:
        cells = table.cells(column)
        return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)

    if len(numeric) == 4 and any("coordsys" in note.lower() for note in table.notes):
        return numeric[:3]  # CASA: x, y, z and the dish's diameter
    if len(numeric) == 4 and counts_rows(numeric[0]):
        return numeric[1:]
    if len(numeric) == 3 and counts_rows(numeric[0]) and len(table.rows) > 2:
        first, *others = (table.numbers(column) for column in numeric)
        distinct = len(set(zip(*others, strict=True))) == len(first)
        if distinct and first[0] in (0, 1) and np.all(np.diff(first) == 1):
            raise table.error(
                f"column {numeric[0]} counts the rows, so it may be an index or x; add a header, "
                f"or pass columns={tuple(numeric[1:])} or columns={tuple(numeric)}"
            )
    if len(numeric) not in (2, 3):
        raise table.error(
            f"cannot tell which of {len(numeric)} numeric columns are the coordinates; name them "
            "x, y, z or E, N, U in a header, or pass their names or 0-based numbers as columns="
        )
    return numeric


def _named_axes(table: Table) -> tuple[list[int | None], bool]:
    """The columns of the three axes, and whether they are named east, north and up."""
    if (east := table.find(_LOCAL[0])) is not None and (north := table.find(_LOCAL[1])) is not None:
        up = table.find(_LOCAL[2])
        if up is None and table.find(_CARTESIAN[0]) is None:
            up = table.find(_CARTESIAN[2])
        axes, local = [east, north, up], True
    else:
        axes, local = [table.find(keys) for keys in _CARTESIAN], False
        if axes[2] is None and None not in axes[:2]:
            axes[2] = table.find(_LOCAL[2] - {"u", "elevation", "elev"})
    if None in axes and axes != [None] * 3 and (strangers := _strangers(table)):
        raise table.error(
            f"a coordinate is missing, and column {strangers[0]} may be it; "
            "say which columns are the coordinates with columns="
        )
    return axes, local


def _stated_unit(table: Table) -> str | None:
    """A length unit in the title or the comments: "units: mm", "in metres", "[cm]"."""
    words = "|".join(sorted({*LENGTH_UNITS, *WAVELENGTH_UNITS}, key=len, reverse=True))
    pattern = rf"(?:\bunits?\b(?: are| is)?[\s:=,;]*|\bin\s+|[\[(])({words})(?![\w/])"
    found = {u for note in table.notes for u in re.findall(pattern, note.lower())}
    if len({LENGTH_UNITS.get(unit) for unit in found}) > 1:
        raise table.error(f"the notes above mention the units {sorted(found)}; choose with unit=")
    return found.pop() if found else None


def _metres(
    table: Table, axes: list[int | None], unit: str | None, frequency: float | None
) -> RealArray:
    def scale(name: str) -> float:
        if name in LENGTH_UNITS:
            return LENGTH_UNITS[name]
        if name not in WAVELENGTH_UNITS:
            raise table.error(
                f"{name!r} is not a length unit; use m, cm, mm, in, ft or wavelengths"
            )
        if frequency is None:
            raise table.error("the positions are in wavelengths; pass frequency= in hertz")
        return SPEED_OF_LIGHT / as_positive("frequency", frequency)

    stated = {table.unit(column) for column in axes if column is not None} - {""}
    if (column := table.find({"unit", "units"})) is not None:
        stated |= {cell.lower() for cell in table.cells(column)}
    if unit is not None and any(scale(name) != scale(unit.lower()) for name in stated):
        raise table.error(f"unit={unit!r} contradicts the file, which says {sorted(stated)}")
    positions = np.zeros((len(table.rows), 3))
    for axis, column in enumerate(axes):
        if column is not None:
            if not table.unit(column) and len(stated) > 1:
                raise table.error(f"column {table.label(column)} has no unit, and others differ")
            name = table.unit(column) or next(iter(stated), unit) or _stated_unit(table) or "m"
            positions[:, axis] = table.numbers(column) * scale(name.lower())
    return positions


def _degrees(table: Table, column: int) -> RealArray:
    if (unit := table.unit(column)) not in ("", *DEGREES, *RADIANS):
        raise table.error(f"column {table.label(column)} is in neither degrees nor radians")
    return np.degrees(table.numbers(column)) if unit in RADIANS else table.numbers(column)


def _positions(
    table: Table, columns: Columns, unit: str | None, frequency: float | None
) -> tuple[RealArray, bool]:
    """Positions in metres, and whether the file calls them east, north and up."""
    if unit is not None and not isinstance(unit, str):
        raise ValueError(f'unit must be a name such as "mm" or "wavelengths", got {unit!r}')
    axes = [table.resolve(columns[axis]) if axis in columns else None for axis in "xyz"]
    if axes != [None] * 3:
        first = table.headings[axes[0]].key if table.headings and axes[0] is not None else ""
        return _metres(table, axes, unit, frequency), first in _LOCAL[0]
    axes, local = _named_axes(table)
    if axes == [None] * 3:
        latitude, longitude = (table.find(keys) for keys in _GEODETIC)
        if latitude is not None and longitude is not None:
            height = _metres(table, [table.find(_LOCAL[2])], unit, frequency)[:, 0]
            angles = _degrees(table, latitude), _degrees(table, longitude)
            if (wild := np.flatnonzero(np.abs(angles[0]) > 90)).size:
                raise table.error("the latitude exceeds 90 degrees", int(wild[0]))
            return _earth.from_geodetic(*angles, height), False
        if table.headings is not None:
            names = ", ".join(heading.text for heading in table.headings)
            raise table.error(
                f"none of the columns ({names}) is named x, y, z or E, N, U; "
                "pass the names or 0-based numbers of the coordinates as columns="
            )
        axes = [*_unnamed_axes(table)]
    return _metres(table, axes, unit, frequency), local


def _levelled(table: Table, positions: RealArray, site: Site | None) -> RealArray:
    if site is not None:
        positions = _earth.level(positions, site)
    remedy = "pass site=(latitude, longitude) to level them"
    if _earth.is_on_surface(positions) and site is None:
        problem = f"the coordinates are Earth-centred; {remedy}, or site='centroid'"
    elif (tilt := _earth.tilt_of_ground(positions)) is None:
        return positions
    elif site is None:
        problem = f"the layout is flat but tilted by {tilt:.0f} degrees, as it is in "
        problem += f"Earth-centred axes; if that is what they are, {remedy}"
    else:
        problem = f"the layout is tilted by {tilt:.0f} degrees after levelling at site={site!r}; "
        problem += "check the site, and that the axes were Earth-centred"
    warn(f"{table.path}: {problem}")
    return positions


def _unguarded(name: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return name[1:] if name[:1] == "'" and name[1:].startswith(FORMULA_STARTS) else name


def _names(table: Table, columns: Columns) -> tuple[str, ...] | None:
    if "name" in columns:
        return tuple(map(_unguarded, table.cells(table.resolve(columns["name"]))))
    named = [c for key in _NAMES for c, h in enumerate(table.headings or ()) if h.key == key]
    worded = [
        column
        for column in range(table.width)
        if not table.is_numeric(column) and len(set(table.cells(column))) == len(table.rows)
    ]
    return tuple(map(_unguarded, table.cells((named + worded)[0]))) if named + worded else None


def _flags(table: Table, columns: Columns) -> NDArray[np.bool_] | None:
    column = table.resolve(columns["flag"]) if "flag" in columns else table.find(_FLAGS)
    inverted = column is None
    if column is None and (column := table.find(_ENABLED)) is None:
        return None
    cells = [cell.lower() for cell in table.cells(column)]
    for row, cell in enumerate(cells):
        if cell not in _TRUTH:
            raise table.error(
                f"column {table.label(column)} holds {cell!r}, not true or false", row
            )
    return np.array([_TRUTH[cell] != inverted for cell in cells])


def _rotations(table: Table, columns: Columns, local: bool) -> RealArray | None:
    given = {role: table.resolve(columns[role]) for role in _ROTATIONS if role in columns}
    found = given or {r: c for r, k in _ROTATIONS.items() if (c := table.find(k)) is not None}
    if not found:
        return None
    role, column = found.popitem()
    # Surveyors' tables (E, N, U) turn clockwise, like a compass.
    clockwise = role == "rotation_cw" or (role == "rotation" and local)
    return _degrees(table, column) * (-1.0 if clockwise else 1.0)


def _parse(path: PathLike, decimal: str | None) -> Table:
    text = read_text(path)
    if index := parse_index(path, text):
        headings = [Heading.parse(name) for name in ("name", "x [m]", "y [m]", "z [m]")]
        rows = [[port.name, *map(repr, port.position)] for port in index.ports]
        return Table(path, headings, 1, rows, [1] * len(rows), [], ".")
    if re.search(r"^\s*STD_LX\[", text, re.IGNORECASE | re.MULTILINE):
        return _lwa_table(path, text)
    return parse_table(path, text, _is_known, decimal)


def _roles(columns: Sequence[str | int] | Columns | None) -> Columns:
    if isinstance(columns, Mapping):
        if unknown := set(columns) - set(_ROLES):
            raise ValueError(f"columns has the unknown roles {sorted(unknown)}; use {_ROLES}")
        return columns
    if columns is not None and (isinstance(columns, str) or len(columns) not in (2, 3)):
        raise ValueError(f"columns must list two or three coordinates, not {columns!r}")
    return dict(zip("xyz", columns or (), strict=False))


def read_layout_table(
    path: PathLike,
    *,
    columns: Sequence[str | int] | Columns | None = None,
    unit: str | None = None,
    frequency: float | None = None,
    site: Site | None = None,
    where: Mapping[str | int, object] | None = None,
    decimal: str | None = None,
) -> LayoutTable:
    """Read a table of elements: positions, and any names, flags, rotations and weights.

    Parameters
    ----------
    columns
        The two or three coordinate columns, by name or 0-based number; or a mapping from roles to
        columns. The roles are ``x``, ``y``, ``z``, ``name``, ``flag``, ``rotation_cw``,
        ``rotation_ccw`` and those of `read_weights`.
    unit
        Length unit where the file states none (default: metres), or ``"wavelengths"``.
    frequency
        Hertz; needed only for positions in wavelengths.
    site
        ``(latitude, longitude)`` or ``(latitude, longitude, height)`` at which Earth-centred
        coordinates are levelled to east, north and up; or ``"centroid"``.
    where
        Keep only the rows with these values, such as ``{"STATION": "CS001"}``.
    decimal
        ``"."`` or ``","``, for tables in which ``1,234`` could be read both ways.
    """
    roles = _roles(columns)
    table = _select(_parse(path, decimal), where or {})
    positions, local = _positions(table, roles, unit, frequency)
    if not roles and names_half_a_weight(table) and (strangers := _strangers(table)):
        warn(
            f"{table.path}: the weights have only an amplitude or only a phase, and column "
            f"{strangers[0]} was not used; give the columns by role with columns="
        )
    return LayoutTable(
        positions if local else _levelled(table, positions, site),
        _names(table, roles),
        _flags(table, roles),
        _rotations(table, roles, local),
        table_weights(table, roles),
    )


def read_layout(
    path: PathLike,
    *,
    columns: Sequence[str | int] | Columns | None = None,
    unit: str | None = None,
    frequency: float | None = None,
    site: Site | None = None,
    where: Mapping[str | int, object] | None = None,
    decimal: str | None = None,
) -> RealArray:
    """Read element positions, shape (N, 3), in metres. Flagged rows are included.

    The arguments are those of `read_layout_table`, which also gives the other columns.
    """
    table = _select(_parse(path, decimal), where or {})
    positions, local = _positions(table, _roles(columns), unit, frequency)
    return positions if local else _levelled(table, positions, site)
