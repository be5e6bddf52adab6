import json

import numpy as np
import pytest
from scipy.signal import argrelmax

from apertura.cli import main
from beam_truth import chebyshev_level_db

LINE = """
frequency = "1 GHz"
[array]
layout = { kind = "linear", n = 16, spacing = "0.5 wavelengths" }
"""
STEERED = LINE + "[steer]\ntheta = 90\n"


@pytest.fixture
def run(tmp_path):
    def run_design(text, status=0):
        (tmp_path / "design.toml").write_text(text)
        out = tmp_path / "out"
        got = main(["run", str(tmp_path / "design.toml"), "--out", str(out), "--no-report"])
        assert bool(got) == bool(status)
        return None if got else json.loads((out / "results.json").read_text())["results"]

    return run_design


def test_low_sidelobe_and_its_table(run, tmp_path):
    results = run(STEERED + '[synthesis]\ngoal = {kind = "low_sidelobe", main_lobe_radius = 12}')
    wanted = pytest.approx(chebyshev_level_db(16, 12), abs=0.02)
    assert results["synthesis"]["sidelobe_level_db"] == wanted
    assert results["analysis"]["sidelobe_level_db"] == wanted
    cut = np.genfromtxt(tmp_path / "out" / "synthesis_elevation.csv", delimiter=",", names=True)
    assert np.nanmax(cut["designed_db"] - cut["mask_upper_db"]) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(
    "table",
    [
        'goal = "max_gain"\nmask = [{outside_main_lobe = 14, upper_db = -25}]\nports_off = [0]',
        'goal = "max_directivity"\nmask = [{theta = [0, 70], upper_db = [-40, -20]}]',
        'goal = {kind = "place_nulls", sectors = [{theta = [40, 50]}]}\nnulls = [[120, 0]]',
        'goal = {kind = "flat_top", region = {theta = [70, 110]}, transition = 15,'
        "sidelobe_db = -30}",  # low enough to bind: at -20 the most gain leaves room
        'goal = "shaped_beam"\nmask = [{theta = [80, 100], lower_db = -1, upper_db = 0},'
        "{outside_main_lobe = 30, upper_db = -20}]",
    ],
)
def test_goals_with_a_mask_meet_it(run, table):
    results = run(f"{STEERED}[synthesis]\n{table}\n[monte_carlo]\ntrials = 5")
    assert 0 <= results["synthesis"]["mask_margin_db"] < 0.2
    assert results["monte_carlo"]["yield_percent"] == 100


@pytest.mark.parametrize(
    "table",
    [
        'goal = "max_gain"\nnulls = [[63, 0]]\nphase_only = true',
        'goal = {kind = "mvdr", interferers = [[63, 0, 60]]}\nsubarray_size = 2',
        'goal = {kind = "lcmv", directions = [[90, 0], [63, 0]], responses = [1, 0]}',
        'goal = {kind = "difference_beam", main_lobe_radius = 20}\nnulls = [[63, 0]]',
    ],
)
def test_goals_with_a_null_place_it(run, table):
    results = run(f"{STEERED}[synthesis]\n{table}\n[analysis]\ndirections = [[63, 0]]")
    assert (results["analysis"]["directions_dbi"][0] or -np.inf) < -90


def test_thinning(run):
    goal = '{kind = "thin", main_lobe_radius = 9, keep = 12, swaps = 20}'
    results = run(f"{STEERED}[synthesis]\ngoal = {goal}")
    assert results["analysis"]["array_gain_db"] == pytest.approx(10 * np.log10(12))


def test_failed_ports_take_their_power_with_them(run):
    results = run(STEERED + "[hardware]\nfailed_ports = [0, 1, 2, 3]\nport_power = 2")["hardware"]
    assert results["beam_change_db"] == pytest.approx(20 * np.log10(12 / 16))
    assert results["eirp_dbw"] == pytest.approx(10 * np.log10(2 * 12**2))


@pytest.mark.parametrize("focus", [3, 40])
def test_the_focal_peak_is_that_of_a_plain_sum_however_far_short_of_the_focus(run, focus):
    wavelength = 0.299792458
    z, x = wavelength / 2 * (np.arange(16) - 7.5), np.linspace(2, focus, 4000)
    paths = np.hypot(x[:, None], z)
    field = (np.exp(2j * np.pi / wavelength * (np.hypot(focus, z) - paths)) / paths).sum(axis=1)
    outermost = x[argrelmax(np.abs(field))[0][-1]]
    results = run(f"{LINE}[hardware]\nfocus = [{focus}, 0, 0]")
    assert results["hardware"]["focal_peak_m"] == pytest.approx(outermost, abs=0.005 * focus)


def test_studies(run):
    results = run(
        LINE
        + """
        [steer]
        theta = 60
        [scan]
        theta = [90, 70]
        search = true
        [squint]
        frequencies = ["0.9 GHz"]
        subarray_size = 4
        [monte_carlo]
        trials = 4
        """
    )
    wanted = 60 - np.degrees(np.arccos(0.5 / 0.9))
    assert results["squint"]["phase_shifters_squint_deg"] == pytest.approx(wanted, abs=1e-4)
    assert results["scan"]["largest_loss_db"] == pytest.approx(0, abs=1e-5)
    assert results["monte_carlo"]["sidelobe_median_db"] == pytest.approx(-13.147, abs=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINE + '[synthesis]\ngoal = "max_gain"', "[steer]"),
        (STEERED + '[synthesis]\ngoal = "mvdr"\nphase_only = true', "takes no phase_only"),
        (STEERED + '[synthesis]\ngoal = "shaped_beam"', "needs a mask"),
        (STEERED + '[synthesis]\ngoal = "max_gain"\nports_off = [16]', "last port is 15"),
        (STEERED + '[synthesis]\ngoal = "max_gain"\nmask = [{theta = [0, 9]}]', "needs upper_db"),
        (
            STEERED
            + '[synthesis]\ngoal = "max_gain"\nmask = [{outside_main_lobe=5, upper_db=-40}]',
            "infeasible",
        ),
        (LINE + '[squint]\nfrequencies = ["1 GHz"]', "not steered"),
    ],
)
def test_mistakes_are_explained(run, capsys, text, message):
    run(text, status=1)
    assert message in " ".join(capsys.readouterr().err.split())
