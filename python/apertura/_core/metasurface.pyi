from collections.abc import Callable, Sequence

from apertura._core.radiation import Component, Multiport
from apertura._inputs import ComplexArray, RealArray

class Aperture:
    def __init__(
        self,
        frequency: float,
        radius: float,
        permittivity: float,
        thickness: float,
        rho_rho: float,
        phi_phi: float,
        loss_tangent: float,
        inductive: bool,
        /,
    ) -> None: ...
    def surface_wave_index(self) -> float: ...
    def slab_mode_indices(self) -> RealArray: ...

class Feed:
    x: float
    y: float
    z: float | None
    def __init__(self, x: float, y: float, z: float | None, /) -> None: ...

class BasisSize:
    radial: int
    harmonics: int
    def __init__(self, radial: int, harmonics: int, /) -> None: ...

class Modulation:
    basis: BasisSize
    symmetry: int
    scalar: bool
    saturating: bool
    max_depth: float
    coefficients: ComplexArray
    def __init__(
        self,
        basis: BasisSize | None,
        symmetry: int,
        scalar: bool,
        saturating: bool,
        max_depth: float,
        coefficients: ComplexArray,
        /,
    ) -> None: ...

class Sheet:
    def __init__(
        self,
        aperture: Aperture,
        source: Modulation
        | Callable[[RealArray, RealArray], tuple[RealArray, RealArray, RealArray]],
        /,
    ) -> None: ...
    def reactance(
        self, rho: RealArray, phi: RealArray, /
    ) -> tuple[RealArray, RealArray, RealArray]: ...
    def depth(self) -> float: ...

class Solution:
    feeds: list[Feed]
    basis: BasisSize
    currents: ComplexArray
    impedances: ComplexArray
    error_estimate: float
    iterations: int
    def __init__(
        self,
        feeds: list[Feed],
        basis: BasisSize | None,
        currents: ComplexArray,
        impedances: ComplexArray,
        error_estimate: float,
        iterations: int,
        /,
    ) -> None: ...

class Solved(Multiport):
    @staticmethod
    def restore(aperture: Aperture, solution: Solution, /) -> Solved: ...
    @property
    def solution(self) -> Solution: ...
    def power_budget(self) -> tuple[float, float, float, float]: ...
    def conversion_efficiency(self) -> float: ...
    def feed_moments(self) -> ComplexArray: ...
    def feed_impedances(self) -> ComplexArray: ...
    def current(self, rho: RealArray, phi: RealArray, /) -> tuple[ComplexArray, ComplexArray]: ...
    def sheet_only(self) -> Solved: ...

def solve(
    sheet: Sheet,
    feeds: list[Feed],
    tol: float,
    basis: BasisSize | None,
    dense: bool,
    max_iterations: int,
    /,
) -> Solved: ...

class SectorBeam:
    def __init__(
        self,
        feed: Feed,
        theta: float,
        phi: tuple[float, float],
        polarization: Component,
        phase_slope: float,
        /,
    ) -> None: ...

class PencilBeam:
    def __init__(
        self, feed: Feed, theta: float, phi: float, polarization: Component, /
    ) -> None: ...

class ShapedBeam:
    def __init__(
        self, feed: Feed, step: float, e_theta: ComplexArray, e_phi: ComplexArray, /
    ) -> None: ...
    @staticmethod
    def axes(step: float, /) -> tuple[RealArray, RealArray]: ...

class SynthesisOptions:
    def __init__(
        self,
        symmetry: int,
        max_depth: float,
        refine: bool,
        scalar: bool,
        iterations: int,
        steps: int,
        conversion_weight: float,
        shape_weight: float,
        smoothing: float,
        basis: BasisSize | None,
        modulation_basis: BasisSize | None,
        tol: float,
        /,
    ) -> None: ...

def synthesize(
    aperture: Aperture,
    beams: Sequence[SectorBeam | PencilBeam | ShapedBeam],
    options: SynthesisOptions,
    /,
) -> tuple[
    Modulation, Solved, list[tuple[int, list[float]]], BasisSize, list[float], list[float]
]: ...

class Problem:
    def __init__(
        self,
        aperture: Aperture,
        beams: Sequence[SectorBeam | PencilBeam | ShapedBeam],
        options: SynthesisOptions,
        size: BasisSize,
        /,
    ) -> None: ...
    def cost(self, coefficients: ComplexArray, tol: float, /) -> tuple[float, ComplexArray]: ...
    def unmodulated_currents(self) -> list[ComplexArray]: ...
    def invert(
        self, guided: list[ComplexArray], amplitude: float, steps: int, /
    ) -> ComplexArray: ...
    def repeat_operator(self, sheet: Sheet, count: int, /) -> None: ...
    def sizes(self) -> dict[str, float]: ...
