"""A mask at a finite set of directions, which is what the solvers see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apertura import _core
from apertura._inputs import ComplexArray, RealArray
from apertura.synthesis._region import BoolArray

CoreComponent = _core.radiation.Component


@dataclass(frozen=True)
class Samples:
    """Each direction has a ratio of field to bound, the length of a pair of complex numbers.

    With `factors` (a, b, c) the pair is (a E_theta + b E_phi, c E_phi). That covers both a single
    component and the total field. The ratio must be at most 1, or at least 1 where `is_lower`.
    """

    vectors: RealArray
    factors: ComplexArray
    is_lower: BoolArray

    @staticmethod
    def at(directions: _core.radiation.Directions, component: CoreComponent) -> "Samples":
        """With an upper bound of 1 V."""
        vectors = directions.unit_vectors()
        factors = np.zeros((3, len(vectors)), complex)
        if component.name == "total":
            factors[[0, 2]] = 1
        else:
            one, zero = factors[2] + 1, factors[2]
            factors[0] = _core.radiation.project(one, zero, directions, component)
            factors[1] = _core.radiation.project(zero, one, directions, component)
        return Samples(vectors, factors, np.zeros(len(vectors), bool))

    @staticmethod
    def joined(parts: Sequence["Samples"]) -> "Samples":
        return Samples(
            np.concatenate([part.vectors for part in parts]),
            np.concatenate([part.factors for part in parts], axis=1),
            np.concatenate([part.is_lower for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.vectors)

    def __getitem__(self, chosen: BoolArray | NDArray[np.intp] | slice) -> "Samples":
        return Samples(self.vectors[chosen], self.factors[:, chosen], self.is_lower[chosen])

    def pairs(self, e_theta: ComplexArray, e_phi: ComplexArray) -> ComplexArray:
        """Shape (2, ..., directions), from fields whose last axis is the direction."""
        a, b, c = self.factors
        return np.array([a * e_theta + b * e_phi, c * e_phi])

    def powers(self, e_theta: ComplexArray, e_phi: ComplexArray) -> RealArray:
        """The squared ratios."""
        return lengths(self.pairs(e_theta, e_phi)) ** 2


def field_tolerance(lowest: float) -> float:
    """What to ask of the engine, so that a level this far under the beam is exact enough."""
    return float(np.clip(1e-5 * lowest, 1e-11, 1e-6))


def lengths(pairs: ComplexArray) -> RealArray:
    return np.asarray(np.sqrt((pairs.real**2 + pairs.imag**2).sum(axis=0)))
