import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.mark.parametrize(
    ("script", "picture", "lines"),
    [
        ("lecture_two_dipoles", "two_dipoles", ["-90: theta = [ 90. 180.]", "theta  60: -45"]),
        ("lecture_linear", "linear_scan", ["beam at  90.0, 10.21", "-90: beam at  60.0"]),
        ("lecture_planar", "planar_scan", ["33.7124", "theta 45.0, phi 45.0", "11.7532"]),
    ],
)
def test_an_example_prints_its_figures_and_draws(
    script, picture, lines, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    runpy.run_path(str(EXAMPLES / f"{script}.py"), run_name="__main__")
    plt.close("all")
    printed = capsys.readouterr().out
    assert [line for line in lines if line not in printed] == []
    assert plt.imread(f"{picture}.png").std() > 0.05
