"""Each pattern format, against the closed-form field that its text was made from."""

import numpy as np
import pytest

import apertura as ap
import pattern_files as files
from apertura.io import FileFormatError, read_pattern, read_patterns
from dipole_fields import FREQUENCY, MOMENT, POWER, dipole, random_directions
from pattern_files import ACCEPTED, INCIDENT, PHI, THETA

ANGLES = random_directions(200)
HALF = np.arange(-90, 91, 15.0)


@pytest.fixture
def read(tmp_path):
    """The file has no extension, so only its content can tell the format."""

    def read(text, *arguments, reader=read_pattern, **options):
        (tmp_path / "pattern").write_text(text)
        return reader(tmp_path / "pattern", *arguments, **options)

    return read


def gain_dbi(watts, theta, phi):
    return files.decibels(np.hypot(*np.abs(dipole(theta, phi))) * files.root_gain(watts))


def assert_field(pattern, scale=1.0, angles=ANGLES, atol=2e-4):
    np.testing.assert_allclose(np.divide(pattern.field(*angles), scale), dipole(*angles), atol=atol)


def unit_wave(watts):
    return np.sqrt(0.5 / watts)


@pytest.mark.parametrize("name", files.SAMPLES)
def test_each_format_is_recognised_by_content(read, name):
    pattern = read(files.SAMPLES[name](), FREQUENCY)
    assert_field(pattern, unit_wave(POWER) if name in ("a.cut", "a.grd") else 1)
    np.testing.assert_allclose(
        pattern.directivity_dbi(*ANGLES), gain_dbi(POWER, *ANGLES), atol=2e-3
    )
    assert pattern.frequency == FREQUENCY


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(
    ("pair", "first", "second"),
    [
        *(
            (pair, *grid)
            for pair in ("Theta Phi", "Horiz Verti")
            for grid in (
                (THETA, PHI[:-1]),
                (THETA, PHI[:-1] - 180),
                (PHI[:-1], THETA),
                (PHI[:-1] - 180, HALF),
            )
        ),
        *(
            (pair, *grid)
            for pair in ("Azimu Eleva", "Alpha Epsil")
            for grid in ((HALF, PHI[:-1]), (PHI[:-1], THETA), (PHI[:-1] - 180, HALF))
        ),
    ],
)
def test_cst_bases_and_grids(read, pair, first, second, circular):
    pattern = read(files.cst_text(pair, first, second, circular))
    assert pattern.covers_sphere
    assert_field(pattern)


@pytest.mark.parametrize("unit", ["dBi", "dB", ""])
@pytest.mark.parametrize(
    ("total", "watts", "method"),
    [
        ("Dir.", POWER, "directivity_dbi"),
        ("Gain", ACCEPTED, "gain_dbi"),
        ("Grlz", INCIDENT, "realized_gain_dbi"),
    ],
)
def test_cst_gain_modes(read, total, unit, watts, method):
    pattern = read(files.cst_text(mode=(total, unit)))
    assert_field(pattern, unit_wave(watts))
    np.testing.assert_allclose(
        getattr(pattern, method)(*ANGLES), gain_dbi(watts, *ANGLES), atol=2e-3
    )
    assert (pattern.incident_power is not None) == (total == "Grlz")


@pytest.mark.parametrize("unit", ["V/m", "dBV/m", "dB(V/m)"])
def test_cst_field_modes(read, unit):
    assert_field(read(files.cst_text(mode=("E", unit))))


def test_an_unstated_polarisation_reference_is_reported(read):
    with pytest.warns(ap.AperturaWarning, match="taken as y"):
        assert_field(read(files.cst_text("Cross Copol")))


def test_frequencies_are_chosen_and_never_invented(read):
    assert read(files.ffs()).frequency == FREQUENCY
    assert_field(read(files.ffs(), 2e9), 2)
    assert [p.frequency for p in read(files.ffs(), reader=read_patterns)] == [1e9, 2e9]
    with pytest.raises(ValueError, match=r"choose from 1e\+09, 2e\+09 Hz"):
        read(files.ffs(), 1.5e9)
    bare = read(files.ffd(frequencies=()))
    assert not bare.has_frequency
    assert ap.Array([[0, 0, 0]], 3e9, element=bare).frequency == 3e9


