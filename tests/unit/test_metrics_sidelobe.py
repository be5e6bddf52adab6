"""The highest sidelobe over the sphere. Lengths are in wavelengths."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import windows
from scipy.spatial.transform import Rotation
from scipy.special import binom, j0, jn_zeros

import apertura as ap
from pattern_search import F, summits

TEN_UNIFORM_DB = -12.966168


def lattice(nx, ny, pitch=0.5, weights=None, **options):
    return ap.Array(ap.layouts.rectangular(nx, ny, pitch, pitch), F, weights, **options)


@pytest.mark.parametrize(
    "antenna",
    [
        lambda: ap.Array(ap.layouts.linear(10, 0.5), F),
        lambda: ap.Array(ap.layouts.linear(10, 0.5, (1, 2, 3)), F),
        lambda: lattice(10, 10),
        lambda: lattice(10, 30).steer(33, 71),
        lambda: lattice(10, 300).steer(160, 200),
        lambda: lattice(10, 10, element=ap.elements.Cosine(0)),
        lambda: ap.Array(
            lattice(10, 12).positions @ Rotation.random(random_state=1).as_matrix(), F
        ),
    ],
)
def test_mirror_beams_and_cones_do_not_count(antenna):
    assert antenna().sidelobe_level_db() == pytest.approx(TEN_UNIFORM_DB, abs=1e-6)


def test_a_line_of_crosswise_dipoles_has_one_beam():
    array = lattice(10, 1, element=ap.elements.ShortDipole("y"))
    assert array.sidelobe_level_db() == pytest.approx(TEN_UNIFORM_DB, abs=1e-6)


def test_a_slightly_uneven_array_still_has_a_mirror_beam():
    positions = ap.layouts.rectangular(10, 10, 0.5, 0.5)
    positions[:, 2] = np.random.default_rng(0).uniform(-0.04, 0.04, 100)
    array = ap.Array(positions, F).steer(20, 0)
    assert array.sidelobe_level_db() == pytest.approx(TEN_UNIFORM_DB, abs=1)


def test_the_sidelobe_of_a_narrow_beam_is_where_it_is_said_to_be():
    array = lattice(64, 64).steer(30.5, 0)
    sidelobe = array.highest_sidelobe()
    level = array.directivity_dbi(sidelobe.theta, sidelobe.phi) - array.peak().directivity_dbi
    assert level == pytest.approx(sidelobe.level_db, abs=1e-7)


def test_a_grating_lobe_counts():
    sidelobe = lattice(16, 16, 0.75).steer(30, 0).highest_sidelobe()
    assert sidelobe.level_db == pytest.approx(0, abs=1e-8)
    assert (sidelobe.theta, sidelobe.phi) == pytest.approx((56.44269, 180), abs=1e-5)


@pytest.mark.parametrize("element", [None, ap.elements.Cosine(0)])
def test_a_grating_lobe_that_only_begins_at_the_horizon_counts(element):
    psi = 2 * np.pi * 0.64 * 1.5
    expected = 20 * np.log10(abs(np.sin(8 * psi) / (16 * np.sin(psi / 2))))
    sidelobe = lattice(16, 16, 0.64, element=element).steer(30, 0).highest_sidelobe()
    assert (sidelobe.theta, sidelobe.phi) == (90, 180)
    assert sidelobe.level_db == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("level", [50, 100])
def test_chebyshev_lattice(level):
    taper = windows.chebwin(20, level)
    array = lattice(20, 20, weights=np.outer(taper, taper).ravel())
    assert array.sidelobe_level_db() == pytest.approx(-level, abs=1e-4)


@pytest.mark.parametrize("beta", [6, 9, 13])
def test_the_narrow_first_sidelobe_of_a_kaiser_taper(beta):
    taper = windows.kaiser(48, beta)
    spectrum = np.abs(np.fft.rfft(taper, 1 << 18))
    expected = spectrum[np.argmax(np.diff(spectrum) > 0) :].max() / spectrum[0]
    array = lattice(48, 48, 0.4, np.outer(taper, taper).ravel()).steer(20, 50)
    assert array.sidelobe_level_db() == pytest.approx(20 * np.log10(expected), abs=1e-3)


def test_the_ring_shaped_sidelobe_of_a_ring():
    array = ap.Array(ap.layouts.circular(80, 3), F).steer(25, 130)
    expected = 20 * np.log10(-j0(jn_zeros(1, 1)[0]))
    assert array.sidelobe_level_db() == pytest.approx(expected, abs=1e-6)


def test_ripple_on_a_flat_top_is_not_a_sidelobe():
    taper = np.sinc(0.3 * (np.arange(30) - 14.5))
    spectrum = np.abs(np.fft.rfft(taper, 1 << 16))
    skirt = spectrum[np.argmax(spectrum < spectrum.max() / 2) :]
    expected = 20 * np.log10(skirt[np.argmax(np.diff(skirt) > 0) :].max() / spectrum.max())
    array = lattice(30, 30, weights=np.outer(taper, taper).ravel())
    assert array.sidelobe_level_db() == pytest.approx(expected, abs=1e-4)
    assert array.cut(phi=0).sidelobe_level_db == pytest.approx(expected, abs=1e-4)


def test_the_twin_of_a_difference_beam_counts():
    array = lattice(8, 8, weights=np.repeat([1, -1], 32))
    assert array.sidelobe_level_db() == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    "antenna",
    [
        lambda: lattice(1, 1),
        lambda: lattice(1, 1, element=ap.elements.ShortDipole((1, 1, 1))),
        lambda: lattice(1, 1, element=ap.elements.Cosine(0)),
        lambda: lattice(1, 1, element=ap.elements.Cosine(30)),
        lambda: lattice(1, 1, element=ap.elements.ThreeGPP()),
        lambda: lattice(2, 2),
        lambda: lattice(9, 1, weights=binom(8, np.arange(9))),
        lambda: lattice(9, 9, weights=np.outer(*[binom(8, np.arange(9))] * 2).ravel()),
    ],
)
def test_a_pattern_without_a_sidelobe_has_none(antenna):
    assert antenna().sidelobe_level_db() is None


@given(st.integers(0, 10_000))
def test_the_sidelobe_of_a_solid_array_is_its_second_maximum(seed):
    rng = np.random.default_rng(seed)
    array = ap.Array(rng.uniform(-1.3, 1.3, (40, 3)), F).steer(*rng.uniform(0, [180, 360]))
    (peak, _), (second, _), *_ = summits(array)
    assert array.sidelobe_level_db() == pytest.approx(second - peak, abs=1e-6)


def test_samples_of_a_flat_array_keep_their_mirror_beam_but_a_back_lobe_counts():
    theta, phi = np.arange(181.0), np.arange(0, 360, 2)
    field, _ = lattice(10, 10).steer(20, 0).field(theta[:, None], phi)
    flat = ap.SampledPattern(theta, phi, field, None, F)
    backed = ap.SampledPattern(theta, phi, field * (1 - theta[:, None] / 400), None, F)
    assert flat.sidelobe_level_db() == pytest.approx(TEN_UNIFORM_DB, abs=1e-2)
    assert flat.cut(phi=0).sidelobe_level_db == pytest.approx(TEN_UNIFORM_DB, abs=1e-2)
    assert backed.sidelobe_level_db() == pytest.approx(20 * np.log10(0.6 / 0.95), abs=1e-2)


def test_a_partial_pattern():
    part = lattice(10, 10).sample(np.arange(0, 40, 0.5), np.arange(0, 360, 2))
    assert part.sidelobe_level_db() == pytest.approx(TEN_UNIFORM_DB, abs=1e-3)
