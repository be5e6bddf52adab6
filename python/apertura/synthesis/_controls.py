"""The unknowns of a design, and the linear maps from them to fields."""

from collections.abc import Iterator
from typing import Any, Generic

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from apertura import _core
from apertura._inputs import ComplexArray, RealArray, as_number, as_real
from apertura.radiation._antenna import require_known
from apertura.radiation._directions import Angles, Component
from apertura.radiation._multiport import Aim, AnyMultiport, Multiport, as_multiport
from apertura.synthesis._samples import Samples, lengths
from apertura.synthesis._vectors import as_directions, unit_vectors

Labels = NDArray[np.intp]

# Entries of one block of port fields.
_BLOCK = 2**20


def as_labels(subarrays: ArrayLike, ports: int) -> Labels:
    """Subarrays numbered from 0 without gaps; -1 stays the mark of a port that is off."""
    labels = as_real("subarrays", subarrays)
    whole = np.isfinite(labels) & (labels == np.round(labels)) & (labels >= -1)
    if labels.shape != (ports,) or not whole.all() or (labels < 0).all():
        raise ValueError(
            f"subarrays must give each of the {ports} ports the number of its subarray, or -1 "
            f"to switch it off, and leave one port on; got {np.array2string(labels, threshold=8)}"
        )
    return np.where(labels < 0, -1, np.searchsorted(np.unique(labels[labels >= 0]), labels))


def beam_direction(multiport: Multiport, component: Component) -> tuple[float, float]:
    """Where the antenna is steered, or else its peak."""
    if multiport.steering is not None:
        return multiport.steering
    peak = multiport.peak(component=component)
    return peak.theta, peak.phi


