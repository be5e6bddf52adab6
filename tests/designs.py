"""Runs design files for the tests of the command."""

import json
from pathlib import Path

from apertura.cli import main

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


def refusal(text, capsys):
    """The message for a design that must fail and leave nothing behind."""
    assert run(text) == 1
    assert not Path("out").exists()
    message = capsys.readouterr().err
    assert "unexpected" not in message
    return message
