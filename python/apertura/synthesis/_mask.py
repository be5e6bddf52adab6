"""Bounds on a pattern."""

from collections.abc import Callable, Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from apertura._inputs import RealArray, as_axis, as_number, as_real, read_only, require_finite
from apertura._persistent import Persistent, State
from apertura.radiation._directions import Component, as_component
from apertura.synthesis._region import Region, as_region
from apertura.synthesis._vectors import angles_of, unit_vectors

Level = float | Callable[[RealArray, RealArray], ArrayLike]

# Bounds beyond this many decibels are below the rounding of any field.
_LARGEST_LEVEL_DB = 250


class Profile(Persistent, kind="synthesis.profile"):
    """A level that is piecewise linear in the angle from `axis`, and constant past its ends."""

    def __init__(
        self, angles: ArrayLike, levels_db: ArrayLike, *, axis: str | ArrayLike = "z"
    ) -> None:
        self._angles = read_only(require_finite("angles", as_real("angles", angles)).copy())
        self._levels = read_only(
            require_finite("levels_db", as_real("levels_db", levels_db)).copy()
        )
        self._axis = as_axis("axis", axis)
        if self._angles.ndim != 1 or self._angles.shape != self._levels.shape:
            raise ValueError(
                "angles and levels_db must be lists of one length; got shapes "
                f"{self._angles.shape} and {self._levels.shape}"
            )
        padded = np.concatenate([[0], self._angles, [180]])
        if padded.size < 4 or (np.diff(padded) < 0).any() or (np.diff(self._angles) == 0).any():
            raise ValueError(
                f"angles must be two or more that rise within 0 to 180, got {angles!r}"
            )

    def __call__(self, theta: ArrayLike, phi: ArrayLike) -> RealArray:
        cosine = np.clip(unit_vectors(theta, phi) @ self._axis, -1, 1)
        return np.asarray(np.interp(np.degrees(np.arccos(cosine)), self._angles, self._levels))

    def _to_state(self) -> State:
        return {"angles": self._angles, "levels_db": self._levels, "axis": self._axis}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(**state)


def _checked(name: str, levels: RealArray) -> RealArray:
    if (bad := ~(np.abs(levels) <= _LARGEST_LEVEL_DB)).any():
        raise ValueError(
            f"{name} must lie within {_LARGEST_LEVEL_DB} dB of 0, got {levels[bad].flat[0]}"
        )
    return levels


def _as_level(name: str, level: Level | None) -> Level | None:
    if level is None or callable(level):
        return level
    return float(_checked(name, np.asarray(as_number(name, level))))


def level_at(level: Level, vectors: RealArray) -> RealArray:
    """Decibels in each direction."""
    name = "a mask's level"
    values = _checked(name, as_real(name, level(*angles_of(vectors)))) if callable(level) else level
    return np.broadcast_to(values, vectors.shape[:-1])


class Limit(Persistent, kind="synthesis.limit"):
    """Bounds on the pattern over a region.

    A level is a number of decibels, a `Profile`, or a smooth vectorised function of
    (theta, phi). `component` overrides that of the design, for instance to bound the
    cross-polar field.
    """

    def __init__(
        self,
        region: Region,
        *,
        upper_db: Level | None = None,
        lower_db: Level | None = None,
        component: Component | None = None,
    ) -> None:
        self._region = as_region("region", region)
        self._upper = _as_level("upper_db", upper_db)
        self._lower = _as_level("lower_db", lower_db)
        self._component = component
        if component is not None:
            as_component(component)
        if upper_db is None and lower_db is None:
            raise ValueError("a limit needs upper_db, lower_db or both; got neither")
        numbers = isinstance(self._upper, float) and isinstance(self._lower, float)
        if numbers and self._lower >= self._upper:  # type: ignore[operator]
            raise ValueError(f"lower_db ({lower_db}) must be below upper_db ({upper_db})")

    @property
    def region(self) -> Region:
        return self._region

    @property
    def upper_db(self) -> Level | None:
        return self._upper

    @property
    def lower_db(self) -> Level | None:
        return self._lower

    @property
    def component(self) -> Component | None:
        return self._component

    def _to_state(self) -> State:
        return {key: getattr(self, key) for key in ("region", "upper_db", "lower_db", "component")}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(**state)


class Mask(Persistent, kind="synthesis.mask"):
    """Limits that a pattern must meet together.

    With upper limits alone, 0 dB is the field in the beam's direction. A mask with lower
    limits fixes only the pattern's shape: the pattern may be scaled to fit between them.
    """

    def __init__(self, limits: Iterable[Limit]) -> None:
        self._limits = tuple(limits) if isinstance(limits, Iterable) else ()
        if not self._limits or not all(isinstance(limit, Limit) for limit in self._limits):
            raise ValueError(f"a mask needs a list of one or more Limit objects, got {limits!r}")

    @property
    def limits(self) -> tuple[Limit, ...]:
        return self._limits

    @property
    def is_shaped(self) -> bool:
        """Whether any limit is a lower one."""
        return any(limit.lower_db is not None for limit in self._limits)

    def bounds_db(
        self, theta: ArrayLike, phi: ArrayLike, *, component: Component = "total"
    ) -> tuple[RealArray, RealArray]:
        """The tightest lower and upper bound on `component`; -inf and inf where there is none."""
        vectors = unit_vectors(theta, phi)
        lower = np.full(vectors.shape[:-1], -np.inf)
        upper = np.full(vectors.shape[:-1], np.inf)
        for limit in self._limits:
            if as_component(limit.component or component) != as_component(component):
                continue
            inside = limit.region._holds(vectors)
            if limit.lower_db is not None:
                lower[inside] = np.maximum(lower[inside], level_at(limit.lower_db, vectors[inside]))
            if limit.upper_db is not None:
                upper[inside] = np.minimum(upper[inside], level_at(limit.upper_db, vectors[inside]))
        return lower, upper

    def _to_state(self) -> State:
        return {"limits": list(self._limits)}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(state["limits"])


def as_mask(mask: Mask | Limit | Iterable[Limit]) -> Mask:
    if isinstance(mask, Mask):
        return mask
    return Mask([mask] if isinstance(mask, Limit) else mask)
