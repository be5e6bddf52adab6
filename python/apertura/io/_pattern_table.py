"""Patterns as tables with named columns: CST text exports, HFSS reports and plain tables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from apertura._inputs import RealArray
from apertura._text import excerpt
from apertura._units import FREQUENCY_UNITS
from apertura.io import _charts
from apertura.io._blocks import (
    NEAR_FIELD,
    SCATTERED_FIELD,
    Block,
    checked_frequency,
    grid_from_rows,
)
from apertura.io._columns import Column, parse_column
from apertura.io._lines import Lines, numbers_in
from apertura.io._numbers import (
    NUMBER,
    Dialect,
    detect_separator,
    find_frequency,
    is_number,
    to_float,
)
from apertura.io._table import COMMENT_MARKS, is_comment, is_rule, split_header, uncomment
from apertura.io._table_fields import ColumnError, Data, TableField, degrees, table_field
from apertura.radiation._folding import Grid

_SYSTEMS = (("theta", "phi"), ("elevation", "azimuth"), ("alpha", "epsilon"), ("u", "v"))
_NEAR = re.compile(
    r"near[ _-]?(field|e|h|poynting)|\bx\b.*\by\b.*\b(z\b.*)?[(_ \b][eh]_?[xyz](re|im|\b|_)"
    r"|\bx\b.*\by\b.*\bz\b.*\b(re|im|mag|abs)?[eh]_?[xyz](re|im|\b|_)",
    re.IGNORECASE,
)
_OLD_FEKO = ("theta [deg]", "phi [deg]", "re_etheta", "im_etheta", "re_ephi", "im_ephi", *"???")


def _is_data(line: str) -> bool:
    cells = [cell for cell in re.split(r'[\s;,|"]+', line[:2000]) if cell]
    numbers = sum(map(is_number, cells))
    return not is_comment(line) and numbers >= 2 and 2 * numbers > len(cells)


def _header_options(line: str) -> list[list[str]]:
    text = re.sub(r"^columns?\s*[:=]\s*", "", uncomment(line), flags=re.IGNORECASE)
    options = [Dialect(separator).split(text) for separator in ",;\t|"]
    return [*options, split_header(text, Dialect()), re.split(r"\s{2,}", text), text.split()]


def _score(columns: list[Column]) -> int:
    """How many columns are understood, if the directions are among them."""
    axes = {c.axis for c in columns} | {name for c in columns for name, _ in c.conditions}
    has_directions = any(set(system) <= axes for system in _SYSTEMS[:3])
    return sum(bool(c.axis or c.component) for c in columns) if has_directions else 0


def _find_header(head: list[str], width: int | None = None) -> tuple[int, list[Column]] | None:
    """The last line above the data that names the angles, with any units from the next."""
    for index in reversed(range(len(head))):
        options = [names for names in _header_options(head[index]) if len(names) > 1]
        below = [re.split(r"[\s,;]+", uncomment(line)) for line in head[index + 1 : index + 2]]
        for units in below:
            if all(
                re.fullmatch(r"[\[(]?(deg\w*|rad|dbi?|m?v(/m)?|.?hz|-)\.?[\])]?", u, re.I)
                for u in units
            ):
                options = [
                    [
                        f"{name} [{unit.strip('[]()-')}]"
                        for name, unit in zip(names, units, strict=True)
                    ]
                    if len(names) == len(units)
                    else names
                    for names in options
                ]
        parsed = [[parse_column(name) for name in names] for names in options]
        best = max(parsed, key=lambda c: (len(c) == width and _score(c) > 0, _score(c)), default=[])
        if _score(best):
            return index, best
    return None


def _data_start(head: list[str]) -> int:
    """The first line that is mostly numbers. A title may be so too, but no row follows it."""
    for index, line in enumerate(head):
        if _is_data(line) and "theta" not in line.lower():
            is_alone = index + 1 < len(head) and not _is_data(head[index + 1])
            if not is_alone or _find_header(head[:index]):
                return index
    return len(head)


def is_table(head: list[str]) -> bool:
    return _find_header(head[: _data_start(head)]) is not None


def _as_cst(columns: list[Column]) -> list[Column]:
    """In a CST export, the third column tells what the components' magnitudes are."""
    is_cst = len(columns) == 8 and all(c.text.lower().startswith("abs(") for c in columns[2:4])
    if not is_cst:
        axes = {c.axis for c in columns}
        if not {"theta", "phi"} <= axes and any(set(system) <= axes for system in _SYSTEMS[1:3]):
            raise ColumnError(
                "only in a CST export is it known where these angles are measured from; convert "
                "them to theta (from +z) and phi (from +x towards +y)"
            )
        return columns
    name = columns[2].text.lower()
    if "rcs" in name:
        raise ColumnError(SCATTERED_FIELD)
    if re.match(r"abs\(h\s*\)", name):
        raise ColumnError("this export holds the magnetic field; export the E-field or a gain")
    quantity = "power" if re.match(r"abs\(p\s*\)", name) else columns[2].quantity or "level"
    columns = [replace(c, quantity=quantity) if c.component else c for c in columns]
    return [*columns[:2], replace(columns[2], component="total"), *columns[3:]]


