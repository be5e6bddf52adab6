"""From the named columns of a pattern table to two complex components and their powers."""

from dataclasses import dataclass, field

import numpy as np

from apertura._inputs import ComplexArray, RealArray
from apertura._text import excerpt
from apertura._units import DEGREES, RADIANS
from apertura.io._blocks import UNIT_WAVE_POWER, VOLTS_PER_ROOT_GAIN, power_for_gain
from apertura.io._columns import GAINS, Column

# Each pair is right-handed about the direction of travel.
PAIRS = (
    ("theta", "phi"),
    ("x", "y"),
    ("azimuth", "elevation"),
    ("alpha", "epsilon"),
    ("rhcp", "lhcp"),
    ("cross", "co"),
)
_VOLTS = {"": 1.0, "v": 1.0, "kv": 1e3, "mv": 1e-3, "uv": 1e-6, "\u00b5v": 1e-6, "nv": 1e-9}
_VOLTS |= {"pv": 1e-12, "fv": 1e-15, "linear": 1.0, "lin": 1.0, "i": 1.0}

Data = list[tuple[Column, RealArray]]


class ColumnError(ValueError):
    """The columns do not make a pattern. The caller knows the file and the line."""


@dataclass(frozen=True, eq=False)
class TableField:
    """Volts in the basis `pair`, or a level alone if there is no pair."""

    parts: tuple[ComplexArray, ComplexArray]
    pair: tuple[str, str] | None
    in_volts: bool
    powers: dict[str, float] = field(default_factory=dict)
    doubt: str | None = None


def degrees(column: Column, values: RealArray) -> RealArray:
    """An angle or a phase. Without a unit, values that stay within 2 pi could be either."""
    if column.unit in RADIANS or column.part == "phase_rad":
        return np.degrees(values)
    if column.unit in DEGREES or column.part == "phase_deg":
        return values
    if column.unit not in ("", "linear"):
        raise ColumnError(f"column {excerpt(column.text)} is in neither degrees nor radians")
    if 0 < np.abs(values).max() <= 6.2832:
        raise ColumnError(
            f"column {excerpt(column.text)} has no unit and stays within 2 pi, so it may be "
            "radians or degrees; add [deg] or [rad] to its name, there or in columns="
        )
    return values


def _volts_per_unit(column: Column) -> float:
    unit = column.unit.removeprefix("db").removesuffix("/m").removesuffix("_per_meter")
    if unit not in _VOLTS and column.quantity == "field":
        raise ColumnError(f"column {excerpt(column.text)} is not in volts but {excerpt(unit)}")
    return _VOLTS.get(unit, 1.0)


def _amplitude(column: Column, values: RealArray) -> RealArray:
    """Volts, or the square root of a gain or of a power."""
    is_power = column.is_gain or column.quantity == "power"
    scale = 1.0 if is_power else _volts_per_unit(column)
    is_open = not column.unit and not column.is_decibels and not column.part
    is_open = is_open and (is_power or column.quantity == "level")
    if column.is_decibels or (is_open and values.min() < 0):
        if values.max() > 1000:
            raise ColumnError(f"column {excerpt(column.text)} reaches {values.max():g} dB")
        return np.asarray(scale * 10 ** (values / 20))
    if is_open or values.min() < 0:
        raise ColumnError(
            f"cannot tell whether column {excerpt(column.text)} is in decibels; "
            "add [dB] or [linear] to its name, there or in columns="
        )
    return np.sqrt(values) if is_power else scale * values


def _find(data: Data, component: str, *parts: str) -> Data:
    return [(c, v) for c, v in data if c.component == component and c.part in parts]


def _sizes(data: Data, component: str) -> Data:
    """The columns that give a component's size, those of the field itself first."""
    found = _find(data, component, "magnitude", "db", "", "normalized", "normalized_db")
    if component == "total":  # the real part of a total is HFSS's bare rETotal
        found += _find(data, component, "real") if not _find(data, component, "imag") else []
    return sorted(found, key=lambda item: (item[0].part.startswith("norm"), item[0].is_gain))


