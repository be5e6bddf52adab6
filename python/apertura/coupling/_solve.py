"""Solving an array, and the result."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura import _core
from apertura._inputs import (
    ComplexArray,
    RealArray,
    as_choice,
    as_complex,
    as_number,
    as_positions,
    as_positive,
    read_only,
)
from apertura._persistent import State
from apertura.coupling._element import Element
from apertura.coupling._kronecker import KroneckerFactors
from apertura.radiation._multiport import Multiport
from apertura.radiation._rotations import Rotation, rotation_table

Method = Literal["auto", "reduced", "full", "kronecker", "isolated", "embedded"]


@dataclass(frozen=True)
class Problem:
    """The arguments of a solve, in the form in which they are stored."""

    element: Element
    positions: RealArray
    frequency: float
    method: str
    tol: float
    ground: bool
    z0: ComplexArray
    rotations: RealArray | None
    regularization: float

    def options(self) -> _core.coupling.Options:
        return _core.coupling.Options(
            _core.coupling.Method.__members__[self.method],
            self.tol,
            self.ground,
            self.z0,
            [] if self.rotations is None else list(self.rotations),
            self.regularization,
        )

    def solve(self) -> "CoupledArray":
        return CoupledArray._wrap(self, _core.coupling.solve(*self._geometry(), self.options()))

    def predict(self, factors: Iterable[KroneckerFactors]) -> "CoupledArray":
        handles = [given._handle for given in factors]
        handle = _core.coupling.predict(*self._geometry(), handles, self.options())
        return CoupledArray._wrap(self, handle)

    def restore(self, basis: ComplexArray, values: ComplexArray, error: float) -> "CoupledArray":
        currents = _core.coupling.PortCurrents(basis, values, error)
        handle = _core.coupling.restore(*self._geometry(), self.options(), currents)
        return CoupledArray._wrap(self, handle)

    def _geometry(self) -> tuple[_core.coupling.Element, RealArray, float]:
        return self.element._handle, self.positions, self.frequency


def _as_rotations(value: ArrayLike | Rotation, count: int) -> RealArray:
    matrices = rotation_table(value).reshape(-1, 3, 3)
    if len(matrices) not in (1, count):
        raise ValueError(f"rotations has {len(matrices)} entries; give one, or all {count}")
    return read_only(np.array(np.broadcast_to(matrices, (count, 3, 3))))


def pose_problem(
    element: Element,
    positions: ArrayLike,
    frequency: float,
    method: str,
    tol: float,
    ground: bool,
    z0: ArrayLike,
    rotations: ArrayLike | Rotation | None,
    regularization: float,
) -> Problem:
    if not isinstance(element, Element):
        raise ValueError(
            "element must be a mesh, such as apertura.coupling.strip_dipole(length, width); "
            f"got {type(element).__name__}"
        )
    if not isinstance(ground, bool | np.bool_):
        raise ValueError(f"ground must be True or False, got {ground!r}")
    points = as_positions(positions)
    ohms = as_complex("z0", z0)
    if ohms.ndim > 1:
        raise ValueError(f"z0 must be one value or one per port of the element, got {ohms.shape}")
    return Problem(
        element,
        read_only(points.copy()),
        as_positive("frequency", frequency),
        as_choice("method", method, _core.coupling.Method.__members__),
        as_number("tol", tol),
        bool(ground),
        read_only(ohms.flatten()),
        None if rotations is None else _as_rotations(rotations, len(points)),
        as_number("regularization", regularization),
    )


class CoupledArray(Multiport, kind="coupling.array"):
    """An array with its mutual coupling, as `solve` returns it.

    Port e * P + p is port p of element e, where an element has P ports.
    """

    _handle: _core.coupling.CoupledArray
    _problem: Problem
    _s: Callable[[], ComplexArray]
    _z: Callable[[], ComplexArray]

    def __init__(self) -> None:
        raise TypeError("a CoupledArray comes from apertura.coupling.solve")

    @property
    def element(self) -> Element:
        return self._problem.element

    @property
    def positions(self) -> RealArray:
        """(N, 3) origins of the elements, in metres. Read-only."""
        return self._problem.positions

    @property
    def rotations(self) -> RealArray | None:
        """(N, 3, 3) matrices whose columns are each element's axes, or None. Read-only."""
        return self._problem.rotations

    @property
    def ground(self) -> bool:
        return self._problem.ground

    @property
    def z0(self) -> ComplexArray:
        """The impedance of each port's source and termination, in ohms."""
        return self._handle.reference_impedances()

    @property
    def method(self) -> str:
        """The method that was used; never "auto"."""
        return self._handle.method.name

    @property
    def basis_size(self) -> int:
        """Currents kept per element."""
        return self._handle.basis_size

    @property
    def error_estimate(self) -> float:
        """The relative error of the complex port patterns, against "full" on the same mesh.

        The approximate methods measure theirs on first use, at about the cost of a reduced solve.
        """
        return self._handle.error_estimate()

    @property
    def s(self) -> ComplexArray:
        """The scattering matrix, for power waves referred to `z0`. Read-only."""
        return self._s()

    @property
    def z(self) -> ComplexArray:
        """The impedance matrix in ohms, without the terminations. Read-only."""
        return self._z()

    @property
    def currents(self) -> ComplexArray:
        """(N, M) peak amperes across each element's `edges`, for the present weights."""
        return self._handle.currents().T

    @property
    def edges(self) -> NDArray[np.int64]:
        """(M, 3) vertex numbers: each edge's ends, then the corner that its current flows from."""
        return self._handle.edges()

    @property
    def current_density(self) -> ComplexArray:
        """(N, T, 3) peak amperes per metre at the triangles' centroids, in global axes."""
        return self._handle.current_density().reshape(len(self.positions), -1, 3)

    @property
    def kronecker_factors(self) -> tuple[KroneckerFactors, ...]:
        """Of a Kronecker prediction, one per port of the element; otherwise empty."""
        return tuple(map(KroneckerFactors._wrap, self._handle.kronecker_factors()))

    def at_frequency(self, frequency: float) -> Self:
        """Solve again at another frequency. The weights are kept, so a steered beam squints."""
        problem = replace(self._problem, frequency=as_positive("frequency", frequency))
        return self._wrap(problem, self._handle.at_frequency(problem.frequency))

    def __repr__(self) -> str:
        return f"<CoupledArray: {self.port_count} ports at {self.frequency:g} Hz, {self.method}>"

    @classmethod
    def _wrap(cls, problem: Problem, handle: _core.coupling.CoupledArray) -> Self:
        array = object.__new__(cls)
        array._problem = problem
        array._handle = handle
        array._s = cache(lambda: read_only(handle.s()))
        array._z = cache(lambda: read_only(handle.z()))
        return array

    def _model_state(self) -> State:
        known = self._handle.port_currents
        solution = known and {
            "basis": known.basis,
            "coefficients": known.coefficients,
            "error_estimate": self.error_estimate,
        }
        return {**vars(self._problem), "solution": solution, "factors": [*self.kronecker_factors]}

    @classmethod
    def _from_model_state(cls, state: State) -> Self:
        problem = pose_problem(**{name: state[name] for name in Problem.__annotations__})
        if known := state["solution"]:
            array = problem.restore(known["basis"], known["coefficients"], known["error_estimate"])
        else:
            array = problem.predict(state["factors"]) if state["factors"] else problem.solve()
        return cls._wrap(problem, array._handle)


