"""Radiated power against closed forms and against integrals made here, by other means."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special
from scipy.spatial.transform import Rotation

import apertura as ap
from apertura import elements, layouts
from array_truth import F, K, directivity, random_complex, vector_field

WATTS = 1 / (2 * ap.FREE_SPACE_IMPEDANCE)


def offsets(positions):
    return K * (positions[:, None] - positions[None])


def isotropic_overlap(d):
    return 4 * np.pi * np.sinc(np.linalg.norm(d, axis=-1) / np.pi)


def dipole_overlap(d, a, b):
    """Of short dipoles along a and b: the imaginary part of the dyadic Green's function."""
    x = np.maximum(np.linalg.norm(d, axis=-1), 1e-50)
    j0, j2 = special.spherical_jn(0, x), special.spherical_jn(2, x)
    along = (d * a).sum(-1) * (d * b).sum(-1) / x**2
    return 4 * np.pi * ((a * b).sum(-1) * (2 * j0 - j2) / 3 + along * j2)


def cosine_overlap(d, q):
    """In the elements' plane: Sonine's integral."""
    return 2 * np.pi / (2 * q + 1) * special.hyp0f1(q + 1.5, -(d * d).sum(-1) / 4)


def assert_power(array, overlap, matrix=True):
    weights = array.weights
    expected = WATTS * (weights @ overlap @ weights.conj()).real
    assert array.radiated_power == pytest.approx(expected, rel=3e-7)
    if matrix:
        scale = WATTS * overlap[0, 0].real
        assert_allclose(array.power_matrix(), WATTS * overlap.T, rtol=0, atol=2e-7 * scale)


def scattered(rng, count, width, depth=0.0):
    """With one close pair, so that the layout does not look like a mistake in the units."""
    positions = rng.uniform(-0.5, 0.5, (count, 3)) * [width, width, depth]
    positions[1] = positions[0] + [0.3, 0.2, 0]
    return positions


@pytest.mark.parametrize(
    ("positions", "steering", "expected"),
    [
        (layouts.linear(10, 0.5), (90, 0), 10),
        (layouts.linear(10, 0.25), (90, 0), 5.166010),
        (layouts.linear(10, 0.25), (0, 0), 10),
        (layouts.linear(400, 0.5), (90, 0), 400),
        (layouts.linear(200_000, 0.5, [1, 2, 3]), (70, 20), 200_000),
        (layouts.rectangular(5, 5, 0.25, 0.25), (0, 0), 10.132996),
        (layouts.rectangular(5, 5, 0.5, 0.5), (0, 0), 33.712356),
        (layouts.circular(10, 10 / K), (0, 0), 11.753178),
    ],
)
def test_reference_directivities(positions, steering, expected):
    array = ap.Array(positions, F).steer(*steering)
    assert directivity(array, *steering) == pytest.approx(expected, rel=2e-7)


@pytest.mark.parametrize(
    ("n", "theta", "expected_dbi"), [(8, 0, 19.73680), (64, 0, 38.0412), (64, 30.5, 37.3880)]
)
def test_reference_square_lattices(n, theta, expected_dbi):
    array = ap.Array(layouts.rectangular(n, n, 0.5, 0.5), F).steer(theta, 0)
    assert array.directivity_dbi(theta, 0) == pytest.approx(expected_dbi, abs=5e-5)


@given(st.integers(0, 10**6), st.sampled_from([layouts.rectangular, layouts.triangular]))
def test_thinned_tilted_and_doubled_lattices(seed, layout):
    rng = np.random.default_rng(seed)
    sites = layout(*rng.integers(1, 14, 2), *rng.uniform(0.2, 3, 2))
    positions = Rotation.random(None, rng).apply(rng.choice(sites, len(sites) + 1)) + 5
    array = ap.Array(positions, F, random_complex(rng, len(positions)))
    assert_power(array, isotropic_overlap(offsets(positions)))


@pytest.mark.parametrize("width", [2, 30, 5000])
@pytest.mark.parametrize("depth", [0, 1])
def test_isotropic_elements_and_short_dipoles_at_any_spread(width, depth):
    rng = np.random.default_rng(width)
    positions, weights = scattered(rng, 90, width, depth * width), random_complex(rng, 90)
    d = offsets(positions)
    assert_power(ap.Array(positions, F, weights), isotropic_overlap(d))
    for turns in (Rotation.random(1, rng), Rotation.random(90, rng)):
        axes = turns.as_matrix()[:, :, 0]
        array = ap.Array(positions, F, weights, elements.ShortDipole(), turns)
        assert_power(array, dipole_overlap(d, axes[:, None], axes[None]))


