"""Long calls stop on Ctrl-C, and jobs that cannot fit are refused. Lengths are in wavelengths."""

import re
import resource
import signal
import time
from pathlib import Path

import numpy as np
import pytest

import apertura as ap

F = ap.SPEED_OF_LIGHT
ERRORS = ap.hardware.Errors(phase=5, position=0.01)


def cloud(count, size):
    return np.random.default_rng(0).uniform(-size / 2, size / 2, (count, 3))


def lattice(n):
    return ap.layouts.rectangular(n, n, 0.6, 0.6)


def grid(points):
    return np.linspace(0, 180, points)[:, None], np.linspace(0, 360, points)


def coupled(n, method):
    element = ap.coupling.strip_dipole(0.47, 0.01)
    return ap.coupling.solve(element, lattice(n), F, method).s


def aperture(radius):
    return ap.metasurface.Aperture(F, radius, 3.66, 0.12, -400)


def metasurface(radius, **options):
    def reactance(rho, phi):
        wave = 7.5 * rho - np.radians(phi)
        return -400 + 80 * np.cos(wave), 80 * np.sin(wave), -400 - 80 * np.cos(wave)

    sheet = ap.metasurface.Sheet(aperture(radius), reactance)
    return ap.metasurface.solve(sheet, [(0.7 * radius, 0)], **options)


def synthesis(radius):
    return ap.metasurface.synthesize(aperture(radius), [ap.metasurface.PencilBeam((0, 0), 30)])


LONG_JOBS = {
    "direct sum": lambda: ap.array_factor(
        cloud(10**5, 50), np.ones(10**5), F, *grid(1000), method="direct"
    ),
    "fast sum": lambda: ap.array_factor(cloud(10**5, 300), np.ones(10**5), F, *grid(2000)),
    "radiated power": lambda: ap.Array(cloud(2 * 10**5, 500), F).radiated_power,
    "peak": lambda: ap.Array(cloud(3000, 600), F).peak(),
    "cut": lambda: ap.Array(cloud(2 * 10**4, 3000), F).cut(phi=10),
    "full coupling": lambda: coupled(20, "full"),
    "reduced coupling": lambda: coupled(50, "reduced"),
    "metasurface": lambda: metasurface(30),
    "metasurface synthesis": lambda: synthesis(14),
    "low sidelobes": lambda: ap.synthesis.low_sidelobe(ap.Array(cloud(1200, 12), F), 20, 0, 8),
    "Monte Carlo": lambda: ap.hardware.monte_carlo(
        ap.Array(lattice(40), F), ap.hardware.Errors(phase=5), [0, 10], 0, trials=10**6
    ),
    "sweep": lambda: ap.sweep(lambda x: lattice(300).sum(), x=range(10**4)),
}


def longest_deafness(job, seconds):
    """Interrupt a job after so much CPU time, and return its longest time between signals.

    Python runs a handler only when the engine polls. CPU time, unlike the clock, does not
    depend on the load of the machine.
    """
    heard = [time.thread_time()]

    def listen(*_):
        heard.append(time.thread_time())
        if heard[-1] - heard[0] > seconds:
            signal.setitimer(signal.ITIMER_PROF, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGPROF, listen)
    signal.setitimer(signal.ITIMER_PROF, 0.02, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt):
            job()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    return np.diff([*heard, time.thread_time()]).max()


@pytest.mark.parametrize("name", LONG_JOBS)
def test_ctrl_c_stops_a_long_call_within_two_seconds(name):
    assert longest_deafness(LONG_JOBS[name], 0.7) < 2
    assert ap.Array(ap.layouts.linear(10, 0.5), F).peak().directivity_dbi == pytest.approx(10)


def test_ctrl_c_while_writing_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.ffd"
    path.write_text("old")
    array = ap.Array(lattice(4), F)
    assert longest_deafness(lambda: ap.io.write_pattern(path, [array], step=0.2), 0.7) < 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


# Each would fit in a few gigabytes, so it is the cap that refuses them.
LARGE_JOBS = {
    "layout": lambda: lattice(7000),
    "array factor": lambda: ap.array_factor(lattice(4), np.ones(16), F, *grid(10**4)),
    "field": lambda: ap.Array(lattice(4), F).field(*grid(8000)),
    "port fields": lambda: ap.Array(lattice(30), F).port_fields(*grid(300)),
    "power matrix": lambda: ap.Array(lattice(100), F).power_matrix(),
    "peak": lambda: ap.Array(cloud(3000, 1500), F).peak(),
    "u-v map": lambda: ap.Array(lattice(4), F).uv_map(10**4),
    "samples": lambda: ap.Array(lattice(4), F).sample(*(axis.ravel() for axis in grid(5000))),
    "full coupling": lambda: coupled(120, "full"),
    "reduced coupling": lambda: coupled(700, "reduced"),
    "Kronecker coupling": lambda: coupled(90, "kronecker"),
    "metasurface": lambda: metasurface(100),
    "dense metasurface": lambda: metasurface(12, method="dense"),
    "metasurface synthesis": lambda: synthesis(80),
    "optimal weights": lambda: ap.synthesis.max_directivity(ap.Array(lattice(90), F), 0, 0),
    "low sidelobes": lambda: ap.synthesis.low_sidelobe(ap.Array(lattice(150), F), 0, 0, 1),
    "Monte Carlo": lambda: ap.hardware.monte_carlo(ap.Array(lattice(4), F), ERRORS, *grid(600)),
    "Monte Carlo of many ports": lambda: ap.hardware.monte_carlo(
        ap.Array(lattice(700), F), ERRORS, 0, 0
    ),
    "mean pattern": lambda: ap.hardware.expected_level_db(
        ap.Array(lattice(4), F), ERRORS, *grid(2500)
    ),
    "scan": lambda: ap.hardware.scan(ap.Array(lattice(4), F), *grid(8000)),
    "export": lambda: ap.io.write_pattern("a.ffd", ap.Array(lattice(4), F), step=0.1),
}


@pytest.fixture
def _memory_cap():
    """Leave the process 600 MB more than it has."""
    status = Path("/proc/self/status")
    if not status.exists():
        pytest.skip("the size of the process is not known on this system")
    # The thread pools reserve address space when they start.
    coupled(4, "full")
    used = 1024 * int(re.search(r"VmSize:\s*(\d+)", status.read_text())[1])
    limits = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (used + 600 * 10**6, limits[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, limits)


@pytest.mark.usefixtures("_memory_cap", "in_empty_folder")
@pytest.mark.parametrize("name", LARGE_JOBS)
def test_a_job_over_the_memory_cap_is_refused_with_its_size(name):
    with pytest.raises(ap.MemoryLimitError, match=r"needs [\d.e+]+ GB"):
        LARGE_JOBS[name]()


@pytest.mark.usefixtures("_memory_cap")
def test_a_job_under_the_memory_cap_runs():
    assert ap.Array(lattice(100), F).steer(20, 0).peak().theta == 20
