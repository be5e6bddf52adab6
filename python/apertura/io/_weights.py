"""Tables of complex port weights."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from apertura._errors import warn
from apertura._inputs import ComplexArray, RealArray, as_complex, require_finite
from apertura._text import PathLike, atomic_write, read_text
from apertura._units import DECIBELS, DEGREES, RADIANS
from apertura.io._table import Heading, Table, parse_table, to_complex

Columns = Mapping[str, str | int]


def _spellings(*stems: str) -> set[str]:
    """Each stem by itself, and before or after "w" or "weight"."""
    forms = ("{}", "w{}", "{}w", "weight{}", "{}weight", "weights{}")
    return {form.format(stem) for stem in stems for form in forms}


_AMPLITUDE = _spellings("amplitude", "amp", "ampl", "magnitude", "mag", "abs")
_ROLES = {
    "real": _spellings("re", "real", "realpart"),
    "imag": _spellings("im", "imag", "imaginary", "imaginarypart"),
    "amplitude": _AMPLITUDE | {"weight", "weights", "taper", "excitation", "w"},
    "amplitude_db": {f"{key}db" for key in _AMPLITUDE | {"weight"}},
    "power": {"power"},
    "phase": _spellings("phase", "pha", "arg", "phasedeg"),
    "phase_rad": {"phaserad"},
}
WEIGHT_ROLES = (*_ROLES, "phase_deg")
INDEX_KEYS = {"index", "idx", "id", "number", "no", "nr", "num", "port", "element", "antenna"}


def names_weight(heading: Heading) -> bool:
    return any(heading.key in keys for keys in _ROLES.values())


def _phase(table: Table, roles: dict[str, int]) -> RealArray:
    """Radians."""
    role = next((r for r in ("phase_deg", "phase_rad", "phase") if r in roles), None)
    if role is None:
        return np.zeros(len(table.rows))
    column = roles[role]
    values, unit = table.numbers(column), table.unit(column)
    if unit in {"phase_deg": RADIANS, "phase_rad": DEGREES}.get(role, ()):
        raise table.error(f"column {table.label(column)} is in {unit}, so it is not {role}")
    if role == "phase_rad" or (role == "phase" and unit in RADIANS):
        return values
    if role == "phase" and unit not in DEGREES:
        if unit:
            raise table.error(f"the phase unit {unit!r} is neither degrees nor radians")
        named = table.headings is not None and table.headings[column].key.endswith("deg")
        if not named and 0 < np.abs(values).max() <= 6.2832:
            raise table.error(
                f"column {table.label(column)} has no unit and stays within 2 pi, so it may be "
                "radians or degrees; name it phase_deg or phase_rad, there or in columns="
            )
    return np.radians(values)


def _amplitude(table: Table, roles: dict[str, int]) -> RealArray | ComplexArray:
    role = next((r for r in ("amplitude_db", "amplitude", "power") if r in roles), None)
    if role is None:
        return np.ones(len(table.rows))
    column = roles[role]
    written = [to_complex(cell) for cell in table.cells(column)]
    if role == "amplitude" and any(value is not None for value in written):
        real = table.with_cells(column, ["0" if v is not None else None for v in written])
        return real.numbers(column) + np.array([v or 0 for v in written], dtype=np.complex128)
    values, unit = table.numbers(column), table.unit(column)
    if role == "amplitude_db" or unit in DECIBELS:
        return 10 ** (values / 20)
    if unit not in ("", "lin", "linear", "-", "w" if role == "power" else "v"):
        raise table.error(f"column {table.label(column)} must be linear or in dB, not {unit!r}")
    if values.min() < 0 and (role == "power" or (values.max() <= 0 and not unit)):
        raise table.error(
            f"column {table.label(column)} is negative, which suggests decibels; add [dB] or "
            "[linear] to its name, or pass it as amplitude_db in columns=",
            int(values.argmin()),
        )
    return np.sqrt(2 * values) if role == "power" else values


def table_weights(table: Table, columns: Columns) -> ComplexArray | None:
    """The weights in a table, from the columns given by role or else from those so named."""
    roles = {role: table.resolve(c) for role, c in columns.items() if role in WEIGHT_ROLES}
    if not roles:
        roles = {r: c for r, keys in _ROLES.items() if (c := table.find(keys)) is not None}
    if not roles:
        return None
    if "real" in roles and "imag" in roles:
        return table.numbers(roles["real"]) + 1j * table.numbers(roles["imag"])
    if "real" in roles or "imag" in roles:
        raise table.error("weights need both a real and an imaginary column; one is missing")
    with np.errstate(over="ignore", invalid="ignore"):
        weights = _amplitude(table, roles) * np.exp(1j * _phase(table, roles))
    if not np.isfinite(weights).all():
        raise table.error("the weight is not finite", int(np.isfinite(weights).argmin()))
    return np.asarray(weights, dtype=np.complex128)


def names_half_a_weight(table: Table) -> bool:
    """Whether the header names an amplitude but no phase, or a phase but no amplitude."""
    found = {role for role, keys in _ROLES.items() if table.find(keys) is not None}
    return "real" not in found and len({role.startswith("phase") for role in found}) == 1


def _check_leftovers(table: Table) -> None:
    """A numeric column of unknown meaning may be the missing half of the weights."""
    for column, heading in enumerate(table.headings or ()):
        harmless = names_weight(heading) or heading.key in {*INDEX_KEYS, "", *"ixyzenu", "name"}
        if not harmless and table.is_numeric(column):
            raise table.error(
                f"cannot tell whether column {table.label(column)} is part of the weights; "
                f"give the columns by role with columns=, from {', '.join(WEIGHT_ROLES)}"
            )


def _warn_if_shuffled(table: Table) -> None:
    for column, heading in enumerate(table.headings or ()):
        cells = table.cells(column)
        if heading.key in INDEX_KEYS and all(cell.isdecimal() for cell in cells):
            if np.any(np.diff(table.numbers(column)) < 0):
                warn(
                    f"{table.path}: column {table.label(column)} is not in rising order; "
                    "the weights are returned in the order of the rows"
                )
            return


def read_weights(
    path: PathLike, *, columns: Columns | None = None, decimal: str | None = None
) -> ComplexArray:
    """Read complex weights, shape (N,), from a table with one row for each port.

    The header names real and imaginary parts, or an amplitude (linear or dB) and a phase
    (degrees or radians). A single column needs no header and may hold values like ``1-2j``.

    Parameters
    ----------
    columns
        Names or 0-based numbers of columns by role: ``real``, ``imag``, ``amplitude``,
        ``amplitude_db``, ``power`` (watts), ``phase_deg``, ``phase_rad``.
    decimal
        ``"."`` or ``","``, for tables in which ``1,234`` could be read both ways.
    """
    if columns is not None and not isinstance(columns, Mapping):
        raise ValueError(
            f"columns must map roles to columns, as in {{'real': 0, 'imag': 1}}; got {columns!r}"
        )
    if unknown := set(columns or ()) - set(WEIGHT_ROLES):
        raise ValueError(f"columns has the unknown roles {sorted(unknown)}; use {WEIGHT_ROLES}")
    table = parse_table(path, read_text(path), names_weight, decimal)
    if not columns and table.width == 1 and not any(map(names_weight, table.headings or ())):
        columns = {"amplitude": 0}
    weights = table_weights(table, columns or {})
    if weights is None:
        raise table.error(
            "cannot tell whether the columns are real and imaginary parts or amplitude and phase; "
            "add a header, or pass columns={'amplitude': 0, 'phase_deg': 1} or the like"
        )
    if not columns and names_half_a_weight(table):
        _check_leftovers(table)
    _warn_if_shuffled(table)
    return weights


def write_weights(path: PathLike, weights: ArrayLike) -> None:
    """Write weights, shape (N,), as CSV: index, amplitude and phase in degrees, unrounded."""
    values = require_finite("weights", as_complex("weights", weights))
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"weights must have shape (N,), got shape {values.shape}")
    pairs = zip(np.abs(values).tolist(), np.angle(values, deg=True).tolist(), strict=True)
    rows = "".join(f"{i},{amplitude!r},{phase!r}\n" for i, (amplitude, phase) in enumerate(pairs))
    with atomic_write(path) as stream:
        stream.write(f"index,amplitude,phase_deg\n{rows}".encode())
