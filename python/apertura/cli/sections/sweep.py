"""[sweep]: the design, run again for other values of any of its keys."""

import copy
import hashlib
import itertools
import math
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

import apertura as ap
from apertura._errors import warn
from apertura.cli._design import validate_design
from apertura.cli._folder import sha256
from apertura.cli._job import Job, Result, format_frequency
from apertura.cli._quantities import MOST_RANGE_VALUES, any_quantity, expand_range
from apertura.cli._schema import Section, Stage, plain_name, unknown_name

MOST_CURVES = 10


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys, whether TOML saw them as one quoted key or as nested tables."""
    for key, value in table.items():
        if isinstance(value, dict) and "start" not in map(plain_name, value):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield plain_name(f"{prefix}{key}"), value


def _values(key: str, given: object, frequency: float | None) -> list[Any]:
    if isinstance(given, list) and given:
        return given
    if not isinstance(given, dict):
        raise ValueError(f"{key} needs a list of values, or a range with start, stop and step")
    units = {""}

    def convert(value: object) -> float:
        number, unit = any_quantity(value, frequency)
        units.add(unit)
        return number

    numbers = expand_range(given, convert)
    if len(units) > 2:
        raise ValueError(f"the range of {key} mixes {' and '.join(sorted(units - {''}))}")
    if unit := max(units):
        return [f"{number:.15g} {unit}" for number in numbers]
    return [int(number) if number.is_integer() else number for number in numbers]


def _changed(table: dict[str, Any], point: Mapping[str, Any]) -> dict[str, Any]:
    changed = copy.deepcopy(table)
    for key, value in point.items():
        branch: Any = changed
        *path, last = key.split(".")
        for step in path:
            place = _place(branch, step, key)
            if isinstance(branch, dict) and isinstance(branch.setdefault(place, {}), str):
                branch[place] = {"kind": branch[place]}
            branch = branch[place]
        branch[_place(branch, last, key)] = value
    return changed


def _place(branch: object, step: str, key: str) -> Any:
    """The key of a table as the file spells it, or the index in a list."""
    if isinstance(branch, dict):
        return next((name for name in branch if plain_name(name) == step), step)
    if isinstance(branch, list) and step.isdecimal() and int(step) < len(branch):
        return int(step)
    raise ValueError(f"{key} is not a key of the design: there is no {step!r} at that place")


def _figures_at(
    path: Path, table: dict[str, Any], sized_at: float, /, **point: Any
) -> dict[str, Any]:
    job = Job(validate_design(path, "", _changed(table, point), sized_at=sized_at))
    job.run(Stage.ANALYSIS)
    return {key: result.value for key, result in _scalar_results(job).items()}


@contextmanager
def _checkpoint(*identity: object) -> Iterator[Path | None]:
    """A folder for finished points, which outlives only a sweep that does not finish.

    It is in the user's cache: the points are pickles, and an output folder may come from anyone.
    """
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(cache, "apertura", hashlib.sha256(repr(identity).encode()).hexdigest()[:32])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        warn(f"this sweep cannot resume if it is interrupted; set XDG_CACHE_HOME. {error}")
    yield folder if folder.is_dir() else None
    shutil.rmtree(folder, ignore_errors=True)


def _described(point: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in point.items())


def _scalar_results(job: Job) -> dict[str, Result]:
    """By dotted key; those of the analysis go without their section's name."""
    return {
        ".".join((*part.keys, result.key)).removeprefix("analysis."): result
        for part in job.parts_by_importance()
        for result in part.results
        if not isinstance(result.value, list | str | bool)
    }


def _axis(values: list[Any], frequency: float) -> tuple[list[Any], str]:
    """Numbers and their unit where all values are quantities of one kind, and otherwise text."""
    try:
        numbers, units = zip(*(any_quantity(value, frequency) for value in values), strict=True)
    except ValueError:
        return [str(value) for value in values], ""
    return list(numbers), max(units)


