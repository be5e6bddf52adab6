"""SampledPattern against closed-form fields."""

import pickle

import numpy as np
import pytest

import apertura as ap
from dipole_fields import (
    FREQUENCY,
    MOMENT,
    OFFSET,
    POWER,
    dipole,
    random_directions,
    sampled_dipole,
)

GRIDS = {
    "plain": (np.arange(0, 181, 5), np.arange(0, 360, 5)),
    "doubled seam": (np.arange(0, 181, 5), np.arange(-180, 181, 5)),
    "odd phi count": (np.arange(0, 181, 5), np.linspace(0, 360, 74)),
    "no poles": (np.arange(2.5, 180, 5), np.arange(1, 360, 5)),
    "negative theta": (np.arange(-180, 180, 5), np.arange(-90, 91, 5)),
    "theta past 180": (np.arange(0, 360, 5), np.arange(0, 181, 5)),
    "sphere twice": (np.arange(-180, 181, 5), np.arange(-180, 181, 5)),
    "falling": (np.arange(180, -1, -5), np.arange(360, -1, -5)),
    "uneven": (np.r_[0:30:2, 30:181:5], np.r_[0:90:3, 90:360:5]),
}


def error(pattern, theta, phi):
    return np.abs(np.subtract(pattern.field(theta, phi), dipole(theta, phi))).max()


@pytest.mark.parametrize("name", GRIDS)
def test_every_grid_gives_the_same_antenna(name):
    pattern = sampled_dipole(*GRIDS[name])
    assert pattern.covers_sphere
    assert error(pattern, *random_directions(2000)) < 1e-6
    theta = np.r_[-200:400:7.3, 0, 180, -180, 1e-9, 360][:, None]
    assert error(pattern, theta, np.r_[-400:400:3.1, 0, 360, -1e-12]) < 1e-6
    assert pattern.radiated_power == pytest.approx(POWER, rel=1e-6)


def test_unit_vectors_give_the_field_of_their_angles():
    pattern = sampled_dipole(*GRIDS["plain"])
    theta, phi = random_directions(500)
    theta[:3], phi[:3] = (0, 180, 90), (0, 0, 180)
    vectors = ap._core.radiation.Directions.list(theta, phi).unit_vectors()
    field = pattern._handle.field(ap._core.radiation.Directions.from_vectors(vectors), 1e-9)
    np.testing.assert_allclose(field, dipole(theta, phi), atol=1e-6)


@pytest.mark.parametrize("name", ["plain", "negative theta", "uneven"])
def test_as_the_element_of_a_conformal_array(name):
    layout = ap.layouts.spherical(5, 0.3)
    rotations = ap.layouts.facing(layout)
    array = ap.Array(layout, FREQUENCY, None, sampled_dipole(*GRIDS[name]), rotations)
    theta, phi = random_directions(300)
    # Each element's own pole, and names of directions beyond the global poles.
    theta[:5], phi[:5] = np.degrees([np.arccos(layout[:, 2] / 0.3), np.arctan2(*layout.T[1::-1])])
    theta[5:9] = 0, 180, -40, 200
    parts = [
        dipole(theta, phi, p + r @ OFFSET, r @ MOMENT)
        for p, r in zip(layout, rotations, strict=True)
    ]
    np.testing.assert_allclose(array.field(theta, phi), np.sum(parts, axis=0), atol=1e-6)


def test_sampling_keeps_an_antennas_levels():
    array = ap.Array(ap.layouts.rectangular(4, 4, 0.15, 0.15) + 3, FREQUENCY).steer(30, 60)
    window = array.sample(np.arange(10, 51, 2), np.arange(30, 91, 2))
    assert window.directivity_dbi(31, 59) == pytest.approx(array.directivity_dbi(31, 59), abs=1e-5)
    np.testing.assert_allclose(window.field(31, 59), array.field(31, 59), atol=1e-4)


def test_noise_is_reproduced_at_the_samples():
    theta, phi = np.arange(0, 181, 20), np.arange(0, 360, 20)
    noise = np.random.default_rng(1).normal(size=(2, 10, 18, 2)) @ [1, 1j]
    pattern = ap.SampledPattern(theta, phi, *noise, FREQUENCY)
    np.testing.assert_allclose(pattern.field(theta[:, None], phi), noise, atol=1e-11)


def test_centre_lets_a_coarse_grid_hold_a_distant_source():
    theta, phi = GRIDS["plain"]
    far = (9.0, -4.0, 2.0)
    pattern = ap.SampledPattern(
        theta, phi, *dipole(theta[:, None], phi, far), FREQUENCY, centre=far
    )
    angles = random_directions(300)
    np.testing.assert_allclose(pattern.field(*angles), dipole(*angles, far), atol=1e-8)


def test_a_ground_plane_keeps_its_jump():
    theta, phi = GRIDS["plain"]
    monopole = np.outer(np.sin(np.radians(theta)) * (theta <= 90), np.ones(phi.size))
    pattern = ap.SampledPattern(theta, phi, monopole, 0 * monopole, FREQUENCY)
    assert pattern.covers_sphere
    assert pattern.directivity_dbi(90, 3) == pytest.approx(10 * np.log10(3), abs=1e-6)
    assert pattern.field(90.5, 3) == (0, 0)