def _complex(data: Data, component: str) -> tuple[Column, ComplexArray] | None:
    real, imag = _find(data, component, "real"), _find(data, component, "imag")
    if len(real) > 1 or len(imag) > 1:
        raise ColumnError(f"several columns hold the {component} component; choose with columns=")
    if real and imag:
        parts = [values * _volts_per_unit(column) for column, values in (real[0], imag[0])]
        return real[0][0], np.asarray(parts[0] + 1j * parts[1], np.complex128)
    sizes = _sizes(data, component)
    phases = _find(data, component, "phase", "phase_deg", "phase_rad")
    if sizes and phases:
        turn = np.exp(1j * np.radians(degrees(*phases[0])))
        return sizes[0][0], np.asarray(_amplitude(*sizes[0]) * turn, np.complex128)
    return None


def _total(data: Data) -> tuple[Column, RealArray] | None:
    if sizes := _sizes(data, "total"):
        return sizes[0][0], _amplitude(*sizes[0])
    for pair in PAIRS:
        first, second = (_sizes(data, component) for component in pair)
        if first and second and first[0][0].quantity == second[0][0].quantity:
            return first[0][0], np.hypot(_amplitude(*first[0]), _amplitude(*second[0]))
    return None


def _stated_powers(data: Data, volts: RealArray) -> dict[str, float]:
    """The powers that the gain columns imply, from the strongest row."""
    peak = int(volts.argmax())
    powers = {}
    for quantity, name in GAINS.items():
        own = [(c, v) for c, v in data if c.quantity == quantity and not c.part.startswith("norm")]
        if (total := _total(own)) and total[1][peak] > 0 and volts[peak] > 0:
            powers[name] = power_for_gain(float(volts[peak]), float(total[1][peak]) ** 2)
    return powers


def table_field(data: Data) -> TableField:
    """The richest pattern that the columns hold."""
    basis, source = None, None
    for pair in PAIRS:
        first, second = (_complex(data, component) for component in pair)
        if first and second:
            basis, source, parts = pair, first[0], (first[1], second[1])
            break
    if source is None:
        if (total := _total(data)) is None:
            raise ColumnError(
                "the columns give neither a total level nor both components of the field; name "
                "them like gain_dbi, or re_etheta, im_etheta, re_ephi, im_ephi, there or in "
                "columns="
            )
        source, parts = (
            total[0],
            (total[1].astype(np.complex128), np.zeros(len(total[1]), np.complex128)),
        )
    is_absolute = not source.part.startswith("norm")
    if source.is_gain:
        parts = parts[0] * VOLTS_PER_ROOT_GAIN, parts[1] * VOLTS_PER_ROOT_GAIN
    powers = _stated_powers(data, np.hypot(np.abs(parts[0]), np.abs(parts[1])))
    doubt = None
    if basis == ("cross", "co"):
        is_co_first = next(c.component for c, _ in data if c.component in basis) == "co"
        parts = parts[::-1] if is_co_first else parts
        doubt = f"the co-polar direction is not stated; it was taken as {'xy'[not is_co_first]}"
    if source.is_gain and is_absolute:
        # The components are trusted over the total, which some exports get wrong or leave zero.
        name = GAINS[source.quantity]
        gap = 10 * np.log10(UNIT_WAVE_POWER / powers.get(name, UNIT_WAVE_POWER))
        totals = _sizes(data, "total")
        if abs(gap) > 3.1 and totals and np.ptp(totals[0][1]) > 0:
            doubt = f"the total is {gap:+.1f} dB from the sum of its components, which are used"
        powers[name] = UNIT_WAVE_POWER
    in_volts = is_absolute and source.quantity in ("field", "")
    return TableField(parts, basis, in_volts, powers, doubt)
