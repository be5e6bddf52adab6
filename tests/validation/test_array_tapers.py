"""Tapers against SciPy, published values and the sidelobes that they are meant to give."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from scipy.signal import windows

import apertura as ap
from apertura import layouts, tapers
from apertura.array._tapers import bayliss_parameters
from array_truth import F, directivity


def line(weights):
    return ap.Array(layouts.linear(len(weights), 0.5, "x"), F, weights)


def test_the_ten_element_chebyshev_line():
    weights = tapers.chebyshev(10, 20 * np.log10(20))
    assert_allclose(weights[:5] / weights[0], [1, 1.35705, 1.97091, 2.48299, 2.77454], atol=6e-6)
    assert directivity(line(weights), 0, 0) == pytest.approx(8.925145)
    cut = line(weights).cut(phi=0)
    assert cut.beamwidth == pytest.approx(12.34963, abs=1e-5)
    assert cut.sidelobe_level_db == pytest.approx(-20 * np.log10(20), abs=1e-6)


@pytest.mark.parametrize("n", [1, 2, 7, 64, 1001])
def test_tapers_agree_with_scipy(n):
    assert_allclose(tapers.chebyshev(n, 60), windows.chebwin(n, 60), atol=1e-9)
    hamming = windows.hamming(n)
    assert_allclose(tapers.window("hamming", n), hamming / hamming.max())
    binomial = special.binom(n - 1, np.arange(n))
    assert_allclose(tapers.binomial(n), binomial / binomial.max())


@pytest.mark.parametrize(("level", "nbar"), [(20, 3), (30, 4), (40, 9)])
def test_taylor_agrees_with_scipy_for_a_level_of_either_sign(level, nbar):
    expected = windows.taylor(40, nbar, level)
    for sign in (1, -1):
        assert_allclose(tapers.taylor(40, sign * level, nbar=nbar), expected / expected.max())


@pytest.mark.parametrize("level", [18, 25, 35, 50, 70])
def test_taylor_meets_its_level_by_default(level):
    assert line(tapers.taylor(128, level)).sidelobe_level_db() == pytest.approx(-level, abs=0.9)


def test_a_missed_level_brings_a_warning():
    with pytest.warns(ap.AperturaWarning, match="nbar = 3 is too small; use 9"):
        tapers.taylor(64, 50, nbar=3)
    with pytest.warns(ap.AperturaWarning, match="too coarsely"):
        tapers.taylor(6, 30)
    with pytest.warns(ap.AperturaWarning, match="circular Taylor"):
        tapers.circular_taylor(layouts.sunflower(1000, 8), 45, nbar=2)


def test_a_binomial_line_has_no_sidelobes():
    assert line(tapers.binomial(9)).cut(phi=0).sidelobe_level_db is None
    assert np.isfinite(tapers.binomial(5000)).all()


def test_the_parameters_of_bayliss():
    a, zeros = bayliss_parameters(30)
    assert_allclose([a, *zeros], [1.6413, 2.0708, 2.6275, 3.4314, 4.3276], atol=1e-4)


@pytest.mark.parametrize("level", [15, 20, 30, 40, 45])
def test_bayliss_gives_a_difference_pattern_at_its_level(level):
    weights = tapers.bayliss(100, level)
    assert_allclose(weights, -weights[::-1], atol=1e-14)
    pattern = abs(line(weights).array_factor(np.linspace(0, 90, 9001), 0))
    tops = pattern[1:-1][(pattern[1:-1] > pattern[2:]) & (pattern[1:-1] > pattern[:-2])]
    assert 20 * np.log10(tops[1:].max() / tops[0]) == pytest.approx(-level, abs=1)


@pytest.mark.parametrize("level", [25, 30, 35])
def test_circular_taylor_meets_its_level_all_round(level):
    positions = layouts.rectangular(48, 48, 0.5, 0.5)
    weights = tapers.circular_taylor(positions, level, radius=12)
    assert weights[0] == 0
    array = ap.Array(positions, F, weights)
    assert array.sidelobe_level_db() == pytest.approx(-level, abs=1)


def test_efficiency():
    assert tapers.efficiency(tapers.uniform(7)) == 1
    assert tapers.efficiency(tapers.window("cosine", 2000)) == pytest.approx(8 / np.pi**2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tapers.uniform(0), "n must be"),
        (lambda: tapers.binomial(10**14), "needs"),
        (lambda: tapers.chebyshev(8, 0), "sidelobe_db must be"),
        (lambda: tapers.taylor(8, 10), "sidelobe_db must be"),
        (lambda: tapers.taylor(8, np.nan), "sidelobe_db must be"),
        (lambda: tapers.taylor(8, 30, nbar=0), "nbar must be"),
        (lambda: tapers.bayliss(8, 60), "15 to 45"),
        (lambda: tapers.window("nonesuch", 8), "SciPy's windows"),
        (lambda: tapers.window("hann", 2), "zero or undefined"),
        (lambda: tapers.circular_taylor(layouts.linear(8, 1), 30), "fill a disc"),
        (lambda: tapers.separable([[1]], [1]), "one-dimensional"),
        (lambda: tapers.efficiency([0, 0]), "all zero"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
