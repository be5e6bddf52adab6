"""Layouts and weights in the tables that people keep."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import apertura as ap
from apertura.io import FileFormatError, LayoutTable, read_layout, read_layout_table, read_weights

POINTS = np.array([[1.5, -2.0, 0.25], [3.0, 4.5, 0.0], [-7.0, 8.0, 1.0]])


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "table").write_text(text)
        return tmp_path / "table"

    return write


def table(header, row="{x} {y} {z}", scale=1):
    points = enumerate((POINTS * scale).tolist())
    return header + "".join(row.format(i=i, x=x, y=y, z=z) + "\n" for i, (x, y, z) in points)


@pytest.mark.parametrize(
    "text",
    [
        table(""),
        table("", "{x},{y},{z}"),
        table("", "{i}\t{x}\t{y}\t{z}"),
        table("# a comment\n% another\n", "Ant{i} {x} {y} {z}  # remark"),
        table("z;name;Y;X\n", "{z};element {i};{y};{x}"),
        table(",x,y,z\n", "{i},{x},{y},{z}"),
        table("idx name E N U flagged\n", "{i} s-{i} {x} {y} {z} False"),
        table("Name\tNumber\tBeamID\tE\t    N\t    U\n\n", "T{i}\t{i}\t0\t{x}\t    {y}\t{z}"),
        table("| x | y | z |\n|---|---|---|\n", "| {x} | {y} | {z} |"),
        table("x [mm] y [mm] z [mm]\n", scale=1000),
        table("X (cm),Y (cm),Z (cm)\n", "{x},{y},{z}", 100),
        table("pos_x_mm,pos_y_mm,pos_z_mm\n", "{x},{y},{z}", 1000),
        table("x,y,z\nmm,mm,mm\n", "{x},{y},{z}", 1000),
        table("Positions in millimetres\nx y z\n", scale=1000),
        table("x,y,z,note\n", "{x},{y},{z},"),
        table("name,x,y,z\n", "A{i},{x},{y},{z}") + "Total,-2.5,10.5,1.25\n",
        table("# observatory=X\n# coordsys=LOC\n# x y z diam pad#\n", "{x} {y} {z} 12. A{i}"),
        table("# coordsys=LOC\n", "{x} {y} {z} 12. A{i}"),
        table("Source Name   File Name   X   Y   Z\n", "A[1,{i}]p:1 export_{i} {x} {y} {z}"),
        "# STD_LX[1] 99\n"
        + "".join(
            f"STD_L{axis}[{n + 1}] {POINTS[n, a]}\n"
            for a, axis in enumerate("XYZ")
            for n in range(3)
        ),
    ],
    ids=lambda text: text[:24],
)
def test_forms_of_layout(file, text):
    np.testing.assert_allclose(read_layout(file(text)), POINTS, rtol=1e-14)


def test_arguments_supply_what_the_file_leaves_out(file):
    flat = POINTS * [1, 1, 0]
    np.testing.assert_array_equal(read_layout(file(table("", "{x} {y}"))), flat)
    path = file(table("kind,a,b\n", "T,{y},{x}") + "U,9.0,9.0\n")
    np.testing.assert_array_equal(read_layout(path, columns=("b", 1), where={"kind": "t"}), flat)
    np.testing.assert_allclose(read_layout(file(table("")), unit="in"), POINTS * 0.0254)
    path = file(table("x/lambda y/lambda z/lambda\n"))
    np.testing.assert_allclose(read_layout(path, frequency=ap.SPEED_OF_LIGHT / 2), 2 * POINTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1.5 2.5\n1 3.5 4.5\n2 5.5 6.5\n", "line 1: .*index or x"),
        (table("", "{x} {y} {z} 1.5 2.5"), "5 numeric columns"),
        ("x\ty\n1,234\t2\n3\t4,567\n", "line 2: .*decimals or thousands"),
        (table("x/lambda y/lambda z/lambda\n"), "frequency="),
        (table("x[yd] y[yd] z[yd]\n"), "not a length unit"),
        ("name,x,y\nA,n/a,2.0\nB,3.0,4.0\nC,5.0,6.0\n", "line 2: .*'n/a'"),
        ("name,x,y\nA,,2.0\nB,3.0,4.0\nC,5.0,6.0\n", "line 2: "),
        ("#DIV/0!,2.0\n3.0,4.0\n5.0,6.0\n", "line 1: "),
        ("x y z\n1 2 3\n4 5 6\n7 8", "line 4: expected 3 columns"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2: .*semicolons"),
        ("x,y,z\n", "without a row"),
    ],
)
def test_ambiguous_and_damaged_layouts(file, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_layout(file(text))


def test_other_columns(file):
    text = "name E N U flagged rotation amp phase_deg\na 0 0 0 True 30 2 90\nb 1 0 0 no 0 1 180\n"
    layout = read_layout_table(file(text))
    assert layout.names == ("a", "b")
    assert layout.flags.tolist() == [True, False]
    assert layout.rotations.tolist() == [-30, 0]  # surveyors turn clockwise
    np.testing.assert_allclose(layout.weights, [2j, -1], atol=1e-15)


def test_earth_centred_coordinates(file):
    # At latitude 0 and longitude 90, east is -x, north is +z and up is +y.
    centred = np.column_stack([-POINTS[:, 0], 6378137 + POINTS[:, 2], POINTS[:, 1]])
    path = file("x y z\n" + "\n".join(" ".join(map(repr, row)) for row in centred.tolist()))
    np.testing.assert_allclose(read_layout(path, site=(0, 90)), POINTS, atol=1e-8)
    levelled = read_layout(path, site="centroid")
    np.testing.assert_allclose(levelled, POINTS - POINTS.mean(axis=0), atol=1e-4)
    with pytest.warns(ap.AperturaWarning, match="Earth-centred"):
        read_layout(path)


def test_latitude_and_longitude(file):
    layout = read_layout(file("lat,lon\n45.0,10.0\n45.001,10.0\n45.0,10.001\n"), site=(45, 10))
    # The lengths of a degree at latitude 45 on WGS 84.
    np.testing.assert_allclose(layout[1:, :2], [[0, 111.132], [78.847, 0]], atol=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "re,im\n0,1\n-0.1,0\n",
        "Port;Amplitude;Phase [deg]\n1;1;90\n2;0,1;180\n",
        "mag_db phase_rad\n0 1.5707963267948966\n-20 3.141592653589793\n",
        "Power (W),Phase\n0.5,90\n0.005,180\n",
        "0+1j\n-0.1+0j\n",
        "(0+1j)\n(-0.1+0j)\n",
    ],
)
def test_forms_of_weights(file, text):
    np.testing.assert_allclose(read_weights(file(text)), [1j, -0.1], atol=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.0,30.0\n0.5,60.0\n", "real and imaginary parts or amplitude and phase"),
        ("amplitude,phase\n1,1.5\n1,3.0\n", "radians or degrees"),
        ("amplitude\n0\n-3\n", "decibels"),
        ("amplitude,winkel\n1,10\n1,20\n", "winkel"),
    ],
)
def test_ambiguous_weights(file, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_weights(file(text))


@given(arrays(complex, st.integers(1, 9), elements=st.complex_numbers(max_magnitude=1e9)))
def test_weights_read_back(tmp_path_factory, weights):
    path = tmp_path_factory.getbasetemp() / "weights.csv"
    ap.io.write_weights(path, weights)
    np.testing.assert_allclose(read_weights(path), weights, rtol=1e-14, atol=1e-300)


NAMES = st.text("abc#%!=+-@,;| \"'\u00e9", min_size=1, max_size=6).map(str.strip).filter(bool)


@given(arrays(float, (3, 3), elements=st.floats(-1e3, 1e3)), st.tuples(NAMES, NAMES, NAMES))
def test_layouts_read_back(tmp_path_factory, positions, names):
    path = tmp_path_factory.getbasetemp() / "layout.csv"
    flags, turns = np.array([True, False, False]), np.array([1.5, 0, -90])
    ap.io.write_layout(path, LayoutTable(positions, names, flags, turns, np.array([1, 2j, -3])))
    layout = read_layout_table(path)
    np.testing.assert_array_equal(layout.positions, positions)
    assert [name.lstrip("'") for name in layout.names] == [name.lstrip("'") for name in names]
    assert (layout.flags == flags).all()
    assert (layout.rotations == turns).all()
    np.testing.assert_allclose(layout.weights, [1, 2j, -3], atol=1e-15)


def test_names_are_not_written_as_formulas_or_control_codes(tmp_path):
    ap.io.write_layout(tmp_path / "a.csv", LayoutTable(POINTS, ("=1+1", "@x", "a\x1b[2J")))
    text = (tmp_path / "a.csv").read_text()
    assert "'=1+1" in text
    assert "'@x" in text
    assert "\x1b" not in text


def test_latitudes_in_radians(file):
    rows = np.radians([[45, 10], [45.001, 10]]).tolist()
    text = "lat [rad],lon [rad]\n" + "".join(f"{a},{b}\n" for a, b in rows)
    np.testing.assert_allclose(
        read_layout(file(text), site=(45, 10))[1, :2], [0, 111.132], atol=1e-3
    )
    with pytest.raises(FileFormatError, match="line 3: the latitude exceeds 90"):
        read_layout(file("lat,lon\n45.0,10.0\n116.5,-26.5\n"))


def test_no_part_of_the_weights_is_lost_or_misread_silently(file):
    with pytest.warns(ap.AperturaWarning, match="'phase_shift' was not used"):
        read_layout_table(file("x,y,z,amplitude,phase_shift\n0,0,0,1,0\n1,0,0,1,90\n"))
    with pytest.raises(FileFormatError, match="is in rad"):
        read_weights(file("a,p [rad]\n1,0\n1,1.5\n"), columns={"amplitude": 0, "phase_deg": 1})


@pytest.mark.parametrize("column", [{"names": ("a",)}, {"rotations": np.zeros((3, 3, 3))}])
def test_a_layout_is_written_only_with_one_value_per_element(tmp_path, column):
    with pytest.raises(ValueError, match="each of the 3 elements"):
        ap.io.write_layout(tmp_path / "a.csv", LayoutTable(POINTS, **column))
