"""Directions as unit vectors."""

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import RealArray
from apertura.radiation._directions import Angles


def unit_vectors(theta: ArrayLike, phi: ArrayLike) -> RealArray:
    """Shape (*angles, 3)."""
    angles = Angles(theta, phi)
    angles.require_memory(64, "a job")
    return np.moveaxis(angles.shaped(angles.core.unit_vectors().T), 0, -1)


def angles_of(vectors: RealArray) -> tuple[RealArray, RealArray]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)) % 360


def tangents(vectors: RealArray) -> RealArray:
    """theta_hat and phi_hat, with phi = 0 at the poles: shape (2, directions, 3)."""
    azimuth = np.arctan2(vectors[:, 1] + 0.0, vectors[:, 0] + 0.0)  # Adding 0 drops the sign of -0.
    phi_hat = np.stack([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth], axis=-1)
    return np.array([np.cross(phi_hat, vectors), phi_hat])


def as_directions(vectors: RealArray) -> _core.radiation.Directions:
    return _core.radiation.Directions.from_vectors(vectors.reshape(-1, 3))


def frame_about(axis: RealArray) -> RealArray:
    """Orthonormal rows, the last of which is `axis`."""
    first = np.cross(np.eye(3)[np.argmin(np.abs(axis))], axis)
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(axis, first), axis])


def polar_vectors(frame: RealArray, polar: ArrayLike, azimuth: ArrayLike) -> RealArray:
    """Unit vectors from angles in radians about the last row of `frame`."""
    sine = np.sin(polar)
    local = np.broadcast_arrays(sine * np.cos(azimuth), sine * np.sin(azimuth), np.cos(polar))
    return np.asarray(np.stack(local, axis=-1) @ frame)


def angle_between(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Degrees between two (theta, phi)."""
    a, b = unit_vectors(*first), unit_vectors(*second)
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)))
