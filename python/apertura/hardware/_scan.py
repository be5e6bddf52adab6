"""The beam against scan angle."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apertura import sweep
from apertura._inputs import RealArray, as_real, read_only, require_finite
from apertura._text import PathLike
from apertura.hardware._weights import quantize, steer_subarrays
from apertura.radiation._directions import Angles, Component
from apertura.radiation._multiport import Multiport, as_multiport
from apertura.synthesis._vectors import angle_between


@dataclass(frozen=True, kw_only=True, eq=False)
class Scan:
    """Each field has the shape of the scan angles, and holds for the commanded direction."""

    theta: RealArray
    phi: RealArray
    directivity_dbi: RealArray
    realized_gain_dbi: RealArray | None
    """None where the incident power is not known."""
    scan_loss_db: RealArray
    """Below the best of the scan: in realised gain where that is known, else in directivity."""
    pointing_error: RealArray | None
    """Degrees from the commanded direction to the peak. None unless `search` was set."""
    sidelobe_level_db: RealArray | None
    """NaN where there is no sidelobe. None unless `search` was set."""


def scan(
    multiport: Multiport,
    theta: ArrayLike,
    phi: ArrayLike,
    *,
    component: Component = "total",
    phase_bits: int | None = None,
    subarrays: ArrayLike | None = None,
    search: bool = False,
    executor: Any = None,
    checkpoint: PathLike | None = None,
) -> Scan:
    """Steer to each direction in turn, and find the directivity and gain there.

    `phase_bits` quantises each beam, and `subarrays` steers as `steer_subarrays` does. `search`
    also finds each beam's peak and highest sidelobe, which takes longer. `executor` and
    `checkpoint` are those of `apertura.sweep`.
    """
    as_multiport(multiport)._component(component)
    angles = Angles(theta, phi)
    angles.require_memory(1000, "a scan")
    shape = angles.shape
    theta, phi = (
        np.broadcast_to(require_finite(name, as_real(name, value)), shape).copy()
        for name, value in (("theta", theta), ("phi", phi))
    )
    if theta.size == 0:
        raise ValueError("theta and phi are empty; give at least one scan angle")
    task = partial(_scan_point, multiport, component, phase_bits, subarrays, bool(search))
    aims = list(zip(theta.ravel().tolist(), phi.ravel().tolist(), strict=True))
    rows = sweep(task, executor=executor, checkpoint=checkpoint, aim=aims).values
    directivity, gain, pointing, sidelobes = read_only(np.transpose(rows).reshape(4, *shape))
    has_gain = multiport.incident_power is not None
    level = gain if has_gain else directivity
    with np.errstate(invalid="ignore"):
        loss = level.max() - level
    return Scan(
        theta=read_only(theta),
        phi=read_only(phi),
        directivity_dbi=directivity,
        realized_gain_dbi=gain if has_gain else None,
        scan_loss_db=loss,
        pointing_error=pointing if search else None,
        sidelobe_level_db=sidelobes if search else None,
    )


def _scan_point(
    multiport: Multiport,
    component: Component,
    phase_bits: int | None,
    subarrays: ArrayLike | None,
    search: bool,
    aim: tuple[float, float],
) -> list[float]:
    if subarrays is None:
        steering = multiport._handle.steering
        aligned = steering.component.name if steering and steering.component else None
        beam = multiport.steer(*aim, component=aligned)  # type: ignore[arg-type]
    else:
        beam = steer_subarrays(multiport, subarrays, *aim)
    if phase_bits is not None:
        beam = quantize(beam, phase_bits=phase_bits)
    figures = [float(beam.directivity_dbi(*aim, component)), np.nan, np.nan, np.nan]
    if beam.incident_power is not None:
        figures[1] = float(beam.realized_gain_dbi(*aim, component))
    if search:
        peak = beam.peak(component=component)
        level = beam.sidelobe_level_db(component=component)
        figures[2:] = angle_between(aim, (peak.theta, peak.phi)), np.nan if level is None else level
    return figures
