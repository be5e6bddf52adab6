"""Every way of holding the same numbers gives the same result, in every part of the package.

The numbers are small integers, which each type holds exactly. A wavelength is 4 m.
"""

import functools
import pickle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

import apertura as ap

F = ap.SPEED_OF_LIGHT / 4
POSITIONS = [[x, y, 0] for x in (-2, 0, 2) for y in (-3, -1, 1, 3)]
WEIGHTS = [1, 2, 3, 1, 2, 4, -1, 2, 1, 3, 2, 1]
THETA, PHI = [[0], [20], [75]], [[0, 45, 130, 300]]
QUARTER_TURN = [[0, -1, 0], [1, 0, 0], [0, 0, 1]]


def read_only(values):
    array = np.array(values, float)
    array.flags.writeable = False
    return array


def unaligned(values):
    array = np.array(values, float)
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


FORMS = {
    "list": lambda values: np.array(values).tolist(),
    "integer": lambda values: np.array(values, np.int32),
    "float32": lambda values: np.array(values, np.float32),
    "strided": lambda values: np.repeat(np.array(values, float), 2, axis=-1)[..., ::2],
    "reversed": lambda values: np.flip(np.flip(np.array(values, float)).copy()),
    "fortran": lambda values: np.array(values, float, order="F"),
    "big-endian": lambda values: np.array(values, ">f8"),
    "read-only": read_only,
    "unaligned": unaligned,
}


def plain(values):
    return np.array(values, float)


def array_factor(form):
    batch = form([WEIGHTS, WEIGHTS[::-1]])
    return [
        ap.array_factor(form(POSITIONS), batch, F, form(THETA), form(PHI)),
        ap.array_factor(form(POSITIONS), form(WEIGHTS), F, form([5, 50]), form([10, 200])),
    ]


def ideal_array(form):
    element = ap.elements.ShortDipole(form([1, 2, 0]))
    turns = form([QUARTER_TURN, np.eye(3)] * 6)
    array = ap.Array(form(POSITIONS), F, form(WEIGHTS), element, turns)
    angles = form(THETA), form(PHI)
    return [
        array.field(*angles),
        array.directivity_dbi(*angles, "rhcp"),
        array.batch_field(form([WEIGHTS, WEIGHTS[::-1]]), *angles),
        array.port_fields(*angles),
        array.power_matrix(),
        array.with_weights(form(WEIGHTS[::-1])).steer(*form([20, 40])).weights,
        pickle.loads(pickle.dumps(array)).array_factor(*angles),
    ]


def figures(form):
    array = ap.Array(form(POSITIONS), F, form(WEIGHTS))
    return [
        array.peak().directivity_dbi,
        array.cut(phi=form([30])[0]).minima,
        array.sidelobe_level_db(),
        array.uv_map(form([7])[0]).level_db,
    ]


def layouts_and_tapers(form):
    return [
        ap.layouts.linear(*form([3, 2]), form([1, 2, 2])),
        ap.layouts.rings(form([3, 5]), form([1, 2])),
        ap.layouts.facing(form([[1, 2, 0], [0, 1, 3]])),
        ap.tapers.separable(form([1, 2]), form([1, 3, 1])),
        ap.tapers.circular_taylor(form(ap.layouts.sunflower(400, 1000).round()), 20),
        ap.tapers.efficiency(form(WEIGHTS)),
    ]


def sampled_patterns(form):
    theta, phi = np.arange(0, 181, 30), np.arange(0, 360, 45)
    samples = np.outer([0, 2, 3, 4, 3, 1, 0], [3, 4, 5, 4, 3, 2, 1, 2])
    pattern = ap.SampledPattern(form(theta), form(phi), form(samples), form(samples[::-1]), F)
    dipole = ap.elements.ShortDipole(frequency=F)
    ports = ap.PortPatterns([pattern, dipole], positions=form(POSITIONS[:2]), weights=form([1, 2]))
    return [
        pattern.field(form(THETA), form(PHI)),
        ports.field(30, 45),
        dipole.sample(form(theta), form(phi)).field(30, 45),
        pattern.radiated_power,
    ]


def coupled_array(form):
    element = ap.coupling.strip_dipole(1.8, 0.04, cells=8)
    results = []
    for method in ("full", "reduced", "kronecker"):
        solved = ap.coupling.solve(element, form(POSITIONS), F, method, z0=form([75])[0])
        driven = solved.with_weights(form(WEIGHTS))
        results += [solved.s, driven.currents, driven.field(form(THETA), form(PHI))]
    return results


def meshed_element(form):
    vertices = [[x, y, 0] for x in range(-4, 5) for y in (0, 1)]
    triangles = [
        [i + j for j in order] for i in range(0, 16, 2) for order in ((0, 2, 1), (2, 3, 1))
    ]
    port = ap.coupling.Port((0, 0.5, 0), form([1, 0, 0]))
    element = ap.coupling.Element(form(vertices), form(triangles), [port])
    turns = form([np.eye(3), QUARTER_TURN])
    return [ap.coupling.solve(element, form([[0, 0, 0], [9, 3, 0]]), F / 5, rotations=turns).z]


