"""Every example and starter design is valid, and the quick ones run with no outside files."""

import json
import re
import runpy
import shutil
from pathlib import Path

import pytest

from apertura.cli import main
from apertura.cli._design import read_design
from apertura.cli.commands.new import starters

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DESIGNS = sorted(EXAMPLES.rglob("*.toml"))
QUICK = [p for p in DESIGNS if not re.search(r"^# Slow:", p.read_text(encoding="utf-8"), re.M)]


def results_in(folder):
    return json.loads((folder / "results.json").read_text())


@pytest.mark.parametrize("path", DESIGNS, ids=lambda path: path.stem)
def test_an_example_is_valid_and_reads_only_from_the_examples(path):
    assert all(file.resolve().is_relative_to(EXAMPLES) for file in read_design(path).input_files)


@pytest.mark.parametrize("path", QUICK, ids=lambda path: path.stem)
def test_a_quick_example_runs_from_a_copy(path, tmp_path):
    copy = shutil.copytree(EXAMPLES, tmp_path / "examples") / path.relative_to(EXAMPLES)
    assert main(["run", str(copy), "--out", str(tmp_path / "out"), "--no-report"]) == 0
    assert results_in(tmp_path / "out")["results"]


@pytest.mark.parametrize("kind", starters())
def test_a_starter_runs_as_written_without_warnings(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["new", kind]) == 0
    assert main(["run", f"{kind}.toml"]) == 0
    assert results_in(tmp_path / f"{kind}-results")["warnings"] == []
    assert "<img" in (tmp_path / f"{kind}-results" / "report.html").read_text(encoding="utf-8")


def test_the_script_of_the_first_picture_draws_it(in_empty_folder):
    runpy.run_path(str(EXAMPLES / "first_picture.py"))
    assert Path("first_picture.png").read_bytes().startswith(b"\x89PNG")
