"""The [sweep] table."""

import asyncio
import csv
import socket
from pathlib import Path

import numpy as np
import pytest

import apertura as ap
from apertura import _cluster
from apertura.cli import _results
from designs import LINE, drawn, refusal, results, run

pytestmark = pytest.mark.usefixtures("in_empty_folder")

ONE_METRE = 'frequency = "299.792458 MHz"\n[array]\n'


def columns():
    headings, *rows = csv.reader(Path("out/sweep.csv").read_text().splitlines())
    return dict(zip(headings, zip(*rows, strict=True), strict=True))


def test_a_sweep_keeps_the_geometry_of_the_design_frequency():
    vary = 'frequency = { start="500 MHz", stop="1 GHz", count=2 }\n"array.layout.n" = [10, 4]'
    assert run(f"{LINE}[sweep.vary]\n{vary}", "--no-report") == 0
    table = np.genfromtxt("out/sweep.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(table["frequency_hz"], [5e8, 5e8, 1e9, 1e9])
    directivity = 10 ** (table["directivity_dbi"] / 10)
    np.testing.assert_allclose(directivity[[0, 2, 3]], [5.166010, 10, 4], rtol=1e-6)


@pytest.mark.parametrize(("count", "repeated"), [(2, []), (3, [0, 10])])
def test_an_interrupted_sweep_resumes_unless_an_input_has_changed(count, repeated, monkeypatch):
    text = f'{ONE_METRE}layout.file = "a.csv"\n[sweep]\nvary.steer.theta = [0, 10, 20]'
    steer, angles = ap.Multiport.steer, []

    def steer_until_interrupted(self, theta, phi, component):
        angles.append(theta)
        if len(angles) == 3:
            raise KeyboardInterrupt
        return steer(self, theta, phi)

    monkeypatch.setattr(ap.Multiport, "steer", steer_until_interrupted)
    for elements, status in ((2, 130), (count, 0)):
        Path("a.csv").write_text("x,y,z\n" + "".join(f"{i / 2},0,0\n" for i in range(elements)))
        assert run(text, "--no-report") == status
    assert angles[3:] == [*repeated, 20]
    table = np.genfromtxt("out/sweep.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["directivity_dbi"], 10 * np.log10(count), atol=1e-5)
    assert len(list(Path("cache/apertura").iterdir())) == bool(repeated)


def test_a_sweep_on_a_dask_cluster_gives_the_same_table():
    import distributed

    text = f"{LINE}[sweep]\nvary.array.layout.n = [2, 3, 4]"
    options = {"n_workers": 1, "processes": False, "host": "127.0.0.1", "dashboard_address": None}
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(protocol="tcp", scheduler_kwargs=private, **options) as cluster:
        assert run(text, "--no-report", "--scheduler", cluster.scheduler_address) == 0
        assert cluster.scheduler.n_tasks == 3
    table = np.genfromtxt("out/sweep.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["directivity_dbi"], 10 * np.log10([2, 3, 4]), atol=1e-5)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch, capsys):
    monkeypatch.setattr(_cluster, "PATIENCE", 0.05)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        assert run(LINE, "--scheduler", address) == 1

        async def in_a_notebook():
            ap.sweep(abs, executor=address, x=[1])

        with pytest.raises(OSError, match="no Dask scheduler answers"):
            asyncio.run(in_a_notebook())
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
    assert not Path("out").exists()


def test_a_failure_after_the_last_point_loses_none(monkeypatch):
    text = f"{LINE}[sweep]\nvary.steer.theta = [10, 20]"
    with monkeypatch.context() as patch:
        patch.setattr(_results, "results_tree", lambda job: 1 / 0)
        assert run(text, "--no-report") == 1
    monkeypatch.delattr(ap.Multiport, "steer")
    assert results(text)["sweep"]["point_count"] == 2


def test_a_study_that_is_varied_is_repeated():
    results(f"{LINE}[scan]\ntheta = 90\n[sweep]\nvary.scan.theta = [[90, 90], [90, 0]]")
    assert np.array(columns()["scan.largest_loss_db"], float) == pytest.approx(0, abs=1e-5)
    errors = "[steer]\ntheta = 90\n[monte_carlo]\ntrials = 400\n"
    results(f"{LINE}{errors}[sweep]\nvary.monte_carlo.phase = [0, 20]")
    table = columns()
    assert list(map(float, table["monte_carlo.phase_deg"])) == [0, 20]
    kept = np.exp(-(np.radians(20) ** 2))  # Ruze, with the incoherent rest of ten elements
    change = np.array(table["monte_carlo.beam_change_median_db"], float)
    assert change == pytest.approx([0, 10 * np.log10(kept + (1 - kept) / 10)], abs=0.06)


def test_a_plot_keeps_the_written_unit_and_names_its_curves():
    axes = drawn(
        f"{LINE}[sweep.vary]\n"
        'array.layout.spacing = { start = "1 wavelengths", stop = "0.5 wavelengths", count = 2 }\n'
        "array.layout.n = [10, 4]",
        "sweep",
        "Directivity",
    )
    assert axes.get_xlabel() == "array.layout.spacing (wavelengths)"
    names = [text.get_text() for text in axes.figure.legends[0].get_texts()]
    assert names == ["array.layout.n = 10", "array.layout.n = 4"]
    for line, count in zip(axes.lines, (10, 4), strict=True):
        expected = [[0.5, 10 * np.log10(count)], [1, 10 * np.log10(count)]]
        np.testing.assert_allclose(line.get_xydata(), expected, atol=1e-5)


def test_file_names_stay_text_in_the_table_and_the_plot():
    names = ["=a.csv", "$^$.csv"]
    for name in names:
        Path(name).write_text("x,y,z\n0,0,0\n0.5,0,0\n")
    text = f'{ONE_METRE}layout.file = "=a.csv"\n[sweep]\nvary.array.layout.file = {names}'
    axes = drawn(text, "sweep", "Directivity")
    assert [label.get_text() for label in axes.get_xticklabels()] == names
    results(text)
    assert columns()["array.layout.file"] == ("'=a.csv", "$^$.csv")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("vary.array.layout.nn = [1, 2]", "did you mean 'n'"),
        ("vary.array.layout.n = [2, 0]", "at array.layout.n = 0"),
        ('vary.frequency = { start = "1 GHz", stop = "2 m", count = 2 }', "mixes Hz and m"),
        ("vary.export.save = [true]", "none of [sweep] or [export]"),
    ],
)
def test_check_finds_a_mistake_in_any_value(table, message, capsys):
    assert run(f"{LINE}[sweep]\n{table}", "--check") == 1
    assert message in capsys.readouterr().err


def test_an_unknown_result_to_plot_is_refused(capsys):
    text = f'{LINE}[sweep]\nvary.frequency = [1e9]\nplot = ["directivity"]'
    assert "'directivity_dbi'?" in refusal(text, capsys)
