"""The report, as a browser shows it."""

import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

from designs import run

MARKUP = "</title></script><script>throw 1</script><b id='planted'>&amp; $x^$"
DESIGN = f"""
title = "{MARKUP}"
description = "{MARKUP}"
frequency = "1 GHz"
[array]
layout = {{ kind = "rectangular", nx = 4, ny = 3, dx = "0.5 wavelengths" }}
element = "dipole_over_ground"
[analysis]
component = "x"
theta = [20]
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("report"))
        assert run(DESIGN) == 0
        return Path("out/report.html").resolve()


def open_in_browser(path):
    """The page after its scripts have run, and what they wrote to the console."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("Chromium is not installed")
    options = [
        *("--headless", "--no-sandbox", "--disable-background-networking"),
        *("--use-angle=swiftshader", "--enable-unsafe-swiftshader"),
        *("--enable-logging=stderr", "--virtual-time-budget=5000", "--dump-dom"),
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={path.parent / 'profile'}",
    ]
    done = subprocess.run(
        [browser, *options, path.as_uri()], capture_output=True, text=True, timeout=600, check=True
    )
    console = [line for line in done.stderr.splitlines() if ":CONSOLE" in line]
    return Page(done.stdout), [
        line for line in console if not re.search("GL Driver|Canvas2D", line)
    ]


def test_the_report_needs_no_other_file_and_shows_users_text_as_text(report):
    page = Page(report.read_text(encoding="utf-8"))
    sources = [attributes["src"] for _, attributes in page.tags if "src" in attributes]
    assert len(sources) >= 8
    assert all(source.startswith("data:image/png") for source in sources)
    assert not any(attributes.get("id") == "planted" for _, attributes in page.tags)
    assert page.texts.count(MARKUP) == 3
    assert DESIGN in page.texts


def test_the_browser_draws_the_3d_pattern_without_script_errors(report):
    """One error is planted at the end, to show that errors are noticed."""
    copy = report.with_name("copy.html")
    copy.write_bytes(report.read_bytes() + b"<script>plantedError()</script>")
    page, console = open_in_browser(copy)
    assert ["plantedError" in line for line in console] == [True], console
    assert [a.get("data-drawn") for _, a in page.tags if a.get("id") == "scene-0"] == ["yes"]
    assert any(tag == "canvas" for tag, _ in page.tags)
    assert not any("no-webgl" in a.get("class", "") for _, a in page.tags)
