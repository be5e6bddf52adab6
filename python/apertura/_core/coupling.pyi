from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from apertura._core.radiation import Multiport
from apertura._inputs import ComplexArray, RealArray

class Port:
    def __init__(self, position: Sequence[float], direction: Sequence[float], /) -> None: ...
    position: RealArray
    direction: RealArray

class Load:
    def __init__(
        self,
        position: Sequence[float],
        direction: Sequence[float],
        resistance: float,
        inductance: float,
        capacitance: float,
        /,
    ) -> None: ...
    position: RealArray
    direction: RealArray
    resistance: float
    inductance: float
    capacitance: float

class Element:
    def __init__(
        self,
        vertices: RealArray,
        triangles: NDArray[np.int64],
        ports: list[Port],
        loads: list[Load],
        /,
    ) -> None: ...
    vertices: RealArray
    triangles: NDArray[np.int64]
    ports: list[Port]
    loads: list[Load]

def strip_dipole(length: float, width: float, axis: str, cells: int, /) -> Element: ...
def crossed_dipoles(length: float, width: float, separation: float, cells: int, /) -> Element: ...
def monopole(height: float, width: float, cells: int, /) -> Element: ...
def bow_tie(length: float, width: float, neck: float, axis: str, cells: int, /) -> Element: ...
def open_waveguide(
    side: float, depth: float, length: float, width: float, height: float, cells: int, /
) -> Element: ...

class Method:
    __members__: ClassVar[dict[str, Method]]
    name: str

class Options:
    def __init__(
        self,
        method: Method,
        tol: float,
        ground: bool,
        z0: ComplexArray,
        rotations: list[RealArray],
        regularization: float,
        /,
    ) -> None: ...

class PortCurrents:
    def __init__(self, basis: ComplexArray, values: ComplexArray, error: float, /) -> None: ...
    basis: ComplexArray
    coefficients: ComplexArray

class KroneckerFactors:
    def __init__(
        self, isolated: ComplexArray, row: ComplexArray, column: ComplexArray, damping: float, /
    ) -> None: ...
    isolated: ComplexArray
    row: ComplexArray
    column: ComplexArray
    regularization: float
    def currents(self, weights: ComplexArray, /) -> ComplexArray: ...

class CoupledArray(Multiport):
    method: Method
    basis_size: int
    port_currents: PortCurrents | None
    def error_estimate(self) -> float: ...
    def at_frequency(self, frequency: float, /) -> CoupledArray: ...
    def s(self) -> ComplexArray: ...
    def z(self) -> ComplexArray: ...
    def currents(self) -> ComplexArray: ...
    def current_density(self) -> ComplexArray: ...
    def edges(self) -> NDArray[np.int64]: ...
    def kronecker_factors(self) -> list[KroneckerFactors]: ...

def impedance_block(element: Element, shift: RealArray, frequency: float, /) -> ComplexArray: ...
def solve(
    element: Element, positions: RealArray, frequency: float, options: Options, /
) -> CoupledArray: ...
def predict(
    element: Element,
    positions: RealArray,
    frequency: float,
    factors: list[KroneckerFactors],
    options: Options,
    /,
) -> CoupledArray: ...
def restore(
    element: Element,
    positions: RealArray,
    frequency: float,
    options: Options,
    currents: PortCurrents,
    /,
) -> CoupledArray: ...
