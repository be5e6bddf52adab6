"""[hardware]: what the real feed network makes of the weights."""

from typing import Annotated

import numpy as np
from pydantic import Field

from apertura import Multiport
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli._quantities import Angle, Count, Decibels, Point, SubarraySize, Watts, Whole
from apertura.cli._schema import Model, Section, Stage
from apertura.cli.sections._curves import add_curves, decibels
from apertura.cli.sections._intent import design_intent
from apertura.radiation._directions import Component


class SubarraySteering(Model):
    """Moves the beam on from where [steer] points it, with one phase shifter per subarray."""

    size: SubarraySize
    """Rows of a subarray along x, y and z."""
    theta: Angle
    """From +z."""
    phi: Angle = 0.0
    """From +x towards +y."""


class Hardware(Section, name="hardware", stage=Stage.HARDWARE, title="Hardware"):
    """Changes the weights as real hardware does, in the order of these keys."""

    focus: Point | None = None
    """A point in the near field on which to focus, in place of any steering."""
    subarrays: SubarraySteering | None = None
    """Steering by subarrays."""
    phase_bits: Count | None = None
    """Of the phase shifters."""
    amplitude_bits: Count | None = None
    """Of the attenuators. Without a step, the levels are evenly spaced in voltage."""
    amplitude_step_db: Annotated[Decibels, Field(gt=0)] | None = None
    """Of the attenuators."""
    failed_ports: tuple[Whole, ...] = ()
    """Ports that radiate nothing, numbered from 0."""
    failed_fraction: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of ports that fail at random."""
    seed: Whole = 0
    """Of those failures."""
    power: Watts | None = None
    """Watts offered to all ports together, for the EIRP."""
    port_power: Watts | None = None
    """Or the watts at the most strongly driven port."""

    def run(self, job: Job) -> None:
        from apertura import hardware
        from apertura.cli.sections._beam_cuts import compare
        from apertura.hardware._tolerances import reference_beam

        mask, component = design_intent(job)
        ideal, working = self._ideal_and_working(job.multiport)
        real = hardware.fail_elements(working, self.failed_ports)
        job.antenna = real = hardware.fail_elements(
            real, fraction=self.failed_fraction, seed=self.seed
        )
        beam, _ = reference_beam(ideal, component)
        if self.power or self.port_power:
            eirp = hardware.eirp_dbw(
                working, *beam, power=self.power, port_power=self.port_power, component=component
            )
            # A failed port's share of the power is lost, not passed to the others.
            eirp = eirp + _field_change_db(working, real, beam, component)
            job.result("eirp_dbw", "EIRP", eirp, "dBW", headline=True)
        if self.focus:
            _add_focus(job, real, np.array(self.focus))
        if not np.array_equal(real.weights, ideal.weights):
            change = _field_change_db(ideal, real, beam, component)
            job.result("beam_change_db", "Change of the field in the beam", change, "dB")
            level = ideal.sidelobe_level_db(component=component)
            job.result("ideal_sidelobe_level_db", "Sidelobe level with ideal hardware", level, "dB")
            compare(job, "hardware", {"Ideal": ideal, "Real": real}, mask, component)

    def _ideal_and_working(self, antenna: Multiport) -> tuple[Multiport, Multiport]:
        """With continuous control of every port, and with this hardware before any failure."""
        from apertura import hardware

        ideal = real = hardware.focus(antenna, self.focus) if self.focus else antenna
        if steering := self.subarrays:
            labels = hardware.subarray_labels(ideal, steering.size)
            real = hardware.steer_subarrays(ideal, labels, steering.theta, steering.phi)
            ideal = ideal.steer(steering.theta, steering.phi)
        if self.phase_bits or self.amplitude_bits or self.amplitude_step_db:
            real = hardware.quantize(
                real,
                phase_bits=self.phase_bits,
                amplitude_bits=self.amplitude_bits,
                amplitude_step_db=self.amplitude_step_db,
            )
        return ideal, real


def _field_change_db(
    before: Multiport, after: Multiport, beam: tuple[float, float], component: Component
) -> float:
    from apertura.synthesis._check import magnitude

    return float(decibels(magnitude(after, *beam, component) / magnitude(before, *beam, component)))


def _add_focus(job: Job, antenna: Multiport, point: RealArray) -> None:
    from apertura.hardware import near_field

    assert antenna.port_positions is not None
    centre = antenna.port_positions.mean(axis=0)
    shares = np.linspace(0.01, 2, 399)
    distances = shares * np.linalg.norm(point - centre)
    fields = np.linalg.norm(near_field(antenna, centre + np.outer(shares, point - centre)), axis=-1)
    levels = decibels(fields / fields[np.argmin(np.abs(shares - 1))])
    # The outermost maximum is the focal spot; those further in are ripples of the near field.
    tops = 1 + np.flatnonzero((levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:]))
    spot = distances[tops[-1]] if tops.size else None
    job.result("focal_peak_m", "Distance of the focal peak", spot, "m", spec="#.3g")
    job.table(
        "focus",
        "The field along the focal axis",
        {"distance_m": distances, "level_db": levels},
        shown=False,
    )
    labels = ("Distance from the antenna's centre (m)", "Field relative to the focus (dB)")
    caption = f"The focus is at {np.linalg.norm(point - centre):.4g} m."
    add_curves(
        job, "Along the focal axis", distances, {"": levels}, labels, caption=caption, range_db=30
    )
