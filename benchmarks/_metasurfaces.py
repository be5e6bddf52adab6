"""The antenna of Bodehou et al., "Multibeam and Beam Scanning With Modulated Metasurfaces"."""

import numpy as np
from numpy.typing import NDArray

import apertura as ap
from apertura.metasurface import Aperture, SectorBeam, Sheet

FREQUENCY = 24e9
WAVELENGTH = ap.SPEED_OF_LIGHT / FREQUENCY
MEAN = -1260.0
RIGHT, LEFT = (1.5 * WAVELENGTH, 0.0), (-1.5 * WAVELENGTH, 0.0)
WINDOW = (67.5, 112.5)

FLAT = [SectorBeam(RIGHT, 30, (45, 135), "rhcp", -1)]
STACKED = [*FLAT, SectorBeam(LEFT, 30, (225, 315), "rhcp", -1)]
DUAL = [SectorBeam(RIGHT, 30, WINDOW, "lhcp", -4), SectorBeam(LEFT, 30, WINDOW, "rhcp", 4)]
SCAN = [SectorBeam(RIGHT, 30, WINDOW, "theta", 4), SectorBeam(LEFT, 30, WINDOW, "theta", -4)]


def aperture(wavelengths: float = 10) -> Aperture:
    return Aperture(FREQUENCY, wavelengths * WAVELENGTH, 3.66, 1.52e-3, MEAN)


def hologram(wavelengths: float, theta: float = 30) -> Sheet:
    """Of depth 0.4, for a central feed and a right-handed beam."""
    disc = aperture(wavelengths)
    index = disc.surface_wave_index

    def reactance(rho: NDArray[np.float64], phi: NDArray[np.float64]) -> object:
        r, angle = rho / WAVELENGTH, np.radians(phi)
        phase = 2 * np.pi * r * (index - np.sin(np.radians(theta)) * np.cos(angle)) - angle
        w = 0.4 * abs(MEAN) * (1 - np.exp(-(r**2))) * np.exp(1j * phase)
        return MEAN + w.real, w.imag, MEAN - w.real

    return Sheet(disc, reactance)
