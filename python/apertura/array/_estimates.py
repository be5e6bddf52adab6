"""Textbook closed forms for uniform arrays of isotropic elements."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import (
    RealArray,
    as_choice,
    as_count,
    as_number,
    as_positions,
    as_positive,
    as_real,
    require_finite,
)

# sin(x) / x is 1 / sqrt 2 at half of this.
_HALF_POWER = 2.782


def progressive_phase(spacing: float, frequency: float, theta: float) -> float:
    """The phase lead per element, -k d cos(theta), that points a line's beam to `theta`."""
    return -360 * _in_wavelengths(spacing, frequency) * _cos("theta", theta)


def hansen_woodyard_phase(n: int, spacing: float, frequency: float) -> float:
    """The phase lead -(k d + 180 / n) of an end-fire line with raised directivity at theta = 0."""
    return progressive_phase(spacing, frequency, 0) - 180 / as_count("n", n)


def hansen_woodyard_spacing(n: int, frequency: float) -> float:
    """The spacing (1 - 1 / n) wavelength / 4 that goes with `hansen_woodyard_phase`."""
    return (1 - 1 / as_count("n", n, least=2)) / (4 * _in_wavelengths(1, frequency))


def linear_factor(
    n: int, spacing: float, frequency: float, theta: ArrayLike, *, phase: float = 0
) -> RealArray:
    """The normalised array factor sin(n psi / 2) / (n sin(psi / 2)). Exact."""
    from scipy.special import diric

    cosine = np.cos(np.radians(require_finite("theta", as_real("theta", theta))))
    turns = _in_wavelengths(spacing, frequency) * cosine + as_number("phase", phase) / 360
    return np.asarray(diric(2 * np.pi * turns, as_count("n", n)), dtype=np.float64)[()]


def linear_nulls(n: int, spacing: float, frequency: float, *, phase: float = 0) -> RealArray:
    """Every theta where psi is a multiple of 360 / n but not of 360, ascending. Exact."""
    n = as_count("n", n)
    orders, theta = _where_psi_is(n, 0, spacing, frequency, phase)
    return np.asarray(theta[orders % n != 0])


def linear_maxima(spacing: float, frequency: float, *, phase: float = 0) -> RealArray:
    """Every theta where psi is a multiple of 360: the main beam and its grating lobes. Exact."""
    return _where_psi_is(1, 0, spacing, frequency, phase)[1]


def linear_sidelobes(n: int, spacing: float, frequency: float, *, phase: float = 0) -> RealArray:
    """The thetas of the sidelobe peaks, taken as midway in psi between the nulls."""
    n = as_count("n", n)
    orders, theta = _where_psi_is(n, 0.5, spacing, frequency, phase)
    return np.asarray(theta[(orders % n != 0) & (orders % n != n - 1)])


def linear_beamwidth(
    n: int, spacing: float, frequency: float, *, theta: float = 90
) -> float | None:
    """The half-power width of a long line steered to `theta`, from psi = 2.782 / n radians.

    A beam that reaches the axis joins its mirror image. None if it has no half-power point.
    """
    return _width(_HALF_POWER / (2 * math.pi), n, spacing, frequency, theta)


def linear_first_null_width(
    n: int, spacing: float, frequency: float, *, theta: float = 90
) -> float | None:
    """The angle between the first nulls of a line steered to `theta`, or None. Exact."""
    return _width(1, as_count("n", n, least=2), spacing, frequency, theta)


def linear_directivity_dbi(
    n: int,
    spacing: float,
    frequency: float,
    *,
    beam: Literal["broadside", "end-fire", "hansen-woodyard"] = "broadside",
) -> float:
    """For a long line with no grating lobe: 2, 4 or 7.22 times n d / wavelength."""
    factors = {"broadside": 2, "end-fire": 4, "hansen-woodyard": 4 * 1.805}
    length = as_count("n", n) * _in_wavelengths(spacing, frequency)
    return 10 * math.log10(factors[as_choice("beam", beam, factors)] * length)


