"""Designs on antennas other than ideal arrays, and how long designs are stopped or refused."""

import _thread
import signal
import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import apertura as ap
from apertura import synthesis
from apertura.synthesis import _cone_solver
from beam_truth import FREQUENCY, highest_outside_db, level_db, line, square


@pytest.fixture(scope="module")
def coupled():
    positions = ap.layouts.rectangular(4, 4, 0.55, 0.5) + np.array([0, 0, 0.25])
    return ap.coupling.solve(
        ap.coupling.strip_dipole(0.47, 0.01), positions, FREQUENCY, ground=True
    )


def test_weights_designed_with_the_coupling_beat_those_designed_without(coupled):
    element = ap.elements.DipoleOverGround(0.47, 0.25)
    ideal = ap.Array(coupled.port_positions * [1, 1, 0], FREQUENCY, element=element)
    aware, unaware = (synthesis.low_sidelobe(each, 10, 0, 42) for each in (coupled, ideal))
    blind = coupled.with_weights(unaware.weights)
    assert highest_outside_db(aware, (10, 0), 42) < highest_outside_db(blind, (10, 0), 42) - 3


def test_the_highest_realised_gain_is_the_sum_of_the_ports_gains(coupled):
    gains = [10 ** (coupled.port(i).realized_gain_dbi(25, 60, "x") / 10) for i in range(16)]
    designed = synthesis.max_gain(coupled, 25, 60, component="x")
    assert designed.realized_gain_dbi(25, 60, "x") == pytest.approx(
        10 * np.log10(sum(gains)), abs=1e-4
    )
    nulled = synthesis.place_nulls(designed, [(50, 200)])
    assert level_db(nulled, 50, 200, (25, 60)) < -100


def test_imported_patterns_give_the_design_of_their_source():
    array = square(3, element=ap.elements.ShortDipole("x"))
    axes = np.arange(0, 181, 3.0), np.arange(0, 361, 3.0)
    imported = ap.PortPatterns(
        [array.port(i).sample(*axes) for i in range(9)], positions=array.positions
    )
    designs = [synthesis.low_sidelobe(each, 10, 30, 48) for each in (array, imported)]
    levels = [highest_outside_db(array.with_weights(d.weights), (10, 30), 48) for d in designs]
    assert levels[1] == pytest.approx(levels[0], abs=0.05)


def test_one_feed_of_a_metasurface_can_null_another():
    aperture = ap.metasurface.Aperture(FREQUENCY, 1.5, 3.0, 0.08, -400.0)

    def reactance(rho, phi):
        modulated = -400.0 * (1 + 0.1 * np.cos(8 * rho + phi))
        return modulated, 0 * modulated, modulated

    feeds = [(0, 0), (0.3, 0), (0, 0.3)]
    solved = ap.metasurface.solve(ap.metasurface.Sheet(aperture, reactance), feeds=feeds)
    designed = synthesis.max_directivity(solved, 5, 0, nulls=[(30, 40)])
    assert level_db(designed, 30, 40, (5, 0)) < -100
    with pytest.warns(ap.AperturaWarning, match="outside the main lobe"):  # three feeds are too few
        lowered = synthesis.low_sidelobe(solved, 5, 0, 30)
    matched = synthesis.max_gain(solved, 5, 0)
    assert highest_outside_db(lowered, (5, 0), 30) < highest_outside_db(matched, (5, 0), 30)


def test_ctrl_c_stops_clarabel_between_its_iterations(monkeypatch):
    import clarabel

    real, statuses, finished = clarabel.DefaultSolver, [], threading.Event()
    interrupted = threading.Event()

    class Interrupting:
        def __init__(self, *arguments):
            self.solver = real(*arguments)
            self.set_termination_callback = self.solver.set_termination_callback

        def solve(self):
            _thread.interrupt_main()
            interrupted.wait(60)
            statuses.append(self.solver.solve().status)
            finished.set()

    monkeypatch.setattr(clarabel, "DefaultSolver", Interrupting)
    # A shell starts its background jobs with Ctrl-C ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            synthesis.low_sidelobe(line(16), 90, 0, 12)
    finally:
        signal.signal(signal.SIGINT, previous)
    interrupted.set()
    assert finished.wait(60)
    assert statuses == [clarabel.SolverStatus.CallbackTerminated]


def test_the_operator_takes_over_if_clarabel_fails(monkeypatch):
    def fail(*_):
        raise ap.ConvergenceError("stalled")

    wanted = synthesis.low_sidelobe(line(12), 90, 0, 15).sidelobe_level_db()
    monkeypatch.setattr(_cone_solver, "_minimise_last", fail)
    level = synthesis.low_sidelobe(line(12), 90, 0, 15).sidelobe_level_db()
    assert level == pytest.approx(wanted, abs=0.02)
    with pytest.raises(ap.ConvergenceError):
        synthesis.low_sidelobe(line(12), 90, 0, 15, method="cone")


def test_a_design_leaves_the_blas_threads_as_they_were():
    during = []

    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = blas_threads()
        with ap.progress(lambda stage, _: "weights" in stage and during.append(blas_threads())):
            synthesis.low_sidelobe(line(8), 90, 0, 20)
        assert blas_threads() == before
    assert during[0] == {1}


def test_designs_that_cannot_fit_are_refused():
    with pytest.raises(ap.MemoryLimitError, match="power matrix"):
        synthesis.max_directivity(square(400), 0, 0)
    with pytest.raises(ap.MemoryLimitError, match="checking the mask"):
        synthesis.low_sidelobe(square(60, spacing=100), 0, 0, 1)


def test_an_element_known_only_by_its_level_serves_designs_of_the_total_field():
    full = ap.elements.Cosine(1, frequency=FREQUENCY).sample(range(0, 181, 5), range(0, 360, 30))
    level = ap.SampledPattern(
        full.theta, full.phi, full.e_theta, full.e_phi, FREQUENCY, has_phase=False
    )
    with pytest.warns(ap.AperturaWarning, match="no phase"):
        array = square(3, element=level)
    ours, wanted = (synthesis.max_directivity(a, 20, 0) for a in (array, square(3, element=full)))
    assert ours.directivity_dbi(20, 0) == pytest.approx(wanted.directivity_dbi(20, 0), abs=0.01)
    errors = ap.hardware.Errors(phase=10)
    changes = [ap.hardware.monte_carlo(a, errors, 0, 0, trials=5).mean_db for a in (ours, wanted)]
    assert changes[0] == pytest.approx(changes[1], abs=0.02)
    for needs_phase in (
        lambda: synthesis.max_gain(array, 0, 0, component="rhcp"),
        lambda: array.steer(10, 0, component="rhcp"),
        lambda: array.port(0).directivity_dbi(0, 0, "rhcp"),
        lambda: array.port_fields(0, 0),
        lambda: array.batch_field(array.weights, 0, 0),
        lambda: ap.io.write_port_patterns("unwritten.xml", array),
    ):
        with pytest.raises(ValueError, match="needs phase"):
            needs_phase()


def test_a_nulled_beam_of_rotated_elements_can_be_steered_again():
    element = ap.elements.Cosine(1, polarization="rhcp")
    array = square(4, element=element, rotations=90 * np.arange(16))
    beam = array.steer(10, 0, component="rhcp")
    # This direction is a null already, so the weights stay as they are.
    null = np.degrees(np.arcsin(np.sin(np.radians(10)) + 0.5)), 0
    nulled = synthesis.place_nulls(beam, [null], component="rhcp")
    assert nulled.steer(25, 40, component="rhcp").weights == pytest.approx(
        array.steer(25, 40, component="rhcp").weights, abs=1e-6
    )
