"""``apertura new``. Each file in starters/ is a kind, and its first line says what it is."""

import shlex
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from apertura.cli import _terminal


def starters() -> dict[str, str]:
    files = sorted((resources.files("apertura.cli") / "starters").iterdir(), key=lambda f: f.name)
    return {
        file.name.removesuffix(".toml"): file.read_text(encoding="utf-8")
        for file in files
        if file.name.endswith(".toml")
    }


def command(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="Leave it out to list the kinds.")
    ] = None,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Where to write. Default: KIND.toml.")
    ] = None,
) -> None:
    """Write a starter design file to edit and run."""
    from apertura._text import atomic_write
    from apertura.cli._schema import plain_name, unknown_name

    kinds = starters()
    if kind is None:
        rows = [(name, text.partition("\n")[0].lstrip("# ")) for name, text in kinds.items()]
        _terminal.show_rows(
            "apertura new KIND writes a starter design of one of these kinds:", rows
        )
        return
    if (name := plain_name(kind)) not in kinds:
        raise unknown_name("kind", kind, kinds)
    if file is None or file.is_dir():
        file = (file or Path()) / f"{name}.toml"
    file = file if file.suffix else file.with_suffix(".toml")
    if file.exists():
        raise ValueError(f"{file} exists already; give another name: apertura new {name} FILE")
    with atomic_write(file) as stream:
        stream.write(kinds[name].encode())
    _terminal.show(f"Wrote {file}. Next: apertura run {shlex.quote(str(file))}")
