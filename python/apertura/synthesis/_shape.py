"""What the extent of an antenna says about its pattern: how fast it varies, and its twin beams."""

import numpy as np

from apertura._inputs import RealArray, as_positive
from apertura.radiation._antenna import Antenna, as_antenna, wavenumber
from apertura.radiation._multiport import Multiport
from apertura.synthesis._region import Region, band, cap, cone
from apertura.synthesis._vectors import frame_about

# Wavelengths of thickness below which a layout counts as a line or a plane.
_THIN = 0.02


class Shape:
    """The principal axes of an antenna, and the highest angular harmonics of its pattern."""

    def __init__(self, antenna: Antenna) -> None:
        outline = as_antenna(antenna)._handle.outline()
        self.wavenumber = wavenumber(antenna._handle.frequency)
        self.points, axes = _centred(self.wavenumber * outline.centres)
        self.frame = frame_about(axes[0])
        local = self.points @ self.frame.T
        self.polar_degree = float(np.linalg.norm(local, axis=1).max() + outline.degree + 2)
        self.azimuth_degree = float(np.linalg.norm(local[:, :2], axis=1).max() + outline.degree)
        self.visible = Region() if outline.front is None else cap(outline.front, np.pi / 2)

        self.line: RealArray | None = None
        self.normal: RealArray | None = None
        centres = antenna.port_positions if isinstance(antenna, Multiport) else None
        points, axes = _centred(self.wavenumber * (outline.centres if centres is None else centres))
        extended = np.ptp(points @ axes.T, axis=0) > 2 * np.pi * _THIN
        if extended.sum() == 1:
            self.line = axes[0]
        elif extended.sum() == 2:
            self.normal = axes[2]

    def with_twins(self, region: Region) -> Region:
        """The region and the directions that the layout cannot tell from it."""
        if self.normal is not None:
            return region | region._mirrored(self.normal)
        if self.line is None:
            return region
        poles = np.array([self.line, -self.line])
        points = np.concatenate([poles[region._holds(poles)], *region._edges(2e-4, 3)])
        if len(points) == 0:
            return region
        angles = np.degrees(np.arccos(np.clip(points @ self.line, -1, 1)))
        return band(self.line, (angles.min(), angles.max()))


def _centred(points: RealArray) -> tuple[RealArray, RealArray]:
    """The points about their mean, and their principal axes as rows, longest first."""
    points = points - points.mean(axis=0)
    return points, np.linalg.eigh(points.T @ points)[1].T[::-1]


def main_lobe(antenna: Antenna, theta: float, phi: float, radius: float) -> Region:
    """The directions within `radius` degrees of a beam, which do not count as sidelobes.

    For a line of elements that is the band around the beam's cone. For a planar array it
    includes the mirror beam behind the plane.
    """
    return Shape(antenna).with_twins(cone(theta, phi, as_positive("main_lobe_radius", radius)))
