"""Where a pattern comes closest to its mask: on a fine grid, and between its points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from apertura import _core
from apertura._inputs import RealArray
from apertura.radiation._antenna import Antenna
from apertura.radiation._directions import Component
from apertura.synthesis._mask import Level, Mask, level_at
from apertura.synthesis._region import BoolArray, Region
from apertura.synthesis._samples import CoreComponent, Samples, field_tolerance, lengths
from apertura.synthesis._shape import Shape
from apertura.synthesis._vectors import as_directions, polar_vectors

# Samples per lobe, a lobe being pi / degree radians wide.
_GRID_DENSITY = (5.0, 24.0)
_EDGE_DENSITY = 48.0
_SMALL_GRID = 12_000
_HALVINGS = 4
# A lobe that the grid shows at under this share of the level cannot reach it between points.
_PROMISING = 0.6
_NEIGHBOURS = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j])


@dataclass(frozen=True)
class Extremes:
    """Local maxima under the upper limits and local minima over the lower ones."""

    samples: Samples
    ratios: RealArray

    @property
    def highest(self) -> float:
        return float(self.ratios[~self.samples.is_lower].max(initial=0))

    @property
    def lowest(self) -> float:
        """1 without lower limits."""
        lower = self.ratios[self.samples.is_lower]
        return float(lower.min()) if lower.size else 1.0

    @property
    def excess(self) -> float:
        """The factor by which the pattern misses the mask: at most 1 where it is met."""
        return self.highest / max(self.lowest, 1e-100)

    def beyond(self, level: float) -> Samples:
        """The maxima above `level`, and the minima that break their limit."""
        return self.samples[np.where(self.samples.is_lower, self.ratios < 1, self.ratios > level)]


@dataclass(frozen=True)
class _Bound:
    region: Region
    level: Level
    component: CoreComponent
    is_lower: bool
    margin_db: float

    def at(self, vectors: RealArray) -> Samples:
        bound = 10 ** ((level_at(self.level, vectors) - self.margin_db) / 20)
        factors = Samples.at(as_directions(vectors), self.component).factors / bound
        return Samples(vectors, factors, np.full(len(vectors), self.is_lower))


class _Grid:
    """Polar angle and azimuth about the antenna's longest axis, so that a line needs few."""

    def __init__(self, shape: Shape, density: float) -> None:
        rows = int(np.ceil(density * shape.polar_degree))
        columns = int(np.ceil(density * 2 * shape.azimuth_degree)) + 8
        _core.runtime.require_memory(400.0 * rows * columns, "checking the mask of this antenna")
        self.steps = np.array([np.pi / rows, 2 * np.pi / columns])
        self.polar = (np.arange(rows) + 0.5) * self.steps[0]
        self.azimuth = np.arange(columns) * self.steps[1]
        self.vectors = polar_vectors(shape.frame, self.polar[:, None], self.azimuth[None, :])


