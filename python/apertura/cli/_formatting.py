"""Numbers as the terminal and the report show them."""

import math


def format_value(value: object, spec: str = ".2f") -> str:
    if isinstance(value, list):
        return ", ".join(format_value(item, spec) for item in value) or "none"
    if value is None:
        return "none"
    if isinstance(value, float) and math.isnan(value):
        return "unknown"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        text = format(value, spec)
        return text if text.strip("-0.") else text.lstrip("-")
    return str(value)


def frequency_unit(hertz: float) -> tuple[float, str]:
    """The unit that suits a frequency: its size in hertz, and its name."""
    units = ((1e12, "THz"), (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"))
    return next((pair for pair in units if hertz >= pair[0]), (1.0, "Hz"))


def format_frequency(hertz: float) -> str:
    scale, unit = frequency_unit(hertz)
    return f"{hertz / scale:.9g} {unit}"
