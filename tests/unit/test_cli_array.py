"""The [array], [weights], [steer] and [analysis] tables."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import windows

import apertura as ap
from apertura.cli._design import read_design
from apertura.cli._job import Job
from apertura.cli._schema import Stage
from designs import LINE, refusal, results, run

pytestmark = pytest.mark.usefixtures("in_empty_folder")

ONE_METRE = 'frequency = "299.792458 MHz"\n[array]\n'
LATTICE = ONE_METRE + 'layout = { kind = "rectangular", nx = 8, ny = 8, dx = 0.5 }\n'
FLAGGED = "name,x,y,z,flagged,amplitude\nA,0,0,0,no,1\nB,0.5,0,0,yes,2\nC,1,0,0,no,3\n"


def antenna(text):
    Path("design.toml").write_text(text)
    job = Job(read_design(Path("design.toml")))
    job.run(Stage.STEERING)
    return job.antenna


def test_a_uniform_line_has_its_textbook_figures():
    found = results(LINE)["analysis"]
    assert found["directivity_dbi"] == pytest.approx(10, abs=1e-5)
    assert found["peak_theta_deg"] == pytest.approx(90, abs=1e-4)
    assert found["beamwidth_elevation_deg"] == pytest.approx(10.209176, abs=1e-5)
    assert found["first_null_width_elevation_deg"] == pytest.approx(23.073918, abs=1e-5)
    assert found["sidelobe_level_db"] == pytest.approx(-12.966168, abs=1e-5)
    assert found["beamwidth_cross_deg"] is None


def test_the_directivity_where_steered_is_given_beside_the_peak():
    text = ONE_METRE + 'layout = { kind="points", positions=[[0, 0, 0]] }\nelement = "cosine"'
    found = results(f"{text}\n[steer]\ntheta = 60")["analysis"]
    assert found["steered_directivity_dbi"] == pytest.approx(10 * np.log10(6 / 4), abs=1e-5)


def test_a_partial_pattern_has_beamwidths_and_says_why_it_has_no_directivity(capsys):
    rows = [
        f"{t},{p},{-3.0103 * (t / 20) ** 2}" for t in range(0, 61, 5) for p in range(0, 360, 30)
    ]
    Path("a.csv").write_text("\n".join(["theta,phi,gain_dbi", *rows]))
    found = results('frequency = "1 GHz"\npattern.file = "a.csv"')["analysis"]
    assert found["directivity_dbi"] is None
    assert found["beamwidth_cross_deg"] == pytest.approx(40, abs=0.01)
    assert "only part of the sphere" in capsys.readouterr().err


def test_a_beam_a_hair_off_the_axis_is_still_cut_along_the_lattice():
    text = LATTICE.replace("nx = 8, ny = 8", "nx = 10, ny = 3") + "[steer]\ntheta = 0.01\nphi = 50"
    assert results(text)["analysis"]["beamwidth_elevation_deg"] == pytest.approx(10.2092, abs=1e-3)


def test_angles_that_are_noise_are_not_reported_as_300_or_360_degrees():
    on_axis = results(LATTICE + "[steer]\ntheta = 1e-3\nphi = 300")["analysis"]
    assert on_axis["peak_phi_deg"] == 0
    tilted = results(LATTICE + 'element = "cosine"\n[steer]\ntheta = 30\nphi = -0.001')["analysis"]
    assert abs(tilted["peak_phi_deg"]) < 0.005
    assert abs(tilted["sidelobe_phi_deg"]) < 0.005


def test_a_phase_step_makes_an_end_fire_line():
    found = results(LINE.replace("0.5 w", "0.25 w") + "[weights]\nphase_step = -90")["analysis"]
    assert found["directivity_dbi"] == pytest.approx(10, abs=1e-5)
    assert found["beamwidth_elevation_deg"] == pytest.approx(69.41855, abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('"linear", n=3, spacing=2, axis="y"', [[0, -2, 0], [0, 0, 0], [0, 2, 0]]),
        ('"rectangular", nx=2, ny=3, dx=1, dy=2', ap.layouts.rectangular(2, 3, 1, 2)),
        ('"triangular", nx=2, ny=3, dx=1', ap.layouts.triangular(2, 3, 1)),
        ('"circular", n=2, radius=1, offset=[0, 0, "3 cm"]', [[1, 0, 0.03], [-1, 0, 0.03]]),
        ('"rings", counts=[1, 2], radii=[0, 2]', [[0, 0, 0], [2, 0, 0], [-2, 0, 0]]),
        (
            '"cylindrical", n_around=3, n_along=2, radius=1, spacing=2',
            ap.layouts.cylindrical(3, 2, 1, 2),
        ),
        ('"spherical", n=5, radius=2, max_theta=60', ap.layouts.spherical(5, 2, max_theta=60)),
        ('"sunflower", n=5, radius=2', ap.layouts.sunflower(5, 2)),
        ('"points", positions=[[0, "1 mm", "2 wavelengths"]]', [[0, 0.001, 2]]),
    ],
)
def test_each_layout(keys, expected):
    array = antenna(f"{ONE_METRE}layout = {{ kind={keys} }}")
    np.testing.assert_allclose(array.positions, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ('"isotropic"', ap.elements.Isotropic()),
        ('{ kind="short_dipole", axis=[1, 1, 0] }', ap.elements.ShortDipole([1, 1, 0])),
        ('"dipole"', ap.elements.Dipole(0.5)),
        ('{ kind="dipole_over_ground", axis="y" }', ap.elements.DipoleOverGround(0.5, 0.25, "y")),
        (
            '{ kind="cosine", exponent=2, polarization="lhcp" }',
            ap.elements.Cosine(2, polarization="lhcp"),
        ),
        ('{ kind="patch", length=0.3, width=0.4 }', ap.elements.Patch(0.3, 0.4)),
        ('{ kind="3gpp", slant=45 }', ap.elements.ThreeGPP(slant=45)),
    ],
)
def test_each_element(written, expected):
    element = antenna(f"{LATTICE}element = {written}").element
    wanted = expected.at_frequency(ap.SPEED_OF_LIGHT)
    np.testing.assert_allclose(element.field(40, 25), wanted.field(40, 25), atol=1e-12)


def test_elements_turn_about_their_own_axis_and_face_outward_on_a_cylinder():
    layout = (
        'layout = { kind="cylindrical", n_around=4, n_along=2, radius=1, spacing=1, rotation=90 }'
    )
    array = antenna(ONE_METRE + layout)
    np.testing.assert_allclose(array.rotations[:, :, 2], array.positions * [1, 1, 0], atol=1e-12)
    np.testing.assert_allclose(array.rotations[:, :, 1], [[0, 0, -1]] * 8, atol=1e-12)


def test_a_line_of_subarrays_is_the_longer_line():
    subarray = '{ kind="subarray", layout={ kind="linear", n=2, spacing=0.5 } }'
    text = f'{ONE_METRE}layout = {{ kind="linear", n=5, spacing=1 }}\nelement = {subarray}'
    assert results(text)["analysis"]["sidelobe_level_db"] == pytest.approx(-12.966168, abs=1e-5)


@pytest.mark.parametrize(
    ("written", "line"),
    [
        ('"uniform"', np.ones(8)),
        ('"binomial"', np.array([1, 7, 21, 35, 35, 21, 7, 1])),
        ('{ kind="chebyshev", sidelobe_db="-50 dB" }', windows.chebwin(8, 50)),
        ('{ kind="taylor", sidelobe_db=20, nbar=3 }', windows.taylor(8, 3, 20)),
        ('{ kind="window", name="Kaiser", parameters=[3] }', windows.kaiser(8, 3)),
    ],
)
def test_a_taper_covers_both_axes_of_a_lattice_or_one(written, line):
    line = line / line.max()
    for key, expected in (("taper", np.outer(line, line)), ("taper_x", np.outer(line, [1] * 8))):
        weights = antenna(f"{LATTICE}[weights]\n{key} = {written}").weights
        np.testing.assert_allclose(weights, expected.ravel(), atol=1e-12)


def test_a_taper_follows_the_positions_whatever_their_order_and_direction():
    points = "[[1, 1, 0], [0, 0, 0], [3, 3, 0], [2.001, 2, 0]]"
    text = (
        f'{ONE_METRE}layout = {{ kind="points", positions={points} }}\n[weights]\ntaper="binomial"'
    )
    np.testing.assert_allclose(antenna(text).weights, [1, 1 / 3, 1 / 3, 1])


def test_a_circular_taylor_taper_reaches_its_level_on_a_sunflower():
    layout = 'layout = { kind="sunflower", n=400, radius=3, offset=[1, 0, 0] }\n'
    taper = '[weights]\ntaper = { kind="circular_taylor", sidelobe_db=-25 }'
    assert antenna(ONE_METRE + layout + taper).sidelobe_level_db() == pytest.approx(-25, abs=1)


def test_the_weights_and_ports_that_a_run_writes_reproduce_it():
    first = results(f'{LATTICE}[weights]\ntaper_y = "binomial"\n[steer]\ntheta = 20\nphi = 70')
    again = results(
        f'{ONE_METRE}layout.file = "out/ports.csv"\n[weights]\nfile = "out/weights.csv"'
    )
    for key in ("directivity_dbi", "peak_theta_deg", "peak_phi_deg"):
        assert again["analysis"][key] == pytest.approx(first["analysis"][key], abs=1e-5)
    assert first["analysis"]["peak_phi_deg"] == pytest.approx(70, abs=1e-4)


@pytest.mark.parametrize(
    ("choice", "weights"), [("remove", [1, 3]), ("zero", [1, 0, 3]), ("keep", [1, 2, 3])]
)
def test_flagged_rows_and_the_weights_of_a_layout_file(choice, weights):
    Path("a.csv").write_text(FLAGGED)
    array = antenna(f'{ONE_METRE}layout = {{ file="a.csv", flagged="{choice}" }}')
    np.testing.assert_allclose(array.weights, weights)


def test_flagged_rows_are_not_dropped_silently(capsys):
    Path("a.csv").write_text(FLAGGED)
    assert run(f'{ONE_METRE}layout.file = "a.csv"', "--no-report") == 0
    assert "1 of the 3 rows" in capsys.readouterr().err
    assert "1 of the 3 rows" in json.loads(Path("out/results.json").read_text())["warnings"][0]


def test_further_cuts_directions_and_polarisation():
    element = 'element = { kind="cosine", polarization="rhcp" }\n'
    analysis = '[analysis]\ncomponent = "rhcp"\nphi = [45]\ndirections = [[60, 10]]'
    single = 'layout = { kind="points", positions=[[0, 0, 0]] }\n'
    found = results(ONE_METRE + single + element + analysis)["analysis"]
    assert found["handedness"] == "right"
    assert found["cut_phi_45"]["beamwidth_deg"] == pytest.approx(90, abs=1e-5)
    assert found["directions_dbi"] == pytest.approx([10 * np.log10(6 / 4)], abs=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{LINE}[weights]\namplitudes = [1, 2]", "[weights]: amplitudes has 2 values, but"),
        (f"{LINE}[weights]\namplitudes = {[0] * 10}", "zero"),
        (f'{LINE}[weights]\ntaper_x = "binomial"', "not spread along x"),
        (f'{LATTICE}[weights]\ntaper = {{ kind="bayliss", sidelobe_db=30 }}', "use taper_x"),
        (
            f'{ONE_METRE}layout = {{kind="sunflower",n=50,radius=2}}\n[weights]\ntaper="binomial"',
            "evenly spaced",
        ),
        (LINE.replace("n = 10", "n = 10, rotation = [1, 2]"), "2 angles for 10 elements"),
        (LATTICE.replace("8", "2000000"), "memory"),
    ],
)
def test_what_cannot_be_run_is_refused(text, message, capsys):
    assert message in refusal(text, capsys)
