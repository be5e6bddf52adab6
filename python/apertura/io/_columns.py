"""What the name of a column in a pattern table means."""

import re
from dataclasses import dataclass

from apertura._units import DEGREES, FREQUENCY_UNITS, RADIANS

GAINS = {
    "directivity": "radiated_power",
    "gain": "accepted_power",
    "realized": "incident_power",
}


def _words(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_AXES = _words(
    theta="theta th \u03b8 thetaangle zenith zenithangle za",
    phi="phi ph \u03c6 \u03d5 phiangle",
    elevation="elev",
    azimuth="azim",
    alpha="alpha",
    epsilon="epsi epsilon",
    u="u",
    v="v",
    frequency="freq frequency f",
)
_PARTS = _words(
    real="re real",
    imag="im imag imaginary",
    magnitude="mag magnitude abs amp ampl amplitude",
    phase="phase pha arg ang angle cang",
    phase_deg="angdeg cangdeg angdegval cangdegval",
    phase_rad="angrad cangrad",
    db="db db10 db20",
    normalized_db="db10normalize db20normalize",
    normalized="normalize",
)
_QUANTITIES = _words(
    field="e re efield field v f",
    realized="realizedgain realisedgain grlz rlzdgain",
    gain="gain g",
    directivity="directivity dir d",
    power="p power",
    level="level pattern",
)
_COMPONENTS = _words(
    total="total tot",
    theta="theta th t \u03b8",
    phi="phi ph p \u03c6 \u03d5",
    rhcp="rhcp rhc right",
    lhcp="lhcp lhc left",
    x="horiz l3x",
    y="verti l3y",
    co="copol co",
    cross="cross xpol crosspol cx",
    azimuth="azimu",
    elevation="eleva",
    alpha="alpha",
    epsilon="epsil",
)
_UNITS = (*DEGREES, *RADIANS, *FREQUENCY_UNITS, "dbic", "dbi", "db", "linear", "lin", "mv", "v")


def _any(words: dict[str, str], name: str) -> str:
    return f"(?P<{name}>{'|'.join(sorted(words, key=len, reverse=True))})"


_PART, _QUANTITY = _any(_PARTS, "part"), _any(_QUANTITIES, "quantity")
_COMPONENT = _any(_COMPONENTS, "component")
_FORMS = [
    re.compile(form)
    for form in (
        f"{_PART}{_QUANTITY}{_COMPONENT}?",
        f"{_PART}{_COMPONENT}?",
        f"{_QUANTITY}{_COMPONENT}?{_PART}?",
        f"{_COMPONENT}{_QUANTITY}?{_PART}?",
        f"{_QUANTITY}{_PART}{_COMPONENT}",
    )
]
_CONDITION = re.compile(r"([\w$]+)\s*=\s*'([^']*)'")


@dataclass(frozen=True)
class Column:
    """An `axis` such as theta, or a `part` of a `component` of a `quantity`, or neither.

    `conditions` holds the variables that HFSS puts in the name of a trace.
    """

    text: str
    unit: str = ""
    axis: str = ""
    quantity: str = ""
    component: str = ""
    part: str = ""
    conditions: tuple[tuple[str, str], ...] = ()

    @property
    def is_angle(self) -> bool:
        return self.axis not in ("", "u", "v", "frequency")

    @property
    def is_gain(self) -> bool:
        return self.quantity in GAINS

    @property
    def is_decibels(self) -> bool:
        return self.unit.startswith("db") or self.part.endswith("db")


def _split_unit(name: str) -> tuple[str, str]:
    if match := re.fullmatch(r"(.*)\[([^\[]*)\]\s*", name):
        return match[1], re.sub(r"[\s.()]", "", match[2])
    units = "|".join((*_UNITS, "v/m"))
    match = re.fullmatch(
        rf"(.+?)\s*(?:\(\s*({units})\.?\s*\)|(?:\sin\s|[\s_/,])\s*({units}))", name
    )
    return (match[1], match[2] or match[3]) if match else (name, "")


def _meaning(text: str, key: str, unit: str) -> Column | None:
    if key in _AXES:
        return Column(text, unit, axis=_AXES[key])
    for form in _FORMS:
        if match := form.fullmatch(key):
            found = match.groupdict()
            part, component = _PARTS.get(found["part"], ""), found["component"]
            quantity = _QUANTITIES.get(found.get("quantity") or "", "")
            return Column(text, unit, "", quantity, _COMPONENTS.get(component, "total"), part)
    return None


def parse_column(text: str) -> Column:
    name = text.strip()[:500].lower()
    conditions = tuple(_CONDITION.findall(name))
    name, unit = _split_unit(name.partition(" - ")[0] if conditions else name)
    key = re.sub(r"[\W_]", "", name)
    column = _meaning(text, key, unit)
    for suffix in _UNITS if column is None and not unit else ():
        if key.endswith(suffix) and (column := _meaning(text, key.removesuffix(suffix), suffix)):
            break
    if column is None:
        return Column(text, unit)
    # HFSS leaves the brackets of a plain ratio empty, and wraps it in mag() or in nothing.
    is_ratio = not column.unit and "[" in text and not column.is_decibels
    return Column(
        **{**vars(column), "conditions": conditions, "unit": "linear" * is_ratio or column.unit}
    )
