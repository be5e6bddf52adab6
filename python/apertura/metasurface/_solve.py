"""Full-wave analysis of a sheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import ComplexArray, RealArray, as_choice, as_count, as_number
from apertura._persistent import State
from apertura.metasurface._arguments import as_basis, as_feed, as_instance, as_points, core_feed
from apertura.metasurface._sheet import Sheet
from apertura.radiation._multiport import Multiport

DEFAULT_TOL = 0.05


@dataclass(frozen=True)
class PowerBudget:
    """Where the power goes, in watts."""

    delivered: float
    """By the feeds, from their reaction with the slab and the sheet."""
    radiated: float
    surface_wave: float
    """Carried past the rim by the modes of the slab."""
    dissipated: float
    """The remainder in a lossy slab, and otherwise zero."""


class Solved(Multiport, kind="metasurface.solved"):
    """A solved metasurface with a port per feed, as `solve` returns it.

    A weight a sets its feed's current, scaled so that the feed alone delivers |a|^2 / 2 watts.
    A feed with weight 0 is open. The feeds count as matched, so `realized_gain_dbi` is the gain.
    Patterns include the feeds' own radiation.
    """

    _handle: _core.metasurface.Solved
    _sheet: Sheet
    _with_feeds = True

    def __init__(self) -> None:
        raise TypeError("a Solved comes from apertura.metasurface.solve or synthesize")

    @classmethod
    def _wrap(cls, sheet: Sheet, handle: _core.metasurface.Solved) -> Self:
        solved = object.__new__(cls)
        solved._sheet, solved._handle = sheet, handle
        return solved

    @property
    def sheet(self) -> Sheet:
        return self._sheet

    @property
    def feeds(self) -> RealArray:
        """(ports, 3) positions in metres."""
        middle = -self._sheet.aperture.thickness / 2
        feeds = self._handle.solution.feeds
        return np.array([(feed.x, feed.y, middle if feed.z is None else feed.z) for feed in feeds])

    @property
    def basis(self) -> tuple[int, int]:
        """The radial functions of order 0, and the highest harmonic."""
        basis = self._handle.solution.basis
        return basis.radial, basis.harmonics

    @property
    def unknowns(self) -> int:
        return len(self._handle.solution.currents)

    @property
    def error_estimate(self) -> float:
        """The relative rms change of the worst feed's far field from a basis 1.4 times coarser.

        It is larger if the sheet or a feed has detail that neither basis can hold.
        """
        return self._handle.solution.error_estimate

    @property
    def iterations(self) -> int:
        """Of GMRES on the final basis, for the slowest feed."""
        return self._handle.solution.iterations

    @property
    def power_budget(self) -> PowerBudget:
        return PowerBudget(*self._handle.power_budget())

    @property
    def conversion_efficiency(self) -> float:
        """Radiated over delivered power, with these weights: gain over directivity."""
        return self._handle.conversion_efficiency()

    @property
    def feed_moments(self) -> ComplexArray:
        """The dipole moment of each feed with these weights, in ampere metres."""
        return self._handle.feed_moments()

    @property
    def feed_impedances(self) -> ComplexArray:
        """(ports, ports) Z_ij / sqrt(R_ii R_jj), with each feed's own reactance tuned out."""
        return self._handle.feed_impedances()

    @property
    def sheet_only(self) -> Self:
        """The radiation of the sheet current alone, without the feeds' own. It has no gain."""
        twin = self._with_handle(self._handle.sheet_only())
        twin._with_feeds = False
        return twin

    def port(self, i: int) -> Self:
        """Feed i driven with weight 1, and the others open."""
        index = as_count("the port index", i, least=0, most=self.port_count - 1)
        return self._with_handle(self._handle.port(index))

    def current(self, rho: ArrayLike, phi: ArrayLike) -> tuple[ComplexArray, ComplexArray]:
        """The sheet current (J_rho, J_phi) in A/m, at metres and degrees that broadcast."""
        radii, angles, shape = as_points(rho, phi)
        j_rho, j_phi = self._handle.current(radii, angles)
        return j_rho.reshape(shape)[()], j_phi.reshape(shape)[()]

    def __repr__(self) -> str:
        return (
            f"<Solved metasurface: {self.port_count} feeds, basis {self.basis}, "
            f"error estimate {self.error_estimate:.2g}>"
        )

    def _model_state(self) -> State:
        solution = self._handle.solution
        return {
            "sheet": self._sheet,
            "feeds": self.feeds,
            "basis": list(self.basis),
            "currents": solution.currents,
            "impedances": solution.impedances,
            "error_estimate": solution.error_estimate,
            "iterations": solution.iterations,
            "with_feeds": self._with_feeds,
        }

    @classmethod
    def _from_model_state(cls, state: State) -> Self:
        sheet = as_instance("sheet", state["sheet"], Sheet)
        solution = _core.metasurface.Solution(
            _as_feeds(state["feeds"]),
            as_basis("basis", state["basis"]),
            state["currents"],
            state["impedances"],
            state["error_estimate"],
            state["iterations"],
        )
        handle = _core.metasurface.Solved.restore(sheet.aperture._to_core(), solution)
        solved = cls._wrap(sheet, handle)
        return solved if state["with_feeds"] else solved.sheet_only


def _as_feeds(feeds: Iterable[ArrayLike]) -> list[_core.metasurface.Feed]:
    if not isinstance(feeds, Iterable):
        raise ValueError(f"feeds must be a list such as [(x, y)], got {feeds!r}")
    return [core_feed(as_feed(feed, "each of feeds, as in [(x, y)],")) for feed in feeds]


def solve(
    sheet: Sheet,
    feeds: Iterable[ArrayLike],
    *,
    tol: float = DEFAULT_TOL,
    basis: Sequence[int] | None = None,
    method: Literal["iterative", "dense"] = "iterative",
    max_iterations: int = 3000,
) -> Solved:
    """Analyse a sheet by the Fourier-Bessel method of moments. Every feed gets weight 1.

    Parameters
    ----------
    feeds
        Vertical elementary dipoles at (x, y) in metres, half-way down the slab, or at (x, y, z)
        with z from -thickness to just below 0.
    tol
        The basis grows until `Solved.error_estimate` is below this. A miss is a warning.
    basis
        (radial functions, harmonics), in place of the automatic choice.
    method
        "dense" assembles the matrix and factorises it. It is far slower, and serves as a check.
    max_iterations
        Of GMRES, for each feed. A miss raises `ConvergenceError`.
    """
    handle = _core.metasurface.solve(
        as_instance("sheet", sheet, Sheet)._handle,
        _as_feeds(feeds),
        as_number("tol", tol),
        as_basis("basis", basis),
        as_choice("method", method, ("iterative", "dense")) == "dense",
        as_count("max_iterations", max_iterations, most=10**9),
    )
    return Solved._wrap(sheet, handle)
