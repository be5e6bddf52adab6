"""Types for the values of a design file. Each converts to metres, hertz, degrees or a path."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from apertura import SPEED_OF_LIGHT
from apertura._units import (
    DECIBELS,
    DEGREES,
    FREQUENCY_UNITS,
    LENGTH_UNITS,
    RADIANS,
    WAVELENGTH_UNITS,
)
from apertura.io._numbers import to_float

MOST_RANGE_VALUES = 1_000_000
LEAST_BARE_FREQUENCY = 1e5  # a smaller number without a unit was surely meant in MHz or GHz

_QUANTITY = re.compile(r"\s*([-+\u2013]?[\d.,][\d.,' ]*(?:[eEdD][-+]?\d+)?)\s*(\D\S*)?\s*")
_DECIBEL_UNITS = dict.fromkeys(DECIBELS, 1.0)
_ANGLE_UNITS = dict.fromkeys(DEGREES, 1.0) | dict.fromkeys(RADIANS, 180 / math.pi)


@dataclass
class Context:
    """What the values of one design file are relative to, and the files that they name."""

    folder: Path
    frequency: float | None = None
    files: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class Named:
    """What the reference calls a type."""

    name: str


def _context(info: ValidationInfo) -> Context:
    return info.context if isinstance(info.context, Context) else Context(Path.cwd())


def _number(digits: str, text: str) -> float:
    readings = {to_float(digits, mark) for mark in ("." if "," not in digits else ".,")} - {None}
    if len(readings) > 1:
        raise ValueError(
            f"the comma in {text!r} may mark decimals or thousands; use a decimal point only"
        )
    if not readings or (number := readings.pop()) is None:
        raise ValueError(f"{text!r} does not start with a number")
    return number


def _quantity(value: object, units: Mapping[str, float], wanted: str) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        number = float(str(value))  # an integer beyond all floats becomes infinite
    elif isinstance(value, str) and (match := _QUANTITY.fullmatch(value)):
        unit = (match[2] or "").lower()
        if unit and unit not in units:
            raise ValueError(f"the unit {match[2]!r} is unknown; give {wanted}")
        number = _number(match[1], value) * units.get(unit, 1.0)
    else:
        raise ValueError(f"must be {wanted}; got {value!r}")
    if not math.isfinite(number):
        raise ValueError(f"must be finite; got {value!r:.80}")
    return number


def _length_units(frequency: float | None) -> dict[str, float]:
    if frequency is None:
        return LENGTH_UNITS
    return LENGTH_UNITS | dict.fromkeys(WAVELENGTH_UNITS, SPEED_OF_LIGHT / frequency)


def _metres(value: object, info: ValidationInfo) -> float:
    units = _length_units(_context(info).frequency)
    return _quantity(value, units, 'a length such as "0.2 m", "6.2 mm" or "0.5 wavelengths"')


def _hertz(value: object, info: ValidationInfo) -> float:
    hertz = _quantity(value, FREQUENCY_UNITS, 'a frequency such as "24 GHz" or "160 MHz"')
    if hertz <= 0:
        raise ValueError(f"must be positive; got {value!r}")
    if hertz < LEAST_BARE_FREQUENCY and "hz" not in str(value).lower():
        raise ValueError(f'{value} has no unit and would be hertz; write it like "{value} GHz"')
    return hertz


def _degrees(value: object, info: ValidationInfo) -> float:
    return _quantity(value, _ANGLE_UNITS, 'an angle such as 30, "30 deg" or "0.5 rad"')


def _decibels(value: object) -> float:
    return _quantity(value, _DECIBEL_UNITS, 'decibels such as -30 or "-30 dB"')


def written_quantity(value: object) -> tuple[float, str]:
    """A number with any unit or none, and that unit as it is written."""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    unit = (match[2] or "") if match else ""
    return _quantity(value, {unit.lower(): 1.0}, "a number, with or without a unit"), unit


def any_quantity(value: object, frequency: float | None) -> tuple[float, str]:
    """A number with any unit, as a plain number of the base unit, and that unit."""
    families = {
        "Hz": FREQUENCY_UNITS,
        "m": _length_units(frequency),
        "deg": _ANGLE_UNITS,
        "dB": _DECIBEL_UNITS,
    }
    unit = written_quantity(value)[1].lower()
    base = next((name for name, units in families.items() if unit in units), "")
    return _quantity(value, families.get(base, {}), "a number, with or without a unit"), base


def _positive(metres: float) -> float:
    if metres <= 0:
        raise ValueError(f"must be positive; got {metres:g} m")
    return metres


def _input_file(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError(f"must be the path of a file, in quotes; got {value!r}")
    if re.search(r"[\x00-\x1f]", str(value)):
        raise ValueError(
            f"{value!r} holds a control character: in double quotes a backslash starts an escape. "
            "Use forward slashes or single quotes"
        )
    context = _context(info)
    spellings = [context.folder / Path(s).expanduser() for s in _spellings(str(value))]
    path = next((path for path in spellings if path.is_file()), None)
    if path is None:
        raise ValueError(f"there is no file {spellings[0]}; paths are relative to the design file")
    context.files.append(path)
    return path


def _spellings(path: str) -> tuple[str, str]:
    return path, path.strip().replace("\\", "/")


def expand_range(table: Mapping[str, Any], convert: Callable[[Any], float]) -> list[float]:
    """The values of {start, stop, step} or {start, stop, count}, with both ends included."""
    given = {key.lower(): value for key, value in table.items()}
    if set(given) not in ({"start", "stop", "step"}, {"start", "stop", "count"}):
        raise ValueError(f"a range has start, stop, and step or count; got {', '.join(table)}")
    start, stop = convert(given["start"]), convert(given["stop"])
    if "step" in given:
        step = convert(given["step"])
        if step == 0 or (stop - start) / step < 0:
            raise ValueError(f"steps of {step:g} do not lead from {start:g} to {stop:g}")
        count = math.floor(min((stop - start) / step, MOST_RANGE_VALUES) + 1e-9) + 1
    else:
        count = given["count"]
        if type(count) is not int or count < 2:
            raise ValueError(f"count must be a whole number of at least 2; got {count!r}")
        step = (stop - start) / (count - 1)
    if count > MOST_RANGE_VALUES:
        raise ValueError(f"the range has more than {MOST_RANGE_VALUES} values; take larger steps")
    return [start + i * step for i in range(count)]


def _series(convert: Callable[[object, ValidationInfo], float]) -> BeforeValidator:
    def validate(value: object, info: ValidationInfo) -> list[float]:
        if isinstance(value, dict):
            return expand_range(value, lambda end: convert(end, info))
        items = value if isinstance(value, list | tuple) else [value]
        if not items:
            raise ValueError("is empty; give at least one value")
        return [convert(item, info) for item in items]

    return BeforeValidator(validate)


Count = Annotated[int, Field(ge=1, le=2**31 - 1), Named("count")]
Whole = Annotated[int, Field(ge=0)]
NonNegative = Annotated[float, Field(ge=0)]
Watts = Annotated[float, Field(gt=0)]
# Rows along x, y and z.
SubarraySize = Count | Annotated[tuple[Count, ...], Field(min_length=1, max_length=3)]
Coordinate = Annotated[float, BeforeValidator(_metres), Named("length")]
Point = tuple[Coordinate, Coordinate, Coordinate]
Length = Annotated[Coordinate, AfterValidator(_positive)]
Frequency = Annotated[float, BeforeValidator(_hertz), Named("frequency")]
Angle = Annotated[float, BeforeValidator(_degrees), Named("angle")]
PositiveAngle = Annotated[Angle, Field(gt=0)]
Decibels = Annotated[float, BeforeValidator(_decibels), Named("decibels")]
InputFile = Annotated[Path, BeforeValidator(_input_file), Named("file")]
Axis = Annotated[Literal["x", "y", "z"] | tuple[float, float, float], Named("axis")]
# One value, a list or a range.
Angles = Annotated[tuple[float, ...], _series(_degrees), Named("angles")]
Frequencies = Annotated[tuple[float, ...], _series(_hertz), Named("frequencies")]
