"""The array workloads, and the calls that the two NUFFT libraries need for them."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import ducc0
import finufft
import numpy as np
from numpy.typing import NDArray

import apertura as ap
from _timing import best_time

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
Peer = Callable[[int], Complex]

THREAD_COUNTS = (1, 2)


@dataclass(frozen=True)
class Workload:
    name: str
    positions: Real
    """Wavelengths."""
    weights: Complex
    theta: Real
    phi: Real
    lattice: tuple[int, int] | None = None
    """The shape of a half-wavelength lattice, which the peers are told of."""

    @cached_property
    def cosines(self) -> Real:
        theta, phi = (np.radians(a).ravel() for a in np.broadcast_arrays(self.theta, self.phi))
        return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])

    def ours(self, tol: float, threads: int) -> Complex:
        ap.set_thread_count(threads)
        return ap.array_factor(
            self.positions, self.weights, ap.SPEED_OF_LIGHT, self.theta, self.phi, tol
        )

    def peers(self, tol: float) -> Iterator[tuple[str, Peer]]:
        """Each is handed ready-made coordinates, and only those along which the array extends."""
        axes = np.flatnonzero(np.ptp(self.positions, axis=0))
        phases = 2 * np.pi * self.cosines[axes]
        if self.lattice:
            modes = self.weights.reshape(*self.weights.shape[:-1], *self.lattice)
            steps = phases / 2
            fin = partial(finufft.nufft2d2, *steps, modes, eps=tol, isign=1)
            ducc = partial(ducc0.nufft.u2nu, grid=modes, coord=steps.T.copy())
        else:
            points = self.positions[:, axes].copy()
            transform = getattr(finufft, f"nufft{len(axes)}d3")
            fin = partial(transform, *points.T.copy(), self.weights, *phases, eps=tol, isign=1)
            ducc = partial(
                ducc0.nufft.experimental.nu2nu,
                points_in=self.weights,
                coord_in=points,
                coord_out=phases.T.copy(),
            )
        yield "FINUFFT", lambda threads: fin(nthreads=threads)
        yield "ducc0", lambda threads: ducc(forward=False, epsilon=tol, nthreads=threads)

    def error(self, values: Complex) -> float:
        """The largest error in 200 directions over the sum of |w|, for the first beam."""
        chosen = np.random.default_rng(0).integers(self.cosines.shape[1], size=200)
        weights = np.atleast_2d(self.weights)[0]
        exact = np.exp(2j * np.pi * self.cosines[:, chosen].T @ self.positions.T) @ weights
        # A NUFFT refers the phase of an even lattice to an element, half a step from the centre.
        return float(np.abs(abs(values.ravel()[chosen]) - abs(exact)).max() / abs(weights).sum())


def fastest(call: Callable[[int], object], budget: float = 0.25) -> float:
    """The best time over the thread counts."""
    return min(best_time(partial(call, threads), budget) for threads in THREAD_COUNTS)


def sphere_grid(step: float = 1.0) -> tuple[Real, Real]:
    return np.arange(0, 180.001, step)[:, None], np.arange(0, 360.001, step)[None, :]


def random_weights(*shape: int) -> Complex:
    rng = np.random.default_rng(1)
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def random_directions(count: int) -> tuple[Real, Real]:
    rng = np.random.default_rng(2)
    return np.degrees(np.arccos(rng.uniform(-1, 1, count))), rng.uniform(0, 360, count)


def random_box(count: int, size: tuple[float, float, float]) -> Real:
    return np.random.default_rng(3).uniform(-0.5, 0.5, (count, 3)) * size


def random_shell(count: int, radius: float) -> Real:
    points = np.random.default_rng(4).normal(size=(count, 3))
    return radius * points / np.linalg.norm(points, axis=1, keepdims=True)


def station() -> Real:
    """Metres: the layout that APERTURA_STATION names, or one as large and uneven as SKA-Low's."""
    if path := os.environ.get("APERTURA_STATION"):
        return ap.io.read_layout(Path(path))
    print("APERTURA_STATION is not set: a made-up station of the same size stands in.")
    return ap.layouts.sunflower(256, 19.0) + random_box(256, (0.6, 0.6, 0.154))


def standard() -> list[Workload]:
    square = ap.layouts.rectangular(64, 64, 0.5, 0.5)
    scattered = random_box(10_000, (80, 80, 0))
    return [
        Workload("A", square, random_weights(4096), *sphere_grid(), (64, 64)),
        Workload("B", station() * 160e6 / ap.SPEED_OF_LIGHT, random_weights(256), *sphere_grid()),
        Workload("C", scattered, random_weights(10_000), *sphere_grid(0.25)),
        Workload("D", random_shell(2000, 8), random_weights(2000), *sphere_grid()),
        Workload("E", square, random_weights(4096), *random_directions(65_341), (64, 64)),
    ]
