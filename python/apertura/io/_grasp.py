"""TICRA GRASP cuts (.cut) and grids (.grd). The squared field is the gain."""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from apertura._inputs import ComplexArray, RealArray
from apertura._text import excerpt
from apertura._units import FREQUENCY_UNITS
from apertura.io import _charts
from apertura.io._blocks import (
    NEAR_FIELD,
    UNIT_WAVE_POWER,
    VOLTS_PER_ROOT_GAIN,
    Block,
    as_complex_pairs,
    checked_frequency,
)
from apertura.io._lines import Lines, numbers_in
from apertura.io._numbers import NUMBER, find_frequency, to_float
from apertura.radiation._folding import Grid, distinct

_UV, _AZ_AND_EL, _THETA_PHI = 1, 5, 7
# IGRID -> the pole of the system, and the sign of its azimuth.
_LUDWIG2 = {4: ("y", -1), 6: ("x", -1), 9: ("y", 1), 10: ("x", 1)}
_PLANAR_OR_CYLINDRICAL = (2, 3, 8)


class _Cut(NamedTuple):
    header: int  # which of the lines
    title: str
    shape: tuple[float, ...]  # start, step, count, ICOMP, ICUT
    fixed: float
    parts: ComplexArray


def _check_kind(lines: Lines, icomp: float, ncomp: float) -> None:
    if abs(icomp) in (5, 6, 7, 8):
        raise lines.error(
            f"ICOMP {icomp:g} holds only ratios of components, from which no pattern follows; "
            "export theta/phi, circular or Ludwig-3 components"
        )
    if abs(icomp) not in (1, 2, 3, 4, 9) or ncomp not in (2, 3):
        raise lines.error(f"ICOMP {icomp:g} with NCOMP {ncomp:g} is not an antenna's far field")


def _far_field(lines: Lines, parts: ComplexArray, index: int) -> ComplexArray:
    """The two transverse components, in volts."""
    size = np.abs(np.nan_to_num(parts))
    if parts.shape[-1] == 3 and size[..., 2].max() > 1e-3 * size.max():
        raise lines.error(f"there is a radial component, so {NEAR_FIELD}", index)
    return parts[..., :2] * VOLTS_PER_ROOT_GAIN


def _has_phase(icomp: float) -> bool:
    """Negative values refer to the unit vectors of a coordinate system that is not in the file."""
    return icomp in (1, 2, 3)


def _theta_phi(parts: ComplexArray, icomp: float, phi: RealArray) -> _charts.Pair:
    first, second = parts[..., 0], parts[..., 1]
    if not _has_phase(icomp):
        level = np.abs(first) if abs(icomp) == 9 else np.hypot(np.abs(first), np.abs(second))
        return level + 0j, np.zeros_like(first)
    if icomp == 2:
        first, second = _charts.from_circular(first, second)
    return (first, second) if icomp == 1 else _charts.from_ludwig3(first, second, phi)


def _block(
    grid: Callable[[], Grid], line: int, icomp: float, title: str, hertz: float | None
) -> Block:
    """Levels refer to the source's power, which also radiates unless the title says otherwise."""
    names = ["incident_power", "radiated_power"]
    if re.search(r"\bdirectivity\b", title, re.IGNORECASE):
        names = ["radiated_power"]
    elif re.search(r"\breali[sz]ed gain\b", title, re.IGNORECASE):
        names = ["incident_power"]
    elif "uncalibrated" in title.lower():
        names = []
    powers = dict.fromkeys(names, UNIT_WAVE_POWER)
    return Block(grid, line, hertz, has_phase=_has_phase(icomp), in_volts=not names, powers=powers)


def _cut_header(line: str) -> list[float] | None:
    values = numbers_in(line, 7)
    return values if values and all(v.is_integer() for v in (values[2], *values[4:])) else None


def _is_row(line: str) -> bool:
    return bool(numbers_in(line, 4) or numbers_in(line, 6))


def is_cut(head: list[str]) -> bool:
    for line, below in pairwise(head):
        if _cut_header(line):
            return _is_row(below)
    return False


def _read_one_cut(lines: Lines, is_first: bool) -> _Cut:
    titles: list[str] = []
    while (values := _cut_header(line := lines.take("the numbers that describe a cut"))) is None:
        if (titles and _is_row(line)) or len(titles) > (200 if is_first else 3):
            raise lines.error(f"expected the seven numbers that describe a cut: {excerpt(line)}")
        titles.append(line)
    index = lines.position - 1
    start, step, count, fixed, icomp, icut, ncomp = values
    _check_kind(lines, icomp, ncomp)
    size = lines.count(count, "the number of samples")
    if icut not in (1, 2):
        raise lines.error(f"ICUT is {icut:g}, but a spherical cut is 1 (polar) or 2 (conical)")
    if max(abs(start), abs(start + step * (size - 1)), abs(fixed)) > 720 or (size > 1 and not step):
        raise lines.error("the angles of this cut repeat or exceed 720 degrees")
    parts = as_complex_pairs(lines.rows(size, 2 * int(ncomp)))
    return _Cut(index, " ".join(titles), (start, step, count, icomp, icut, ncomp), fixed, parts)


