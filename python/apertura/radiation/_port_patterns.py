"""A multiport given by the embedded pattern of each port."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._errors import warn
from apertura._inputs import ComplexArray, as_complex, as_positions, read_only
from apertura._persistent import State
from apertura.radiation._antenna import Antenna
from apertura.radiation._multiport import Multiport, as_weights

if TYPE_CHECKING:
    from skrf import Network


class PortPatterns(Multiport, kind="radiation.port_patterns"):
    """A multiport made of measured or simulated embedded patterns.

    Parameters
    ----------
    patterns
        Each port's field with the others matched, all referred to the same origin. If they state
        their incident powers, weights are power waves and realised gain is known.
    positions
        Shape (N, 3), metres, for steering. They do not move the patterns.
    s, z0
        The scattering matrix of power waves, and the ports' reference impedances in ohms.
    """

    def __init__(
        self,
        patterns: Sequence[Antenna],
        *,
        positions: ArrayLike | None = None,
        s: ArrayLike | None = None,
        z0: ArrayLike = 50.0,
        weights: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        self._patterns = list(patterns) if isinstance(patterns, Iterable) else []
        count = len(self._patterns)
        if count == 0 or not all(isinstance(pattern, Antenna) for pattern in self._patterns):
            raise ValueError("patterns must hold one antenna for each port")
        for pattern in self._patterns:
            pattern._require_phase("a set of port patterns")
        self._names = None if names is None else tuple(map(str, names))
        if self._names is not None and len(self._names) != count:
            raise ValueError(f"names has {len(self._names)} entries for {count} ports")
        self._s = None if s is None else read_only(as_complex("s", s).copy())
        if self._s is not None and self._s.shape != (count, count):
            raise ValueError(f"s must have shape {(count, count)}, got {self._s.shape}")
        impedances = as_complex("z0", z0)
        self._handle = _core.sampled.PortPatterns(
            [pattern._handle_at(pattern.frequency) for pattern in self._patterns],
            None if positions is None else as_positions(positions),
            self._s,
            np.full(count, impedances) if impedances.ndim == 0 else impedances.ravel(),
            as_weights(np.ones(count) if weights is None else weights, count),
        )
        self._warn_of_mistakes()

    def _warn_of_mistakes(self) -> None:
        places = self.port_positions
        is_spread = places is not None and bool((places != places[0]).any())
        if is_spread and all(pattern is self._patterns[0] for pattern in self._patterns):
            warn(
                "every port has the same pattern, and positions do not move it; for copies of "
                "one element use Array(positions, frequency, element=pattern)"
            )
        if self._s is not None and (np.abs(self._s) ** 2).sum(axis=0).max() > 1.5:
            warn("s returns more power than it is offered; give complex ratios, not decibels")

    @property
    def names(self) -> tuple[str, ...] | None:
        """The ports' names, where they have any."""
        return self._names

    @property
    def s(self) -> ComplexArray | None:
        """The (ports, ports) scattering matrix, or None. Read-only."""
        return self._s

    @property
    def z0(self) -> ComplexArray:
        """The reference impedance of each port, in ohms."""
        return read_only(self._handle.reference_impedances())

    def to_network(self) -> "Network":
        """The scattering matrix as a scikit-rf Network with one frequency and the ports' names."""
        network = super().to_network()
        network.port_names = None if self._names is None else list(self._names)
        return network

    def __repr__(self) -> str:
        return f"PortPatterns({self.port_count} ports, {self.frequency:g} Hz)"

    def _model_state(self) -> State:
        return {
            "patterns": self._patterns,
            "positions": self.port_positions,
            "s": self._s,
            "z0": self.z0,
            "names": None if self._names is None else list(self._names),
        }

    @classmethod
    def _from_model_state(cls, state: State) -> Self:
        return cls(**{key: state[key] for key in ("patterns", "positions", "s", "z0", "names")})
