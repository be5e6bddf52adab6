"""A tapered, steered array and three views of it. Writes first_picture.png."""

from matplotlib.figure import Figure

import apertura as ap

frequency = 28e9
wavelength = ap.SPEED_OF_LIGHT / frequency
positions = ap.layouts.sunflower(1000, radius=10 * wavelength)
weights = ap.tapers.circular_taylor(positions, -25)
array = ap.Array(positions, frequency, weights, ap.elements.Cosine(1)).steer(theta=30, phi=135)

peak = array.peak()
print(f"{peak.directivity_dbi:.2f} dBi at theta {peak.theta:.2f}, phi {peak.phi:.2f}")

figure = Figure(figsize=(13, 3.7), layout="constrained")
ap.plot.layout(array, color="phase", ax=figure.add_subplot(1, 3, 1))
ap.plot.pattern_3d(array, points=181, range_db=50, ax=figure.add_subplot(1, 3, 2, projection="3d"))
ap.plot.uv_map(array, ax=figure.add_subplot(1, 3, 3))
figure.savefig("first_picture.png", dpi=110)
