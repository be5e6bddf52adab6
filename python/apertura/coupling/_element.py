"""The metal of one array element."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import _core
from apertura._inputs import RealArray, as_axis, as_number, as_real, require_finite
from apertura._persistent import Persistent, State

Vector = tuple[float, ...]
_Gap = TypeVar("_Gap")


def _place(gap: object, position: ArrayLike, direction: str | ArrayLike) -> None:
    point = require_finite("position", as_real("position", position))
    if point.shape != (3,):
        raise ValueError(f"position must be (x, y, z) in metres, got {position!r}")
    object.__setattr__(gap, "position", tuple(point.tolist()))
    object.__setattr__(gap, "direction", tuple(as_axis("direction", direction).tolist()))


@dataclass(frozen=True, init=False)
class Port:
    """A delta gap on the mesh edge at `position` (metres), extended across the whole conductor.

    A positive source drives current along `direction`: "x", "y", "z" or a vector.
    """

    position: Vector
    direction: Vector

    def __init__(self, position: ArrayLike, direction: str | ArrayLike) -> None:
        _place(self, position, direction)


@dataclass(frozen=True, init=False)
class Load:
    """Ohms, henries and farads in series, in a gap that is found as a port's is.

    A `capacitance` of None is no capacitor.
    """

    position: Vector
    direction: Vector
    resistance: float
    inductance: float
    capacitance: float | None

    def __init__(
        self,
        position: ArrayLike,
        direction: str | ArrayLike,
        *,
        resistance: float = 0,
        inductance: float = 0,
        capacitance: float | None = None,
    ) -> None:
        _place(self, position, direction)
        farads = None if capacitance is None else as_number("capacitance", capacitance)
        object.__setattr__(self, "resistance", as_number("resistance", resistance))
        object.__setattr__(self, "inductance", as_number("inductance", inductance))
        object.__setattr__(self, "capacitance", farads)


def _as_gaps(name: str, gaps: _Gap | Iterable[_Gap], kind: type[_Gap]) -> list[_Gap]:
    given = list(gaps) if isinstance(gaps, Iterable) else [gaps]
    for gap in given:
        if not isinstance(gap, kind):
            raise ValueError(f"{name} must hold {kind.__name__}(position, direction), got {gap!r}")
    return given


def _as_rows_of_three(name: str, value: ArrayLike) -> RealArray:
    rows = require_finite(name, as_real(name, value))
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise ValueError(f"{name} must have shape (N, 3), got {rows.shape}")
    return rows


class Element(Persistent, kind="coupling.element"):
    """A perfectly conducting triangle mesh with ports and lumped loads.

    `vertices` is (V, 3) in metres and `triangles` is (T, 3), counted from 0, in any orientation.
    Coincident vertices are joined and unused ones dropped.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        triangles: ArrayLike,
        ports: Port | Iterable[Port],
        *,
        loads: Load | Iterable[Load] = (),
    ) -> None:
        corners = _as_rows_of_three("triangles", triangles)
        if np.any(corners != np.round(corners)) or np.any(np.abs(corners) > 2**53):
            raise ValueError("triangles must hold vertex numbers, which are whole numbers")
        self._handle = _core.coupling.Element(
            _as_rows_of_three("vertices", vertices),
            corners.astype(np.int64),
            [_core.coupling.Port(p.position, p.direction) for p in _as_gaps("ports", ports, Port)],
            [
                _core.coupling.Load(
                    load.position,
                    load.direction,
                    load.resistance,
                    load.inductance,
                    math.inf if load.capacitance is None else load.capacitance,
                )
                for load in _as_gaps("loads", loads, Load)
            ],
        )

    @property
    def vertices(self) -> RealArray:
        """(V, 3) metres. Read-only."""
        return self._handle.vertices

    @property
    def triangles(self) -> NDArray[np.int64]:
        """(T, 3) vertex numbers. Read-only."""
        return self._handle.triangles

    @property
    def ports(self) -> tuple[Port, ...]:
        return tuple(Port(port.position, port.direction) for port in self._handle.ports)

    @property
    def loads(self) -> tuple[Load, ...]:
        return tuple(
            Load(
                load.position,
                load.direction,
                resistance=load.resistance,
                inductance=load.inductance,
                capacitance=None if math.isinf(load.capacitance) else load.capacitance,
            )
            for load in self._handle.loads
        )

    def with_loads(self, loads: Load | Iterable[Load]) -> Self:
        """The same element with these loads in place of its own."""
        return type(self)(self.vertices, self.triangles, self.ports, loads=loads)

    def __repr__(self) -> str:
        return f"<Element: {len(self.triangles)} triangles, {len(self.ports)} port(s)>"

    @classmethod
    def _wrap(cls, handle: _core.coupling.Element) -> Self:
        element = object.__new__(cls)
        element._handle = handle
        return element

    def _to_state(self) -> State:
        def plain(gap: Port | Load) -> State:
            return {**asdict(gap), "position": [*gap.position], "direction": [*gap.direction]}

        return {
            "vertices": self.vertices,
            "triangles": self.triangles,
            "ports": [plain(port) for port in self.ports],
            "loads": [plain(load) for load in self.loads],
        }

    @classmethod
    def _from_state(cls, state: State) -> Self:
        ports = [Port(**port) for port in state["ports"]]
        loads = [Load(**load) for load in state["loads"]]
        return cls(state["vertices"], state["triangles"], ports, loads=loads)
