"""The beam over a band, with phase shifters or true time delay."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apertura import sweep
from apertura._inputs import RealArray, as_positive, as_real, read_only
from apertura._text import PathLike
from apertura.hardware._weights import positions_of, steering_frequency, subarray_centres
from apertura.radiation._antenna import wavenumber
from apertura.radiation._directions import Component
from apertura.radiation._multiport import Multiport, as_multiport
from apertura.synthesis._vectors import angle_between, unit_vectors

Model = Callable[[float], Multiport]


@dataclass(frozen=True, kw_only=True, eq=False)
class Squint:
    """One value per frequency."""

    frequencies: RealArray
    theta: RealArray
    """The direction of the peak."""
    phi: RealArray
    squint: RealArray
    """Degrees from the commanded direction to the peak."""
    directivity_dbi: RealArray
    """In the commanded direction."""
    squint_loss_db: RealArray
    """From the peak down to the commanded direction."""


def squint(
    multiport: Multiport,
    frequencies: ArrayLike,
    *,
    true_time_delay: bool = False,
    subarrays: ArrayLike | None = None,
    model: Model | None = None,
    component: Component = "total",
    executor: Any = None,
    checkpoint: PathLike | None = None,
) -> Squint:
    """Where a steered beam points at each frequency, and what that costs.

    Phase shifters keep the weights over the band. With `true_time_delay` each port has a delay
    line instead; with `subarrays` as well, each subarray has one, ahead of its phase shifters.
    Ideal and coupled arrays retune themselves. Others need a `model`, a function from a frequency
    to the same hardware there. `executor` and `checkpoint` are those of `apertura.sweep`.
    """
    as_multiport(multiport)._component(component)
    if (aim := multiport.steering) is None:
        raise ValueError("the antenna is not steered, so it cannot squint; call steer first")
    hertz = np.atleast_1d(as_real("frequencies", frequencies)).copy()
    if hertz.ndim != 1 or hertz.size == 0:
        raise ValueError(f"frequencies must be a list of one or more, got shape {hertz.shape}")
    band = [as_positive("frequencies", value) for value in hertz]
    if model is None:
        model = getattr(multiport, "at_frequency", None)
        if model is None:
            raise ValueError(
                "this antenna is known at one frequency only; pass model=, a function that "
                "returns it at another"
            )
    if not callable(model):
        raise ValueError(f"model must be a function from a frequency to an antenna, got {model!r}")
    paths = np.zeros(multiport.port_count)
    if subarrays is not None:
        if not true_time_delay:
            raise ValueError("subarrays says where the delay lines sit; set true_time_delay too")
        paths = subarray_centres(multiport, subarrays)[0] @ unit_vectors(*aim)
    elif true_time_delay:
        paths = positions_of(multiport, "true time delay") @ unit_vectors(*aim)
    task = partial(_band_point, multiport, model, paths, aim, component)
    rows = sweep(task, executor=executor, checkpoint=checkpoint, frequency=band).values
    theta, phi, angle, directivity, loss = read_only(np.transpose(rows))
    return Squint(
        frequencies=read_only(hertz),
        theta=theta,
        phi=phi,
        squint=angle,
        directivity_dbi=directivity,
        squint_loss_db=loss,
    )


def _band_point(
    multiport: Multiport,
    model: Model,
    paths: RealArray,
    aim: tuple[float, float],
    component: Component,
    frequency: float,
) -> list[float]:
    retuned = as_multiport(model(frequency))
    if retuned.port_count != multiport.port_count or not np.isclose(retuned.frequency, frequency):
        raise ValueError(
            f"model({frequency:g}) must have that frequency and {multiport.port_count} ports; got "
            f"{retuned.frequency:g} Hz and {retuned.port_count}"
        )
    detuning = wavenumber(frequency - steering_frequency(multiport))
    weights = multiport.weights * np.exp(-1j * detuning * paths)
    beam = retuned._reweighted(weights, aim)
    peak = beam.peak(component=component)
    directivity = float(beam.directivity_dbi(*aim, component))
    angle = angle_between(aim, (peak.theta, peak.phi))
    return [peak.theta, peak.phi, angle, directivity, peak.directivity_dbi - directivity]
