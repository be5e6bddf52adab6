"""The factors of the Kronecker prediction."""

from typing import Self

from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import ComplexArray, as_complex, as_number
from apertura._persistent import Persistent, State
from apertura.radiation._multiport import as_weights


def _as_line(name: str, value: ArrayLike, unknowns: int) -> ComplexArray:
    line = as_complex(name, value)
    if line.ndim != 3 or line.shape != (len(line), unknowns, len(line)):
        raise ValueError(
            f"{name} must have shape (n, {unknowns}, n), indexed [element, unknown, driven "
            f"element]; got {line.shape}"
        )
    return line.reshape(len(line) * unknowns, len(line))


class KroneckerFactors(Persistent, kind="coupling.kronecker_factors"):
    """The currents of one element, one row and one column, which predict a rectangular array's.

    `isolated` has shape (M,), `row` (nx, M, nx) and `column` (ny, M, ny), indexed [element,
    unknown, driven element]. They may come from any solver, in any basis that all three share.
    `regularization` damps the division by small isolated currents; 0 is the plain product.
    """

    def __init__(
        self,
        isolated: ArrayLike,
        row: ArrayLike,
        column: ArrayLike,
        *,
        regularization: float = 0.03,
    ) -> None:
        alone = as_complex("isolated", isolated)
        if alone.ndim != 1:
            raise ValueError(f"isolated must have shape (M,), got {alone.shape}")
        self._handle = _core.coupling.KroneckerFactors(
            alone,
            _as_line("row", row, alone.size),
            _as_line("column", column, alone.size),
            as_number("regularization", regularization),
        )

    @property
    def isolated(self) -> ComplexArray:
        return self._handle.isolated

    @property
    def row(self) -> ComplexArray:
        return self._shaped(self._handle.row)

    @property
    def column(self) -> ComplexArray:
        return self._shaped(self._handle.column)

    @property
    def regularization(self) -> float:
        return self._handle.regularization

    def currents(self, weights: ArrayLike) -> ComplexArray:
        """The (nx * ny, M) predicted currents, with elements and weights in order ix * ny + iy."""
        elements = self._handle.row.shape[1] * self._handle.column.shape[1]
        return self._handle.currents(as_weights(weights, elements)).T

    def _shaped(self, line: ComplexArray) -> ComplexArray:
        return line.reshape(line.shape[1], self.isolated.size, line.shape[1])

    @classmethod
    def _wrap(cls, handle: _core.coupling.KroneckerFactors) -> Self:
        factors = object.__new__(cls)
        factors._handle = handle
        return factors

    def _to_state(self) -> State:
        return {
            "isolated": self.isolated,
            "row": self.row,
            "column": self.column,
            "regularization": self.regularization,
        }

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(**state)
