"""Ten elements on a line: a progressive phase moves the beam. Exact figures beside the estimates.

The first homework of Qingsha Cheng, "Antennas and Wave Propagation", lecture 10, and its
end-fire arrays. Writes linear_scan.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import apertura as ap
from apertura import estimates

FREQUENCY = 300e6
WAVELENGTH = ap.SPEED_OF_LIGHT / FREQUENCY
N = 10


def line(spacing: float, phase: float) -> ap.Array:
    weights = np.exp(1j * np.radians(phase) * np.arange(N))
    return ap.Array(ap.layouts.linear(N, spacing), FREQUENCY, weights)


def main() -> None:
    figure, (scanned, end_fire) = plt.subplots(
        1, 2, figsize=(12, 6.5), subplot_kw={"projection": "polar"}, layout="constrained"
    )
    spacing = WAVELENGTH / 2
    for theta in (90, 60, 135):
        phase = estimates.progressive_phase(spacing, FREQUENCY, theta)
        cut = line(spacing, phase).cut(phi=0)
        estimate = estimates.linear_beamwidth(N, spacing, FREQUENCY, theta=theta)
        print(
            f"phase {phase:z4.0f}: beam at {abs(cut.peak_angle):5.1f}, "
            f"{cut.beamwidth:.2f} degrees wide (estimate {estimate:.2f})"
        )
        ap.plot.polar(cut, ax=scanned, label=f"phase {phase:z.0f}°", range_db=30)
    scanned.set_title("Scanned, half a wavelength apart")

    spacing = estimates.hansen_woodyard_spacing(N, FREQUENCY)
    for beam in ("end-fire", "hansen-woodyard"):
        if beam == "end-fire":
            array = line(spacing, estimates.progressive_phase(spacing, FREQUENCY, 0))
        else:
            array = line(spacing, estimates.hansen_woodyard_phase(N, spacing, FREQUENCY))
        estimate = estimates.linear_directivity_dbi(N, spacing, FREQUENCY, beam=beam)
        print(f"{beam}: {array.peak().directivity_dbi:.2f} dBi (estimate {estimate:.2f})")
        ap.plot.polar(array, phi=0, ax=end_fire, label=beam.title(), range_db=30)
    end_fire.set_title("End-fire, 0.225 wavelengths apart")
    figure.savefig("linear_scan.png")


if __name__ == "__main__":
    main()