def _to_theta_phi(grid: Grid, system: tuple[str, str], field: TableField) -> Grid:
    """`grid` has the table's own two axes and two components."""
    has_phase = field.pair is not None
    pair = field.pair or system
    if pair == ("rhcp", "lhcp"):
        grid = Grid(grid.theta, grid.phi, *_charts.from_circular(grid.e_theta, grid.e_phi))
    if system == ("theta", "phi"):
        if pair == system:
            return grid
        turned = Grid(grid.theta, grid.phi, *_charts.from_ludwig3(*grid[2:], grid.phi))
        # Circular components may be built on either basis, which only the pole reveals.
        is_ludwig3 = _charts.pole_mismatch(grid) > 0.02 + 10 * _charts.pole_mismatch(turned)
        return grid if pair == ("rhcp", "lhcp") and not is_ludwig3 else turned
    if system == ("u", "v"):
        if has_phase:
            angles = _charts.plane_angles(grid.theta[:, None], grid.phi, sines=True)
            grid = Grid(*grid[:2], *_charts.with_smooth_axis(grid[2:], *angles))
        return _charts.from_plane(grid, sines=True, has_phase=has_phase)
    first, second = grid.e_theta, grid.e_phi
    if system == ("elevation", "azimuth"):
        parts = (-second, first) if has_phase else (first, second)
        grid, frame = Grid(90 - grid.theta, grid.phi, *parts), _charts.POLE_ALONG_Y
    else:
        grid, frame = Grid(90 - grid.theta, -grid.phi, -first, -second), _charts.POLE_ALONG_X
    return _charts.turned(grid, frame, has_phase=has_phase)


def _block(lines: Lines, indices: NDArray[np.intp], data: Data, label: str) -> Block:
    axes = {column.axis: (column, values) for column, values in data if column.axis}
    system = next((s for s in _SYSTEMS if set(s) <= set(axes)), None)
    if system is None:
        raise ColumnError("no two columns are named theta and phi; name them with columns=")
    field = table_field([(column, values) for column, values in data if column.component])
    own = {system, system[::-1], ("rhcp", "lhcp"), None}
    if system == ("theta", "phi"):
        own |= {("x", "y"), ("cross", "co")}
    if field.pair not in (own | {("theta", "phi")} if system == ("u", "v") else own):
        raise ColumnError(f"the components {field.pair} do not belong to the angles {system}")
    first, second = (axes[n][1] if system == ("u", "v") else degrees(*axes[n]) for n in system)
    grid = grid_from_rows(lines, indices, (first, second), field.parts)
    hertz = None
    if "frequency" in axes:
        column, values = axes["frequency"]
        if column.unit not in FREQUENCY_UNITS and values[0] < 1e5:
            raise ColumnError(f"column {excerpt(column.text)} needs a unit such as [GHz]")
        hertz = float(values[0]) * FREQUENCY_UNITS.get(column.unit, 1.0)
        checked_frequency(lines, hertz, int(indices[0]))
    return Block(
        partial(_to_theta_phi, grid, system, field),
        lines.number(int(indices[0])),
        hertz,
        label,
        field.pair is not None,
        field.in_volts,
        field.powers,
        doubt=field.doubt,
    )


