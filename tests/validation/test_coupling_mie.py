"""The field that a conducting sphere scatters from a short dipole, against the Mie series."""

import itertools

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.special import lpmv, spherical_jn, spherical_yn

import apertura as ap
from coupling_cases import F, relative

K = 2 * np.pi
THETA = np.arange(2.0, 180, 4)
ORDERS = np.arange(1, 40)[:, None]


def sphere(radius, steps):
    """An octahedron's faces divided and pushed out, to the volume of the sphere."""
    span = range(-steps, steps + 1)
    points = np.array([p for p in itertools.product(span, repeat=3) if np.abs(p).sum() == steps])
    points = np.sin(points * np.pi / (2 * steps))
    hull = ConvexHull(points / np.linalg.norm(points, axis=1, keepdims=True))
    return hull.points * radius * np.cbrt(4 * np.pi / 3 / hull.volume), hull.simplices


def bessel(x):
    """z_n(x) and (x z_n)' / x."""
    value = spherical_jn(ORDERS, x)
    return value, value / x + spherical_jn(ORDERS, x, derivative=True)


def hankel(x):
    value = spherical_yn(ORDERS, x)
    slope = value / x + spherical_yn(ORDERS, x, derivative=True)
    return bessel(x)[0] - 1j * value, bessel(x)[1] - 1j * slope


def series(magnetic, electric):
    """E_theta at phi = 0 and -E_phi at phi = 90 of an x-directed dipole on the z axis."""
    n, cos, sin = ORDERS, np.cos(np.radians(THETA)), np.sin(np.radians(THETA))
    pi = -lpmv(1, n, cos) / sin
    tau = n * cos * pi - (n + 1) * np.vstack([0 * cos, pi[:-1]])
    scale = 1j**n * (2 * n + 1) / (n * (n + 1))
    pairs = ((pi, tau), (tau, pi))
    return np.array([(scale * (magnetic * a - 1j * electric * b)).sum(axis=0) for a, b in pairs])


def scattering_error(radius, steps):
    height = radius + 0.5
    vertices, triangles = sphere(radius, steps)
    probe = ap.coupling.strip_dipole(0.002, 2e-5, cells=2)
    element = ap.coupling.Element(
        np.vstack([probe.vertices + np.array([0, 0, height]), vertices]),
        np.vstack([probe.triangles, triangles + len(probe.vertices)]),
        ap.coupling.Port((0, 0, height), "x"),
    )
    solved = ap.coupling.solve(element, [[0, 0, 0]], F)
    moment = solved.current_density[0, :4, 0].mean() * 0.002 * 2e-5
    total = np.array([solved.field(THETA, 0)[0], -solved.field(THETA, 90)[1]])
    total /= -1j * K * ap.FREE_SPACE_IMPEDANCE * moment / (4 * np.pi)

    cos = np.cos(np.radians(THETA))
    direct = np.array([cos, np.ones_like(cos)]) * np.exp(1j * K * height * cos)
    assert relative(series(*bessel(K * height)), direct) < 1e-10
    modes = zip(bessel(K * radius), hankel(K * radius), hankel(K * height), strict=True)
    scattered = series(*(-inner / outer * at_dipole for inner, outer, at_dipole in modes))
    error = relative(total - direct, scattered)
    print(f"ka {K * radius:.2f}, {len(triangles)} triangles: {error:.2e}")
    return error


@pytest.mark.parametrize(("ka", "steps"), [(0.3, 6), (1, 6), (3.2, 10)])
def test_sphere_matches_mie(ka, steps):
    assert scattering_error(ka / K, steps) < 5e-3


def test_error_falls_with_the_mesh():
    assert scattering_error(2 / K, 8) < scattering_error(2 / K, 5) / 2
