from typing import ClassVar

from apertura._core.radiation import Antenna, Directions
from apertura._inputs import ComplexArray, RealArray

class SumMethod:
    __members__: ClassVar[dict[str, SumMethod]]

class PointSum:
    def __init__(self, positions: RealArray, frequency: float, /) -> None: ...
    def adjoint(
        self, values: ComplexArray, directions: Directions, tol: float, method: SumMethod, /
    ) -> ComplexArray: ...

def array_factor(
    positions: RealArray,
    weights: ComplexArray,
    frequencies: RealArray,
    directions: Directions,
    tol: float,
    method: SumMethod,
    /,
) -> ComplexArray: ...
def borrowed_list(theta: RealArray, phi: RealArray, /) -> Directions: ...
def warn_of_rounding(antenna: Antenna, tol: float, /) -> None: ...