def metasurface(form):
    aperture = ap.metasurface.Aperture(F, 4, 3.66, 0.48, form([-400])[0])

    def reactance(rho, phi):
        ones = np.ones(np.broadcast(rho, phi).shape)
        return form(-420 * ones), form(10 * ones), form(-380 * ones)

    sheet = ap.metasurface.Sheet(aperture, reactance)
    solved = ap.metasurface.solve(sheet, form([[0, 0], [1, 0]]), tol=0.2)
    return [
        solved.with_weights(form([1, 2])).field(form(THETA), form(PHI)),
        solved.current(form([1, 2, 3]), form([0, 30, 200])),
    ]


def beam_design(form):
    array = ap.Array(form(POSITIONS), F, form(WEIGHTS))
    labels = form(np.arange(12) // 2)
    return [
        ap.synthesis.max_directivity(array, 10, 0, nulls=form([[50, 20], [60, 200]])).weights,
        ap.synthesis.lcmv(array, form([[0, 0], [40, 90]]), form([2, 1])).weights,
        ap.hardware.steer_subarrays(array, labels, 10, 0).weights,
        ap.hardware.fail_elements(array, form([1, 5])).weights,
        ap.hardware.near_field(array, form([[0, 0, 30], [5, 2, 40]])),
        ap.hardware.scan(array, form([0, 20]), form([0, 45])).directivity_dbi,
    ]


def masks_and_errors(form):
    array = ap.Array(form(POSITIONS), F, form(WEIGHTS)).steer(10, 0)
    region = ap.synthesis.sector(form([40, 80]), form([0, 90])) | ap.synthesis.band(
        form([1, 2, 0]), form([0, 10])
    )
    mask = [ap.synthesis.Limit(region, upper_db=ap.synthesis.Profile(form([0, 90]), form([0, -9])))]
    errors = ap.hardware.Errors(phase=form([5])[0], position=form([0, 0, 1]))
    angles = form(THETA), form(PHI)
    trials = ap.hardware.monte_carlo(
        array, errors, *angles, trials=9, percentiles=form([10, 90]), mask=mask
    )
    covariance = form(np.eye(12) + 1)
    return [
        trials.envelopes_db,
        trials.mask_margin_db,
        ap.hardware.expected_level_db(array, errors, *angles),
        ap.hardware.squint(array, form([2**26, 5 * 2**24])).squint,
        ap.hardware.subarray_labels(array, form([1, 2])),
        ap.hardware.focus(array, form([1, 2, 30])).weights,
        ap.synthesis.mvdr(
            array, 0, 0, interferers=form([[40, 0, 20]]), covariance=covariance
        ).weights,
    ]


def files(form):
    with TemporaryDirectory() as folder:
        path = Path(folder, "a.csv")
        ap.io.write_layout(path, form(POSITIONS))
        results = [ap.io.read_layout(path)]
        ap.io.write_weights(path, form(WEIGHTS))
        results.append(ap.io.read_weights(path))
        dipole = ap.elements.ShortDipole(frequency=F)
        ap.io.write_pattern(path, dipole, theta=form([10, 20, 30]), phi=form([0, 10, 20]))
        results.append(ap.io.read_pattern(path).e_theta)
        ap.save(path, form(POSITIONS))
        return [*results, ap.load(path)]


JOBS = [
    array_factor,
    ideal_array,
    figures,
    layouts_and_tapers,
    sampled_patterns,
    coupled_array,
    meshed_element,
    metasurface,
    beam_design,
    masks_and_errors,
    files,
]


@functools.cache
def reference(job):
    return job(plain)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("job", JOBS)
def test_the_form_of_the_input_does_not_matter(job, form):
    for result, expected in zip(job(FORMS[form]), reference(job), strict=True):
        np.testing.assert_allclose(result, expected, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("job", JOBS)
def test_inputs_are_neither_changed_nor_locked(job):
    given = []

    def remembered(values):
        given.append((plain(values), values))
        return given[-1][0]

    job(remembered)
    assert all(array.flags.writeable and np.array_equal(array, old) for array, old in given)


def test_an_antenna_does_not_follow_later_changes_to_its_inputs():
    positions, weights = plain(POSITIONS), np.array(WEIGHTS, complex)
    element = ap.coupling.strip_dipole(1.8, 0.04, cells=8)
    antennas = [
        ap.Array(positions, F, weights),
        ap.coupling.solve(element, positions, F).with_weights(weights),
    ]
    positions *= 2
    weights[:] = 0
    for antenna in antennas:
        restored = pickle.loads(pickle.dumps(antenna))
        assert np.array_equal(restored.positions, POSITIONS)
        assert np.array_equal(restored.weights, WEIGHTS)
