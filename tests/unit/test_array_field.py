import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import apertura as ap
from apertura import elements, layouts
from apertura.radiation._directions import Angles
from array_truth import F, K, frames, random_complex, summed_field, vector_field

SUBARRAY = ap.Array([[0.3, 0, 0], [0, 0.4, 0.1]], F, [1, 2j], elements.Cosine(1), [0, 40])
POLARIZED = [
    elements.ShortDipole([1, 2, 3]),
    elements.Dipole(1.3),
    elements.DipoleOverGround(0.5, 0.25),
    elements.DipoleOverGround(0.5, 0.4, [1, 0, 1]),
    elements.Cosine(1.3, polarization="lhcp"),
    elements.Patch(0.4, 0.5, "y"),
    elements.ThreeGPP(slant=45),
    SUBARRAY,
]


def mixed_array(element, rng, shared=40, single=5):
    """One large group of equal rotations, one small group, and elements with their own."""
    turns = Rotation.random(single + 2, rng).as_matrix()
    order = rng.permutation([0] * shared + [1] * 3 + list(range(2, single + 2)))
    count = len(order)
    positions = rng.uniform(-1, 1, (count, 3))
    return ap.Array(positions, F, random_complex(rng, count), element, turns[order])


@pytest.mark.parametrize("element", POLARIZED, ids=repr)
def test_the_field_is_the_sum_of_the_turned_elements(element):
    rng = np.random.default_rng(1)
    array = mixed_array(element, rng)
    theta, phi = np.array([0, 17, 95, 180, 230, -40])[:, None], rng.uniform(-400, 400, (1, 7))
    assert_allclose(array.field(theta, phi), summed_field(array, theta, phi), atol=2e-7)


@pytest.mark.parametrize("element", [elements.Isotropic(), POLARIZED[4], SUBARRAY], ids=repr)
@pytest.mark.parametrize(("shared", "single"), [(40, 5), (1, 5), (150, 1)])
def test_batches_ports_and_the_operator_agree_with_the_field(element, shared, single):
    rng = np.random.default_rng(2)
    array = mixed_array(element, rng, shared, single)
    theta, phi = rng.uniform(-180, 180, 300), rng.uniform(0, 360, 300)
    ports = np.array(array.port_fields(theta, phi))
    assert_allclose(array.weights @ ports, array.field(theta, phi), atol=1e-6)
    assert_allclose(array.port(3).field(theta, phi), ports[:, 3], atol=1e-8)
    batch = random_complex(rng, 4, array.port_count)
    assert_allclose(array.batch_field(batch, theta, phi), batch @ ports, atol=1e-6)
    operator = array._handle.field_operator(Angles(theta, phi).core, 1e-9)
    assert_allclose(operator.apply(batch[0]), batch[0] @ ports, atol=1e-6)
    probe = random_complex(rng, 2, 300)
    assert_allclose(operator.adjoint(*probe), np.einsum("cnd,cd", ports.conj(), probe), atol=1e-6)


@given(st.sampled_from(POLARIZED), st.integers(0, 1000))
def test_turning_array_elements_and_direction_together_changes_nothing(element, seed):
    rng = np.random.default_rng(seed)
    array = mixed_array(element, rng, shared=2)
    turn = Rotation.random(None, rng).as_matrix()
    turned = ap.Array(array.positions @ turn.T, F, array.weights, element, turn @ array.rotations)
    # The poles of the first frame, of the second, and of one element.
    poles = np.array([[0, 0, 1], turn[2], array.rotations[0][:, 2]])
    r = np.vstack([poles, -poles, frames(rng.uniform(0, 180, 5), rng.uniform(0, 360, 5))[0]])
    assert_allclose(vector_field(turned, r @ turn.T), vector_field(array, r) @ turn.T, atol=1e-7)


@pytest.mark.parametrize("element", POLARIZED[:7], ids=repr)
def test_thousands_of_turns_about_one_boresight(element):
    """Large requests mix a few array factors; one this tight goes element by element."""
    rng = np.random.default_rng(4)
    tilt = Rotation.random(None, rng)
    turns = tilt * Rotation.from_rotvec(rng.uniform(0, 7, (4000, 1)) * [0, 0, 1])
    positions = tilt.apply(layouts.sunflower(4000, 3))
    array = ap.Array(positions, F, random_complex(rng, 4000), element, turns)
    theta, phi = np.linspace(0, 180, 100)[:, None], np.linspace(0, 360, 100)[None, :]
    field = np.array(array.field(theta, phi))[:, ::11, ::11]
    expected = array.field(theta[::11], phi[:, ::11], tol=1e-12)
    assert_allclose(field, expected, rtol=0, atol=1e-9 * abs(array.weights).sum())


