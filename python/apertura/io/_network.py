"""Touchstone files, through scikit-rf. The text is checked first, so that errors have a line."""

from __future__ import annotations

import io
import math
import os
import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from apertura import Multiport
from apertura._errors import warn
from apertura._inputs import ComplexArray
from apertura._text import PathLike, as_path, atomic_write, excerpt, file_error, read_text
from apertura._units import FREQUENCY_UNITS
from apertura.io._numbers import to_float

if TYPE_CHECKING:
    from skrf import Network

_SUFFIX = re.compile(r"\.[syzgh](\d{1,6})p", re.IGNORECASE)
_OPTIONS = re.compile(r"^\W*#\s*[kmg]?hz\s+[syzgh]\s+(ma|db|ri)\b|^\[version\]", re.I | re.M)
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
# Warning filters are the process's, and two threads would restore each other's.
_filter_lock = threading.Lock()


def holds_network(path: PathLike, text: str) -> bool:
    return bool(_SUFFIX.fullmatch(Path(path).suffix) or _OPTIONS.search(text[:200_000]))


@dataclass
class _Text:
    """A Touchstone file in plain spelling, and what its header says."""

    lines: list[str] = field(default_factory=list)
    rows: list[tuple[int, int, float]] = field(default_factory=list)  # line, count, first value
    keywords: dict[str, str] = field(default_factory=dict)
    parameter: str | None = None


def _values(path: PathLike, number: int, line: str) -> list[float]:
    cells = re.split(r"[\s;,]+" if "." in line else r"[\s;]+", line.strip(" \t;,"))
    values = []
    for cell in cells:
        value = to_float(cell, "," if "," in cell else ".")
        if value is None or not (math.isfinite(value) or cell.lower() == "-inf"):
            raise file_error(path, number, f"found {excerpt(cell)} in place of a number")
        values.append(value)
    return values


def _option_line(path: PathLike, number: int, line: str, text: _Text) -> str:
    """The options in their usual order, with the defaults filled in."""
    chosen = {"unit": "ghz", "parameter": "s", "form": "ma"}
    kinds = {
        "unit": list(FREQUENCY_UNITS)[:4],
        "parameter": list("syzgh"),
        "form": ["ma", "db", "ri"],
    }
    words, _, resistance = f" {line[1:].lower().replace(';', ' ')} ".partition(" r ")
    ohms = re.split(r"\s+", resistance.strip())
    for word in (*words.split(), *ohms[1:]):
        if (kind := next((k for k, known in kinds.items() if word in known), None)) is None:
            raise file_error(path, number, f"{excerpt(word)} is not a Touchstone option")
        chosen[kind] = word
    if resistance.strip() and "j" not in ohms[0]:
        ohms[0] = repr(value := _values(path, number, ohms[0])[0])
        if value <= 0:
            raise file_error(path, number, "the reference resistance must be positive")
    text.parameter = chosen["parameter"]
    if "version" not in text.keywords and text.parameter in "gh":
        raise file_error(path, number, "hybrid parameters are not read; export S, Y or Z")
    # scikit-rf scales normalised admittances like impedances. S(y) = -S(z = y) avoids that.
    parameter = "z" if text.parameter == "y" and "version" not in text.keywords else text.parameter
    return f"# {chosen['unit']} {parameter} {chosen['form']} r {ohms[0] or 50}"


def _plain_text(path: PathLike) -> _Text:
    text, section = _Text(), ""
    for number, raw in enumerate(read_text(path).split("\n"), start=1):
        line, mark, comment = raw.strip().strip('"').partition("!")
        line = line.strip(" \t;,")
        if not line:
            if re.match(r"\s*(port impedance|gamma|[-+\d\s.,eEdD]+$)", comment, re.IGNORECASE):
                comment = re.sub(
                    r"(?<=\d)[dD](?=[-+]?\d)", "e", re.sub(r"(?<=\d),(?=\d)", ".", comment)
                )
            line = mark + comment
        elif keyword := _KEYWORD.match(line):
            section = keyword[1].lower()
            text.keywords[section] = keyword[2].lower()
            line = "" if section.endswith("information") else f"[{section.title()}] {keyword[2]}"
        elif section == "begin information":
            line = ""
        elif line.startswith("#"):
            line = "" if text.parameter else _option_line(path, number, line, text)
        elif text.parameter is None and not re.match(r"[-+.\d]", line):
            line = ""  # a title
        else:
            values = _values(path, number, line)
            line = " ".join(map(repr, values))
            if section not in ("reference", "noise data"):
                text.rows.append((number, len(values), values[0]))
        if line:
            text.lines.append(line)
    if not text.rows:
        raise file_error(path, number, "the file ends without network data")
    return text


def _port_count(path: PathLike, text: _Text) -> int:
    stated = text.keywords.get("number of ports", "")
    if match := re.fullmatch(r"(\d{1,6})", stated) or _SUFFIX.fullmatch(Path(path).suffix):
        return int(match[1])
    # Only the first line of a frequency has an odd count of numbers.
    starts = [i for i, (_, count, _) in enumerate(text.rows) if count % 2] + [len(text.rows)]
    return math.isqrt(
        sum(count for _, count, _ in text.rows[: starts[min(1, len(starts) - 1)]]) // 2
    )


