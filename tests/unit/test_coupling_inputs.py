import numpy as np
import pytest

import apertura as ap
from apertura.coupling import Element, Load, Port, solve
from coupling_cases import F, dipole, grid, normal_guide

SQUARE = [[0, 0, 0], [0.1, 0, 0], [0.1, 0.1, 0], [0, 0.1, 0], [0.05, 0.05, 0.1]]
HALVES = [[0, 1, 2], [0, 2, 3]]
ACROSS = Port((0.05, 0.05, 0), (1, -1, 0))


@pytest.mark.parametrize(
    ("vertices", "triangles", "ports", "message"),
    [
        (SQUARE, [*HALVES, [0, 2, 4]], ACROSS, "non-manifold"),
        (SQUARE, [*HALVES, [2, 1, 0]], ACROSS, "are the same"),
        (SQUARE, [*HALVES, [0, 1, 1]], ACROSS, "degenerate"),
        ([*SQUARE, [0.2, 0, 0]], [*HALVES, [0, 1, 5]], ACROSS, "degenerate"),
        (SQUARE, [[0, 1, 9]], ACROSS, "number them from 0 to 4"),
        (SQUARE, [[0, 1, 2.5]], ACROSS, "whole numbers"),
        (SQUARE, [0, 1, 2], ACROSS, r"shape \(N, 3\)"),
        ([*SQUARE, [np.nan, 0, 0]], HALVES, ACROSS, "finite"),
        (SQUARE, HALVES, Port((0.05, 0.05, 0.3), "x"), "on no edge"),
        (SQUARE, HALVES, Port((0.05, 0.05, 0), "z"), "on no edge"),
        (SQUARE, HALVES, [ACROSS, ACROSS], "share a gap"),
        (SQUARE, HALVES, [((0, 0, 0), "x")], "must hold Port"),
    ],
)
def test_bad_meshes_are_refused(vertices, triangles, ports, message):
    with pytest.raises(ValueError, match=message):
        Element(vertices, triangles, ports)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ap.coupling.strip_dipole(0.5, 0.6), "less than length"),
        (lambda: ap.coupling.strip_dipole(0.5, 0.01, cells=7), "even"),
        (lambda: ap.coupling.strip_dipole(0.5, 0.01, "w"), "axis"),
        (lambda: ap.coupling.monopole(-1, 0.01), "height"),
        (lambda: ap.coupling.open_waveguide(0.6, 0.5, 0.7, 0.02, 0.25), "less than side"),
        (lambda: ap.coupling.open_waveguide(0.6, 0.5, 0.4, 0.02, 0.6), "probe_height"),
        (lambda: dipole().with_loads(Load((0, 0, 0), "x", resistance=-1)), "resistance"),
        (lambda: Port((0, 0), "x"), "position"),
        (lambda: ap.coupling.KroneckerFactors([1, 2], np.ones((3, 2, 2)), []), "row must have"),
    ],
)
def test_bad_parts_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": grid(3, 1, 0.4, 1)}, "elements 0 and 1 overlap"),
        ({"positions": grid(2, 1, 0.5, 1)}, "overlap or touch"),
        ({"positions": [[0, 0, 0], [0, 1, 0], [0, 0, 0]]}, "elements 0 and 2 overlap"),
        ({"positions": np.zeros((2, 3))}, "overlap"),
        ({"element": normal_guide(), "positions": grid(2, 2, 0.14, 0.12)}, "overlap"),
        ({"positions": [[0, 0, 1], [0, 1, -0.1]], "ground": True}, "element 1 reaches below"),
        ({"ground": True}, "can carry no current"),
        ({"element": ap.coupling.monopole(0.25, 0.01)}, "set ground=True"),
        ({"element": normal_guide(), "positions": [[0, 0, 0], [1, 0, 1]], "ground": True}, "alike"),
        ({"element": Element(SQUARE, HALVES, [])}, "no port"),
        ({"element": "dipole"}, "element must be a mesh"),
        ({"positions": [[0, 0, np.inf]]}, "finite"),
        ({"frequency": 0}, "frequency"),
        ({"method": "fast"}, "method must be one of"),
        ({"tol": 0}, "tol"),
        ({"ground": "no"}, "True or False"),
        ({"z0": -50}, "z0"),
        ({"z0": [50, 50]}, "z0 has 2 values"),
        ({"rotations": -np.eye(3)}, "not a rotation"),
        ({"rotations": np.eye(2)}, "rotations must be matrices"),
    ],
)
def test_bad_problems_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"element": dipole(), "positions": grid(2, 2, 1, 1), "frequency": F, **change})


@pytest.mark.parametrize(("method", "jitter"), [("full", 0), ("auto", 0.01)])
def test_a_problem_too_big_for_memory_is_refused(method, jitter):
    positions = grid(500, 500, 0.74, 0.72)
    positions += jitter * np.random.default_rng(0).normal(size=positions.shape)
    with pytest.raises(ap.MemoryLimitError, match="250000 elements"):
        solve(normal_guide(10), positions, F, method)


@pytest.mark.parametrize(("frequency", "message"), [(5 * F, "too coarse"), (1e3, "too fine")])
def test_a_mesh_that_does_not_suit_the_frequency_is_reported(frequency, message):
    with pytest.warns(ap.AperturaWarning, match=message):
        solve(dipole(), [[0, 0, 0]], frequency)


def test_parts_that_cross_without_being_joined_are_reported():
    first, second = dipole(), dipole(axis="z")
    element = Element(
        np.vstack([first.vertices, second.vertices + 0.013 * np.array([1, 0, 1])]),
        np.vstack([first.triangles, second.triangles + len(first.vertices)]),
        first.ports,
    )
    with pytest.warns(ap.AperturaWarning, match="share no vertex"):
        solve(element, [[0, 0, 0]], F)


def test_order_and_orientation_of_loose_triangles_do_not_matter():
    neat = ap.coupling.bow_tie(0.4, 0.2, cells=8)
    random = np.random.default_rng(0)
    soup = neat.vertices[random.permuted(random.permutation(neat.triangles), axis=1)].reshape(-1, 3)
    loose = Element(soup, np.arange(len(soup)).reshape(-1, 3), neat.ports)
    assert len(loose.vertices) == len(neat.vertices)
    expected = solve(neat, [[0, 0, 0]], F).z
    assert solve(loose, [[0, 0, 0]], F).z == pytest.approx(expected, rel=1e-3)
