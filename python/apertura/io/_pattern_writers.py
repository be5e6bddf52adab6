"""Patterns as HFSS .ffd, CST .ffs, GRASP .cut and CSV."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from apertura import Antenna, SampledPattern
from apertura._inputs import RealArray, as_choice
from apertura._runtime import report_progress
from apertura._text import PathLike, as_path, atomic_write
from apertura.io._blocks import UNIT_WAVE_POWER, VOLTS_PER_ROOT_GAIN
from apertura.io._export_grid import export_axes, export_samples, is_even
from apertura.radiation._folding import Grid
from apertura.radiation._sampled import knows_phase

PatternFormat = Literal["ffd", "ffs", "cut", "csv"]

_NUMBER = "%.12e"
_NULL_DB = -400.0


class _Source(NamedTuple):
    """An antenna and what is known of it; powers are watts."""

    antenna: Antenna
    frequency: float | None
    radiated: float | None
    accepted: float | None
    incident: float | None

    @classmethod
    def of(cls, antenna: Antenna) -> _Source:
        if not isinstance(antenna, SampledPattern):
            return cls(antenna, antenna.frequency, _radiated(antenna), None, antenna.incident_power)
        frequency = antenna.frequency if antenna.has_frequency else None
        powers = _radiated(antenna), antenna.accepted_power, antenna.incident_power
        return cls(antenna, frequency, *powers)


def _radiated(antenna: Antenna) -> float | None:
    if isinstance(antenna, SampledPattern) and not antenna._is_known_everywhere:
        stated: float | None = antenna._settings["radiated_power"]
        return stated
    return antenna.radiated_power


def _rows(
    columns: Sequence[RealArray], forms: Sequence[str], separator: str = " "
) -> Iterator[str]:
    """Lines of text, in pieces between which Ctrl-C is seen."""
    line = separator.join(forms) + "\n"
    columns = [column.ravel() for column in np.broadcast_arrays(*columns)]
    count, step = columns[0].size, 20_000
    for first in range(0, count, step):
        if count > step:
            report_progress("writing", first / count)
        values = np.column_stack([column[first : first + step] for column in columns])
        yield line * len(values) % tuple(values.ravel().tolist())


def _parts(grid: Grid) -> list[RealArray]:
    return [grid.e_theta.real, grid.e_theta.imag, grid.e_phi.real, grid.e_phi.imag]


def _require_even(name: str, axis: RealArray, suffix: str) -> None:
    if not is_even(axis):
        raise ValueError(f"a .{suffix} file needs evenly spaced {name}; pass {name}=, or write CSV")


def _ffd(sources: list[_Source], theta: RealArray, phi: RealArray) -> Iterator[str]:
    for name, axis in (("theta", theta), ("phi", phi)):
        _require_even(name, axis, "ffd")
        yield f"{axis[0]:.15g} {axis[-1]:.15g} {axis.size}\n"
    if sources[0].frequency:
        yield f"Frequencies {len(sources)}\n"
    for source in sources:
        if source.frequency:
            yield f"Frequency {source.frequency:.15e}\n"
        yield from _rows(_parts(export_samples(source.antenna, theta, phi)), [_NUMBER] * 4)


def _ffs(sources: list[_Source], theta: RealArray, phi: RealArray) -> Iterator[str]:
    if (theta[0], theta[-1], phi[0], phi[-1]) != (0, 180, 0, 360):
        raise ValueError(
            "a .ffs file needs theta from 0 to 180 and phi from 0 to 360; choose another format "
            "for part of the sphere, or pass outside='zero' to read_pattern"
        )
    for name, axis in (("theta", theta), ("phi", phi)):
        _require_even(name, axis, "ffs")
    yield "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
    yield f"// #Frequencies\n{len(sources)}\n\n"
    yield "// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
    yield "// Radiated/Accepted/Stimulated Power , Frequency\n"
    for source in sources:
        watts = (source.radiated, source.accepted, source.incident)
        yield (
            "".join(f"{value or -1:.15e}\n" for value in (*watts, source.antenna.frequency)) + "\n"
        )
    for source in sources:
        yield f"\n// >> Total #phi samples, total #theta samples\n{phi.size} {theta.size}\n\n"
        yield "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        parts = [part.T for part in _parts(export_samples(source.antenna, theta, phi))]
        yield from _rows([phi[:, None], theta, *parts], ["%.12g"] * 2 + [_NUMBER] * 4)


def _cut(sources: list[_Source], theta: RealArray, phi: RealArray) -> Iterator[str]:
    is_conical = theta.size == 1 < phi.size
    swept, fixed = (phi, theta) if is_conical else (theta, phi)
    _require_even("phi" if is_conical else "theta", swept, "cut")
    step = (swept[-1] - swept[0]) / max(swept.size - 1, 1)
    for source in sources:
        watts = source.incident or source.radiated
        kind = "realized gain" if source.incident else "directivity" if watts else "uncalibrated"
        title = f"Field data in cuts, {kind}"
        if source.frequency:
            title += f", frequency {source.frequency:.15g} Hz"
        scale = math.sqrt(UNIT_WAVE_POWER / (watts or UNIT_WAVE_POWER)) / VOLTS_PER_ROOT_GAIN
        parts = np.array(_parts(export_samples(source.antenna, theta, phi))) * scale
        for angle, cut in zip(fixed, np.moveaxis(parts, 1 if is_conical else 2, 0), strict=True):
            yield f"{title}\n{swept[0]:.15e} {step:.15e} {swept.size} {angle:.15e} "
            yield f"1 {2 if is_conical else 1} 2\n"
            yield from _rows(list(cut), [_NUMBER] * 4)


def _csv_columns(source: _Source, theta: RealArray, phi: RealArray) -> dict[str, RealArray]:
    grid = export_samples(source.antenna, theta, phi)
    columns = {"frequency_hz": np.array(source.frequency)} if source.frequency else {}
    columns |= {"theta_deg": theta[:, None], "phi_deg": phi}
    volts = np.hypot(np.abs(grid.e_theta), np.abs(grid.e_phi))
    powers = {
        "directivity": source.radiated,
        "gain": source.accepted,
        "realized_gain": source.incident,
    }
    if knows_phase(source.antenna):
        names = ("re_etheta_v", "im_etheta_v", "re_ephi_v", "im_ephi_v")
        columns |= dict(zip(names, _parts(grid), strict=True))
    elif not any(powers.values()):
        columns["mag_etotal_v"] = volts
    for name, watts in powers.items():
        if watts:
            gain = (volts / VOLTS_PER_ROOT_GAIN) ** 2 * UNIT_WAVE_POWER / watts
            columns[f"{name}_dbi"] = 10 * np.log10(np.maximum(gain, 10 ** (_NULL_DB / 10)))
    return columns


def _csv(sources: list[_Source], theta: RealArray, phi: RealArray) -> Iterator[str]:
    names: list[str] = []
    for source in sources:
        columns = _csv_columns(source, theta, phi)
        if not names:
            names = list(columns)
            yield ",".join(names) + "\n"
        if names != list(columns):
            raise ValueError("the antennas do not all know the same gains; write a file for each")
        yield from _rows(list(columns.values()), ["%.13g"] * len(names), ",")


WRITERS: dict[str, Callable[[list[_Source], RealArray, RealArray], Iterator[str]]] = {
    "ffd": _ffd,
    "ffs": _ffs,
    "cut": _cut,
    "csv": _csv,
}


def write_pattern(
    path: PathLike,
    antenna: Antenna | Sequence[Antenna],
    *,
    step: float | None = None,
    theta: ArrayLike | None = None,
    phi: ArrayLike | None = None,
    format: PatternFormat | None = None,
) -> None:
    """Write the far field of an antenna, or of one for each frequency.

    By default a sampled pattern keeps its grid, and any other antenna gets a whole sphere that is
    fine enough to be interpolated.

    Parameters
    ----------
    step
        Degrees between samples on the whole sphere.
    theta, phi
        1-D axes in degrees, in place of the whole range of that angle.
    format
        HFSS ``"ffd"``, CST ``"ffs"``, GRASP ``"cut"`` or ``"csv"``; by default the extension.
    """
    suffix = as_path(path).suffix.removeprefix(".")
    kind = as_choice(f"the format of {os.fspath(path)}", format or suffix, WRITERS)
    antennas = list(antenna) if isinstance(antenna, Sequence) else [antenna]
    if not antennas or not all(isinstance(one, Antenna) for one in antennas):
        raise ValueError(f"antenna must be an antenna or a list of antennas, got {antenna!r}")
    if kind != "csv":
        for one in antennas:
            one._require_phase(f"a .{kind} file")
    axes = export_axes(antennas, theta, phi, step)
    sources = [_Source.of(one) for one in antennas]
    frequencies = {source.frequency for source in sources} - {None}
    if len(sources) > 1 and len(frequencies) < len(sources) and kind != "cut":
        raise ValueError("the patterns in one file need different, known frequencies")
    with atomic_write(path) as stream:
        for text in WRITERS[kind](sources, *axes):
            stream.write(text.encode())
