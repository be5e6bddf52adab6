"""Reading design files: units, spellings, encodings and messages."""

from pathlib import Path

import pytest

from apertura.cli._design import read_design
from designs import LINE, refusal

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def read(text, encoding="utf-8"):
    Path("design.toml").write_bytes(text.encode(encoding))
    return read_design(Path("design.toml"))


@pytest.mark.parametrize(
    ("written", "metres"),
    [
        ("0.15", 0.15),
        ('"0.15 m"', 0.15),
        ('"150mm"', 0.15),
        ('" 1.5D2 MM "', 0.15),
        ('"0,125 m"', 0.125),
        ('"1,500.5 mm"', 1.5005),
        ('"2 in"', 0.0508),
        ('"0.5 Wavelengths"', 0.149896229),
        ('"0.5\u00a0\u03bb"', 0.149896229),
    ],
)
def test_lengths_arrive_in_metres(written, metres):
    design = read(LINE.replace('"0.5 wavelengths"', written))
    assert design.sections["array"].layout.spacing == pytest.approx(metres, rel=1e-14)


@pytest.mark.parametrize("written", ['"2.4 GHz"', '"2400mhz"', '"2,4 GHz"', "2.4e9", '"2.4e9"'])
def test_frequencies_arrive_in_hertz(written):
    assert read(LINE.replace('"1 GHz"', written)).header.frequency == pytest.approx(2.4e9)


@pytest.mark.parametrize(
    ("written", "degrees"),
    [
        ("30", [30]),
        ('["30\u00b0", "1 rad"]', [30, 57.29577951308232]),
        ("{ start = 0, stop = 0.3, step = 0.1 }", [0, 0.1, 0.2, 0.3]),
        ("{ start = 10, stop = -1, step = -5 }", [10, 5, 0]),
        ("{ start = 0, stop = 90, count = 3 }", [0, 45, 90]),
    ],
)
def test_angles_are_one_value_a_list_or_a_range(written, degrees):
    design = read(f"{LINE}[analysis]\nphi = {written}")
    assert design.sections["analysis"].phi == pytest.approx(degrees)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_reads_the_same_as_windows_saves_it(encoding):
    text = f'title = "R\u00e9seau"{LINE}[steer]\ntheta = "30\u00b0"\n'
    saved, plain = read(text.replace("\n", "\r\n"), encoding), read(text)
    assert (saved.header, saved.sections) == (plain.header, plain.sections)


def test_keys_and_choices_ignore_letter_case():
    text = LINE + 'element = { kind = "short_dipole", axis = "y" }'
    assert read(text.upper().replace("T_D", "T-D")).sections == read(text).sections


def test_paths_are_relative_to_the_design_and_may_use_backslashes():
    Path("project/data").mkdir(parents=True)
    Path("project/data/a.csv").touch()
    Path("project/d.toml").write_text("frequency = 1e9\narray.layout.file = 'data\\a.csv'")
    assert read_design(Path("project/d.toml")).input_files == (Path("project/data/a.csv"),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("spacing", "spaceing", "array.layout: unknown key 'spaceing'; did you mean 'spacing'?"),
        ("[array]", "[aray]", "unknown key 'aray'; did you mean 'array'?"),
        ('"linear"', '"liner"', "unknown kind 'liner'; did you mean 'linear'?"),
        ('kind = "linear",', "", "the key 'kind' is missing"),
        ("n = 10", "n = 10, N = 3", "the key 'n' is given twice"),
        ("n = 10", "n = 0", "array.layout.n: must be greater than or equal to 1; got 0"),
        ("n = 10", "n = 2.5", "array.layout.n: must be a whole number"),
        ("n = 10", "n = true", "array.layout.n: cannot be true or false"),
        ("n = 10", "n = 10, axis = [true, 0, 0]", "axis: cannot be true or false"),
        ("n = 10,", "", "array.layout.n: is missing"),
        ('"0.5 wavelengths"', f"1{400 * '0'}", "spacing: must be finite"),
        ('"0.5 wavelengths"', "nan", "spacing: must be finite"),
        ('"0.5 wavelengths"', '"-1 mm"', "spacing: must be positive"),
        ('"0.5 wavelengths"', '"1 GHz"', "the unit 'GHz' is unknown"),
        ('"0.5 wavelengths"', '"1,250 mm"', "may mark decimals or thousands"),
        ('"1 GHz"', '"0 GHz"', "frequency: must be positive"),
        ('"1 GHz"', "24", 'write it like "24 GHz"'),
        ('"1 GHz"', "1 GHz", "line 2: not valid TOML"),
        ('"1 GHz"', "\u201c1 GHz\u201d", "straight quotes"),
        ('frequency = "1 GHz"', "", "frequency: is missing"),
        ("[array]", '[array]\ntitle = "x"', "above the first table"),
        ('kind = "linear", n = 10, spacing = "0.5 wavelengths"', 'file = "a.csv"', "no file a.csv"),
        ('kind = "linear", n = 10, spacing = "0.5 wavelengths"', r'file = "a\n.csv"', "backslash"),
        (LINE, 'frequency = "1 GHz"', "there is no antenna"),
    ],
)
def test_a_mistake_is_named(old, new, message, capsys):
    assert message in refusal(LINE.replace(old, new), capsys)


def test_all_mistakes_are_reported_at_once(capsys):
    message = refusal(LINE.replace("10", "-1") + '[steer]\ntheta = "up"', capsys)
    assert "array.layout.n" in message
    assert "steer.theta" in message
