"""The code in the README and under docs/ runs, and their links lead somewhere."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import unquote

import pytest

from apertura.cli import main
from apertura.cli._design import validate_design

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def pages(containing=""):
    chosen = [page for page in PAGES if re.search(containing, page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


def python_of(text):
    """The page with all but its Python blanked, so that a traceback gives the page's lines."""
    lines = [""] * (text.count("\n") + 1)
    for block in FENCE.finditer(text):
        if block[1] == "python":
            first = text.count("\n", 0, block.start(3))
            code = block[3].splitlines()
            lines[first : first + len(code)] = code
    return "\n".join(lines)


def faults_of(path, table):
    try:
        validate_design(path, "", table)
    except ValueError as error:
        return [line.strip() for line in str(error).removeprefix(f"{path}:").strip().split("\n")]
    return []


def check_design(path, source):
    """A whole design runs. One that is a fragment, or reads the user's files, is validated."""
    table = tomllib.loads(source)
    if table.keys() & {"project", "tool", "build-system"}:
        return
    is_whole = "frequency" in table
    faults = faults_of(path, table)
    if is_whole and not faults:
        path.write_text(source, encoding="utf-8")
        assert main(["run", str(path), "--no-report"]) == 0, source
    excused = "there is no file" if is_whole else "there is no file|is missing|there is no antenna"
    assert [fault for fault in faults if not re.search(excused, fault)] == [], source


@pages(containing="```(python|toml)")
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    blocks = FENCE.findall(text)
    for _, options, source in blocks:
        if named := re.search(r'title="([\w.-]+)"', options):
            Path(named[1]).write_text(source, encoding="utf-8")
    if (script := python_of(text)).strip():
        Path("page.py").write_text(script, encoding="utf-8")
        done = subprocess.run(
            [sys.executable, "-W", "error::UserWarning", "-W", "error::RuntimeWarning", "page.py"],
            env=os.environ | {"MPLBACKEND": "Agg"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
    for number, (language, _, source) in enumerate(blocks):
        if language == "toml":
            check_design(tmp_path / f"block-{number}.toml", source)


def anchors_of(page):
    """The names that GitHub gives to headings."""
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r"(?<!\\)\]\(([^)\s]+)", prose) + re.findall(r'src="([^"]+)"', prose):
        if not re.match(r"\w+:", link):
            name, _, anchor = unquote(link).partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


@pages()
def test_the_links_of_a_page_lead_somewhere(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert not broken


@pages()
def test_the_files_that_a_page_names_exist(page):
    pattern = r"(?<![\w/])(?:examples|benchmarks|tests|docs)/[\w/*.-]+\.(?:py|toml|cpp|md)\b"
    named = set(re.findall(pattern, page.read_text(encoding="utf-8")))
    assert [name for name in named if not any(ROOT.glob(name))] == []


def test_every_page_can_be_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        for target, _ in links_of(page):
            found = sorted(target.glob("*.md")) if target.is_dir() else [target]
            reached += [p for p in found if p in PAGES and p not in reached]
    assert [page for page in PAGES if page not in reached] == []
