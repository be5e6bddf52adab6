import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import apertura as ap
from apertura import synthesis
from apertura.synthesis import InfeasibleMaskError, Limit, Mask
from beam_truth import chebyshev_level_db, highest_outside_db, level_db, line, square, vectors


def flat_mask(antenna, theta, radius, level):
    return Mask([Limit(~synthesis.main_lobe(antenna, theta, 0, radius), upper_db=level)])


@given(st.floats(0, 80), st.floats(1, 90), st.floats(-400, 400), st.floats(1, 359))
def test_a_sector_holds_what_its_angles_say(low, height, start, width):
    theta, phi = np.random.default_rng(0).uniform(0, [180, 360], (500, 2)).T
    inside = (low <= theta) & (theta <= low + height) & ((phi - start) % 360 <= width)
    region = synthesis.sector((low, low + height), (start, start + width))
    assert np.array_equal(region.contains(theta, phi), inside)
    assert np.array_equal((~region).contains(theta, phi), ~inside)


def test_regions_of_other_kinds():
    cut = synthesis.sector((-20, 30), 45)
    assert cut.contains([0, 30, 20, 21, 10], [0, 45, 225, 225, 46]).tolist() == [1, 1, 1, 0, 0]
    assert synthesis.sector(phi=(350, 10)).contains(40, [355, 5, 180]).tolist() == [1, 1, 0]
    box = synthesis.uv_box((0, 0.5), (-0.1, 0.1))
    assert box.contains([29, 31, 151, 10], [0, 0, 0, 90]).tolist() == [1, 0, 0, 0]
    assert synthesis.cone(10, 0, 5).grown(2).contains([16.9, 17.1], 0).tolist() == [1, 0]
    assert synthesis.main_lobe(line(4), 60, 0, 5).contains([64, 66, 120], 170).tolist() == [1, 0, 0]
    assert synthesis.main_lobe(square(3), 30, 0, 5).contains([150, 30], [0, 180]).tolist() == [1, 0]


def test_a_mask_gives_its_tightest_bounds_and_survives_pickling():
    mask = Mask(
        [
            Limit(synthesis.Region(), upper_db=synthesis.Profile([0, 100], [0, -50])),
            Limit(synthesis.cone(0, 0, 30), upper_db=-10, lower_db=-40),
            Limit(synthesis.Region(), upper_db=-90, component="lhcp"),
        ]
    )
    lower, upper = pickle.loads(pickle.dumps(mask)).bounds_db([10, 24, 60, 150], 0)
    assert upper == pytest.approx([-10, -12, -30, -50])
    assert lower.tolist() == [-40, -40, -np.inf, -np.inf]


def test_check_mask_finds_the_true_sidelobe():
    check = synthesis.check_mask(line(10), flat_mask(line(10), 90, 11.54, -10))
    assert check.margin_db == pytest.approx(2.966168, abs=2e-3)
    array = square(7).steer(25, 40)
    outside = ~synthesis.main_lobe(array, 25, 40, 20)
    check = synthesis.check_mask(array, [Limit(outside, upper_db=0)], 25, 40)
    assert -check.margin_db == pytest.approx(highest_outside_db(array, (25, 40), 20), abs=0.01)
    assert level_db(array, check.theta, check.phi, (25, 40)) == pytest.approx(-check.margin_db)


@pytest.mark.parametrize("method", ["cone", "operator"])
def test_most_gain_under_a_mask_matches_a_quadratic_program(method):
    array, theta = line(20), np.linspace(0, 81, 400)
    rows = np.cos(2 * np.pi * np.outer(np.cos(np.radians(theta)), array.positions[10:, 2]))
    both = np.concatenate([rows, -rows])
    best = minimize(
        lambda w: w @ w,
        np.full(10, 0.1),
        method="SLSQP",
        tol=1e-12,
        constraints=[
            {"type": "eq", "fun": lambda w: w.sum() - 1},
            {"type": "ineq", "fun": lambda w: 10 ** (-28 / 20) - both @ w},
        ],
    )
    designed = synthesis.max_gain(array, 90, 0, mask=flat_mask(array, 90, 9, -28), method=method)
    assert designed.array_gain_db() == pytest.approx(10 * np.log10(2 / best.fun), abs=0.02)
    assert level_db(designed, np.linspace(0, 81, 9001), 0, (90, 0)).max() <= -28 + 1e-3


def test_a_margin_lowers_the_mask():
    mask = flat_mask(line(16), 90, 11, -22)
    designed = synthesis.max_gain(line(16), 90, 0, mask=mask, margin_db=3)
    assert synthesis.check_mask(designed, mask).margin_db == pytest.approx(3, abs=0.02)


def test_a_planar_mask_is_met_for_gain_and_for_directivity():
    array = square(8, spacing=0.4, element=ap.elements.Cosine(0.5))
    mask = flat_mask(array, 20, 27, -25)
    gain, directive = (
        design(array, 20, 0, mask=mask, max_gain_loss_db=6)
        for design in (synthesis.max_gain, synthesis.max_directivity)
    )
    for designed in (gain, directive):
        assert highest_outside_db(designed, (20, 0), 27) <= -24.99
    assert gain.array_gain_db() > directive.array_gain_db()
    assert gain.directivity_dbi(20, 0) < directive.directivity_dbi(20, 0)


