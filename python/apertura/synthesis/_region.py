"""Sets of directions, built from spherical caps so that their edges are known exactly."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apertura._inputs import RealArray, as_axis, as_number, as_real, read_only, require_finite
from apertura._persistent import Persistent, State
from apertura.synthesis._vectors import frame_about, polar_vectors, unit_vectors

BoolArray = NDArray[np.bool_]

_ROUNDING = 4e-15
# Radians by which an edge is moved to the side that belongs to its region.
_NUDGE = 1e-8


class Region(Persistent, kind="synthesis.region"):
    """A set of directions, from `cone`, `band`, `sector`, `uv_box` or `main_lobe`.

    Combine regions with ``&`` (both), ``|`` (either) and ``~`` (everything else).
    ``Region()`` is the whole sphere.
    """

    def __init__(self) -> None:
        self._operation = "all"
        self._parts: tuple[Region, ...] = ()
        self._axis = np.array([0.0, 0.0, 1.0])
        self._radius = 0.0

    def contains(self, theta: ArrayLike, phi: ArrayLike) -> BoolArray:
        return self._holds(unit_vectors(theta, phi))

    def grown(self, angle: float) -> "Region":
        """The region with every edge moved outwards by `angle` degrees."""
        angle = as_number("angle", angle)
        if self._operation == "cap":
            return cap(self._axis, self._radius + np.radians(angle))
        outwards = -angle if self._operation == "not" else angle
        return _combined(self._operation, *(part.grown(outwards) for part in self._parts))

    def __and__(self, other: "Region") -> "Region":
        return _combined("all", self, as_region("the right side of &", other))

    def __or__(self, other: "Region") -> "Region":
        return _combined("any", self, as_region("the right side of |", other))

    def __invert__(self) -> "Region":
        return _combined("not", self)

    def __bool__(self) -> bool:
        raise ValueError('combine regions with &, | and ~, not with "and", "or" and "not"')

    def _holds(self, vectors: RealArray) -> BoolArray:
        if self._operation == "cap":
            least = np.cos(self._radius) - _ROUNDING
            return np.asarray(vectors @ self._axis >= least)
        if self._operation == "not":
            return ~self._parts[0]._holds(vectors)
        combine = np.logical_and if self._operation == "all" else np.logical_or
        inside = np.full(vectors.shape[:-1], self._operation == "all")
        for part in self._parts:
            combine(inside, part._holds(vectors), out=inside)
        return inside

    def _mirrored(self, normal: RealArray) -> "Region":
        if self._operation == "cap":
            return cap(self._axis - 2 * (self._axis @ normal) * normal, self._radius)
        return _combined(self._operation, *(part._mirrored(normal) for part in self._parts))

    def _caps(self) -> Iterator["Region"]:
        if self._operation == "cap":
            yield self
        for part in self._parts:
            yield from part._caps()

    def _edges(self, step: float, least: int) -> Iterator[RealArray]:
        """Each arc of the boundary, as at least `least` points at most `step` radians apart."""
        caps = list(self._caps())
        for circle in caps:
            frame = frame_about(circle._axis)
            corners = _crossings(circle, frame, caps)
            for start, stop in zip(corners, [*corners[1:], corners[0] + 2 * np.pi], strict=True):
                radii = circle._radius + np.array([-_NUDGE, _NUDGE, 0])
                inside = self._holds(polar_vectors(frame, radii, (start + stop) / 2))
                if stop - start > _NUDGE and inside.any() and not inside.all():
                    length = (stop - start) * np.sin(circle._radius)
                    count = max(least, int(length / step) + 2) if length > _NUDGE else 1
                    along = np.linspace(start + _NUDGE, stop - _NUDGE, count)
                    yield polar_vectors(frame, radii[np.argmax(inside)], along)
            if circle._radius == 0 and self._holds(circle._axis):
                yield circle._axis[None]

    def _to_state(self) -> State:
        if self._operation == "cap":
            return {"operation": "cap", "axis": self._axis, "radius": self._radius}
        return {"operation": self._operation, "parts": list(self._parts)}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        region = cls()
        region._operation = state["operation"]
        if region._operation == "cap":
            region._axis = read_only(np.array(state["axis"], float))
            region._radius = float(state["radius"])
        else:
            region._parts = tuple(state["parts"])
        return region


def _crossings(circle: Region, frame: RealArray, caps: list[Region]) -> list[float]:
    """The azimuths, in order, at which the edges of other caps cross that of this one."""
    azimuths = []
    for other in caps:
        x, y, z = frame @ other._axis
        swing = np.sin(circle._radius) * np.hypot(x, y)
        offset = np.cos(other._radius) - np.cos(circle._radius) * z
        if swing > 1e-12 and abs(offset) <= swing:
            half = np.arccos(offset / swing)
            azimuths += [(np.arctan2(y, x) + sign * half) % (2 * np.pi) for sign in (-1, 1)]
    return sorted(azimuths) or [0.0]


def _combined(operation: str, *parts: Region) -> Region:
    return Region._from_state({"operation": operation, "parts": parts})


def cap(axis: RealArray, radius: float) -> Region:
    """The directions within `radius` radians of a unit vector."""
    if radius >= np.pi:
        return Region()
    if radius < 0:
        return ~Region()
    return Region._from_state({"operation": "cap", "axis": axis, "radius": radius})


def as_region(name: str, value: object) -> Region:
    if not isinstance(value, Region):
        raise ValueError(
            f"{name} must be a Region, such as apertura.synthesis.cone or sector gives; "
            f"got {value!r}"
        )
    return value


def as_range(name: str, value: ArrayLike, limit: float = np.inf) -> tuple[float, float]:
    ends = require_finite(name, as_real(name, value))
    if ends.shape not in ((), (2,)) or np.abs(ends).max() > limit:
        within = f" within {-limit:g} to {limit:g}" if np.isfinite(limit) else ""
        raise ValueError(f"{name} must be one value or a pair (start, stop){within}; got {value!r}")
    start, stop = np.broadcast_to(ends, 2)
    return float(start), float(stop)


def _rising(name: str, value: ArrayLike, limit: float) -> tuple[float, float]:
    start, stop = as_range(name, value, limit)
    if start > stop:
        raise ValueError(f"{name} must give its smaller end first, got {value!r}")
    return start, stop


def cone(theta: float, phi: float, radius: float) -> Region:
    """The directions within `radius` degrees of (theta, phi)."""
    if (radius := as_number("radius", radius)) < 0:
        raise ValueError(f"radius must be 0 or more degrees, got {radius:g}")
    return cap(unit_vectors(as_number("theta", theta), as_number("phi", phi)), np.radians(radius))


def band(axis: str | ArrayLike, angles: ArrayLike) -> Region:
    """The directions whose angle from `axis` lies in `angles` = (start, stop) degrees."""
    pole = as_axis("axis", axis)
    start, stop = np.radians(_rising("angles", angles, 180))
    return cap(pole, stop) & cap(-pole, np.pi - start)


def sector(theta: ArrayLike = (0, 180), phi: ArrayLike = (0, 360)) -> Region:
    """A range of theta and of phi, in degrees. One value of either gives part of a cut.

    Phi runs upwards from its first value, so (350, 10) crosses the seam. Negative theta lies
    on the far side of the pole, as in a cut.
    """
    low, high = _rising("theta", theta, 180)
    start, stop = as_range("phi", phi)
    if low < 0:
        far = sector((max(-high, 0), -low), (start + 180, stop + 180))
        return far | sector((0, high), phi) if high > 0 else far
    if low == high and start == stop:
        return cone(low, start, 0)
    if stop - start >= 360:
        return band("z", (low, high))
    width = (stop - start) % 360
    after, before, middle = (
        cone(90, azimuth, 90) for azimuth in (start + 90, stop - 90, start + width / 2)
    )
    return band("z", (low, high)) & (after & before & middle if width <= 180 else after | before)


def uv_box(u: ArrayLike = (-1, 1), v: ArrayLike = (-1, 1)) -> Region:
    """A range of the direction cosines u and v, in the half-space z >= 0."""
    along_x, along_y = (
        np.degrees(np.arccos(_rising(name, ends, 1)))[::-1] for name, ends in (("u", u), ("v", v))
    )
    return band("x", along_x) & band("y", along_y) & cone(0, 0, 90)
