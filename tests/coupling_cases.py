"""Elements and measures that the tests of mutual coupling share. The wavelength is 1 m."""

import numpy as np

import apertura as ap

F = ap.SPEED_OF_LIGHT
THETA = np.degrees(np.arccos((np.arange(14) + 0.5) / 14))[:, None]
PHI = np.arange(3.0, 360, 12)[None, :]


def grid(nx, ny, dx, dy, height=0.0):
    x, y = np.meshgrid(np.arange(nx) - (nx - 1) / 2, np.arange(ny) - (ny - 1) / 2, indexing="ij")
    return np.column_stack([dx * x.ravel(), dy * y.ravel(), np.full(nx * ny, height)])


def dipole(cells=10, axis="x"):
    return ap.coupling.strip_dipole(0.5, 0.004, axis, cells=cells)


def normal_guide(cells=5):
    return ap.coupling.open_waveguide(0.6, 0.5, 0.42, 0.02, 0.25, cells=cells)


def small_guide(cells=3):
    return ap.coupling.open_waveguide(0.1, 0.1, 0.08, 0.01, 0.075, cells=cells)


def patterns(solved):
    """A row per port, over equal areas of the upper hemisphere."""
    return np.stack(solved.port_fields(THETA, PHI), axis=1).reshape(solved.port_count, -1)


def relative(values, truth, axis=None):
    return np.linalg.norm(values - truth, axis=axis) / np.linalg.norm(truth, axis=axis)
