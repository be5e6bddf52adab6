"""apertura inspect and convert, and files in design files."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import apertura as ap
import pattern_files as files
from apertura.cli import main
from dipole_fields import FREQUENCY, MOMENT, POWER, dipole
from stored_cases import FOLDER

# The moment's polarisation ellipse has a normal, along which a short dipole has its full 1.5.
DIRECTIVITY_DBI = 10 * np.log10(1.5)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def inspect(capsys, name, text=None, *options):
    if text is not None:
        Path(name).write_text(text)
    assert main(["inspect", str(name), *options]) == 0
    return dict(
        re.split(r"\s{2,}", row.strip(), maxsplit=1)
        for row in capsys.readouterr().out.splitlines()[1:]
    )


@pytest.mark.parametrize("name", files.SAMPLES)
def test_inspect_patterns(capsys, name):
    rows = inspect(capsys, name, files.SAMPLES[name]())
    assert rows["Directivity"] == f"{DIRECTIVITY_DBI:.2f} dBi"
    assert rows["Theta"] == "0 to 180 deg, 13 samples, steps of 15"


@pytest.mark.parametrize(
    ("name", "text", "label", "value"),
    [
        ("a.csv", "name,x,y\na,0,0\nb,0.5,0\n", "Least spacing", "0.5 m"),
        ("a.csv", "amplitude,phase_deg\n1E0,10\n5E-1,20\n", "Amplitudes", "0.5 to 1"),
        ("a.csv", "x_mm,y_mm,x_xx_ohm\n0,0,-9\n1,0,-7\n", "x_xx", "-9 to -7 ohms"),
        ("a.s1p", "# GHz S DB\n2.4 -20 0\n", "Worst reflection", "-20.00 dB at 2.4 GHz"),
        (
            "a.txt",
            "Source Name File Name X Y Z\np:1 a 0 0 0\n",
            "Pattern files",
            "0 of 1 are in this folder",
        ),
        (
            "a.toml",
            'frequency = "1 GHz"\n[array]\nlayout = {kind="circular", n=2, radius=1}',
            "Frequency",
            "1 GHz",
        ),
        (
            "a.stl",
            "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 3 0 0\nvertex 0 4 0\n"
            "endloop\nendfacet\nendsolid a\n",
            "Edges",
            "3 to 5 long",
        ),
        (FOLDER / "metasurface.apz", None, "Holds", "metasurface.design"),
        (FOLDER / "port_patterns.apz", None, "Ports", "2"),
    ],
    ids=[
        "layout",
        "weights",
        "reactance",
        "network",
        "index",
        "design",
        "mesh",
        "design.apz",
        "ports.apz",
    ],
)
def test_inspect_other_files(capsys, name, text, label, value):
    assert inspect(capsys, name, text)[label] == value


def test_inspect_what_a_run_wrote(capsys):
    run('[array]\nlayout = {kind = "linear", n = 10, spacing = "0.5 wavelengths"}')
    capsys.readouterr()
    for name in ("out", "out/results.json"):
        assert float(inspect(capsys, name)["analysis.directivity_dbi"]) == pytest.approx(10)
    assert inspect(capsys, "out/cut_cross.csv")["Columns"] == "angle_deg, directivity_dbi, level_db"
    assert inspect(capsys, "out/ports.csv")["Elements"] == "10"


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        ("a.json", "[1]", [], "a run's results.json"),
        ("a.json", '{"format": "apertura-results", "format_version": 2}', [], "version 2"),
        ("a.json", '{"format": "apertura-results", "format_version": 1}', [], "keys are missing"),
        ("a.json", '{\n"format"', [], "line 2: not valid JSON"),
        ("a.csv", "x,y\n0,0\n", ["--block", "0"], "--block does not apply"),
    ],
)
def test_what_inspect_refuses(capsys, name, text, options, message):
    Path(name).write_text(text)
    assert main(["inspect", name, *options]) == 1
    assert message in capsys.readouterr().err


def test_options_settle_an_ambiguous_table(capsys):
    options = ("--columns", "amplitude=1,phase_deg=0", "--decimal", ",")
    assert (
        inspect(capsys, "a.txt", "1,000 2,500\n3,000 1,250\n", *options)["Amplitudes"]
        == "1.25 to 2.5"
    )


def test_text_from_a_file_stays_text(capsys):
    names = inspect(capsys, "a.csv", "name,x,y\n[red]a,0,0\nb\x1b[2J,1,0\n")["Names"]
    assert names == "[red]a, b\\x1b[2J"


def test_a_damaged_file_fails_with_its_line(capsys):
    Path("a.ffd").write_text(files.ffd()[:5000])
    assert main(["inspect", "a.ffd"]) == 1
    assert re.search(r"a\.ffd, line \d+: .*truncated", capsys.readouterr().err)


def test_convert_through_every_format(capsys):
    Path("0.txt").write_text(files.cst_text("Horiz Verti"))
    assert main(["convert", "0.txt", "1.ffs"]) == 1
    assert "frequency" in capsys.readouterr().err
    assert main(["convert", "0.txt", "1.ffs", "-f", "1 GHz", "--incident-power", "0.5"]) == 0
    for source, target in [
        ("1.ffs", "2.cut"),
        ("2.cut", "3.apz"),
        ("3.apz", "4.csv"),
        ("4.csv", "5.ffd"),
    ]:
        assert main(["convert", source, target]) == 0
    copy = ap.io.read_pattern("5.ffd")
    assert copy.frequency == FREQUENCY
    np.testing.assert_allclose(copy.field(33, 44), dipole(33, 44), atol=1e-4)
    assert main(["convert", "1.ffs", "5.ffd"]) == 1
    assert main(["convert", "1.ffs", "5.ffd", "--overwrite"]) == 0
    assert main(["convert", "1.ffs", "1.ffs", "--overwrite"]) == 1


def test_convert_tables_and_networks():
    Path("a.txt").write_text("1,5 2,5\n3,5 4,5\n")
    assert main(["convert", "a.txt", "a.csv", "--unit", "cm"]) == 0
    np.testing.assert_allclose(ap.io.read_layout("a.csv"), [[0.015, 0.025, 0], [0.035, 0.045, 0]])
    assert main(["convert", str(FOLDER / "port_patterns.apz"), "a.s2p"]) == 0
    assert ap.io.read_network("a.s2p").s[0, 0, 1] == 0.2j


def run(design):
    Path("design.toml").write_text(f'frequency = "1 GHz"\n{design}')
    assert main(["run", "design.toml", "--out", "out", "--no-report"]) == 0
    return json.loads(Path("out/results.json").read_text())["results"]


def test_a_file_as_antenna_and_as_element():
    Path("a.ffd").write_text(files.ffd(frequencies=()))
    alone = run(f'[pattern]\nfile = "a.ffd"\nincident_power = {2 * POWER}')["analysis"]
    assert alone["directivity_dbi"] == pytest.approx(DIRECTIVITY_DBI, abs=1e-3)
    assert alone["realized_gain_dbi"] == pytest.approx(DIRECTIVITY_DBI - 3.0103, abs=1e-3)
    layout = 'layout = {kind = "linear", n = 2, spacing = 0.2}'
    run(
        f'[array]\n{layout}\nelement = {{file = "a.ffd"}}\n[export]\npattern = ["ffs"]\nsave = true'
    )
    expected = sum(
        np.array(dipole(33, 44, np.add(files.OFFSET, [0, 0, z]), MOMENT)) for z in (-0.1, 0.1)
    )
    for antenna in (ap.load("out/antenna.apz"), ap.io.read_pattern("out/pattern.ffs")):
        np.testing.assert_allclose(antenna.field(33, 44), expected, atol=2e-4)


def test_port_patterns_in_a_design():
    Path("a.ffd").write_text(files.ffd())
    Path("a.s2p").write_text("# GHz S RI\n1 0.1 0 0.2 0 0.2 0 0.1 0\n")
    results = run(
        '[pattern]\nfiles = ["a.ffd", "a.ffd"]\nphase_reference = "port"\ntouchstone = "a.s2p"\n'
        'layout = {kind = "linear", n = 2, spacing = 0.15, axis = "x"}\n'
        "[steer]\ntheta = 30\nphi = 0\n[export]\ntouchstone = true\nsave = true"
    )
    assert results["pattern"]["port_count"] == 2
    np.testing.assert_allclose(
        ap.load("out/antenna.apz").field(30, 0), np.multiply(2, dipole(30, 0)), atol=1e-6
    )
    assert ap.io.read_network("out/network.s2p").s[0, 1, 0] == 0.2


@pytest.mark.parametrize(
    "text", [files.gain_table(), files.ffd(phi=files.PHI[:7])], ids=["levels", "sector"]
)
def test_reports_of_incomplete_patterns(text):
    Path("a.txt").write_text(text)
    Path("design.toml").write_text('frequency = "1 GHz"\n[pattern]\nfile = "a.txt"')
    assert main(["run", "design.toml", "--out", "out"]) == 0
    assert Path("out/report.html").stat().st_size > 1e5
