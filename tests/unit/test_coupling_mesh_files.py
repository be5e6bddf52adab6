import meshio
import numpy as np
import pytest

import apertura as ap
from apertura.coupling import Port, read_element, solve
from coupling_cases import F, dipole

FEED = Port((0, 0, 0), "x")
FORMATS = [
    ("a.msh", {"file_format": "gmsh22", "binary": False}),
    ("a.msh", {"file_format": "gmsh22", "binary": True}),
    ("a.msh", {"file_format": "gmsh", "binary": False}),
    ("a.msh", {"file_format": "gmsh", "binary": True}),
    ("a.STL", {"file_format": "stl", "binary": False}),
    ("a.stl", {"binary": True}),
    ("a.nas", {}),
]
NASTRAN = """$ a strip of two cells
GRID,1,,-10.,-1.,0.
GRID,2,,0.,-1.,0.
GRID,3,,1.+1,-1.,0.
GRID,4,,-10.,1.,0.
GRID,5,,0.,1.,0.
GRID,16,,10.,1.,0.
CQUAD4,1,1,1,2,5,4
CQUAD4,2,1,2,3,16,5
ENDDATA
"""


def impedance(element):
    return solve(element, [[0, 0, 0]], F).z[0, 0]


def written(folder, name, options):
    strip = dipole()
    meshio.Mesh(1e3 * strip.vertices, [("triangle", strip.triangles)]).write(
        folder / name, **options
    )
    return folder / name


@pytest.mark.parametrize(("name", "options"), FORMATS)
def test_each_format_gives_the_same_antenna(tmp_path, name, options):
    element = read_element(written(tmp_path, name, options), "mm", FEED)
    assert impedance(element) == pytest.approx(impedance(dipole()), rel=1e-5)


@pytest.mark.parametrize(("name", "options"), FORMATS)
@pytest.mark.parametrize("share", [0, 0.5, 0.93])
def test_a_truncated_file_is_refused(tmp_path, name, options, share):
    path = written(tmp_path, name, options)
    data = path.read_bytes()
    path.write_bytes(data[: int(share * len(data))])
    with pytest.raises(ap.io.FileFormatError, match=name):
        read_element(path, "mm", FEED)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_nastran_quadrilaterals_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "strip.bdf"
    path.write_text(NASTRAN.lower(), encoding, newline="\r\n")
    element = read_element(path, "cm", FEED)
    assert element.triangles.shape == (4, 3)
    np.testing.assert_allclose(np.ptp(element.vertices, axis=0), [0.2, 0.02, 0])


@pytest.mark.parametrize(
    ("name", "text", "unit", "message"),
    [
        ("a.bdf", NASTRAN.replace("GRID,4,,", "GRID,4,7,"), "mm", "local coordinates"),
        ("a.bdf", NASTRAN.replace("CQUAD4", "CTETRA"), "mm", "no surface cells"),
        ("a.bdf", NASTRAN, "furlong", "unit must be one of"),
        ("a.step", NASTRAN, "mm", "must end in"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, name, text, unit, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=message):
        read_element(tmp_path / name, unit, FEED)
