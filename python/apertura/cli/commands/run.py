"""``apertura run``."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated

import typer

import apertura
from apertura.cli import _terminal
from apertura.cli._advice import as_key, reworded


@contextmanager
def _collecting_warnings(messages: list[str]) -> Iterator[None]:
    """Each distinct warning is shown as it arises, and kept for the report."""

    def collect(message: Warning | str, *_: object, **__: object) -> None:
        if (text := reworded(str(message), as_key)) not in messages:
            messages.append(text)
            _terminal.show_warning(text)

    with warnings.catch_warnings():
        warnings.showwarning = collect
        yield


def command(
    design_file: Annotated[Path, typer.Argument(metavar="DESIGN.toml", help="The design file.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Output folder. Default: DESIGN-results."),
    ] = None,
    report: Annotated[bool, typer.Option(help="Draw report.html.")] = True,
    check: Annotated[bool, typer.Option("--check", help="Only validate the design file.")] = False,
    threads: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Default: OMP_NUM_THREADS, or one per core."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler for sweeps and Monte Carlo trials."),
    ] = None,
) -> None:
    """Run a design: print its figures, and write a report and data files."""
    from apertura._cluster import connect
    from apertura.cli._design import read_design
    from apertura.cli._folder import output_folder
    from apertura.cli._formatting import format_frequency
    from apertura.cli._job import Job
    from apertura.cli._results import write_results

    design = read_design(design_file)
    if check:
        _terminal.show(f"{design_file} is valid")
        return
    if threads:
        apertura.set_thread_count(threads)
    out = out or Path(f"{design_file.stem}-results")
    with ExitStack() as stack:
        folder = stack.enter_context(output_folder(out, (design_file, *design.input_files)))
        executor = stack.enter_context(connect(scheduler)) if scheduler else None
        job = Job(design, executor=executor, folder=out)
        stack.enter_context(_collecting_warnings(job.warnings))
        with _terminal.showing_progress():
            job.run()
            written = write_results(job, folder, report=report)
    _terminal.show_rows(design.title, [("Frequency", format_frequency(job.frequency))])
    for part in job.parts_by_importance():
        if part.results:
            _terminal.show_rows(part.title, [(r.label, r.text) for r in part.results])
    _terminal.show(f"Wrote {written}")
