"""Runs design files for the tests of the command."""

import json
from pathlib import Path

from matplotlib.figure import Figure

from apertura.cli import main
from apertura.cli._design import read_design
from apertura.cli._job import Job

LINE = """
frequency = "1 GHz"
[array]
layout = { kind = "linear", n = 10, spacing = "0.5 wavelengths" }
"""


def run(text, *options):
    """The status of running this design in the current folder, with the output in out/."""
    Path("design.toml").write_bytes(text.encode() if isinstance(text, str) else text)
    return main(["run", "design.toml", "--out", "out", *options])


def results(text):
    assert run(text, "--no-report") == 0
    return json.loads(Path("out/results.json").read_text())["results"]


def drawn(text, section, title):
    """The axes of one of a design's pictures, laid out as for the report."""
    Path("design.toml").write_text(text)
    job = Job(read_design(Path("design.toml")))
    job.run()
    parts = [part for part in job.parts if part.keys[0] == section]
    (plot,) = (plot for part in parts for plot in part.plots if plot.title == title)
    axes = Figure(layout="constrained").add_subplot(projection=plot.projection)
    plot.draw(axes)
    axes.figure.draw_without_rendering()
    return axes


def refusal(text, capsys):
    """The message for a design that must fail and leave nothing behind."""
    assert run(text) == 1
    assert not Path("out").exists()
    message = capsys.readouterr().err
    assert "unexpected" not in message
    return message