def solve(
    element: Element,
    positions: ArrayLike,
    frequency: float,
    method: Method = "auto",
    tol: float = 1e-2,
    ground: bool = False,
    z0: ArrayLike = 50,
    *,
    rotations: ArrayLike | Rotation | None = None,
    regularization: float = 0.03,
) -> CoupledArray:
    """Solve copies of `element` with their origins at `positions`. All ports get weight 1.

    "auto" is "reduced", which keeps as many currents per element as it takes to bring the complex
    port patterns within `tol` of "full", which keeps them all. "kronecker", "embedded" and
    "isolated" are approximations that `tol` does not control: read their `error_estimate`.

    `ground` is a perfect conductor in z = 0. `z0`, in ohms, may be complex and may have a value
    per port of the element. `rotations` is as for `Array`.
    `regularization` is that of `KroneckerFactors`.
    """
    return pose_problem(
        element, positions, frequency, method, tol, ground, z0, rotations, regularization
    ).solve()


def predict(
    element: Element,
    positions: ArrayLike,
    frequency: float,
    factors: KroneckerFactors | Iterable[KroneckerFactors],
    *,
    ground: bool = False,
    z0: ArrayLike = 50,
    rotations: ArrayLike | Rotation | None = None,
) -> CoupledArray:
    """The Kronecker prediction from given currents, with `factors` for each port of the element.

    The currents are amperes across `CoupledArray.edges` for a unit incident wave, which is
    2 sqrt(Re z0) volts behind `z0`.
    """
    given = list(factors) if isinstance(factors, Iterable) else [factors]
    if not given or not all(isinstance(entry, KroneckerFactors) for entry in given):
        raise ValueError("factors must be KroneckerFactors(isolated, row, column), one per port")
    damping = given[0].regularization
    return pose_problem(
        element, positions, frequency, "kronecker", 1e-2, ground, z0, rotations, damping
    ).predict(given)
