import numpy as np
import pytest

import apertura as ap
from apertura import hardware
from apertura.hardware import Errors
from beam_truth import FREQUENCY, level_db, line, square, steering_rows, vectors

THETA = np.linspace(1, 179, 90)


@pytest.mark.parametrize("bits", [2, 3, 5])
def test_phase_quantisation_costs_the_textbook_loss(bits):
    array = line(2000).steer(63.7, 0)
    quantized = hardware.quantize(array, phase_bits=bits)
    steps = np.angle(quantized.weights) / (2 * np.pi) * 2**bits
    assert steps == pytest.approx(np.round(steps), abs=1e-9)
    loss = quantized.array_gain_db() - array.array_gain_db()
    assert loss == pytest.approx(20 * np.log10(np.sinc(2.0**-bits)), abs=0.005)


def test_amplitude_quantisation():
    array = line(4, weights=[2, -1.1, 0.05, 0])
    assert hardware.quantize(array, amplitude_bits=2).weights == pytest.approx([2, -4 / 3, 0, 0])
    attenuated = hardware.quantize(array, amplitude_bits=3, amplitude_step_db=2).weights
    assert attenuated == pytest.approx([2, -2 * 10**-0.3, 2 * 10**-0.7, 0])


def test_failed_elements():
    array = line(40).steer(60, 0)
    assert np.flatnonzero(hardware.fail_elements(array, [0, 7]).weights == 0).tolist() == [0, 7]
    first, again, other = (hardware.fail_elements(array, fraction=0.25, seed=s) for s in (1, 1, 2))
    assert first.array_gain_db() == pytest.approx(10 * np.log10(30))
    assert np.array_equal(first.weights, again.weights)
    assert not np.array_equal(first.weights, other.weights)


def mean_power(array, errors, theta):
    """The error formula for isotropic elements, relative to a beam of the sum of |w|."""
    spread = (np.log(10) / 20 * errors.amplitude_db) ** 2
    moves = ((2 * np.pi * vectors(theta, 0) * errors.position) ** 2).sum(axis=-1)
    alive = 1 - errors.failure_rate
    coherent = alive**2 * np.exp(spread - np.radians(errors.phase) ** 2 - moves)
    pattern = np.abs(steering_rows(array, theta, 0) @ array.weights) ** 2
    floor = (alive * np.exp(2 * spread) - coherent) * np.sum(np.abs(array.weights) ** 2)
    return (coherent * pattern + floor) / np.abs(array.weights).sum() ** 2


@pytest.mark.parametrize(
    "errors",
    [
        Errors(phase=15),
        Errors(amplitude_db=1.5),
        Errors(failure_rate=0.1),
        Errors(position=0.03),
        Errors(amplitude_db=1, phase=8, position=(0.05, 0, 0.01), failure_rate=0.03),
    ],
)
def test_monte_carlo_means_equal_the_error_formula(errors):
    array = line(24, weights=ap.tapers.chebyshev(24, 40)).steer(71, 0)
    wanted = 10 * np.log10(mean_power(array, errors, THETA))
    assert hardware.expected_level_db(array, errors, THETA, 0) == pytest.approx(wanted, abs=1e-5)
    # The power in a null is about exponential, so 3000 trials leave 0.08 dB rms.
    result = hardware.monte_carlo(array, errors, THETA, 0, trials=3000)
    assert result.mean_db == pytest.approx(wanted, abs=0.4)
    assert np.mean(result.mean_db - wanted) == pytest.approx(0, abs=0.08)


def test_envelopes_in_a_null_follow_the_exponential_law():
    array, null = line(64), np.degrees(np.arccos(0.25))
    result = hardware.monte_carlo(
        array, Errors(phase=3), null, 0, trials=8000, percentiles=[50, 90]
    )
    wanted = result.mean_db + 10 * np.log10(-np.log([0.5, 0.1]))
    assert result.envelopes_db == pytest.approx(wanted, abs=0.25)


def test_per_trial_figures():
    array = line(32, weights=ap.tapers.chebyshev(32, 30))
    theta = np.linspace(0, 180, 1441)
    mask = [ap.synthesis.Limit(ap.synthesis.sector((0, 80)), upper_db=-28)]
    exact = hardware.monte_carlo(array, Errors(), theta, 0, trials=3, main_lobe_radius=6, mask=mask)
    assert exact.mask_margin_db == pytest.approx([2] * 3, abs=0.01)
    assert exact.sidelobe_level_db == pytest.approx([-30] * 3, abs=0.01)
    assert exact.beam_change_db == pytest.approx([0] * 3, abs=1e-4)
    noisy = hardware.monte_carlo(
        array, Errors(phase=20), 90, 0, trials=333, percentiles=[0, 37, 100]
    )
    wanted = 10 * np.log10(np.percentile(10 ** (noisy.beam_change_db / 10), [0, 37, 100]))
    assert noisy.envelopes_db == pytest.approx(wanted, abs=1e-4)


