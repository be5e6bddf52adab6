"""[sweep]: the design, run again for other values of any of its keys."""

import hashlib
import itertools
import math
import os
import shutil
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

import apertura as ap
from apertura._errors import warn
from apertura._inputs import RealArray
from apertura.cli._design import Design, validate_design
from apertura.cli._formatting import frequency_unit
from apertura.cli._job import Job, Result
from apertura.cli._quantities import MOST_RANGE_VALUES, any_quantity, written_quantity
from apertura.cli._results_file import sha256
from apertura.cli._schema import Section, Stage, unknown_name
from apertura.cli.sections._curves import add_curves
from apertura.cli.sections._variation import bare_unit, flattened, values_of, with_values

Column = tuple[list[Any], str]  # the values of one key, and their unit


def _without_sweep(design: Design) -> dict[str, Any]:
    return {key: value for key, value in design.table.items() if key != "sweep"}


def _design_at(design: Design, point: Mapping[str, Any]) -> Design:
    table = with_values(_without_sweep(design), point)
    return validate_design(design.path, "", table, sized_at=design.header.frequency)


def _figures_at(
    path: Path, table: dict[str, Any], sized_at: float, studies: Collection[str], /, **point: Any
) -> dict[str, Any]:
    job = Job(validate_design(path, "", with_values(table, point), sized_at=sized_at))
    job.run(Stage.ANALYSIS, also=studies)
    return {key: result.value for key, result in _scalar_results(job).items()}


def _checkpoint(job: Job, *identity: object) -> Path | None:
    """A folder for finished points, which outlives only a run that does not finish.

    It is in the user's cache: the points are pickles, and an output folder may come from anyone.
    """
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(cache, "apertura", hashlib.sha256(repr(identity).encode()).hexdigest()[:32])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        warn(f"this sweep cannot resume if it is interrupted; set XDG_CACHE_HOME. {error}")
        return None
    job.once_written.append(partial(shutil.rmtree, folder, ignore_errors=True))
    return folder


def _scalar_results(job: Job) -> dict[str, Result]:
    """By dotted key; those of the analysis go without their section's name."""
    return {
        ".".join((*part.keys, result.key)).removeprefix("analysis."): result
        for part in job.parts_by_importance()
        for result in part.results
        if not isinstance(result.value, list | str | bool)
    }


def _as_stored(values: list[Any], frequency: float, bare: str) -> Column:
    """Numbers in the base unit where all values are quantities, and otherwise text."""
    try:
        numbers, units = zip(*(any_quantity(value, frequency) for value in values), strict=True)
    except ValueError:
        return [_as_words(value) for value in values], ""
    return list(values if all(type(value) is int for value in values) else numbers), max(
        units
    ) or bare


def _heading(key: str, unit: str) -> str:
    suffix = f"_{unit.lower()}" if unit else ""
    return key.removesuffix(suffix) + suffix


