"""What the figures show, read back from their artists."""

import io

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import apertura as ap
from pattern_search import F, part_of, unit_vector


@pytest.fixture(autouse=True)
def _no_windows():
    matplotlib.use("agg")
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def array():
    positions = ap.layouts.rectangular(8, 6, 0.5, 0.5)
    return ap.Array(positions, F, element=ap.elements.Cosine(0)).steer(30, 90)


@pytest.mark.parametrize("name", ["cut", "polar", "uv_map", "pattern_3d", "layout"])
def test_each_figure_renders_and_names_its_units(array, name):
    options = {"points": 19} if name == "pattern_3d" else {}
    figure = getattr(ap.plot, name)(array, **options).figure
    figure.savefig(io.BytesIO(), format="png", dpi=40)
    assert any(ax.get_ylabel().endswith(("(dBi)", "(m)")) for ax in figure.axes)


def test_a_cut_peaks_at_the_beam(array):
    angles, levels = ap.plot.cut(array, phi=90).lines[0].get_data()
    assert angles[np.argmax(levels)] == 30
    assert levels.max() == pytest.approx(array.peak().directivity_dbi)


def test_a_span_may_cross_the_seam(array):
    angles, levels = (
        ap.plot.cut(array, theta=30, span=(-90, 90), normalize=True).lines[0].get_data()
    )
    assert levels[angles == -45] == levels[angles == 315]
    assert levels.max() == pytest.approx(0)


def test_a_polar_cut_has_z_up_and_positive_theta_to_the_right(array):
    ax = ap.plot.polar(array.cut(phi=90))
    ax.figure.canvas.draw()
    points = ax.lines[0].get_xydata()
    centre, beam = ax.transData.transform([(0, ax.get_ylim()[0]), points[points[:, 1].argmax()]])
    assert np.degrees(np.arctan2(*(beam - centre))) == pytest.approx(30)


def test_a_weak_curve_does_not_rescale_the_axes(array):
    ax = ap.plot.cut(array, phi=90)
    limits = ax.get_ylim()
    ap.plot.cut(array.cut(phi=90, component="y"), ax=ax)
    assert (len(ax.lines), ax.get_ylim()) == (2, limits)


def test_a_uv_map_has_u_across_and_v_up(array):
    image = ap.plot.uv_map(array, points=21).images[0]
    row, column = np.unravel_index(image.get_array().argmax(), (21, 21))
    assert (image.origin, row, column) == ("lower", 15, 10)


def test_a_coarse_surface_keeps_a_narrow_beam():
    narrow = ap.Array(ap.layouts.rectangular(40, 40, 0.5, 0.5), F).steer(33, 47)
    ax = ap.plot.pattern_3d(narrow, points=19)
    reach = np.array([ax.get_xlim()[1], ax.get_ylim()[1], ax.get_zlim()[1]])
    assert ax.figure.axes[1].get_ylim()[1] == pytest.approx(narrow.peak().directivity_dbi)
    assert (reach > unit_vector(33, 47)).all()


def test_a_partial_pattern_is_drawn_as_a_relative_level(array):
    part = part_of(array, np.arange(0, 61, 2), np.arange(0, 360, 5))
    assert ap.plot.cut(part).get_ylabel() == "Relative level (dB)"
    for ax in (ap.plot.uv_map(part, points=21), ap.plot.pattern_3d(part, points=19)):
        assert ax.figure.axes[1].get_ylabel() == "Relative level (dB)"


def test_a_layout_is_drawn_in_its_own_plane():
    ax = ap.plot.layout(ap.layouts.linear(3, 2.0), weights=[1, 1j, -1j], color="phase")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x (m)", "z (m)")
    assert ax.collections[0].get_offsets().tolist() == [[0, -2], [0, 0], [0, 2]]
    assert ax.collections[0].get_array().tolist() == [0, 90, -90]
    assert ap.plot.layout(ap.layouts.spherical(20, 1)).name == "3d"


def test_given_axes_need_no_pyplot_figure(array):
    ap.plot.cut(array, ax=Figure().add_subplot())
    assert not pyplot.get_fignums()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: ap.plot.polar(a, ax=Figure().add_subplot()), "projection='polar'"),
        (lambda a: ap.plot.cut(a.cut(phi=0), phi=90), "cut already"),
        (lambda a: ap.plot.cut(a, range_db=-40), "range_db must be positive"),
        (lambda a: ap.plot.cut([1, 2]), "antenna or a cut"),
        (lambda a: ap.plot.layout(a, weights=[1]), "48 values"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(array, call, message):
    with pytest.raises(ValueError, match=message):
        call(array)
    assert not pyplot.get_fignums()
