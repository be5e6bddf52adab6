"""Every method of ap.array_factor, held to a NumPy sum."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import apertura as ap
from apertura import _core

F = ap.SPEED_OF_LIGHT  # a wavelength of one metre
METHODS = ["auto", "direct", "separable", "lattice", "gridded", "sphere"]
seeds = st.integers(0, 2**32)
tolerances = st.sampled_from([0.3, 1e-2, 1e-4, 1e-6, 1e-9, 1e-11])


def phasors(positions, theta, phi):
    theta, phi = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    unit = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    return np.exp(2j * np.pi * unit @ positions.T)


def random_weights(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def lattice(nx, ny, first=(0.5, 0, 0), second=(0, 0.5, 0)):
    i, j = np.divmod(np.arange(nx * ny), ny)
    return np.outer(i - (nx - 1) / 2, first) + np.outer(j - (ny - 1) / 2, second)


def placed(rng, positions):
    """As given, raised, or turned and moved."""
    kind = rng.integers(3)
    if kind == 2:
        return Rotation.random(random_state=rng).apply(positions) + rng.normal(size=3) * 5
    return positions + np.array([0, 0, 0.3 * kind])


def any_lattice(rng):
    nx, ny = rng.integers(3, 25), rng.choice([1, 2, 7, 16])
    pitch = rng.uniform(0.1, 2.5, 2)
    second = (rng.choice([0, 0.5, rng.uniform(-1, 1)]) * pitch[0], pitch[1], 0)
    return placed(rng, lattice(nx, ny, (pitch[0], 0, 0), second))


def thinned_lattice(rng):
    positions = any_lattice(rng)
    kept = rng.choice(len(positions), max(3, len(positions) * 2 // 3), replace=False)
    return positions[np.append(kept, kept[0])]  # shuffled, and with one site shared


def any_cloud(rng):
    size = rng.choice([1e-3, 0.05, 1, 4]) * rng.uniform(0.5, 1, 3)
    size[0] = rng.uniform(0.01, 12)
    size[rng.integers(1, 4) :] = 0
    positions = rng.uniform(-1, 1, (rng.integers(1, 150), 3)) * size
    if rng.random() < 0.2:
        positions[:, 2] = rng.integers(3, size=len(positions)) * 0.4
    return placed(rng, positions[:, rng.permutation(3)])


def any_angles(rng):
    kind = rng.integers(5)
    if kind == 0:
        return np.linspace(0, 180, 19)[:, None], np.linspace(0, 360, 37)[None, :]
    if kind == 1:
        return rng.uniform(-400, 400, (17, 1)), rng.uniform(-900, 900, (1, 45))
    if kind == 2:
        return np.linspace(-180, 180, 241), rng.uniform(0, 360)
    if kind == 3:
        return np.linspace(170, -170, 35)[None, :], np.arange(-180, 180, 20)[:, None]
    return rng.uniform(-200, 200, 700), rng.uniform(-400, 400, 700)


def assert_within_tolerance(positions, weights, angles, tol, method):
    found = ap.array_factor(positions, weights, F, *angles, tol, method=method)
    exact = np.moveaxis(phasors(positions, *angles) @ weights.T, -1, 0)
    errors = np.abs(found - exact).reshape(len(weights), -1).max(axis=1)
    assert (errors <= tol * np.abs(weights).sum(axis=1)).all()


def hard_weights(rng, positions):
    """Random ones, and the worst case for a window: one outermost element alone."""
    outermost = np.argmax(np.linalg.norm(positions - positions.mean(axis=0), axis=1))
    chosen = [outermost, *positions.argmin(axis=0)]
    return np.vstack([random_weights(rng, len(positions)), np.eye(len(positions))[chosen]])


ignore_units = pytest.mark.filterwarnings("ignore:.*(GHz|millimetres)")


@ignore_units
@pytest.mark.parametrize("method", ["auto", "direct", "gridded", "sphere"])
@given(seed=seeds, tol=tolerances)
def test_any_points_meet_the_tolerance(method, seed, tol):
    rng = np.random.default_rng(seed)
    positions = any_cloud(rng)
    assert_within_tolerance(positions, hard_weights(rng, positions), any_angles(rng), tol, method)


@pytest.mark.parametrize("layout", [any_lattice, thinned_lattice])
@given(seed=seeds, tol=tolerances)
def test_lattices_are_recognised_and_meet_the_tolerance(layout, seed, tol):
    rng = np.random.default_rng(seed)
    positions = layout(rng)
    weights = hard_weights(rng, positions)
    assert_within_tolerance(positions, weights, any_angles(rng), tol, "lattice")


@given(seed=seeds, tol=tolerances)
def test_separable_weights_meet_the_tolerance(seed, tol):
    rng = np.random.default_rng(seed)
    nx, ny = rng.integers(2, 60, 2)
    order = rng.permutation(nx * ny)
    positions = placed(rng, lattice(nx, ny, second=(0, 0.7, 0)))[order]
    weights = np.outer(random_weights(rng, nx), random_weights(rng, ny)).reshape(1, -1)[:, order]
    assert_within_tolerance(positions, weights, any_angles(rng), tol, "separable")


@pytest.mark.parametrize(
    ("method", "layout"),
    [("direct", any_cloud), ("gridded", any_cloud), ("lattice", thinned_lattice)],
)
@given(seed=seeds, tol=tolerances)
def test_the_adjoint_is_the_conjugate_transpose(method, layout, seed, tol):
    rng = np.random.default_rng(seed)
    positions, (theta, phi) = layout(rng), rng.uniform(0, 360, (2, 300))
    values = np.column_stack([random_weights(rng, 300), np.eye(300)[0]])
    found = _core.point_sum.PointSum(positions, F).adjoint(
        values,
        _core.radiation.Directions.list(theta, phi),
        tol,
        _core.point_sum.SumMethod.__members__[method],
    )
    errors = np.abs(found - phasors(positions, theta, phi).conj().T @ values).max(axis=0)
    assert (errors <= tol * np.abs(values).sum(axis=0)).all()


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shape", ["lattice", "nearly a lattice", "plane", "rough", "ball", "line"])
def test_large_jobs_meet_the_tolerance_with_any_thread_count(shape, threads):
    rng = np.random.default_rng(1)
    sizes = {"plane": (30, 20, 0), "rough": (9, 9, 0.05), "ball": (3, 3, 3), "line": (900, 0, 0)}
    positions = rng.uniform(-1, 1, (12_000, 3)) * sizes.get(shape, 0)
    if "lattice" in shape:
        positions = lattice(120, 100)
        positions[777, 0] += 1e-7 * (shape != "lattice")
    weights = np.vstack([random_weights(rng, 12_000), np.arange(12_000) == 777])
    theta, phi = np.linspace(0, 180, 181)[:, None], np.linspace(0, 360, 361)[None, :]
    ap.set_thread_count(threads)
    try:
        found = ap.array_factor(positions, weights, F, theta, phi)
        few = ap.array_factor(positions, weights, F, theta[:20, 0], 7)
    finally:
        ap.set_thread_count(0)
    i, j = rng.integers(181, size=60), rng.integers(361, size=60)
    allowed = 1e-9 * np.abs(weights).sum(axis=1)
    assert (abs(found[:, i, j].T - phasors(positions, i, j) @ weights.T) <= allowed).all()
    assert (abs(few - found[:, :20, 7]) <= 2 * allowed[:, None]).all()


@pytest.mark.parametrize("beams", [1, 2, 101])
@pytest.mark.parametrize("depth", [0, 3])
@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (np.linspace(0, 180, 13), np.linspace(0, 360, 145)),
        (np.linspace(0, 90, 7), np.arange(0, 360, 5)),
        (np.linspace(200, -200, 21), np.arange(-30, 230, 10)),
        (np.array([40, 140, 40, 140, 90]), np.arange(7, 170, 2)),
    ],
)
def test_mirror_images_on_a_grid_keep_their_own_values(theta, phi, depth, beams):
    rng = np.random.default_rng(2)
    positions = rng.uniform(-1, 1, (401, 3)) * (4, 2, depth)
    weights = random_weights(rng, beams, 401)
    assert_within_tolerance(positions, weights, (theta[:, None], phi), 1e-13, "direct")


@pytest.mark.parametrize("method", ["separable", "lattice", "gridded"])
def test_a_layout_longer_than_one_thread_s_share_is_analysed_whole(method):
    rng = np.random.default_rng(3)
    order = rng.permutation(40_000)
    positions = Rotation.random(random_state=rng).apply(lattice(250, 160, second=(0.2, 0.4, 0)))
    weights = np.outer(random_weights(rng, 250), random_weights(rng, 160)).reshape(1, -1)
    positions, weights, angles = positions[order], weights[:, order], rng.uniform(0, 180, (2, 9))
    assert_within_tolerance(positions, weights, angles, 1e-9, method)
    if method != "gridded":
        positions[-1] += 1e-4
        with pytest.raises(ValueError, match="cannot do this sum"):
            ap.array_factor(positions, weights, F, *angles, method=method)
    positions[-1] = np.nan
    with pytest.raises(ValueError, match="entry 39999"):
        ap.array_factor(positions, weights, F, *angles, method=method)


def test_a_shared_site_does_not_pass_for_the_empty_one():
    positions = lattice(5, 4)
    positions[7] = positions[6]
    with pytest.raises(ValueError, match="full plane lattice"):
        ap.array_factor(positions, np.ones(20), F, 10, 20, method="separable")


@pytest.mark.parametrize("method", METHODS)
def test_no_path_is_mirrored(method):
    positions = lattice(16, 2)
    weights = np.exp(-2j * np.pi * positions[:, 0] * np.sin(np.radians(30))) / 2
    found = ap.array_factor(positions, weights, F, [30, -30], 0, method=method)
    assert abs(found) == pytest.approx([16, 0], abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_weights_run_along_y_first(method):
    weights = np.outer([1, 1], [1, 2, 1]).ravel()
    found = ap.array_factor(lattice(2, 3), weights, F, 30, [0, 90], method=method)
    assert abs(found) == pytest.approx([5.65685, 4], abs=1e-5)


@pytest.mark.parametrize("beams", [2, 7, 101])
@pytest.mark.parametrize("method", ["direct", "sphere"])
def test_batches_of_weights(method, beams):
    rng = np.random.default_rng(beams)
    positions = rng.normal(size=(200, 3))
    angles = np.linspace(0, 180, 13)[:, None], np.linspace(0, 360, 25)[None, :]
    assert_within_tolerance(positions, random_weights(rng, beams, 200), angles, 1e-9, method)


def test_frequencies_come_before_beams_and_angles():
    rng = np.random.default_rng(2)
    positions, weights = lattice(20, 20), random_weights(rng, 3, 400)
    ratios = np.linspace(0.5, 2, 11)
    theta, phi = np.linspace(0, 90, 20)[:, None], np.linspace(0, 360, 30)[None, :]
    found = ap.array_factor(positions, weights, F * ratios, theta, phi)
    assert found.shape == (11, 3, 20, 30)
    for ratio, factor in zip(ratios, found, strict=True):
        exact = np.moveaxis(phasors(positions * ratio, theta, phi) @ weights.T, -1, 0)
        assert factor == pytest.approx(exact, abs=4e-7)


def test_shapes_follow_the_angles():
    positions, weights = lattice(3, 3), np.ones(9)
    assert np.ndim(ap.array_factor(positions, weights, F, 0, 0)) == 0
    assert ap.array_factor(positions, weights, F, [], 0).shape == (0,)
    assert ap.array_factor(positions, [weights], F, np.zeros((2, 1, 4)), [[1], [2]]).shape == (
        (1, 2, 2, 4)
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": np.zeros((0, 3))}, "positions is empty"),
        ({"positions": np.zeros((4, 2))}, r"shape \(N, 3\)"),
        ({"positions": np.full((4, 3), np.nan)}, "positions must be finite"),
        ({"positions": lattice(2, 2) * 1e20}, "no correct digits"),
        ({"weights": np.ones(5)}, "weights must have shape"),
        ({"weights": np.zeros(4)}, "all zero"),
        ({"weights": [1, 1, np.inf, 1]}, "weights must be finite"),
        ({"frequency": 0}, "frequency must be positive"),
        ({"frequency": [F, np.nan]}, "frequency must be positive"),
        ({"frequency": [[F]]}, "one number or a list"),
        ({"theta": np.nan}, "theta must be finite"),
        ({"tol": 0}, "tol must be"),
        ({"method": "fft"}, "method must be one of"),
        ({"weights": [1, 1, 1, 2], "method": "separable"}, "product"),
        ({"positions": np.eye(4, 3), "method": "lattice"}, "plane lattice"),
        ({"theta": np.zeros((10**6, 1)), "phi": np.zeros((1, 10**6))}, "GB of memory"),
    ],
)
@ignore_units
def test_bad_input_is_named(change, message):
    good = {"positions": lattice(2, 2), "weights": np.ones(4), "frequency": F, "theta": 0, "phi": 0}
    with pytest.raises(ValueError, match=message):
        ap.array_factor(**good | change)


def test_a_tolerance_below_the_rounding_of_the_phases_warns():
    with pytest.warns(ap.AperturaWarning, match="limits the accuracy"):
        ap.array_factor(lattice(2, 2) + 6e6, np.ones(4), F, 0, 0)


@pytest.mark.parametrize("level", ["baseline", "avx2"])
def test_narrower_instruction_sets_meet_the_tolerance_too(level):
    chosen = "any_points or recognised or adjoint"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        __file__,
        "-k",
        chosen,
    ]
    run = subprocess.run(
        command, env=os.environ | {"APERTURA_SIMD": level}, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout


def test_only_a_tolerance_that_the_user_set_draws_the_warning_of_rounding():
    array = ap.Array(lattice(2, 1) + 20_000, F)
    assert array.directivity_dbi(0, 0) == pytest.approx(10 * np.log10(2))
    with pytest.warns(ap.AperturaWarning, match="limits the accuracy"):
        array.field(0, 0, tol=1e-12)
    with pytest.warns(ap.AperturaWarning, match="limits the accuracy"):
        ap.array_factor(array.positions, array.weights, F, 0, 0, 1e-12)
