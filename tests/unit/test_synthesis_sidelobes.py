import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

import apertura as ap
from apertura import synthesis
from apertura.synthesis import _exchange
from beam_truth import (
    FREQUENCY,
    chebyshev_level_db,
    highest_outside_db,
    level_db,
    line,
    square,
    steering_rows,
)


def sidelobes_db(antenna, theta, phi, radius, component="total"):
    limit = synthesis.Limit(~synthesis.main_lobe(antenna, theta, phi, radius), upper_db=0)
    return -synthesis.check_mask(antenna, [limit], theta, phi, component=component).margin_db


@pytest.mark.parametrize(
    ("n", "radius", "method"),
    [
        (2, 60, "auto"),
        (10, 15, "cone"),
        (21, 10, "cone"),
        (21, 10, "operator"),
        (24, 16, "auto"),
        (64, 3, "auto"),
        (100, 4, "auto"),
    ],
)
def test_a_half_wave_line_reaches_dolph_chebyshev(n, radius, method):
    designed = synthesis.low_sidelobe(line(n), 90, 0, radius, method=method)
    highest = level_db(designed, np.linspace(0, 90 - radius, 20001), 77, (90, 0)).max()
    assert highest == pytest.approx(chebyshev_level_db(n, radius), abs=0.1)


def test_the_solver_for_large_arrays_reaches_dolph_chebyshev(monkeypatch):
    monkeypatch.setattr(_exchange, "MOST_DENSE_UNKNOWNS", 0)
    designed = synthesis.low_sidelobe(line(150), 90, 0, 2, tol_db=0.08)
    assert sidelobes_db(designed, 90, 0, 2) == pytest.approx(chebyshev_level_db(150, 2), abs=0.1)


def test_the_weights_are_dolphs():
    radius = np.degrees(np.arcsin(2 / np.pi * np.arccos(1 / np.cosh(np.arccosh(20) / 9))))
    weights = synthesis.low_sidelobe(line(10, axis="x"), 0, 0, radius).weights
    assert weights[:5] / weights[0] == pytest.approx(
        [1, 1.35705, 1.97091, 2.48299, 2.77454], rel=3e-3
    )
    assert np.linalg.norm(weights) == pytest.approx(np.sqrt(10))


def test_a_planar_array_matches_a_linear_program():
    # By symmetry the optimum has real weights and a real pattern, which makes the problem linear.
    array, radius = square(6), 28
    theta, phi = np.linspace(radius, 90, 63)[:, None], np.linspace(0, 90, 46)[None]
    quarter = array.positions[(array.positions[:, :2] > 0).all(axis=1)]
    u, v = (np.sin(np.radians(theta)) * f(np.radians(phi)) for f in (np.cos, np.sin))
    rows = np.cos(2 * np.pi * np.outer(u, quarter[:, 0])) * np.cos(
        2 * np.pi * np.outer(v, quarter[:, 1])
    )
    ones = np.ones((len(rows), 1))
    best = linprog(
        np.eye(10)[-1],
        np.block([[rows, -ones], [-rows, -ones]]),
        np.zeros(2 * len(rows)),
        [[*np.ones(9), 0]],
        [1],
        bounds=(None, None),
    )
    designed = synthesis.low_sidelobe(array, 0, 0, radius)
    assert highest_outside_db(designed, (0, 0), radius) == pytest.approx(
        20 * np.log10(best.fun), abs=0.1
    )
    assert designed.directivity_dbi(180, 0) == pytest.approx(designed.directivity_dbi(0, 0))


def test_the_two_methods_agree_on_a_scanned_beam():
    array = square(4, element=ap.elements.Cosine(1, polarization="rhcp"))
    cones, operator = (
        synthesis.low_sidelobe(array, 25, 40, 38, component="rhcp", method=method, tol_db=0.03)
        for method in ("cone", "operator")
    )
    levels = [highest_outside_db(each, (25, 40), 38, "rhcp") for each in (cones, operator)]
    assert levels[0] == pytest.approx(levels[1], abs=0.06)
    assert sidelobes_db(cones, 25, 40, 38, "rhcp") == pytest.approx(levels[0], abs=0.1)


