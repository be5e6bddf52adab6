"""Textbook formulas that the tests of arrays compare against. The wavelength is one metre."""

import numpy as np

import apertura as ap

F = ap.SPEED_OF_LIGHT
K = 2 * np.pi


def frames(theta, phi):
    """r_hat, theta_hat and phi_hat, along the last axis."""
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return (
        np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], -1),
        np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], -1),
        np.stack([-np.sin(p), np.cos(p), 0 * p], -1),
    )


def angles_of(r):
    theta = np.arctan2(np.hypot(r[..., 0], r[..., 1]), r[..., 2])
    return np.degrees(theta), np.degrees(np.arctan2(r[..., 1], r[..., 0]))


def vector_field(antenna, r):
    theta, phi = angles_of(r)
    _, theta_hat, phi_hat = frames(theta, phi)
    e_theta, e_phi = antenna.field(theta, phi, tol=1e-11)
    return e_theta[..., None] * theta_hat + e_phi[..., None] * phi_hat


def summed_field(array, theta, phi):
    """An array's E_theta and E_phi, an element at a time."""
    r, theta_hat, phi_hat = frames(theta, phi)
    rotations = [np.eye(3)] * array.port_count if array.rotations is None else array.rotations
    element = array.element
    total = sum(
        weight
        * np.exp(1j * K * r @ position)[..., None]
        * (vector_field(element, r @ turn) @ turn.T)
        for weight, position, turn in zip(array.weights, array.positions, rotations, strict=True)
    )
    return (total * theta_hat).sum(-1), (total * phi_hat).sum(-1)


def random_complex(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def directivity(antenna, theta, phi):
    return 10 ** (antenna.directivity_dbi(theta, phi) / 10)
