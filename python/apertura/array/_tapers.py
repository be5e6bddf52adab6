"""Amplitude tapers."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import _core
from apertura._errors import warn
from apertura._inputs import (
    RealArray,
    as_complex,
    as_count,
    as_number,
    as_positions,
    as_positive,
    as_real,
    require_finite,
)

# Polynomials in the (negative) level in dB for A and the first four zeros, from E. T. Bayliss,
# "Design of monopulse antenna difference patterns with low sidelobes".
_BAYLISS_FITS = np.array(
    [
        [0.30387530, -0.05042922, -0.00027989, -0.00000343, -0.00000002],
        [0.98583020, -0.03338850, 0.00014064, 0.00000190, 0.00000001],
        [2.00337487, -0.01141548, 0.00041590, 0.00000373, 0.00000001],
        [3.00636321, -0.00683394, 0.00029281, 0.00000161, 0.0],
        [4.00518423, -0.00501795, 0.00021735, 0.00000088, 0.0],
    ]
)


def uniform(n: int) -> RealArray:
    """All ones: the highest array gain, and sidelobes near -13.3 dB."""
    return np.ones(_as_length(n))


def binomial(n: int) -> RealArray:
    """Binomial coefficients: no sidelobes at spacings up to half a wavelength."""
    from scipy.special import gammaln

    logarithms = gammaln(np.arange(_as_length(n)) + 1.0)
    logarithms = logarithms + logarithms[::-1]
    return np.asarray(np.exp(logarithms.min() - logarithms))


def chebyshev(n: int, sidelobe_db: float) -> RealArray:
    """Dolph-Chebyshev: equal sidelobes, and the narrowest beam that has them."""
    n = _as_length(n)
    a = _taylor_parameter(_as_level(sidelobe_db, 0, 250))
    if n == 1:
        return np.ones(1)
    # n samples of the pattern T_(n-1)(x0 cos(psi / 2)) fix the n weights.
    half_psi = np.pi * np.arange(n) / n
    x = np.cosh(np.pi * a / (n - 1)) * np.cos(half_psi)
    pattern = np.cos((n - 1) * np.arccos(x.astype(complex))).real
    weights = np.fft.fft(pattern * np.exp(1j * (n - 1) * half_psi)).real
    return _normalised(weights + weights[::-1])


def taylor(n: int, sidelobe_db: float, *, nbar: int | None = None) -> RealArray:
    """Taylor's line source: `nbar` - 1 nearly equal sidelobes each side, and falling ones beyond.

    The default `nbar` suits the level. A warning tells if the sampled taper misses the level.
    """
    level = _as_level(sidelobe_db, 13.26, 150)
    a = _taylor_parameter(level)
    suited = math.ceil(2 * a * a + 0.5)
    nbar = _as_nbar(nbar, suited)
    orders = np.arange(1.0, nbar)
    zeros = nbar * np.hypot(a, orders - 0.5) / np.hypot(a, nbar - 0.5)
    samples = -((-1) ** orders) * _moved_zeros(orders, zeros)
    x = _cell_centres(n)
    weights = np.ones_like(x)
    for order, sample in zip(orders, samples, strict=True):
        weights += sample * np.cos(2 * np.pi * order * x)
    _check_level("Taylor", _line_pattern(weights), level, nbar, suited)
    return _normalised(weights)


def bayliss(n: int, sidelobe_db: float, *, nbar: int | None = None) -> RealArray:
    """Bayliss's line source: odd weights for a difference pattern, with levels of 15 to 45 dB."""
    level = _as_level(sidelobe_db, 15, 45)
    x = _cell_centres(as_count("n", n, least=2))
    a, first_zeros = bayliss_parameters(level)
    suited = max(5, math.ceil(2 * a * a + 0.5))
    nbar = _as_nbar(nbar, suited)
    zeros = np.hypot(a, np.arange(1.0, nbar))
    zeros[:4] = first_zeros[: nbar - 1]
    zeros *= (nbar + 0.5) / np.hypot(a, nbar)
    orders = np.arange(0.5, nbar, dtype=np.float64)
    samples = (-1) ** np.arange(nbar) * orders**2 * _moved_zeros(orders, np.append(np.inf, zeros))
    weights = np.zeros_like(x)
    for order, sample in zip(orders, samples, strict=True):
        weights += sample * np.sin(2 * np.pi * order * x)
    _check_level("Bayliss", _line_pattern(weights), level, nbar, suited)
    return _normalised(weights)


def bayliss_parameters(level: float) -> tuple[float, RealArray]:
    values = _BAYLISS_FITS @ (-float(level)) ** np.arange(5)
    return float(values[0]), values[1:]


