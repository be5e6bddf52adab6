"""Laws that a solved metasurface obeys, its interface, and what it refuses."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import apertura as ap
from apertura import metasurface as ms
from metasurface_cases import FREQUENCY, WAVELENGTH, aperture, hologram

FEEDS = [(2e-3, 1e-3), (-5e-3, 3e-3)]
COARSE = {"basis": (14, 10), "tol": 10}
SLABS = [
    {},
    {"thickness": 3e-3},  # with a TE mode
    {"thickness": 6e-3},  # with four modes
    {"thickness": 0.2e-3},
    {"mean_reactance": (-900, -1500)},
    {"mean_reactance": 300, "inductive": True},
]


def general(disc, seed=0):
    """A tensor with all three components independent, and no symmetry."""
    a, b, c = np.random.default_rng(seed).uniform(-1, 1, (3, 3))
    rho_rho, phi_phi = np.broadcast_to(disc.mean_reactance, 2)

    def reactance(rho, phi):
        x, y = rho * np.cos(np.radians(phi)), rho * np.sin(np.radians(phi))
        waves = [0.25 * np.sin((6 * (p * x + q * y)) / WAVELENGTH + 3 * r) for p, q, r in (a, b, c)]
        return rho_rho * (1 + waves[0]), rho_rho * waves[1], phi_phi * (1 + waves[2])

    return ms.Sheet(disc, reactance)


def pattern(antenna):
    return np.array(antenna.field(np.arange(0, 90, 7)[:, None], np.arange(0, 360, 25)))


def distance(a, b):
    return np.linalg.norm(a - b) / np.linalg.norm(b)


@pytest.fixture(scope="module")
def solved():
    return ms.solve(hologram(aperture(1.5), theta=20, phi=30), FEEDS)


def assert_lossless_and_reciprocal(solved):
    for antenna in (solved.port(0), solved.port(1), solved.with_weights([1, 0.5 - 2j])):
        power = antenna.power_budget
        assert power.radiated + power.surface_wave == pytest.approx(power.delivered, rel=1e-6)
    z = solved.feed_impedances
    assert z[0, 1] == pytest.approx(z[1, 0], abs=1e-6)


@pytest.mark.parametrize("slab", SLABS, ids=str)
def test_power_balance_and_reciprocity(slab):
    assert_lossless_and_reciprocal(ms.solve(general(aperture(1.2, **slab)), FEEDS, **COARSE))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    radius=st.floats(0.2, 1.5),
    permittivity=st.floats(1.1, 12),
    thickness=st.floats(0.1e-3, 4e-3),
    offset=st.floats(0, 0.95),
    z=st.floats(0.1, 1),
    seed=st.integers(0, 100),
)
def test_they_hold_for_any_slab_and_feeds(radius, permittivity, thickness, offset, z, seed):
    disc = aperture(radius, permittivity=permittivity, thickness=thickness)
    feeds = [(offset * disc.radius, 0, -z * thickness), (0, -0.4 * disc.radius)]
    assert_lossless_and_reciprocal(ms.solve(general(disc, seed), feeds, **COARSE))


@pytest.mark.parametrize("slab", [{}, {"thickness": 3e-3, "loss_tangent": 0.01}], ids=str)
def test_matrix_free_equals_dense(slab):
    sheet = general(aperture(1.2, **slab))
    dense = ms.solve(sheet, FEEDS, method="dense", **COARSE)
    assert distance(pattern(ms.solve(sheet, FEEDS, **COARSE)), pattern(dense)) < 1e-6


@pytest.mark.parametrize("part", ["whole", "sheet"])
def test_directivity_integrates_to_one(solved, part):
    antenna = solved.with_weights([1, 1j])
    antenna = antenna if part == "whole" else antenna.sheet_only
    nodes, weights = np.polynomial.legendre.leggauss(80)
    theta = np.degrees(np.arccos((nodes + 1) / 2))
    levels = 10 ** (antenna.directivity_dbi(theta[:, None], np.arange(0, 360, 4)) / 10)
    assert weights @ levels.mean(axis=1) / 4 == pytest.approx(1, rel=1e-7)
    power = antenna.weights.conj() @ antenna.power_matrix() @ antenna.weights
    assert power == pytest.approx(antenna.radiated_power)


def test_ports_are_linear_open_and_normalised(solved):
    ports = [pattern(solved.port(i)) for i in range(2)]
    assert distance(pattern(solved.with_weights([2, -1j])), 2 * ports[0] - 1j * ports[1]) < 1e-12
    alone = ms.solve(solved.sheet, FEEDS[1:], basis=solved.basis)
    assert distance(pattern(alone), ports[1]) < 1e-6
    assert solved.port(1).incident_power == pytest.approx(0.5)
    gap = solved.realized_gain_dbi(20, 30) - solved.directivity_dbi(20, 30)
    assert gap == pytest.approx(10 * np.log10(solved.conversion_efficiency))
    assert solved.sheet_only.incident_power is None


def test_any_angles_are_valid(solved):
    theta, phi = np.array([-30.0, 0, 400, 120, 90, 330]), np.array([10.0, 20, 30, 40, 50, -700])
    listed = np.array(solved.field(theta, phi))
    on_grid = np.array(solved.field(theta[:, None], phi))
    assert listed == pytest.approx(np.einsum("cii->ci", on_grid))
    assert listed[:, 0] == pytest.approx(-np.array(solved.field(30, 190)))
    assert listed[:, 2] == pytest.approx(np.array(solved.field(40, 30)))
    assert not listed[:, 3:5].any()


def test_turning_sheet_and_feed_turns_the_pattern():
    disc = aperture(1.5)
    first = ms.solve(hologram(disc, feed=(0.2, 0), theta=20), [(0.2 * WAVELENGTH, 0)])
    turned = ms.Sheet(disc, lambda rho, phi: first.sheet.reactance(rho, phi - 90))
    second = ms.solve(turned, [(0, 0.2 * WAVELENGTH)], basis=first.basis)
    assert np.array(second.field(25, 100)) == pytest.approx(np.array(first.field(25, 10)), rel=1e-3)


def test_the_error_estimate_is_honest_and_tol_is_met(solved):
    fine = ms.solve(solved.sheet, FEEDS, basis=(90, 40))
    for result in (solved, ms.solve(solved.sheet, FEEDS, tol=0.01)):
        error = max(distance(pattern(result.port(i)), pattern(fine.port(i))) for i in range(2))
        assert error < 2.5 * result.error_estimate
    assert result.error_estimate <= 0.01


def test_a_basis_that_is_too_coarse_warns(solved):
    with pytest.warns(ap.AperturaWarning, match="above tol"):
        ms.solve(solved.sheet, FEEDS, basis=(5, 2))


def vortex(order):
    disc = aperture(4)
    index = disc.surface_wave_index

    def reactance(rho, phi):
        r = rho / WAVELENGTH
        phase = 2 * np.pi * index * r - order * np.radians(phi)
        w = 0.6 * 1260 * (1 - np.exp(-(r**2))) * np.exp(1j * phase)
        return -1260 + w.real, w.imag, -1260 - w.real

    return ms.Sheet(disc, reactance)


def rings(period):
    wave = 2 * np.pi / (period * WAVELENGTH)
    return ms.Sheet(aperture(3), lambda rho, phi: -1260 * (1 + 0.6 * np.cos(wave * rho)))


@pytest.mark.parametrize(
    ("sheet", "x", "basis"),
    [
        pytest.param(vortex(8), 0, (50, 7), id="the sheet's harmonic"),
        pytest.param(vortex(0), 2 * WAVELENGTH, (50, 0), id="the feed's harmonics"),
        pytest.param(vortex(1), 0, (3, 4), id="the surface wave"),
    ],
)
def test_a_basis_warns_of_waves_that_it_and_the_coarser_one_both_lack(sheet, x, basis):
    with pytest.warns(ap.AperturaWarning, match="above tol"):
        assert ms.solve(sheet, [(x, 0)], basis=basis).error_estimate > 0.5


@pytest.mark.parametrize(("sheet", "basis"), [(vortex(16), (70, 66)), (rings(0.1), (200, 0))])
def test_the_automatic_basis_reaches_waves_beyond_a_gap_in_the_spectrum(sheet, basis):
    truth = pattern(ms.solve(sheet, [(0, 0)], basis=basis))
    assert distance(pattern(ms.solve(sheet, [(0, 0)])), truth) < 0.03


def test_a_solve_that_does_not_converge_raises(solved):
    with pytest.raises(ap.ConvergenceError, match="max_iterations"):
        ms.solve(solved.sheet, FEEDS, max_iterations=2)


def test_a_job_that_cannot_fit_is_refused_before_it_starts(solved):
    with pytest.raises(ap.MemoryLimitError):
        ms.solve(solved.sheet, FEEDS, basis=(5000, 5000))
    with pytest.raises(ap.MemoryLimitError):
        ms.solve(solved.sheet, FEEDS, basis=(300, 300), method="dense")


def test_thread_count_does_not_change_the_result(solved):
    ap.set_thread_count(3)
    try:
        assert distance(pattern(ms.solve(solved.sheet, FEEDS)), pattern(solved)) < 1e-7
    finally:
        ap.set_thread_count(0)


def test_the_narrowest_vectors_give_the_same_design():
    source = (
        "ap.metasurface.synthesize(ap.metasurface.Aperture(3e8, 1.5, 3.66, 0.12, -1260), "
        "[ap.metasurface.PencilBeam((0.2, 0), 20)], iterations=0, steps=1).solved.field(20, 5)[0]"
    )
    command = [sys.executable, "-c", f"import apertura as ap; print({source})"]
    narrow = {**os.environ, "APERTURA_SIMD": "baseline"}
    output = subprocess.check_output(command, env=narrow, text=True)
    assert complex(output) == pytest.approx(eval(source), rel=1e-5)


def test_an_exception_from_the_progress_callback_ends_the_solve(solved):
    def stop(stage, fraction):
        raise KeyboardInterrupt

    with ap.progress(stop), pytest.raises(KeyboardInterrupt):
        ms.solve(solved.sheet, FEEDS)


def test_pickling_keeps_the_pattern_and_the_sheet(solved):
    antenna = solved.steer(20, 30).sheet_only
    copy = pickle.loads(pickle.dumps(antenna))
    assert distance(pattern(copy), pattern(antenna)) < 1e-12
    assert copy.steering == (20, 30)
    assert copy.sheet.aperture == solved.sheet.aperture
    again = ms.solve(pickle.loads(pickle.dumps(copy.sheet)), FEEDS, basis=solved.basis)
    assert distance(pattern(again), pattern(solved)) < 1e-4


def test_storing_a_sheet_with_jumps_warns():
    sheet = ms.Sheet(aperture(1), lambda rho, phi: np.where(rho % 4e-3 < 2e-3, -900, -1500))
    with pytest.warns(ap.AperturaWarning, match="not smooth"):
        pickle.dumps(sheet)


def test_a_scalar_sheet_may_return_one_value():
    def wave(rho, phi):
        return -1260 + 300 * np.cos(600 * rho)

    sheet = ms.Sheet(aperture(1), wave)
    rho = np.float32([[1e-3], [2e-3]])
    rho_rho, rho_phi, phi_phi = sheet.reactance(rho, [0, 10, 20])
    assert rho_rho == pytest.approx(np.broadcast_to(wave(rho.astype(float), 0), (2, 3)))
    assert (phi_phi == rho_rho).all()
    assert not rho_phi.any()
    assert sheet.depth == pytest.approx(300 / 1260, rel=0.01)


def test_the_lattice_holds_the_cartesian_tensor():
    sheet = general(aperture(1))
    table = sheet.on_lattice(1e-3)
    assert len(table["x_m"]) == pytest.approx(np.pi * (WAVELENGTH / 1e-3) ** 2, rel=0.03)
    for i in range(0, len(table["x_m"]), 37):
        row = {key: column[i] for key, column in table.items()}
        phi = np.arctan2(row["y_m"], row["x_m"])
        a, b, c = sheet.reactance(np.hypot(row["x_m"], row["y_m"]), np.degrees(phi))
        axes = np.array([[np.cos(phi), -np.sin(phi)], [np.sin(phi), np.cos(phi)]])
        tensor = axes @ [[a, b], [b, c]] @ axes.T
        assert [row["x_xx_ohm"], row["x_xy_ohm"], row["x_yy_ohm"]] == pytest.approx(
            tensor.flat[[0, 1, 3]]
        )
        assert [row["x_low_ohm"], row["x_high_ohm"]] == pytest.approx(np.linalg.eigvalsh(tensor))
        axis = np.cos(np.radians(row["axis_deg"] - np.array([0, 90])))
        assert tensor @ axis == pytest.approx(row["x_high_ohm"] * axis)


def test_a_written_lattice_reads_back_as_the_same_antenna(solved, tmp_path):
    path = tmp_path / "sheet.csv"
    ap.io.write_reactance(path, solved.sheet, WAVELENGTH / 16)
    again = ms.solve(ap.io.read_reactance(path, solved.sheet.aperture), FEEDS, basis=solved.basis)
    assert distance(pattern(again), pattern(solved)) < 0.03
    with pytest.raises(ap.io.FileFormatError, match="does not fill"):
        ap.io.read_reactance(path, aperture(2))
    path.write_text(path.read_text().replace("x_xy_ohm", "other"))
    with pytest.raises(ap.io.FileFormatError, match="x_xy is missing"):
        ap.io.read_reactance(path, solved.sheet.aperture)


@pytest.mark.parametrize(
    ("feeds", "message"),
    [
        ([(1, 0)], "outside the aperture"),
        ([(0, 0, 1e-3)], "outside the slab"),
        ([(0, 0, -2e-3)], "outside the slab"),
        ([(np.nan, 0)], "finite"),
        ([], "empty"),
        ((0, 0), r"\[\(x, y\)\]"),
        ([(0, 0), (0, 0)], "both at"),
    ],
)
def test_bad_feeds(solved, feeds, message):
    with pytest.raises(ValueError, match=message):
        ms.solve(solved.sheet, feeds)


@pytest.mark.parametrize(
    ("reactance", "message"),
    [
        (lambda rho, phi: np.where(rho > 5e-3, np.nan, -1260), "finite.*rho ="),
        (lambda rho, phi: (-1260, np.inf, -1260), "finite"),
        (lambda rho, phi: -1260j + rho, "not the impedance"),
        (lambda rho, phi: (rho, rho), "must return"),
        (lambda rho, phi: 0.0, "does not guide"),
        (lambda rho, phi: 300.0, "does not guide"),
        (-1260, "must be a function"),
    ],
)
def test_bad_reactances(reactance, message):
    with pytest.raises(ValueError, match=message):
        ms.solve(ms.Sheet(aperture(1), reactance), [(0, 0)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mean_reactance": 0}, "guides no surface wave"),
        ({"mean_reactance": 300}, "opaque"),
        ({"mean_reactance": np.nan}, "finite"),
        ({"mean_reactance": (1, 2, 3)}, "pair"),
        ({"permittivity": 1}, "guides no surface wave"),
        ({"thickness": 1.52}, "metres"),
        ({"loss_tangent": -0.1}, "loss_tangent"),
        ({"radius": -1}, "radius"),
        ({"frequency": 24}, "hertz"),
    ],
)
def test_bad_apertures(change, message):
    good = {"radius": 0.05, "permittivity": 3.66, "thickness": 1.52e-3, "mean_reactance": -1260}
    with pytest.raises(ValueError, match=message):
        ms.Aperture(**({"frequency": FREQUENCY} | good | change))