def test_unmarked_sets_of_cuts(read):
    text = files.cut(repeats=3)
    patterns = read(text, [1e9, 2e9, 3e9], reader=read_patterns)
    assert [pattern.frequency for pattern in patterns] == [1e9, 2e9, 3e9]
    assert read(text, 2e9, block=1).frequency == 2e9
    with pytest.warns(ap.AperturaWarning, match="block="):
        read(text, 2e9)


def test_stated_powers(read):
    source = read(files.ffs())
    assert source.realized_gain_dbi(30, 45) == pytest.approx(gain_dbi(INCIDENT, 30, 45), abs=1e-5)
    for pattern in (source, read(files.ffe(kind="Gain")), read(files.nec())):
        assert pattern.gain_dbi(30, 45) == pytest.approx(gain_dbi(ACCEPTED, 30, 45), abs=1e-4)
    with pytest.raises(ValueError, match="incident_power="):
        read(files.ffd()).realized_gain_dbi(0, 0)
    driven = read(files.ffd(), incident_power=INCIDENT)
    assert driven.realized_gain_dbi(30, 45) == pytest.approx(gain_dbi(INCIDENT, 30, 45), abs=1e-5)
    with pytest.raises(ValueError, match="absolute level"):
        read(files.cst_text(mode=("Dir.", "dBi")), incident_power=1)
    assert read(files.ffs().replace(f"{INCIDENT: .7e}", "-1")).incident_power is None


def test_a_sector_takes_its_directivity_from_the_file(read):
    sector = read(files.ffe(THETA[2:9], PHI[2:12]))
    assert sector.directivity_dbi(45, 60) == pytest.approx(gain_dbi(POWER, 45, 60), abs=1e-5)
    with pytest.raises(ValueError, match="pass outside='zero' to read_pattern"):
        ap.Array([[0, 0, 0]], FREQUENCY, element=sector)


def test_a_hemisphere_with_nothing_behind_it(read):
    text = files.ffd(HALF, PHI)
    with pytest.raises(ValueError, match="outside='zero'"):
        read(text).directivity_dbi(0, 0)
    for pattern in (read(text, outside="zero"), read(files.nec(THETA[:7], "PERFECT GROUND"))):
        assert pattern.radiated_power == pytest.approx(POWER / 2, rel=1e-3)
        assert pattern.field(100, 0) == (0, 0)


def test_nec_range_is_taken_out(read):
    assert_field(read(files.nec(distance=1000)))


@pytest.mark.parametrize("icomp", [1, 2, 3])
@pytest.mark.parametrize(
    "layout",
    [{"conical": True}, {"theta": PHI - 180, "phi": THETA[:-1]}, {"radial": 1e-9}],
    ids=["conical", "symmetric", "three components"],
)
def test_grasp_cuts(read, icomp, layout):
    assert_field(read(files.cut(icomp, **layout)), unit_wave(POWER))


@pytest.mark.parametrize("icomp", [1, 2, 3])
def test_grasp_grid_with_negative_theta(read, icomp):
    assert_field(read(files.grd(icomp, x=THETA, y=PHI - 180)), unit_wave(POWER))


@pytest.mark.parametrize("icomp", [1, 2, 3])
@pytest.mark.parametrize("igrid", [1, 4, 5, 6, 9, 10])
def test_grasp_grids_of_other_angles(read, igrid, icomp):
    x, y = np.linspace(-21, 31, 14), np.linspace(-25, 19, 12)
    pattern = read(files.grd(icomp, igrid, *((x / 57, y / 57) if igrid == 1 else (x, y))))
    assert_field(pattern, unit_wave(POWER), (ANGLES[0] / 12, ANGLES[1]), atol=1e-3)
    with pytest.raises(ValueError, match="outside"):
        pattern.field(30, 90)


