"""Pictures of coupled arrays. Each function draws on the Matplotlib axes that it is given."""

from typing import Any

import numpy as np

from apertura._inputs import RealArray
from apertura.cli.sections._curves import decibels
from apertura.coupling import CoupledArray


def draw_matrix(
    levels_db: RealArray, limits: tuple[float, float], labels: tuple[str, str, str], axes: Any
) -> None:
    image = axes.imshow(levels_db, vmin=limits[0], vmax=limits[1], interpolation="nearest")
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.locator_params(integer=True)
    axes.figure.colorbar(image, ax=axes, label=labels[2])


def draw_difference(difference_db: RealArray, axes: Any) -> None:
    """Over a square grid of u and v from -1 to 1."""
    image = axes.imshow(
        difference_db.T, origin="lower", extent=(-1, 1, -1, 1), cmap="RdBu_r", vmin=-3, vmax=3
    )
    ticks = np.linspace(-1, 1, 5)
    axes.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ", xticks=ticks, yticks=ticks)
    axes.figure.colorbar(image, ax=axes, label="Level less the reference's (dB)", extend="both")


def draw_element(array: CoupledArray, index: int, axes: Any) -> None:
    """The mesh of one element in its own axes, coloured by the current density."""
    from matplotlib.colors import Normalize
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    vertices = 1e3 * array.element.vertices
    level = decibels(np.linalg.norm(array.current_density[index], axis=-1))
    faces = Poly3DCollection(
        vertices[array.element.triangles], edgecolor="k", linewidth=0.2, norm=Normalize(-40, 0)
    )
    faces.set_array(level - level.max())
    axes.add_collection3d(faces)
    middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    half = 0.55 * np.ptp(vertices, axis=0).max()
    for name, centre in zip("xyz", middle, strict=True):
        axes.set(**{f"{name}lim": (centre - half, centre + half), f"{name}label": f"{name} (mm)"})
    axes.set_box_aspect((1, 1, 1), zoom=0.9)
    axes.locator_params(nbins=4)
    axes.view_init(elev=55)
    axes.figure.colorbar(faces, ax=axes, label="Current density (dB)", shrink=0.7, pad=0.1)
