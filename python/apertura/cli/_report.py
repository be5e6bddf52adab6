"""The report: one HTML file that needs no network."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import jinja2
import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from plotly.offline import get_plotlyjs

import apertura
from apertura._runtime import report_progress
from apertura._text import printable
from apertura.cli._formatting import format_frequency, format_value
from apertura.cli._job import Job, Plot, Table

MOST_SHOWN_ROWS = 40
MOST_CARDS_ACROSS = 6

_FIXED = ("_db", "_dbi", "_deg")
_STYLE: dict[Any, Any] = {"font.size": 10, "text.usetex": False}


def _picture(plot: Plot) -> str:
    """A PNG as a data address: its size does not grow with the number of elements or samples."""
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(11.2 if plot.wide else 5.6, 4.3), dpi=150, layout="constrained")
        plot.draw(figure.add_subplot(projection=plot.projection))
        stream = io.BytesIO()
        # savefig would draw it twice, once for the layout.
        FigureCanvasAgg(figure).print_png(stream)  # type: ignore[no-untyped-call]
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def _shown_rows(table: Table) -> list[tuple[str, ...]]:
    if not table.shown or any(column.size > MOST_SHOWN_ROWS for column in table.columns.values()):
        return []
    columns = [
        [
            format_value(value, ".2f" if name.endswith(_FIXED) else ".3g")
            for value in column.tolist()
        ]
        for name, column in table.columns.items()
    ]
    return list(zip(*columns, strict=True))


def _as_text(value: object) -> object:
    return printable(value.replace("\t", "    ")) if type(value) is str else value


def render_report(
    job: Job, inputs: Sequence[Mapping[str, str]], files: Sequence[Mapping[str, str]]
) -> str:
    parts = job.parts_by_importance()
    total = sum(len(part.plots) + len(part.scenes) for part in parts)
    scenes: list[str] = []
    views = []
    done = 0
    for part in parts:
        pictures, first_scene = [], len(scenes)
        for plot in part.plots:
            report_progress("Drawing the report", done / total)
            pictures.append((plot, _picture(plot)))
            done += 1
        for scene in part.scenes:
            report_progress("Drawing the report", done / total)
            scenes.append(scene.build().to_json())
            done += 1
        tables = [(table, rows) for table in part.tables if (rows := _shown_rows(table))]
        if part.results or part.notes or pictures or part.scenes or tables:
            numbered = list(enumerate(part.scenes, start=first_scene))
            views.append({"part": part, "pictures": pictures, "scenes": numbered, "tables": tables})
    headlines = [(part, result) for part in parts for result in part.results if result.headline]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("apertura.cli"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        design=job.design,
        frequency=format_frequency(job.frequency),
        version=apertura.__version__,
        headlines=headlines,
        cards_across=math.ceil(len(headlines) / math.ceil(len(headlines) / MOST_CARDS_ACROSS)),
        warnings=job.warnings,
        views=views,
        scenes=scenes,
        plotly=get_plotlyjs() if scenes else "",
        inputs=inputs,
        files=files,
    )
