"""The options with which ``inspect`` and ``convert`` read a file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from apertura import io
from apertura._inputs import ComplexArray
from apertura._text import read_text
from apertura.cli._results_file import description_of
from apertura.io._numbers import find_frequency, to_float

Frequency = Annotated[
    str | None,
    typer.Option(
        "--frequency", "-f", metavar="F", help='Such as "2.4 GHz": chooses one, or supplies it.'
    ),
]
Block = Annotated[
    int | None, typer.Option(metavar="N", min=0, help="Which of the file's patterns, from 0.")
]
Outside = Annotated[
    Literal["unknown", "zero"] | None,
    typer.Option(help="The field where a pattern has no samples."),
]
IncidentPower = Annotated[
    float | None, typer.Option(metavar="WATTS", help="What drove a pattern stored in volts.")
]
Frame = Annotated[
    Literal["file", "model"] | None,
    typer.Option(help="model applies the position and axes in a .ffs or .ffe header."),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,...",
        help="Names for all columns of a pattern table, or a layout's coordinate columns. "
        "Or ROLE=COLUMN,... for a layout or weights.",
    ),
]
Decimal = Annotated[
    Literal[".", ","] | None, typer.Option(help="The decimal mark of a layout or weights.")
]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Of a layout that states none.")
]
Site = Annotated[
    str | None,
    typer.Option(metavar="LAT,LON", help='Levels an Earth-centred layout; or "centroid".'),
]


_TAKES = {
    "layout": ("frequency", "columns", "decimal", "unit", "site"),
    "network": ("frequency",),
    "pattern": ("frequency", "block", "outside", "incident_power", "frame", "columns"),
    "ports": ("frequency", "outside", "incident_power"),
    "weights": ("columns", "decimal"),
}
_COORDINATES = {*"xyzenu", "east", "north", "up"}
# The tables of a run that have a reader of their own.
_READ_AGAIN = ("pattern", "ports", "reactance", "weights")


def _column(text: str) -> int | str:
    return int(text) if text.strip().isdecimal() else text.strip()


@dataclass(frozen=True)
class ReadOptions:
    frequency_text: str | None
    block: int | None
    outside: Literal["unknown", "zero"] | None
    incident_power: float | None
    frame: Literal["file", "model"] | None
    columns_text: str | None
    decimal: Literal[".", ","] | None
    unit: str | None
    site_text: str | None

    @property
    def frequency(self) -> float | None:
        if (text := self.frequency_text) is None:
            return None
        hertz = find_frequency(text) or to_float(text)
        if hertz is None or not 1e3 <= hertz < float("inf"):
            raise ValueError(f'--frequency {text!r} needs a unit, as in "2.4 GHz"')
        return hertz

    @property
    def columns(self) -> list[str] | None:
        return (
            [name.strip() for name in self.columns_text.split(",")] if self.columns_text else None
        )

    @property
    def for_patterns(self) -> dict[str, Any]:
        return {"outside": self.outside, "incident_power": self.incident_power}

    def kind_of(self, path: Path) -> str:
        """Which reader the file needs. An option that this reader would ignore is refused."""
        kind = self._kind_of(path)
        for name, value in vars(self).items():
            if value is not None and (option := name.removesuffix("_text")) not in _TAKES.get(
                kind, ()
            ):
                flag = f"--{option.replace('_', '-')}"
                raise ValueError(f"{flag} does not apply to {path}, a {kind} file; remove it")
        return kind

    def _kind_of(self, path: Path) -> str:
        from apertura.io._kinds import kind_of

        if path.is_dir() or path.suffix.lower() == ".json":
            return "results"
        if path.suffix.lower() == ".html":
            raise ValueError(f"{path} is a web page; open it in a browser")
        if description_of(path) and not path.name.startswith(_READ_AGAIN) and path.suffix == ".csv":
            return "table"
        kind = kind_of(path)
        if kind == "layout" and re.search(r"\bx_?xx", read_text(path)[:2000], re.IGNORECASE):
            return "reactance"
        if kind not in ("layout", "weights") or not self.columns:
            return kind
        if self._roles:
            return "layout" if self._roles.keys() & _COORDINATES else "weights"
        return "pattern" if any("theta" in name.lower() for name in self.columns) else kind

    @property
    def _roles(self) -> dict[str, int | str]:
        pairs = [item.partition("=") for item in self.columns or () if "=" in item]
        if pairs and len(pairs) != len(self.columns or ()):
            raise ValueError(f"--columns {self.columns_text!r} must give every role, or none")
        return {role.strip().lower(): _column(column) for role, _, column in pairs}

    def read_weights(self, path: Path) -> ComplexArray:
        if self.columns and not self._roles:
            raise ValueError("give the roles of weights, as in --columns amplitude=0,phase_deg=1")
        return io.read_weights(path, columns=self._roles or None, decimal=self.decimal)

    def read_layout(self, path: Path) -> io.LayoutTable:
        site: str | list[float] | None = self.site_text
        if self.site_text and self.site_text != "centroid":
            values = [to_float(part) for part in self.site_text.split(",")]
            if None in values:
                raise ValueError(f"--site {site!r} must be a latitude and a longitude in degrees")
            site = [value or 0.0 for value in values]
        columns = self._roles or [_column(text) for text in self.columns or ()] or None
        return io.read_layout_table(
            path,
            columns=columns,
            unit=self.unit,
            frequency=self.frequency,
            site=site,
            decimal=self.decimal,
        )