@pytest.mark.parametrize(("first", "axis_phi"), [(-20, 0), (-20, 135), (-20, 180), (0, 180)])
@pytest.mark.parametrize("igrid", [1, 4, 5, 10])
def test_theta_and_phi_on_the_axis_of_a_grasp_grid(read, igrid, first, axis_phi):
    scale = 57 if igrid == 1 else 1
    x, y = np.arange(-20, 21, 4) / scale, np.arange(first, 21, 4) / scale
    pattern = read(files.grd(1, igrid, x, y, axis_phi=axis_phi))
    assert_field(pattern, unit_wave(POWER), (np.linspace(0, 8, 9), 70), atol=1e-3)


def test_grasp_ragged_grid(read):
    axis = np.linspace(-0.6, 0.6, 25)
    pattern = read(files.grd(3, 1, axis, axis, radius=0.61))
    assert_field(pattern, unit_wave(POWER), (ANGLES[0] / 9, ANGLES[1]), atol=1e-3)
    with pytest.raises(ValueError, match="outside"):
        pattern.field(45, 45)


def test_hfss_report_with_swept_variables(read):
    text = files.hfss_swept_report()
    assert [p.frequency for p in read(text, reader=read_patterns)] == [1e9, 2e9, 1e9, 2e9]
    with pytest.warns(ap.AperturaWarning, match="2 patterns at this frequency"):
        assert_field(read(text, 2e9), 2)
    assert_field(read(text, block=2), 3)
    assert read(text, block=0).incident_power == pytest.approx(INCIDENT, rel=1e-6)


@pytest.mark.parametrize(
    "name", ["gain_dbi", "Gain (dBi)", "GAIN [dB]", "dB(GainTotal)", "gaindb", "Total gain in dBi"]
)
def test_gain_only_tables(read, name):
    pattern = read(files.gain_table(name))
    assert not pattern.has_phase
    np.testing.assert_allclose(pattern.gain_dbi(*ANGLES), gain_dbi(ACCEPTED, *ANGLES), atol=0.03)
    with pytest.raises(ValueError, match="phase"):
        pattern.field(0, 0)


@pytest.mark.parametrize(
    "header",
    [
        "theta phi re_etheta im_etheta re_ephi im_ephi",
        "# Theta Phi Etheta_real Etheta_imag Ephi_real Ephi_imag",
        "Theta(deg)\tPhi(deg)\tRe(E_theta)\tIm(E_theta)\tRe(E_phi)\tIm(E_phi)",
        "Measured on a Tuesday\n\u03b8 \u03c6 Eth_re Eth_im Eph_re Eph_im\ndeg deg V V V V",
    ],
)
def test_plain_tables_in_any_row_order(read, header):
    body = files.rows(THETA[:, None], PHI, *files.split(*dipole(THETA[:, None], PHI)))
    shuffled = np.random.default_rng(0).permutation(body.splitlines()[PHI.size - 1 :])
    assert_field(read("\n".join([header, *shuffled, ""])))


def test_a_table_without_a_header_needs_its_columns(read):
    body = files.gain_table().partition("\n")[2]
    with pytest.raises(FileFormatError, match="columns="):
        read(body)
    pattern = read(body, columns=("theta", "phi", "gain_dbi"))
    assert pattern.gain_dbi(30, 45) == pytest.approx(gain_dbi(ACCEPTED, 30, 45), abs=1e-5)


def test_feko_before_it_had_headers(read):
    assert_field(read(files.ffe().rpartition('"\n')[2]))


@pytest.mark.parametrize("axis_phi", [0, 135, 180])
def test_a_feko_grid_in_u_and_v(read, axis_phi):
    def field(u, v):
        theta = np.degrees(np.arcsin(np.hypot(u, v)))
        return dipole(theta, np.where(theta > 0, np.degrees(np.arctan2(v, u)), axis_phi))

    axis = np.arange(-5, 6) / 14
    text = files.ffe(axis, axis, extra="#Coordinate System: Cartesian\n", field=field)
    for old, new in (("Theta", "U"), ("Phi", "V")):
        text = text.replace(f'"{old}"', f'"{new}"').replace(f"of {old}", f"of {new}")
    assert_field(read(text), angles=(np.linspace(0, 8, 9), 70), atol=1e-3)


