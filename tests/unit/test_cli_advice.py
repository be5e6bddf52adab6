"""The library's advice names the flag or the design key that the user can set."""

from pathlib import Path

import pytest

from apertura.cli import main
from apertura.cli._advice import as_key, as_option, reworded
from designs import results

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.mark.parametrize(
    ("python", "key", "option"),
    [
        ("pass outside='zero' to read_pattern", 'pass outside = "zero"', "pass --outside zero"),
        ("or site=(52.9, 6.9)", "or site = [52.9, 6.9]", "or --site 52.9,6.9"),
        ("a smaller step= if", "a smaller `step` if", "a smaller --step if"),
        ("pass frequency= in hertz", "pass `frequency`", "pass --frequency"),
        ("pass decimal=','", 'pass decimal = ","', "pass --decimal ','"),
        ("set ground=True", "set ground = true", "set ground=True"),
        (
            "pass columns={'amplitude': 0, 'phase_deg': 1}",
            "pass columns = {amplitude = 0, phase_deg = 1}",
            "pass --columns amplitude=0,phase_deg=1",
        ),
    ],
)
def test_an_argument_is_spelled_as_the_user_would_give_it(python, key, option):
    assert (reworded(python, as_key), reworded(python, as_option)) == (key, option)


@pytest.mark.parametrize("text", ["no file run/step=5.ffd", "got 'a unit=mm'", "at frequency=2e9"])
def test_the_users_own_text_is_left_alone(text):
    assert reworded(text, as_key) == reworded(text, as_option) == text


def test_the_advice_on_an_earth_centred_layout_can_be_followed(capsys):
    Path("a.csv").write_text("x,y,z\n6378137,0,0\n6378137,1,0\n6378137,0,1\n")
    assert main(["inspect", "a.csv"]) == 0
    assert "--site centroid" in capsys.readouterr().err
    assert main(["inspect", "a.csv", "--site", "centroid"]) == 0
    assert capsys.readouterr().err == ""
    design = 'frequency = "100 MHz"\n[array.layout]\nfile = "a.csv"\n'
    results(design)
    assert 'site = "centroid"' in capsys.readouterr().err
    extent = results(design + 'site = "centroid"')["array"]["extent_m"]
    assert extent == pytest.approx([1, 1, 0], abs=1e-6)
