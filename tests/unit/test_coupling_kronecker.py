import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import apertura as ap
from apertura.coupling import KroneckerFactors, predict, solve
from coupling_cases import PHI, THETA, F, dipole, grid, patterns, relative, small_guide


def port_currents(solved):
    """Indexed [element, unknown, driven element]."""
    return np.stack([solved.with_weights(w).currents for w in np.eye(solved.port_count)], axis=-1)


def test_without_regularization_it_is_the_kronecker_product():
    random = np.random.default_rng(0)
    shapes = ((5,), (3, 5, 3), (4, 5, 4), (12,))
    isolated, row, column, weights = (random.normal(size=(*s, 2)) @ [1, 1j] for s in shapes)
    currents = KroneckerFactors(isolated, row, column, regularization=0).currents(weights)
    for m, alone in enumerate(isolated):
        transfer = np.kron(row[:, m] / alone, column[:, m] / alone)
        np.testing.assert_allclose(currents[:, m], alone * transfer @ weights)


def test_currents_from_elsewhere_give_the_same_prediction():
    element, positions = dipole(), grid(4, 3, 0.55, 0.5)
    alone, row, column = (
        port_currents(solve(element, grid(nx, ny, 0.55, 0.5), F, "full"))
        for nx, ny in ((1, 1), (4, 1), (1, 3))
    )
    given = predict(element, positions, F, KroneckerFactors(alone[0, :, 0], row, column))
    own = solve(element, positions, F, "kronecker")
    assert relative(patterns(given), patterns(own)) < 1e-6
    assert relative(own.kronecker_factors[0].row, row) < 1e-6
    with pytest.raises(ValueError, match="factors is for 3 x 4 elements"):
        predict(element, positions, F, KroneckerFactors(alone[0, :, 0], column, row))


@pytest.mark.parametrize("shape", [(5, 1), (1, 5), (1, 1)])
def test_a_line_is_predicted_exactly(shape):
    predicted, full = (
        solve(dipole(), grid(*shape, 0.55, 0.5), F, m) for m in ("kronecker", "full")
    )
    assert relative(patterns(predicted), patterns(full)) < 1e-7
    assert np.abs(predicted.s - full.s).max() < 1e-7


def test_approximations_know_their_error():
    element, positions = dipole(), grid(7, 6, 0.55, 0.5, 0.25)
    truth = patterns(solve(element, positions, F, "full", ground=True))
    errors = {}
    for method in ("kronecker", "embedded", "isolated"):
        solved = solve(element, positions, F, method, ground=True)
        errors[method] = relative(patterns(solved), truth)
        assert solved.error_estimate == pytest.approx(errors[method], rel=0.25)
    assert 0.05 < errors["kronecker"] < errors["isolated"] / 2


def test_positions_rounded_in_a_file_are_still_a_lattice():
    positions = grid(5, 4, 0.55 + np.pi / 100, 0.5 + np.e / 100) + 1 / 3
    exact, rounded = (solve(dipole(), p, F, "kronecker") for p in (positions, positions.round(5)))
    assert relative(patterns(rounded), patterns(exact)) < 1e-3


def test_nulls_of_the_isolated_current_do_no_harm():
    turn = Rotation.from_euler("z", 45, degrees=True)
    predicted, full = (
        solve(small_guide(4), grid(3, 2, 0.18, 0.17), F, method, rotations=turn)
        for method in ("kronecker", "full")
    )
    assert relative(patterns(predicted), patterns(full)) < 0.3


def test_baselines_are_pattern_multiplication():
    element, positions = dipole(), grid(3, 3, 0.55, 0.5)
    weights = np.exp(1j * np.arange(9))
    factor = ap.array_factor(positions, weights, F, THETA, PHI)
    singles = {
        "isolated": solve(element, [[0, 0, 0]], F),
        "embedded": solve(element, positions, F, "full").port(4),
    }
    for method, single in singles.items():
        array = solve(element, positions, F, method, 1e-6).with_weights(weights)
        assert relative(np.array(array.field(THETA, PHI)), factor * single.field(THETA, PHI)) < 1e-6
    with pytest.raises(ValueError, match="patterns only"):
        _ = array.s


@pytest.mark.parametrize(
    ("positions", "options", "message"),
    [
        (grid(3, 3, 0.6, 0.6)[1:], {}, "sites of their lattice empty"),
        (grid(3, 3, 0.6, 0.6) @ [[1, 0, 0], [0.3, 1, 0], [0, 0, 1]], {}, "skewed"),
        (np.random.default_rng(0).uniform(0, 9, (6, 3)), {}, "not on a plane lattice"),
        (grid(2, 1, 1, 1), {"rotations": Rotation.from_rotvec([[0, 0, 0], [0, 0, 1]])}, "turned"),
    ],
)
def test_only_a_full_rectangle_is_predicted(positions, options, message):
    with pytest.raises(ValueError, match=f"full rectangular lattice.*{message}"):
        solve(dipole(), positions, F, "kronecker", **options)
