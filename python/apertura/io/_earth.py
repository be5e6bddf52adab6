"""Earth-centred coordinates (WGS 84) and their levelling to east, north and up."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from apertura._inputs import RealArray, as_real

_SEMI_MAJOR_AXIS = 6378137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def from_geodetic(latitude: ArrayLike, longitude: ArrayLike, height: ArrayLike) -> RealArray:
    """Earth-centred x, y, z from degrees and metres above the ellipsoid."""
    lat, lon, up = np.radians(latitude), np.radians(longitude), np.asarray(height)
    normal = _SEMI_MAJOR_AXIS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    ring = (normal + up) * np.cos(lat)
    z = (normal * (1 - _ECCENTRICITY_SQUARED) + up) * np.sin(lat)
    return np.stack([ring * np.cos(lon), ring * np.sin(lon), z], axis=-1)


def _latitude_longitude(point: RealArray) -> tuple[float, float]:
    x, y, z = point
    latitude = np.arctan2(z, np.hypot(x, y))
    for _ in range(8):  # each step gains a factor e^2
        normal = _SEMI_MAJOR_AXIS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
        latitude = np.arctan2(z + _ECCENTRICITY_SQUARED * normal * np.sin(latitude), np.hypot(x, y))
    return float(np.degrees(latitude)), float(np.degrees(np.arctan2(y, x)))


def is_on_surface(positions: RealArray) -> bool:
    """Whether the points lie one Earth radius from the origin."""
    radius = np.linalg.norm(positions, axis=1)
    return bool(np.all((radius > 6.34e6) & (radius < 6.40e6)))


def tilt_of_ground(positions: RealArray) -> float | None:
    """The tilt in degrees of a flat layout that is too large to be a tilted panel."""
    if len(positions) < 4:
        return None
    centred = positions - positions.mean(axis=0)
    variance, axes = np.linalg.eigh(centred.T @ centred / len(positions))
    if variance[2] < 5.0**2 or variance[1] < 1.0 or variance[0] > 0.05**2 * variance[1]:
        return None
    normal = np.abs(axes[:, 0])
    tilt = float(np.degrees(np.arccos(min(normal[2], 1.0))))
    # A wall, or a face tilted about x or y, is a deliberate design.
    return tilt if tilt > 8 and min(normal[0], normal[1]) > 1e-6 else None


def level(positions: RealArray, site: Sequence[float] | str) -> RealArray:
    """East, north and up at a site, from absolute or site-relative Earth-centred axes."""
    absolute = is_on_surface(positions)
    if isinstance(site, str):
        if site != "centroid" or not absolute:
            raise ValueError(
                f"site={site!r} cannot be used; give (latitude, longitude) in degrees, or "
                "'centroid' if the coordinates are measured from the centre of the Earth"
            )
        origin = positions.mean(axis=0)
        latitude, longitude = _latitude_longitude(origin)
    else:
        site = as_real("site", site).tolist()
        if np.shape(site) not in ((2,), (3,)) or not np.isfinite(site).all() or abs(site[0]) > 90:
            raise ValueError(
                f"site must be (latitude, longitude) or (latitude, longitude, height) in degrees "
                f"and metres, with the latitude within 90, not {site!r}"
            )
        latitude, longitude = site[0], site[1]
        height = site[2] if len(site) == 3 else 0.0
        origin = from_geodetic(latitude, longitude, height) if absolute else np.zeros(3)
    lat, lon = np.radians([latitude, longitude])
    east = np.array([-np.sin(lon), np.cos(lon), 0.0])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray((positions - origin) @ np.stack([east, np.cross(up, east), up], axis=1))
