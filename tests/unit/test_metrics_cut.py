"""Beamwidths, nulls and sidelobes in a cut. Lengths are in wavelengths."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import windows
from scipy.special import binom

import apertura as ap
from pattern_search import F, part_of, random_array


def line(n, spacing, axis="z", weights=None, **options):
    return ap.Array(ap.layouts.linear(n, spacing, axis), F, weights, **options)


def single(element):
    return ap.Array([[0, 0, 0]], F, element=element)


@pytest.mark.parametrize(
    ("axis", "plane", "peak_angle"),
    [
        ("z", {"phi": 0}, 90),
        ("z", {"phi": 213}, 90),
        ("x", {"phi": 0}, 0),
        ("x", {"theta": 90}, 90),
        ("y", {"theta": 90}, 0),
    ],
)
def test_ten_elements_at_broadside_also_across_a_pole_or_the_seam(axis, plane, peak_angle):
    cut = line(10, 0.5, axis).cut(**plane)
    assert cut.peak_angle == peak_angle
    assert cut.peak_directivity_dbi == pytest.approx(10)
    assert cut.beamwidth == pytest.approx(10.209176, abs=1e-6)
    assert np.mean(cut.half_power_angles) == pytest.approx(peak_angle, abs=1e-7)
    assert cut.first_null_width == pytest.approx(23.073918, abs=1e-6)
    assert cut.sidelobe_level_db == pytest.approx(-12.966168, abs=1e-6)
    assert len(cut.nulls) == 18


@pytest.mark.parametrize("theta", [0, 180])
def test_end_fire(theta):
    cut = line(10, 0.25).steer(theta, 0).cut(phi=0)
    assert cut.peak_angle == theta
    assert cut.beamwidth == pytest.approx(69.41855, abs=1e-5)
    assert cut.first_null_width == pytest.approx(2 * np.degrees(np.arccos(0.6)), abs=1e-6)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_dolph_chebyshev():
    cut = line(10, 0.5, weights=windows.chebwin(10, 20 * np.log10(20))).cut(phi=0)
    assert cut.beamwidth == pytest.approx(12.34963, abs=1e-5)
    assert cut.sidelobe_level_db == pytest.approx(-20 * np.log10(20), abs=1e-7)


@pytest.mark.parametrize("level", [60, 120])
def test_very_low_sidelobes(level):
    cut = line(41, 0.5, weights=windows.chebwin(41, level)).cut(phi=0)
    assert cut.sidelobe_level_db == pytest.approx(-level, abs=1e-3)
    assert len(cut.nulls) == 80


@pytest.mark.parametrize(("n", "spacing", "theta"), [(7, 0.43, 71), (1500, 0.47, 101.3)])
def test_every_null_of_a_uniform_line(n, spacing, theta):
    order = np.arange(1 - n, n)
    cosines = np.cos(np.radians(theta)) + order[order != 0] / (n * spacing)
    half = np.degrees(np.arccos(cosines[np.abs(cosines) < 1]))
    nulls = line(n, spacing).steer(theta, 0).cut(phi=0).nulls
    off_axis = nulls[(nulls != 0) & (nulls != 180)]
    assert off_axis == pytest.approx(np.sort([*half, *-half]), abs=1e-6)


def test_a_far_off_origin_changes_nothing():
    cut = ap.Array(ap.layouts.linear(10, 0.5) + 3000, F).cut(phi=0)
    assert (cut.beamwidth, len(cut.nulls)) == pytest.approx((10.209176, 18), abs=1e-6)


def test_double_nulls():
    triangle = np.convolve(np.ones(6), np.ones(6))
    nulls = line(11, 0.45, "x", triangle).cut(phi=0).nulls
    expected = np.degrees(np.arcsin(np.array([1, 2]) / (6 * 0.45)))
    assert nulls[(nulls > 0) & (nulls < 89)] == pytest.approx(expected, abs=1e-4)


def test_a_filled_null_is_only_a_minimum():
    cut = line(2, 1.0, weights=[1, 0.5]).cut(phi=0)
    assert cut.minima == pytest.approx([-120, -60, 60, 120], abs=1e-5)
    assert cut.nulls.size == 0
    assert cut.first_null_width == pytest.approx(120, abs=1e-5)


def test_a_binomial_line_has_no_sidelobe_and_no_false_nulls():
    cut = line(10, 0.5, weights=binom(9, np.arange(10))).cut(phi=0)
    assert cut.sidelobe_level_db is None
    assert list(cut.nulls) == [0, 180]
    assert cut.beamwidth == pytest.approx(
        2 * np.degrees(np.arcsin(np.arccos(2 ** (-1 / 18)) * 2 / np.pi))
    )


def test_a_grating_lobe_is_a_sidelobe():
    cut = line(16, 0.75, "x").steer(30, 0).cut(phi=0)
    assert cut.peak_angle == 30
    assert cut.sidelobe_level_db == pytest.approx(0, abs=1e-8)
    assert np.sin(np.radians(cut.sidelobe_angle)) == pytest.approx(np.sin(np.radians(-56.44269)))


@pytest.mark.parametrize("theta", [0, 1, 25])
def test_the_mirror_beam_is_not_a_sidelobe(theta):
    array = ap.Array(ap.layouts.rectangular(10, 10, 0.5, 0.5), F).steer(theta, 0)
    along, across = array.principal_cuts()
    assert along.sidelobe_level_db == pytest.approx(-12.966168, abs=1e-6)
    assert across.sidelobe_level_db < -12.9


def test_the_back_lobe_of_a_solid_array_is_a_sidelobe():
    sheet = ap.layouts.rectangular(6, 6, 0.5, 0.5)
    array = ap.Array(np.vstack([sheet, sheet + np.array([0, 0, 1])]), F)
    assert array.cut(phi=0).sidelobe_level_db == pytest.approx(0, abs=1e-8)


def test_a_cosine_over_the_front_half_across_the_seam():
    facing_x = [[0, 0, 1], [0, 1, 0], [-1, 0, 0]]
    cut = ap.Array([[0, 0, 0]], F, None, ap.elements.Cosine(1), facing_x).cut(theta=90)
    assert cut.peak_angle == 0
    assert cut.half_power_angles == pytest.approx((-45, 45), abs=1e-8)
    assert cut.nulls == pytest.approx([90, 270], abs=1e-8)
    assert cut.sidelobe_level_db is None


def test_a_uniform_hemisphere_ends_at_its_horizon():
    cut = single(ap.elements.Cosine(0)).cut(phi=10)
    assert (cut.peak_angle, cut.sidelobe_level_db) == (0, None)
    assert (cut.beamwidth, cut.first_null_width) == pytest.approx((180, 180), abs=1e-8)


def test_a_dipole_has_one_beam():
    dipole = single(ap.elements.ShortDipole("z"))
    for antenna in (dipole, dipole.sample(np.arange(181.0), np.arange(0, 360, 5))):
        cut = antenna.cut(phi=0)
        assert cut.beamwidth == pytest.approx(90, abs=1e-4)
        assert cut.nulls == pytest.approx([0, 180], abs=1e-6)
        assert cut.sidelobe_level_db is None


def test_the_floor_of_the_3gpp_element_is_not_a_sidelobe():
    cut = single(ap.elements.ThreeGPP(boresight="x")).cut(theta=90)
    assert cut.beamwidth == pytest.approx(65 * np.sqrt(10 * np.log10(2) / 3), abs=1e-7)
    assert (list(cut.minima), cut.sidelobe_level_db) == ([180], None)


@pytest.mark.parametrize(
    "cut",
    [
        lambda: line(1, 1).cut(phi=0),
        lambda: line(10, 0.5).cut(theta=90),
        lambda: line(10, 0.5, "x").cut(theta=0),
        lambda: line(2, 0.1).cut(phi=0),
        lambda: line(4, 0.5).cut(phi=0, component="phi"),
        lambda: line(4, 0.37, (1, 1, 0), [1, 1, -1, -1]).cut(phi=135),
    ],
)
def test_a_pattern_without_a_half_power_point_has_none(cut):
    cut = cut()
    assert cut.beamwidth is cut.first_null_width is cut.sidelobe_level_db is None
    assert cut.nulls.size == 0


def test_a_minimum_at_exactly_half_power_ends_the_beam():
    assert line(2, 0.25).cut(phi=0).beamwidth == pytest.approx(180, abs=1e-2)


def test_principal_cuts_of_a_scanned_rectangle():
    array = ap.Array(ap.layouts.rectangular(40, 10, 0.5, 0.5), F).steer(40, 0)
    along, across = array.principal_cuts()
    tangent = np.radians(across.angles)
    theta = np.degrees(np.arccos(np.cos(tangent) * np.cos(np.radians(40))))
    phi = np.degrees(np.arctan2(np.sin(tangent), np.cos(tangent) * np.sin(np.radians(40))))
    assert (along.peak_angle, across.peak_angle) == (40, 0)
    assert along.beamwidth == pytest.approx(line(40, 0.5, "x").steer(40, 0).cut(phi=0).beamwidth)
    assert 10 ** (across.directivity_dbi / 10) == pytest.approx(
        10 ** (array.directivity_dbi(theta, phi) / 10), abs=1e-6
    )


@given(st.integers(0, 10_000), st.floats(0, 360))
def test_figures_agree_with_dense_samples(seed, phi):
    array = random_array(seed)
    cut = array.cut(phi=phi)
    theta = np.linspace(-180, 180, 36_000, endpoint=False)
    levels = array.directivity_dbi(theta, phi)
    is_minimum = (levels < np.roll(levels, 1)) & (levels < np.roll(levels, -1))
    assert 0 <= cut.peak_directivity_dbi - levels.max() + 1e-9 < 1e-4
    assert cut.minima == pytest.approx(theta[is_minimum], abs=0.01)
    edges = array.directivity_dbi(cut.half_power_angles, phi) - cut.peak_directivity_dbi
    assert edges == pytest.approx(-10 * np.log10(2), abs=1e-7)


def test_a_partial_pattern_gives_the_figures_that_it_covers():
    array = ap.Array(ap.layouts.rectangular(10, 10, 0.5, 0.5), F)
    wide, narrow = (part_of(array, np.arange(0, top, 0.5), np.arange(0, 360, 2)) for top in (40, 4))
    cut = wide.cut(phi=0)
    assert cut.beamwidth == pytest.approx(10.209176, abs=1e-3)
    assert cut.sidelobe_level_db == pytest.approx(-12.966168, abs=1e-3)
    assert len(cut.nulls) == 6
    assert np.isnan(cut.directivity_dbi).all()
    assert np.array_equal(np.isnan(cut.level_db), np.abs(cut.angles) > 39.5)
    assert narrow.cut(phi=0).beamwidth is narrow.cut(phi=0).first_null_width is None
    with pytest.raises(ValueError, match="outside the part of the sphere"):
        wide.cut(theta=90)
