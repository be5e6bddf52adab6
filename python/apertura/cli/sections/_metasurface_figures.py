"""The results and pictures of [metasurface]."""

from collections.abc import Sequence
from functools import partial

import numpy as np

import apertura as ap
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli.sections._curves import add_curves
from apertura.cli.sections._pictures import CROSS_POLAR, Pictures
from apertura.metasurface import BeamFigures, Design, PencilBeam, SectorBeam, Solved
from apertura.radiation._directions import Component

RANGE_DB = 40
SCAN_LOSS_DB = 1


def add_sheet(job: Job, solved: Solved) -> None:
    job.result("depth", "Modulation depth", solved.sheet.depth, spec=".3f")
    index = solved.sheet.aperture.surface_wave_index
    job.result("surface_wave_index", "Surface wave, beta / k", index, spec=".4f")
    job.result("basis", "Basis of the analysis (radial, harmonics)", solved.basis)
    job.result(
        "error_estimate", "Error estimate of the far field", solved.error_estimate, spec=".2g"
    )
    add_map = partial(job.plot, caption="Dots mark the feeds.")
    add_map("Radial reactance", lambda axes: ap.plot.reactance(solved, ax=axes))
    add_map("Cross reactance", lambda axes: ap.plot.reactance(solved, component="rho_phi", ax=axes))


def _add_patterns(job: Job, antenna: Solved, theta: float, phi: float, wanted: Component) -> None:
    """The stronger of `wanted` and its opposite counts as co-polar."""
    pair = (wanted, CROSS_POLAR[wanted])
    co = max(pair, key=lambda part: float(antenna.directivity_dbi(theta, phi, part)))
    pictures = Pictures(job, antenna, co, RANGE_DB)
    pictures.add_maps(back=False)
    if theta > 1:
        cone = antenna.cut(theta=theta, component=co)
        pictures.add_cartesian(f"Cut on the cone theta = {theta:.4g} deg", cone)
    pictures.add_cartesian(f"Cut at phi = {phi:.4g} deg", antenna.cut(phi=phi, component=co))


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
            _add_patterns(job, port, peak.theta, peak.phi, "rhcp" if is_circular else "theta")


def _add_beam(job: Job, beam: BeamFigures, is_first: bool) -> None:
    level, share = partial(job.result, unit="dBi"), partial(job.result, spec=".3f")
    job.result("feed", "Feed", beam.port)
    job.result("direction_deg", "Theta, phi of its middle", [beam.theta, beam.phi], "deg", spec="g")
    level("directivity_dbi", "Mean directivity", beam.directivity_dbi, headline=is_first)
    level("sheet_directivity_dbi", "Mean directivity, sheet alone", beam.sheet_directivity_dbi)
    level("ideal_directivity_dbi", "Mean directivity, ideal", beam.ideal_directivity_dbi)
    level("gain_dbi", "Mean gain", beam.gain_dbi)
    share("efficiency", "Share of the ideal", beam.efficiency)
    share("sheet_efficiency", "Share of the ideal, sheet alone", beam.sheet_efficiency)
    conversion = beam.conversion_efficiency
    share("conversion_efficiency", "Conversion efficiency", conversion, headline=is_first)
    job.result("cross_polar_db", "Highest cross-polar level", beam.cross_polar_db, "dB")
    job.result("ripple_db", "Ripple, edges included", beam.ripple_db, "dB")
    job.note(
        "The figures hold within the beam. Those of the sheet alone leave out the feed's own "
        "radiation, and the ideal is the wanted field."
    )


def add_design(job: Job, design: Design, beams: Sequence[SectorBeam | PencilBeam]) -> None:
    job.result("design_basis", "Basis of the design (radial, harmonics)", design.basis)
    label = "Merit of the inversion and its iterations"
    job.result("inversion_merits_db", label, design.inversion_merits_db, "dB")
    if design.refinement_merits_db:
        caption = "The directivity less the penalties. A drop marks a move to a finer basis."
        merits, labels = design.refinement_merits_db, ("Step", "Merit (dB)")
        add_curves(job, "Refinement", range(len(merits)), {"": merits}, labels, caption=caption)
    for index, beam in enumerate(design.figures):
        with job.part(f"beam_{index}", f"Beam {index}"):
            _add_beam(job, beam, is_first=index == 0)
            wanted = beams[index % len(beams)].polarization
            _add_patterns(job, design.solved.port(beam.port), beam.theta, beam.phi, wanted)


def _window(beam: SectorBeam) -> tuple[float, float]:
    start, stop = beam.phi
    return start, stop if stop > start else stop + 360


def centred(solved: Solved, beam: SectorBeam) -> Solved:
    """All feeds in phase at the middle of a sector."""
    return solved.steer(beam.theta, sum(_window(beam)) / 2, component=beam.polarization)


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
    with job.part("scan", "Feed scan"):
        job.note("With a step of 0 the feeds are in phase at the middle of the sector.")
        label = f"Range within {SCAN_LOSS_DB} dB"
        span = np.ptp(peaks[tops >= tops.max() - SCAN_LOSS_DB])
        job.result("range_deg", label, span, "deg", spec=".1f", headline=True)
        job.result("directivity_dbi", "Best directivity", tops.max(), "dBi")
        columns = {"phase_step_deg": steps, "phi_deg": peaks, "directivity_dbi": tops}
        job.table(
            "feed_scan", "The beam at each phase step", columns | {"next_lobe_db": next_lobes}
        )
        stride = -(-steps.size // 9)
        cuts = {f"step {steps[i]:g}°": levels[i] for i in range(0, steps.size, stride)}
        labels = ("φ (deg)", "Directivity (dBi)")
        add_curves(job, "Cuts on the beam's cone", phi, cuts, labels, range_db=30)
        labels = ("Phase step from feed to feed (deg)", "φ of the beam (deg)")
        add_curves(job, "Direction of the beam", steps, {"": peaks}, labels, joined=False)
