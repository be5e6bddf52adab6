"""[analysis]: the figures and pictures of any antenna's pattern."""

from contextlib import suppress
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from apertura import Antenna, Array, Multiport, SampledPattern
from apertura._errors import warn
from apertura.cli._job import Job
from apertura.cli._quantities import Angle, Angles, Decibels
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._pictures import Pictures, has_curve
from apertura.io import write_weights
from apertura.radiation._directions import Component
from apertura.radiation._figures import Cut, Peak
from apertura.radiation._sampled import knows_phase

ON_AXIS = 0.02  # beamwidths; a cut that misses the peak by this is under 0.1 % narrower
LINEAR_AXIAL_RATIO_DB = 30  # above this the axial ratio says nothing that a designer needs


def _cut_table(job: Job, name: str, title: str, cut: Cut) -> None:
    columns = {"angle_deg": cut.angles, "directivity_dbi": cut.directivity_dbi}
    job.table(name, title, columns | {"level_db": cut.level_db})


def _sidelobe_of(cut: Cut) -> float | None:
    return cut.sidelobe_level_db if has_curve(cut) else None


def _add_caveats(job: Job, peak: Peak) -> None:
    antenna = job.antenna
    is_partial = isinstance(antenna, SampledPattern) and not antenna._is_known_everywhere
    if is_partial or np.isnan(peak.directivity_dbi):
        unknown = "its directivity is unknown and " if np.isnan(peak.directivity_dbi) else ""
        warn(
            f"the pattern covers only part of the sphere, so {unknown}its peak and sidelobes are "
            'those of that part; set outside = "zero" if that is all there is'
        )
    if peak.realized_gain_dbi is None or not peak.realized_gain_dbi > peak.directivity_dbi + 0.01:
        return
    if isinstance(antenna, Array):
        job.note(
            "The realised gain exceeds the directivity because an ideal array adds the fields of "
            "isolated elements, whatever their spacing. No real array can: coupling lowers it."
        )
    else:
        excess = peak.realized_gain_dbi - peak.directivity_dbi
        job.note(
            f"The field carries {excess:.2f} dB more than the incident power, which no passive "
            "antenna can. The realised gain is too high by at least that much."
        )


def _add_array_gain(job: Job, array: Array, peak: Peak) -> None:
    rotations = array.rotations
    # Elements that are turned differently have no array factor in common.
    if rotations is None or (rotations == rotations[0]).all():
        job.result("array_gain_db", "Array gain", array.array_gain_db(peak.theta, peak.phi), "dB")


def _add_ports(job: Job, antenna: Multiport, pictures: Pictures) -> None:
    job.file(
        "weights.csv",
        "The weight of each port, steering included",
        partial(write_weights, weights=antenna.weights),
    )
    if (positions := antenna.port_positions) is not None:
        names = job.placement.names if job.placement else None
        named = {"name": names} if names and len(names) == len(positions) else {}
        coordinates = dict(zip(("x_m", "y_m", "z_m"), positions.T, strict=True))
        job.table("ports", "The position of each port", named | coordinates, shown=False)
        pictures.add_layout(positions, antenna.weights)