def _title_frequency(title: str) -> float | None:
    return find_frequency(title) if re.search(r"freq|\bf\s*=", title, re.IGNORECASE) else None


def _cuts_as_block(lines: Lines, cuts: list[_Cut]) -> Block:
    start, step, count, icomp, icut, _ = cuts[0].shape
    swept, fixed = start + step * np.arange(count), np.array([cut.fixed for cut in cuts])
    parts = _far_field(lines, np.array([cut.parts for cut in cuts]), cuts[0].header)
    theta, phi = (swept, fixed) if icut == 1 else (fixed, swept)

    def grid() -> Grid:
        return Grid(
            theta, phi, *_theta_phi(parts.swapaxes(0, 1) if icut == 1 else parts, icomp, phi)
        )

    title = cuts[0].title
    return _block(grid, lines.number(cuts[0].header), icomp, title, _title_frequency(title))


def read_cut(lines: Lines) -> list[Block]:
    """Nothing marks a new frequency but that the fixed angle starts again."""
    groups: list[dict[float, _Cut]] = []
    first = None
    while first is None or lines.remaining:
        cut = _read_one_cut(lines, first is None)
        if first is None or cut.fixed in groups[-1] or cut.shape != first.shape:
            groups.append({})
            first = cut
        groups[-1][cut.fixed] = cut
    if len(groups) > 1 and list(groups[-1]) == list(groups[-2])[: len(groups[-1])] != list(
        groups[-2]
    ):
        raise lines.error(
            f"the last set of cuts has {len(groups[-1])} and the one before it "
            f"{len(groups[-2])}; the file is truncated"
        )
    return [_cuts_as_block(lines, list(group.values())) for group in groups]


def _end_of_text(head: list[str]) -> int | None:
    return next((i for i, line in enumerate(head) if line.lstrip('"').startswith("++++")), None)


def is_grd(head: list[str]) -> bool:
    end = _end_of_text(head)
    return end is not None and (end + 1 == len(head) or bool(numbers_in(head[end + 1], 1)))


