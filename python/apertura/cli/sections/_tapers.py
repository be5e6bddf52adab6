"""The `taper` table, and how a taper is laid over the positions of ports."""

from typing import Literal

import numpy as np

from apertura import tapers
from apertura._inputs import RealArray
from apertura.cli._quantities import Count, Decibels, Length
from apertura.cli._schema import Choice

Along = Literal["x", "y", "z"]

# Rows may be this share of their spacing out of place, as rounded or surveyed positions are.
_ROW_TOLERANCE = 0.02


def _spans(positions: RealArray) -> list[Along]:
    """The axes along which the layout has more than one row."""
    steps = np.diff(np.sort(positions, axis=0), axis=0).max(axis=0, initial=0)
    axes: tuple[Along, ...] = ("x", "y", "z")
    return [a for a, step in zip(axes, steps, strict=True) if step > _ROW_TOLERANCE * steps.max()]


def _along_line(positions: RealArray) -> RealArray | None:
    """Distances along the line on which all the positions lie, or None if there is none."""
    widest = positions[:, np.ptp(positions, axis=0).argmax()]
    offsets = positions - positions[widest.argmin()]
    chord = offsets[widest.argmax()]
    length = float(np.linalg.norm(chord))
    if length == 0:
        return np.zeros(len(positions))
    aside = np.linalg.norm(np.cross(offsets, chord / length), axis=1).max()
    is_line = aside <= _ROW_TOLERANCE * length / len(positions)
    return offsets @ chord / length if is_line else None


class Taper(Choice):
    """Amplitudes with a peak of 1. Sidelobe levels may have either sign.

    All kinds but `circular_taylor` need evenly spaced rows.
    """

    def _line(self, n: int) -> RealArray:
        raise NotImplementedError

    def _over_rows(self, coordinates: RealArray, where: str) -> RealArray:
        gaps = np.diff(np.sort(coordinates))
        count = 1 + int(np.count_nonzero(gaps > gaps.max(initial=0) / 4))
        place = (coordinates - coordinates.min()) * (count - 1) / (np.ptp(coordinates) or 1)
        rows = np.rint(place).astype(int)
        if np.abs(place - rows).max() > _ROW_TOLERANCE:
            raise ValueError(
                f"a {self.kind} taper needs evenly spaced rows, and the ports have none {where}; "
                'use taper_x, taper_y or taper_z for one axis, the kind "circular_taylor" for a '
                "disc, or [synthesis] for any layout"
            )
        return np.asarray(self._line(count)[rows])

    def along(self, positions: RealArray, axis: Along) -> RealArray:
        if axis not in _spans(positions):
            raise ValueError(f"taper_{axis} has no effect: the ports are not spread along {axis}")
        return self._over_rows(positions[:, "xyz".index(axis)], f"along {axis}")

    def over(self, positions: RealArray) -> RealArray:
        """Along a line, or the product of the tapers along each axis of a lattice."""
        if (distances := _along_line(positions)) is not None:
            return self._over_rows(distances, "along their line")
        return np.asarray(np.prod([self.along(positions, a) for a in _spans(positions)], axis=0))


class Uniform(Taper, kind="uniform"):
    """All ones."""

    def along(self, positions: RealArray, axis: Along) -> RealArray:
        return self.over(positions)

    def over(self, positions: RealArray) -> RealArray:
        return tapers.uniform(len(positions))


class Binomial(Taper, kind="binomial"):
    """No sidelobes at spacings up to half a wavelength."""

    def _line(self, n: int) -> RealArray:
        return tapers.binomial(n)


class _Levelled(Taper):
    sidelobe_db: Decibels
    """The sidelobe level to design for."""


class Chebyshev(_Levelled, kind="chebyshev"):
    """Dolph-Chebyshev: equal sidelobes."""

    def _line(self, n: int) -> RealArray:
        return tapers.chebyshev(n, self.sidelobe_db)


class _Transitional(_Levelled):
    nbar: Count | None = None
    """One more than the number of nearly equal sidelobes. The default suits the level."""


class Taylor(_Transitional, kind="taylor"):
    """Taylor's line source."""

    def _line(self, n: int) -> RealArray:
        return tapers.taylor(n, self.sidelobe_db, nbar=self.nbar)


class CircularTaylor(_Transitional, kind="circular_taylor"):
    """Taylor's circular aperture, for any layout that fills a disc in the x-y plane."""

    radius: Length | None = None
    """Elements beyond it get no weight. The default reaches the outermost one."""

    def along(self, positions: RealArray, axis: Along) -> RealArray:
        raise ValueError(f"circular_taylor covers a whole disc; use taper, not taper_{axis}")

    def over(self, positions: RealArray) -> RealArray:
        centred = positions - positions.mean(axis=0)
        return tapers.circular_taylor(centred, self.sidelobe_db, nbar=self.nbar, radius=self.radius)


class Bayliss(_Transitional, kind="bayliss"):
    """A difference pattern. On a lattice, give it as `taper_x` or `taper_y`."""

    def _line(self, n: int) -> RealArray:
        return tapers.bayliss(n, self.sidelobe_db, nbar=self.nbar)

    def over(self, positions: RealArray) -> RealArray:
        if _along_line(positions) is None:
            raise ValueError(
                "a bayliss taper splits the beam along one axis; use taper_x or taper_y"
            )
        return super().over(positions)


class Window(Taper, kind="window"):
    """One of SciPy's windows."""

    name: str
    """As for `scipy.signal.get_window`, such as `"hamming"` or `"kaiser"`."""
    parameters: tuple[float, ...] = ()
    """Those that the window needs, such as Kaiser's beta."""

    def _line(self, n: int) -> RealArray:
        name = self.name.lower()
        return tapers.window((name, *self.parameters) if self.parameters else name, n)
