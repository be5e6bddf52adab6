"""What the pattern figures of an antenna return. Angles are degrees."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, TypeVar

from apertura._inputs import RealArray

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Figure = TypeVar("_Figure", bound="DataclassInstance")


@dataclass(frozen=True, kw_only=True)
class Peak:
    """The direction of the strongest field."""

    theta: float
    phi: float
    directivity_dbi: float
    """NaN where the radiated power is not known, as for a pattern that has gaps."""
    realized_gain_dbi: float | None
    """None where the incident power is not known."""


@dataclass(frozen=True, kw_only=True)
class Sidelobe:
    """The top of a sidelobe, and its level relative to the peak."""

    theta: float
    phi: float
    level_db: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Cut:
    """The pattern along a closed circle of directions. A figure that it lacks is None."""

    phi: float | None
    """If set, the angle is theta from -180 to 180; negative values lie at phi + 180."""
    theta: float | None
    """If set, the angle is phi from 0 to 360. If neither is, the angle is from the peak."""
    component: str
    angles: RealArray = field(repr=False)
    directivity_dbi: RealArray = field(repr=False)
    """NaN where the field or the radiated power is not known."""
    level_db: RealArray = field(repr=False)
    """Relative to the maximum of this cut."""
    peak_angle: float
    peak_directivity_dbi: float
    half_power_angles: tuple[float, float] | None
    """Either side of peak_angle and continuous with it, so they may lie beyond the angles."""
    beamwidth: float | None
    """Between the half-power points."""
    first_null_width: float | None
    """Between the first minima beyond the half-power points, however deep they are."""
    minima: RealArray = field(repr=False)
    """Ascending. A stretch with no field, as behind a ground plane, gives its two ends."""
    nulls: RealArray = field(repr=False)
    """The minima that are at least 20 dB under both adjacent maxima."""
    sidelobe_level_db: float | None
    """The highest sidelobe relative to the maximum of this cut, so zero or less."""
    sidelobe_angle: float | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class UVMap:
    """A hemisphere over u = sin(theta) cos(phi) and v = sin(theta) sin(phi).

    Entry [i, j] is at (u[i], v[j]). NaN marks what is outside the unit circle or not known.
    """

    component: str
    u: RealArray
    v: RealArray
    directivity_dbi: RealArray
    level_db: RealArray
    """Relative to the largest sample."""


def from_engine(kind: type[_Figure], result: object, **given: Any) -> _Figure:
    """Fill the fields that are not given from the engine's result, whose arrays are read-only."""
    values = {f.name: getattr(result, f.name) for f in fields(kind) if f.name not in given}
    frozen = {name: tuple(v) if isinstance(v, list) else v for name, v in values.items()}
    return kind(**frozen, **given)