@pytest.mark.parametrize("q", [0, 0.1, 0.5, 1, 1.35, 8.5, 60])
@pytest.mark.parametrize(("count", "width"), [(4, 3), (4, 3000), (70, 4), (70, 3000)])
def test_cosine_elements_in_a_tilted_plane(q, count, width):
    rng = np.random.default_rng(count)
    flat, turn = scattered(rng, count, width), Rotation.random(None, rng)
    element = elements.Cosine(q, polarization="rhcp")
    array = ap.Array(turn.apply(flat), F, random_complex(rng, count), element, turn)
    assert_power(array, cosine_overlap(offsets(flat), q))


@pytest.mark.parametrize("pitch", [0.3, 0.5, 150])
def test_a_lattice_of_dipoles_over_ground_radiates_half_as_much_as_with_its_image(pitch):
    positions, height = layouts.triangular(14, 11, pitch), 0.25
    d, x = offsets(positions), np.array([1.0, 0, 0])
    overlap = dipole_overlap(d, x, x) - dipole_overlap(d + np.array([0, 0, 2 * K * height]), x, x)
    array = ap.Array(positions, F, element=elements.DipoleOverGround(None, height)).steer(35, 20)
    assert_power(array, overlap / 4)  # the element's peak of 2 V is scaled to 1 V


@pytest.mark.parametrize("q", [0, 0.3, 1])
@pytest.mark.parametrize("offset", [(0.2, 0.1, 0.4), (0, 0, 40), (150, 20, 3), (300, 0, 1e-3)])
def test_cosine_elements_at_different_heights(q, offset):
    rho, z = K * np.hypot(*offset[:2]), K * offset[2]
    edges = np.linspace(0, np.pi / 2, 200)
    expected = sum(
        integrate.quad(
            lambda t: (
                np.cos(t) ** (2 * q)
                * np.sin(t)
                * special.j0(rho * np.sin(t))
                * np.exp(1j * z * np.cos(t))
            ),
            *ends,
            complex_func=True,
        )[0]
        for ends in pairwise(edges)
    )
    array = ap.Array([(0, 0, 0), offset, offset, (0.5, 0, 0)], F, element=elements.Cosine(q))
    assert abs(array.power_matrix()[0, 1] / (2 * np.pi * WATTS) - expected) < 5e-8


def lune_overlap(element, a, b, offset, nodes):
    """Tanh-sinh rules over the part of the sphere in front of both elements."""
    pole = np.cross(a[:, 2], b[:, 2])
    pole /= np.linalg.norm(pole)
    s = np.linspace(-2.6, 2.6, nodes)
    x = np.tanh(np.pi / 2 * np.sinh(s))
    w = (s[1] - s[0]) * np.pi / 2 * np.cosh(s) * (1 - x * x)
    apart = np.arccos(a[:, 2] @ b[:, 2])
    theta = np.pi / 2 * (1 + x)[:, None, None]
    phi = (apart / 2 + (np.pi - apart) / 2 * x)[:, None]
    r = np.sin(theta) * (np.cos(phi) * a[:, 2] + np.sin(phi) * np.cross(pole, a[:, 2]))
    r = r + np.cos(theta) * pole
    product = (vector_field(element, r @ a) @ a.T) * (vector_field(element, r @ b) @ b.T).conj()
    integrand = product.sum(-1) * np.exp(1j * r @ offset) * np.sin(theta[..., 0])
    return w @ integrand @ w * np.pi * (np.pi - apart) / 4


ONE_SIDED = [
    elements.Cosine(0.1, frequency=F),
    elements.Cosine(1, polarization="lhcp", frequency=F),
    elements.Cosine(2.5, frequency=F),
    elements.Patch(0.4, 0.6, frequency=F),
    elements.DipoleOverGround(0.5, 0.7, [1, 1, 1], frequency=F),
]


@pytest.mark.parametrize("element", ONE_SIDED, ids=repr)
@pytest.mark.parametrize("wrapped", [False, True])
def test_elements_with_crossing_horizons(element, wrapped):
    """Wrapped in an array of one, the element is known only by its field and outline."""
    rng = np.random.default_rng(5)
    positions, turns = scattered(rng, 4, 5, 5), Rotation.random(4, rng).as_matrix()
    given = ap.Array([[0, 0, 0]], F, element=element) if wrapped else element
    array = ap.Array(positions, F, random_complex(rng, 4), given, turns)
    overlap = np.eye(4) * complex(element.radiated_power / WATTS)
    for a, b in zip(*np.triu_indices(4, 1), strict=True):
        overlap[a, b] = lune_overlap(element, turns[a], turns[b], offsets(positions)[a, b], 200)
        overlap[b, a] = overlap[a, b].conjugate()
    assert_power(array, overlap)


