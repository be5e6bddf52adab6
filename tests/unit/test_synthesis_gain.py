import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh

import apertura as ap
from apertura import synthesis
from beam_truth import FREQUENCY, level_db, line, sinc_matrix, square, steering_rows


@given(st.integers(0, 1000), st.floats(0, 180), st.floats(-360, 360))
def test_maximum_directivity_is_the_generalised_eigenvalue(seed, theta, phi):
    array = ap.Array(np.random.default_rng(seed).uniform(-0.6, 0.6, (9, 3)), FREQUENCY)
    row = steering_rows(array, theta, phi)
    largest = eigh(np.outer(row.conj(), row), sinc_matrix(array), eigvals_only=True)[-1]
    designed = synthesis.max_directivity(array, theta, phi)
    assert designed.directivity_dbi(theta, phi) == pytest.approx(10 * np.log10(largest), abs=1e-4)


@pytest.mark.parametrize("component", ["total", "rhcp", "y"])
def test_maximum_directivity_chooses_among_polarisations(component):
    generator = np.random.default_rng(1)
    array = ap.Array(
        generator.uniform(-0.5, 0.5, (8, 3)),
        FREQUENCY,
        element=ap.elements.ShortDipole("x"),
        rotations=generator.uniform(0, 360, 8),
    )
    rows = np.array(array.port_fields(40, 70))
    if component != "total":
        rows = np.array([[array.port(i).field_component(40, 70, component) for i in range(8)]])
    intensity = rows.conj().T @ rows / (2 * ap.FREE_SPACE_IMPEDANCE)
    largest = 4 * np.pi * eigh(intensity, array.power_matrix(), eigvals_only=True)[-1]
    designed = synthesis.max_directivity(array, 40, 70, component=component)
    assert designed.directivity_dbi(40, 70, component) == pytest.approx(
        10 * np.log10(largest), abs=1e-4
    )


def test_a_close_end_fire_line_approaches_uzkovs_limit():
    designed = synthesis.max_directivity(line(4, spacing=0.03), 0, 0)
    assert 10 ** (designed.directivity_dbi(0, 0) / 10) == pytest.approx(16, rel=0.01)


def test_regularisation_loads_the_diagonal():
    array = line(8, spacing=0.2)
    wanted = np.linalg.solve(
        sinc_matrix(array) + 0.01 * np.eye(8), steering_rows(array, 0, 0).conj()
    )
    weights = synthesis.max_directivity(array, 0, 0, regularization=0.01).weights
    assert weights / weights[0] == pytest.approx(wanted / wanted[0], rel=1e-4)


def test_the_superdirectivity_limit_is_met_exactly():
    array = line(16, spacing=0.1)
    limited = [synthesis.max_directivity(array, 0, 0, max_gain_loss_db=loss) for loss in (3, 15)]
    losses = [10 * np.log10(16) - each.array_gain_db() for each in limited]
    assert losses == pytest.approx([3, 15], abs=1e-3)
    levels = [each.directivity_dbi(0, 0) for each in (array.steer(0, 0), *limited)]
    assert np.all(np.diff(levels) > 1)
    with pytest.warns(ap.AperturaWarning, match="super-directive"):
        synthesis.max_directivity(array, 0, 0)


def test_maximum_gain_is_the_conjugate_match():
    array = square(4, element=ap.elements.Cosine(1), rotations=np.arange(16) * 20.0)
    fields = np.array([array.port(i).field_component(30, 50, "x") for i in range(16)])
    weights = synthesis.max_gain(array, 30, 50, component="x").weights
    assert abs(fields @ weights) == pytest.approx(4 * np.linalg.norm(fields))
    phased = synthesis.max_gain(array, 30, 50, component="x", phase_only=True).weights
    assert abs(fields @ phased) == pytest.approx(np.abs(fields).sum())


@pytest.mark.parametrize("phase_only", [False, True])
@pytest.mark.parametrize("rotations", [None, np.arange(36) * 7.0])
def test_point_nulls_are_under_minus_100_db(phase_only, rotations):
    array = square(6, element=ap.elements.ShortDipole("x"), rotations=rotations).steer(
        20, 0, component="x"
    )
    nulls = np.array([(45, 10), (50, 200), (30, 100)])
    designed = synthesis.place_nulls(array, nulls, phase_only=phase_only)
    assert level_db(designed, *nulls.T, (20, 0)).max() < -100
    assert designed.directivity_dbi(20, 0) > array.directivity_dbi(20, 0) - 1.5
    assert not phase_only or np.abs(designed.weights) == pytest.approx(1)


