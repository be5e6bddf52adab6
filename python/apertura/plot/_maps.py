"""The pattern over two angles."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Circle

from apertura import SPEED_OF_LIGHT, _core
from apertura._inputs import RealArray, as_count
from apertura.plot._common import Levels, axes_for, component_name
from apertura.radiation._antenna import Antenna
from apertura.radiation._directions import Component
from apertura.radiation._figures import UVMap

_COLOURS = "viridis"


def uv_map(
    source: Antenna | UVMap,
    *,
    points: int | None = None,
    component: Component = "total",
    ax: Axes | None = None,
    normalize: bool = False,
    range_db: float = 50,
) -> Axes:
    """The upper hemisphere in direction cosines, with circles at theta = 30, 60 and 90 degrees.

    `points` and `component` apply to an antenna. By default its size sets the points.
    """
    if isinstance(source, Antenna):
        source = source.uv_map(
            map_points(source) if points is None else points, component=component
        )
    if not isinstance(source, UVMap):
        raise ValueError(f"source must be an antenna or a u-v map, got {type(source).__name__}")
    levels = Levels.of(source.directivity_dbi, source.level_db, normalize, range_db)
    ax = axes_for(ax)
    edge = 1 + 1 / (source.u.size - 1)
    image = ax.imshow(
        levels.clipped.T,
        origin="lower",
        extent=(-edge, edge, -edge, edge),
        cmap=_COLOURS,
        vmin=levels.bottom,
        vmax=levels.top,
    )
    for radius in np.sin(np.radians([30, 60])):
        ax.add_patch(Circle((0, 0), radius, fill=False, color="white", alpha=0.5, linewidth=0.6))
    ax.add_patch(Circle((0, 0), 1, fill=False, color="0.3", linewidth=1))
    ticks = np.linspace(-1, 1, 5)
    ax.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ", xticks=ticks, yticks=ticks)
    ax.figure.colorbar(image, ax=ax, label=_titled(levels, source.component))
    return ax


def pattern_3d(
    antenna: Antenna,
    *,
    points: int = 91,
    component: Component = "total",
    ax: Axes | None = None,
    normalize: bool = False,
    range_db: float = 40,
) -> Axes:
    """A surface whose radius and colour are the level, on `points` values of theta.

    Each point shows the highest level in its cell, so that no narrow lobe falls between two.
    """
    if not isinstance(antenna, Antenna):
        raise ValueError(f"antenna must be an antenna, got {type(antenna).__name__}")
    steps = as_count("points", points, least=5, most=1001) - 1
    (x, y, z), levels, label = surface_of(antenna, steps, component, normalize, range_db)
    radius = np.sqrt(x**2 + y**2 + z**2)
    scale = Normalize(levels.bottom, levels.top)

    space: Any = axes_for(ax, "3d")
    faces = (radius[:-1, :-1] + radius[1:, :-1] + radius[:-1, 1:] + radius[1:, 1:]) / 4
    space.plot_surface(
        x, y, z, facecolors=colormaps[_COLOURS](faces), rstride=1, cstride=1, linewidth=0.2,
        shade=False, rasterized=True,
    )  # fmt: skip
    limits = np.array([[min(part.min(), -0.1), max(part.max(), 0.4) + 0.2] for part in (x, y, z)])
    for name, tip in zip("xyz", np.diag(limits[:, 1]), strict=True):
        # Matplotlib cannot hide a line inside a surface, so each axis starts where it comes out.
        start = tip / tip.max() * _radius_along(name, radius)
        space.plot(*np.stack([start, tip], axis=1), color="0.2", linewidth=0.8, zorder=10)
        space.text(*(1.06 * tip), name, ha="center", va="center", zorder=10)
    space.set(xlim=limits[0], ylim=limits[1], zlim=limits[2])
    space.set_box_aspect(np.ptp(limits, axis=1), zoom=1.0)
    space.view_init(elev=22, azim=55)
    space.set_axis_off()
    space.figure.colorbar(ScalarMappable(scale, _COLOURS), ax=space, shrink=0.7, label=label)
    axes: Axes = space
    return axes


def surface_of(
    antenna: Antenna, steps: int, component: Component, normalize: bool, range_db: float
) -> tuple[RealArray, Levels, str]:
    """The x, y and z of a 3-D pattern whose peak has radius 1, its levels, and their label."""
    level_db = _envelope_db(antenna, steps, component)
    peak_dbi = antenna.peak(component=component).directivity_dbi
    levels = Levels.of(level_db + peak_dbi, level_db, normalize, range_db)
    radius = np.nan_to_num((levels.clipped - levels.bottom) / (levels.top - levels.bottom))
    theta = np.linspace(0, np.pi, steps + 1)[:, None]
    phi = np.linspace(0, 2 * np.pi, 2 * steps + 1)
    across = radius * np.sin(theta)
    points = np.array([across * np.cos(phi), across * np.sin(phi), radius * np.cos(theta)])
    return points, levels, _titled(levels, component)


def map_points(antenna: Antenna) -> int:
    """Along each side of a u-v map, for about four in every lobe."""
    return 2 * int(np.clip(4 * _wavelengths_across(antenna), 200, 1000)) + 1


def _radius_along(axis: str, radius: RealArray) -> float:
    equator = radius[radius.shape[0] // 2]
    return float({"x": equator[0], "y": equator[equator.size // 4], "z": radius[0, 0]}[axis])


def _envelope_db(antenna: Antenna, steps: int, component: Component) -> RealArray:
    """Relative to the peak: the largest of several samples about each node of the grid."""
    wanted = 3 * np.pi * _wavelengths_across(antenna) / steps
    fine = 2 * int(min(wanted, 1500 / steps) / 2) + 1
    offsets = (np.arange(fine) - fine // 2) / fine
    theta = np.add.outer(np.arange(steps + 1), offsets).ravel() * 180 / steps
    phi = np.add.outer(np.arange(2 * steps), offsets).ravel() * 180 / steps
    power = _power(antenna, theta, phi, component).reshape(steps + 1, fine, 2 * steps, fine)
    envelope = np.fmax.reduce(power, axis=(1, 3))
    peak = antenna.peak(component=component)
    top = _power(antenna, np.array([peak.theta]), np.array([peak.phi]), component)[0]
    envelope[round(peak.theta * steps / 180), round(peak.phi * steps / 180) % (2 * steps)] = top
    closed = np.hstack([envelope, envelope[:, :1]])
    return np.asarray(10 * np.log10(np.maximum(closed / top, 1e-30)))


def _power(antenna: Antenna, theta: RealArray, phi: RealArray, component: Component) -> RealArray:
    """NaN in the gaps of a partial pattern, which the public methods refuse."""
    grid = _core.radiation.Directions.grid(theta, phi)
    return _core.metrics.squared_magnitude(antenna._handle, grid, antenna._component(component))


def _wavelengths_across(antenna: Antenna) -> float:
    outline = antenna._handle.outline()
    wavelength = SPEED_OF_LIGHT / antenna._handle.frequency
    return float(np.ptp(outline.centres, axis=0).max() / wavelength + outline.degree / np.pi)


def _titled(levels: Levels, component: str) -> str:
    return ", ".join(filter(None, [levels.label, component_name(component)]))
