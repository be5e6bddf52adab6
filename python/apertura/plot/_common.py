"""Axes and level scales that the figures share."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from apertura._inputs import RealArray, as_positive


def axes_for(ax: Axes | None, projection: str = "rectilinear") -> Axes:
    if ax is None:
        # Only here: callers with their own axes need no GUI backend and no global figure.
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if ax.name != projection:
        raise ValueError(
            f"ax has the projection {ax.name!r}; make it with projection={projection!r}"
        )
    return ax


def component_name(component: str) -> str:
    """For a legend or a colour bar; the total field needs none."""
    if component in ("rhcp", "lhcp"):
        return component.upper()
    return "" if component == "total" else f"{component} component"


@dataclass(frozen=True)
class Levels:
    """Decibels to draw, cut off a fixed range under their maximum."""

    values: RealArray
    bottom: float
    top: float
    label: str

    @classmethod
    def of(
        cls, directivity_dbi: RealArray, level_db: RealArray, normalize: bool, range_db: float
    ) -> "Levels":
        """Directivity where it is known and wanted, and otherwise the relative level."""
        is_relative = normalize or bool(np.isnan(directivity_dbi).all())
        values = level_db if is_relative else directivity_dbi
        finite = values[np.isfinite(values)]
        top = float(finite.max()) if finite.size else 0.0
        label = "Relative level (dB)" if is_relative else "Directivity (dBi)"
        return cls(values, top - as_positive("range_db", range_db), top, label)

    @property
    def round_limits(self) -> tuple[float, float]:
        """Multiples of 5 dB that hold the range."""
        return 5 * math.floor(self.bottom / 5 + 1e-6), 5 * math.ceil(self.top / 5 - 1e-6)

    @property
    def clipped(self) -> RealArray:
        return np.maximum(self.values, self.bottom)
