"""Pattern multiplication: two horizontal short dipoles a quarter of a wavelength apart on z.

Worked examples 1 to 3 of Qingsha Cheng, "Antennas and Wave Propagation", lecture 10.
Writes two_dipoles.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import apertura as ap

FREQUENCY = 300e6
WAVELENGTH = ap.SPEED_OF_LIGHT / FREQUENCY


def main() -> None:
    positions = ap.layouts.linear(2, WAVELENGTH / 4)
    dipole = ap.elements.ShortDipole("y")
    figure, rows = plt.subplots(
        3, 3, figsize=(11, 11), subplot_kw={"projection": "polar"}, layout="constrained"
    )
    print("Example 1: nulls in the y-z plane at a spacing of a quarter wavelength")
    for phase, row in zip((0, 90, -90), rows, strict=True):
        weights = [1, np.exp(1j * np.radians(phase))]
        total = ap.Array(positions, FREQUENCY, weights, dipole)
        nulls = np.unique(np.abs(total.cut(phi=90).nulls).round(1))
        print(f"  phase {phase:4}: theta = {nulls}")
        factor = ap.Array(positions, FREQUENCY, weights)
        parts = {"Element": dipole, "Array factor": factor, "Total": total}
        for axes, (title, antenna) in zip(row, parts.items(), strict=True):
            ap.plot.polar(antenna, phi=90, ax=axes, normalize=True, range_db=30)
            axes.set_title(f"{title}, phase {phase}°")
    figure.savefig("two_dipoles.png")

    print("Example 2: nulls of the array factor at other spacings, with a phase of 45")
    for spacing in (0.5, 1.0, 1.5):
        nulls = ap.estimates.linear_nulls(2, spacing * WAVELENGTH, FREQUENCY, phase=45)
        print(f"  {spacing} wavelengths: theta = {nulls.round(2)}")

    print("Example 3: the phase that points the beam, at a quarter wavelength")
    for theta in (0, 60, 120, 180):
        lead = ap.estimates.progressive_phase(WAVELENGTH / 4, FREQUENCY, theta)
        print(f"  theta {theta:3}: {lead:.0f}")


if __name__ == "__main__":
    main()
