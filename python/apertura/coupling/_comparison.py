"""Measures of how far one solution's patterns are from another's."""

import numpy as np

from apertura import SPEED_OF_LIGHT
from apertura._inputs import RealArray, as_number
from apertura.radiation._antenna import Antenna
from apertura.radiation._multiport import Multiport


def _extent_in_wavelengths(antenna: Antenna) -> RealArray:
    outline = antenna._handle.outline()
    spread = np.ptp(outline.centres, axis=0) * antenna.frequency / SPEED_OF_LIGHT
    return np.asarray(spread + outline.degree / np.pi)


def pattern_error(approximation: Multiport, reference: Multiport) -> float:
    """The relative L2 error of all the complex port patterns, over the upper hemisphere."""
    if approximation.port_count != reference.port_count:
        raise ValueError(
            f"approximation has {approximation.port_count} ports and reference has "
            f"{reference.port_count}; compare solutions of one array"
        )
    # Equal areas along a golden spiral: a ratio of two means needs no exact quadrature.
    steps = np.arange(2000)
    theta, phi = np.degrees(np.arccos((steps + 0.5) / len(steps))), steps * 180 * (3 - 5**0.5)
    truth = np.array(reference.port_fields(theta, phi))
    fields = np.array(approximation.port_fields(theta, phi))
    return float(np.linalg.norm(fields - truth) / np.linalg.norm(truth))


def levels_db(antenna: Antenna, u: RealArray, v: RealArray) -> RealArray:
    """|E| in dB over a grid of direction cosines above the xy plane; NaN outside the horizon."""
    point = u[:, None] + 1j * v
    seen = np.abs(point) < 1
    theta, phi = np.degrees(np.arcsin(np.abs(point[seen]))), np.angle(point[seen], deg=True)
    power = (np.abs(antenna.field(theta, phi)) ** 2).sum(axis=0)
    levels = np.full(point.shape, np.nan)
    levels[seen] = 10 * np.log10(np.maximum(power, 1e-300))
    return levels


def main_lobe_error(
    approximation: Antenna, reference: Antenna, theta: float, phi: float, *, normalize: bool = False
) -> float:
    """The mean squared difference of levels, in dB^2, over the reference's -3 dB lobe in (u, v).

    The lobe is the one towards (theta, phi). With `normalize`, each beam is referred to its own
    peak; that hides errors of gain, and even a model without coupling then scores well.
    """
    from scipy import ndimage

    if not abs(as_number("theta", theta)) < 90:
        raise ValueError(f"theta must be above the horizon, under 90 degrees; got {theta}")
    aim = np.sin(np.radians(theta)) * np.exp(1j * np.radians(as_number("phi", phi)))
    reach = 1 / _extent_in_wavelengths(reference)[:2]
    steps = np.linspace(-1, 1, 41)
    while True:
        u, v = aim.real + reach[0] * steps, aim.imag + reach[1] * steps
        truth = levels_db(reference, u, v)
        top = truth[20, 20]
        # The lobe's peak may lie beside the aim: climb to it, then take its own contour.
        lobes = ndimage.label(truth >= top)[0]
        peak = np.unravel_index(
            np.argmax(np.where(lobes == lobes[20, 20], truth, -np.inf)), (41, 41)
        )
        lobes = ndimage.label(truth >= truth[peak] - 3)[0]
        lobe = lobes == lobes[peak]
        is_cut = np.array([lobe[[0, -1]].any(), lobe[:, [0, -1]].any()])
        if not is_cut.any():
            break
        reach *= np.where(is_cut, 2, 1)
    levels = levels_db(approximation, u, v)[lobe]
    offset = levels.max() - truth[peak] if normalize else 0
    return float(np.mean((levels - truth[lobe] - offset) ** 2))
