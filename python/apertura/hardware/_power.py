"""Radiated power in absolute terms."""

import numpy as np
from numpy.typing import ArrayLike

from apertura._inputs import RealArray, as_positive
from apertura.radiation._antenna import Antenna, as_antenna
from apertura.radiation._directions import Component
from apertura.radiation._multiport import as_multiport


def eirp_dbw(
    antenna: Antenna,
    theta: ArrayLike,
    phi: ArrayLike,
    *,
    power: float | None = None,
    port_power: float | None = None,
    component: Component = "total",
) -> RealArray:
    """Equivalent isotropically radiated power, in decibels over 1 W.

    Give either `power`, the watts offered to all ports together, or `port_power`, the watts at
    the most strongly driven port, as when each has its own amplifier. An antenna whose incident
    power is not known is taken to radiate all that it is offered.
    """
    as_antenna(antenna)
    if (power is None) == (port_power is None):
        raise ValueError("give either power or port_power, in watts")
    if power is not None:
        watts = as_positive("power", power)
    else:
        shares = np.abs(as_multiport(antenna).weights) ** 2
        watts = as_positive("port_power", port_power) * shares.sum() / shares.max()
    gain_dbi = (
        antenna.directivity_dbi if antenna.incident_power is None else antenna.realized_gain_dbi
    )
    return gain_dbi(theta, phi, component) + float(10 * np.log10(watts))
