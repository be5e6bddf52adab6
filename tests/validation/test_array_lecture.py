"""The arrays of Qingsha Cheng's "Antennas and Wave Propagation", lecture 10."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import apertura as ap
from apertura import elements, estimates, layouts
from array_truth import F, K, directivity, frames


def line(n, spacing, phase=0.0, element=None):
    weights = np.exp(1j * np.radians(phase) * (np.arange(n) - (n - 1) / 2))
    return ap.Array(layouts.linear(n, spacing), F, weights, element)


def polar_nulls(antenna):
    return np.unique(np.round(abs(antenna.cut(phi=90).nulls), 1))


@pytest.mark.parametrize(("phase", "nulls"), [(0, [90]), (90, [0, 90]), (-90, [90, 180])])
def test_example_1_two_dipoles_a_quarter_wave_apart(phase, nulls):
    assert_allclose(polar_nulls(line(2, 0.25, phase, elements.ShortDipole("y"))), nulls)


@pytest.mark.parametrize(("spacing", "phase"), [(0.75, 0), (1.3, 50), (0.5, -120)])
def test_example_2_nulls_for_any_spacing_and_phase(spacing, phase):
    cosines = (np.arange(-7, 8, 2) * 180 - phase) / (360 * spacing)
    expected = np.sort(np.degrees(np.arccos(cosines[abs(cosines) <= 1])))
    assert_allclose(estimates.linear_nulls(2, spacing, F, phase=phase), expected)
    array = line(2, spacing, phase, elements.ShortDipole("y"))
    assert_allclose(polar_nulls(array), np.sort([90, *expected]), atol=0.051)


def test_example_3_the_phase_for_each_beam_direction():
    for theta, phase in ((0, -90), (60, -45), (120, 45), (180, 90)):
        assert estimates.progressive_phase(0.25, F, theta) == pytest.approx(phase)
        assert_allclose(line(4, 0.25).steer(theta, 0).weights, line(4, 0.25, phase).weights)


@given(st.integers(2, 30), st.floats(0.1, 2.5), st.floats(-180, 180))
def test_the_closed_forms_of_a_uniform_line(n, spacing, phase):
    array, theta = line(n, spacing, phase), np.linspace(0, 180, 50)
    factor = estimates.linear_factor(n, spacing, F, theta, phase=phase)
    assert_allclose(array.array_factor(theta, 0), n * factor, atol=1e-5)
    nulls = estimates.linear_nulls(n, spacing, F, phase=phase)
    assert_allclose(array.array_factor(nulls, 0), 0, atol=1e-7)
    maxima = estimates.linear_maxima(spacing, F, phase=phase)
    assert_allclose(abs(array.array_factor(maxima, 0)), n)


def test_pattern_multiplication():
    element = elements.Dipole(0.5, "y", frequency=F)
    array = line(6, 0.4, 30, element)
    theta, phi = np.arange(0, 181, 15)[:, None], np.arange(0, 360, 40)[None, :]
    expected = np.array(element.field(theta, phi)) * array.array_factor(theta, phi)
    assert_allclose(array.field(theta, phi), expected, atol=1e-8)


def test_the_ten_element_broadside_line():
    cut = line(10, 0.5).cut(phi=0)
    assert cut.beamwidth == pytest.approx(10.209176, abs=1e-6)
    assert cut.first_null_width == pytest.approx(23.073918, abs=1e-6)
    assert cut.sidelobe_level_db == pytest.approx(-12.966168, abs=1e-6)
    assert estimates.linear_first_null_width(10, 0.5, F) == pytest.approx(23.073918, abs=1e-6)
    assert estimates.linear_beamwidth(10, 0.5, F) == pytest.approx(cut.beamwidth, rel=0.01)
    assert estimates.linear_directivity_dbi(10, 0.5, F) == pytest.approx(10)
    sidelobes = estimates.linear_sidelobes(10, 0.5, F)
    assert_allclose(np.cos(np.radians(sidelobes)), [0.9, 0.7, 0.5, 0.3, -0.3, -0.5, -0.7, -0.9])


def test_the_ten_element_end_fire_line():
    cut = line(10, 0.25, -90).cut(phi=0)
    assert cut.beamwidth == pytest.approx(69.41855, abs=1e-5)
    assert estimates.linear_beamwidth(10, 0.25, F, theta=0) == pytest.approx(69.42, rel=0.01)
    assert estimates.linear_first_null_width(10, 0.25, F, theta=0) == pytest.approx(
        cut.first_null_width
    )
    assert estimates.linear_directivity_dbi(10, 0.25, F, beam="end-fire") == pytest.approx(10)


def test_end_fire_needs_under_half_a_wavelength():
    assert_allclose(estimates.linear_maxima(0.49, F, phase=-360 * 0.49), [0], atol=1e-5)
    assert_allclose(estimates.linear_maxima(0.5, F, phase=-180), [0, 180])
    assert estimates.grating_free_spacing(F, 90) == pytest.approx(0.5)
    assert estimates.grating_free_spacing(F, 0) == pytest.approx(1)


def test_hansen_woodyard_raises_the_directivity():
    spacing = estimates.hansen_woodyard_spacing(100, F)
    raised = line(100, spacing, estimates.hansen_woodyard_phase(100, spacing, F))
    ordinary = line(100, spacing).steer(0, 0)
    assert directivity(raised, 0, 0) / directivity(ordinary, 0, 0) == pytest.approx(1.8, rel=0.01)
    estimate = estimates.linear_directivity_dbi(100, spacing, F, beam="hansen-woodyard")
    assert estimate == pytest.approx(raised.directivity_dbi(0, 0), abs=0.05)


@pytest.mark.parametrize("theta", [30, 60, 90, 135])
def test_the_line_of_the_homework_follows_its_phase(theta):
    array = line(10, 0.5, estimates.progressive_phase(0.5, F, theta))
    assert array.peak().theta == pytest.approx(theta, abs=1e-5)
    estimate = estimates.linear_beamwidth(10, 0.5, F, theta=theta)
    assert estimate == pytest.approx(array.cut(phi=0).beamwidth, rel=0.01)


@pytest.mark.parametrize(("theta", "phi"), [(20, 0), (30, 45), (45, 200)])
def test_the_lattice_of_the_homework_follows_its_phases(theta, phi):
    u, v, _ = frames(theta, phi)[0]
    steps = np.arange(5)
    weights = ap.tapers.separable(np.exp(-1j * np.pi * u * steps), np.exp(-1j * np.pi * v * steps))
    peak = ap.Array(layouts.rectangular(5, 5, 0.5, 0.5), F, weights).peak()
    assert_allclose(frames(peak.theta, peak.phi)[0], frames(theta, phi)[0], atol=1e-6)


@pytest.mark.parametrize(("theta", "phi"), [(1, 0), (30, 0), (25, 60)])
def test_the_estimates_for_a_large_lattice(theta, phi):
    positions = layouts.rectangular(60, 50, 0.5, 0.5)
    one_sided = ap.Array(positions, F, element=elements.Cosine(0)).steer(theta, phi)
    exact = one_sided.directivity_dbi(theta, phi)
    rows = [estimates.linear_directivity_dbi(n, 0.5, F) for n in (60, 50)]
    assert estimates.planar_directivity_dbi(*rows, theta=theta) == pytest.approx(exact, abs=0.1)
    two_sided = ap.Array(positions, F).steer(theta, phi).directivity_dbi(theta, phi)
    assert exact - two_sided == pytest.approx(10 * np.log10(2))
    widths = [estimates.linear_beamwidth(n, 0.5, F) for n in (60, 50)]
    assert_allclose(
        estimates.planar_beamwidths(*widths, theta=theta, phi=phi),
        [cut.beamwidth for cut in one_sided.principal_cuts()],
        rtol=0.02,
    )
    solid_angle = estimates.beam_solid_angle(*widths, theta=theta, phi=phi)
    assert estimates.solid_angle_directivity_dbi(solid_angle) == pytest.approx(exact, abs=0.2)


def test_the_ring_follows_its_formula():
    array = ap.Array(layouts.circular(10, 10 / K), F).steer(30, 70)
    t, p, t0, p0 = np.radians([50, 10, 30, 70])
    azimuths = 2 * np.pi * np.arange(1, 11) / 10
    phases = 10 * (np.sin(t) * np.cos(p - azimuths) - np.sin(t0) * np.cos(p0 - azimuths))
    assert array.array_factor(50, 10) == pytest.approx(np.exp(1j * phases).sum())


def test_a_grating_lobe_is_predicted_and_counts_as_a_sidelobe():
    positions = layouts.linear(12, 0.75, "x")
    assert_allclose(estimates.grating_lobes(positions, F, 30, 0), [[56.44269, 180]], atol=1e-5)
    assert ap.Array(positions, F).steer(30, 0).sidelobe_level_db() == pytest.approx(0, abs=1e-6)
    assert_allclose(estimates.linear_maxima(0.75, F, phase=-135), [60, 146.44269], atol=1e-5)


def test_the_mirror_beam_of_a_plane_is_neither_grating_lobe_nor_sidelobe():
    positions = layouts.rectangular(10, 10, 0.5, 0.5)
    assert estimates.grating_lobes(positions, F, 20, 0).shape == (0, 2)
    assert ap.Array(positions, F).steer(20, 0).sidelobe_level_db() == pytest.approx(-12.966168)


@pytest.mark.parametrize("triangular", [False, True])
def test_grating_lobes_appear_at_the_predicted_spacing(triangular):
    limit = estimates.grating_free_spacing(F, 50, triangular=triangular)

    def count(spacing):
        positions = (
            layouts.triangular(6, 6, spacing)
            if triangular
            else layouts.rectangular(6, 6, spacing, spacing)
        )
        return sum(len(estimates.grating_lobes(positions, F, 50, phi)) for phi in range(0, 360, 15))

    assert count(0.999 * limit) == 0
    assert count(1.001 * limit) == (6 if triangular else 4)


def test_all_grating_lobes_of_a_wide_lattice_are_found():
    positions = layouts.rectangular(4, 5, 2.2, 1.7)
    u, v, _ = frames(25, 40)[0]
    orders = np.arange(-9, 10)
    visible = np.hypot(u + orders[:, None] / 2.2, v + orders / 1.7) <= 1
    lobes = estimates.grating_lobes(positions, F, 25, 40)
    assert len(lobes) == visible.sum() - 1
    assert_allclose(abs(ap.Array(positions, F).steer(25, 40).array_factor(*lobes.T)), 20)
    with pytest.raises(ValueError, match="lattice"):
        estimates.grating_lobes(layouts.sunflower(30, 3), F, 0, 0)


def test_a_short_line_has_no_estimated_width():
    assert estimates.linear_beamwidth(2, 0.1, F) is None
    assert estimates.linear_first_null_width(2, 0.3, F) is None
