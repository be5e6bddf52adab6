"""[squint]: the steered beam against frequency."""

from typing import Any

import numpy as np

import apertura as ap
from apertura.cli._job import Job
from apertura.cli._quantities import Frequencies, SubarraySize
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._curves import add_curves, frequency_axis
from apertura.cli.sections._intent import design_intent


class Squint(Section, name="squint", stage=Stage.STUDY, title="Beam squint"):
    """Compares phase shifters with true time delay over a band."""

    frequencies: Frequencies
    """The band."""
    subarray_size: SubarraySize | None = None
    """Adds a third case: one delay line for each tile of so many rows along x, y and z."""

    def run(self, job: Job) -> None:
        antenna = job.multiport
        if antenna.steering is None:
            raise ValueError("the beam is not steered, so it cannot squint; add a [steer] table")
        cases: dict[str, dict[str, Any]] = {
            "phase shifters": {},
            "true time delay": {"true_time_delay": True},
        }
        if self.subarray_size:
            labels = ap.hardware.subarray_labels(antenna, self.subarray_size)
            cases["subarray delay"] = {"true_time_delay": True, "subarrays": labels}
        component, hertz = design_intent(job)[1], np.array(self.frequencies)
        columns, squints, levels = {"frequency_hz": hertz}, {}, {}
        for name, case in cases.items():
            result = ap.hardware.squint(
                antenna, hertz, component=component, executor=job.executor, **case
            )
            key, label = name.replace(" ", "_"), f"Largest squint, {name}"
            job.result(f"{key}_squint_deg", label, result.squint.max(), "deg", spec=".3f")
            columns[f"{key}_squint_deg"] = squints[name] = result.squint
            columns[f"{key}_directivity_dbi"] = levels[name] = result.directivity_dbi
        job.table("squint", "The beam against frequency", columns, shown=False)
        x, label = frequency_axis(hertz)
        add_curves(job, "Squint", x, squints, (label, "Angle from the commanded direction (deg)"))
        title = "Directivity in the commanded direction"
        add_curves(job, title, x, levels, (label, "Directivity (dBi)"))