@pytest.mark.parametrize("element", ONE_SIDED[1:4], ids=repr)
@pytest.mark.parametrize("shape", ["sphere", "cylinder"])
def test_conformal_power_agrees_with_its_matrix_and_survives_a_turn(element, shape):
    positions = layouts.spherical(12, 1) if shape == "sphere" else layouts.cylindrical(6, 2, 1, 0.5)
    turns = layouts.facing(positions * [1, 1, shape == "sphere"])
    array = ap.Array(positions, F, element=element, rotations=turns).steer(70, 30)
    turn = Rotation.random(None, 1).as_matrix()
    turned = ap.Array(positions @ turn.T, F, array.weights, element, turn @ turns)
    assert turned.radiated_power == pytest.approx(array.radiated_power, rel=5e-7)
    from_matrix = array.weights.conj() @ array.power_matrix() @ array.weights
    assert from_matrix == pytest.approx(array.radiated_power, rel=5e-7)


def test_3gpp_elements_against_a_fine_grid():
    for positions in (layouts.rectangular(3, 3, 0.5, 0.5), layouts.linear(2, 150, "x")):
        array = ap.Array(positions, F, element=elements.ThreeGPP()).steer(20, 0)
        overlap = array.power_matrix().T / WATTS
        nodes, weights = special.roots_legendre(1500)
        theta, phi = 90 + 90 * nodes[:, None], (np.arange(400) * 0.9 + 0.45)[None, :]
        # In the standard's frame the line lies along z, so few azimuths are needed.
        upright = ap.Array(
            positions[:, ::-1] * [1, 1, -1], F, array.weights, elements.ThreeGPP(boresight="x")
        )
        rings = (abs(np.array(upright.field(theta, phi))) ** 2).sum(0).mean(1)
        expected = WATTS * np.pi**2 * weights @ (rings * np.sin(np.radians(theta[:, 0])))
        assert array.radiated_power == pytest.approx(expected, rel=5e-7)
        assert_power(array, overlap, matrix=False)


def test_the_power_matrix_of_3gpp_elements_on_a_sphere():
    positions = layouts.spherical(3, 0.7)
    array = ap.Array(positions, F, element=elements.ThreeGPP(), rotations=layouts.facing(positions))
    nodes, weights = special.roots_legendre(500)
    fields = np.array(array.port_fields(np.degrees(np.arccos(nodes))[:, None], np.r_[0:360:0.36]))
    rings = np.einsum("caij,cbij->abi", fields.conj(), fields) / 1000
    expected = 2 * np.pi * WATTS * rings @ weights
    # The grid's own error, from the kinks of the pattern, is about half of this.
    assert_allclose(array.power_matrix(), expected, rtol=0, atol=1e-6 * expected[0, 0].real)


@pytest.mark.parametrize("count", [1, 30])
def test_idle_elements_add_nothing(count):
    rng = np.random.default_rng(6)
    positions, turns = scattered(rng, 30, 3, 3), Rotation.random(count, rng)
    weights, axes = random_complex(rng, 30) * (positions[:, 0] > 0), turns.as_matrix()[:, :, 0]
    array = ap.Array(positions, F, weights, elements.ShortDipole(), turns)
    assert_power(array, dipole_overlap(offsets(positions), axes[:, None], axes[None]))


@pytest.mark.parametrize("width", [2, 2000])
def test_a_sampled_pattern_serves_as_an_element(width):
    rng = np.random.default_rng(7)
    sampled = elements.ShortDipole().sample(np.arange(0, 181, 2), np.arange(0, 360, 2))
    positions, turns = scattered(rng, 6, width, width), Rotation.random(6, rng)
    axes = turns.as_matrix()[:, :, 0]
    array = ap.Array(positions, F, random_complex(rng, 6), sampled, turns)
    assert_power(array, dipole_overlap(offsets(positions), axes[:, None], axes[None]))


def test_far_apart_subarrays():
    rng = np.random.default_rng(8)
    tile, centres = layouts.rectangular(3, 2, 0.6, 0.5), scattered(rng, 40, 4000)
    inner = ap.Array(tile, F, random_complex(rng, 6), elements.Cosine(1.5))
    array = ap.Array(centres, F, random_complex(rng, 40), inner)
    parts = cosine_overlap(offsets((centres[:, None] + tile).reshape(-1, 3)), 1.5)
    parts = parts.reshape(40, 6, 40, 6)
    assert_power(array, np.einsum("i,aibj,j->ab", inner.weights, parts, inner.weights.conj()))


@pytest.mark.parametrize("element", [None, elements.ShortDipole("x")])
def test_a_superdirective_line_keeps_its_digits(element):
    """Weights 1, -4, 6, -4, 1 on a vanishing line give the pattern cos(theta)^4."""
    array = ap.Array(layouts.linear(5, 2e-3), F, [1, -4, 6, -4, 1], element)
    x = K * 1e-3

    def power(t):
        return (np.sin(x * t) / np.sin(x)) ** 8 * (1 if element is None else (1 + t * t) / 2)

    assert directivity(array, 0, 0) == pytest.approx(1 / integrate.quad(power, 0, 1)[0], rel=1e-6)


def test_fields_that_cancel_everywhere_have_no_directivity():
    with pytest.raises(ValueError, match="radiates no power"):
        ap.Array(np.zeros((2, 3)), F, [1, -1]).directivity_dbi(0, 0)