def _check_rows(path: PathLike, text: _Text, ports: int) -> None:
    is_full = text.keywords.get("matrix format", "full") == "full"
    size = 1 + (2 * ports**2 if is_full else ports * (ports + 1))
    held, frequencies, last, start = 0, 0, -math.inf, 0
    for line, count, first in text.rows:
        if held == 0:
            if first <= last and ports == 2 and count == 5 and "version" not in text.keywords:
                break  # noise data
            if first <= last or first < 0:
                raise file_error(
                    path, line, f"the frequency {first:g} does not rise, or rows are lost"
                )
            last, start, frequencies = first, line, frequencies + 1
        held += count
        if held > size or ports == 0:
            cause = f"the frequency at line {start} has more than the {size - 1} numbers"
            raise file_error(
                path, line, f"{cause} of {ports} ports; rows are lost or the count is wrong"
            )
        held %= size
    if held:
        cause = f"the last frequency has {held - 1} of the {size - 1} numbers of {ports} ports"
        raise file_error(path, text.rows[-1][0], f"{cause}; the file is truncated")
    if (stated := text.keywords.get("number of frequencies", str(frequencies))) != str(frequencies):
        cause = f"the file ends after {frequencies} frequencies, but announces {excerpt(stated)}"
        raise file_error(path, text.rows[-1][0], cause)


def read_network(path: PathLike) -> Network:
    """Read a Touchstone file of version 1 or 2 as a scikit-rf Network.

    The port impedances that HFSS writes as comments, for data that is not renormalised, are used.
    """
    import skrf

    text = _plain_text(path)
    ports = _port_count(path, text)
    _check_rows(path, text, ports)
    plain = "\n".join(text.lines) + "\n"
    if text.keywords.get("matrix format", "full") != "full":
        plain = plain.replace("21_12", "12_21")  # a triangle has no order
    stream = io.StringIO(plain)
    stream.name = f"network.s{ports}p"
    # Network(path) would first try to unpickle the file.
    network = skrf.Network(name=Path(path).stem)
    try:
        with _filter_lock, warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("error", category=UserWarning, module=f"skrf|{__name__}")
            network.read_touchstone(stream)
        if not np.isfinite(network.s).all() or network.z0.shape != network.s.shape[:2]:
            raise ValueError("its values or its port impedances are out of range")
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        TypeError,
        UserWarning,
        ValueError,
    ) as error:
        cause = f"the header or the port impedances do not fit the data ({excerpt(str(error))})"
        raise file_error(path, text.rows[0][0], cause) from None
    if text.parameter == "y" and "version" not in text.keywords:
        network.s = -network.s
    lowered = plain.lower()
    if "not renormalized" in lowered and "port impedance" not in lowered:
        warn(f"{os.fspath(path)} is not renormalised and lists no port impedances; 50 ohms is used")
    return network


def network_at(network: Network, frequency: float) -> tuple[ComplexArray, ComplexArray]:
    """S and the reference impedances at one frequency, interpolated with a warning if need be."""
    listed = np.asarray(network.f)
    nearest = int(np.abs(listed - frequency).argmin())
    if abs(listed[nearest] - frequency) <= 1e-5 * frequency:
        return network.s[nearest], network.z0[nearest]
    if not listed[0] < frequency < listed[-1]:
        raise ValueError(
            f"the network runs from {listed[0]:.9g} to {listed[-1]:.9g} Hz, which leaves out the "
            f"patterns' {frequency:.9g} Hz; export it at that frequency"
        )
    above = int(np.searchsorted(listed, frequency))
    share = (frequency - listed[above - 1]) / (listed[above] - listed[above - 1])
    s, z0 = ((1 - share) * a[above - 1] + share * a[above] for a in (network.s, network.z0))
    change = np.abs(network.s[above] - network.s[above - 1]).max()
    warn(
        f"the network has no point at {frequency:.9g} Hz; S was interpolated between two that "
        f"differ by up to {change:.2g}"
    )
    return s, z0


def to_network(multiports: Multiport | Sequence[Multiport]) -> Network:
    """The scattering matrices of a multiport, or of one per frequency, as a scikit-rf Network."""
    import skrf

    given = [multiports] if isinstance(multiports, Multiport) else multiports
    if (
        not isinstance(given, Sequence)
        or not given
        or not all(isinstance(m, Multiport) for m in given)
    ):
        raise ValueError("a network needs a multiport with a scattering matrix, or a list of those")
    parts = [multiport.to_network() for multiport in sorted(given, key=lambda m: m.frequency)]
    hertz = [part.f[0] for part in parts]
    if len(set(hertz)) < len(hertz) or len({part.nports for part in parts}) > 1:
        raise ValueError("the multiports must have the same ports and different frequencies")
    network = skrf.Network(
        frequency=skrf.Frequency.from_f(hertz, unit="Hz"),
        s=np.concatenate([part.s for part in parts]),
        z0=np.concatenate([part.z0 for part in parts]),
        s_def="power",
    )
    network.port_names = parts[0].port_names
    return network


def write_touchstone(path: PathLike, source: Multiport | Sequence[Multiport] | Network) -> None:
    """Write S to a file named *.sNp for N ports. See `to_network` for the source.

    Unequal or complex reference impedances are written as comments, as HFSS does.
    """
    import skrf

    given = as_path(path).suffix.lower()
    network = source.copy() if isinstance(source, skrf.Network) else to_network(source)
    if given != (suffix := f".s{network.nports}p"):
        raise ValueError(f"{os.fspath(path)} must end in {suffix}, which tells the count of ports")
    if network.port_names:
        network.port_names = [ascii(name)[1:-1] for name in network.port_names]
    network.comments = None
    is_plain = np.all(network.z0 == network.z0[0, 0].real)
    text = network.write_touchstone(
        f"network{suffix}", return_string=True, skrf_comment=False, write_z0=not is_plain
    )
    with atomic_write(path) as stream:
        stream.write(text.encode())
