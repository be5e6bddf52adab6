"""A slow search of a pattern by brute force and SciPy, as a reference for the engine's."""

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.optimize import minimize

import apertura as ap

F = ap.SPEED_OF_LIGHT


def unit_vector(theta, phi):
    theta, phi = np.radians(theta), np.radians(phi)
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def random_array(seed):
    """A solid cloud with random weights, whose lobes have no symmetry and similar heights."""
    rng = np.random.default_rng(seed)
    count = rng.integers(6, 30)
    positions = rng.uniform(-1, 1, (count, 3)) * rng.uniform(0.5, 1.5, 3)
    return ap.Array(positions, F, rng.normal(size=count) + 1j * rng.normal(size=count))


def part_of(antenna, theta, phi):
    """Samples alone, as from a measurement: the radiated power is not known."""
    return ap.SampledPattern(theta, phi, *antenna.field(theta[:, None], phi), antenna.frequency)


def summits(antenna, count=4):
    """The highest distinct maxima as (dBi, unit vector), highest first."""
    theta, phi = np.arange(0.5, 180), np.arange(360.0)
    levels = antenna.directivity_dbi(theta[:, None], phi)
    tops = np.argwhere(levels == maximum_filter(levels, 3, mode=("nearest", "wrap")))
    found = []
    for i, j in sorted(tops, key=lambda top: -levels[tuple(top)]):
        start = np.array([theta[i], phi[j]])
        result = minimize(
            lambda angles: -antenna.directivity_dbi(*angles),
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-4, "initial_simplex": start + 0.3 * np.eye(3, 2)},
        )
        direction = unit_vector(*result.x)
        if all(np.linalg.norm(direction - other) > 1e-3 for _, other in found):
            found.append((-result.fun, direction))
        if len(found) == count:
            break
    return sorted(found, key=lambda top: -top[0])
