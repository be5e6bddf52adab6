"""Imported patterns: their match over a scan, and what is said and drawn of partial ones."""

from pathlib import Path

import numpy as np
import pytest

import apertura as ap
import pattern_files as files
from designs import LINE, drawn, results

pytestmark = pytest.mark.usefixtures("in_empty_folder")

PAIR = """frequency = "1 GHz"
[pattern]
files = ["a.ffd", "a.ffd"]
phase_reference = "port"
touchstone = "a.s2p"
layout = { kind = "linear", n = 2, spacing = "0.5 wavelengths", axis = "x" }
[scan]
"""


@pytest.mark.parametrize(
    ("keys", "lags"),
    [
        ("theta = [0, 30, 90]", [0, 90, 180]),
        ("theta = [0, 90]\nphi = [0, 60]", [0, 180, 0, 90]),
        ("theta = [10, 80]\nphase_bits = 2", [0, 180]),
        ("theta = [30]\nsubarray_size = 2", [0]),
    ],
)
def test_a_scan_gives_the_match_of_the_beams_that_the_hardware_makes(keys, lags):
    Path("a.ffd").write_text(files.ffd())
    Path("a.s2p").write_text("# GHz S RI\n1 0.1 0 0.2 0 0.2 0 0.1 0\n")
    found = results(PAIR + keys)["scan"]
    table = np.genfromtxt("out/scan.csv", delimiter=",", names=True)
    gamma = 0.1 + 0.2 * np.exp(-1j * np.radians(lags))
    for name in ("worst", "central", "total"):
        np.testing.assert_allclose(table[f"{name}_reflection_db"], 20 * np.log10(abs(gamma)))
    impedance = table["central_resistance_ohm"] + 1j * table["central_reactance_ohm"]
    np.testing.assert_allclose(impedance, 50 * (1 + gamma) / (1 - gamma))
    assert found["worst_active_vswr"] == pytest.approx(1.3 / 0.7)


def test_a_scan_of_an_ideal_array_has_no_match():
    assert results(f"{LINE}[scan]\ntheta = [90, 60]")["scan"].keys() == {"largest_loss_db"}


def test_a_partial_pattern_shows_its_cross_polar_level_under_the_co_polar():
    theta, phi = np.arange(0, 61, 5), np.arange(0, 360, 30)
    level = np.cos(np.radians(theta))[:, None] * np.ones(phi.size)
    ap.save("a.apz", ap.SampledPattern(theta, phi, level + 0j, 0.1 * level + 0j, frequency=1e9))
    text = (
        'frequency = "1 GHz"\npattern.file = "a.apz"\n[analysis]\ncomponent = "theta"\ntheta = 30'
    )
    with pytest.warns(ap.AperturaWarning, match="only part of the sphere"):
        cuts, image = (drawn(text, "analysis", t) for t in ("Cartesian", "Cross-polar u-v map"))
    assert [np.nanmax(line.get_ydata()) for line in cuts.lines] == pytest.approx([0, -20], abs=0.01)
    assert image.images[0].get_array().max() == pytest.approx(-20, abs=0.05)
    assert image.images[0].get_clim() == (-50, 0)


def test_a_single_plane_has_no_figures_across_it():
    rows = [
        f"{t},{p},{-(((t - at) / 60) ** 2)}"
        for t in range(0, 181, 5)
        for p, at in ((0, 30), (180, -30))
    ]
    Path("a.csv").write_text("\n".join(["theta,phi,gain_db", *rows]))
    found = results('frequency = "1 GHz"\npattern.file = "a.csv"')["analysis"]
    assert found["peak_theta_deg"] == pytest.approx(30, abs=0.01)
    assert found["sidelobe_level_cross_db"] is None


def test_a_partial_pattern_of_known_directivity_says_that_it_is_partial(capsys):
    rows = [f"{t},{p},{-t / 10}" for t in range(0, 61, 5) for p in range(0, 360, 30)]
    Path("a.csv").write_text("\n".join(["theta,phi,directivity_dbi", *rows]))
    found = results('frequency = "1 GHz"\npattern.file = "a.csv"')["analysis"]
    assert found["directivity_dbi"] == pytest.approx(0, abs=1e-3)
    assert "only part of the sphere, so its peak" in capsys.readouterr().err
