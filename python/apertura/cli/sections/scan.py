"""[scan] and [squint]: the beam against scan angle and against frequency."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli._schema import Angles, Count, Frequencies, Section, Stage
from apertura.cli.sections.hardware import design_intent
from apertura.cli.sections.synthesis import SubarraySize


def _plot_curves(
    job: Job, title: str, labels: tuple[str, str], x: RealArray, curves: Mapping[str, RealArray]
) -> None:
    def draw(axes: Any) -> None:
        for label, values in curves.items():
            axes.plot(x, values, marker="." if len(x) < 30 else None, label=label)
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.ticklabel_format(useOffset=False)
        axes.grid(True, alpha=0.4)
        axes.legend()

    job.plot(title, draw)


class Scan(Section, name="scan", stage=Stage.STUDY, title="Scan"):
    """Steers the final weights to every pair of `theta` and `phi`."""

    theta: Angles
    """Negative values lie on the far side of the pole."""
    phi: Angles = (0.0,)
    """The planes of the scan."""
    phase_bits: Count | None = None
    """Quantises each beam."""
    subarray_size: SubarraySize | None = None
    """Steers with one phase shifter for each tile of so many rows along x, y and z."""
    search: bool = False
    """Also finds each beam's sidelobe level and pointing error."""

    def run(self, job: Job) -> None:
        from apertura import hardware

        antenna, size = job.multiport, self.subarray_size
        theta, phi = np.array(self.theta), np.array(self.phi)
        result = hardware.scan(
            antenna,
            theta[None, :],
            phi[:, None],
            component=design_intent(job)[1],
            phase_bits=self.phase_bits,
            subarrays=hardware.subarray_labels(antenna, size) if size else None,
            search=self.search,
            executor=job.executor,
        )
        job.result("largest_loss_db", "Largest scan loss", result.scan_loss_db.max(), "dB")
        figures = [
            ("directivity_dbi", "Directivity", "dBi", result.directivity_dbi),
            ("realized_gain_dbi", "Realised gain", "dBi", result.realized_gain_dbi),
            ("scan_loss_db", "Scan loss", "dB", result.scan_loss_db),
            ("sidelobe_level_db", "Sidelobe level", "dB", result.sidelobe_level_db),
            ("pointing_error_deg", "Pointing error", "deg", result.pointing_error),
        ]
        columns = {"theta_deg": result.theta, "phi_deg": result.phi}
        for key, title, unit, values in figures:
            if values is None:
                continue
            columns[key] = values
            if theta.size >= phi.size:
                x, label = theta, "Scan θ (deg)"
                curves = {f"φ = {angle:g}°": row for angle, row in zip(phi, values, strict=True)}
            else:
                x, label = phi, "Scan φ (deg)"
                curves = {f"θ = {a:g}°": row for a, row in zip(theta, values.T, strict=True)}
            _plot_curves(job, f"{title} against scan", (label, f"{title} ({unit})"), x, curves)
        job.table("scan", "The beam against scan angle", columns, shown=False)


class Squint(Section, name="squint", stage=Stage.STUDY, title="Beam squint"):
    """Compares phase shifters with true time delay over a band."""

    frequencies: Frequencies
    """The band."""
    subarray_size: SubarraySize | None = None
    """Adds a third case: one delay line for each tile of so many rows along x, y and z."""

    def run(self, job: Job) -> None:
        from apertura import hardware

        antenna = job.multiport
        if antenna.steering is None:
            raise ValueError("the beam is not steered, so it cannot squint; add a [steer] table")
        cases: dict[str, dict[str, Any]] = {
            "Phase shifters": {},
            "True time delay": {"true_time_delay": True},
        }
        if self.subarray_size:
            labels = hardware.subarray_labels(antenna, self.subarray_size)
            cases["Subarray delay"] = {"true_time_delay": True, "subarrays": labels}
        component, hertz = design_intent(job)[1], np.array(self.frequencies)
        results = {
            label: hardware.squint(
                antenna, hertz, component=component, executor=job.executor, **case
            )
            for label, case in cases.items()
        }
        columns = {"frequency_hz": hertz}
        for label, result in results.items():
            key = label.lower().replace(" ", "_")
            largest = result.squint.max()
            job.result(
                f"{key}_squint_deg", f"Largest squint, {label.lower()}", largest, "deg", spec=".3f"
            )
            columns[f"{key}_squint_deg"] = result.squint
            columns[f"{key}_directivity_dbi"] = result.directivity_dbi
        job.table("squint", "The beam against frequency", columns, shown=False)
        for title, label, curves in (
            (
                "Squint",
                "Angle from the commanded direction (deg)",
                {k: r.squint for k, r in results.items()},
            ),
            (
                "Directivity in the commanded direction",
                "Directivity (dBi)",
                {k: r.directivity_dbi for k, r in results.items()},
            ),
        ):
            _plot_curves(job, title, ("Frequency (GHz)", label), hertz / 1e9, curves)
