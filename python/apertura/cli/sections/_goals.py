"""What a [synthesis] table can ask for."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import Field

from apertura import Multiport
from apertura.cli._quantities import Angle, Count, Decibels, NonNegative, PositiveAngle, Whole
from apertura.cli._schema import Choice
from apertura.cli.sections._masks import Beam, Region

if TYPE_CHECKING:
    from apertura.synthesis import Limit


class Goal(Choice):
    """What the weights are chosen for."""

    function: ClassVar[str] = ""  # of apertura.synthesis, if it is not named after the kind

    def arguments(self, antenna: Multiport, beam: Beam | None) -> dict[str, Any]:
        """For the function, beside those that the table itself supplies."""
        values = {name: getattr(self, name) for name in type(self).model_fields}
        return {
            name: value.region(antenna, beam) if isinstance(value, Region) else value
            for name, value in values.items()
        }

    def limits(self, antenna: Multiport) -> "tuple[Limit, ...]":
        return ()


class MaxGain(Goal, kind="max_gain"):
    """The highest realised gain, under `mask` if there is one."""


class MaxDirectivity(Goal, kind="max_directivity"):
    """The highest directivity, under `mask` if there is one."""

    regularization: NonNegative = 0.0
    """Added to the diagonal of the power matrix, relative to its mean."""


class AroundMainLobe(Goal):
    main_lobe_radius: PositiveAngle
    """From the beam to where the sidelobes begin."""
    region: Region | None = None
    """Where sidelobes count. The default is everywhere."""


class LowSidelobe(AroundMainLobe, kind="low_sidelobe"):
    """The lowest sidelobes."""

    pin_peak: bool = False
    """Keeps the peak exactly on the beam's direction."""


class Difference(AroundMainLobe, kind="difference_beam"):
    """A monopulse null, with the lowest sidelobes for its slope."""

    plane: Literal["theta", "phi"] = "theta"
    """The unit vector along which the two lobes lie."""


class Thin(AroundMainLobe, kind="thin"):
    """Switches ports off, for the lowest sidelobes with the rest."""

    keep: Count
    """How many ports stay on."""
    seed: Whole = 0
    """Of the search."""
    swaps: Count = 1000
    """The length of the search."""


class PlaceNulls(Goal, kind="place_nulls"):
    """The least change to the weights that gives the table's `nulls` and these wide ones."""

    sectors: tuple[Region, ...] = ()
    """Regions to keep low."""
    depth_db: Decibels = -60.0
    """Their level, relative to the beam."""

    def arguments(self, antenna: Multiport, beam: Beam | None) -> dict[str, Any]:
        regions = [sector.region(antenna, beam) for sector in self.sectors]
        return {"nulls": regions, "depth_db": self.depth_db}


class Mvdr(Goal, kind="mvdr"):
    """The highest ratio of signal to interference and noise."""

    interferers: tuple[tuple[Angle, Angle, Decibels], ...] = ()
    """The theta, phi and level over the noise of each."""
    loading: NonNegative = 0.0
    """Added to the diagonal of the covariance, relative to its mean."""


class Lcmv(Mvdr, kind="lcmv"):
    """The least interference and noise with given fields in several directions."""

    directions: tuple[tuple[Angle, Angle], ...]
    """Pairs of theta and phi."""
    responses: tuple[float, ...]
    """The field in each, in volts up to a common factor."""


class Shaped(Goal, kind="shaped_beam"):
    """A pattern between the lower and upper limits of `mask`."""

    function = "shaped_beam"

    def arguments(self, antenna: Multiport, beam: Beam | None) -> dict[str, Any]:
        return {}


class StandardShape(Shaped):
    transition: PositiveAngle
    """From the shaped region to where the sidelobes begin."""
    ripple_db: Annotated[Decibels, Field(gt=0)] = 1.0
    """From the lower limit to the upper."""
    sidelobe_db: Decibels = -20.0
    """Relative to the top of the upper limit."""


class FlatTop(StandardShape, kind="flat_top"):
    """An even level over a region."""

    region: Region
    """Where the level is even."""

    def limits(self, antenna: Multiport) -> "tuple[Limit, ...]":
        from apertura.synthesis import flat_top_mask

        return flat_top_mask(antenna, **Goal.arguments(self, antenna, antenna.steering)).limits


class CosecantSquared(StandardShape, kind="cosecant_squared"):
    """Power that falls as 1 / sin^2 of the elevation."""

    theta: tuple[Angle, Angle]
    """The range that is shaped."""
    phi: Angle = 0.0
    """The cut in which it lies."""
    horizon: Angle = 90.0
    """The theta at which the elevation is 0."""

    def limits(self, antenna: Multiport) -> "tuple[Limit, ...]":
        from apertura.synthesis import cosecant_squared_mask

        return cosecant_squared_mask(antenna, **Goal.arguments(self, antenna, None)).limits
