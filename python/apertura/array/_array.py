"""Arrays of identical elements without mutual coupling."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._errors import warn
from apertura._inputs import (
    ComplexArray,
    RealArray,
    as_number,
    as_positions,
    as_positive,
    read_only,
)
from apertura._persistent import State
from apertura.array._elements import Element, Isotropic
from apertura.radiation._antenna import Antenna
from apertura.radiation._directions import Angles
from apertura.radiation._multiport import Multiport, as_weights
from apertura.radiation._rotations import Rotation, rotation_table


class Array(Multiport, kind="array.array"):
    """Identical elements at any positions, without mutual coupling.

    `positions` is (N, 3) metres, `frequency` is hertz, and `weights` is (N,), all ones by default.
    `element` is any Antenna, another Array included; the default is isotropic.
    `rotations` turns each element about its own origin: one rotation or N of them, as matrices
    whose columns are the element's axes, as a SciPy Rotation, or as angles about z in degrees.
    """

    _handle: _core.array.Array

    def __init__(
        self,
        positions: ArrayLike,
        frequency: float,
        weights: ArrayLike | None = None,
        element: Antenna | None = None,
        rotations: ArrayLike | Rotation | None = None,
    ) -> None:
        points = as_positions(positions)
        hertz = as_positive("frequency", frequency)
        self._element = Isotropic() if element is None else element
        if not isinstance(self._element, Antenna):
            raise ValueError(
                f"element must be an Antenna, such as elements.ShortDipole(); got {element!r}"
            )
        self._handle = _core.array.array(
            points,
            hertz,
            np.empty(0, complex) if weights is None else as_weights(weights, len(points)),
            self._element._handle_at(hertz),
            rotation_table(rotations),
        )
        if note := self._element._element_note():
            warn(note)

    @property
    def positions(self) -> RealArray:
        """(N, 3) metres. Read-only."""
        return self._handle.positions

    @property
    def element(self) -> Antenna:
        """The unrotated element, at the array's frequency."""
        if isinstance(self._element, Element | Array):
            return self._element.at_frequency(self.frequency)
        return self._element

    @property
    def rotations(self) -> RealArray | None:
        """(N, 3, 3) matrices whose columns are each element's axes, or None. Read-only."""
        matrices = read_only(self._handle.rotations()).reshape(-1, 3, 3)
        return np.broadcast_to(matrices, (self.port_count, 3, 3)) if len(matrices) else None

    def array_factor(self, theta: ArrayLike, phi: ArrayLike, *, tol: float = 1e-9) -> ComplexArray:
        """The sum of w exp(+j k r_hat . p), without the element's field."""
        angles = Angles(theta, phi)
        return angles.shaped(self._handle.array_factor(angles.core, as_number("tol", tol)))

    def array_gain_db(
        self, theta: ArrayLike | None = None, phi: ArrayLike | None = None
    ) -> RealArray:
        """|array factor|^2 / sum |w|^2, by default where the array is steered, or at its peak.

        This is the gain in signal over noise that is independent at each element: N for a uniform
        array. Unlike directivity it does not depend on the element or the spacing.
        """
        if theta is None and phi is None:
            theta, phi = self.steering or self._peak_direction()
        if theta is None or phi is None:
            raise ValueError("give both theta and phi, or neither")
        angles = Angles(theta, phi)
        return angles.shaped(self._handle.array_gain_db(angles.core))

    def _peak_direction(self) -> tuple[float, float]:
        peak = self.peak()
        return peak.theta, peak.phi

    def at_frequency(self, frequency: float, *, true_time_delay: bool = False) -> Self:
        """The same array at another frequency.

        The weights are kept, as phase shifters keep them, so a steered beam squints.
        With `true_time_delay` it is steered afresh.
        """
        hertz = as_positive("frequency", frequency)
        return self._with_handle(self._handle.retuned(hertz, bool(true_time_delay)))

    def _require_phase(self, what: str) -> None:
        self._element._require_phase(what)

    def _model_state(self) -> State:
        rotations = self._handle.rotations().reshape(-1, 3, 3)
        return {
            "positions": self.positions,
            "frequency": self.frequency,
            "element": self._element,
            "rotations": rotations if len(rotations) else None,
        }

    @classmethod
    def _from_model_state(cls, state: State) -> Self:
        return cls(
            state["positions"], state["frequency"], None, state["element"], state["rotations"]
        )

    def __repr__(self) -> str:
        return f"<Array of {self.port_count} x {self._element!r} at {self.frequency:g} Hz>"
