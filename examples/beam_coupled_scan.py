"""Optimised beams from -30 to 30 degrees on 11 x 9 open waveguides, designed on three models.

This is the experiment of Lee and Yang, "Efficient Estimation of Active Element Patterns for 2-D
Planar Array Antennas via Directional Decomposition", with the question that a designer asks next:
which sidelobe level does the real array give, if the weights came from an approximate model?
"""

# Slow: about two minutes.

import matplotlib.pyplot as plt
import numpy as np

import apertura as ap
from apertura import coupling, synthesis

FREQUENCY = 10e9
WAVELENGTH = ap.SPEED_OF_LIGHT / FREQUENCY
PITCH = np.array([0.74, 0.72])  # wavelengths
SIDELOBES_DB = -35.0
MAIN_LOBE_RADIUS = 16.0
SCAN = np.arange(-30.0, 31, 15)
MODELS = {"Isolated": "isolated", "Kronecker": "kronecker", "Error-controlled": "reduced"}


def solve(method: str, tol: float) -> ap.Multiport:
    guide = coupling.open_waveguide(*(WAVELENGTH * np.array([0.6, 0.5, 0.42, 0.02, 0.25])), cells=5)
    positions = ap.layouts.rectangular(11, 9, *(PITCH * WAVELENGTH))
    return coupling.solve(guide, positions, FREQUENCY, method, tol)


def mask_at(antenna: ap.Multiport, theta: float) -> synthesis.Mask:
    """One period of the lattice about the beam: weights cannot remove a grating lobe."""
    u, (half_u, half_v) = np.sin(np.radians(theta)), 0.5 / PITCH
    period = synthesis.uv_box(np.clip([u - half_u, u + half_u], -1, 1), (-half_v, half_v))
    outside = period & ~synthesis.main_lobe(antenna, theta, 0, MAIN_LOBE_RADIUS)
    return synthesis.Mask([synthesis.Limit(outside, upper_db=SIDELOBES_DB)])


def main_lobe_error_db2(predicted: ap.Multiport, real: ap.Multiport, theta: float) -> float:
    """The paper's figure: the mean squared error in decibels over the half-power beam."""
    angles = theta + np.linspace(-10, 10, 201)
    ours, truth = (each.realized_gain_dbi(angles, 0, "x") for each in (predicted, real))
    return float(np.mean((ours - truth)[truth > truth.max() - 3] ** 2))


def main() -> None:
    truth = solve("reduced", 2e-3)
    figure, (levels_axes, cut_axes) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
    angles = np.linspace(-30, 60, 901)
    print(
        f"{'Designed on':18}{'Scan':>6}{'Sidelobes (dB)':>16}{'Gain (dBi)':>12}{'MSE (dB^2)':>12}"
    )
    for label, method in MODELS.items():
        model, levels = solve(method, 1e-2), []
        for theta in SCAN:
            mask = mask_at(model, theta)
            designed = synthesis.max_gain(model, theta, 0, component="x", mask=mask)
            real = truth.with_weights(designed.weights)
            margin = synthesis.check_mask(real, mask, theta, 0, component="x").margin_db
            levels.append(SIDELOBES_DB - margin)
            gain = real.realized_gain_dbi(theta, 0, "x")
            error = main_lobe_error_db2(designed, real, theta)
            print(f"{label:18}{theta:6.0f}{levels[-1]:16.2f}{gain:12.2f}{error:12.4f}", flush=True)
            if theta == 15:
                cut_axes.plot(angles, real.realized_gain_dbi(angles, 0, "x") - gain, label=label)
        levels_axes.plot(SCAN, levels, marker="o", label=label)
    levels_axes.set(xlabel="Scan θ (deg)", ylabel="Sidelobe level obtained (dB)")
    cut_axes.set(xlabel="θ (deg)", ylabel="Relative level at 15° scan (dB)", ylim=(-55, 2))
    for axes in (levels_axes, cut_axes):
        axes.axhline(SIDELOBES_DB, color="0.4", linestyle="--", label="Mask")
        axes.grid(True, alpha=0.4)
    levels_axes.legend(title="Weights designed on")
    figure.savefig("beam_coupled_scan.png", dpi=120)


if __name__ == "__main__":
    main()