def test_a_partial_pattern_invents_nothing():
    pattern = sampled_dipole(np.arange(0, 91, 5), np.arange(0, 360, 5))
    assert not pattern.covers_sphere
    assert error(pattern, np.linspace(-90, 90, 77), 33) < 1e-5
    with pytest.raises(ValueError, match="outside"):
        pattern.field(91, 0)
    with pytest.raises(ValueError, match="outside='zero'"):
        pattern.directivity_dbi(0, 0)
    with pytest.raises(ValueError, match="pass outside='zero' to read_pattern"):
        pattern._handle_at(FREQUENCY)


@pytest.mark.parametrize(
    ("theta", "phi", "share"),
    [
        (np.arange(0, 91, 5), np.arange(0, 360, 5), 1 / 2),
        (np.arange(90, 181, 5), np.arange(0, 360, 5), 1 / 2),
        (np.arange(0, 181, 5), np.arange(-45, 136, 5), None),
        (np.arange(-90, 91, 5), np.arange(0, 181, 5), 1 / 2),
    ],
)
def test_zero_outside_counts_only_what_is_covered(theta, phi, share):
    pattern = sampled_dipole(theta, phi, outside="zero")
    x, w = np.polynomial.legendre.leggauss(40)
    t, p = (a.min() + np.ptp(a) * (x + 1) / 2 for a in (np.abs(theta), phi))
    density = (np.abs(dipole(t[:, None], p)) ** 2).sum(axis=0) * np.sin(np.radians(t))[:, None]
    sector = w @ density @ w * np.pi**2 / 4 / (2 * ap.FREE_SPACE_IMPEDANCE)
    assert pattern.radiated_power == pytest.approx(POWER * share if share else sector, rel=1e-6)


def test_two_principal_cuts_are_not_a_sphere():
    pattern = sampled_dipole(np.arange(-180, 181, 2), [0, 90])
    assert not pattern.covers_sphere
    assert error(pattern, np.linspace(-180, 180, 50), [[0], [90], [180], [270]]) < 1e-6
    assert error(pattern, [[0], [180]], np.arange(0, 360, 17)) < 1e-12
    with pytest.raises(ValueError, match="outside"):
        pattern.field(30, 45)


def test_lopsided_cuts_keep_their_negative_theta():
    pattern = sampled_dipole(np.arange(-31, 90, 3), np.arange(0, 31, 5))
    assert error(pattern, np.linspace(-31, 89, 50), 12) < 1e-5
    assert error(pattern, 20, 192) < 1e-5
    with pytest.raises(ValueError, match="outside"):
        pattern.field(40, 192)


def test_missing_samples_leave_a_hole():
    theta, phi = GRIDS["plain"]
    e_theta, e_phi = dipole(theta[:, None], phi)
    e_theta[10:14, 20:30] = np.nan
    pattern = ap.SampledPattern(theta, phi, e_theta, e_phi, FREQUENCY)
    assert not pattern.covers_sphere
    assert error(pattern, [44, 45, 120], [120, 121, 120]) < 5e-3
    with pytest.raises(ValueError, match="outside"):
        pattern.field(47, 120)


def test_levels_without_phase_or_frequency():
    theta, phi = GRIDS["plain"]
    level = np.outer(2 + np.cos(np.radians(theta)), np.ones(phi.size))
    pattern = ap.SampledPattern(theta, phi, level, None, None, has_phase=False)
    assert pattern.directivity_dbi(-1.5, 7) == pytest.approx(
        10 * np.log10((2 + np.cos(np.radians(1.5))) ** 2 / (4 + 1 / 3)), abs=1e-6
    )
    with pytest.raises(ValueError, match="phase"):
        pattern.field(0, 0)
    with pytest.raises(ValueError, match="frequency="):
        _ = pattern.frequency
    with pytest.raises(ValueError, match="incident_power="):
        pattern.realized_gain_dbi(0, 0)


def test_pickle_and_immutability():
    pattern = sampled_dipole(*GRIDS["negative theta"], incident_power=0.5, accepted_power=0.25)
    twin = pickle.loads(pickle.dumps(pattern))
    assert twin.field(12.3, 45.6) == pattern.field(12.3, 45.6)
    assert twin.gain_dbi(9, 9) - pattern.realized_gain_dbi(9, 9) == pytest.approx(3.0103, abs=1e-4)
    assert not any(a.flags.writeable for a in (twin.theta, twin.phi, twin.e_theta, twin.e_phi))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"theta": [[0, 1]]}, "1-D"),
        ({"theta": [0, np.nan]}, "finite"),
        ({"e_theta": np.ones((3, 2))}, "shape"),
        ({"e_phi": np.full((2, 2), np.inf)}, "finite"),
        ({"frequency": -1}, "frequency"),
        ({"outside": "mirror"}, "outside"),
        ({"incident_power": 0}, "incident_power"),
    ],
)
def test_bad_input(change, message):
    ones = np.ones((2, 2))
    good = {"theta": [0, 9], "phi": [0, 9], "e_theta": ones, "e_phi": ones, "frequency": 1e9}
    with pytest.raises(ValueError, match=message):
        ap.SampledPattern(**good | change)