def test_a_steered_line_is_not_mirrored():
    array = ap.Array(layouts.linear(16, 0.5, "x"), F).steer(30, 0)
    assert_allclose(abs(array.field([30, -30], 0)[0]), [16, 0], atol=1e-7)
    assert_allclose(abs(array.array_factor(30, [0, 180])), [16, 0], atol=1e-7)


def test_weights_run_along_y_first():
    array = ap.Array(layouts.rectangular(2, 3, 0.5, 0.5), F, ap.tapers.separable([1, 1], [1, 2, 1]))
    assert_allclose(abs(array.array_factor(30, [0, 90])), [5.65685, 4], atol=1e-5)


def test_crossed_dipoles_in_quadrature_are_right_handed():
    array = ap.Array(np.zeros((2, 3)), F, [1, -1j], elements.ShortDipole("x"), [0, 90])
    assert_allclose(abs(array.field_component(0, [0, 77], "rhcp")), np.sqrt(2))
    assert_allclose(array.field_component(0, [0, 77], "lhcp"), 0, atol=1e-14)


def test_isotropic_elements_ignore_rotation_and_flip_with_theta_hat():
    positions = layouts.sunflower(9, 1)
    plain = ap.Array(positions, F)
    turned = ap.Array(positions, F, rotations=Rotation.random(9, 0))
    assert_array_equal(turned.field(40, 10), plain.field(40, 10))
    assert_allclose(plain.field(-40, 190)[0], -plain.field(40, 10)[0])


@pytest.mark.parametrize("turn", [Rotation.from_euler("z", 0.4), Rotation.random(None, 3)])
def test_a_turned_subarray_of_isotropic_elements_equals_the_flat_array(turn):
    inner, outer = layouts.rectangular(2, 3, 0.5, 0.4), layouts.linear(3, 1.5, "x")
    nested = ap.Array(outer, F, element=ap.Array(inner, F), rotations=turn)
    flat = ap.Array((outer[:, None] + turn.apply(inner)).reshape(-1, 3), F)
    theta = np.array([-100, 0, 20, 180, 200])
    assert_allclose(nested.field(theta, 35), flat.field(theta, 35), atol=1e-7)
    assert nested.radiated_power == pytest.approx(flat.radiated_power, rel=1e-7)


def test_every_way_to_give_a_rotation_agrees():
    matrix = Rotation.from_euler("z", 30, degrees=True).as_matrix()
    forms = [30, [30] * 3, matrix, [matrix] * 3, Rotation.from_matrix(matrix), matrix.round(4)]
    for form in forms:
        array = ap.Array(layouts.linear(3, 0.5), F, element=elements.ShortDipole(), rotations=form)
        assert_allclose(array.rotations, [matrix] * 3, atol=1e-4)
        assert_allclose(array.rotations[0] @ array.rotations[0].T, np.eye(3), atol=1e-14)
        assert array.directivity_dbi(90, 30) < -80


def test_array_gain_is_not_directivity():
    array = ap.Array(layouts.linear(10, 0.25), F)
    assert array.array_gain_db() == pytest.approx(10)
    assert array.directivity_dbi(90, 0) == pytest.approx(10 * np.log10(5.166010), abs=1e-6)
    taper = np.hamming(10)
    tapered = array.with_weights(taper).steer(50, 0)
    assert 10 ** (tapered.array_gain_db() / 10) == pytest.approx(taper.sum() ** 2 / (taper @ taper))


def test_incident_power_follows_the_element():
    array = ap.Array(layouts.rectangular(4, 4, 0.5, 0.5), F, [3] * 16, elements.ThreeGPP())
    assert array.realized_gain_dbi(0, 0) == pytest.approx(8 + 10 * np.log10(16))
    assert ap.Array([[0, 0, 0]], F).incident_power is None


