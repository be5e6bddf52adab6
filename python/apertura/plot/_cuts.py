"""Cuts on cartesian and polar axes."""

from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from apertura.plot._common import Levels, axes_for, component_name
from apertura.radiation._antenna import Antenna
from apertura.radiation._figures import Cut

_FAR_BELOW_DB = 300


def cut(
    source: Antenna | Cut,
    *,
    phi: float | None = None,
    theta: float | None = None,
    ax: Axes | None = None,
    label: str | None = None,
    normalize: bool = False,
    range_db: float = 50,
    span: tuple[float, float] | None = None,
) -> Axes:
    """Level against angle, for a Cut or for an antenna at `phi` or `theta`.

    An antenna alone gives its two principal cuts. Calls on the same axes overlay their curves.
    `span` limits the angles shown, and `normalize` puts the maximum of each cut at 0 dB.
    """
    cuts = _cuts_of(source, phi, theta)
    scales = [Levels.of(c.directivity_dbi, c.level_db, normalize, range_db) for c in cuts]
    ax = axes_for(ax)
    for one, levels in zip(cuts, scales, strict=True):
        bottom, top = _shared_limits(ax, levels)
        # Three turns, so that a span may cross the seam.
        turns = np.array([0] if span is None else [-360, 0, 360])
        values = np.tile(np.maximum(levels.values, levels.top - _FAR_BELOW_DB), turns.size)
        angles = np.add.outer(turns, one.angles).ravel()
        ax.plot(angles, values, linewidth=1.2, label=_label(one, label, len(cuts)))
        ax.set_ylim(bottom, top + 1)
        ax.set_ylabel(levels.label)
    ax.set_xlim(span or (cuts[0].angles[0], cuts[0].angles[-1]))
    names = {_angle_name(one) for one in cuts}
    if ax.get_xlabel():
        names.add(ax.get_xlabel())
    ax.set_xlabel(names.pop() if len(names) == 1 else "Angle in the cut (deg)")
    inches = ax.bbox.width / ax.figure.dpi
    ax.xaxis.set_major_locator(
        MaxNLocator(nbins=12 if inches > 5.5 else 8, steps=[1, 1.5, 3, 4.5, 6, 9, 10])
    )
    ax.grid(True, alpha=0.4)
    _legend(ax, -0.14)
    return ax


def polar(
    source: Antenna | Cut,
    *,
    phi: float | None = None,
    theta: float | None = None,
    ax: Axes | None = None,
    label: str | None = None,
    normalize: bool = False,
    range_db: float = 40,
) -> Axes:
    """As cut(), on polar axes: +z is up for a cut at fixed phi, +x to the right at fixed theta."""
    cuts = _cuts_of(source, phi, theta)
    scales = [Levels.of(c.directivity_dbi, c.level_db, normalize, range_db) for c in cuts]
    dial = cast(PolarAxes, axes_for(ax, "polar"))
    for one, levels in zip(cuts, scales, strict=True):
        bottom, top = _shared_limits(dial, levels)
        radii = np.maximum(levels.values, bottom)
        dial.plot(np.radians(one.angles), radii, linewidth=1.2, label=_label(one, label, len(cuts)))
        dial.set_ylim(bottom, top)
        dial.set_ylabel(levels.label, labelpad=32)
    ticks = np.arange(0, 360, 30)
    is_azimuth = cuts[0].theta is not None
    dial.set_theta_zero_location("E" if is_azimuth else "N")
    dial.set_theta_direction(1 if is_azimuth else -1)
    shown = ticks if is_azimuth else np.where(ticks > 180, ticks - 360, ticks)
    dial.set_thetagrids(ticks, [f"{angle}°".replace("-", "\N{MINUS SIGN}") for angle in shown])
    bottom, top = dial.get_ylim()
    rings = MaxNLocator(nbins=6, steps=[1, 2, 5, 10]).tick_values(bottom, top)
    dial.set_yticks([ring for ring in rings if bottom + 0.15 * (top - bottom) < ring <= top])
    dial.set_rlabel_position(255)
    dial.tick_params(axis="y", labelsize="small")
    dial.grid(True, alpha=0.5)
    _legend(dial, -0.08)
    return dial


def _cuts_of(source: Antenna | Cut, phi: float | None, theta: float | None) -> tuple[Cut, ...]:
    has_angle = phi is not None or theta is not None
    if isinstance(source, Antenna):
        return (source.cut(phi=phi, theta=theta),) if has_angle else source.principal_cuts()
    if not isinstance(source, Cut):
        raise ValueError(f"source must be an antenna or a cut, got {type(source).__name__}")
    if has_angle:
        raise ValueError("source is a cut already; pass phi or theta only with an antenna")
    return (source,)


def _shared_limits(ax: Axes, levels: Levels) -> tuple[float, float]:
    """The strongest curve sets the scale, so that a cross-polar one does not stretch it."""
    bottom, top = levels.round_limits
    if not ax.lines:
        return bottom, top
    old_bottom, old_top = ax.get_ylim()
    return max(bottom, old_bottom), max(top, 5 * (old_top // 5))


def _angle_name(one: Cut) -> str:
    if one.phi is not None:
        return "θ (deg)"
    return "Angle from the peak (deg)" if one.theta is None else "φ (deg)"


def _label(one: Cut, given: str | None, count: int) -> str:
    if given is not None and count == 1:
        return given
    if one.phi is not None:
        name = f"φ = {one.phi:.4g}°"
    else:
        name = "across the peak" if one.theta is None else f"θ = {one.theta:.4g}°"
    component = component_name(one.component)
    return ", ".join(part for part in (given, name, component) if part)


def _legend(ax: Axes, height: float) -> None:
    """Under the axes, where it can hide no lobe."""
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, height), ncols=3, frameon=False)
