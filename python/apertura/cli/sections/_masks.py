"""Regions and limits in a design file."""

from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from apertura import Antenna
from apertura.cli._quantities import Angle, Decibels, PositiveAngle
from apertura.cli._schema import Model
from apertura.radiation._directions import Component

if TYPE_CHECKING:
    from apertura import synthesis

Beam = tuple[float, float]


class Region(Model):
    """The directions that satisfy every key given. With none, the whole sphere."""

    theta: Angle | tuple[Angle, Angle] | None = None
    """One value or a range. Negative values lie on the far side of the pole."""
    phi: Angle | tuple[Angle, Angle] | None = None
    """One value or a range, which runs upwards and may cross 360."""
    u: tuple[float, float] | None = None
    """A range of sin(theta) cos(phi), in the half-space z >= 0."""
    v: tuple[float, float] | None = None
    """A range of sin(theta) sin(phi), likewise."""
    cone: tuple[Angle, Angle, Angle] | None = None
    """The theta and phi of a cone's axis, and its radius."""
    outside_main_lobe: PositiveAngle | None = None
    """Further than this from the beam, from its mirror image, and from a line's conical beam."""

    def region(self, antenna: Antenna, beam: Beam | None) -> "synthesis.Region":
        from apertura import synthesis

        region = synthesis.sector(
            (0, 180) if self.theta is None else self.theta,
            (0, 360) if self.phi is None else self.phi,
        )
        if self.u or self.v:
            region &= synthesis.uv_box(self.u or (-1, 1), self.v or (-1, 1))
        if self.cone:
            region &= synthesis.cone(*self.cone)
        if self.outside_main_lobe:
            if beam is None:
                raise ValueError("outside_main_lobe needs a beam; add a [steer] table")
            region &= ~synthesis.main_lobe(antenna, *beam, self.outside_main_lobe)
        return region


class Limit(Region):
    """Bounds over a region. Two levels vary linearly from one end of `theta` to the other."""

    upper_db: Decibels | tuple[Decibels, Decibels] | None = None
    """Relative to the beam, or to the scale of the lower limits if the mask has any."""
    lower_db: Decibels | tuple[Decibels, Decibels] | None = None
    """For shaped beams."""
    component: Component | None = None
    """The polarisation that is bounded, if not that of the design."""

    @model_validator(mode="after")
    def _has_levels(self) -> Self:
        if self.upper_db is None and self.lower_db is None:
            raise ValueError("needs upper_db, lower_db or both")
        slopes = isinstance(self.upper_db, tuple) or isinstance(self.lower_db, tuple)
        if slopes and not (isinstance(self.theta, tuple) and self.theta[0] >= 0):
            raise ValueError("two levels need a range of theta that starts at 0 or more")
        return self

    def limit(self, antenna: Antenna, beam: Beam | None) -> "synthesis.Limit":
        from apertura import synthesis

        upper, lower = (
            synthesis.Profile(self.theta or (), level) if isinstance(level, tuple) else level
            for level in (self.upper_db, self.lower_db)
        )
        region = self.region(antenna, beam)
        return synthesis.Limit(region, upper_db=upper, lower_db=lower, component=self.component)