@pytest.mark.parametrize("phi", [0, 359, 180, -720.5])
def test_turning_a_problem_across_the_seam_keeps_its_optimum(phi):
    def optimum(turn):
        positions = np.random.default_rng(3).uniform(-0.9, 0.9, (14, 3)) * [1, 1, 0]
        array = ap.Array(Rotation.from_euler("z", turn, degrees=True).apply(positions), FREQUENCY)
        region = synthesis.sector((10, 80), (turn - 100, turn + 60))
        designed = synthesis.low_sidelobe(array, 35, turn, 30, region=region)
        limit = synthesis.Limit(region & ~synthesis.cone(35, turn, 30), upper_db=0)
        return synthesis.check_mask(designed, [limit], 35, turn).margin_db

    assert optimum(phi) == pytest.approx(optimum(100), abs=0.02)


def test_a_scanned_line_has_a_conical_main_lobe():
    designed = synthesis.low_sidelobe(line(16, axis="x"), 30, 0, 12)
    # The main lobe's edges in u are not symmetric, so Dolph's pattern is centred between them.
    low, high = np.sin(np.radians([18, 42]))
    scale = 1 / np.cos(np.pi / 4 * (high - low))
    at_beam = scale * np.cos(np.pi / 2 * (0.5 - (low + high) / 2))
    assert (
        sidelobes_db(designed, 30, 0, 12)
        <= -20 * np.log10(np.cosh(15 * np.arccosh(at_beam))) + 0.02
    )
    assert designed.sidelobe_level_db() < -25


def test_pin_peak_puts_the_peak_on_the_beam():
    array = line(12, axis="x", element=ap.elements.Cosine(1))
    free, pinned = (synthesis.low_sidelobe(array, 35, 0, 20, pin_peak=pin) for pin in (False, True))
    assert abs(free.peak().theta - 35) > 0.3
    assert pinned.peak().theta == pytest.approx(35, abs=1e-3)


@pytest.mark.parametrize("method", ["cone", "operator"])
def test_the_gain_loss_limit_holds_back_superdirectivity(method):
    array = line(12, spacing=0.2)
    levels = []
    for loss in (3, 20):
        designed = synthesis.low_sidelobe(array, 90, 0, 18, max_gain_loss_db=loss, method=method)
        assert 10 * np.log10(12) - designed.array_gain_db() == pytest.approx(loss, abs=0.05)
        levels.append(sidelobes_db(designed, 90, 0, 18))
    assert levels[1] < levels[0] - 2


def test_a_very_wide_main_lobe_stops_at_the_floor():
    assert sidelobes_db(synthesis.low_sidelobe(line(30), 90, 0, 50), 90, 0, 50) <= -120


def test_nulls_and_dead_ports_are_kept():
    labels = np.arange(24)
    labels[[3, 17]] = -1
    designed = synthesis.low_sidelobe(line(24), 90, 0, 9, nulls=[(50, 0)], subarrays=labels)
    assert level_db(designed, 50, 0, (90, 0)) < -100
    assert not designed.weights[[3, 17]].any()
    failed = ap.hardware.fail_elements(synthesis.low_sidelobe(line(24), 90, 0, 9), [3, 17])
    assert sidelobes_db(designed, 90, 0, 9) < sidelobes_db(failed, 90, 0, 9) - 1


