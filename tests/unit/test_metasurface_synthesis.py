"""The inversion and the refinement, on small apertures."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import apertura as ap
from apertura import metasurface as ms
from apertura.cli import main
from metasurface_cases import WAVELENGTH, aperture

OFFSET = 0.5 * WAVELENGTH
FLAT = ms.SectorBeam(feed=(OFFSET, 0), theta=30, phi=(45, 135), polarization="rhcp", phase_slope=-1)
OPPOSITE = replace(FLAT, feed=(-OFFSET, 0), phi=(225, 315))
QUICK = {"steps": 12, "iterations": 0, "max_depth": 0.5}


def mean_dbi(antenna, phi, component):
    levels = antenna.directivity_dbi(30, np.linspace(*phi, 721)[1::2], component)
    return 10 * np.log10(np.mean(10 ** (levels / 10)))


@pytest.fixture(scope="module")
def direct():
    return ms.synthesize(aperture(3), [FLAT], symmetry=2, max_depth=0.5, refine=False)


@pytest.fixture(scope="module")
def refined():
    return ms.synthesize(aperture(3), [FLAT], symmetry=2, **QUICK)


@pytest.mark.parametrize(
    ("slab", "scalar", "symmetry", "beams"),
    [
        ({}, False, 2, [FLAT]),
        ({"loss_tangent": 0.01}, True, 1, [FLAT, ms.PencilBeam((0, OFFSET), 20, 10, "x")]),
        ({"mean_reactance": (-1000, -1400)}, False, 1, [FLAT, ms.PencilBeam(FLAT.feed)]),
        ({}, False, 1, [ms.ShapedBeam((0, 0), lambda t, p: (np.exp(-t / 20), 1j), step=5)]),
    ],
)
def test_gradients_equal_finite_differences(slab, scalar, symmetry, beams):
    core = ap._core.metasurface
    options = core.SynthesisOptions(
        symmetry, 0.6, True, scalar, 0, 1, 0.3, 2.0, 0.01, None, core.BasisSize(7, 5), 1.0
    )
    wanted = [beam._to_core() for beam in beams]
    problem = core.Problem(aperture(1.2, **slab)._to_core(), wanted, options, core.BasisSize(12, 9))
    start = 2 * problem.invert(problem.unmodulated_currents(), 0.1, 10)
    _, gradient = problem.cost(start, 1e-12)
    for step in 1e-5 * np.random.default_rng(1).normal(size=(2, 2 * start.size)).view(complex):
        change = problem.cost(start + step, 1e-12)[0] - problem.cost(start - step, 1e-12)[0]
        assert np.vdot(gradient, step).real == pytest.approx(change / 2, rel=1e-5)


def test_the_figures_are_those_of_an_analysis_of_the_sheet(refined):
    plain = ms.Sheet(refined.sheet.aperture, refined.sheet.reactance)
    again = ms.solve(plain, [FLAT.feed, OPPOSITE.feed], tol=0.02)
    for figures, beam in zip(refined.figures, (FLAT, OPPOSITE), strict=True):
        port = again.port(figures.port)
        assert (figures.theta, figures.phi) == pytest.approx((30, np.mean(beam.phi)))
        assert figures.directivity_dbi == pytest.approx(mean_dbi(port, beam.phi, "rhcp"), abs=0.1)
        alone = mean_dbi(port.sheet_only, beam.phi, "rhcp")
        assert figures.sheet_directivity_dbi == pytest.approx(alone, abs=0.1)
        assert figures.conversion_efficiency == pytest.approx(port.conversion_efficiency, abs=0.003)
        cross = port.directivity_dbi(30, np.linspace(*beam.phi, 200), "lhcp").max()
        assert figures.cross_polar_db == pytest.approx(cross - figures.directivity_dbi, abs=1)
    assert all(np.greater(refined.solved.basis, refined.basis))


def test_the_inversion_forms_the_beam_and_the_refinement_improves_it(direct, refined):
    # Each feed also lights the other beam's modulation, which scatters about as much as its own.
    alone = ms.synthesize(aperture(3), [FLAT], max_depth=0.5, refine=False).figures[0]
    assert alone.sheet_efficiency > 0.55
    assert direct.figures[0].sheet_efficiency > 0.47 * alone.sheet_efficiency
    assert refined.figures[0].directivity_dbi > direct.figures[0].directivity_dbi + 1
    assert refined.figures[0].cross_polar_db < direct.figures[0].cross_polar_db
    assert len(direct.inversion_merits_db) == 3
    assert not direct.refinement_merits_db


def test_the_sheet_keeps_its_bound_and_its_symmetry(direct, refined):
    rho, phi = np.linspace(0, 3 * WAVELENGTH, 150)[:, None], np.arange(0, 360, 1.5)
    for design in (direct, refined):
        rho_rho, rho_phi, phi_phi = tensor = np.array(design.sheet.reactance(rho, phi))
        assert 0.45 < np.hypot(rho_rho + 1260, rho_phi).max() / 1260 <= 0.5 + 1e-12
        assert rho_rho + phi_phi == pytest.approx(-2520)
        assert np.allclose(design.sheet.reactance(rho, phi + 180), tensor)


def test_stacking_gives_what_symmetry_gives(direct):
    stacked = ms.synthesize(aperture(3), [FLAT, OPPOSITE], max_depth=0.5, refine=False)
    named = ms.synthesize(aperture(3), [FLAT, OPPOSITE], symmetry=2, max_depth=0.5, refine=False)
    wanted = direct.figures[1].directivity_dbi
    assert stacked.figures[1].directivity_dbi == pytest.approx(wanted, abs=1.5)
    assert named.figures[1].directivity_dbi == pytest.approx(wanted, abs=1e-3)


def test_three_feeds_obey_the_power_balance():
    design = ms.synthesize(aperture(2), [FLAT], symmetry=3, refine=False, iterations=0)
    assert [figures.phi for figures in design.figures] == pytest.approx([90, 210, 330])
    assert np.ptp([figures.directivity_dbi for figures in design.figures]) < 1e-6
    power = design.solved.with_weights([1, 2j, -1]).power_budget
    assert power.radiated + power.surface_wave == pytest.approx(power.delivered, rel=1e-6)


def test_conversion_weight_trades_directivity_for_conversion():
    beam = ms.PencilBeam((0, 0))
    sharp, efficient = (
        ms.synthesize(aperture(4), [beam], conversion_weight=weight, **QUICK).figures[0]
        for weight in (0, 1)
    )
    assert sharp.directivity_dbi > efficient.directivity_dbi
    assert efficient.gain_dbi > sharp.gain_dbi
    # A uniform disc has the directivity (k a)^2.
    assert sharp.ideal_directivity_dbi == pytest.approx(20 * np.log10(8 * np.pi), abs=0.3)
    assert sharp.efficiency > 0.6


@pytest.mark.parametrize("polarization", ["lhcp", "x", "y", "theta"])
def test_a_pencil_beam_points_and_is_polarised_as_asked(polarization):
    beam = ms.PencilBeam((0, 0), 25, 40, polarization)
    solved = ms.synthesize(aperture(2.5), [beam], **QUICK).solved
    peak = solved.peak()
    assert (peak.theta, peak.phi) == pytest.approx((25, 40), abs=4)
    assert solved.directivity_dbi(25, 40, polarization) > peak.directivity_dbi - 0.5


def test_a_scalar_sheet():
    design = ms.synthesize(aperture(3), [ms.PencilBeam((0, 0))], scalar=True, **QUICK)
    rho_rho, rho_phi, phi_phi = design.sheet.reactance(np.linspace(0, 0.03, 50), 20)
    assert (rho_rho == phi_phi).all()
    assert not rho_phi.any()
    beta = 2 * np.pi * aperture(3).surface_wave_index / WAVELENGTH
    spiral = ms.Sheet(
        aperture(3), lambda rho, phi: -1260 - 630 * np.cos(beta * rho - np.radians(phi))
    )
    textbook = ms.solve(spiral, [(0, 0)]).directivity_dbi(0, 0, "rhcp")
    assert design.figures[0].directivity_dbi > textbook + 1
    assert design.figures[0].efficiency > 0.25
    assert design.figures[0].cross_polar_db < -30


def test_a_shaped_beam_sets_amplitude_phase_and_polarisation():
    def ring(theta, phi):
        return np.exp(-(((theta - 30) / 8) ** 2) + 2j * np.radians(phi))

    beam = ms.ShapedBeam((0, 0), ring, polarization="lhcp", step=2)
    design = ms.synthesize(aperture(3), [beam], symmetry=2, **QUICK)
    phi = np.arange(0, 360, 10)
    ratio = design.solved.field_component(30, phi, "lhcp") / ring(30, phi)
    assert np.abs(ratio / ratio.mean() - 1).max() < 0.2
    assert design.solved.peak().theta == pytest.approx(30, abs=3)
    assert design.figures[0].cross_polar_db < -10  # the feed's own radiation sets this floor
    copy = pickle.loads(pickle.dumps(beam))
    assert np.array_equal(copy._samples, beam._samples)


def test_beams_that_share_a_feed_are_radiated_together():
    beams = [ms.PencilBeam((0, 0), 30, phi) for phi in (0, 120)]
    design = ms.synthesize(aperture(2.5), beams, **QUICK)
    assert design.solved.port_count == 1
    assert all(0.25 < figures.efficiency < 0.6 for figures in design.figures)


def test_the_feed_phase_scans_the_beam_as_the_slopes_say():
    beams = [ms.SectorBeam((s * OFFSET, 0), 30, (45, 135), "theta", 2 * s) for s in (1, -1)]
    solved = ms.synthesize(aperture(3), beams, **QUICK).solved.steer(30, 90)
    phi = np.arange(45, 135, 0.5)
    for step in (-60, 60):
        driven = solved.with_weights(solved.weights * [1, np.exp(1j * np.radians(step))])
        assert phi[driven.directivity_dbi(30, phi).argmax()] == pytest.approx(90 + step / 4, abs=7)


def test_a_design_survives_pickling(refined):
    copy = pickle.loads(pickle.dumps(refined))
    assert (copy.beams, copy.figures, copy.basis) == (refined.beams, refined.figures, refined.basis)
    assert copy.sheet.reactance(0.01, 30) == refined.sheet.reactance(0.01, 30)
    assert copy.solved.field(30, 90) == pytest.approx(refined.solved.field(30, 90))


def test_a_design_reports_progress():
    stages = []
    with ap.progress(lambda stage, fraction: stages.append(stage.split()[0])):
        ms.synthesize(aperture(1), [ms.PencilBeam((0, 0))], steps=3)
    assert list(dict.fromkeys(stages)) == ["inverting", "refining", "solving"]


@pytest.mark.parametrize(
    ("beams", "options", "message"),
    [
        ([FLAT, replace(OPPOSITE, polarization="lhcp")], {"symmetry": 2}, "lack the symmetry"),
        ([FLAT, replace(OPPOSITE, phi=(45, 135))], {"symmetry": 2}, "lack the symmetry"),
        ([FLAT, replace(OPPOSITE, feed=(0, OFFSET))], {"symmetry": 2}, "lack the symmetry"),
        ([FLAT, OPPOSITE], {"symmetry": 3}, "lack the symmetry"),
        ([ms.PencilBeam((0, 0))], {"symmetry": 2}, "central feed"),
        ([], {}, "empty"),
        (["beam"], {}, "SectorBeam"),
        ([replace(FLAT, feed=(1, 0))], {}, "outside the aperture"),
        ([replace(FLAT, theta=90)], {}, "theta"),
        ([replace(FLAT, phi=(10, 10))], {}, "sector"),
        ([replace(FLAT, phase_slope=50)], {}, "phase_slope"),
        ([ms.ShapedBeam((0, 0), lambda t, p: (0, 0), step=2)], {}, "zero in every direction"),
        ([ms.ShapedBeam((0, 0), lambda t, p: (1, 0), step=10)], {}, "too coarse"),
        ([FLAT], {"max_depth": 1}, "max_depth"),
        ([FLAT], {"symmetry": 0}, "symmetry"),
        ([FLAT], {"conversion_weight": 2}, "conversion_weight"),
        ([FLAT], {"refine": "no"}, "refine"),
        ([FLAT], {"basis": (20, 10), "modulation_basis": (20, 12)}, "modulation_basis"),
    ],
)
def test_bad_requests(beams, options, message):
    with pytest.raises(ValueError, match=message):
        ms.synthesize(aperture(2), beams, **options)


HEAD = """frequency = "24 GHz"
[metasurface]
radius = "2 wavelengths"
permittivity = 3.66
thickness = "1.52 mm"
mean_reactance = -1260
"""
BEAM = """[[metasurface.beams]]
kind = "sector"
feed = ["{} mm", 0]
theta = 30
phi = [45, 135]
polarization = "theta"
phase_slope = {}
"""


def run(folder, name, text, *options):
    (folder / f"{name}.toml").write_text(text)
    assert main(["run", str(folder / f"{name}.toml"), "--out", str(folder / name), *options]) == 0
    return json.loads((folder / name / "results.json").read_text())["results"]["metasurface"]


def test_a_design_file_scans_and_its_lattice_analyses_to_the_same_conversion(tmp_path):
    keys = 'steps = 5\nmax_depth = 0.4\nscan = [-60, 0, 60]\npitch = "0.6 mm"\n'
    design = run(tmp_path, "design", HEAD + keys + BEAM.format(6, 2) + BEAM.format(-6, -2))
    assert design["scan"]["range_deg"] > 10
    assert "in phase at the middle" in (tmp_path / "design" / "report.html").read_text("utf-8")
    keys = 'file = "design/reactance.csv"\nfeeds = [["6 mm", 0]]\n'
    check = run(tmp_path, "check", HEAD + keys, "--no-report")
    wanted = design["beam_0"]["conversion_efficiency"]
    assert check["feed_0"]["conversion_efficiency"] == pytest.approx(wanted, rel=0.1)


def test_the_defaults_of_the_design_file_are_those_of_synthesize():
    import inspect

    from apertura.cli.sections.metasurface import Metasurface

    for name, parameter in list(inspect.signature(ms.synthesize).parameters.items())[2:]:
        assert Metasurface.model_fields[name].default == parameter.default
