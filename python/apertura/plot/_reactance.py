"""The modulation of a metasurface."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from apertura._inputs import as_choice
from apertura.metasurface import Sheet, Solved
from apertura.plot._common import axes_for

_LABELS = {
    "rho_rho": r"$X_{\rho\rho}$ less its mean (Ω)",
    "rho_phi": r"$X_{\rho\phi}$ (Ω)",
    "phi_phi": r"$X_{\phi\phi}$ less its mean (Ω)",
}


def reactance(
    source: Sheet | Solved,
    *,
    component: Literal["rho_rho", "rho_phi", "phi_phi"] = "rho_rho",
    ax: Axes | None = None,
) -> Axes:
    """A map of one component of a sheet's modulation, with the feeds of a solved one."""
    sheet = source.sheet if isinstance(source, Solved) else source
    if not isinstance(sheet, Sheet):
        raise ValueError(f"source must be a sheet, solved or not, got {type(source).__name__}")
    name = as_choice("component", component, _LABELS)
    index = list(_LABELS).index(name)
    aperture = sheet.aperture
    count = 2 * int(np.clip(20 * aperture.radius / aperture.wavelength, 150, 600))
    axis = (np.arange(count) + 0.5) * 2 / count - 1
    points = axis[None, :] + 1j * axis[:, None]
    inside = np.abs(points) < 1
    tensor = sheet.reactance(
        aperture.radius * np.abs(points[inside]), np.angle(points[inside], deg=True) % 360
    )
    values = np.full(points.shape, np.nan)
    values[inside] = tensor[index] - (aperture._means[0], 0, aperture._means[1])[index]
    ax = axes_for(ax)
    edge, top = 1e3 * aperture.radius, max(np.nanmax(np.abs(values)), 1)
    extent = (-edge, edge, -edge, edge)
    image = ax.imshow(values, origin="lower", extent=extent, cmap="RdBu_r", vmin=-top, vmax=top)
    if isinstance(source, Solved):
        x, y, _ = 1e3 * source.feeds.T
        ax.scatter(x, y, color="black", edgecolors="yellow", zorder=3)
    ax.set(xlabel="x (mm)", ylabel="y (mm)")
    ax.figure.colorbar(image, ax=ax, label=_LABELS[name])
    return ax
