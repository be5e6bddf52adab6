"""Sets of embedded patterns, one for each port."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura import SPEED_OF_LIGHT, PortPatterns, SampledPattern
from apertura._errors import warn
from apertura._inputs import (
    ComplexArray,
    RealArray,
    as_choice,
    as_count,
    as_positions,
    as_positive,
    as_real,
    require_finite,
)
from apertura._runtime import report_progress
from apertura._text import PathLike, as_path, excerpt, file_error, read_text
from apertura.io._hfss_index import IndexedPort, parse_index
from apertura.io._network import network_at, read_network
from apertura.io._pattern import SAME_FREQUENCY, PatternFile, moved
from apertura.radiation._folding import Grid
from apertura.radiation._sampled import Outside

if TYPE_CHECKING:
    from skrf import Network


def file_beside(index: PathLike, name: str) -> Path | None:
    """A file that an index names. Only its own folder is searched, in any letter case."""
    folder, base = Path(index).parent, PureWindowsPath(name).name
    names = [base] if base.lower().endswith(".ffd") else [f"{base}.ffd", base]
    for candidate in names:
        if len(candidate) < 250 and (folder / candidate).is_file():
            return folder / candidate
    wanted = {candidate.lower() for candidate in names}
    return next((p for p in folder.iterdir() if p.name.lower() in wanted and p.is_file()), None)


@dataclass(frozen=True)
class _Listing:
    """All the ports, those that are wanted, and how to read each of those."""

    ports: list[IndexedPort]
    chosen: list[int]
    files: Sequence[PathLike] | PatternFile
    index: PathLike | None = None
    network_name: str | None = None

    def touchstone(self) -> Path | None:
        if self.index is None or self.network_name is None:
            return None
        if (path := file_beside(self.index, self.network_name)) is None:
            warn(f"{self.index} names {excerpt(self.network_name)}, which is not in its folder")
        return path


def _chosen(ports: Sequence[int | str] | None, names: list[str]) -> list[int]:
    if ports is None:
        return list(range(len(names)))
    if isinstance(ports, str) or len(ports) == 0:
        raise ValueError(f"ports must list names or 0-based numbers of ports, got {ports!r}")
    if unknown := [port for port in ports if isinstance(port, str) and port not in names]:
        raise ValueError(f"no port is named {unknown[0]!r}; the first is {excerpt(names[0])}")
    chosen = [
        names.index(p) if isinstance(p, str) else as_count("ports", p, least=0, most=len(names) - 1)
        for p in ports
    ]
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"ports lists a port twice: {ports!r}")
    return chosen


def _indexed_files(path: PathLike, listed: list[IndexedPort], chosen: list[int]) -> list[Path]:
    files = {number: file_beside(path, listed[number].file) for number in chosen}
    if missing := [number for number, file in files.items() if file is None]:
        present = [number for number in chosen if files[number]]
        remedy = f", or read the others with ports={present}" if 0 < len(present) <= 32 else ""
        raise FileNotFoundError(
            f"{os.fspath(path)}: {len(missing)} of the {len(chosen)} pattern files are not in its "
            f"folder, the first being {excerpt(listed[missing[0]].file)}; put them there{remedy}"
        )
    return [file for file in files.values() if file]


def _from_index(path: PathLike, ports: Sequence[int | str] | None) -> _Listing:
    if (index := parse_index(path, read_text(path))) is None:
        cause = "this is not an HFSS index of ports; pass a list of pattern files instead"
        raise file_error(path, 1, cause)
    chosen = _chosen(ports, [port.name for port in index.ports])
    files = _indexed_files(path, index.ports, chosen)
    return _Listing(index.ports, chosen, files, path, index.touchstone)


def _warn_if_shuffled(names: list[str]) -> None:
    """A folder's listing has no order, and sorting it puts port 10 before port 2."""
    pieces = [re.split(r"(\d+)", name) for name in names]
    numbers = [[int(digits) for digits in piece[1::2]] for piece in pieces]
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    if len({tuple(piece[::2]) for piece in pieces}) == 1 and len(varying) == 1:
        for i, (before, after) in enumerate(pairwise(varying[0])):
            if after < before:
                warn(
                    f"the ports are in the order of the list, in which {excerpt(names[i])} comes "
                    f"before {excerpt(names[i + 1])}; positions and network must follow that order"
                )
                return


def _from_files(
    paths: Sequence[PathLike], frequency: float | None, ports: Sequence[int | str] | None
) -> _Listing:
    names = [as_path(path, "each of source").stem for path in paths]
    _warn_if_shuffled(names)
    single = PatternFile(paths[0]) if len(paths) == 1 else None
    if single:
        names = [block.label or str(i) for i, block in enumerate(single.blocks_at(frequency))]
    chosen = _chosen(ports, names)
    listed = [IndexedPort(name, "", ()) for name in names]
    return _Listing(listed, chosen, single or [paths[number] for number in chosen])


