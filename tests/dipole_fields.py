"""An elliptically polarised, offset pair of short dipoles: a closed form with no symmetry."""

import numpy as np

import apertura as ap

FREQUENCY = 1e9
WAVENUMBER = 2 * np.pi * FREQUENCY / ap.SPEED_OF_LIGHT
MOMENT = np.array([1.0, 0.4j, 0.3 - 0.2j])
OFFSET = (0.03, -0.05, 0.04)
POWER = 8 * np.pi / 3 * np.vdot(MOMENT, MOMENT).real / (2 * ap.FREE_SPACE_IMPEDANCE)


def unit_vectors(theta, phi):
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    radial = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=-1)
    along = np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], axis=-1)
    return radial, along, np.cross(radial, along)


def dipole(theta, phi, offset=OFFSET, moment=MOMENT):
    radial, along, across = unit_vectors(theta, phi)
    phase = np.exp(1j * WAVENUMBER * radial @ offset)
    return along @ moment * phase, across @ moment * phase


def sampled_dipole(theta, phi, **options):
    fields = dipole(np.asarray(theta)[:, None], phi)
    return ap.SampledPattern(theta, phi, *fields, FREQUENCY, **options)


def random_directions(count, seed=0):
    rng = np.random.default_rng(seed)
    return np.degrees(np.arccos(rng.uniform(-1, 1, count))), rng.uniform(0, 360, count)
