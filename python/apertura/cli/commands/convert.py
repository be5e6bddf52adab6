"""``apertura convert``."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import apertura
from apertura import Antenna, io
from apertura.cli import _terminal
from apertura.cli.commands import _file_options as options


def _read(path: Path, kind: str, given: options.ReadOptions, target: Path) -> Any:
    if kind == "pattern":
        settings = {"columns": given.columns, "frame": given.frame, **given.for_patterns}
        if given.frequency or given.block is not None:
            return io.read_pattern(path, given.frequency, block=given.block, **settings)
        patterns = io.read_patterns(path, **settings)
        return patterns if len(patterns) > 1 else patterns[0]
    if kind == "ports" and target.suffix.lower() != ".csv":
        return io.read_port_patterns(path, given.frequency, **given.for_patterns)
    if kind in ("layout", "ports"):
        return given.read_layout(path)
    readers: dict[str, Callable[[Path], Any]] = {
        "network": io.read_network,
        "stored": apertura.load,
        "weights": given.read_weights,
    }
    if kind not in readers:
        raise ValueError(f"{path} is a {kind} file, which has no other format to convert to")
    return readers[kind](path)


def _write(path: Path, kind: str, content: Any, step: float | None) -> None:
    suffix = path.suffix.lower()
    if kind == "network" or re.fullmatch(r"\.s\d+p", suffix):
        io.write_touchstone(path, content)
    elif kind == "weights" or isinstance(content, io.LayoutTable):
        if suffix != ".csv":
            raise ValueError(f"a table is written as CSV; name it {path.with_suffix('.csv')}")
        (io.write_weights if kind == "weights" else io.write_layout)(path, content)
    elif suffix == ".apz":
        apertura.save(path, content)
    else:
        antenna: Antenna = getattr(content, "solved", content)
        if suffix == ".xml" and isinstance(antenna, apertura.Multiport):
            io.write_port_patterns(path, antenna, step=step)
        else:
            io.write_pattern(path, antenna, step=step)


def command(
    source: Annotated[Path, typer.Argument(metavar="FROM", help="The file to read.")],
    target: Annotated[
        Path,
        typer.Argument(
            metavar="TO", help="Ends in .ffd, .ffs, .cut, .csv, .sNp, .xml (port patterns) or .apz."
        ),
    ],
    step: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Resample a pattern at this step.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace TO if it exists.")
    ] = False,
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
    """Convert a pattern, layout, weight table, network or saved antenna to another format."""
    if target.exists() and (not overwrite or target.samefile(source)):
        remedy = "give another name" if overwrite else "give another name, or add --overwrite"
        raise ValueError(f"{target} exists already; {remedy}")
    given = options.ReadOptions(
        frequency, block, outside, incident_power, frame, columns, decimal, unit, site
    )
    kind = given.kind_of(source)
    with _terminal.showing_progress():
        _write(target, kind, _read(source, kind, given, target), step)
    _terminal.show(f"Wrote {target}")