def _read_all(
    listing: _Listing,
    frequency: float | None,
    incident_power: ArrayLike | None,
    outside: Outside | None,
) -> tuple[list[SampledPattern], RealArray]:
    """The patterns with their phases as stored, and the positions that the files state."""
    count = len(listing.chosen)
    watts = None if incident_power is None else as_real("incident_power", incident_power)
    if watts is not None and watts.shape not in ((), (count,)):
        raise ValueError(f"incident_power must be one value or {count}, got shape {watts.shape}")
    patterns, places = [], []
    for done, number in enumerate(listing.chosen):
        report_progress("reading port patterns", done / count)
        if isinstance(file := listing.files, PatternFile):
            block = file.blocks_at(frequency)[number]
        else:
            file = PatternFile(file[done])
            block = file.choose(frequency, None)
        if (frequency := frequency or block.frequency) is None:
            raise ValueError(f"{file.path} states no frequency; pass frequency= in hertz")
        port = listing.ports[number]
        power = _stated_power(port, frequency) if watts is None else watts.flat[done % watts.size]
        unmoved = replace(block, position=np.zeros(3))
        pattern = file.build(
            unmoved, frequency, outside=outside, frame="model", incident_power=power
        )
        pattern._require_phase(f"{file.path}: a set of port patterns")
        if not block.in_volts and pattern.incident_power is None and done == 0:
            warn("each pattern is scaled to its own power, so the ports' relative levels are lost")
        patterns.append(pattern)
        places.append(port.position or block.position)
    return patterns, np.array(places)


def _stated_power(port: IndexedPort, frequency: float | None) -> float | None:
    powers = port.incident_power.items()
    matching = (w for f, w in powers if frequency and abs(f / frequency - 1) < SAME_FREQUENCY)
    return next(matching, None) or None


def _roughness(grid: Grid) -> float:
    """How fast the field changes with direction: least about the source's own position."""
    return float(
        np.nansum(
            np.abs(np.diff(grid.e_theta, axis=0)) ** 2 + np.abs(np.diff(grid.e_phi, axis=0)) ** 2
        )
    )


def _check_reference(patterns: list[SampledPattern], positions: RealArray, stated: str) -> None:
    """`patterns` are as read. Try the other reference on the ports furthest from the origin."""
    far = np.argsort(np.linalg.norm(positions, axis=1))[-4:]
    frequency = patterns[0].frequency
    centred, as_read, doubled = (
        sum(_roughness(moved(patterns[i]._grid(), sign * positions[i], frequency)) for i in far)
        for sign in (-1, 0, 1)
    )
    # What the offsets alone add, apart from the ripple of the patterns themselves.
    offsets = abs((centred + doubled) / 2 - as_read)
    excess = as_read - centred if stated == "port" else centred - as_read
    is_far = np.linalg.norm(positions[far[-1]]) * frequency > 0.3 * SPEED_OF_LIGHT
    if is_far and excess > 0.4 * offsets:
        likely = "origin" if stated == "port" else "port"
        warn(
            f"the patterns were read with phase_reference={stated!r}, but their phase centres "
            f"suggest phase_reference={likely!r}; check it, and the unit of the positions"
        )


def _placed(pattern: SampledPattern, position: RealArray, reference: str) -> SampledPattern:
    grid = pattern._grid()
    if reference == "port":
        grid = moved(grid, position, pattern.frequency)
    return pattern._replace(**grid._asdict(), centre=position)


def _about_origin(
    patterns: list[SampledPattern],
    stated: RealArray,
    given: ArrayLike | None,
    reference: str,
    listing: _Listing,
) -> tuple[list[SampledPattern], RealArray | None]:
    """The patterns referred to the model's origin, and the positions to steer by, if any."""
    is_one_point = bool((stated == stated[0]).all())
    if listing.index is None and reference == "origin":
        if not is_one_point:
            raise ValueError("the files state different origins; pass phase_reference='port'")
        if stated.any():
            patterns = [_placed(pattern, stated[0], "port") for pattern in patterns]
    if given is None and listing.index is None and is_one_point:
        if reference == "port":
            raise ValueError("phase_reference='port' needs the ports' positions; pass positions=")
        return patterns, None
    places = stated if given is None else require_finite("positions", as_positions(given))
    if len(places) != len(patterns):
        raise ValueError(f"positions has {len(places)} rows for {len(patterns)} patterns")
    _check_reference(patterns, places, reference)
    for i, place in enumerate(places):
        patterns[i] = _placed(patterns[i], place, reference)
    # Ports that share one position can only be steered by their fields.
    return patterns, None if len(places) > 1 and (places == places[0]).all() else places


