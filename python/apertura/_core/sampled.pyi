import numpy as np
from numpy.typing import NDArray

from apertura._inputs import ComplexArray, RealArray

from .radiation import Antenna, Multiport

def find_lines(text: bytes, /) -> NDArray[np.int64]: ...
def read_rows(
    text: bytes, lines: NDArray[np.int64], width: int, decimal_mark: str, /
) -> RealArray | None: ...

class SampledPattern(Antenna):
    def __init__(
        self,
        theta: RealArray,
        phi: RealArray,
        e_theta: ComplexArray,
        e_phi: ComplexArray,
        frequency: float,
        zero_outside: bool,
        polarized: bool,
        centre: RealArray,
        radiated_power: float | None,
        incident_power: float | None,
        /,
    ) -> None: ...
    @property
    def e_theta(self) -> ComplexArray: ...
    @property
    def e_phi(self) -> ComplexArray: ...
    def covers_sphere(self) -> bool: ...
    def covered_power(self) -> float: ...

class PortPatterns(Multiport):
    def __init__(
        self,
        patterns: list[Antenna],
        positions: RealArray | None,
        scattering: ComplexArray | None,
        impedances: ComplexArray,
        weights: ComplexArray,
        /,
    ) -> None: ...
