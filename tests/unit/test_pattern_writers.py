"""What is written reads back as the same antenna."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import apertura as ap
from apertura.io import read_pattern, read_patterns, write_pattern
from dipole_fields import FREQUENCY, POWER, random_directions, sampled_dipole

FORMATS = ["ffd", "ffs", "cut", "csv"]
ANGLES = random_directions(100)
THETA, PHI = np.arange(0, 181, 15), np.arange(0, 360, 15)


def assert_same_shape(copy, antenna, angles=ANGLES, atol=1e-9):
    """The same complex field, apart from a real factor: a .cut file holds no volts."""
    fields = np.array([copy.field(*angles), antenna.field(*angles)])
    fields /= np.linalg.norm(fields.reshape(2, -1), np.inf, axis=1)[:, None, None]
    np.testing.assert_allclose(fields[0], fields[1], atol=atol)


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=8)
@given(st.integers(0, 2**32), st.integers(5, 12), st.integers(9, 15), st.floats(1e5, 1e12))
def test_any_samples_read_back(tmp_path_factory, kind, seed, rows, columns, frequency):
    path = tmp_path_factory.getbasetemp() / f"a.{kind}"
    parts = np.random.default_rng(seed).normal(size=(2, rows, columns, 2)) @ [1, 1j]
    axes = np.linspace(0, 180, rows), np.arange(columns) * 360 / columns
    pattern = ap.SampledPattern(*axes, *parts, frequency, incident_power=0.3)
    write_pattern(path, pattern)
    copy = read_pattern(path, incident_power=0.3 if kind == "ffd" else None)
    assert copy.frequency == pytest.approx(frequency, rel=1e-12)
    assert_same_shape(copy, pattern)
    np.testing.assert_allclose(
        copy.realized_gain_dbi(*ANGLES), pattern.realized_gain_dbi(*ANGLES), atol=1e-6
    )


@pytest.mark.parametrize(
    ("kind", "element"),
    [
        ("ffd", None),
        ("ffs", ap.elements.Dipole(0.15, "y")),
        ("cut", ap.elements.DipoleOverGround(0.15, 0.08, "z")),
        ("csv", ap.elements.Cosine(1, polarization="rhcp")),
    ],
)
def test_an_array_gets_a_grid_that_can_be_interpolated(tmp_path, kind, element):
    layout = ap.layouts.rectangular(5, 3, 0.15, 0.16) + np.array([0.2, 0, 0])
    array = ap.Array(layout, FREQUENCY, element=element).steer(25, 40)
    write_pattern(tmp_path / f"a.{kind}", array)
    copy = read_pattern(tmp_path / f"a.{kind}")
    assert_same_shape(copy, array, atol=1e-3)
    assert copy.peak().directivity_dbi == pytest.approx(array.peak().directivity_dbi, abs=1e-3)


@pytest.mark.parametrize("kind", FORMATS)
def test_several_frequencies(tmp_path, kind):
    patterns = [sampled_dipole(THETA, PHI)._replace(frequency=f) for f in (1e9, 2.5e9)]
    write_pattern(tmp_path / "file", patterns, format=kind)
    assert [copy.frequency for copy in read_patterns(tmp_path / "file")] == [1e9, 2.5e9]


@pytest.mark.parametrize("kind", ["ffd", "cut", "csv"])
@pytest.mark.parametrize("power", [POWER, None])
@pytest.mark.parametrize("axes", [(THETA[1:7], PHI[2:9]), ([90], PHI), (THETA - 90, [30])])
def test_part_of_the_sphere(tmp_path, kind, axes, power):
    pattern = sampled_dipole(*axes, radiated_power=power)
    write_pattern(tmp_path / f"a.{kind}", pattern)
    copy = read_pattern(tmp_path / f"a.{kind}")
    assert not copy.covers_sphere
    assert_same_shape(copy, pattern, (np.array([90]), np.array([30])))
    if power and kind != "ffd":
        assert copy.directivity_dbi(90, 30) == pytest.approx(pattern.directivity_dbi(90, 30))
    else:
        with pytest.raises(ValueError, match="part of the sphere"):
            copy.directivity_dbi(90, 30)


def test_levels_alone_go_only_into_a_table(tmp_path):
    pattern = sampled_dipole(THETA, PHI, has_phase=False, accepted_power=0.02)
    write_pattern(tmp_path / "a.csv", pattern)
    copy = read_pattern(tmp_path / "a.csv")
    assert not copy.has_phase
    np.testing.assert_allclose(copy.gain_dbi(*ANGLES), pattern.gain_dbi(*ANGLES), atol=1e-9)
    with pytest.raises(ValueError, match="needs phase"):
        write_pattern(tmp_path / "a.ffd", pattern)


def test_an_array_of_levels_gains_no_phase(tmp_path):
    element = sampled_dipole(THETA, PHI, has_phase=False)
    with pytest.warns(ap.AperturaWarning, match="no phase"):
        array = ap.Array(ap.layouts.linear(2, 0.05) + 0.1, FREQUENCY, element=element)
    write_pattern(tmp_path / "a.csv", array, step=10)
    for copy in (array.sample(THETA, PHI), read_pattern(tmp_path / "a.csv")):
        assert not copy.has_phase
        assert copy.directivity_dbi(30, 30) == pytest.approx(
            array.directivity_dbi(30, 30), abs=1e-4
        )


def test_a_coarse_grid_is_reported(tmp_path):
    array = ap.Array(ap.layouts.linear(40, 0.15), FREQUENCY)
    with pytest.warns(ap.AperturaWarning, match="smaller step"):
        write_pattern(tmp_path / "a.ffd", array, step=10)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.txt", {}, "one of ffd, ffs, cut, csv"),
        ("a.ffs", {}, "theta from 0 to 180"),
        ("a.ffd", {"step": 5}, "does not cover"),
        ("a.ffd", {"theta": [0, 1, 5]}, "evenly spaced theta"),
        ("a.csv", {"step": 0}, "step"),
    ],
)
def test_a_refused_write_leaves_the_old_file(tmp_path, name, options, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=message):
        write_pattern(tmp_path / name, sampled_dipole(THETA[:7], PHI), **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_interrupted_write_leaves_no_file(tmp_path):
    def interrupt(stage, fraction):
        if stage == "writing" and fraction > 0:
            raise KeyboardInterrupt

    with ap.progress(interrupt), pytest.raises(KeyboardInterrupt):
        write_pattern(tmp_path / "a.ffd", sampled_dipole(THETA, PHI), step=1)
    assert not list(tmp_path.iterdir())
