"""Pencil and difference beams whose sidelobes are as low as possible."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from apertura._errors import warn
from apertura._inputs import ComplexArray, as_choice
from apertura.radiation._directions import Component
from apertura.radiation._multiport import AnyMultiport, Multiport
from apertura.synthesis._controls import Controls
from apertura.synthesis._exchange import Exchange, Method, decibels
from apertura.synthesis._goals import (
    DEFAULT_GAIN_LOSS_DB,
    beam_program,
    beam_row,
    null_equalities,
    phase_program,
    phase_starts,
    require_nulls,
    slope_rows,
)
from apertura.synthesis._mask import Limit, Mask
from apertura.synthesis._program import Equalities
from apertura.synthesis._region import BoolArray, Region, as_region, cone
from apertura.synthesis._shape import main_lobe

# Sidelobes are not pressed below this, where they would drown in the error of the field.
_FLOOR = 10 ** (-120 / 20)
# The last thousandths of a decibel of sidelobe level can cost many decibels of gain.
_THRIFT = 0.005
_HALF_POWER = 0.5**0.5


def sidelobe_limit(
    multiport: Multiport, theta: float, phi: float, radius: float, region: Region | None
) -> Limit:
    outside = ~main_lobe(multiport, theta, phi, radius)
    return Limit(outside if region is None else outside & as_region("region", region), upper_db=0)


def low_sidelobe(
    multiport: AnyMultiport,
    theta: float,
    phi: float,
    main_lobe_radius: float,
    *,
    component: Component = "total",
    nulls: ArrayLike = (),
    region: Region | None = None,
    pin_peak: bool = False,
    max_gain_loss_db: float = DEFAULT_GAIN_LOSS_DB,
    phase_only: bool = False,
    subarrays: ArrayLike | None = None,
    method: Method = "auto",
    tol_db: float | None = None,
) -> AnyMultiport:
    """The weights with the lowest sidelobes, relative to the field towards (theta, phi).

    Args:
        main_lobe_radius: Degrees from the beam at which the sidelobes begin; see `main_lobe`.
        component: The polarisation of both the beam and the sidelobes.
        nulls: (theta, phi) pairs at which the field is 0.
        region: Where sidelobes count. The default is the whole sphere.
        pin_peak: Make the pattern level at (theta, phi). Otherwise the peak of a scanned beam
            can lie a little to one side.
        max_gain_loss_db: The limit on super-directivity: how far the beam's field per unit of
            incident power may fall below the highest possible.
        phase_only: Keep the present amplitudes. The result is then a local optimum.
        subarrays: A subarray number per port, or -1 to switch it off. Ports that share a
            number keep the ratios of their present weights.
        method: "cone" is Clarabel, and "operator" iterates with the engine's fast transforms.
        tol_db: The distance allowed from the optimum: by default 0.01 dB up to 32 unknowns,
            0.05 dB up to 1,300 and 0.25 dB beyond.
    """
    controls = Controls(multiport, component, subarrays)
    limits = [sidelobe_limit(multiport, theta, phi, main_lobe_radius, region)]
    row = beam_row(controls, theta, phi)
    others = null_equalities(controls, nulls)
    if phase_only:
        if pin_peak:
            raise ValueError("pin_peak needs control of the amplitudes; drop it or phase_only")
        limits.append(Limit(cone(theta, phi, 0), lower_db=0))
        program = phase_program(controls, others)
        starts = list(phase_starts(program, row))
    else:
        if pin_peak:
            others += _level_slopes(slope_rows(controls, theta, phi), row)
        program = beam_program(row, others, max_gain_loss_db)
        starts = [program.shortest]
    exchange = Exchange(
        controls, Mask(limits), is_convex=not phase_only, method=method, tol_db=tol_db
    )
    outcome = exchange.lowest(replace(program, thrift=_THRIFT), starts, _FLOOR)
    if outcome.excess > _HALF_POWER:
        warn(
            f"the level outside the main lobe is still {decibels(outcome.excess):.1f} dB; raise "
            "main_lobe_radius, which is in degrees, or leave out grating lobes with region="
        )
    unknowns = outcome.unknowns
    return controls.result(
        require_nulls(unknowns, others) if phase_only else unknowns, (theta, phi)
    )


def _level_slopes(slopes: ComplexArray, row: ComplexArray) -> Equalities:
    """With a field of 1, the slope of its magnitude is the real part of its own."""
    controllable = slopes[_is_independent(slopes, row)]
    return Equalities(controllable, np.zeros(len(controllable)))


def _is_independent(slopes: ComplexArray, row: ComplexArray) -> BoolArray:
    """Whether the weights can change each slope without changing the field."""
    rest = slopes - np.outer(slopes @ row.conj(), row) / np.vdot(row, row)
    return np.asarray(np.linalg.norm(rest, axis=1) > 1e-4 * np.linalg.norm(row))


def difference_beam(
    multiport: AnyMultiport,
    theta: float,
    phi: float,
    main_lobe_radius: float,
    *,
    plane: Literal["theta", "phi"] = "theta",
    component: Component = "total",
    nulls: ArrayLike = (),
    region: Region | None = None,
    max_gain_loss_db: float = DEFAULT_GAIN_LOSS_DB,
    subarrays: ArrayLike | None = None,
    method: Method = "auto",
    tol_db: float | None = None,
) -> AnyMultiport:
    """A monopulse null at (theta, phi), with the lowest sidelobes for its slope.

    The two lobes lie along theta_hat or phi_hat, as `plane` says, and within `main_lobe_radius`
    degrees of the null. `max_gain_loss_db` limits the loss of slope. The other arguments are
    those of `low_sidelobe`.
    """
    controls = Controls(multiport, component, subarrays)
    mask = Mask([sidelobe_limit(multiport, theta, phi, main_lobe_radius, region)])
    along = ("theta", "phi").index(as_choice("plane", plane, ("theta", "phi")))
    row, slopes = beam_row(controls, theta, phi), slope_rows(controls, theta, phi)
    if not _is_independent(slopes, row)[along]:
        raise ValueError(
            f"the antenna has no extent along {plane}_hat at theta {theta:g}, phi {phi:g}, so it "
            "cannot form a difference beam there; choose the other plane"
        )
    slopes -= np.outer(slopes @ row.conj(), row) / np.vdot(row, row)
    slope = slopes[along] * np.linalg.norm(row) / np.linalg.norm(slopes[along])
    others = null_equalities(controls, nulls) + null_equalities(controls, [(theta, phi)])
    if _is_independent(slopes, slope)[1 - along]:
        others += Equalities.of(slopes[1 - along][None], 0)
    program = beam_program(slope, others, max_gain_loss_db)
    exchange = Exchange(controls, mask, is_convex=True, method=method, tol_db=tol_db)
    outcome = exchange.lowest(replace(program, thrift=_THRIFT), [program.shortest], _FLOOR)
    return controls.result(outcome.unknowns, (theta, phi))
