"""The entry point: finds the subcommands and turns every failure into a message and a status."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Annotated

import typer

import apertura
from apertura.cli import _terminal, commands
from apertura.cli._advice import as_key, as_option, reworded
from apertura.cli._discovery import modules_of

FAILED = 1
INTERRUPTED = 130


def _show_version(wanted: bool) -> None:
    if wanted:
        _terminal.show(f"apertura {apertura.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Analyse and design large antennas. Start with: apertura new array"""


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name, module in modules_of(commands).items():
        summary = module.command.__doc__.partition("\n")[0]
        app.command(name, short_help=summary)(module.command)
    return app


def _explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        cause = f"{error.filename}: {error.strerror}"
    elif isinstance(error, ValueError | OSError | ImportError | apertura.ConvergenceError):
        cause = str(error)
    elif isinstance(error, MemoryError):
        cause = f"out of memory; make the job smaller. {error}".strip()
    else:
        cause = (
            f"unexpected {type(error).__name__}: {error}. This is a fault in Apertura; "
            "set APERTURA_DEBUG=1 to see where it arose"
        )
    return ": ".join([*reversed(getattr(error, "__notes__", [])), cause])


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """A batch system's SIGTERM unwinds like Ctrl-C, so that unfinished files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its status: 0, 1 (failed), 2 (misused) or 130 (Ctrl-C)."""
    status = 0
    given = sys.argv[1:] if arguments is None else arguments
    reword = partial(reworded, spelling=as_key if "run" in given[:1] else as_option)
    try:
        with _terminate_as_interrupt(), warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _terminal.show_warning(
                reword(str(message))
            )
            application()(args=arguments, prog_name="apertura")
    except SystemExit as stop:
        status = int(stop.code or 0)
    except KeyboardInterrupt:
        status = INTERRUPTED
    except Exception as error:
        if os.environ.get("APERTURA_DEBUG"):
            raise
        _terminal.show_error(reword(_explain(error)))
        return FAILED
    if status == INTERRUPTED:
        print("interrupted", file=sys.stderr)
    return status
