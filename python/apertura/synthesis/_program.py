"""A design as an optimisation problem, and coordinates in which it is well conditioned."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy import linalg

from apertura._inputs import ComplexArray, RealArray
from apertura._waiting import interruptibly
from apertura.synthesis._samples import Samples


def as_pairs_of_reals(values: ComplexArray) -> RealArray:
    return np.ascontiguousarray(values, complex).view(float)


@dataclass(frozen=True)
class Equalities:
    """Re(rows @ z) = values."""

    rows: ComplexArray
    values: RealArray

    @staticmethod
    def of(rows: ComplexArray, values: ComplexArray | complex) -> "Equalities":
        """rows @ z = values, in both real and imaginary part."""
        wanted = np.broadcast_to(values, len(rows))
        return Equalities(np.concatenate([rows, -1j * rows]), np.r_[wanted.real, wanted.imag])

    def __add__(self, other: "Equalities") -> "Equalities":
        return Equalities(np.concatenate([self.rows, other.rows]), np.r_[self.values, other.values])


@dataclass(frozen=True)
class Cost:
    """(z - centre)^H matrix (z - centre). No matrix means the identity."""

    matrix: ComplexArray | None = None
    centre: ComplexArray | float = 0.0

    def times(self, vector: ComplexArray) -> ComplexArray:
        return vector if self.matrix is None else self.matrix @ vector

    def dense(self, count: int) -> ComplexArray:
        return np.eye(count, dtype=complex) if self.matrix is None else self.matrix

    def __call__(self, unknowns: ComplexArray) -> float:
        offset = unknowns - self.centre
        return float(np.vdot(offset, self.times(offset)).real)


@dataclass(frozen=True)
class Program:
    """Minimise the cost under the mask; without a cost, minimise the excess over the mask."""

    equalities: Equalities
    # The unknowns stay within `radius` of `shortest`, the shortest that meet the equalities.
    shortest: ComplexArray
    radius: float
    cost: Cost | None = None
    # If given, the unknowns' magnitudes keep these ratios.
    amplitudes: RealArray | None = None
    # Decibels of excess that one decibel of the unknowns' power must buy to be worth spending.
    thrift: float = 0.0
    # An excess that need not be undercut. Far under it, the samples would miss the true peaks.
    floor: float = 0.0

    def ridge(self, unknowns: ComplexArray) -> float:
        """The weight of |z|^2 / 2 against the relative excess that `thrift` means near here."""
        return self.thrift / float(np.vdot(unknowns, unknowns).real)

    def is_fair(self, ridge: float, unknowns: ComplexArray, level_change: float) -> bool:
        """Whether a ridge that was chosen before a step asks no more than `thrift` after it."""
        return ridge <= 1.5 * self.ridge(unknowns) * level_change


@dataclass(frozen=True)
class Iterate:
    unknowns: ComplexArray
    # The largest ratio over the samples, or what the solver is driving it to.
    level: float


class Solver(Protocol):
    """Solves a program on a set of samples that grows."""

    def advance(self) -> Iterate: ...

    def bound(self) -> float:
        """After `advance`: no unknowns have a smaller excess or cost. 0 if that is not known."""

    def add(self, samples: Samples) -> None: ...


@dataclass(frozen=True)
class Spectrum:
    """A Hermitian matrix: `values` along the orthonormal columns of `basis`, `rest` across them."""

    rest: float
    basis: ComplexArray
    values: RealArray

    def power_times(self, power: float, vector: ComplexArray) -> ComplexArray:
        parts = (self.values**power - self.rest**power) * (vector.conj() @ self.basis).conj()
        return np.asarray(self.rest**power * vector + self.basis @ parts)


def _cholesky(matrix: ComplexArray, loading: float) -> ComplexArray:
    loaded = np.array(matrix, complex)
    loaded[np.diag_indices(len(loaded))] += loading or 1e-14 * np.trace(matrix).real
    return np.asfortranarray(np.linalg.cholesky(loaded))


class Coordinates:
    """Real x for the unknowns z that meet the equalities, such that z^H metric z = |x|^2 + c."""

    def __init__(
        self,
        equalities: Equalities,
        metric: ComplexArray | Spectrum | None = None,
        loading: float = 0.0,
    ) -> None:
        # metric = root root^H, and x is root^H z without the part that the equalities fix.
        # A Spectrum stands for its own Hermitian root.
        self._root: ComplexArray | Spectrum
        if isinstance(metric, np.ndarray):
            self._root = interruptibly(partial(_cholesky, metric, loading))
        else:
            self._root = metric or Spectrum(
                1, np.empty((equalities.rows.shape[1], 0), complex), np.empty(0)
            )
        sizes = np.linalg.norm(equalities.rows, axis=1)
        rows = [self._solve(row.conj()) for row in equalities.rows / sizes[:, None]]
        whitened = as_pairs_of_reals(np.reshape(rows, equalities.rows.shape))
        left, singular, right = np.linalg.svd(whitened, full_matrices=False)
        rank = np.count_nonzero(singular > 1e-13 * singular.max(initial=0))
        self._fixed: RealArray = right[:rank]
        self._origin = (equalities.values / sizes) @ left[:, :rank] / singular[:rank] @ self._fixed

    def unknowns(self, x: RealArray) -> ComplexArray:
        return self._solve((self._origin + self._free(x)).view(complex), adjoint=True)

    def step(self, x: RealArray) -> ComplexArray:
        """The linear part of `unknowns`."""
        return self._solve(self._free(x).view(complex), adjoint=True)

    def gradient(self, gradient: ComplexArray) -> RealArray:
        """The adjoint of `step`."""
        return self._free(as_pairs_of_reals(self._solve(gradient)))

    def of(self, unknowns: ComplexArray) -> RealArray:
        if isinstance(self._root, Spectrum):
            return self._free(as_pairs_of_reals(self._root.power_times(0.5, unknowns)))
        return self._free(as_pairs_of_reals((unknowns.conj() @ self._root).conj()))

    def least(self, pull: ComplexArray) -> ComplexArray:
        """The unknowns that minimise z^H metric z - 2 Re(pull^H z)."""
        return self.unknowns(self.gradient(pull))

    def affine_map(self) -> ComplexArray:
        """A column per independent step, and then the unknowns at x = 0."""
        free = np.linalg.qr(self._fixed.T, mode="complete").Q.T[len(self._fixed) :]
        return np.column_stack([*map(self.step, free), self.unknowns(0 * self._origin)])

    def _solve(self, vector: ComplexArray, *, adjoint: bool = False) -> ComplexArray:
        if isinstance(self._root, np.ndarray):
            return np.asarray(linalg.blas.ztrsv(self._root, vector, lower=1, trans=2 * adjoint))
        return self._root.power_times(-0.5, vector)

    def _free(self, x: RealArray) -> RealArray:
        return np.asarray(x - (self._fixed @ x) @ self._fixed)


class Phases:
    """Real x for unknowns of fixed amplitude ratios: their phases, then a logarithmic scale."""

    def __init__(self, amplitudes: RealArray) -> None:
        self._amplitudes = amplitudes / np.linalg.norm(amplitudes)
        self._stretch = np.sqrt(len(amplitudes))
        self._last = np.zeros(len(amplitudes), complex)

    def unknowns(self, x: RealArray) -> ComplexArray:
        self._last = self._amplitudes * np.exp(
            np.clip(x[-1], -50, 50) + 1j * self._stretch * x[:-1]
        )
        return np.asarray(self._last)

    def gradient(self, gradient: ComplexArray) -> RealArray:
        """At the unknowns last asked for."""
        products = gradient * self._last.conj()
        return np.append(self._stretch * products.imag, products.real.sum())

    def of(self, unknowns: ComplexArray) -> RealArray:
        return np.append(np.angle(unknowns) / self._stretch, np.log(np.linalg.norm(unknowns)))


def nulled_by_phases(unknowns: ComplexArray, nulls: Equalities) -> ComplexArray:
    """Gauss-Newton steps in the phases alone, towards equalities whose values are 0."""
    rows = nulls.rows / np.linalg.norm(nulls.rows, axis=1, keepdims=True)
    for _ in range(200):
        residual = (rows @ unknowns).real
        if np.linalg.norm(residual) <= 1e-12 * np.linalg.norm(unknowns):
            break
        step = np.linalg.lstsq((rows * unknowns).imag, residual, rcond=1e-10)[0]
        unknowns = unknowns * np.exp(1j * step / max(1, 4 * np.abs(step).max()))
    return unknowns
