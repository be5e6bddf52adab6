"""Files as people save them give the same result, and damaged ones say where and why."""

import re
import tracemalloc
import warnings
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import apertura as ap
import pattern_files
from apertura.io import FileFormatError

OTHERS = {
    "layout.csv": "name,x [mm],y [mm],z [mm]\n"
    "A1,1.5,-2.25e+01,0.0\nA2,3.5,4.125,1.5\nB,7.0,8.5,9.0\n",
    "layout.txt": "# a station\n1.5e+00 -2.25e+00\n3.5e+00 4.125e+00\n5.5e+00 6.75e+00\n",
    "weights.csv": "index,amplitude_db,phase_deg\n0,-1.5,10.5\n1,-2.5e+00,-170.25\n2,0.0,33.0\n",
    "a.s2p": "! two ports\n# GHz S RI R 50.0\n1.0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n"
    "2.0 1.5e-01 0.2 0.3 0.4 0.5 0.6 0.7 0.85\n",
}
NAMES = [*pattern_files.SAMPLES, "gain.csv", *OTHERS]


@cache
def sample(name):
    return OTHERS.get(name) or pattern_files.SAMPLES.get(name, pattern_files.gain_table)()


def read(path):
    if path.name.startswith("layout"):
        return ap.io.read_layout(path)
    if path.name.startswith("weights"):
        return ap.io.read_weights(path)
    if path.suffix == ".s2p":
        return ap.io.read_network(path).s
    pattern = ap.io.read_pattern(path)
    return np.array(pattern._grid()[2:])


def read_as(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read(folder / name)


def with_semicolons(name, text):
    """Cells parted by semicolons with decimal commas, on the lines that are rows."""

    def row(line):
        if name.endswith(".csv"):
            return line.replace(",", ";").replace(".", ",")
        if re.fullmatch(r"([-+\d.eE\s]|RIGHT)*\d\s*", line):
            return ";".join(line.split()).replace(".", ",")
        return line

    return "\n".join(map(row, text.split("\n")))


VARIANTS = {
    "byte-order mark": lambda _, text: text.encode("utf-8-sig"),
    "UTF-16": lambda _, text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda _, text: text.encode("utf-16-be"),
    "Windows-1252 title": lambda _, text: f"Me\u00dfung f\u00fcr 5\u00b0\n{text}".encode("cp1252"),
    "title with numbers": lambda _, text: f"Run 12 of 3 May 2024, 2 ports\n\n{text}",
    "CRLF": lambda _, text: text.replace("\n", "\r\n"),
    "CR": lambda _, text: text.replace("\n", "\r"),
    "upper case": lambda _, text: text.upper().replace("[MV]", "[mV]"),
    "lower case": lambda _, text: text.lower(),
    "blank rows": lambda _, text: "\n" + text.replace("\n", "\n \n"),
    "no last line end": lambda _, text: text.rstrip(),
    "D exponents": lambda _, text: re.sub(r"(?<=\d)[eE](?=[-+]\d)", "D", text),
    "decimal commas": with_semicolons,
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", NAMES)
def test_saved_another_way(tmp_path, name, variant):
    expected = read_as(tmp_path, name, sample(name))
    actual = read_as(tmp_path, name, VARIANTS[variant](name, sample(name)))
    np.testing.assert_array_equal(actual, expected)


@pytest.mark.parametrize("name", NAMES)
def test_a_damaged_cell_is_located(tmp_path, name):
    lines = sample(name).split("\n")
    row = len(lines) - (5 if len(lines) > 9 else 2)
    lines[row] = re.sub(r"\.(\d+\D*\d*\s*)$", r".?\1", lines[row])
    with pytest.raises(FileFormatError, match=rf"{name}, line {row + 1}: .*\.\?"):
        read_as(tmp_path, name, "\n".join(lines))


@pytest.mark.parametrize("name", [*pattern_files.SAMPLES, "gain.csv"])
@pytest.mark.parametrize("share", [0.37, 0.81])
def test_a_truncated_pattern_is_refused(tmp_path, name, share):
    text = sample(name)
    with pytest.raises(FileFormatError, match=rf"{name}, line \d+: .*truncated"):
        read_as(tmp_path, name, text[: int(share * len(text))])


@pytest.mark.parametrize("name", ["a.ffd", "a.ffs", "a.cut", "a.grd", "a.ffe"])
def test_a_file_cut_within_its_last_number_is_refused(tmp_path, name):
    with pytest.raises(FileFormatError, match="cut short"):
        read_as(tmp_path, name, sample(name).rstrip()[:-6])


@pytest.mark.parametrize(
    ("name", "count", "huge"),
    [
        ("a.ffd", "0 180 13", "0 180 2000000000"),
        ("a.ffd", "Frequencies 1", "Frequencies 1e15"),
        ("a.ffs", "25 13", "600 600"),
        ("a.ffe", "Samples: 13", "Samples: 99999999999"),
        ("a.cut", " 13 ", " 1000000000 "),
        ("a.grd", "25 13 0", "300 300 1"),
        ("a.grd", "1 2 2 7", "2000000000 2 2 7"),
        ("a.s2p", "! two ports", "[Version] 2.0\n[Number of Ports] 99999"),
    ],
)
def test_counts_are_checked_before_anything_is_allocated(tmp_path, name, count, huge):
    read_as(tmp_path, name, sample(name))
    tracemalloc.start()
    with pytest.raises(FileFormatError, match=r"line \d+"):
        read_as(tmp_path, name, sample(name).replace(count, huge, 1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


def test_a_file_over_the_size_limit_is_not_opened(tmp_path):
    with (tmp_path / "big.ffd").open("wb") as stream:
        stream.truncate(2**31 + 1)
    with pytest.raises(FileFormatError, match="limit for text is 2 GiB"):
        ap.io.read_pattern(tmp_path / "big.ffd")


def test_control_characters_are_spelled_out_in_messages(tmp_path):
    with pytest.raises(FileFormatError) as caught:
        read_as(tmp_path, "layout.csv", "a\x1b[2J,b\n1.5,2.5\n")
    assert "\x1b" not in str(caught.value)


PIECES = ["", "\n", " ", ",", ";", "-", ".", '"', "0", "7", "e99", "e999", "nan", "x", "#", "\0"]
EDITS = st.tuples(st.floats(0, 1), st.booleans(), st.integers(0, 90), st.sampled_from(PIECES))


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_mutated_files_are_read_or_explained(tmp_path_factory, name, edits):
    text = sample(name)
    for place, near_the_top, length, piece in edits:
        start = int(place * (min(len(text), 400) if near_the_top else len(text)))
        text = text[:start] + piece + text[start + length // 30 * (length % 30) :]
    message, values = None, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AperturaWarning)
        try:
            values = read_as(tmp_path_factory.getbasetemp(), name, text)
        except FileFormatError as error:
            message = str(error)
    assert message is None or re.search(rf"{name}, line \d+: \S", message)
    assert not np.isinf(values).any()