def _condition_column(name: str, text: str, count: int) -> tuple[Column, RealArray]:
    match = re.fullmatch(rf"({NUMBER})\s*(\w*)", text)
    value = to_float(match[1].replace(",", ".")) if match else None
    if match is None or value is None:
        raise ColumnError(f"{name}={excerpt(text)} in the name of a column is not a number")
    if name == "freq":
        return parse_column("freq [hz]"), np.full(count, find_frequency(text) or value)
    return parse_column(f"{name} [{match[2]}]"), np.full(count, value)


def _long_form(
    data: Data, indices: NDArray[np.intp]
) -> Iterator[tuple[Data, NDArray[np.intp], str]]:
    """Stack a table that has a column for each cut; once for each setting of other variables."""
    shared = [(column, values) for column, values in data if not column.conditions]
    stacks: dict[str, dict[tuple[tuple[str, str], ...], Data]] = {}
    for column, values in data:
        if column.conditions:
            axes = tuple(c for c in column.conditions if c[0] in ("freq", "theta", "phi"))
            label = " ".join(f"{n}={v}" for n, v in column.conditions if (n, v) not in axes)
            stacks.setdefault(label, {}).setdefault(axes, []).append((column, values))
    if not stacks:
        yield data, indices, ""
    for label, traces in stacks.items():
        cuts = [
            [*shared, *(_condition_column(*c, indices.size) for c in axes), *own]
            for axes, own in traces.items()
        ]
        kinds = {tuple((c.axis, c.quantity, c.component, c.part) for c, _ in cut) for cut in cuts}
        if len(kinds) > 1:
            raise ColumnError("the cuts in this report do not all hold the same quantities")
        stacked = [
            (column, np.concatenate([_in_unit_of(column, *cut[i]) for cut in cuts]))
            for i, (column, _) in enumerate(cuts[0])
        ]
        yield stacked, np.tile(indices, len(cuts)), label


def _in_unit_of(first: Column, column: Column, values: RealArray) -> RealArray:
    if column.unit != first.unit:
        raise ColumnError(
            f"columns {excerpt(first.text)} and {excerpt(column.text)} differ in unit"
        )
    return values


def _variations(data: Data) -> Iterator[tuple[NDArray[np.intp] | slice, str]]:
    """The rows of each frequency, and of each value of any swept design variable."""
    angles = [values for column, values in data if column.is_angle][:2]
    keys = [(c, v) for c, v in data if c.axis == "frequency" and np.ptp(v)]
    if len(angles) == 2:
        # A variable is an unknown column that tells apart rows with the first row's angles.
        again = (angles[0] == angles[0][0]) & (angles[1] == angles[1][0])
        for _, values in keys:
            again &= values == values[0]
        unknown = [(c, v) for c, v in data if not c.axis and not c.component and np.ptp(v[again])]
        keys += [(c, v) for c, v in unknown if np.unique(v).size <= again.sum()]
    if not keys:
        yield slice(None), ""
        return
    code = np.zeros(len(keys[0][1]), np.intp)
    for _, values in keys:
        code = np.unique(
            code * code.size + np.unique(values, return_inverse=True)[1], return_inverse=True
        )[1]
    groups = np.split(np.argsort(code, kind="stable"), np.cumsum(np.bincount(code))[:-1])
    for rows in sorted(groups, key=lambda rows: int(rows[0])):
        yield rows, ", ".join(f"{c.text} = {v[rows[0]]:g}" for c, v in keys if not c.axis)


