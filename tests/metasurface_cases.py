"""Apertures and sheets that the metasurface tests share."""

import numpy as np

import apertura as ap

FREQUENCY = 24e9
WAVELENGTH = ap.SPEED_OF_LIGHT / FREQUENCY


def aperture(radius, **changes):
    """The slab of Bodehou et al., with a radius in wavelengths."""
    slab = {"permittivity": 3.66, "thickness": 1.52e-3, "mean_reactance": -1260.0} | changes
    return ap.metasurface.Aperture(FREQUENCY, radius * WAVELENGTH, **slab)


def hologram(aperture, depth=0.5, feed=(0, 0), theta=0, phi=0, index=None):
    """The interference of a feed's surface wave with a right-handed beam; feed in wavelengths."""
    mean = np.mean(aperture.mean_reactance)
    index = index or aperture.surface_wave_index

    def reactance(rho, azimuth):
        r, angle = rho / aperture.wavelength, np.radians(azimuth)
        distance = np.abs(r * np.exp(1j * angle) - complex(*feed))
        tilt = np.sin(np.radians(theta)) * r * np.cos(angle - np.radians(phi))
        phase = 2 * np.pi * (index * distance - tilt) - angle
        w = depth * abs(mean) * (1 - np.exp(-(r**2))) * np.exp(1j * phase)
        return mean + w.real, w.imag, mean - w.real

    return ap.metasurface.Sheet(aperture, reactance)