def _as_words(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(_as_words(v) if k == "kind" else f"{k}={v}" for k, v in value.items())
    return str(value).lower() if isinstance(value, bool) else str(value)


def _as_shown(values: list[Any], stored: Column) -> Column:
    """In the unit that the values are written in, if they have one in common."""
    numbers, unit = stored
    if isinstance(numbers[0], str):
        return stored
    written, units = zip(*map(written_quantity, values), strict=True)
    if units[0] and len(set(units)) == 1:
        return list(written), units[0]
    if unit == "Hz":
        scale, unit = frequency_unit(max(numbers))
        return [hertz / scale for hertz in numbers], unit
    return stored


def _add_plot(job: Job, result: Result, axes: Mapping[str, Column], values: RealArray) -> None:
    """One curve against the first key for each combination of the others."""
    (key, (x, unit)), *others = axes.items()
    settings = [
        [f"{name} = {v if isinstance(v, str) else format(v, '.10g')} {u}".rstrip() for v in column]
        for name, (column, u) in others
    ]
    names = map(", ".join, itertools.product(*settings))
    curves = dict(zip(names, values.reshape(len(x), -1).T, strict=True))
    label = f"{result.label} ({result.unit})" if result.unit else result.label
    add_curves(job, result.label, x, curves, (f"{key} ({unit})" if unit else key, label))


class Sweep(Section, name="sweep", stage=Stage.SWEEP):
    """Runs the design again for other values of any of its keys, and plots its figures.

    Each point is designed afresh, with its own steering and synthesis. A study such as [scan] or
    [monte_carlo] is repeated too if `vary` or `plot` names it. Lengths in wavelengths keep the size
    that they have at the design frequency. An interrupted sweep resumes: until the run ends,
    finished points are kept under `~/.cache/apertura`. `--scheduler` runs it on a Dask cluster.
    """

    vary: Annotated[dict[str, Any], Field(min_length=1)]
    """Dotted keys, each with a list or a range: `{ steer.theta = [0, 30, 60] }`. Every combination
    is run, and the first key is the horizontal axis of the plots. A number picks from a list."""
    plot: tuple[str, ...] = ()
    """Results to plot, named as the columns of `sweep.csv`. The default is the headline figures."""

    @field_validator("vary")
    @classmethod
    def _expanded(cls, table: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        frequency = info.context.frequency if info.context else None
        axes = {key: values_of(key, given, frequency) for key, given in flattened(table)}
        if not axes or any(key.partition(".")[0] in ("sweep", "export") for key in axes):
            raise ValueError("name at least one key, and none of [sweep] or [export]")
        if (count := math.prod(map(len, axes.values()))) > MOST_RANGE_VALUES:
            raise ValueError(f"these are {count} combinations; the limit is {MOST_RANGE_VALUES}")
        return axes

    def check(self, design: Design) -> list[Path]:
        """Validates every value, so that a mistake does not show only after hours."""
        first = {key: values[0] for key, values in self.vary.items()}
        files: list[Path] = []
        for key, values in self.vary.items():
            for value in values:
                point = first | {key: value}
                try:
                    files += _design_at(design, point).input_files
                except ValueError as error:
                    error.add_note(f"at {', '.join(f'{k} = {v}' for k, v in point.items())}")
                    raise
        return files

    def run(self, job: Job) -> None:
        known = _scalar_results(job)
        for key in self.plot:
            if key not in known:
                raise unknown_name("result to plot", key, known)
        outcomes = self._outcomes(job)
        first = _design_at(job.design, {key: values[0] for key, values in self.vary.items()})
        axes = {
            key: _as_stored(values, job.frequency, bare_unit(first, key))
            for key, values in self.vary.items()
        }
        headings = [_heading(key, unit) for key, (_, unit) in axes.items()]
        points = zip(*itertools.product(*(values for values, _ in axes.values())), strict=True)
        keys = dict.fromkeys(key for outcome in outcomes for key in outcome)
        columns = {key: np.array([outcome.get(key) for outcome in outcomes], float) for key in keys}
        job.result("varied", "Varied", list(self.vary))
        job.result("point_count", "Points", len(outcomes))
        job.note("The other parts of this report show the design as it is written.")
        table: dict[str, Any] = dict(zip(headings, points, strict=True))
        table |= {key: column for key, column in columns.items() if key not in table}
        job.table("sweep", "Every figure at each point", table, shown=False)
        shown = {key: _as_shown(self.vary[key], axes[key]) for key in axes}
        for key in self.plot or [key for key, result in known.items() if result.headline]:
            if key in columns:
                _add_plot(job, known[key], shown, columns[key])

    def _outcomes(self, job: Job) -> list[dict[str, Any]]:
        path, table = job.design.path.resolve(), _without_sweep(job.design)
        studies = sorted({key.partition(".")[0] for key in (*self.vary, *self.plot)} - {"export"})
        hashes = [sha256(file) for file in job.design.input_files]
        saved = _checkpoint(job, ap.__version__, path, job.folder, table, studies, hashes)
        return ap.sweep(
            partial(_figures_at, path, table, job.frequency, studies),
            executor=job.executor,
            checkpoint=saved,
            checkpoint_key="points" if saved else None,
            **self.vary,
        ).values
