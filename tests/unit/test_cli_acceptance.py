"""A real station, from a design file to printed figures and a report."""

import json
import re

import numpy as np
import pytest
from scipy.optimize import minimize

from apertura.cli import main

WAVENUMBER = 2 * np.pi * 160e6 / 299_792_458


def test_the_ska_low_station_runs_and_agrees_with_a_plain_sum(shared_files, tmp_path, capsys):
    layout = shared_files / "layout" / "ska_low_s8-1.txt"
    (tmp_path / "ska.toml").write_text(f"""
        frequency = "160 MHz"
        [array]
        layout = {{ file = '{layout}' }}
        element = "dipole_over_ground"
        [steer]
        theta = 30
    """)
    assert main(["run", str(tmp_path / "ska.toml"), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    for label in ("Peak theta", "Peak phi", "Directivity", "Beamwidth, .* cut", "Sidelobe level"):
        assert re.search(rf"{label} +-?\d+\.\d+ d", printed), label
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count("<img") >= 5

    positions = np.loadtxt(layout, skiprows=1, usecols=(2, 3, 4))
    bearing = np.radians(-251.3)  # the file's rotation is clockwise
    wire = np.array([np.cos(bearing), np.sin(bearing), 0])

    def power(theta, phi):
        theta, phi = np.broadcast_arrays(theta, phi)
        r = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
        factor = np.exp(1j * WAVENUMBER * (r - [0.5, 0, 0.75**0.5]) @ positions.T).sum(-1)
        dipole = np.cos(np.pi / 2 * r @ wire) ** 2 / (1 - (r @ wire) ** 2)
        return np.abs(factor) ** 2 * dipole * np.sin(np.pi / 2 * r[..., 2]) ** 2

    nodes, weights = np.polynomial.legendre.leggauss(90)
    phi = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    theta = (nodes + 1) * np.pi / 4
    mean = sum(w * np.sin(t) * power(t, phi).mean() for t, w in zip(theta, weights, strict=True))
    top = minimize(lambda x: -np.log(power(*x)), [np.pi / 6, 0], method="Nelder-Mead", tol=1e-9).x
    found = json.loads((tmp_path / "out" / "results.json").read_text())["results"]["analysis"]
    directivity = power(*top) / (mean * np.pi / 8)
    assert found["directivity_dbi"] == pytest.approx(10 * np.log10(directivity), abs=1e-4)
    assert found["peak_theta_deg"] == pytest.approx(np.degrees(top[0]), abs=1e-3)
    assert np.sin(np.radians(found["peak_phi_deg"])) == pytest.approx(np.sin(top[1]), abs=1e-5)
    cut = top[0] + np.radians(np.arange(-4, 4, 0.002))
    width = 0.002 * np.count_nonzero(power(cut, top[1]) > power(*top) / 2)
    assert found["beamwidth_elevation_deg"] == pytest.approx(width, abs=0.005)
    lobe = power(*np.radians([found["sidelobe_theta_deg"], found["sidelobe_phi_deg"]]))
    assert found["sidelobe_level_db"] == pytest.approx(10 * np.log10(lobe / power(*top)), abs=1e-4)
