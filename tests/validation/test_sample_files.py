"""Files written by CST, HFSS, FEKO, GRASP, NEC and observatories, against their recorded values."""

import json
import warnings

import numpy as np
import pytest

import apertura as ap
from dipole_fields import unit_vectors

# What the stated peak is, by what each file calls it.
STATED = {"gain": "gain_dbi", "directivity": "directivity_dbi"}


@pytest.fixture(scope="module")
def entries(shared_files):
    listed = json.loads((shared_files / "expected.json").read_text())
    return lambda category, folder="": [
        (shared_files / entry["file"], entry)
        for entry in listed
        if entry["category"] == category and entry["file"].startswith(folder)
    ]


@pytest.mark.parametrize(
    "folder",
    ["cst_ffs", "cst_txt", "hfss_ffd", "hfss_csv", "feko", "grasp_cut", "grasp_grd", "nec_out"],
)
def test_patterns(entries, folder):
    assert entries("pattern", folder)
    for path, entry in entries("pattern", folder):
        patterns = ap.io.read_patterns(path)
        pattern, aim = patterns[0], (entry["peak_theta_deg"], entry["peak_phi_deg"])
        assert len(patterns) == entry["n_frequencies"]
        stated = [p.frequency for p in patterns if p.has_frequency]
        assert stated == pytest.approx(entry["frequencies_hz"] or [])
        assert pattern.covers_sphere == entry["full_sphere"]
        assert pattern.has_phase == (entry["content"] == "complex field")
        low, high = entry["theta_range_deg"]
        if low >= 0 and high <= 180:
            seam = np.ptp(entry["phi_range_deg"]) == 360
            assert pattern.theta.size == entry["n_theta"]
            assert pattern.phi.size == entry["n_phi"] - seam
        if entry["full_sphere"]:
            expected = entry["peak_directivity_dbi"]
            assert pattern.directivity_dbi(*aim) == pytest.approx(expected, abs=0.02)
            assert pattern.peak().directivity_dbi == pytest.approx(expected, abs=0.05)
        if entry["stated_peak_db"] is not None:
            level = getattr(pattern, STATED.get(entry["stated_quantity"], "realized_gain_dbi"))
            # CST divides by its own power figure, 0.053 dB from the integral of its pattern.
            slack = 0.06 if folder == "cst_txt" else 0.005
            assert level(*aim) == pytest.approx(entry["stated_peak_db"], abs=slack)
        if entry["peak_unique"]:
            peak = pattern.peak()
            cosine = unit_vectors(peak.theta, peak.phi)[0] @ unit_vectors(*aim)[0]
            # The recorded peak is the strongest sample, and ours lies between the samples.
            assert np.degrees(np.arccos(min(cosine, 1))) <= min(
                np.diff(pattern.theta).max(initial=0.5), 1.5
            )


def test_cst_exports_of_one_antenna_agree_as_complex_fields(entries, shared_files):
    angles = np.arange(0, 180.1, 2.5)[:, None], np.arange(0, 360, 7)
    source = np.array(ap.io.read_pattern(shared_files / "cst_ffs/CircWG_origin.ffs").field(*angles))
    for path, entry in entries("pattern", "cst_txt"):
        field = np.array(ap.io.read_pattern(path, 1e9).field(*angles))
        if entry["stated_quantity"]:  # a directivity, with the phase of the field at 1 m
            field *= np.abs(source).max() / np.abs(field).max()
            field *= np.exp(2j * np.pi * 1e9 / ap.SPEED_OF_LIGHT)
        assert np.abs(field - source).max() < 1e-3 * np.abs(source).max()


def test_layouts(entries):
    assert entries("layout")
    for path, entry in entries("layout"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            layout = ap.io.read_layout(path)
        assert len(caught) == entry["frame"].startswith("earth-centred")
        assert len(layout) == entry["n_elements"]
        found = [layout[0], layout.min(axis=0), layout.max(axis=0)]
        expected = [entry[key] for key in ("first_position_m", "min_m", "max_m")]
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


def test_stations_are_flat_once_levelled(shared_files):
    hera = ap.io.read_layout(shared_files / "layout/hera_ant_pos.csv", site=(-30.7215, 21.4283))
    lofar = ap.io.read_layout(
        shared_files / "layout/lofar_etrs-antenna-positions.csv",
        site="centroid",
        where={"station": "CS001", "antenna-type": "LBA"},
    )
    assert np.ptp(hera[:, 2]) < 10
    assert len(lofar) == 96
    assert np.ptp(lofar[:, 2]) < 0.1


def test_networks(entries):
    assert entries("network")
    for path, entry in entries("network"):
        network = ap.io.read_network(path)
        assert network.nports == entry["n_ports"]
        assert network.f == pytest.approx(entry["frequencies_hz"])
        expected = [complex(*entry[key]) for key in ("s11_first", "s21_first")]
        np.testing.assert_allclose(network.s[0, :2, 0], expected, rtol=1e-7)
        assert (network.z0 == 50).all() == (entry["reference_ohm"] == 50)


def test_an_hfss_array_steers_where_it_is_told(shared_files):
    index = shared_files / "hfss_ffd/patch_array/exportelement.txt"
    ports = ap.io.read_port_patterns(index, ports=[0, 1, 16, 17], incident_power=1)
    steered = ports.steer(25, 90)
    # Four patches in phase give nearly four times the gain of one.
    singles = [ports.port(i).realized_gain_dbi(25, 90) for i in range(4)]
    assert steered.realized_gain_dbi(25, 90) == pytest.approx(np.mean(singles) + 6.02, abs=0.3)
    assert steered.realized_gain_dbi(25, 270) < steered.realized_gain_dbi(25, 90) - 6
    with pytest.warns(ap.AperturaWarning, match="phase centres suggest"):
        ap.io.read_port_patterns(index, ports=[1, 17], phase_reference="origin")