def _header_frequencies(lines: Lines, header: list[str], sets: int) -> list[float | None]:
    text = "\n".join(header).replace('"', "")
    found: list[float | None] = []
    if match := re.search(rf"frequencies\s*\[(\w+)\]\s*:((?:[\s;,]*{NUMBER})*)", text, re.I):
        scale = FREQUENCY_UNITS.get(match[1].lower(), 0.0)
        listed = match[2].replace(",", " " if "." in match[2] else ".")
        found = [(to_float(cell) or 0.0) * scale for cell in re.findall(NUMBER, listed)]
    elif match := re.search(r"^frequency\s*[:=](.*)", text, re.IGNORECASE | re.MULTILINE):
        found = [hertz] if (hertz := find_frequency(match[1])) and match[1].count("z") < 2 else []
    if len(found) not in (1, sets):
        return [None] * sets
    return [checked_frequency(lines, hertz, 0) for hertz in found * (sets // len(found))]


def _ragged_rows(lines: Lines, nx: int, ny: int, ncomp: int) -> ComplexArray:
    """Each row of the grid states its first column and its length."""
    pieces = []
    for _ in range(ny):
        first, count = lines.values(2, "the first column and the length of a row")
        size = lines.count(count, "the length of the row") if count else 0
        if size and not (first.is_integer() and 1 <= first <= nx - size + 1):
            raise lines.error(f"{size} values from column {first:g} do not fit in {nx} columns")
        rows = lines.rows(size, 2 * ncomp) if size else np.empty((0, 2 * ncomp))
        pieces.append((int(first) - 1 if size else 0, as_complex_pairs(rows)))
    if nx * ny > 100 * sum(len(piece) for _, piece in pieces):
        raise lines.error(f"the rows fill under 1% of the {nx} by {ny} grid; its size is wrong")
    parts = np.full((ny, nx, ncomp), np.nan, np.complex128)
    for row, (start, piece) in enumerate(pieces):
        parts[row, start : start + len(piece)] = piece
    return parts


def _theta_phi_set(x: RealArray, y: RealArray, parts: ComplexArray, icomp: float) -> Grid:
    grid = Grid(y, x, *_theta_phi(parts, icomp, x))
    if icomp != 1 or y.min() >= 0:
        return grid
    # GRASP gives the components of the folded direction, which jump at the axis. Other writers
    # run smoothly through it.
    sign = np.where(y < -1e-9, -1, 1)[:, None]
    flipped = grid._replace(e_theta=grid.e_theta * sign, e_phi=grid.e_phi * sign)
    rows = np.argsort(np.abs(y))[:7]
    rows = rows[np.argsort(y[rows])]
    kinks = [
        np.nansum(np.abs(np.diff(np.array(g[2:])[:, rows], 2, axis=1))) for g in (grid, flipped)
    ]
    return grid if kinks[0] < 0.5 * kinks[1] else flipped


def _set_as_grid(x: RealArray, y: RealArray, parts: ComplexArray, icomp: float, igrid: int) -> Grid:
    """`parts` has a row for each y."""
    if igrid == _THETA_PHI:
        return _theta_phi_set(x, y, parts, icomp)
    _charts.require_room(x.size * y.size)
    has_phase = _has_phase(icomp)

    def components(samples: ComplexArray, theta: RealArray, phi: RealArray) -> _charts.Pair:
        pair = _theta_phi(samples, icomp, phi)
        return _charts.with_smooth_axis(pair, theta, phi) if icomp == 1 else pair

    if igrid in (_UV, _AZ_AND_EL):
        x, sines = (x, True) if igrid == _UV else (-x, False)
        angles = _charts.plane_angles(x[:, None], y, sines=sines)
        grid = Grid(x, y, *components(parts.swapaxes(0, 1), *angles))
        return _charts.from_plane(grid, sines=sines, has_phase=has_phase)

    pole, sign = _LUDWIG2[igrid]
    frame = _charts.POLE_ALONG_Y if pole == "y" else _charts.POLE_ALONG_X
    theta, phi = (90 - y, sign * x) if pole == "y" else (90 - sign * x, -y)
    own = _charts.unit_vectors(theta[:, None], phi) @ frame.T
    angles = _charts.angles_of(own[0].round(14) + 0.0)
    along, across = components(parts if pole == "y" else parts.swapaxes(0, 1), *angles)
    if has_phase:
        usual = _charts.unit_vectors(*angles)
        vector = along[..., None] * usual[1] + across[..., None] * usual[2]
        along, across = (vector * own[1]).sum(axis=-1), (vector * own[2]).sum(axis=-1)
    return _charts.turned(Grid(theta, phi, along, across), frame, has_phase=has_phase)


def _grid_axis(lines: Lines, start: float, stop: float, count: int, centre: float) -> RealArray:
    axis = np.linspace(start, stop, count) + centre * (stop - start) / max(count - 1, 1)
    if np.abs(axis).max() > 720 or distinct(axis, 1e-9)[0].size < count:
        raise lines.error("the limits of this grid give angles that repeat or exceed 720 degrees")
    return axis


def read_grd(lines: Lines) -> list[Block]:
    end = _end_of_text(lines.between(0, 2000))
    if end is None:
        raise lines.error("found no line '++++' to end the text header", 2000)
    header, lines.position = lines.between(0, end), end + 1
    if lines.values(1, "KTYPE") != [1]:
        raise lines.error("KTYPE must be 1")
    count, icomp, ncomp, igrid = lines.values(4, "NSET, ICOMP, NCOMP and IGRID")
    if igrid in _PLANAR_OR_CYLINDRICAL:
        raise lines.error(f"IGRID {igrid:g} is a plane or a cylinder, so {NEAR_FIELD}")
    if igrid not in (_UV, _AZ_AND_EL, _THETA_PHI, *_LUDWIG2):
        raise lines.error(f"IGRID {igrid:g} is not a grid of directions")
    _check_kind(lines, icomp, ncomp)
    sets = lines.count(count, "NSET")
    centres = [lines.values(2, "the centre of a set") for _ in range(sets)]
    blocks = []
    for centre, hertz in zip(centres, _header_frequencies(lines, header, sets), strict=True):
        index = lines.position
        limits = lines.values(4, "the limits of a grid")
        *counts, ragged = lines.values(3, "NX, NY and KLIMIT")
        nx, ny = lines.count(counts[0], "NX"), lines.count(counts[1], "NY")
        x = _grid_axis(lines, limits[0], limits[2], nx, centre[0])
        y = _grid_axis(lines, limits[1], limits[3], ny, centre[1])
        if ragged:
            parts = _ragged_rows(lines, nx, ny, int(ncomp))
        else:
            parts = as_complex_pairs(lines.rows(nx * ny, 2 * int(ncomp))).reshape(ny, nx, -1)
        grid = partial(_set_as_grid, x, y, _far_field(lines, parts, index), icomp, int(igrid))
        blocks.append(_block(grid, lines.number(index), icomp, " ".join(header), hertz))
    lines.expect_end()
    return blocks
