import functools
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import MappingProxyType, ModuleType, SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

import apertura as ap
import sweep_jobs
from sweep_jobs import array_in_wrong_units, dies_once, logged_square, scan_trial, small_sweep

AXES = {"frequency": [2e9, 3e9], "theta": np.array([0.0, 20, 40]), "trial": range(4)}
TESTS = str(Path(sweep_jobs.__file__).parent)


@pytest.fixture(scope="module")
def expected():
    return [
        scan_trial(frequency, theta, trial)
        for frequency in AXES["frequency"]
        for theta in AXES["theta"]
        for trial in AXES["trial"]
    ]


@pytest.fixture(scope="module")
def cluster():
    import distributed

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.fixture(params=["in process", "threads", "processes", "cluster"])
def executor(request):
    return None if request.param == "in process" else request.getfixturevalue(request.param)


def calls(folder):
    return sorted(int(line) for line in (folder / "calls").read_text().split())


def test_results_do_not_depend_on_the_executor(executor, expected):
    result = ap.sweep(scan_trial, executor=executor, **AXES)
    assert result.values == pytest.approx(expected, abs=1e-9)
    assert result.points[5] == {"frequency": 2e9, "theta": 20, "trial": 1}
    assert result.array()[0, 1, 1] == result.values[5]


def test_trials_scans_and_bands_do_not_depend_on_the_executor(executor):
    array = sweep_jobs.ARRAY.steer(20, 0)
    errors = ap.hardware.Errors(phase=5, amplitude_db=0.5, position=1e-3)

    def run(**options):
        trials = ap.hardware.monte_carlo(array, errors, [0, 40], 0, trials=120, seed=4, **options)
        return (
            trials.beam_change_db,
            trials.envelopes_db,
            ap.hardware.scan(array, [0, 30], 0, **options).directivity_dbi,
            ap.hardware.squint(array, [2.8e9, 3.2e9], **options).squint,
        )

    for there, here in zip(run(executor=executor), run(), strict=True):
        np.testing.assert_allclose(there, here, rtol=0, atol=1e-9)


def test_warnings_come_back_from_workers_and_from_a_checkpoint(executor, tmp_path):
    for _ in range(2):
        with pytest.warns(ap.AperturaWarning, match=r"millimetres.*spacing=50 and 1 more"):
            ap.sweep(
                array_in_wrong_units, executor=executor, checkpoint=tmp_path, spacing=[0.05, 50, 60]
            )


def test_a_failed_sweep_names_its_point_and_resumes(executor, tmp_path):
    function = functools.partial(logged_square, str(tmp_path))
    (tmp_path / "broken").touch()
    with pytest.raises(ValueError, match="broken") as caught:
        ap.sweep(function, executor=executor, checkpoint=tmp_path / "saved", x=range(6))
    assert caught.value.__notes__ == ["at the sweep's point x=5"]
    saved = len(list(tmp_path.glob("saved/*/*.point")))
    assert saved == 5 or executor is not None
    (tmp_path / "broken").unlink()
    fractions = []
    with ap.progress(lambda _, fraction: fractions.append(fraction)):
        result = ap.sweep(function, checkpoint=tmp_path / "saved", x=range(8))
    assert result.values == [x * x for x in range(8)]
    assert fractions == [done / 8 for done in range(saved, 9)]


def test_a_killed_worker_loses_nothing(cluster, expected, tmp_path):
    function = functools.partial(dies_once, str(tmp_path))
    result = ap.sweep(function, executor=cluster.scheduler.address, checkpoint=tmp_path, **AXES)
    assert (tmp_path / "killed").exists()
    assert result.values == pytest.approx(expected, abs=1e-9)


def test_sweeps_run_from_several_threads_and_processes(cluster, threads, processes, expected):
    def run(_):
        return ap.sweep(scan_trial, executor=cluster, **AXES).values

    for values in threads.map(run, range(3)):
        assert values == pytest.approx(expected, abs=1e-9)
    nested = list(processes.map(small_sweep, [0.0, 20.0]))
    assert np.ravel(nested) == pytest.approx(expected[12:15] + expected[16:19], abs=1e-9)


def test_an_interrupt_keeps_what_was_finished_and_withdraws_the_rest(tmp_path):
    function = functools.partial(logged_square, str(tmp_path))

    def interrupt(_, fraction):
        if fraction >= 0.003:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool, ap.progress(interrupt), pytest.raises(KeyboardInterrupt):
        ap.sweep(function, executor=pool, checkpoint=tmp_path / "saved", x=range(1000))
    assert calls(tmp_path)[:3] == [0, 1, 2]
    (tmp_path / "calls").unlink()
    ap.sweep(function, checkpoint=tmp_path / "saved", x=[0, 1, 2, -1])
    assert calls(tmp_path) == [-1]


def test_an_interrupt_withdraws_only_its_own_points_from_a_cluster(cluster, tmp_path):
    def interrupt(_, fraction):
        if fraction:
            raise KeyboardInterrupt

    other = cluster.submit(abs, -3)
    function = functools.partial(logged_square, str(tmp_path))
    with ap.progress(interrupt), pytest.raises(KeyboardInterrupt):
        ap.sweep(function, executor=cluster, x=range(1000))
    assert other.result() == 3
    assert ap.sweep(function, executor=cluster, x=[-4]).values == [16]