def table_blocks(
    lines: Lines, columns: list[Column], count: int, text: Sequence[int] = ()
) -> list[Block]:
    """The patterns in the next `count` lines."""
    start = lines.position
    try:
        columns = _as_cst(columns)
        lenient = [
            i
            for i, c in enumerate(columns)
            if c.is_decibels or c.is_gain or not c.axis + c.component
        ]
        rows = lines.rows(count, len(columns), text=text, decibels=lenient)
        blocks = []
        whole = list(zip(columns, rows.T, strict=True))
        for data, indices, setting in _long_form(whole, np.arange(start, start + count)):
            for chosen, label in _variations(data):
                some = [(column, values[chosen]) for column, values in data]
                blocks.append(_block(lines, indices[chosen], some, f"{setting} {label}".strip()))
    except ColumnError as error:
        raise lines.error(str(error), max(start - 1 - is_rule(lines[start - 1]), 0)) from None
    return blocks


def is_old_feko(head: list[str]) -> bool:
    """Nine bare columns, whose last three are the decibels of the two fields and of their sum."""
    rows = np.array([row for line in head if (row := numbers_in(line, 9))]).reshape(-1, 9)
    power = (rows[:, 2:6] ** 2).sum(axis=1)
    lit = power > 1e-6 * power.max(initial=0)
    return bool(lit.sum() > 3 and np.ptp(rows[lit, 8] - 10 * np.log10(power[lit])) < 0.03)


def is_near_field(head: list[str]) -> bool:
    return any(_NEAR.search(line[:500]) for line in head if not is_comment(line))


def _unrecognised(lines: Lines, above: list[str], has_rows: bool) -> ValueError:
    for index, line in enumerate(above):
        if _NEAR.search(line[:500]):
            return lines.error(NEAR_FIELD, index)
    if not has_rows:
        return lines.error(
            "found no far-field pattern in a known format: there are no rows of numbers"
        )
    return lines.error(
        "no header names the columns theta and phi, and their order and units cannot be guessed; "
        "add one, or pass columns=('theta', 'phi', 'gain_dbi') or the like",
        max(len(above) - 1, 0),
    )


def read_table(lines: Lines, names: Sequence[str] | None = None) -> list[Block]:
    head = lines.head()
    start = _data_start(head)
    above, sample = head[:start], [line for line in head[start : start + 40] if _is_data(line)]
    dialect = Dialect(detect_separator(sample[:12]))
    cells = [dialect.split(line) for line in sample]
    width = max(map(len, cells), key=list(map(len, cells)).count, default=0)
    header = _find_header(above, width)
    if names is None and header is None and is_old_feko(head):
        names = _OLD_FEKO
    if names is not None:
        columns = [parse_column(name) for name in names]
    elif header is None or _NEAR.search(above[header[0]][:500]):
        raise _unrecognised(lines, above, bool(sample))
    else:
        columns = header[1]
        # What lies between the header and the rows is a damaged row, unless it has no digit.
        damaged = (i for i in range(header[0] + 1, start) if re.match(r'"?[-+.]?\d', head[i]))
        start = next(damaged, start)
        if len(columns) == width - 1 and cells[0][0] == "0":
            columns.insert(0, Column(""))  # a data frame's unnamed index
    if not sample:
        raise lines.error("the file ends without a row of numbers; it is truncated", start)
    if len(columns) != width:
        cause = f"there are {len(columns)} names for the {width} columns of numbers"
        raise lines.error(cause, header[0] if header and names is None else start)
    lines.position = start
    lines.drop_comments(*COMMENT_MARKS)
    text = [
        i
        for i, column in enumerate(columns)
        if not column.axis + column.component
        and not all(
            is_number(row[i]) and "n" not in row[i].lower() for row in cells if len(row) > i
        )
    ]
    blocks = table_blocks(lines, columns, lines.remaining, text)
    notes = [line for line in above if re.search(r"freq|\bf\s*=", line, re.IGNORECASE)]
    stated = {find_frequency(note) for note in notes} - {None}
    if len(stated) == 1 and blocks[0].frequency is None:
        return [replace(block, frequency=next(iter(stated))) for block in blocks]
    return blocks
