"""Where the elements are, and how they are driven."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from apertura._inputs import RealArray, as_choice, as_complex, as_positions, require_finite
from apertura.plot._common import axes_for
from apertura.radiation._multiport import Multiport

_AMPLITUDE_RANGE_DB = 60
_FLAT = 0.1


def layout(
    source: Multiport | ArrayLike,
    *,
    weights: ArrayLike | None = None,
    color: Literal["amplitude", "phase"] = "amplitude",
    ax: Axes | None = None,
) -> Axes:
    """The ports of a multiport, or (N, 3) positions, coloured by their weights where they differ.

    A flat layout is drawn in the coordinate plane it lies in, and any other in 3-D. Axes that
    are passed in decide that by their own projection.
    """
    is_phase = as_choice("color", color, ("amplitude", "phase")) == "phase"
    if isinstance(source, Multiport):
        ports = source.port_positions
        if ports is None:
            raise ValueError("the ports of this antenna have no positions; pass them as source")
        weights = source.weights if weights is None else weights
        source = ports
    positions = require_finite("positions", as_positions(source))
    colours, label = _colours(weights, len(positions), is_phase)

    extent = np.ptp(positions, axis=0)
    thinnest = 2 - int(np.argmin(extent[::-1]))
    is_solid = extent[thinnest] > _FLAT * extent.max() if ax is None else ax.name == "3d"
    shown = [axis for axis in range(3) if is_solid or axis != thinnest]
    axes = axes_for(ax, "3d" if is_solid else "rectilinear")
    canvas: Any = axes
    # Markers fill about half the pitch, whether the elements cover a line or an area.
    is_line = np.sort(extent)[1] <= _FLAT * extent.max()
    per_side = len(positions) if is_line else np.sqrt(len(positions))
    diameter = np.clip((110 if is_solid else 170) / per_side, 0.5, 9)
    dots = canvas.scatter(
        *positions.T[shown],
        s=diameter**2,
        linewidths=0,
        rasterized=len(positions) > 5000,
        **colours,
    )
    for name, axis in zip("xyz", shown, strict=False):
        canvas.set(**{f"{name}label": f"{'xyz'[axis]} (m)"})
    if is_solid:
        limits = [canvas.get_xlim(), canvas.get_ylim(), canvas.get_zlim()]
        canvas.set_box_aspect(np.ptp(limits, axis=1), zoom=0.88)
        canvas.locator_params(nbins=4)
    else:
        axes.set_aspect("equal", adjustable="datalim")
    if label:
        ticks = np.arange(-180, 181, 90) if is_phase else None
        axes.figure.colorbar(
            dots, ax=axes, label=label, ticks=ticks, pad=0.12 if is_solid else 0.04
        )
    return axes


def _colours(weights: ArrayLike | None, count: int, is_phase: bool) -> tuple[dict[str, Any], str]:
    """Arguments for scatter, and the label of the colour bar if one is needed."""
    if weights is None:
        return {}, ""
    values = require_finite("weights", as_complex("weights", weights))
    if values.shape != (count,) or not values.any():
        raise ValueError(
            f"weights must be {count} values, one per element and not all zero; "
            f"got shape {values.shape}"
        )
    if is_phase:
        phase = np.angle(values, deg=True)
        return {"c": phase, "cmap": "hsv", "vmin": -180, "vmax": 180}, "Phase (deg)"
    relative: RealArray = np.abs(values) / np.abs(values).max()
    level = 20 * np.log10(np.maximum(relative, 10 ** (-_AMPLITUDE_RANGE_DB / 20)))
    if level.min() > -1e-6:
        return {}, ""
    return {"c": level, "cmap": "viridis", "vmax": 0}, "Amplitude (dB)"