def test_ports_of_a_subarray_keep_their_ratios():
    array = line(24).steer(85, 0)
    designed = synthesis.low_sidelobe(array, 85, 0, 8, subarrays=np.arange(24) // 2)
    factors = designed.weights / array.weights
    assert factors[::2] == pytest.approx(factors[1::2])
    assert designed.sidelobe_level_db() < -20


def test_phases_alone_lower_the_sidelobes():
    designed = synthesis.low_sidelobe(line(48), 90, 0, 3, phase_only=True, nulls=[(60, 0)])
    assert np.abs(designed.weights) == pytest.approx(1)
    assert sidelobes_db(designed, 90, 0, 3) < -16
    assert level_db(designed, 60, 0, (90, 0)) < -100


def test_a_designed_beam_can_be_steered_again():
    designed = synthesis.low_sidelobe(line(12), 70, 0, 15, pin_peak=True)
    assert designed.steer(90, 0).peak().theta == pytest.approx(90, abs=0.01)


def test_a_difference_beam_matches_a_linear_program():
    array, radius = line(20, axis="x"), 14
    designed = synthesis.difference_beam(array, 0, 0, radius)
    x, u = array.positions[10:, 0], np.linspace(np.sin(np.radians(radius)), 1, 2001)
    rows, ones = np.sin(2 * np.pi * np.outer(u, x)), np.ones((len(u), 1))
    best = linprog(
        np.eye(11)[-1],
        np.block([[rows, -ones], [-rows, -ones]]),
        np.zeros(2 * len(u)),
        [[*x, 0]],
        [1],
        bounds=(None, None),
    )
    field = np.abs(steering_rows(array, np.degrees(np.arcsin(u)), 0) @ designed.weights)
    slope = abs(array.positions[:, 0] @ designed.weights)
    assert 20 * np.log10(field.max() / slope / best.fun) == pytest.approx(0, abs=0.05)
    assert abs(designed.weights.sum()) < 1e-8


@pytest.mark.parametrize(("plane", "lobe_phi"), [("theta", 0), ("phi", 90)])
def test_a_difference_beam_splits_in_the_plane_asked_for(plane, lobe_phi):
    array = square(6, element=ap.elements.Cosine(1))
    designed = synthesis.difference_beam(array, 0, 0, 42, plane=plane)
    assert (designed.peak().phi - lobe_phi + 90) % 180 == pytest.approx(90, abs=2)


def test_thinning_finds_the_best_of_all_choices():
    array, theta = line(14), np.linspace(0, 80, 401)
    choices = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    choices = choices[choices.sum(axis=1) == 10]
    best = np.abs(steering_rows(array, theta, 0) @ choices.T).max(axis=0).min() / 10
    thinned = synthesis.thin(array, 90, 0, 10, keep=10, swaps=200)
    assert np.count_nonzero(thinned.weights) == 10
    assert level_db(thinned, theta, 0, (90, 0)).max() <= 20 * np.log10(best) + 0.1


def test_thinning_is_seeded_and_beats_the_full_array():
    first, again = (synthesis.thin(line(100), 90, 0, 1.5, keep=78, swaps=150) for _ in range(2))
    assert np.array_equal(first.weights, again.weights)
    assert first.sidelobe_level_db() < -19


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"main_lobe_radius": 0}, "main_lobe_radius must be positive"),
        ({"main_lobe_radius": 120}, "smaller main lobe"),
        ({"theta": np.nan}, "theta must be finite"),
        ({"component": "phi"}, "no port radiates"),
        ({"component": "up"}, "component must be one of"),
        ({"nulls": [(90, 40)]}, "contradict"),
        ({"nulls": [(89.9, 0)]}, "max_gain_loss_db"),
        ({"nulls": [1, 2, 3]}, "nulls must be a list of"),
        ({"subarrays": [0, 1]}, "subarrays must give"),
        ({"method": "cone", "phase_only": True}, "convex"),
        ({"tol_db": 0}, "tol_db"),
        ({"region": (0, 90)}, "region must be a Region"),
        ({"multiport": ap.elements.Isotropic()}, "antenna with ports"),
    ],
)
def test_bad_input_is_named(options, message):
    arguments = {"multiport": line(8), "theta": 90, "phi": 0, "main_lobe_radius": 20} | options
    with pytest.raises(ValueError, match=message):
        synthesis.low_sidelobe(**arguments)


def test_a_line_cannot_split_its_beam_around_itself():
    with pytest.raises(ValueError, match="no extent along phi_hat"):
        synthesis.difference_beam(line(8), 90, 0, 30, plane="phi")