class Survey:
    """A mask laid over the directions of one antenna."""

    def __init__(
        self, antenna: Antenna, mask: Mask, component: Component, margin_db: float = 0.0
    ) -> None:
        self.shape = shape = Shape(antenna)
        self._bounds = [
            _Bound(
                limit.region if is_lower else limit.region & shape.visible,
                level,
                antenna._component(limit.component or component),
                is_lower,
                0.0 if is_lower else margin_db,
            )
            for limit in mask.limits
            for level, is_lower in ((limit.upper_db, False), (limit.lower_db, True))
            if level is not None
        ]
        lobes = shape.polar_degree * (2 * shape.azimuth_degree + 1)
        self._grid = _Grid(shape, float(np.clip(np.sqrt(_SMALL_GRID / lobes), *_GRID_DENSITY)))
        self._inside = [bound.region._holds(self._grid.vectors) for bound in self._bounds]
        self._interiors = [
            bound.at(self._grid.vectors[inside])
            for bound, inside in zip(self._bounds, self._inside, strict=True)
        ]
        self._arcs = list(self._edges(_EDGE_DENSITY, 65))
        self._everywhere = Samples.joined([*self._interiors, *self._arcs])
        self._steepest = float(np.abs(self._everywhere.factors).max(initial=0))
        if len(self._everywhere) == 0:
            raise ValueError(
                "no direction in which the antenna radiates is bounded; use a smaller main lobe "
                "or a larger region"
            )

    def coarse(self, density: float) -> Samples:
        """The mask at `density` samples per lobe, for a solver to start from."""
        vectors = self._spread(density)
        interiors = [bound.at(vectors[bound.region._holds(vectors)]) for bound in self._bounds]
        return Samples.joined([*interiors, *self._edges(4 * density, 5)])

    def unknown_share(self, antenna: _core.radiation.Antenna) -> float:
        """Of the bounded directions, those that a partial pattern does not cover."""
        e_theta, _ = antenna.field(as_directions(self._everywhere.vectors), 1e-2)
        return float(np.isnan(e_theta).mean())

    def unusual(self, density: float, component: CoreComponent) -> Samples:
        """Directions that are bounded much more or much less tightly than most."""
        spread = self._spread(density)
        spread = spread[self.shape.visible._holds(spread)]
        vectors = np.concatenate([spread, *(arc.vectors for arc in self._edges(density, 9))])
        tightness = np.zeros(len(vectors))
        for bound in self._bounds:
            inside = bound.region._holds(vectors)
            factors = np.abs(bound.at(vectors[inside]).factors).max(axis=0)
            tightness[inside] = np.maximum(tightness[inside], factors)
        usual = np.median(tightness[: len(spread)])
        chosen = (tightness > 3 * usual) | (3 * tightness < usual)
        return Samples.at(as_directions(vectors[chosen]), component)

    def extremes(self, antenna: _core.radiation.Antenna, level: float | None = None) -> Extremes:
        """With a `level`, for a beam of about 1 V, maxima well under it may be left out."""
        tol = 1e-10 if level is None else field_tolerance(level / self._steepest)

        def ratios_at(samples: Samples) -> RealArray:
            return lengths(samples.pairs(*antenna.field(as_directions(samples.vectors), tol)))

        parts = [*self._interiors, *self._arcs]
        ratios = np.split(ratios_at(self._everywhere), np.cumsum([len(part) for part in parts]))
        found = [
            _along_arc(Extremes(arc, values))
            for arc, values in zip(self._arcs, ratios[len(self._bounds) :], strict=False)
        ]
        for bound, inside, interior, values in zip(
            self._bounds, self._inside, self._interiors, ratios, strict=False
        ):
            if len(interior):
                scores = np.full(inside.shape, -np.inf)
                scores[inside] = _scores(interior, values)
                least = (
                    -np.inf if bound.is_lower else _PROMISING * min(scores.max(), level or np.inf)
                )
                found.append(self._climb(ratios_at, bound, scores, least))
        samples = Samples.joined([part.samples for part in found])
        return Extremes(samples, np.concatenate([part.ratios for part in found]))

    def _spread(self, density: float) -> RealArray:
        """A grid with fewer points on the rings near its poles."""
        grid = _Grid(self.shape, density)
        counts = np.ceil(8 + (len(grid.azimuth) - 8) * np.sin(grid.polar)).astype(int)
        azimuths = np.concatenate([np.arange(count) * (2 * np.pi / count) for count in counts])
        return polar_vectors(self.shape.frame, np.repeat(grid.polar, counts), azimuths)

    def _edges(self, density: float, least: int) -> Iterator[Samples]:
        step = np.pi / (density * self.shape.polar_degree)
        for bound in self._bounds:
            yield from map(bound.at, bound.region._edges(step, least))

    def _climb(
        self,
        ratios_at: Callable[[Samples], RealArray],
        bound: _Bound,
        scores: RealArray,
        least: float,
    ) -> Extremes:
        """Compass search from each local maximum of the grid, with steps that halve."""
        grid = self._grid
        rows, columns = np.nonzero(_local_maxima(scores) & (scores >= least))
        best = scores[rows, columns]
        places = np.stack([grid.polar[rows], grid.azimuth[columns]], axis=-1)
        every = np.arange(len(best))
        for halving in range(1, _HALVINGS + 1):
            trials = places[:, None] + _NEIGHBOURS * grid.steps / 2**halving
            vectors = polar_vectors(self.shape.frame, trials[..., 0], trials[..., 1])
            inside = bound.region._holds(vectors)
            samples = bound.at(vectors[inside])
            tried = np.full(inside.shape, -np.inf)
            tried[inside] = _scores(samples, ratios_at(samples))
            winner = tried.argmax(axis=1)
            better = tried[every, winner] > best
            places[better] = trials[every, winner][better]
            best = np.maximum(best, tried[every, winner])
        vectors = polar_vectors(self.shape.frame, places[:, 0], places[:, 1])
        return Extremes(bound.at(vectors), np.abs(best))


def _scores(samples: Samples, ratios: RealArray) -> RealArray:
    """Higher is nearer to breaking the mask; -inf where the field is not known."""
    return np.where(np.isnan(ratios), -np.inf, np.where(samples.is_lower, -ratios, ratios))


def _along_arc(arc: Extremes) -> Extremes:
    scores = np.pad(_scores(arc.samples, arc.ratios), 1, constant_values=-np.inf)
    # Single precision turns a level that is constant but for rounding into one plateau.
    rounded = scores.astype(np.float32)
    peaks = (rounded[1:-1] > rounded[:-2]) & (rounded[1:-1] >= rounded[2:])
    return Extremes(arc.samples[peaks], arc.ratios[peaks])


def _local_maxima(scores: RealArray) -> BoolArray:
    """Of a plateau only the first point counts. The azimuth's seam is treated as an edge."""
    padded = np.pad(scores.astype(np.float32), 1, constant_values=-np.inf)
    rows, columns = scores.shape
    centre = padded[1:-1, 1:-1]
    peaks = np.ones(scores.shape, bool)
    for i, j in _NEIGHBOURS:
        other = padded[1 + i : 1 + i + rows, 1 + j : 1 + j + columns]
        peaks &= centre > other if (i, j) < (0, 0) else centre >= other
    return peaks
