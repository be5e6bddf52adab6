"""Writes everything that a finished job has to show: CSV files, the report and results.json."""

import csv
import json
import math
from functools import partial
from pathlib import Path
from typing import Any

import apertura
from apertura._runtime import report_progress
from apertura._text import as_text_cell
from apertura.cli._folder import OutputFolder
from apertura.cli._job import DataFile, Job, Table
from apertura.cli._results_file import FORMAT, FORMAT_VERSION, RESULTS, sha256
from apertura.cli._schema import naming


def _cell(value: object) -> object:
    return as_text_cell(value) if isinstance(value, str) else value


def _write_csv(table: Table, path: Path) -> None:
    columns = [
        column.tolist() if column.dtype.kind in "fiub" else list(map(_cell, column.tolist()))
        for column in table.columns.values()
    ]
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(_cell, table.columns))
        writer.writerows(zip(*columns, strict=True))


def _finite(value: object) -> object:
    """JSON has no infinity and no NaN."""
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def results_tree(job: Job) -> dict[str, Any]:
    """The job's results by section and key."""
    tree: dict[str, Any] = {}
    for part in job.parts:
        for result in part.results:
            branch = tree
            for key in part.keys:
                branch = branch.setdefault(key, {})
            branch[result.key] = _finite(result.value)
    return tree


def _entry(path: Path, description: str) -> dict[str, str]:
    return {"name": path.name, "description": description, "sha256": sha256(path)}


def write_results(job: Job, folder: OutputFolder, *, report: bool) -> Path:
    """Write and commit the files, and return the one to open first."""
    tables = [table for part in job.parts for table in part.tables]
    files = [DataFile(f"{t.name}.csv", t.title, partial(_write_csv, t)) for t in tables] + job.files
    first = results = folder.reserve(RESULTS)
    written = []
    for index, file in enumerate(files):
        report_progress("Writing the data files", index / len(files))
        path = folder.reserve(file.name)
        with naming(f"writing {path.name}"):
            file.write(path)
        written.append(_entry(path, file.description))
    inputs = [{"path": str(path), "sha256": sha256(path)} for path in job.design.input_files]
    if report:
        from apertura.cli._report import render_report

        first = folder.reserve("report.html")
        first.write_text(render_report(job, inputs, written), encoding="utf-8")
        written.append(_entry(first, "The report"))
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "apertura_version": apertura.__version__,
        "title": job.design.title,
        "frequency_hz": job.frequency,
        "results": results_tree(job),
        "warnings": job.warnings,
        "design": {"path": str(job.design.path), "text": job.design.text},
        "inputs": inputs,
        "files": written,
    }
    results.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")
    folder.commit()
    for action in job.once_written:
        action()
    return folder.path / first.name
