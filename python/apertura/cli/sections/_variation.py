"""The `vary` table of [sweep]: its values, and the design's tables with one of each put in."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from apertura.cli._design import Design
from apertura.cli._quantities import Named, any_quantity, expand_range, written_quantity
from apertura.cli._schema import Model, leaves, plain_name

_BARE_UNITS = {"angle": "deg", "angles": "deg", "decibels": "dB", "frequency": "Hz", "length": "m"}


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys, whether TOML saw them as one quoted key or as nested tables."""
    for key, value in table.items():
        if isinstance(value, dict) and "start" not in map(plain_name, value):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield plain_name(f"{prefix}{key}"), value


def values_of(key: str, given: object, frequency: float | None) -> list[Any]:
    if isinstance(given, list) and given:
        return given
    if not isinstance(given, dict):
        raise ValueError(f"{key} needs a list of values, or a range with start, stop and step")
    ends = [end for name, end in given.items() if name.lower() != "count"]
    # A range that is written in one unit stays in it, so that the plots use it too.
    written = {written_quantity(end)[1] for end in ends} - {""}
    if len(written) <= 1 and all(n == 0 or u in written for n, u in map(written_quantity, ends)):
        numbers, units = expand_range(given, lambda end: written_quantity(end)[0]), written
    else:
        numbers = expand_range(given, lambda end: any_quantity(end, frequency)[0])
        units = {any_quantity(end, frequency)[1] for end in ends} - {""}
    if len(units) > 1:
        raise ValueError(f"the range of {key} mixes {' and '.join(sorted(units))}")
    if units:
        return [f"{number:.15g} {min(units)}" for number in numbers]
    return [int(number) if number.is_integer() else float(f"{number:.15g}") for number in numbers]


def with_values(table: dict[str, Any], point: Mapping[str, Any]) -> dict[str, Any]:
    changed = copy.deepcopy(table)
    for key, value in point.items():
        branch: Any = changed
        *path, last = key.split(".")
        for step in path:
            place = _place(branch, step, key)
            if isinstance(branch, dict) and isinstance(branch.setdefault(place, {}), str):
                branch[place] = {"kind": branch[place]}
            branch = branch[place]
        branch[_place(branch, last, key)] = value
    return changed


def _place(branch: object, step: str, key: str) -> Any:
    """The key of a table as the file spells it, or the index in a list."""
    if isinstance(branch, dict):
        return next((name for name in branch if plain_name(name) == step), step)
    if isinstance(branch, list) and step.isdecimal() and int(step) < len(branch):
        return int(step)
    raise ValueError(f"{key} is not a key of the design: there is no {step!r} at that place")


def bare_unit(design: Design, key: str) -> str:
    """The unit of a bare number at a dotted key, or "" if it has none."""
    steps = key.split(".")
    value: Any = design.sections[steps.pop(0)] if steps[0] in design.sections else design.header
    unit = ""
    for step in steps:
        if isinstance(value, Model) and (field := type(value).model_fields.get(step)):
            parts = [*field.metadata, *leaves(field.annotation)]
            names = (part.name for part in parts if isinstance(part, Named))
            unit, value = _BARE_UNITS.get(next(names, ""), ""), getattr(value, step)
        elif isinstance(value, tuple) and step.isdecimal():
            value = value[int(step)]
    return unit