@pytest.mark.parametrize("method", ["cone", "operator"])
def test_a_mask_below_dolph_chebyshev_is_infeasible(method):
    array, optimum = line(16), chebyshev_level_db(16, 10)
    with pytest.raises(InfeasibleMaskError, match="infeasible") as caught:
        synthesis.max_gain(array, 90, 0, mask=flat_mask(array, 90, 10, optimum - 1), method=method)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.proven
    assert error.shortfall_db == pytest.approx(1, abs=0.05)
    assert error.best.sidelobe_level_db() == pytest.approx(optimum, abs=0.05)
    just = synthesis.max_gain(
        array, 90, 0, mask=flat_mask(array, 90, 10, optimum + 0.1), method=method
    )
    assert just.sidelobe_level_db() <= optimum + 0.101


def test_a_limit_can_bound_the_cross_polar_field():
    array = square(4, element=ap.elements.Cosine(1), rotations=np.arange(16) * 50.0)
    mask = [Limit(synthesis.cone(0, 0, 10), upper_db=-40, component="lhcp")]
    designed = synthesis.max_gain(array, 0, 0, component="rhcp", mask=mask)
    cross = designed.directivity_dbi(np.linspace(0, 10, 21)[:, None], np.arange(360.0), "lhcp")
    assert cross.max() - designed.directivity_dbi(0, 0, "rhcp") == pytest.approx(-40, abs=0.05)


@pytest.mark.parametrize(
    ("ripple", "sidelobes", "phase_only"), [(0.5, -30, False), (3.5, -9, True)]
)
def test_a_flat_top_meets_its_mask(ripple, sidelobes, phase_only):
    array = line(30)
    mask = synthesis.flat_top_mask(
        array, synthesis.sector((70, 110)), transition=8, ripple_db=ripple, sidelobe_db=sidelobes
    )
    designed = synthesis.shaped_beam(array, mask, phase_only=phase_only)
    theta = np.linspace(0, 180, 7201)
    level = designed.directivity_dbi(theta, 33)
    top = level[np.abs(theta - 90) <= 20]
    assert level.max() - top.min() <= ripple + 0.01
    assert level[np.abs(theta - 90) >= 28].max() - top.min() <= sidelobes + ripple + 0.01
    assert not phase_only or np.abs(designed.weights) == pytest.approx(1)


def test_a_planar_flat_top_meets_its_mask():
    array = square(10, element=ap.elements.Cosine(1))
    region = synthesis.cone(10, 0, 15)
    mask = synthesis.flat_top_mask(array, region, transition=16, ripple_db=1, sidelobe_db=-20)
    designed = synthesis.shaped_beam(array, mask)
    theta, phi = np.linspace(0, 89, 179)[:, None], np.arange(360.0)
    level = designed.directivity_dbi(theta, phi)
    off = np.degrees(np.arccos(np.clip(vectors(theta, phi) @ vectors(10, 0), -1, 1)))
    assert np.ptp(level[off <= 15]) <= 1.01
    assert level[off > 31].max() - level[off <= 15].min() <= -18.99


def test_a_cosecant_squared_beam_follows_its_law():
    array = line(24)
    mask = synthesis.cosecant_squared_mask(array, (45, 83), transition=8, sidelobe_db=-28)
    designed = synthesis.shaped_beam(array, mask)
    theta = np.linspace(45, 83, 1001)
    flattened = designed.directivity_dbi(theta, 0) + 20 * np.log10(np.cos(np.radians(theta)))
    assert np.ptp(flattened) <= 1.01
    assert level_db(designed, np.linspace(91, 180, 1001), 0, (83, 0)).max() <= -27
    assert synthesis.check_mask(designed, mask).margin_db >= 0


def test_a_shape_out_of_reach_is_reported():
    mask = synthesis.flat_top_mask(line(6), synthesis.sector((70, 110)), transition=2)
    with pytest.raises(InfeasibleMaskError, match="local search") as caught:
        synthesis.shaped_beam(line(6), mask)
    assert not caught.value.proven
    margin = synthesis.check_mask(caught.value.best, mask).margin_db
    assert margin == pytest.approx(-caught.value.shortfall_db, abs=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Limit(synthesis.Region()), "needs upper_db"),
        (lambda: Limit(synthesis.Region(), upper_db=-3, lower_db=0), "must be below"),
        (lambda: Limit(synthesis.Region(), upper_db=-1e4), "within 250 dB"),
        (lambda: Mask([]), "one or more"),
        (lambda: synthesis.Profile([10, 5], [0, 0]), "rise"),
        (lambda: synthesis.sector((60, 20)), "smaller end first"),
        (lambda: synthesis.uv_box((0, 2)), "within -1 to 1"),
        (lambda: synthesis.shaped_beam(line(4), flat_mask(line(4), 90, 30, -9)), "no lower limit"),
        (lambda: synthesis.cosecant_squared_mask(line(4), (60, 95), transition=5), "horizon"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_limit_with_its_sign_left_off_is_noticed():
    with pytest.warns(ap.AperturaWarning, match="write -25"):
        synthesis.max_gain(line(8), 90, 0, mask=flat_mask(line(8), 90, 20, 25))


def test_a_pattern_without_a_frequency_is_checked_against_a_mask():
    theta, phi = np.arange(0, 181, 5), np.arange(0, 360, 30)
    field = np.outer(np.cos(np.radians(theta / 2)) ** 2, np.ones(phi.size))
    pattern = ap.SampledPattern(theta, phi, field, None, None)
    check = synthesis.check_mask(pattern, [Limit(~synthesis.cone(0, 0, 90), upper_db=0)])
    assert check.margin_db == pytest.approx(20 * np.log10(2), abs=1e-3)