def planar_beamwidths(
    beamwidth_x: float, beamwidth_y: float, *, theta: float = 0, phi: float = 0
) -> tuple[float, float]:
    """A large lattice's half-power widths in the plane of the scan and across it.

    The inputs are the broadside widths of one row along x and one along y.
    """
    x, y = as_positive("beamwidth_x", beamwidth_x), as_positive("beamwidth_y", beamwidth_y)
    cos_phi, sin_phi = _cos("phi", phi), math.sin(math.radians(phi))
    return (
        1 / (_projection(theta) * math.hypot(cos_phi / x, sin_phi / y)),
        1 / math.hypot(sin_phi / x, cos_phi / y),
    )


def beam_solid_angle(
    beamwidth_x: float, beamwidth_y: float, *, theta: float = 0, phi: float = 0
) -> float:
    """The product of the two `planar_beamwidths`, in square degrees."""
    return math.prod(planar_beamwidths(beamwidth_x, beamwidth_y, theta=theta, phi=phi))


def solid_angle_directivity_dbi(solid_angle: float) -> float:
    """32400 over the `beam_solid_angle` in square degrees, for a large one-sided array."""
    return 10 * math.log10(32400 / as_positive("solid_angle", solid_angle))


def planar_directivity_dbi(x_dbi: float, y_dbi: float, *, theta: float = 0) -> float:
    """pi Dx Dy cos(theta), from the broadside directivities of a row along x and along y.

    This holds for a large array that radiates to one side. Isotropic elements give 3 dB less.
    """
    rows = as_number("x_dbi", x_dbi) + as_number("y_dbi", y_dbi)
    return rows + 10 * math.log10(math.pi * _projection(theta))


def grating_free_spacing(frequency: float, scan: float, *, triangular: bool = False) -> float:
    """The spacing at which a grating lobe reaches the horizon, `scan` degrees off broadside.

    This is wavelength / (1 + sin scan), or 2 / sqrt 3 times that on an equilateral lattice.
    """
    if not 0 <= as_number("scan", scan) <= 90:
        raise ValueError(f"scan must be 0 to 90 degrees off broadside, got {scan}")
    spacing = 1 / (_in_wavelengths(1, frequency) * (1 + math.sin(math.radians(scan))))
    return spacing / math.sqrt(0.75) if triangular else spacing


def grating_lobes(positions: ArrayLike, frequency: float, theta: float, phi: float) -> RealArray:
    """A (theta, phi) row for each grating lobe of a line or plane lattice steered as given. Exact.

    Mirror images behind a plane are left out. The lobes of a line are cones; each is given where
    it meets the half-plane through the line and the beam.
    """
    return _core.array.grating_lobes(
        as_positions(positions),
        as_number("frequency", frequency),
        as_number("theta", theta),
        as_number("phi", phi),
    )


def _in_wavelengths(spacing: float, frequency: float) -> float:
    hertz = as_positive("frequency", frequency)
    return as_positive("spacing", spacing) * hertz / _core.runtime.speed_of_light


def _cos(name: str, degrees: float) -> float:
    return math.cos(math.radians(as_number(name, degrees)))


def _projection(theta: float) -> float:
    if abs(as_number("theta", theta)) >= 90:
        raise ValueError(f"theta must be within 90 degrees of broadside, got {theta}")
    return _cos("theta", theta)


def _where_psi_is(
    parts: int, offset: float, spacing: float, frequency: float, phase: float
) -> tuple[RealArray, RealArray]:
    """The whole numbers m, and ascending thetas, with psi = 360 (m + offset) / parts."""
    reach = parts * _in_wavelengths(spacing, frequency)
    centre = parts * as_number("phase", phase) / 360 - offset
    _core.runtime.require_memory(100 * reach, f"listing {2 * reach:.3g} angles")
    slack = 1e-12 * reach  # keeps a solution on the axis
    orders = np.arange(np.floor(centre + reach + slack), np.ceil(centre - reach - slack) - 1, -1)
    return orders, np.degrees(np.arccos(np.clip((orders - centre) / reach, -1, 1)))


def _width(turns: float, n: int, spacing: float, frequency: float, theta: float) -> float | None:
    """The angle between the directions where n psi is `turns` turns either side of zero."""
    step = turns / (as_count("n", n) * _in_wavelengths(spacing, frequency))
    centre = abs(_cos("theta", theta))
    if centre - step < -1 - 1e-12:
        return None
    far = math.degrees(math.acos(max(centre - step, -1)))
    if centre + step > 1 + 1e-12:
        return 2 * far
    return far - math.degrees(math.acos(min(centre + step, 1)))
