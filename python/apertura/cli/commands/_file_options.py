"""The options with which ``inspect`` and ``convert`` read a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from apertura.io import LayoutTable, read_layout_table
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
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,...",
        help="Names for all columns of a pattern table, or a layout's coordinate columns.",
    ),
]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Of a layout that states none.")
]
Site = Annotated[
    str | None,
    typer.Option(metavar="LAT,LON", help='Levels an Earth-centred layout; or "centroid".'),
]


@dataclass(frozen=True)
class ReadOptions:
    frequency_text: str | None
    block: int | None
    outside: Literal["unknown", "zero"] | None
    incident_power: float | None
    columns_text: str | None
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
        from apertura.io._kinds import kind_of

        kind = kind_of(path)
        names_angles = any("theta" in name.lower() for name in self.columns or ())
        return "pattern" if names_angles and kind in ("layout", "weights") else kind

    def read_layout(self, path: Path) -> LayoutTable:
        site: str | list[float] | None = self.site_text
        if self.site_text and self.site_text != "centroid":
            values = [to_float(part) for part in self.site_text.split(",")]
            if None in values:
                raise ValueError(f"--site {site!r} must be a latitude and a longitude in degrees")
            site = [value or 0.0 for value in values]
        columns = [int(c) if c.isdecimal() else c for c in self.columns or ()] or None
        return read_layout_table(
            path, columns=columns, unit=self.unit, frequency=self.frequency, site=site
        )
