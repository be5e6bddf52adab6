"""The results and pictures of [metasurface]."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.metasurface import BeamFigures, Design, PencilBeam, SectorBeam, Solved
from apertura.radiation._directions import Component

RANGE_DB = 35
SCAN_LOSS_DB = 1
_PAIRS: tuple[tuple[Component, Component], ...] = (("rhcp", "lhcp"), ("theta", "phi"), ("x", "y"))


def _draw_reactance(solved: Solved, component: Literal["rho_rho", "rho_phi"], axes: Any) -> None:
    from apertura import plot

    plot.reactance(solved, component=component, ax=axes)


def add_sheet(job: Job, solved: Solved) -> None:
    job.result("depth", "Modulation depth", solved.sheet.depth, spec=".3f")
    index = solved.sheet.aperture.surface_wave_index
    job.result("surface_wave_index", "Surface wave, beta / k", index, spec=".4f")
    job.result("basis", "Basis of the analysis (radial, harmonics)", solved.basis)
    job.result(
        "error_estimate", "Error estimate of the far field", solved.error_estimate, spec=".2g"
    )
    add_map = partial(job.plot, caption="Dots mark the feeds.")
    add_map("Radial reactance", partial(_draw_reactance, solved, "rho_rho"))
    add_map("Cross reactance", partial(_draw_reactance, solved, "rho_phi"))


def _draw_map(antenna: Solved, component: Component, top_dbi: float, axes: Any) -> None:
    from apertura import plot

    plot.uv_map(antenna, component=component, ax=axes)
    axes.images[0].set_clim(top_dbi - RANGE_DB, top_dbi)


def _draw_cuts(
    antenna: Solved, angle: dict[str, Any], pair: Sequence[Component], axes: Any
) -> None:
    from apertura import plot

    for component in pair:
        plot.cut(antenna.cut(**angle, component=component), ax=axes, range_db=RANGE_DB + 5)


def _add_patterns(
    job: Job, antenna: Solved, theta: float, phi: float, pair: Sequence[Component]
) -> None:
    co, cross = sorted(pair, key=lambda part: -float(antenna.directivity_dbi(theta, phi, part)))
    top = antenna.peak(component=co).directivity_dbi
    job.plot("Co-polar map", partial(_draw_map, antenna, co, top))
    job.plot(
        "Cross-polar map", partial(_draw_map, antenna, cross, top), caption="On the same scale."
    )
    if theta > 1:
        title = f"Cut on the cone theta = {theta:.4g} deg"
        job.plot(title, partial(_draw_cuts, antenna, {"theta": theta}, (co, cross)))
    job.plot(f"Cut at phi = {phi:.4g} deg", partial(_draw_cuts, antenna, {"phi": phi}, (co, cross)))


def add_feeds(job: Job, solved: Solved) -> None:
    for index in range(solved.port_count):
        with job.part(f"feed_{index}", f"Feed {index}"):
            port = solved.port(index)
            peak = port.peak()
            job.result("directivity_dbi", "Directivity", peak.directivity_dbi, "dBi")
            job.result("gain_dbi", "Gain", peak.realized_gain_dbi, "dBi")
            efficiency = port.conversion_efficiency
            job.result("conversion_efficiency", "Conversion efficiency", efficiency, spec=".3f")
            is_circular = port.axial_ratio_db(peak.theta, peak.phi) < 10
            _add_patterns(job, port, peak.theta, peak.phi, _PAIRS[0 if is_circular else 1])


def _add_beam(job: Job, beam: BeamFigures, is_first: bool) -> None:
    share = partial(job.result, spec=".3f")
    label = "Mean directivity in the beam"
    job.result("directivity_dbi", label, beam.directivity_dbi, "dBi", headline=is_first)
    job.result(
        "sheet_directivity_dbi",
        "The same of the sheet current alone",
        beam.sheet_directivity_dbi,
        "dBi",
    )
    job.result(
        "ideal_directivity_dbi", "The same of the wanted field", beam.ideal_directivity_dbi, "dBi"
    )
    share("efficiency", "Directivity over the ideal", beam.efficiency)
    share("sheet_efficiency", "The same of the sheet current alone", beam.sheet_efficiency)
    share(
        "conversion_efficiency",
        "Conversion efficiency",
        beam.conversion_efficiency,
        headline=is_first,
    )
    job.result("gain_dbi", "Mean gain in the beam", beam.gain_dbi, "dBi")
    job.result("cross_polar_db", "Highest cross-polar level in the beam", beam.cross_polar_db, "dB")
    job.result("ripple_db", "Ripple, edges included", beam.ripple_db, "dB")


def _draw_merits(design: Design, axes: Any) -> None:
    axes.plot(design.refinement_merits_db)
    axes.set(xlabel="Step", ylabel="Merit (dB)")
    axes.grid(alpha=0.3)


def add_design(job: Job, design: Design, beams: Sequence[SectorBeam | PencilBeam]) -> None:
    job.result("design_basis", "Basis of the design (radial, harmonics)", design.basis)
    label = "Merit of the inversion and its iterations"
    job.result("inversion_merits_db", label, design.inversion_merits_db, "dB")
    if design.refinement_merits_db:
        caption = "The directivity less the penalties. A drop marks a move to a finer basis."
        job.plot("Refinement", partial(_draw_merits, design), caption=caption)
    for index, beam in enumerate(design.figures):
        title = f"Beam {index}: feed {beam.port}, theta {beam.theta:.4g}, phi {beam.phi:.4g} deg"
        with job.part(f"beam_{index}", title):
            _add_beam(job, beam, is_first=index == 0)
            wanted = beams[index % len(beams)].polarization
            pair = next(pair for pair in _PAIRS if wanted in pair)
            _add_patterns(job, design.solved.port(beam.port), beam.theta, beam.phi, pair)


def _window(beam: SectorBeam) -> tuple[float, float]:
    start, stop = beam.phi
    return start, stop if stop > start else stop + 360


def centred(solved: Solved, beam: SectorBeam) -> Solved:
    """All feeds in phase at the middle of a sector."""
    return solved.steer(beam.theta, sum(_window(beam)) / 2, component=beam.polarization)


def _draw_scan(phi: RealArray, levels: RealArray, steps: RealArray, axes: Any) -> None:
    stride = -(-steps.size // 9)
    for step, level in zip(steps[::stride], levels[::stride], strict=True):
        axes.plot(phi, level, label=f"{step:g}°")
    top = 5 * np.ceil(levels.max() / 5)
    axes.set(xlabel="φ (deg)", ylabel="Directivity (dBi)", xlim=phi[[0, -1]], ylim=(top - 30, top))
    axes.legend(title="Phase step", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.grid(alpha=0.3)


def _draw_peaks(steps: RealArray, peaks: RealArray, axes: Any) -> None:
    axes.plot(steps, peaks, "o")
    axes.set(xlabel="Phase step from feed to feed (deg)", ylabel="φ of the beam (deg)")
    axes.grid(alpha=0.3)


def add_scan(job: Job, design: Design, beam: SectorBeam, steps: RealArray) -> None:
    solved = centred(design.solved, beam)
    start, stop = _window(beam)
    phi = np.linspace(start - 20, stop + 20, 2001)
    phases = np.exp(1j * np.outer(np.radians(steps), np.arange(solved.port_count)))
    driven = [solved.with_weights(solved.weights * row) for row in phases]
    levels = np.array([one.directivity_dbi(beam.theta, phi, beam.polarization) for one in driven])
    peaks, tops = phi[levels.argmax(axis=1)], levels.max(axis=1)
    is_lobe = (levels[:, 1:-1] > levels[:, :-2]) & (levels[:, 1:-1] > levels[:, 2:])
    next_lobes = np.sort(np.where(is_lobe, levels[:, 1:-1], -np.inf), axis=1)[:, -2] - tops
    with job.part("scan", "Scan against the feed phase"):
        job.note("With a step of 0 the feeds are in phase at the middle of the sector.")
        label = f"Scan range within {SCAN_LOSS_DB} dB of the best"
        span = np.ptp(peaks[tops >= tops.max() - SCAN_LOSS_DB])
        job.result("range_deg", label, span, "deg", spec=".1f", headline=True)
        job.result("directivity_dbi", "Best directivity", tops.max(), "dBi")
        columns = {"phase_step_deg": steps, "phi_deg": peaks, "directivity_dbi": tops}
        job.table("scan", "The beam at each phase step", columns | {"next_lobe_db": next_lobes})
        job.plot("Cuts on the beam's cone", partial(_draw_scan, phi, levels, steps), wide=True)
        job.plot("Direction of the beam", partial(_draw_peaks, steps, peaks))
