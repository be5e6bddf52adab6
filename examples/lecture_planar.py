"""A 5 x 5 lattice in three dimensions: two progressive phases move the beam. Also a ring.

The second homework of Qingsha Cheng, "Antennas and Wave Propagation", lecture 10, and its
planar and circular arrays. Writes planar_scan.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import apertura as ap

FREQUENCY = 300e6
WAVELENGTH = ap.SPEED_OF_LIGHT / FREQUENCY


def lattice(spacing: float, phase_x: float, phase_y: float) -> ap.Array:
    wx, wy = np.exp(1j * np.outer(np.radians([phase_x, phase_y]), np.arange(5)))
    positions = ap.layouts.rectangular(5, 5, spacing * WAVELENGTH, spacing * WAVELENGTH)
    return ap.Array(positions, FREQUENCY, ap.tapers.separable(wx, wy))


def main() -> None:
    arrays = {f"Phases {x}°, {y}°": lattice(0.5, x, y) for x, y in ((0, 0), (-90, 0), (-90, -90))}
    arrays["Quarter-wave spacing"] = lattice(0.25, 0, 0)
    arrays["Grating lobes at one wavelength"] = lattice(1, 0, 0)
    ring = ap.layouts.circular(10, 10 * WAVELENGTH / (2 * np.pi))
    arrays["Ring of ten, ka = 10"] = ap.Array(ring, FREQUENCY)
    figure, grid = plt.subplots(
        2, 3, figsize=(15, 9), subplot_kw={"projection": "3d"}, layout="constrained"
    )
    for axes, (title, array) in zip(grid.flat, arrays.items(), strict=True):
        peak = array.peak()
        directivity = 10 ** (peak.directivity_dbi / 10)
        print(
            f"{title}: directivity {directivity:.4f} at theta {peak.theta:.1f}, phi {peak.phi:.1f}"
        )
        ap.plot.pattern_3d(array, ax=axes, points=61, range_db=25)
        axes.set_title(title)
    figure.savefig("planar_scan.png")


if __name__ == "__main__":
    main()
