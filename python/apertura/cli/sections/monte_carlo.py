"""[monte_carlo]: the pattern under random errors."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli._quantities import Angle, Coordinate, Count, Decibels, Point, PositiveAngle, Whole
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._goals import AroundMainLobe
from apertura.cli.sections._intent import design_intent
from apertura.cli.sections.synthesis import Synthesis
from apertura.radiation._directions import Component

if TYPE_CHECKING:
    from apertura.synthesis import Mask

Percentile = Annotated[float, Field(ge=0, le=100)]

# Directions per lobe at which each trial is searched for its highest sidelobe.
_DENSITY = 3.0


class MonteCarlo(Section, name="monte_carlo", stage=Stage.STUDY, title="Random errors"):
    """Seeded trials of normal errors that are independent from port to port."""

    amplitude_db: Annotated[Decibels, Field(ge=0)] = 0.0
    """The standard deviation of the amplitudes."""
    phase: Annotated[Angle, Field(ge=0)] = 0.0
    """That of the phases."""
    position: Coordinate | Point = 0.0
    """That of the positions, along each of x, y and z."""
    failure_rate: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The probability that a port radiates nothing."""
    trials: Count = 1000
    """How many."""
    seed: Whole = 0
    """Of the errors."""
    percentiles: tuple[Percentile, Percentile] = (5.0, 95.0)
    """The edges of the envelope."""
    main_lobe_radius: PositiveAngle | None = None
    """Where sidelobes begin. The default is that of [synthesis], or else the first null."""

    def run(self, job: Job) -> None:
        from apertura import hardware
        from apertura.cli.sections._beam_cuts import cuts_for

        antenna, (mask, component) = job.multiport, design_intent(job)
        errors = hardware.Errors(
            amplitude_db=self.amplitude_db,
            phase=self.phase,
            position=self.position,
            failure_rate=self.failure_rate,
        )
        cuts = cuts_for(antenna, mask, component)
        radius = self._radius(job, mask, component)
        searched = _search_angles(job, mask, radius, component)
        theta, phi = np.concatenate([*([cut.theta, cut.phi] for cut in cuts), searched], axis=1)
        low, high = sorted(self.percentiles)
        result = hardware.monte_carlo(
            antenna,
            errors,
            theta,
            phi,
            trials=self.trials,
            seed=self.seed,
            percentiles=(low, high),
            main_lobe_radius=radius,
            mask=mask,
            component=component,
            executor=job.executor,
        )
        job.result("trials", "Trials", self.trials)
        change = np.percentile(result.beam_change_db, [50, low], method="nearest")
        job.result("beam_change_median_db", "Change of the beam, median", change[0], "dB")
        job.result("beam_change_low_db", f"Change of the beam, percentile {low:g}", change[1], "dB")
        columns = {"trial": np.arange(self.trials), "beam_change_db": result.beam_change_db}
        if (sidelobes := result.sidelobe_level_db) is not None:
            columns["sidelobe_level_db"] = sidelobes
            job.result("main_lobe_radius_deg", "Sidelobes counted beyond", radius, "deg")
            median, worst = np.percentile(sidelobes, [50, high], method="nearest")
            job.result("sidelobe_median_db", "Sidelobe level, median", median, "dB")
            label = f"Sidelobe level, percentile {high:g}"
            job.result("sidelobe_high_db", label, worst, "dB", headline=True)
        if (margins := result.mask_margin_db) is not None:
            columns["mask_margin_db"] = margins
            share = 100 * np.mean(margins >= 0)
            job.result("yield_percent", "Trials that meet the mask", share, "%", spec=".1f")
        job.table("monte_carlo_trials", "The figures of each trial", columns, shown=False)

        levels = np.array([result.nominal_db, result.mean_db, *result.envelopes_db])
        levels += _mask_offset_db(job, mask, component)
        parts = np.split(levels, np.cumsum([cut.angles.size for cut in cuts]), axis=1)
        for cut, (nominal, mean, *edges) in zip(cuts, parts, strict=False):
            band = (f"Percentiles {low:g} to {high:g}", edges[0], edges[1])
            curves = {"Nominal": nominal, "Mean power": mean}
            cut.add(job, "monte_carlo", curves, mask, component, band=band)
        if sidelobes is not None:
            _plot_shares(job, "Sidelobe level", sidelobes)
        if margins is not None:
            _plot_shares(job, "Margin to the mask", margins)

    def _radius(self, job: Job, mask: "Mask | None", component: Component) -> float | None:
        from apertura.synthesis._shape import Shape

        synthesis = job.design.sections.get("synthesis")
        if self.main_lobe_radius or (mask and mask.is_shaped):
            return self.main_lobe_radius
        if isinstance(synthesis, Synthesis) and isinstance(synthesis.goal, AroundMainLobe):
            return synthesis.goal.main_lobe_radius
        reaches = []
        for cut in job.antenna.principal_cuts(component=component):
            if cut.first_null_width is not None and cut.sidelobe_level_db is not None:
                offsets = np.sort((cut.minima - cut.peak_angle) % 360)
                reaches.append(float(max(offsets[0], 360 - offsets[-1])))
        is_line = Shape(job.antenna).line is not None
        return (min if is_line else max)(reaches, default=None)


def _search_angles(
    job: Job, mask: "Mask | None", radius: float | None, component: Component
) -> RealArray:
    """Theta and phi over the sidelobes and the mask."""
    from apertura import synthesis
    from apertura.hardware._tolerances import reference_beam
    from apertura.synthesis._controls import Controls
    from apertura.synthesis._survey import Survey
    from apertura.synthesis._vectors import angles_of

    antenna, limits = job.multiport, list(mask.limits if mask else ())
    if radius is not None:
        main_lobe = synthesis.main_lobe(antenna, *reference_beam(antenna, component)[0], radius)
        limits.append(synthesis.Limit(~main_lobe, upper_db=0))
    if not limits:
        return np.empty((2, 0))
    samples = Survey(antenna, synthesis.Mask(limits), component).coarse(_DENSITY)
    return np.array(angles_of(Controls(antenna, component).distinct(samples).vectors))


def _mask_offset_db(job: Job, mask: "Mask | None", component: Component) -> float:
    """From levels relative to the beam to those of a shaped mask."""
    from apertura.hardware._tolerances import reference_beam
    from apertura.synthesis import check_mask

    if mask is None or not mask.is_shaped:
        return 0.0
    beam_db = 20 * np.log10(reference_beam(job.multiport, component)[1])
    return float(beam_db - check_mask(job.antenna, mask, component=component).reference_db)


def _plot_shares(job: Job, title: str, values: RealArray) -> None:
    def draw(axes: Any) -> None:
        axes.step(np.sort(values), 100 * np.arange(1, values.size + 1) / values.size, where="post")
        axes.set(xlabel=f"{title} (dB)", ylabel="Trials at or below (%)", ylim=(0, 100))
        axes.grid(True, alpha=0.4)

    job.plot(f"{title} over the trials", draw)