def _draw(label: str, axes_of: Mapping[str, tuple[list[Any], str]], grid: Any, axes: Any) -> None:
    """One curve against the first key for each combination of the others."""
    (key, (x, unit)), *others = axes_of.items()
    if unit == "Hz":
        scale, unit = (1e9, "GHz") if max(x) >= 1e9 else (1e6, "MHz")
        x = [hertz / scale for hertz in x]
    names = list(itertools.product(*([_shown(v, u) for v in vs] for _, (vs, u) in others)))
    if isinstance(x[0], str):
        axes.set_xticks(range(len(x)), x, parse_math=False)
        x = list(range(len(x)))
    order = np.argsort(x)
    for name, curve in zip(names, grid.reshape(len(x), -1).T, strict=True):
        axes.plot(np.take(x, order), curve[order], marker="o", markersize=3, label=", ".join(name))
    axes.set(xlabel=f"{key} ({unit})" if unit else key, ylabel=label)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.4)
    if others and len(names) <= MOST_CURVES:
        legend = axes.legend(title=", ".join(key for key, _ in others), fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)


def _shown(value: Any, unit: str) -> str:
    if unit == "Hz":
        return format_frequency(value)
    return value if isinstance(value, str) else f"{value:.6g} {unit}".rstrip()


class Sweep(Section, name="sweep", stage=Stage.STUDY):
    """Runs the design again for other values of any of its keys, and plots its figures.

    Each point is designed afresh, with its own steering and synthesis. Lengths in wavelengths keep
    the size that they have at the design frequency. An interrupted sweep resumes: until it ends,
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
        axes = {key: _values(key, given, frequency) for key, given in _flattened(table)}
        if not axes or any(key.startswith("sweep.") for key in axes):
            raise ValueError("name at least one key, and none of [sweep] itself")
        if (count := math.prod(map(len, axes.values()))) > MOST_RANGE_VALUES:
            raise ValueError(f"these are {count} combinations; the limit is {MOST_RANGE_VALUES}")
        return axes

    def _files_read(self, job: Job, table: dict[str, Any]) -> list[Path]:
        """Validates every value, so that a mistake does not show only after hours."""
        design = job.design
        first = {key: values[0] for key, values in self.vary.items()}
        files = set(design.input_files)
        for key, values in self.vary.items():
            for value in values:
                point = first | {key: value}
                try:
                    changed = _changed(table, point)
                    valid = validate_design(design.path, "", changed, sized_at=job.frequency)
                except ValueError as error:
                    error.add_note(f"at {_described(point)}")
                    raise
                files.update(valid.input_files)
        return sorted(files)

    def run(self, job: Job) -> None:
        known = _scalar_results(job)
        for key in self.plot:
            if key not in known:
                raise unknown_name("result to plot", key, known)
        table = {key: value for key, value in job.design.table.items() if key != "sweep"}
        hashes = [sha256(file) for file in self._files_read(job, table)]
        path = job.design.path.resolve()
        figures_at = partial(_figures_at, path, table, job.frequency)
        with _checkpoint(ap.__version__, path, job.folder, table, hashes) as saved:
            name = "points" if saved else None
            outcomes = ap.sweep(
                figures_at,
                executor=job.executor,
                checkpoint=saved,
                checkpoint_key=name,
                **self.vary,
            ).values
        axes = {key: _axis(values, job.frequency) for key, values in self.vary.items()}
        headings = [f"{key}_{unit.lower()}" if unit else key for key, (_, unit) in axes.items()]
        points = zip(*itertools.product(*(values for values, _ in axes.values())), strict=True)
        keys = dict.fromkeys(key for outcome in outcomes for key in outcome)
        columns = {key: np.array([outcome.get(key) for outcome in outcomes], float) for key in keys}
        job.result("point_count", "Points", len(outcomes))
        job.table(
            "sweep",
            "Every figure at each point",
            dict(zip(headings, points, strict=True)) | columns,
            shown=False,
        )
        for key in self.plot or [key for key, result in known.items() if result.headline]:
            if key in columns and np.isfinite(columns[key]).any():
                result = known[key]
                label = f"{result.label} ({result.unit})" if result.unit else result.label
                job.plot(result.label, partial(_draw, label, axes, columns[key]))
