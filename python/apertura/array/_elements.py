"""Analytic element models."""

from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import as_axis, as_choice, as_number, as_positive
from apertura._persistent import State
from apertura.radiation._antenna import Antenna
from apertura.radiation._directions import as_component

# A wavelength of one metre, for patterns that are the same at every frequency.
_NOMINAL_FREQUENCY = _core.runtime.speed_of_light


class Element(Antenna):
    """An analytic model with a peak field of 1 V. In an array it takes the array's frequency."""

    _has_size: ClassVar[bool] = False

    def __init__(self, frequency: float | None, **parameters: object) -> None:
        self._parameters: State = parameters
        self._frequency = None if frequency is None else as_positive("frequency", frequency)
        # Building at once refuses bad parameters where they were written.
        self._built = self._handle_at(self._frequency or self._trial_frequency())

    def _trial_frequency(self) -> float:
        sizes = [self._parameters.get(name) or 0 for name in ("length", "width", "height")]
        return _NOMINAL_FREQUENCY / (2 * max(sizes)) if self._has_size else _NOMINAL_FREQUENCY

    @property
    def _handle(self) -> _core.radiation.Antenna:  # type: ignore[override]
        if self._has_size and self._frequency is None:
            raise ValueError(
                f"the pattern of {self!r} depends on the frequency; "
                "pass frequency=..., or use it as the element of an Array"
            )
        return self._built

    def at_frequency(self, frequency: float) -> Self:
        """The same element at this frequency."""
        return self._from_state({**self._parameters, "frequency": frequency})

    def _to_state(self) -> State:
        return {**self._parameters, "frequency": self._frequency}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(**state)

    def __repr__(self) -> str:
        given = {name: value for name, value in self._to_state().items() if value is not None}
        shown = (f"{name}={np.asarray(value).tolist()!r}" for name, value in given.items())
        return f"{type(self).__name__}({', '.join(shown)})"


class Isotropic(Element, kind="array.isotropic"):
    """A scalar source, carried in E_theta. Rotation leaves it unchanged."""

    def __init__(self, *, frequency: float | None = None) -> None:
        super().__init__(frequency)

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        return _core.array.isotropic(frequency)


class ShortDipole(Element, kind="array.short_dipole"):
    """A Hertzian dipole along "x", "y", "z" or any 3-vector."""

    def __init__(self, axis: str | ArrayLike = "x", *, frequency: float | None = None) -> None:
        super().__init__(frequency, axis=as_axis("axis", axis))

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        return _core.array.short_dipole(frequency, self._parameters["axis"])


class Dipole(Element, kind="array.dipole"):
    """A thin centre-fed wire of total `length` metres, with a sinusoidal current."""

    _has_size = True

    def __init__(
        self, length: float, axis: str | ArrayLike = "z", *, frequency: float | None = None
    ) -> None:
        super().__init__(
            frequency, length=as_positive("length", length), axis=as_axis("axis", axis)
        )

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        return _core.array.dipole(frequency, self._parameters["length"], self._parameters["axis"])


class DipoleOverGround(Element, kind="array.dipole_over_ground"):
    """A dipole centred `height` metres above a perfect conductor at the element's z = 0.

    A `length` of None is a short dipole.
    """

    _has_size = True

    def __init__(
        self,
        length: float | None,
        height: float,
        axis: str | ArrayLike = "x",
        *,
        frequency: float | None = None,
    ) -> None:
        super().__init__(
            frequency,
            length=None if length is None else as_positive("length", length),
            height=as_positive("height", height),
            axis=as_axis("axis", axis),
        )

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        given = self._parameters
        return _core.array.dipole_over_ground(
            frequency, given["length"], given["height"], given["axis"]
        )


class Cosine(Element, kind="array.cosine"):
    """A field (not a power) of cos(theta)^exponent for z >= 0, and none behind.

    Its directivity is 4 exponent + 2. Polarisations x and y are Ludwig-3.
    """

    def __init__(
        self,
        exponent: float,
        *,
        polarization: Literal["x", "y", "rhcp", "lhcp"] = "x",
        frequency: float | None = None,
    ) -> None:
        super().__init__(
            frequency,
            exponent=as_number("exponent", exponent),
            polarization=as_choice("polarization", polarization, ("x", "y", "rhcp", "lhcp")),
        )

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        given = self._parameters
        return _core.array.cosine(frequency, given["exponent"], as_component(given["polarization"]))


class Patch(Element, kind="array.patch"):
    """A microstrip patch on an infinite ground plane at z = 0, as two radiating slots.

    The slots are `width` metres long and `length` apart along `axis`, which is the polarisation.
    Give the effective length, with the fringing fields.
    """

    _has_size = True

    def __init__(
        self,
        length: float,
        width: float,
        axis: str | ArrayLike = "x",
        *,
        frequency: float | None = None,
    ) -> None:
        super().__init__(
            frequency,
            length=as_positive("length", length),
            width=as_positive("width", width),
            axis=as_axis("axis", axis),
        )

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        given = self._parameters
        return _core.array.patch(frequency, given["length"], given["width"], given["axis"])


class ThreeGPP(Element, kind="array.three_gpp"):
    """The element of 3GPP TR 38.901: 65 degrees wide, a 30 dB floor and 8 dBi realised gain.

    `slant` is the angle of polarisation model 2, in degrees. `boresight` "x" is the standard's
    frame; "z" turns that about y to face +z like the other elements, polarised along x.
    """

    def __init__(
        self,
        *,
        slant: float = 0,
        boresight: Literal["x", "z"] = "z",
        frequency: float | None = None,
    ) -> None:
        super().__init__(
            frequency,
            slant=as_number("slant", slant),
            boresight=as_choice("boresight", boresight, ("x", "z")),
        )

    def _handle_at(self, frequency: float) -> _core.radiation.Antenna:
        given = self._parameters
        return _core.array.three_gpp(frequency, given["slant"], given["boresight"] == "x")
