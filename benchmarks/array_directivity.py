"""Exact directivity of large, sparse and conformal arrays, and the memory of a million elements."""

import time
from collections.abc import Callable, Iterator

import numpy as np

import apertura as ap
from _timing import best_time, peak_memory_gb, print_table
from apertura import elements, layouts
from apertura._inputs import RealArray

# Lengths are then in wavelengths.
FREQUENCY = ap.SPEED_OF_LIGHT

LATTICE = """
import numpy as np, apertura as ap
rng = np.random.default_rng(0)
weights = rng.normal(size=({n}**2, 2)) @ [1, 1j]
positions = ap.layouts.rectangular({n}, {n}, 0.5, 0.5)
array = ap.Array(positions, ap.SPEED_OF_LIGHT, weights, ap.elements.{element})
assert np.isfinite(array.directivity_dbi(0, 0))
assert array.uv_map(1001).directivity_dbi.shape == (1001, 1001)
"""


def scattered(count: int, width: float, depth: float = 0) -> RealArray:
    return np.random.default_rng(0).uniform(0, 1, (count, 3)) * np.array([width, width, depth])


def on_sphere(count: int, radius: float, element: ap.Antenna) -> ap.Array:
    positions = layouts.spherical(count, radius)
    return ap.Array(positions, FREQUENCY, element=element, rotations=layouts.facing(positions))


def cases() -> dict[str, Callable[[], ap.Array]]:
    cosine, patch = elements.Cosine(1.35), elements.Patch(0.4, 0.5)
    lattice = layouts.rectangular(64, 64, 0.5, 0.5)
    cylinder = layouts.cylindrical(64, 16, 5, 0.5)
    return {
        "64 x 64 lattice, isotropic": lambda: ap.Array(lattice, FREQUENCY),
        "64 x 64 lattice, patches": lambda: ap.Array(lattice, FREQUENCY, element=patch),
        "10,000 in a square of 80, cosine": lambda: ap.Array(
            scattered(10_000, 80), FREQUENCY, element=cosine
        ),
        "5,000 in a cube of 5,000, isotropic": lambda: ap.Array(
            scattered(5000, 5e3, 5e3), FREQUENCY
        ),
        "1,000 in a square of 5,000, cosine": lambda: ap.Array(
            scattered(1000, 5e3), FREQUENCY, element=cosine
        ),
        "200 in a square of 5,000, 50 deep, cosine": lambda: ap.Array(
            scattered(200, 5e3, 50), FREQUENCY, element=cosine
        ),
        "64 x 16 patches on a cylinder": lambda: ap.Array(
            cylinder, FREQUENCY, element=patch, rotations=layouts.facing(cylinder * [1, 1, 0])
        ),
        "500 patches on a sphere of radius 4": lambda: on_sphere(500, 4, patch),
        "10,000 in a square of 80, cosine, each turned": lambda: ap.Array(
            scattered(10_000, 80), FREQUENCY, element=cosine, rotations=np.linspace(0, 360, 10_000)
        ),
        "2,000 cosine on a sphere of radius 8": lambda: on_sphere(2000, 8, cosine),
    }


def timings() -> Iterator[tuple[str, float, float]]:
    theta, phi = np.arange(181.0)[:, None], np.arange(361.0)[None, :]
    for name, make in cases().items():
        start = time.perf_counter()
        array = make().steer(30, 20)
        array.directivity_dbi(30, 20)
        middle = time.perf_counter()
        array.field(theta, phi)
        yield name, middle - start, time.perf_counter() - middle


def against_a_grid() -> Iterator[tuple[object, ...]]:
    """Lines at half a wavelength, whose directivity is their number of elements."""
    import phased_array as peer

    theta, phi = np.meshgrid(np.radians(np.arange(181)), np.radians(np.arange(361)), indexing="ij")
    for n in (10, 100, 400):
        positions = layouts.linear(n, 0.5, "x")

        def ours(positions: RealArray = positions) -> float:
            return float(ap.Array(positions, FREQUENCY).directivity_dbi(0, 0))

        def theirs(positions: RealArray = positions) -> float:
            x, y, _ = positions.T
            pattern = peer.array_factor_vectorized(theta, phi, x, y, np.ones(x.size), 2 * np.pi)
            return float(10 * np.log10(peer.compute_directivity(theta, phi, pattern)))

        exact = 10 * np.log10(n)
        yield n, ours() - exact, theirs() - exact, 1e3 * best_time(ours), 1e3 * best_time(theirs)


def main() -> None:
    print_table(
        ["Array (lengths in wavelengths)", "Directivity, s", "181 x 361 field, s"], timings()
    )
    print_table(
        ["Lattice with random weights", "Directivity and u-v map, s", "Peak memory, GB"],
        (
            (f"{n} x {n}, {element}", *peak_memory_gb(LATTICE.format(n=n, element=element)))
            for n, element in ((316, "Isotropic()"), (1000, "Isotropic()"), (1000, "Cosine(1)"))
        ),
    )
    print_table(
        ["Line of", "Error, dB", "Peer's error, dB", "Time, ms", "Peer's time, ms"],
        against_a_grid(),
    )


if __name__ == "__main__":
    main()
