import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import apertura as ap
from apertura.coupling import solve
from coupling_cases import (
    PHI,
    THETA,
    F,
    dipole,
    grid,
    normal_guide,
    patterns,
    relative,
    small_guide,
)

ORIGIN = [[0, 0, 0]]
RANDOM = np.random.default_rng(4)
SCATTERED = grid(4, 3, 0.8, 0.8, 0.35) + RANDOM.uniform(-0.08, 0.08, (12, 3))
TURNS = Rotation.from_rotvec(RANDOM.uniform(-1, 1, (12, 3)) * [0.2, 0.2, 2])
SHEARED = grid(6, 5, 0.6, 0.5, 0.25) @ [[1, 0, 0], [0.6, 1, 0], [0, 0, 1]]

CASES = {
    "dipoles": (dipole, grid(7, 6, 0.55, 0.5), {}),
    "over ground": (dipole, grid(7, 6, 0.55, 0.5, 0.25), {"ground": True}),
    "vertical": (lambda: dipole(axis="z"), grid(6, 6, 0.5, 0.5), {}),
    "matched short": (
        lambda: ap.coupling.strip_dipole(0.1, 0.004, cells=6),
        grid(6, 6, 0.14, 0.12),
        {"z0": 2 + 1000j},
    ),
    "sheared with holes": (dipole, np.delete(SHEARED, [3, 11, 12], axis=0), {"ground": True}),
    "monopoles": (
        lambda: ap.coupling.monopole(0.25, 0.004),
        grid(5, 4, 0.3, 0.3),
        {"ground": True},
    ),
    "bow-ties": (lambda: ap.coupling.bow_tie(0.4, 0.2, cells=8), grid(4, 3, 0.45, 0.3), {}),
    "turned and crossed": (
        lambda: ap.coupling.crossed_dipoles(0.47, 0.01, cells=8),
        SCATTERED,
        {"ground": True, "rotations": TURNS, "z0": [50, 75 - 10j]},
    ),
    "small guides": (small_guide, grid(5, 3, 0.14, 0.12), {}),
    "normal guides": (normal_guide, grid(4, 2, 0.74, 0.72), {}),
    "guides on the ground": (normal_guide, grid(2, 2, 0.74, 0.72), {"ground": True}),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    make, positions, options = CASES[request.param]
    element = make()

    def run(method, tol=1e-2):
        return solve(element, positions, F, method, tol, **options)

    return run, run("full")


@pytest.mark.parametrize("tol", [1e-2, 1e-4])
def test_default_method_meets_its_tolerance_on_every_port(case, tol):
    run, full = case
    solved = run("auto", tol)
    assert solved.method == "reduced"
    assert relative(patterns(solved), patterns(full), axis=1).max() <= tol
    assert relative(patterns(solved), patterns(full)) <= solved.error_estimate <= tol
    assert np.abs(solved.s - full.s).max() <= tol
    assert np.abs(solved.s - solved.s.T).max() <= tol
    assert np.linalg.norm(solved.s, 2) <= 1 + tol


def test_full_solution_is_reciprocal_and_conserves_power(case):
    _, full = case
    assert np.abs(full.s - full.s.T).max() < 1e-7
    accepted = np.eye(full.port_count) - full.s.conj().T @ full.s
    assert np.linalg.eigvalsh(accepted).min() > -1e-7
    assert relative(2 * full.power_matrix(), accepted) < 1e-4


def test_steered_beam_radiates_what_it_accepts(case):
    beam = case[0]("auto", 1e-3).steer(25, 40)
    accepted = beam.incident_power * (1 - beam.total_active_reflection() ** 2)
    if accepted < 0.01 * beam.incident_power:  # a difference that only the full solution resolves
        beam = case[1].steer(25, 40)
        accepted = beam.incident_power * (1 - beam.total_active_reflection() ** 2)
    assert beam.radiated_power == pytest.approx(accepted, rel=5e-3)


@pytest.mark.parametrize("method", ["auto", "full", "kronecker", "isolated", "embedded"])
def test_every_way_to_a_field_agrees(method):
    element = ap.coupling.crossed_dipoles(0.47, 0.01, cells=6)
    positions = grid(4, 3, 0.6, 0.55, 0.3)[np.random.default_rng(1).permutation(12)]
    solved = solve(element, positions, F, method, ground=True)
    weights = np.random.default_rng(2).normal(size=(9, 24, 2)) @ [1, 1j]
    truth = np.einsum("bp,cp...->cb...", weights, np.array(solved.port_fields(THETA, PHI)))
    assert relative(np.array(solved.batch_field(weights, THETA, PHI)), truth) < 1e-8
    assert relative(np.array(solved.batch_field(weights[:2], THETA, PHI)), truth[:, :2]) < 1e-8
    assert relative(np.array(solved.with_weights(weights[0]).field(THETA, PHI)), truth[:, 0]) < 1e-8
    assert not np.any(solved.field([91, 180, -120], 10))


@pytest.mark.parametrize("method", ["auto", "full", "kronecker", "isolated", "embedded"])
def test_pickle_keeps_the_solution_and_the_steering(method):
    element = dipole(6).with_loads(ap.coupling.Load((0.25 / 3, 0, 0), "x", inductance=1e-8))
    beam = solve(element, grid(3, 2, 0.6, 0.5), F, method, z0=75).steer(20, 0)
    for twin in (pickle.loads(pickle.dumps(beam)), copy.deepcopy(beam)):
        assert (twin.method, twin.steering) == (beam.method, (20, 0))
        assert twin.error_estimate == pytest.approx(beam.error_estimate)
        np.testing.assert_allclose(twin.field(THETA, PHI), beam.field(THETA, PHI), atol=1e-10)


def test_large_array_solves_only_what_is_asked():
    element, positions = dipole(6), grid(26, 25, 0.55, 0.5, 0.25)
    beam = solve(element, positions, F, tol=1e-3, ground=True).steer(30, 0)
    full = solve(element, positions, F, "full", ground=True).steer(30, 0)
    assert beam._handle.port_currents is None
    assert relative(np.array(beam.field(THETA, PHI)), np.array(full.field(THETA, PHI))) < 1e-3
    assert np.abs(beam.active_reflection() - full.active_reflection()).max() < 1e-3
    assert relative(*(np.array(a.port(333).field(THETA, PHI)) for a in (beam, full))) < 1e-3
    accepted = full.incident_power * (1 - full.total_active_reflection() ** 2)
    assert full.radiated_power == pytest.approx(accepted, rel=1e-4)


def test_all_ports_of_a_large_array_are_solved_once():
    solved = solve(dipole(4), grid(25, 25, 0.55, 0.5), F).steer(10, 0)
    on_demand = solved.active_reflection()
    assert np.abs(solved.s - solved.s.T).max() < 1e-2
    assert solved._handle.port_currents is not None
    np.testing.assert_allclose(solved.active_reflection(), on_demand, atol=1e-4)


def test_lattice_and_general_paths_agree():
    positions = grid(9, 8, 0.55, 0.5, 0.25)
    nudged = positions + np.random.default_rng(0).normal(size=positions.shape) * 1e-9
    regular, general = (solve(dipole(6), p, F, "full", ground=True) for p in (positions, nudged))
    assert np.abs(regular.s - general.s).max() < 1e-6


def test_ground_is_an_image_fed_in_antiphase():
    above = solve(dipole(), [[0, 0, 0.3]], F, ground=True)
    pair = solve(dipole(), [[0, 0, 0.3], [0, 0, -0.3]], F, "full").with_weights([1, -1])
    assert above.z[0, 0] == pytest.approx(pair.active_impedance()[0], rel=1e-9)
    np.testing.assert_allclose(above.field(THETA, PHI), pair.field(THETA, PHI), atol=1e-8)


def test_monopole_is_half_a_dipole():
    half = solve(ap.coupling.monopole(0.25, 0.004, cells=10), ORIGIN, F, ground=True)
    whole = solve(dipole(20, "z"), ORIGIN, F)
    assert half.z[0, 0] == pytest.approx(whole.z[0, 0] / 2, rel=2e-3)
    assert half.directivity_dbi(90, 0) - whole.directivity_dbi(90, 0) == pytest.approx(
        3.01, abs=0.01
    )


def test_short_dipole_has_the_textbook_resistance_and_directivity():
    solved = solve(ap.coupling.strip_dipole(0.02, 2e-6, cells=20), ORIGIN, F)
    assert solved.z[0, 0].real == pytest.approx(20 * (np.pi * 0.02) ** 2, rel=0.06)
    assert solved.directivity_dbi(0, 0) == pytest.approx(10 * np.log10(1.5), abs=2e-3)


def test_a_load_acts_as_a_terminated_port():
    strip, place = dipole(), (0.1, 0, 0)
    load = ap.coupling.Load(place, "x", resistance=30, inductance=2e-8, capacitance=5e-12)
    ports = [*strip.ports, ap.coupling.Port(place, "x")]
    z = solve(ap.coupling.Element(strip.vertices, strip.triangles, ports), ORIGIN, F).z
    ohms = 30 + 2j * np.pi * F * 2e-8 + 1 / (2j * np.pi * F * 5e-12)
    expected = z[0, 0] - z[0, 1] * z[1, 0] / (z[1, 1] + ohms)
    assert solve(strip.with_loads(load), ORIGIN, F).z[0, 0] == pytest.approx(expected, rel=1e-9)


def test_z0_changes_the_waves_but_not_the_impedance():
    plain = solve(dipole(), ORIGIN, F)
    matched = solve(dipole(), ORIGIN, F, z0=plain.z[0, 0].conjugate())
    assert matched.z == pytest.approx(plain.z)
    assert abs(matched.s[0, 0]) < 1e-10
    assert matched.realized_gain_dbi(0, 0) == pytest.approx(matched.directivity_dbi(0, 0), abs=1e-4)


def test_currents_carry_the_port_current():
    solved = solve(dipole(), grid(2, 2, 0.6, 0.5), F).steer(20, 30)
    corners = solved.element.vertices[solved.edges]
    (gap,) = np.flatnonzero(np.abs(corners[:, :2, 0]).max(axis=1) < 1e-12)
    expected = (solved.weights - solved.s @ solved.weights) / np.sqrt(50)
    np.testing.assert_allclose(-np.sign(corners[gap, 2, 0]) * solved.currents[:, gap], expected)


@given(st.tuples(*[st.floats(-2, 2)] * 3), st.floats(-3, 3))
def test_turning_and_scaling_the_whole_array_changes_nothing(vector, exponent):
    turn, scale = Rotation.from_rotvec(vector), 10.0**exponent
    element = ap.coupling.strip_dipole(0.5 * scale, 0.02 * scale, cells=4)
    positions = grid(3, 2, 0.6, 0.7)
    moved = solve(element, scale * (turn.apply(positions) + 3), F / scale, tol=1e-4, rotations=turn)
    plain = solve(ap.coupling.strip_dipole(0.5, 0.02, cells=4), positions, F, "full")
    assert np.abs(moved.s - plain.s).max() < 1e-4


def test_results_do_not_depend_on_the_threads():
    results = []
    try:
        for count in (1, 3):
            ap.set_thread_count(count)
            results.append(solve(small_guide(), grid(4, 2, 0.14, 0.12), F).s)
    finally:
        ap.set_thread_count(0)
    assert np.abs(results[0] - results[1]).max() < 1e-6


def test_an_exception_from_the_progress_callback_stops_the_solve():
    def stop(stage, fraction):
        raise KeyboardInterrupt

    with ap.progress(stop), pytest.raises(KeyboardInterrupt):
        solve(dipole(), grid(5, 5, 0.6, 0.5), F)


def test_inputs_of_any_type_give_the_same_result_and_are_not_kept():
    positions = np.array([[0.0, 0, 1], [0, 1, 1], [2, 1, 1]])
    solved = solve(dipole(4), positions, F)
    spread = np.repeat(positions, 2, axis=1)[:, ::2]
    for same in (positions.tolist(), positions.astype(np.float32), positions.astype(int), spread):
        np.testing.assert_array_equal(solve(dipole(4), same, int(F)).s, solved.s)
    positions += 1
    assert solved.positions[0, 0] == 0
    assert not any(array.flags.writeable for array in (solved.s, solved.element.vertices))