def test_a_killed_script_resumes_in_a_new_process(tmp_path):
    script = """if True:
        import os, sys, apertura as ap, sweep_jobs
        NAMES = {"a", "b", "c", "d"}
        def function(x):
            if x == int(os.environ["STOP_AT"]):
                os._exit(9)
            return sweep_jobs.logged_square(".", x) + len(NAMES) + sweep_jobs.ARRAY.port_count
        print(ap.sweep(function, checkpoint="saved", x=range(5)).values)"""
    path = os.pathsep.join(filter(None, [TESTS, os.environ.get("PYTHONPATH")]))
    for stop, status in ((3, 9), (99, 0)):
        variables = {"STOP_AT": str(stop), "PYTHONHASHSEED": str(stop), "PYTHONPATH": path}
        run = subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=os.environ | variables,
            capture_output=True,
            text=True,
        )
        assert run.returncode == status, run.stderr
    assert run.stdout.strip() == "[34, 35, 38, 43, 50]"
    assert calls(tmp_path) == [0, 1, 2, 3, 4]


def scaled_by(factor):
    return lambda x: np.sum(factor) * x


def beside_a_lock(factor):
    settings = {"lock": threading.Lock(), "factor": factor}
    return lambda x: settings["factor"] * x


def in_a_cycle(factor):
    settings = SimpleNamespace(factor=factor)
    settings.owner = [settings]
    return lambda x: settings.factor * x


def behind_a_view(factor):
    settings = MappingProxyType({"factor": factor})
    return lambda x: settings["factor"] * x


def in_a_cached_property(factor):
    class Model:
        @functools.cached_property
        def gain(self):
            return factor

    return lambda x: Model().gain * x


def in_a_submodule(factor):
    package = ModuleType("my_models")
    package.gains = ModuleType("my_models.gains")
    package.gains.FACTOR = factor
    return lambda x: package.gains.FACTOR * x


def named_like_the_standard_library(factor):
    return eval(f"lambda x: {factor} * x", {"__name__": "wave"})


HIDING_PLACES = (
    beside_a_lock,
    in_a_cycle,
    behind_a_view,
    in_a_cached_property,
    in_a_submodule,
    named_like_the_standard_library,
)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *((hide(2), hide(3)) for hide in HIDING_PLACES),
        (lambda x: 2 * x, lambda x: 3 * x),
        (scaled_by(2), scaled_by(3)),
        (scaled_by(np.array([1, 1])), scaled_by(np.array([1, 2]))),
        (functools.cache(scaled_by(2)), functools.cache(scaled_by(3))),
        (functools.partial(lambda a, x: a * x, 2), functools.partial(lambda a, x: a * x, 3)),
    ],
)
def test_a_changed_function_never_gets_stale_results(first, second, tmp_path):
    for _ in range(2):
        assert ap.sweep(first, checkpoint=tmp_path, x=[1]).values == [2]
    (old_key,) = (folder.name for folder in tmp_path.iterdir())
    with pytest.warns(ap.AperturaWarning, match=f"checkpoint_key='{old_key}'"):
        assert ap.sweep(second, checkpoint=tmp_path, x=[1]).values == [3]
    assert ap.sweep(second, checkpoint=tmp_path, checkpoint_key=old_key, x=[1]).values == [2]


def test_a_module_imported_inside_the_function_counts(tmp_path, monkeypatch):
    def function(x):
        from sweep_jobs import ARRAY

        return ARRAY.port_count * x

    assert ap.sweep(function, checkpoint=tmp_path, x=[1]).values == [30]
    monkeypatch.setattr(sweep_jobs, "ARRAY", ap.Array(ap.layouts.linear(2, 0.05), 3e9))
    with pytest.warns(ap.AperturaWarning, match="starts afresh"):
        assert ap.sweep(function, checkpoint=tmp_path, x=[1]).values == [2]


def test_data_that_a_checkpoint_cannot_see_is_refused(tmp_path):
    factors = splu(csc_array([[2.0]]))
    with pytest.raises(ValueError, match=r"SuperLU.*checkpoint_key"):
        ap.sweep(lambda x: factors.solve(np.ones(1)), checkpoint=tmp_path, x=[1])


def test_a_damaged_point_is_computed_again(tmp_path):
    function = functools.partial(logged_square, str(tmp_path))
    ap.sweep(function, checkpoint=tmp_path, x=[2, 3])
    next(tmp_path.glob("*/*.point")).write_bytes(b"\x80")
    with pytest.warns(ap.AperturaWarning, match="cannot be read"):
        assert ap.sweep(function, checkpoint=tmp_path, x=[3, 2]).values == [9, 4]
    assert len(calls(tmp_path)) == 3


def test_parts_of_results_become_arrays():
    result = ap.sweep(lambda n: {"row": [n, n], "width": n or None}, n=[0, 2])
    np.testing.assert_array_equal(result.array("width"), [np.nan, 2])
    assert result.array("row").shape == (2, 2)
    assert ap.sweep(lambda n: complex(0, n), n=[1]).array("imag") == [1]
    pairs = ap.sweep(lambda n: (n, -n) if n else None, n=[0, 2])
    np.testing.assert_array_equal(pairs.array(), [[np.nan, np.nan], [2, -2]])
    assert pairs.array(1)[1] == -2
    with pytest.raises(ValueError, match="no 'depth'"):
        result.array("depth")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "at least one axis"),
        ({"x": 3}, "axis x must be a sequence"),
        ({"x": "abc"}, "axis x must be a sequence"),
        ({"x": []}, "axis x is empty"),
        ({"x": range(10**13)}, "needs"),
        ({"x": range(10**4), "y": range(10**4), "z": range(10**4)}, "needs"),
        ({"x": [1], "executor": 4}, "executor must be"),
        ({"x": [1], "checkpoint_key": "a"}, "needs a checkpoint"),
        ({"x": [1], "checkpoint": "saved", "checkpoint_key": "../up"}, "short name"),
        ({"x": [threading.Lock()], "checkpoint": "saved"}, "cannot identify a point"),
    ],
)
def test_bad_input_names_its_cause(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=message):
        ap.sweep(dict, **arguments)
    assert not list(tmp_path.iterdir())