def test_imported_patterns_move_like_the_array_that_they_came_from():
    array = square(2, element=ap.elements.ShortDipole("x")).steer(20, 0)
    axes = np.linspace(0, 180, 61), np.linspace(0, 360, 121)
    patterns = [array.port(i).sample(*axes) for i in range(4)]
    imported = ap.PortPatterns(patterns, positions=array.positions).steer(20, 0)
    errors = Errors(position=0.04, phase=5)
    ours, theirs = (
        hardware.monte_carlo(each, errors, THETA, 30, trials=20, component="x")
        for each in (array, imported)
    )
    assert theirs.mean_db == pytest.approx(ours.mean_db, abs=0.02)


def test_a_trial_does_not_depend_on_the_count():
    array, errors = square(4).steer(20, 0), Errors(phase=5, amplitude_db=0.5, position=0.01)
    few, many = (hardware.monte_carlo(array, errors, THETA, 0, trials=n, seed=4) for n in (70, 120))
    assert np.array_equal(few.beam_change_db, many.beam_change_db[:70])


def test_phase_shifters_squint_by_the_textbook_angle():
    ratios = np.array([0.9, 1, 1.1])
    array = square(16).steer(40, 30)
    shifted = hardware.squint(array, ratios * FREQUENCY)
    wanted = np.degrees(np.arcsin(np.sin(np.radians(40)) / ratios))
    assert shifted.theta == pytest.approx(wanted, abs=1e-4)
    assert shifted.squint == pytest.approx(np.abs(wanted - 40), abs=1e-4)
    assert shifted.squint_loss_db[0] > 3
    delayed = hardware.squint(array, ratios * FREQUENCY, true_time_delay=True)
    assert delayed.squint == pytest.approx([0] * 3, abs=1e-4)


def test_delays_per_subarray_leave_the_loss_of_one_subarray():
    array = line(64, axis="x").steer(40, 0)
    labels = hardware.subarray_labels(array, 8)
    result = hardware.squint(array, [1.1 * FREQUENCY], true_time_delay=True, subarrays=labels)
    half_step = np.pi * 0.05 * np.sin(np.radians(40))
    loss = 20 * np.log10(np.sin(8 * half_step) / (8 * np.sin(half_step)))
    positions = array.positions[:, 0]
    offsets = positions - positions.reshape(8, 8).mean(axis=1).repeat(8)
    phases = 2 * np.pi * np.sin(np.radians(40)) * (0.1 * offsets - 1.1 * positions)
    by_hand = ap.Array(array.positions, 1.1 * FREQUENCY, np.exp(1j * phases))
    assert by_hand.array_gain_db(40, 0) == pytest.approx(10 * np.log10(64) + loss)
    assert result.directivity_dbi[0] == pytest.approx(by_hand.directivity_dbi(40, 0))
    assert result.squint[0] < 0.1


def test_steering_subarrays_raises_a_quantisation_lobe():
    array = line(64, axis="x")
    steered = hardware.steer_subarrays(array, hardware.subarray_labels(array, 4), 6, 0)
    u = np.sin(np.radians(6)) - np.array([0, 0.5])
    subarray = np.abs(np.sin(2 * np.pi * u) / np.sin(np.pi / 2 * u))
    lobe = level_db(steered, np.degrees(np.arcsin(u[1])), 0, (6, 0))
    assert lobe == pytest.approx(20 * np.log10(subarray[1] / subarray[0]))


def test_subarray_labels_tile_a_lattice():
    labels = hardware.subarray_labels(square(4), (2, 4)).reshape(4, 4)
    assert labels.tolist() == [[0] * 4] * 2 + [[1] * 4] * 2


def test_a_large_aperture_scans_with_a_cosine_loss():
    theta = np.array([0.0, 30, 45])
    result = hardware.scan(square(32, element=ap.elements.Cosine(0.5)), theta, 20)
    assert result.scan_loss_db == pytest.approx(-10 * np.log10(np.cos(np.radians(theta))), abs=0.03)
    searched = hardware.scan(line(10), [90, 70], 0, search=True)
    assert searched.directivity_dbi == pytest.approx([10, 10])
    assert searched.sidelobe_level_db == pytest.approx([-12.966168] * 2, abs=1e-4)
    assert searched.pointing_error == pytest.approx([0, 0], abs=1e-4)


def test_eirp_of_a_half_wave_line_is_the_square_of_its_amplitude_sum():
    taper = ap.tapers.chebyshev(16, 30)
    assert hardware.eirp_dbw(line(16), 90, 0, power=2) == pytest.approx(10 * np.log10(32))
    eirp = hardware.eirp_dbw(line(16, weights=3 * taper), 90, 0, port_power=0.5)
    assert eirp == pytest.approx(10 * np.log10(0.5 * taper.sum() ** 2))


