"""One run of a design: the antenna so far, and all that its sections have to show."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import SPEED_OF_LIGHT, Antenna, Multiport
from apertura._runtime import report_progress
from apertura.cli._formatting import format_value
from apertura.cli._schema import Stage, naming

if TYPE_CHECKING:
    from apertura.cli._design import Design
    from apertura.cli._layout import Placement


@dataclass(frozen=True)
class Result:
    key: str
    label: str
    value: Any
    unit: str
    spec: str
    headline: bool

    @property
    def text(self) -> str:
        shown = format_value(self.value, self.spec)
        return shown if shown in ("none", "unknown") else f"{shown} {self.unit}".rstrip()


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: dict[str, NDArray[Any]]
    shown: bool


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[[Any], object]
    caption: str
    projection: str | None
    wide: bool


@dataclass(frozen=True)
class Scene:
    title: str
    build: Callable[[], Any]
    caption: str
    wide: bool


@dataclass(frozen=True)
class DataFile:
    name: str
    description: str
    write: Callable[[Path], object]


@dataclass
class Part:
    """What appears under one heading. `keys` is its place in results.json."""

    keys: tuple[str, ...]
    title: str
    results: list[Result] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    scenes: list[Scene] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


class Job:
    """What a section reads from and adds to. Plots and files are made once all sections have run.

    Attributes
    ----------
    placement
        The layout of the antenna's ports, where it was made from one. Its weights and names
        are taken up by later sections.
    executor
        A Dask client if the run was given a scheduler, or None.
    folder
        Where the results will go. Sections write there only through `file`.
    once_written
        What to call when the results are safely in that folder.
    """

    def __init__(self, design: Design, *, executor: Any = None, folder: Path | None = None) -> None:
        self.design = design
        self.executor = executor
        self.folder = folder
        self.placement: Placement | None = None
        self.parts: list[Part] = []
        self.files: list[DataFile] = []
        self.warnings: list[str] = []
        self.once_written: list[Callable[[], object]] = []
        self._antenna: Antenna | None = None
        self._open: list[Part] = []

    @property
    def frequency(self) -> float:
        return self.design.header.frequency

    @property
    def wavelength(self) -> float:
        return SPEED_OF_LIGHT / self.frequency

    @property
    def heading(self) -> str:
        """Under which additions go at present."""
        return self._open[-1].title

    @property
    def antenna(self) -> Antenna:
        assert self._antenna is not None, "the section of stage ANTENNA must set job.antenna"
        return self._antenna

    @antenna.setter
    def antenna(self, antenna: Antenna) -> None:
        self._antenna = antenna

    @property
    def multiport(self) -> Multiport:
        """The antenna, for sections that set or study its weights."""
        if not isinstance(self.antenna, Multiport):
            raise ValueError("the antenna is one fixed pattern, with no ports; remove this table")
        return self.antenna

    def run(self, last: Stage = Stage.SWEEP, *, also: Collection[str] = ()) -> None:
        """Run the design's sections up to and including those of a stage, and `also` these."""
        for name, section in self.design.sections.items():
            if section.section_stage <= last or name in also:
                with self.part(name, section.section_title), naming(f"[{name}]"):
                    section.run(self)

    @contextmanager
    def part(self, key: str, title: str) -> Iterator[None]:
        """Within the block, additions go under their own heading and key, such as one per feed."""
        report_progress(title, 0.0)
        part = Part((*self._open[-1].keys, key) if self._open else (key,), title)
        self.parts.append(part)
        self._open.append(part)
        try:
            yield
        finally:
            self._open.pop()

    def result(
        self,
        key: str,
        label: str,
        value: ArrayLike | None,
        unit: str = "",
        *,
        spec: str = ".2f",
        headline: bool = False,
    ) -> None:
        """Add a real number, text, truth value, None or short list of those.

        It is printed, shown in the report (at the top if `headline`) and stored in results.json.
        The key is part of that file's format, and ends in its unit: ``directivity_dbi``.
        """
        plain = np.asarray(value).tolist()
        self._open[-1].results.append(Result(key, label, plain, unit, spec, headline))

    def note(self, text: str) -> None:
        """Add a paragraph to the report."""
        self._open[-1].notes.append(text)

    def table(
        self, name: str, title: str, columns: Mapping[str, ArrayLike], *, shown: bool = True
    ) -> None:
        """Add <name>.csv, from real or text columns. A short one is `shown` in the report too."""
        arrays = {heading: np.asarray(column).ravel() for heading, column in columns.items()}
        self._open[-1].tables.append(Table(name, title, arrays, shown))

    def plot(
        self,
        title: str,
        draw: Callable[[Any], object],
        *,
        caption: str = "",
        projection: str | None = None,
        wide: bool = False,
    ) -> None:
        """Add a picture, which ``draw(axes)`` will draw on Matplotlib axes."""
        self._open[-1].plots.append(Plot(title, draw, caption, projection, wide))

    def scene(
        self, title: str, build: Callable[[], Any], *, caption: str = "", wide: bool = False
    ) -> None:
        """Add an interactive picture: the Plotly figure that ``build()`` will return."""
        self._open[-1].scenes.append(Scene(title, build, caption, wide))

    def file(self, name: str, description: str, write: Callable[[Path], object]) -> None:
        """Add a data file, which ``write(path)`` will write."""
        self.files.append(DataFile(name, description, write))

    def parts_by_importance(self) -> list[Part]:
        """A sweep, the pattern's figures, and then the rest in the order in which they ran."""
        filled = [p for p in self.parts if p.results or p.notes or p.plots or p.scenes or p.tables]
        return sorted(
            filled, key=lambda part: (part.keys[0] != "sweep", part.keys[0] != "analysis")
        )