def circular_taylor(
    positions: ArrayLike,
    sidelobe_db: float,
    *,
    nbar: int | None = None,
    radius: float | None = None,
) -> RealArray:
    """Taylor's circular aperture, sampled at (N, 3) positions that fill a disc about the z axis.

    The default `radius` reaches the outermost element. Elements beyond it get zero.
    """
    from scipy.special import j0, jn_zeros

    points = require_finite("positions", as_positions(positions))
    level = _as_level(sidelobe_db, 17.57, 150)
    a = _taylor_parameter(level)
    suited = math.ceil(2 * a * a + 0.5)
    nbar = _as_nbar(nbar, suited)
    rho = np.hypot(points[:, 0], points[:, 1])
    edge = rho.max() if radius is None else as_positive("radius", radius)
    if edge == 0 or rho.min() > edge:
        raise ValueError(f"positions must fill a disc about the z axis; its radius is {edge:g} m")
    roots = jn_zeros(1, nbar)
    zeros = roots[-1] * np.hypot(a, np.arange(1, nbar) - 0.5) / np.hypot(a, nbar - 0.5)
    weights = np.ones_like(rho)
    for root, sample in zip(roots[:-1], _moved_zeros(roots[:-1], zeros), strict=True):
        weights -= sample / j0(root) * j0(root * rho / edge)
    inside = rho <= edge * (1 + 1e-12)
    weights *= inside
    # The cut along x, out to half the way to where a filled disc's first grating lobe would be.
    bins, padding = 2048, 16
    line = np.histogram(points[:, 0], bins, (-edge, edge), weights=weights)[0]
    reach = int(padding * min(nbar + 2, math.sqrt(inside.sum() / math.pi)))
    pattern = np.abs(np.fft.rfft(line, padding * bins))[:reach]
    _check_level("circular Taylor", pattern, level, nbar, suited, slack_db=2)
    return _normalised(weights)


def window(name: str | tuple[Any, ...], n: int) -> RealArray:
    """A symmetric window of scipy.signal.get_window, such as "hamming" or ("kaiser", 6)."""
    from scipy.signal import get_window

    length = _as_length(n)
    try:
        weights = get_window(name, length, fftbins=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"name must be one of SciPy's windows, got {name!r}: {error}") from None
    if not np.isfinite(weights).all() or np.abs(weights).max() < 1e-15:
        raise ValueError(f"the window {name!r} is zero or undefined for n = {n}; choose another")
    return _normalised(np.asarray(weights, float))


def separable(wx: ArrayLike, wy: ArrayLike) -> NDArray[Any]:
    """wx[ix] * wy[iy], in the order of the rectangular, triangular and cylindrical layouts."""
    factors = []
    for name, given in (("wx", wx), ("wy", wy)):
        factor = as_complex(name, given) if np.iscomplexobj(given) else as_real(name, given)
        if factor.ndim != 1:
            raise ValueError(f"{name} must be one-dimensional, got shape {factor.shape}")
        factors.append(factor)
    _as_length(factors[0].size * factors[1].size)
    return np.outer(factors[0], factors[1]).ravel()


def efficiency(weights: ArrayLike) -> float:
    """|sum w|^2 / (N sum |w|^2): the array gain of a taper over that of a uniform one."""
    values = require_finite("weights", as_complex("weights", weights))
    if not values.any():
        raise ValueError("weights are all zero or empty; give a taper")
    return float(abs(values.sum()) ** 2 / (values.size * np.vdot(values, values).real))


def _as_length(n: int) -> int:
    length = as_count("n", n)
    _core.runtime.require_memory(400.0 * length, f"a taper of {length} elements")
    return length


def _as_level(sidelobe_db: float, least: float, most: float) -> float:
    level = abs(as_number("sidelobe_db", sidelobe_db))
    if level == 0 or not least <= level <= most:
        raise ValueError(
            f"sidelobe_db must be {least:g} to {most:g} dB below the peak (of either sign) "
            f"for this taper, got {sidelobe_db}"
        )
    return level


def _as_nbar(nbar: int | None, suited: int) -> int:
    return suited if nbar is None else as_count("nbar", nbar, most=200)


def _taylor_parameter(level: float) -> float:
    return math.acosh(10 ** (level / 20)) / math.pi


def _cell_centres(n: int) -> RealArray:
    length = _as_length(n)
    return (np.arange(length) - (length - 1) / 2) / length


def _moved_zeros(old: RealArray, new: RealArray) -> RealArray:
    """At each old zero u: the product of 1 - (u / new)^2 over that of the other 1 - (u / old)^2."""
    others = 1 - np.divide.outer(old, old) ** 2
    np.fill_diagonal(others, 1)
    return np.asarray(np.prod((1 - np.divide.outer(old, new) ** 2) / others, axis=1))


def _normalised(weights: RealArray) -> RealArray:
    return weights / float(np.abs(weights).max())


def _line_pattern(weights: RealArray) -> RealArray:
    return np.abs(np.fft.rfft(weights, 16 * weights.size))


def _check_level(
    name: str, pattern: RealArray, level: float, nbar: int, suited: int, slack_db: float = 1
) -> None:
    """Warn if a pattern, given from its axis outwards, has a sidelobe above the level."""
    beyond_peak = pattern[pattern.argmax() :]
    rising = np.flatnonzero(np.diff(beyond_peak) > 0)
    if not rising.size:
        return
    reached = 20 * math.log10(beyond_peak[0] / beyond_peak[rising[0] :].max())
    if reached < level - slack_db:
        remedy = (
            f"nbar = {nbar} is too small; use {suited} or more"
            if nbar < suited
            else "the elements sample the aperture too coarsely; use more, or a lower nbar"
        )
        warn(f"this {name} taper has sidelobes at -{reached:.1f} dB, not -{level:g} dB: {remedy}")