def test_a_point_null_is_the_least_change():
    array = line(12, weights=ap.tapers.chebyshev(12, 25))
    rows = steering_rows(array, [90, 61], 0)
    wanted = array.weights + np.linalg.pinv(rows) @ [0, -rows[1] @ array.weights]
    weights = synthesis.place_nulls(array, [(61, 0)]).weights
    assert weights / weights.sum() == pytest.approx(wanted / wanted.sum())


@pytest.mark.parametrize(
    ("depth", "options"),
    [
        (-60, {"method": "cone"}),
        (-110, {"method": "cone"}),
        (-60, {"method": "operator"}),
        (-110, {"method": "operator"}),
        (-45, {"phase_only": True}),
    ],
)
def test_a_sector_null_holds_between_the_samples(depth, options):
    sector = synthesis.sector(theta=(50, 60))
    designed = synthesis.place_nulls(line(32), [sector, (130, 0)], depth_db=depth, **options)
    highest = level_db(designed, np.linspace(50, 60, 2001), 0, (90, 0)).max()
    assert depth - 0.3 < highest <= depth + 0.005
    assert level_db(designed, 130, 0, (90, 0)) < -100
    assert designed.directivity_dbi(90, 0) > 10 * np.log10(32) - 1.5


def test_a_sector_null_may_cross_the_seam():
    def cost(phi):
        array = square(8).steer(20, phi + 180)
        designed = synthesis.place_nulls(array, synthesis.sector((35, 45), (phi - 10, phi + 10)))
        theta, azimuth = np.linspace(35, 45, 41)[:, None], phi + np.linspace(-10, 10, 81)
        assert level_db(designed, theta, azimuth, (20, phi + 180)).max() <= -59.99
        return designed.directivity_dbi(20, phi + 180)

    assert cost(0) == pytest.approx(cost(90), abs=0.02)


def test_mvdr_has_the_textbook_weights():
    array = line(10)
    beam, jammer = steering_rows(array, [80, 55], 0)
    covariance = np.eye(10) + 1000 * np.outer(jammer, jammer.conj())
    wanted = np.linalg.solve(covariance, beam).conj()
    for options in ({"interferers": [(55, 0, 30)]}, {"covariance": covariance}):
        weights = synthesis.mvdr(array, 80, 0, **options).weights
        assert weights / weights[0] == pytest.approx(wanted / wanted[0])
    loaded = synthesis.mvdr(array, 80, 0, covariance=covariance, loading=1e9).weights
    assert loaded == pytest.approx(beam.conj(), abs=1e-6)


def test_lcmv_gives_each_response():
    directions = np.array([(90, 0), (60, 0), (120, 0)])
    designed = synthesis.lcmv(line(12), directions, [1, 0.5j, 0], interferers=[(40, 0, 50)])
    fields = designed.field(*directions.T)[0]
    assert fields / fields[0] == pytest.approx([1, 0.5j, 0], abs=1e-8)
    assert level_db(designed, 40, 0, (90, 0)) < -100


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: synthesis.max_directivity(a, 90, 0, regularization=-1), "regularization"),
        (lambda a: synthesis.place_nulls(a, []), "nulls is empty"),
        (lambda a: synthesis.place_nulls(a, [(t, 0) for t in (10, 30, 50, 70, 120)]), "contradict"),
        (lambda a: synthesis.lcmv(a, [(90, 0)], [1, 2]), "one value for each"),
        (lambda a: synthesis.mvdr(a, 90, 0, covariance=np.eye(3)), "shape"),
        (lambda a: synthesis.mvdr(a, 90, 0, covariance=-np.eye(4)), "positive definite"),
        (lambda a: synthesis.mvdr(a, 90, 0, covariance=np.tri(4)), "Hermitian"),
        (lambda a: synthesis.mvdr(a, 90, 0, interferers=[(40, 0)]), "level_db"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(line(4))
