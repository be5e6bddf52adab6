import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

from apertura import layouts


def nearest(points):
    return KDTree(points).query(points, 2)[0][:, 1]


def test_lattices_are_centred_and_run_along_y_first():
    assert_array_equal(layouts.linear(3, 2), [[0, 0, -2], [0, 0, 0], [0, 0, 2]])
    assert_allclose(layouts.linear(2, 10, [3, 4, 0]), [[-3, -4, 0], [3, 4, 0]])
    expected = [[x, y, 0] for x in (-0.5, 0.5) for y in (-2, 0, 2)]
    assert_array_equal(layouts.rectangular(2, 3, 1, 2), expected)


def test_a_triangular_lattice_is_equilateral():
    points = layouts.triangular(5, 6, 0.7)
    assert_allclose(KDTree(points).query(points[2 * 6 + 3], 7)[0][1:], 0.7)
    assert_allclose(points.mean(0), 0, atol=1e-15)


def test_rings_and_cylinders():
    square = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])
    assert_allclose(layouts.circular(4, 2), 2 * square, atol=1e-15)
    assert_allclose(
        layouts.rings([1, 4, 2], [0, 1, 3]), [[0] * 3, *square, *3 * square[::2]], atol=1e-15
    )
    cylinder = layouts.cylindrical(4, 2, 1, 3).reshape(4, 2, 3)
    assert_allclose(cylinder[:, 1] - [0, 0, 1.5], square, atol=1e-15)


@pytest.mark.parametrize(
    ("points", "area"),
    [
        (layouts.spherical(500, 2), 16 * np.pi),
        (layouts.spherical(500, 2, max_theta=60), 4 * np.pi),
        (layouts.sunflower(500, 2), 4 * np.pi),
    ],
)
def test_spirals_cover_their_surface_evenly(points, area):
    assert_allclose(nearest(points), 0.95 * np.sqrt(area / 500), rtol=0.1)
    assert np.linalg.norm(points, axis=1).max() == pytest.approx(2, rel=1e-3)


def test_facing_gives_upright_rotations():
    normals = np.vstack([layouts.spherical(20, 3), [[0, 0, 3], [0, 0, -3]]])
    turns = layouts.facing(normals)
    assert_allclose(turns[:, :, 2], normals / 3, atol=1e-15)
    assert_allclose(turns @ turns.swapaxes(1, 2), [np.eye(3)] * 22, atol=1e-15)
    assert_allclose(np.linalg.det(turns), 1)
    assert_allclose(turns[:, 2, 1], 0, atol=1e-15)
    assert (turns[:20, 2, 0] > 0).all()
    assert_array_equal(turns[20], np.eye(3))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: layouts.linear(0, 1), "n must be"),
        (lambda: layouts.linear(2.5, 1), "whole number"),
        (lambda: layouts.linear(2, -1), "spacing must be positive"),
        (lambda: layouts.linear(2, 1, "w"), "axis must be"),
        (lambda: layouts.rectangular(2, 2, 1, np.nan), "dy must be finite"),
        (lambda: layouts.rectangular(2**40, 2**40, 1, 1), "needs"),
        (lambda: layouts.rings([1, 6], [1]), "one of each"),
        (lambda: layouts.rings([3], [0]), "radius must be positive"),
        (lambda: layouts.spherical(9, 1, max_theta=200), "max_theta"),
        (lambda: layouts.facing([[0, 0, 0]]), "normals is zero"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