def test_crossed_cuts_in_one_table(read):
    theta, phi = np.r_[THETA, 90 + 0 * PHI], np.r_[0 * THETA, PHI]
    header = "theta phi re_etheta im_etheta re_ephi im_ephi\n"
    pattern = read(header + files.rows(theta, phi, *files.split(*dipole(theta, phi))))
    assert_field(pattern, angles=([37, 90], [0, 200]), atol=5e-3)
    with pytest.raises(ValueError, match="outside"):
        pattern.field(45, 45)


def test_the_frame_in_a_header_is_applied_on_request(read):
    texts = (
        files.ffs("0.5 0 0.2", z="1 0 0", x="0 1 0"),
        files.ffe(extra="#Origin: (0.5, 0, 0.2)\n#U-Vector: (0, 1, 0)\n#V-Vector: (0, 0, 1)\n"),
    )
    offset = np.roll(files.OFFSET, 1) + np.array([0.5, 0, 0.2])
    for text in texts:
        with pytest.warns(ap.AperturaWarning, match="frame='model'"):
            read(text)
        assert_field(read(text, frame="file"))
    for text, frame in zip(texts, ("model", "Model"), strict=True):
        placed = read(text, frame=frame).field(*ANGLES)
        np.testing.assert_allclose(placed, dipole(*ANGLES, offset, np.roll(MOMENT, 1)), atol=2e-4)


def test_ffd_rows_in_the_wrong_order_are_noticed(read):
    body = files.rows(*files.split(*dipole(THETA, PHI[:, None])))
    with pytest.warns(ap.AperturaWarning, match="phi changes fastest"):
        read("0 180 13\n0 360 25\n" + body)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (files.cut(radial=0.2), "line 2: .*near field"),
        (files.grd().replace("1 2 2 7", "1 3 3 3"), "line 7: .*near field"),
        (files.ffe().replace("Far field", "Electric near field"), "line 1: .*near field"),
        ("x [mm] y [mm] z [mm] ExRe [V/m] ExIm [V/m]\n---\n0 0 0 1 2\n0 0 1 1 2\n", "near field"),
        ('"Theta [deg]","Phi [deg]","mag(NearETotal) [V]"\n0,0,1\n5,0,1\n', "near field"),
        ("NUMERICAL ELECTROMAGNETICS CODE\n- - - NEAR ELECTRIC FIELDS - - -\n", "near field"),
        (files.ffe(kind="RCS"), "radar cross-section"),
        (files.cst_text(mode=("RCS", "dBsm")), "radar cross-section"),
        (files.cst_text(mode=("H", "A/m")), "magnetic"),
        (files.ffs().replace("Farfield \n", "Multipoles\n"), "multipoles"),
        (files.cut().replace(" 3 1 2\n", " 7 1 2\n"), "ratios"),
        ("theta,phi,gain\n0,0,1.5\n10,0,1.2\n", "decibels"),
        ("theta,phi,gain_dbi\n0,0,1\n1.57,0,2\n3.14,0,1\n", "radians or degrees"),
        ("azim,elev,gain_dbi\n0,0,1\n10,0,1\n0,10,2\n10,10,2\n", "measured from"),
        ("freq,theta,phi,gain_dbi\n2.4,0,0,1\n2.4,10,0,1\n", "needs a unit"),
        (files.gain_table() + "15,15,-40\n", "come again"),
        ("theta,phi,re_etheta,im_etheta\n0,0,1,0\n10,0,1,0\n", "both components"),
        ("CE\nGW 1 9 0 0 0 0 0 1 0.001\nGE 0\nEN\n", "input deck"),
        ("", "no rows"),
    ],
    ids=lambda value: value if len(value) < 25 else "file",
)
def test_what_is_not_a_usable_far_field_is_refused(read, text, message):
    with pytest.raises(FileFormatError, match=message):
        read(text)


def test_a_file_is_read_alike_in_chunks(read, monkeypatch):
    monkeypatch.setattr("apertura.io._lines._CHUNK_CELLS", 1000)
    assert_field(read(files.ffs()))
    rows = files.ffs().split("\n")
    rows[300] = "1 2 3 4 five 6"
    with pytest.raises(FileFormatError, match="line 301: column 5"):
        read("\n".join(rows))
