"""Antennas and independent references for the beam-design tests. Lengths are wavelengths."""

import numpy as np

import apertura as ap

FREQUENCY = ap.SPEED_OF_LIGHT


def line(n, spacing=0.5, axis="z", **options):
    return ap.Array(ap.layouts.linear(n, spacing, axis), FREQUENCY, **options)


def square(n, spacing=0.5, **options):
    return ap.Array(ap.layouts.rectangular(n, n, spacing, spacing), FREQUENCY, **options)


def vectors(theta, phi):
    theta, phi = np.radians(np.broadcast_arrays(theta, phi))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def steering_rows(array, theta, phi):
    return np.exp(2j * np.pi * vectors(theta, phi) @ array.positions.T)


def sinc_matrix(array):
    offsets = array.positions[:, None] - array.positions[None]
    return np.sinc(2 * np.linalg.norm(offsets, axis=-1))


def level_db(antenna, theta, phi, beam, component="total"):
    return antenna.directivity_dbi(theta, phi, component) - antenna.directivity_dbi(
        *beam, component
    )


def chebyshev_level_db(n, radius):
    """Dolph's optimum for a broadside half-wave line whose sidelobes begin `radius` degrees off."""
    scale = 1 / np.cos(np.pi / 2 * np.sin(np.radians(radius)))
    return -20 * np.log10(np.cosh((n - 1) * np.arccosh(scale)))


def highest_outside_db(antenna, beam, radius, component="total"):
    """By brute force over the front hemisphere of a planar array."""
    theta, phi = np.linspace(0, 90, 361)[:, None], np.linspace(0, 360, 721)[None]
    outside = vectors(theta, phi) @ vectors(*beam) <= np.cos(np.radians(radius))
    return level_db(antenna, theta, phi, beam, component)[outside].max()
