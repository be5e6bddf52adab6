"""[scan]: the beam, and the match of its ports, against scan angle."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import apertura as ap
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli._quantities import Angles, Count, SubarraySize
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._curves import add_curves
from apertura.cli.sections._intent import design_intent
from apertura.cli.sections._match import add_match, central_port, has_network, match_of


class Scan(Section, name="scan", stage=Stage.STUDY, title="Scan"):
    """Steers the final weights to every pair of `theta` and `phi`.

    It gives the directivity, gain and scan loss. An antenna with a scattering matrix, from
    [coupling] or imported with its port patterns, also gets active reflection, VSWR and impedance.
    """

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
        antenna, size = job.multiport, self.subarray_size
        labels = ap.hardware.subarray_labels(antenna, size) if size else None
        result = ap.hardware.scan(
            antenna,
            np.array(self.theta),
            np.array(self.phi)[:, None],
            component=design_intent(job)[1],
            phase_bits=self.phase_bits,
            subarrays=labels,
            search=self.search,
            executor=job.executor,
        )
        job.result("largest_loss_db", "Largest scan loss", result.scan_loss_db.max(), "dB")
        gains = {"directivity": result.directivity_dbi}
        columns = {
            "theta_deg": result.theta,
            "phi_deg": result.phi,
            "directivity_dbi": result.directivity_dbi,
        }
        if result.realized_gain_dbi is not None:
            gains["realised gain"] = columns["realized_gain_dbi"] = result.realized_gain_dbi
        self._add_plot(job, " and ".join(gains).capitalize(), "Towards the scan (dBi)", gains)
        for key, title, unit, values in (
            ("scan_loss_db", "Scan loss", "dB", result.scan_loss_db),
            ("sidelobe_level_db", "Sidelobe level", "dB", result.sidelobe_level_db),
            ("pointing_error_deg", "Pointing error", "deg", result.pointing_error),
        ):
            if values is not None:
                columns[key] = values
                self._add_plot(job, title, f"{title} ({unit})", {"": values})
        if has_network(antenna):
            centre = central_port(antenna)
            matches = [
                match_of(self._beam(antenna, labels, *aim), centre)
                for aim in zip(result.theta.flat, result.phi.flat, strict=True)
            ]
            columns |= add_match(job, matches, centre, partial(self._add_plot, job))
        job.table("scan", "Every figure at each scan angle", columns, shown=False)

    def _beam(self, antenna: ap.Multiport, labels: Any, theta: float, phi: float) -> ap.Multiport:
        if labels is None:
            beam = antenna.with_weights(antenna._scanned_weights(theta, phi))
        else:
            beam = ap.hardware.steer_subarrays(antenna, labels, theta, phi)
        return ap.hardware.quantize(beam, phase_bits=self.phase_bits) if self.phase_bits else beam

    def _add_plot(self, job: Job, title: str, label: str, figures: Mapping[str, RealArray]) -> None:
        """Against the angle that has more values, with a curve for each value of the other."""
        angles = [("θ", self.theta), ("φ", self.phi)]
        is_conical = len(self.phi) > len(self.theta)
        (moving, x), (fixed, others) = angles[::-1] if is_conical else angles
        curves = {}
        for name, values in figures.items():
            grid = values.reshape(len(self.phi), len(self.theta))
            for angle, row in zip(others, grid.T if is_conical else grid, strict=True):
                curves[f"{name}, {fixed} = {angle:.10g}°".removeprefix(", ")] = row
        add_curves(job, title, x, curves, (f"Scan {moving} (deg)", label))