class Controls(Generic[AnyMultiport]):
    """One unknown per port, or per subarray. Weights and unknowns have the same length."""

    def __init__(
        self, multiport: AnyMultiport, component: Component, subarrays: ArrayLike | None = None
    ) -> None:
        as_multiport(multiport)
        self.multiport = multiport
        self.component = component
        self.core_component = multiport._component(component)
        self.count = multiport.port_count
        self._feed: sparse.csr_array[np.complex128] | None = None
        if subarrays is not None:
            self._feed = _feed_network(multiport.weights, as_labels(subarrays, self.count))
            self.count = self._feed.shape[1]
        self._probes = np.exp(2j * np.pi * np.random.default_rng(0).random((2, self.count)))

    def weights(self, unknowns: ComplexArray) -> ComplexArray:
        return unknowns if self._feed is None else np.asarray(self._feed @ unknowns)

    def gather(self, weights: ComplexArray) -> ComplexArray:
        """The adjoint of `weights`."""
        return weights if self._feed is None else np.asarray(self._feed.T @ weights.conj()).conj()

    def restrict(self, matrix: ComplexArray) -> ComplexArray:
        """The Hermitian form of the weights as one of the unknowns."""
        if self._feed is None:
            return matrix
        return np.asarray(self._feed.conj().T @ (matrix @ self._feed))

    @property
    def present(self) -> ComplexArray:
        return self.gather(self.multiport.weights)

    def antenna(self, unknowns: ComplexArray) -> _core.radiation.Multiport:
        return self.multiport._handle.with_weights(self.weights(unknowns), None)

    def result(self, unknowns: ComplexArray, aim: Aim) -> AnyMultiport:
        """The antenna with these unknowns, at the incident power that it had before."""
        scale = np.linalg.norm(self.multiport.weights) / np.linalg.norm(unknowns)
        return self.multiport._reweighted(scale * self.weights(unknowns), aim)

    def fields(self, vectors: RealArray) -> ComplexArray:
        """E_theta and E_phi per unit of each unknown: shape (2, count, directions)."""
        parts = self.multiport._handle.port_fields(as_directions(vectors))
        return np.array([(part if self._feed is None else part @ self._feed).T for part in parts])

    def pairs(self, samples: Samples) -> ComplexArray:
        """The samples' pairs per unit of each unknown: shape (2, count, directions)."""
        return samples.pairs(*self.fields(samples.vectors))

    def blocks(self, samples: Samples) -> Iterator[ComplexArray]:
        """`pairs` a few directions at a time."""
        step = max(1, _BLOCK // self.multiport.port_count)
        for start in range(0, len(samples), step):
            yield self.pairs(samples[start : start + step])

    def rows_at(self, theta: float, phi: float) -> ComplexArray:
        """The (2, count) map to the design's component, or the total field, in one direction."""
        directions = Angles(as_number("theta", theta), as_number("phi", phi)).core
        fields = self.multiport._handle.port_fields(directions)
        pairs = Samples.at(directions, self.core_component).pairs(
            *(self.gather(part[0].conj()).conj() for part in fields)
        )
        return require_known(pairs)

    def beam_rows(self, theta: float, phi: float) -> ComplexArray:
        """`rows_at` for a direction in which the antenna must radiate."""
        rows = self.rows_at(theta, phi)
        around = self.fields(unit_vectors([[0], [50], [90], [130], [180]], [10, 100, 190, 280]))
        if np.linalg.norm(rows) <= 1e-9 * np.linalg.norm(np.nan_to_num(around)):
            kind = "" if self.core_component.name == "total" else f"{self.component} "
            raise ValueError(
                f"no port radiates a {kind}field towards theta {theta:g}, phi {phi:g}; choose "
                "another direction or component"
            )
        return rows

    def distinct(self, samples: Samples) -> Samples:
        """Without the samples that bound nothing, or the same as another one does."""
        if len(samples) == 0:
            return samples
        weights = np.array([self.weights(probe) for probe in self._probes]).T
        fields = self.multiport._handle.batch_field(as_directions(samples.vectors), weights, 1e-10)
        marks = lengths(samples.pairs(fields[0].T, fields[1].T))
        useful = np.flatnonzero((marks[0] > 0) | (samples.is_lower & (marks[0] == 0)))
        keys = np.round(np.log(marks[:, useful] + 1e-300), 5)
        keys = keys[0] + 1j * (keys[1] + 1e4 * samples.is_lower[useful])
        return samples[np.sort(useful[np.unique(keys, return_index=True)[1]])]


AnyControls = Controls[Any]


def _feed_network(weights: ComplexArray, labels: Labels) -> "sparse.csr_array[np.complex128]":
    """Orthonormal columns: within a subarray, the ports keep the ratios of their weights."""
    ports = np.flatnonzero(labels >= 0)
    groups = labels[ports]
    alone = np.bincount(groups)[groups] == 1
    values = np.where(alone, 1, weights[ports])
    norms = np.sqrt(np.bincount(groups, np.abs(values) ** 2))
    if not norms.all():
        raise ValueError(
            f"the subarray of port {ports[norms[groups] == 0][0]} has only zero weights; give "
            "its ports weights, or label them -1"
        )
    shape = (len(weights), len(norms))
    return sparse.csr_array(
        (np.asarray(values / norms[groups], complex), (ports, groups)), shape=shape
    )


class SampleOperator:
    """The engine's fast map from the unknowns to the samples' pairs, with its adjoint."""

    def __init__(self, controls: AnyControls, samples: Samples, tol: float) -> None:
        self._controls = controls
        self._samples = samples
        self.tol = tol
        self.count = len(samples)
        self._conjugates = samples.factors.conj()
        self._map = controls.multiport._handle.field_operator(as_directions(samples.vectors), tol)

    def apply(self, unknowns: ComplexArray) -> ComplexArray:
        return self._samples.pairs(*self._map.apply(self._controls.weights(unknowns)))

    def adjoint(self, pairs: ComplexArray) -> ComplexArray:
        a, b, c = self._conjugates
        return self._controls.gather(self._map.adjoint(a * pairs[0], b * pairs[0] + c * pairs[1]))


class JoinedOperator:
    """Two sets of samples as one, so that the large set need not be prepared again."""

    def __init__(self, first: SampleOperator, second: SampleOperator) -> None:
        self._first, self._second = first, second

    def apply(self, unknowns: ComplexArray) -> ComplexArray:
        return np.concatenate([self._first.apply(unknowns), self._second.apply(unknowns)], axis=1)

    def adjoint(self, pairs: ComplexArray) -> ComplexArray:
        split = self._first.count
        return self._first.adjoint(pairs[:, :split]) + self._second.adjoint(pairs[:, split:])


def principal_rows(pairs: ComplexArray) -> ComplexArray:
    """Rotate each pair of rows (2, count, ...) to the polarisation that the ports share most.

    Lengths are kept. The second row becomes exactly 0 where the ports share one polarisation.
    """
    rows = np.moveaxis(pairs, (0, 1), (-2, -1))
    _, bases = np.linalg.eigh(rows @ rows.conj().swapaxes(-1, -2))
    rotated = bases[..., ::-1].conj().swapaxes(-1, -2) @ rows
    sizes = np.linalg.norm(rotated, axis=-1, keepdims=True)
    rotated *= sizes > 1e-9 * sizes[..., :1, :]
    return np.asarray(np.moveaxis(rotated, (-2, -1), (0, 1)))
