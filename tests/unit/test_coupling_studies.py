import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import skrf

import apertura as ap
from apertura.cli import main
from apertura.coupling import main_lobe_error, pattern_error, solve
from coupling_cases import F, dipole, grid, patterns, relative

DESIGN = f"""frequency = {F}
[coupling]
ground = true
z0 = [70, -10]
[coupling.layout]
kind = "rectangular"
nx = 3
ny = 2
dx = "0.6 m"
dy = "0.5 m"
offset = [0, 0, 0.25]
[coupling.element]
kind = "strip_dipole"
length = "0.5 m"
width = "4 mm"
cells = 6
loads = [{{ position = [0, 0, 0], direction = "x", resistance_ohm = 5, capacitance_pf = 20 }}]
[scan]
theta = [0, 40]
[band]
frequencies = ["290 MHz", "310 MHz"]
[compare_methods]
methods = ["isolated", "kronecker"]
theta = [0, 20]
map_theta = [10]
"""


def test_sweep_is_a_solve_at_each_frequency(tmp_path):
    positions, frequencies = grid(2, 2, 0.6, 0.5, 0.25), [0.9 * F, F]
    expected = [solve(dipole(6), positions, f, ground=True).s for f in frequencies]
    with ThreadPoolExecutor(2) as pool:
        for executor in (pool, None):  # the second reads what the first saved
            result = ap.coupling.sweep(
                dipole(6),
                positions,
                frequencies,
                executor=executor,
                checkpoint=tmp_path,
                ground=True,
            )
            np.testing.assert_allclose(result.array("s"), expected, atol=1e-12)


def test_a_retuned_beam_keeps_its_phases_and_can_be_steered_afresh():
    positions = grid(3, 2, 0.6, 0.5)
    beam = solve(dipole(6), positions, F).steer(20, 0)
    retuned, fresh = beam.at_frequency(1.1 * F), solve(dipole(6), positions, 1.1 * F)
    np.testing.assert_array_equal(retuned.weights, beam.weights)
    np.testing.assert_allclose(retuned.s, fresh.s)
    np.testing.assert_allclose(retuned.steer(40, 0).weights, fresh.steer(40, 0).weights)


@pytest.mark.parametrize("method", ["auto", "full", "kronecker"])
def test_saved_array_loads_alike(tmp_path, method):
    solved = solve(dipole(6), grid(2, 2, 0.6, 0.5), F, method, rotations=30)
    ap.save(tmp_path / "a.apz", solved)
    np.testing.assert_array_equal(ap.load(tmp_path / "a.apz").s, solved.s)


def test_measures_of_error():
    full, alone = (solve(dipole(), grid(6, 5, 0.55, 0.5), F, m) for m in ("full", "isolated"))
    expected = relative(patterns(alone), patterns(full))
    assert pattern_error(alone, full) == pytest.approx(expected, rel=0.03)
    beam = full.steer(20, 0)
    doubled = beam.with_weights(2 * beam.weights)
    assert main_lobe_error(doubled, beam, 20, 0) == pytest.approx((20 * np.log10(2)) ** 2)
    assert main_lobe_error(doubled, beam, 20, 0, normalize=True) < 1e-12


def test_main_lobe_error_of_a_known_slope():
    exponent = 200
    narrow, wide = (ap.elements.Cosine(q, frequency=F) for q in (exponent, exponent / 2))
    # Levels fall in step with the area inside a contour: to 3 dB for one, 1.5 dB for the other.
    assert main_lobe_error(wide, narrow, 0, 0, normalize=True) == pytest.approx(0.75, rel=0.1)


def test_design_file_gives_the_library_numbers(tmp_path):
    (tmp_path / "d.toml").write_text(DESIGN)
    assert main(["run", str(tmp_path / "d.toml"), "--out", str(tmp_path / "out")]) == 0
    results = json.loads((tmp_path / "out" / "results.json").read_text())["results"]
    load = ap.coupling.Load((0, 0, 0), "x", resistance=5, capacitance=20e-12)
    array = solve(
        dipole(6).with_loads(load), grid(3, 2, 0.6, 0.5, 0.25), F, ground=True, z0=70 - 10j
    )
    np.testing.assert_allclose(np.load(tmp_path / "out" / "matrices.npz")["z"], array.z)
    worst = array.active_vswr([0, 40], 0).max()
    assert results["scan"]["worst_active_vswr"] == pytest.approx(worst)
    errors = results["compare_methods"]
    assert errors["kronecker_error_percent"] < errors["isolated_error_percent"]
    assert skrf.Network(tmp_path / "out" / "band.s6p").s.shape == (2, 6, 6)