def test_phase_shifters_squint_and_delay_lines_do_not():
    array = ap.Array(layouts.linear(16, 0.4, "x"), F, element=elements.Dipole(0.5, "y")).steer(
        30, 0
    )
    shifted = array.at_frequency(1.25 * F)
    assert abs(shifted.array_factor(np.degrees(np.arcsin(0.4)), 0)) == pytest.approx(16)
    assert shifted.element.frequency == 1.25 * F
    assert_allclose(
        shifted.port(0).directivity_dbi(0, 0),
        elements.Dipole(0.625, "y", frequency=F).directivity_dbi(0, 0),
    )
    for other in (shifted, pickle.loads(pickle.dumps(shifted))):
        assert abs(other.steer(-20, 0).array_factor(-20, 0)) == pytest.approx(16)
    delayed = shifted.at_frequency(2 * F, true_time_delay=True)
    assert_allclose(delayed.weights, np.exp(-1j * K * array.positions[:, 0]), atol=1e-12)


@pytest.mark.parametrize("element", [None, *POLARIZED], ids=repr)
def test_pickling_keeps_everything(element):
    array = mixed_array(element, np.random.default_rng(3), shared=2).steer(20, 30)
    copy = pickle.loads(pickle.dumps(array))
    assert copy.steering == (20, 30)
    assert_array_equal(copy.field(33, 44), array.field(33, 44))


def test_an_array_owns_its_inputs_and_takes_any_kind_of_them():
    positions, weights = np.arange(12.0).reshape(4, 3), np.array([1.0, 2, 3, 4])
    array = ap.Array(positions, F, weights)
    expected = array.field(20, 30)
    strided = np.repeat(positions, 2, 1)[:, ::2]
    for form in (positions.tolist(), positions.astype(int), positions.astype("f4"), strided):
        assert_array_equal(ap.Array(form, int(F), [1, 2, 3, 4]).field(20, 30), expected)
    positions[:] = weights[:] = 0
    assert_array_equal(array.field(20, 30), expected)
    with pytest.raises(ValueError, match="read-only"):
        array.positions[0] = 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": []}, "positions is empty"),
        ({"positions": [[0, 0], [1, 0]]}, r"shape \(N, 3\)"),
        ({"positions": [[0, 0, 0], [np.nan, 0, 0]]}, "positions must be finite"),
        ({"positions": [[0, 0, 0], [1e300, 0, 0]]}, "wavelengths across"),
        ({"frequency": 0}, "frequency must be positive"),
        ({"frequency": -1e9}, "frequency must be positive"),
        ({"frequency": np.inf}, "frequency must be finite"),
        ({"frequency": "1 GHz"}, "frequency must hold"),
        ({"weights": [0, 0]}, "all zero"),
        ({"weights": []}, r"shape \(2,\)"),
        ({"weights": [1, np.nan]}, "weights must be finite"),
        ({"element": elements.ShortDipole}, "element must be an Antenna"),
        ({"rotations": [0, 1, 2]}, "rotations has 3 entries"),
        ({"rotations": [0, np.nan]}, "rotations must be finite"),
        ({"rotations": np.zeros((2, 3))}, "rotations must be matrices"),
        ({"rotations": 2 * np.eye(3)}, "not a rotation"),
        ({"rotations": np.diag([1, 1, -1])}, "right-handed"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        ap.Array(**{"positions": [[0, 0, 0], [1, 0, 0]], "frequency": F, **change})


def test_wrong_units_bring_a_warning():
    with pytest.warns(ap.AperturaWarning, match="GHz"):
        ap.Array(layouts.linear(8, 0.0625), 2.4)
    with pytest.warns(ap.AperturaWarning, match="millimetres"):
        ap.Array(layouts.linear(8, 62.5), 2.4e9)


def test_jobs_that_cannot_fit_are_refused():
    array = ap.Array(layouts.rectangular(600, 600, 0.5, 0.5), F)
    axis = np.linspace(0, 90, 10**6)
    for job in (
        array.power_matrix,
        lambda: array.port_fields(axis, 0),
        lambda: array.field(axis[:, None], axis[None, :]),
        lambda: layouts.rectangular(10**6, 10**6, 1, 1),
    ):
        with pytest.raises(ap.MemoryLimitError):
            job()
