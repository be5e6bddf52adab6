"""What the command writes, what it leaves alone, and how it ends."""

import csv
import hashlib
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import apertura as ap
from apertura.cli import _results, _terminal, main
from designs import LINE, results, run

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def contents(folder="out"):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


def test_results_json_keeps_version_1_of_its_format():
    """Scripts read these keys: add to them, but never rename or remove one."""
    results(LINE + "[steer]\ntheta = 60")
    stored = json.loads(Path("out/results.json").read_text())
    assert (stored["format"], stored["format_version"]) == ("apertura-results", 1)
    assert (stored["apertura_version"], stored["frequency_hz"]) == (ap.__version__, 1e9)
    assert stored.keys() >= {"title", "results", "warnings", "design", "inputs", "files"}
    assert stored["results"]["analysis"].keys() >= {
        *("directivity_dbi", "peak_theta_deg", "peak_phi_deg", "array_gain_db"),
        *("beamwidth_elevation_deg", "beamwidth_cross_deg"),
        *("first_null_width_elevation_deg", "first_null_width_cross_deg"),
        *("sidelobe_level_db", "sidelobe_theta_deg", "sidelobe_phi_deg"),
        *("sidelobe_level_elevation_db", "sidelobe_level_cross_db"),
    }
    assert stored["results"]["steer"] == {"theta_deg": 60, "phi_deg": 0}
    written = {
        n: hashlib.sha256(b).hexdigest() for n, b in contents().items() if n != "results.json"
    }
    assert {file["name"]: file["sha256"] for file in stored["files"]} == written


def test_a_second_run_replaces_its_own_files_and_keeps_the_users(capsys):
    results(LINE + "[analysis]\nphi = [10, 20]")
    mine = {"notes.txt": b"mine", "weights.csv": b"edited", "cut_phi_20.csv": b"edited"}
    for name, content in mine.items():
        Path("out", name).write_bytes(content)
    for _ in range(2):
        results(LINE.replace("10", "4"))
    after = contents()
    assert after.items() >= mine.items()
    assert "cut_phi_10.csv" not in after
    assert "weights-3.csv" not in after
    assert ap.io.read_weights("out/weights-2.csv").size == 4
    assert "weights.csv is yours and was kept" in capsys.readouterr().err


def test_an_earlier_output_that_became_an_input_is_kept_for_good():
    results(LINE + '[weights]\ntaper = "binomial"')
    before = contents()["weights.csv"]
    results(LINE + '[weights]\nfile = "out/weights.csv"\nphase_step = 10')
    results(LINE)
    assert contents()["weights.csv"] == before


def test_a_foreign_results_file_or_a_file_as_the_folder_is_refused(capsys):
    Path("out").write_text("mine")
    assert run(LINE) == 1
    Path("out").unlink()
    Path("out").mkdir()
    Path("out/results.json").write_text("[1]")
    assert run(LINE) == 1
    assert contents() == {"results.json": b"[1]"}
    assert capsys.readouterr().err.count("--out") == 2


@pytest.mark.parametrize(
    ("failure", "status"), [(KeyboardInterrupt(), 130), (OSError("disk full"), 1), (KeyError(1), 1)]
)
def test_a_failure_while_writing_leaves_the_earlier_run_whole(failure, status, monkeypatch, capsys):
    results(LINE)
    before = contents()

    def fail(job):
        raise failure

    monkeypatch.setattr(_results, "results_tree", fail)
    assert run(LINE.replace("10", "4"), "--no-report") == status
    assert contents() == before
    assert "Traceback" not in capsys.readouterr().err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_run_and_leaves_nothing(number):
    layout = 'array.layout = { kind = "spherical", n = 200000, radius = "150 wavelengths" }'
    Path("long.toml").write_text(f'frequency = "1 GHz"\n{layout}')
    with subprocess.Popen(
        [sys.executable, "-m", "apertura", "run", "long.toml", "--out", "new/out"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(Path("new/out").glob("*")):
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(number)
        message = process.communicate()[1]
    assert (process.returncode, message.splitlines()[-1]) == (130, "interrupted")
    assert "Traceback" not in message
    assert not Path("new").exists()


def test_a_long_run_logs_its_progress_where_there_is_no_terminal(monkeypatch, capsys):
    monkeypatch.setattr(_terminal, "LOG_INTERVAL", 0)
    results(LINE)
    printed = capsys.readouterr()
    assert "Writing the data files: 0%" in printed.err
    assert "%" not in printed.out


def test_users_text_stays_text_in_the_terminal_and_in_csv(capsys):
    Path("a.csv").write_text("name,x,y,z\n=1+1,-0.1,0,0\n@B,0.1,0,0\n")
    title = r'title = "[bold]a[/x] :smile: \u001b[2J"'
    results(f'{title}\nfrequency = "1 GHz"\narray.layout.file = "a.csv"')
    assert capsys.readouterr().out.startswith("[bold]a[/x] :smile: \\x1b[2J\n")
    rows = list(csv.reader(Path("out/ports.csv").read_text().splitlines()))
    assert [row[:2] for row in rows[1:]] == [["'=1+1", "-0.1"], ["'@B", "0.1"]]


def test_check_writes_nothing():
    assert run(LINE, "--check") == 0
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "absent.toml"], 1, "absent.toml: No such file"),
        (["run", "."], 1, "Is a directory"),
        (["run"], 2, "Missing argument"),
        (["walk"], 2, "No such command"),
        (["new", "arry"], 1, "did you mean 'array'?"),
    ],
)
def test_misuse_gives_a_message_and_a_status(arguments, status, message, capsys):
    assert main(arguments) == status
    assert message in capsys.readouterr().err


def test_new_lists_the_kinds_and_never_overwrites(capsys):
    assert main(["new"]) == 0
    assert "array" in capsys.readouterr().out
    Path("mine.toml").write_text("mine")
    assert main(["new", "array", "mine.toml"]) == 1
    assert Path("mine.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("code", "allowed"),
    [
        ("import apertura", set()),
        ("from apertura.cli import main; main(['--help'])", {"typer", "rich"}),
        (
            "from apertura.cli import main; main(['run', 'a.toml', '--no-report'])",
            {"typer", "rich", "pydantic"},
        ),
    ],
    ids=["import", "help", "run"],
)
def test_heavy_libraries_load_only_when_needed(code, allowed):
    Path("a.toml").write_text(LINE)
    script = f"{code}; import sys; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"matplotlib", "plotly", "jinja2", "skrf", "meshio", "clarabel", "pandas", "dask"}
    loaded = set(done.stdout.splitlines()[-1].split())
    assert loaded & (heavy | {"typer", "rich", "pydantic"}) <= allowed
