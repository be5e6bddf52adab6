"""The peak search and u-v maps. Lengths are in wavelengths."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.spatial.transform import Rotation

import apertura as ap
from pattern_search import F, part_of, random_array, summits, unit_vector


def square(n, pitch=0.5, **options):
    return ap.Array(ap.layouts.rectangular(n, n, pitch, pitch), F, **options)


def phased(positions, theta, phi, **options):
    """Steered by its weights alone, so that the search is given no hint."""
    weights = np.exp(-2j * np.pi * positions @ unit_vector(theta, phi))
    return ap.Array(positions, F, weights, **options)


@pytest.mark.parametrize(
    ("theta", "phi"), [(30.5, 0), (0, 0), (0.013, 211.7), (47.123, 359.996), (88.7, 123.456)]
)
def test_a_narrow_beam_is_found_without_a_hint(theta, phi):
    peak = phased(ap.layouts.rectangular(48, 48, 0.45, 0.45), theta, phi).peak()
    assert unit_vector(peak.theta, peak.phi) == pytest.approx(unit_vector(theta, phi), abs=1e-6)


@pytest.mark.parametrize(
    ("antenna", "dbi"),
    [
        (lambda: square(8), 19.73680),
        (lambda: square(64), 38.0412),
        (lambda: square(64).steer(30.5, 0), 37.3880),
        (lambda: ap.Array(ap.layouts.linear(400, 0.5), F), 26.0206),
    ],
)
def test_peak_directivity_matches_the_closed_form(antenna, dbi):
    assert antenna().peak().directivity_dbi == pytest.approx(dbi, abs=6e-5)


@pytest.mark.parametrize(
    ("antenna", "direction"),
    [
        (lambda: ap.Array([[0, 0, 0]], F), (0, 0)),
        (lambda: square(6), (0, 0)),
        (lambda: square(6).steer(180, 0), (180, 0)),
        (lambda: square(6).steer(140, 200), (140, 200)),
        (lambda: square(6).steer(-30, 0), (30, 180)),
        (lambda: square(6, 2.0).steer(21.3, 47.1), (21.3, 47.1)),
        (lambda: square(6, 2.0), (0, 0)),
        (lambda: ap.Array(ap.layouts.linear(10, 0.5), F), (90, 0)),
        (lambda: ap.Array(ap.layouts.linear(10, 0.5), F).steer(60, 75), (60, 75)),
        (lambda: ap.Array(ap.layouts.linear(50, 0.5, "x"), F), (0, 0)),
        (lambda: phased(ap.layouts.linear(50, 0.5, "y"), 30, 270), (30, 270)),
        (lambda: phased(ap.layouts.linear(10, 0.25), 180, 0), (180, 0)),
        (lambda: phased(ap.layouts.linear(10, 0.25, "y"), 90, 90), (90, 90)),
        (lambda: phased(ap.layouts.circular(24, 1.5), 90, 40), (90, 40)),
        (lambda: ap.Array(ap.layouts.linear(2, 0.5, "x"), F, [1, -1]), (90, 0)),
        (lambda: ap.Array([[0, 0, 0]], F, element=ap.elements.ShortDipole("z")), (90, 0)),
        (lambda: ap.Array([[0, 0, 0]], F, element=ap.elements.Cosine(0)), (0, 0)),
    ],
)
def test_ties_go_to_the_aim_then_up_then_to_small_phi(antenna, direction):
    peak = antenna().peak()
    assert (peak.theta, peak.phi) == direction


def test_the_element_pulls_the_peak_off_the_steering_direction():
    def level(theta):
        psi = np.pi * (np.sin(theta) - np.sin(np.radians(60)))
        return -np.cos(theta) * np.sinc(4 * psi / np.pi) / np.sinc(psi / 2 / np.pi)

    expected = minimize_scalar(level, bounds=(0.8, 1.1), options={"xatol": 1e-10}).x
    peak = square(8, element=ap.elements.Cosine(1)).steer(60, 0).peak()
    assert (peak.theta, peak.phi) == pytest.approx((np.degrees(expected), 0), abs=1e-5)


def test_a_grating_lobe_wins_where_the_element_favours_it():
    peak = square(12, 1.0, element=ap.elements.Cosine(1)).steer(60, 0).peak()
    assert (peak.theta, peak.phi) == pytest.approx((7.7, 180), abs=0.05)


@given(st.integers(0, 10_000))
def test_no_direction_beats_the_peak(seed):
    array = random_array(seed)
    assert array.peak().directivity_dbi == pytest.approx(summits(array)[0][0], abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_peak_on_a_tilted_horizon(seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    cube = np.random.default_rng(seed).uniform(-1, 1, (30, 3))
    upright = phased(cube, 97, 33.3, element=ap.elements.Cosine(0))
    tilted = ap.Array(cube @ turn.T, F, upright.weights, ap.elements.Cosine(0), turn)
    on_horizon = upright.cut(theta=90)
    expected = turn @ unit_vector(90, on_horizon.peak_angle)
    peak = tilted.peak()
    assert upright.peak().theta == 90
    assert peak.directivity_dbi == pytest.approx(on_horizon.peak_directivity_dbi, abs=1e-5)
    assert unit_vector(peak.theta, peak.phi) == pytest.approx(expected, abs=1e-4)


def test_a_long_oblique_line_needs_no_search_of_the_sphere():
    axis = np.array([2, -1, 2]) / 3
    steps = np.arange(4000)
    line = ap.Array(0.5 * steps[:, None] * axis, F, np.exp(-0.3j * np.pi * steps))
    peak = line.peak()
    assert unit_vector(peak.theta, peak.phi) @ axis == pytest.approx(0.3, abs=1e-5 / 2000)
    assert peak.directivity_dbi == pytest.approx(10 * np.log10(4000), abs=1e-6)


@pytest.mark.parametrize(("component", "phi"), [("theta", 90), ("phi", 0), ("y", 0)])
def test_phi_at_a_pole_follows_the_component(component, phi):
    array = square(4, element=ap.elements.Cosine(1, polarization="y"))
    peak = array.peak(component=component)
    assert (peak.theta, peak.phi) == (0, phi)
    assert peak.directivity_dbi == pytest.approx(array.peak().directivity_dbi, abs=1e-9)


def test_a_component_without_field_has_no_peak():
    with pytest.raises(ValueError, match="no peak"):
        square(3).peak(component="phi")


def test_a_partial_pattern_has_a_peak_but_no_directivity():
    part = part_of(square(6).steer(20.4, 33.3), np.arange(0, 61.0), np.arange(0, 91.0))
    peak = part.peak()
    assert (peak.theta, peak.phi) == pytest.approx((20.4, 33.3), abs=1e-2)
    assert np.isnan(peak.directivity_dbi)
    assert np.nanmax(part.uv_map(21).level_db) == 0


def test_realized_gain_is_given_where_the_incident_power_is_known():
    assert square(2).peak().realized_gain_dbi is None
    sector = ap.Array([[0, 0, 0]], F, element=ap.elements.ThreeGPP())
    assert sector.peak().realized_gain_dbi == pytest.approx(8)


@pytest.mark.parametrize("back", [False, True])
def test_a_uv_map_has_u_in_rows(back):
    array = random_array(3)
    chart = array.uv_map(11, back=back)
    u, v = np.meshgrid(chart.u, chart.v, indexing="ij")
    visible = np.hypot(u, v) < 1 + 1e-9
    theta = np.degrees(np.arcsin(np.minimum(np.hypot(u, v), 1)))
    expected = array.directivity_dbi(180 - theta if back else theta, np.degrees(np.arctan2(v, u)))
    assert chart.u == pytest.approx(np.linspace(-1, 1, 11))
    assert np.array_equal(np.isnan(chart.directivity_dbi), ~visible)
    assert chart.directivity_dbi[visible] == pytest.approx(expected[visible], abs=1e-4)


def test_figures_are_immutable_and_picklable():
    array = square(4)
    cut = array.cut(phi=0)
    assert pickle.loads(pickle.dumps(array.peak())) == array.peak()
    assert np.array_equal(pickle.loads(pickle.dumps(cut)).nulls, cut.nulls)
    with pytest.raises(ValueError, match="read-only"):
        cut.angles[0] = 0


def test_new_weights_get_a_new_peak():
    array = square(4)
    assert [array.peak().theta, array.steer(20, 0).peak().theta] == [0, 20]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: a.cut(), "fixes one angle"),
        (lambda a: a.cut(phi=0, theta=90), "fixes one angle"),
        (lambda a: a.cut(phi=np.nan), "phi must be finite"),
        (lambda a: a.cut(theta=[0, 1]), "theta must be one number"),
        (lambda a: a.peak(component="co"), "component must be one of"),
        (lambda a: a.uv_map(2), "points must be"),
        (lambda a: a.uv_map(10**7), "GB of memory"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(square(2))
