"""The `element` table of an ideal array."""

from typing import Any, Literal

from pydantic import Field

from apertura import Antenna, elements
from apertura.cli._quantities import Angle, Axis, Length
from apertura.cli._schema import Choice


class Element(Choice):
    """The pattern of one element, in its own frame."""

    def build(self, frequency: float) -> Antenna:
        raise NotImplementedError


def _by_default(length: str) -> Any:
    return Field(length, validate_default=True)


class Isotropic(Element, kind="isotropic"):
    """The same in every direction, so that the pattern is the array factor."""

    def build(self, frequency: float) -> Antenna:
        return elements.Isotropic()


class ShortDipole(Element, kind="short_dipole"):
    """A Hertzian dipole."""

    axis: Axis = "x"
    """The direction of the current."""

    def build(self, frequency: float) -> Antenna:
        return elements.ShortDipole(self.axis)


class Dipole(Element, kind="dipole"):
    """A thin wire with a sinusoidal current."""

    length: Length = _by_default("0.5 wavelengths")
    """From tip to tip."""
    axis: Axis = "z"
    """The direction of the wire."""

    def build(self, frequency: float) -> Antenna:
        return elements.Dipole(self.length, self.axis)


class DipoleOverGround(Element, kind="dipole_over_ground"):
    """A thin wire over a perfect conductor at the element's z = 0."""

    length: Length = _by_default("0.5 wavelengths")
    """From tip to tip."""
    height: Length = _by_default("0.25 wavelengths")
    """Of the wire's centre."""
    axis: Axis = "x"
    """The direction of the wire."""

    def build(self, frequency: float) -> Antenna:
        return elements.DipoleOverGround(self.length, self.height, self.axis)


class Cosine(Element, kind="cosine"):
    """A field of cos(theta) to a power in front, and none behind."""

    exponent: float = 1
    """Of the field, not the power."""
    polarization: Literal["x", "y", "rhcp", "lhcp"] = "x"
    """x and y are Ludwig-3."""

    def build(self, frequency: float) -> Antenna:
        return elements.Cosine(self.exponent, polarization=self.polarization)


class Patch(Element, kind="patch"):
    """A microstrip patch on an infinite ground plane, as two radiating slots."""

    length: Length
    """The effective distance between the slots."""
    width: Length
    """The length of each slot."""
    axis: Axis = "x"
    """The polarisation."""

    def build(self, frequency: float) -> Antenna:
        return elements.Patch(self.length, self.width, self.axis)


class ThreeGPP(Element, kind="3gpp"):
    """The element of 3GPP TR 38.901."""

    slant: Angle = 0
    """The angle of the polarisation."""
    boresight: Literal["x", "z"] = "z"
    """The standard's own frame is `"x"`."""

    def build(self, frequency: float) -> Antenna:
        return elements.ThreeGPP(slant=self.slant, boresight=self.boresight)
