"""All output to the terminal. Text from users' files is never markup or a control sequence."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

import apertura
from apertura._text import printable

LOG_INTERVAL = 5.0  # seconds between lines of progress where there is no terminal


def _write(*pieces: tuple[str, str], stderr: bool = False) -> None:
    console = Console(stderr=stderr, soft_wrap=True)
    encoding = console.encoding
    line = Text()
    for text, style in pieces:
        line.append(printable(text).encode(encoding, "backslashreplace").decode(encoding), style)
    console.print(line)


def show(text: str = "") -> None:
    _write((text, ""))


def show_rows(title: str, rows: Iterable[tuple[str, str]]) -> None:
    """A heading over aligned pairs of a label and a value."""
    pairs = [(" ".join(label.split("\n")), " ".join(value.split("\n"))) for label, value in rows]
    width = max((len(label) for label, _ in pairs), default=0)
    _write((" ".join(title.split("\n")), "bold"))
    for label, value in pairs:
        _write((f"  {label:<{width}}  ", ""), (value, "cyan"))


def show_warning(message: str) -> None:
    _write(("warning: ", "bold yellow"), (message, ""), stderr=True)


def show_error(message: str) -> None:
    _write(("error: ", "bold red"), (message, ""), stderr=True)


@contextmanager
def _progress_bar(console: Console) -> Iterator[None]:
    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=1.0)

        def update(stage: str, fraction: float) -> None:
            # A task that reaches its total would stop the clock.
            bar.update(task, description=printable(stage), completed=min(fraction, 0.999))

        with apertura.progress(update):
            yield


@contextmanager
def _progress_log() -> Iterator[None]:
    start = last = time.monotonic()

    def update(stage: str, fraction: float) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= LOG_INTERVAL:
            last = now
            _write((f"[{now - start:.0f} s] {stage}: {fraction:.0%}", ""), stderr=True)

    with apertura.progress(update):
        yield


@contextmanager
def showing_progress() -> Iterator[None]:
    """Within the block, the progress of long calls goes to standard error."""
    with _progress_bar(Console(stderr=True)) if sys.stderr.isatty() else _progress_log():
        yield