def _port_order(network: Network, names: list[str], has_names: bool) -> list[int]:
    """The network's port for each of ours: by name where the names match, else by order."""

    def plain(name: str) -> str:
        return re.sub(r"(:1|_t1)$", "", name.strip().lower())

    theirs = [plain(name) for name in network.port_names or ()]
    ours = [plain(name) for name in names]
    if has_names and len(set(theirs)) == len(theirs) and set(ours) <= set(theirs):
        return [theirs.index(name) for name in ours]
    if network.nports != len(names):
        raise ValueError(
            f"the network has {network.nports} ports, but there are {len(names)} patterns"
        )
    if has_names and not all(name.isdecimal() for name in theirs):
        warn("the network's ports are named unlike the patterns; they were paired by their order")
    return list(range(len(names)))


def _check_power(patterns: list[SampledPattern], reflected: RealArray) -> None:
    """A port cannot radiate more than the network lets in."""
    for port, (pattern, lost) in enumerate(zip(patterns, reflected, strict=True)):
        if pattern.incident_power is not None:
            radiated = pattern._handle.covered_power() / pattern.incident_power
            if radiated > 1.1 * (1 - lost) + 0.01:
                warn(
                    f"port {port} radiates {radiated:.3g} of its incident power but accepts only "
                    f"{1 - lost:.3g}; check incident_power and the order of the ports"
                )
                return


def _scattering(
    touchstone: PathLike | Network, frequency: float, listing: _Listing
) -> tuple[ComplexArray, ComplexArray, RealArray]:
    """S and z0 of the chosen ports, and the share of each one's power that any port returns."""
    network = read_network(touchstone) if isinstance(touchstone, str | os.PathLike) else touchstone
    if not hasattr(network, "s_def"):
        raise ValueError(
            f"touchstone must be a file or a scikit-rf Network, got {type(network).__name__}"
        )
    s, z0 = network_at(network, frequency)
    order = _port_order(network, [port.name for port in listing.ports], listing.index is not None)
    own = [order[number] for number in listing.chosen]
    if network.s_def != "power" and np.abs(np.angle(z0[own])).max() > 0.01:
        warn("the network refers to complex impedances; renormalise it to real ones in the solver")
    return s[np.ix_(own, own)], z0[own], (np.abs(s[:, own]) ** 2).sum(axis=0)


def read_port_patterns(
    source: PathLike | Sequence[PathLike],
    frequency: float | None = None,
    *,
    phase_reference: Literal["port", "origin"] | None = None,
    positions: ArrayLike | None = None,
    touchstone: PathLike | Network | None = None,
    incident_power: ArrayLike | None = None,
    ports: Sequence[int | str] | None = None,
    outside: Outside | None = None,
) -> PortPatterns:
    """Read the embedded pattern of each port as a multiport.

    Parameters
    ----------
    source
        An HFSS index (text, XML or PyAEDT's JSON), or a list of pattern files in port order. A
        list of one file may hold all the ports at one frequency, as FEKO writes them.
    phase_reference
        ``"port"`` if each file's phase refers to its own port's position, as with an HFSS index
        (its default); ``"origin"`` if all refer to one point. A list of files must state it.
    positions
        Shape (N, 3), metres, where no index or header gives them. Optional with ``"origin"``.
    touchstone
        A file or scikit-rf Network; by default the one that an index names.
    incident_power
        Watts that drove each port, where the files do not say; it makes realised gain available.
    ports
        Names or 0-based numbers of the ports to read. The rest count as matched and not driven.
    """
    frequency = None if frequency is None else as_positive("frequency", frequency)
    if isinstance(source, str | os.PathLike):
        listing, phase_reference = _from_index(source, ports), phase_reference or "port"
        touchstone = listing.touchstone() if touchstone is None else touchstone
    elif (
        phase_reference is None or not isinstance(source, Sequence | np.ndarray) or not len(source)
    ):
        raise ValueError(
            "give a list of files in port order, and their phase_reference: 'origin' if all phases "
            "refer to one point, or 'port' if each refers to its own port's position"
        )
    else:
        listing = _from_files(source, frequency, ports)
    reference = as_choice("phase_reference", phase_reference, ("port", "origin"))
    patterns, places = _read_all(listing, frequency, incident_power, outside)

    patterns, located = _about_origin(patterns, places, positions, reference, listing)

    chosen = listing.chosen
    s, z0, reflected = None, np.array(50.0 + 0j), np.zeros(len(chosen))
    if touchstone is not None:
        s, z0, reflected = _scattering(touchstone, patterns[0].frequency, listing)
    _check_power(patterns, reflected)
    names = [listing.ports[number].name for number in chosen]
    return PortPatterns(patterns, positions=located, s=s, z0=z0, names=names)