class Analysis(Section, name="analysis", stage=Stage.ANALYSIS, title="Pattern", always=True):
    """What is reported about the pattern. It runs whether or not the file has this table."""

    component: Component = "total"
    """The polarisation of every figure. Any but `"total"` adds the cross-polar pattern."""
    phi: Angles = ()
    """More cuts, each at a fixed phi."""
    theta: Angles = ()
    """More cuts, each on a cone of fixed theta."""
    directions: tuple[tuple[Angle, Angle], ...] = ()
    """Pairs of theta and phi at which to give the directivity."""
    range_db: Annotated[Decibels, Field(gt=0, le=200)] = 50
    """How far below the peak the pictures reach."""

    def run(self, job: Job) -> None:
        antenna = job.antenna
        peak = antenna.peak(component=self.component)
        cuts = self._principal_cuts(antenna, peak)
        self._add_beam(job, peak, cuts)
        _add_caveats(job, peak)
        if (
            isinstance(antenna, Multiport)
            and antenna.steering
            and not np.isnan(peak.directivity_dbi)
        ):
            with suppress(ValueError):  # the direction lies in a gap of the pattern
                level = antenna.directivity_dbi(*antenna.steering, self.component)
                job.result("steered_directivity_dbi", "Directivity where steered", level, "dBi")
        self._add_sidelobes(job, cuts)
        self._add_polarization(job, peak)
        if isinstance(antenna, Array):
            _add_array_gain(job, antenna, peak)
        pictures = Pictures(job, antenna, self.component, self.range_db)
        pictures.add_pattern(peak, cuts)
        _cut_table(job, "cut_elevation", "The elevation cut, at the peak's phi", cuts[0])
        _cut_table(
            job, "cut_cross", "The cross cut, at right angles to it through the peak", cuts[1]
        )
        self._add_cuts(job, pictures)
        self._add_directions(job)
        if isinstance(antenna, Multiport):
            _add_ports(job, antenna, pictures)

    def _principal_cuts(self, antenna: Antenna, peak: Peak) -> tuple[Cut, Cut]:
        """The phi of a peak that all but lies on the z axis is noise, so 0 and 90 serve then."""
        cuts = antenna.principal_cuts(component=self.component)
        if 0 < peak.theta < ON_AXIS * min(cut.beamwidth or 0 for cut in cuts):
            at_phi = partial(antenna.cut, component=self.component)
            return at_phi(phi=0), at_phi(phi=90)
        return cuts

    def _add_beam(self, job: Job, peak: Peak, cuts: tuple[Cut, Cut]) -> None:
        headline = partial(job.result, headline=True)
        suffix = "" if self.component == "total" else f" ({self.component})"
        headline("directivity_dbi", f"Directivity{suffix}", peak.directivity_dbi, "dBi")
        if peak.realized_gain_dbi is not None:
            headline("realized_gain_dbi", f"Realised gain{suffix}", peak.realized_gain_dbi, "dBi")
        is_on_axis = peak.theta < min(0.005, 1e-3 * min(cut.beamwidth or 0 for cut in cuts))
        phi = 0.0 if is_on_axis else _short_of_full_turn(peak.phi)
        headline("peak_theta_deg", "Peak theta", peak.theta, "deg")
        headline("peak_phi_deg", "Peak phi", phi, "deg")
        for name, cut in zip(("elevation", "cross"), cuts, strict=True):
            label = f"Beamwidth, {name} cut"
            headline(f"beamwidth_{name}_deg", label, cut.beamwidth, "deg", spec="#.4g")

    def _add_sidelobes(self, job: Job, cuts: tuple[Cut, Cut]) -> None:
        lobe = job.antenna.highest_sidelobe(component=self.component)
        level, theta, phi = (
            (lobe.level_db, lobe.theta, _short_of_full_turn(lobe.phi))
            if lobe
            else (None, None, None)
        )
        job.result("sidelobe_level_db", "Sidelobe level", level, "dB", headline=True)
        job.result("sidelobe_theta_deg", "Highest sidelobe, theta", theta, "deg")
        job.result("sidelobe_phi_deg", "Highest sidelobe, phi", phi, "deg")
        named = list(zip(("elevation", "cross"), cuts, strict=True))
        for name, cut in named:
            label = f"Sidelobe level, {name} cut"
            job.result(f"sidelobe_level_{name}_db", label, _sidelobe_of(cut), "dB")
        for name, cut in named:
            label = f"First-null width, {name} cut"
            job.result(
                f"first_null_width_{name}_deg", label, cut.first_null_width, "deg", spec="#.4g"
            )

    def _add_polarization(self, job: Job, peak: Peak) -> None:
        antenna = job.antenna
        if not knows_phase(antenna):
            return
        ratio = antenna.axial_ratio_db(peak.theta, peak.phi)
        if ratio < LINEAR_AXIAL_RATIO_DB:
            right, left = (
                abs(antenna.field_component(peak.theta, peak.phi, hand))
                for hand in ("rhcp", "lhcp")
            )
            job.result("axial_ratio_db", "Axial ratio at the peak", ratio, "dB")
            job.result("handedness", "Handedness at the peak", "right" if right > left else "left")

    def _add_cuts(self, job: Job, pictures: Pictures) -> None:
        for name, angles in (("phi", self.phi), ("theta", self.theta)):
            for angle in dict.fromkeys(angles):
                cut = job.antenna.cut(**{name: angle}, component=self.component)
                key, title = f"cut_{name}_{angle:.10g}", f"Cut at {name} = {angle:.10g} deg"
                with job.part(key, title):
                    job.result("directivity_dbi", "Maximum", cut.peak_directivity_dbi, "dBi")
                    job.result("peak_angle_deg", "Angle of the maximum", cut.peak_angle, "deg")
                    job.result("beamwidth_deg", "Beamwidth", cut.beamwidth, "deg", spec="#.4g")
                    job.result("sidelobe_level_db", "Sidelobe level", _sidelobe_of(cut), "dB")
                    pictures.add_cartesian("Cartesian", cut)
                    pictures.add_polar("Polar", cut)
                    _cut_table(job, key, title, cut)

    def _add_directions(self, job: Job) -> None:
        if not self.directions:
            return
        theta, phi = np.transpose(self.directions)
        levels = job.antenna.directivity_dbi(theta, phi, self.component)
        job.result("directions_dbi", "Directivity in the directions given", levels, "dBi")
        columns = {"theta_deg": theta, "phi_deg": phi, "directivity_dbi": levels}
        job.table("directions", "Directivity in the directions given", columns)


def _short_of_full_turn(phi: float) -> float:
    """A lobe a hair to the right of +x is at -0.001 degrees, which does not print as 360.00."""
    return phi - 360 if phi > 359.995 else phi
