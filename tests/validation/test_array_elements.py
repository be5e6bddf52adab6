"""Element patterns against their textbook formulas."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import apertura as ap
from apertura import elements
from array_truth import F, K, directivity, frames

THETA, PHI = np.linspace(1, 179, 24)[:, None], np.linspace(-175, 175, 19)[None, :]
T, P = np.radians(THETA), np.radians(PHI)
FRONT = THETA < 90


def test_reference_directivities():
    assert directivity(elements.Isotropic(), 12, 34) == pytest.approx(1)
    assert directivity(elements.ShortDipole(), 0, 0) == pytest.approx(1.5)
    assert directivity(elements.Dipole(0.5, frequency=F), 90, 0) == pytest.approx(1.640922)
    assert directivity(elements.Cosine(0), 50, 0) == pytest.approx(2)
    assert directivity(elements.Cosine(1.5), 0, 0) == pytest.approx(8)


def test_an_x_dipole_has_the_right_component_in_each_plane():
    e_theta, e_phi = elements.ShortDipole("x").field(THETA, PHI)
    assert_allclose(e_theta, np.cos(T) * np.cos(P), atol=1e-15)
    assert_allclose(e_phi, -np.sin(P) + 0 * T, atol=1e-15)
    assert elements.ShortDipole("x").field(40, 0)[1] == 0
    assert elements.ShortDipole("x").field(40, 90)[0] == 0


@pytest.mark.parametrize("length", [0.1, 0.5, 1, 1.44, 2, 7.3])
def test_a_wire_dipole_has_its_pattern_and_radiation_resistance(length):
    def pattern(t):
        return (np.cos(K * length / 2 * np.cos(t)) - np.cos(K * length / 2)) / np.sin(t)

    dipole = elements.Dipole(length, frequency=F)
    peak = abs(pattern(np.linspace(1e-3, np.pi / 2, 10**5))).max()
    assert_allclose(dipole.field(THETA, 0)[0], -pattern(T) / peak, atol=1e-7)
    assert_allclose(dipole.field([0, 180], 0), 0)
    x = K * length
    (si, ci), (si2, ci2) = special.sici(x), special.sici(2 * x)
    resistance = np.euler_gamma + np.log(x) - ci + np.sin(x) / 2 * (si2 - 2 * si)
    resistance += np.cos(x) / 2 * (np.euler_gamma + np.log(x / 2) + ci2 - 2 * ci)
    assert directivity(dipole, 50, 0) == pytest.approx(
        2 * pattern(np.radians(50)) ** 2 / resistance
    )


@pytest.mark.parametrize("axis", [(1, 0, 0), (0, 0, 1), (1, 2, 2)])
@pytest.mark.parametrize("height", [0.25, 0.6, 2.3])
def test_a_dipole_over_ground_is_the_dipole_and_its_image(axis, height):
    element = elements.DipoleOverGround(0.5, height, axis, frequency=F)
    direct = elements.Dipole(0.5, axis, frequency=F).field(THETA, PHI)
    image = elements.Dipole(0.5, np.multiply(axis, [-1, -1, 1]), frequency=F).field(THETA, PHI)
    lift = np.exp(1j * K * height * np.cos(T))
    expected = FRONT * (np.array(direct) * lift + np.array(image) / lift) / 1j
    field = np.array(element.field(THETA, PHI))
    assert_allclose(field / abs(field).max(), expected / abs(expected).max(), atol=1e-12)
    assert_allclose(element.field(90, PHI)[1], 0, atol=1e-15)
    peak = element.peak()
    assert np.linalg.norm(element.field(peak.theta, peak.phi)) == pytest.approx(1)


def test_a_monopole_like_source_on_the_ground_doubles_the_directivity():
    upright = elements.DipoleOverGround(None, 1e-5, "z", frequency=F)
    assert directivity(upright, 90, 0) == pytest.approx(3)


@pytest.mark.parametrize("exponent", [0, 0.7, 1.5, 2, 17])
@pytest.mark.parametrize(
    ("wanted", "other"), [("x", "y"), ("y", "x"), ("rhcp", "lhcp"), ("lhcp", "rhcp")]
)
def test_a_cosine_element_is_a_pure_field_over_the_front(exponent, wanted, other):
    element = elements.Cosine(exponent, polarization=wanted)
    expected = FRONT * abs(np.cos(T)) ** exponent + 0 * P
    assert_allclose(abs(element.field_component(THETA, PHI, wanted)), expected, atol=1e-14)
    assert_allclose(element.field_component(THETA, PHI, other), 0, atol=1e-14)


def test_a_cosine_field_is_ninety_degrees_wide_at_a_pole_and_across_the_seam():
    assert elements.Cosine(1).cut(phi=0).beamwidth == pytest.approx(90)
    sideways = ap.Array([[0, 0, 0]], F, None, elements.Cosine(1), ap.layouts.facing([[1, 0, 0]]))
    assert sideways.cut(theta=90).beamwidth == pytest.approx(90)


def test_a_pattern_without_a_beam_has_no_beamwidth_or_sidelobe():
    cut = elements.Isotropic().cut(phi=0)
    assert cut.beamwidth is None
    assert cut.sidelobe_level_db is None


def test_a_patch_is_two_slots():
    u, v, _ = np.moveaxis(frames(THETA, PHI)[0], -1, 0)
    slots = FRONT * np.cos(K * 0.35 / 2 * u) * np.sinc(0.45 * v)
    expected = [slots * np.cos(P), -slots * np.cos(T) * np.sin(P)]
    assert_allclose(elements.Patch(0.35, 0.45, frequency=F).field(THETA, PHI), expected, atol=1e-14)
    turned = elements.Patch(0.35, 0.45, "y", frequency=F)
    assert_allclose(turned.field(THETA, PHI + 90), expected, atol=1e-14)


def three_gpp_db(theta, phi):
    vertical = np.minimum(12 * ((theta - 90) / 65) ** 2, 30)
    horizontal = np.minimum(12 * (phi / 65) ** 2, 30)
    return 8 - np.minimum(vertical + horizontal, 30)


def test_the_3gpp_element_follows_its_table():
    element = elements.ThreeGPP(boresight="x", slant=30)
    assert_allclose(element.realized_gain_dbi(THETA, PHI), three_gpp_db(THETA, PHI), atol=1e-10)
    e_theta, e_phi = element.field(THETA, PHI)
    assert_allclose(e_phi / e_theta, np.tan(np.pi / 6))
    assert element.realized_gain_dbi(90, 180) == pytest.approx(-22)
    assert_allclose(elements.ThreeGPP().field(0, 0), [1, 0], atol=1e-15)
    assert_allclose(elements.ThreeGPP().realized_gain_dbi(32.5, [0, 90]), 5)


@pytest.mark.parametrize("boresight", ["x", "z"])
def test_the_directivity_of_the_3gpp_element(boresight):
    def ring(theta):
        floor = np.sqrt(65**2 * 30 / 12 - (theta - 90) ** 2)
        around = integrate.quad(
            lambda p: 10 ** (three_gpp_db(theta, p) / 10), 0, 180, points=[floor]
        )
        return 2 * around[0] * np.sin(np.radians(theta))

    efficiency = integrate.quad(ring, 0, 180)[0] * np.radians(1) ** 2 / (4 * np.pi)
    element = elements.ThreeGPP(boresight=boresight)
    assert element.radiated_power / element.incident_power == pytest.approx(efficiency, rel=3e-7)


def test_an_element_with_a_size_needs_a_frequency_on_its_own():
    dipole = pickle.loads(pickle.dumps(elements.Dipole(0.05)))
    with pytest.raises(ValueError, match="pass frequency"):
        dipole.directivity_dbi(90, 0)
    for antenna in (dipole.at_frequency(10 * F), ap.Array([[0, 0, 0]], 10 * F, element=dipole)):
        assert directivity(antenna, 90, 0) == pytest.approx(1.640922)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: elements.ShortDipole("w"), "axis must be"),
        (lambda: elements.ShortDipole([0, 0, 0]), "non-zero"),
        (lambda: elements.Dipole(0), "length must be positive"),
        (lambda: elements.Dipole(62.5, frequency=2.4e9), "in metres"),
        (lambda: elements.Dipole(1, frequency=0), "frequency must be positive"),
        (lambda: elements.DipoleOverGround(1, 0.2, "z"), "into the ground"),
        (lambda: elements.Cosine(-1), "exponent must be"),
        (lambda: elements.Cosine(np.nan), "exponent must be"),
        (lambda: elements.Cosine(1, polarization="theta"), "polarization must be"),
        (lambda: elements.Patch(1, 1, "z"), "x-y plane"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
