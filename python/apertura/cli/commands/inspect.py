"""``apertura inspect``."""

from pathlib import Path
from typing import Annotated

import typer

from apertura.cli import _terminal
from apertura.cli.commands import _file_options as options


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that Apertura reads.")],
    frequency: options.Frequency = None,
    block: options.Block = None,
    outside: options.Outside = None,
    incident_power: options.IncidentPower = None,
    frame: options.Frame = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    unit: options.Unit = None,
    site: options.Site = None,
) -> None:
    """Summarise a pattern, layout, weight table, network, mesh, design, result or saved antenna."""
    from apertura.cli.commands._summaries import SUMMARIES

    given = options.ReadOptions(
        frequency, block, outside, incident_power, frame, columns, decimal, unit, site
    )
    _terminal.show_rows(file.resolve().name, list(SUMMARIES[given.kind_of(file)](file, given)))