def test_the_near_field_becomes_the_far_field():
    array = square(
        3, element=ap.elements.Cosine(1, polarization="rhcp"), rotations=np.arange(9) * 30.0
    )
    field = hardware.near_field(array, 1e6 * vectors(35, 70)) * 1e6
    axes = np.array([vectors(125, 70), vectors(90, 160), vectors(35, 70)])
    wanted = [*array.field(35, 70), 0]
    assert axes @ field == pytest.approx(wanted, abs=1e-4 * abs(wanted[0]))


def test_focusing_cancels_the_path_lengths():
    array, point = square(12), np.array([1.0, 0, 5])
    focused = hardware.focus(array, point)
    distances = np.linalg.norm(point - array.positions, axis=1)
    phases = focused.weights * np.exp(-2j * np.pi * distances)
    assert phases == pytest.approx(np.full(144, phases[0]))
    one_port = abs(array.port(0).field(0, 0)[0])
    field = np.linalg.norm(hardware.near_field(focused, point))
    assert field == pytest.approx(one_port * np.sum(1 / distances))
    with pytest.warns(ap.AperturaWarning, match="wavelengths from a port"):
        hardware.near_field(array, [0, 0, 0.2])


def test_too_many_trials_are_refused_before_they_start():
    with pytest.raises(ap.MemoryLimitError, match="trials"):
        hardware.monte_carlo(line(4), Errors(phase=1), THETA[:, None], THETA, trials=10**9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: hardware.quantize(a), "give phase_bits"),
        (lambda a: hardware.quantize(a, phase_bits=0), "phase_bits"),
        (lambda a: hardware.fail_elements(a, [4]), "from 0 to 3"),
        (lambda a: hardware.fail_elements(a, range(4)), "all zero"),
        (lambda a: hardware.fail_elements(a, fraction=5), "below 1"),
        (lambda a: Errors(phase=-1), "phase must be at least 0"),
        (lambda a: Errors(position=(1, 2)), "one or three"),
        (lambda a: hardware.monte_carlo(a, 5, 0, 0), "hardware.Errors"),
        (lambda a: hardware.monte_carlo(a, Errors(), 0, 0, percentiles=[101]), "percentiles"),
        (lambda a: hardware.squint(a, [1e9]), "not steered"),
        (lambda a: hardware.scan(a, [], []), "empty"),
        (lambda a: hardware.eirp_dbw(a, 0, 0), "either power or port_power"),
        (lambda a: hardware.focus(a, a.positions[1]), "lies on port 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(line(4))


def test_phases_chosen_at_another_frequency_are_replaced_whole():
    retuned = square(6).steer(20, 0).at_frequency(0.8 * FREQUENCY)
    one_each = hardware.steer_subarrays(retuned, np.arange(36), 30, 0)
    paths = retuned.positions @ vectors(30, 0)
    assert one_each.weights == pytest.approx(np.exp(-2j * np.pi * 0.8 * paths))
    delayed = hardware.squint(retuned, [0.8 * FREQUENCY, FREQUENCY], true_time_delay=True)
    assert delayed.theta == pytest.approx([20, 20], abs=1e-4)


def test_a_checkpoint_resumes_trials_and_notices_other_inputs(tmp_path):
    def run(array, phase, trials=100, **options):
        errors = Errors(phase=phase)
        return hardware.monte_carlo(array, errors, THETA, 0, trials=trials, **options).mean_db

    array, fractions = line(8).steer(60, 0), []
    run(array, 5, 50, checkpoint=tmp_path)
    with ap.progress(lambda stage, done: stage == "sweeping" and fractions.append(done)):
        resumed = run(array, 5, checkpoint=tmp_path)
    assert fractions == [0.5, 1]
    assert np.array_equal(resumed, run(array, 5))
    for changed in ((array, 6), (array.steer(61, 0), 5)):
        with pytest.warns(ap.AperturaWarning, match="starts afresh"):
            assert np.array_equal(run(*changed, checkpoint=tmp_path), run(*changed))


@pytest.mark.parametrize("rotations", [None, 30, [0, 20, 40, 60]])
def test_moved_elements_give_the_same_trials_as_moved_port_patterns(rotations):
    array = square(2, element=ap.elements.Cosine(1), rotations=rotations).steer(20, 0)
    ports = ap.PortPatterns([array.port(i) for i in range(4)], positions=array.positions)
    errors = Errors(phase=10, position=0.03, failure_rate=0.1)
    ours, wanted = (
        hardware.monte_carlo(each, errors, [10, 35, 60], 25, trials=20, component="x")
        for each in (array, ports.steer(20, 0))
    )
    assert ours.envelopes_db == pytest.approx(wanted.envelopes_db, abs=1e-3)
    assert ours.beam_change_db == pytest.approx(wanted.beam_change_db, abs=1e-3)
