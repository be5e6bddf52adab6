"""Strip dipoles against NEC-2's wires, within the spread of NEC's own segmentations."""

import json
from pathlib import Path

import numpy as np
import pytest

import apertura as ap
from coupling_cases import relative

LIMITS = {"z_self": 7, "z_mutual": 3, "s": 0.07, "pattern": 0.05, "gain_db": 0.5}
FILES = sorted((Path(__file__).parents[1] / "data" / "nec").glob("*.json"))


def as_complex(pair):
    return np.array(pair["re"]) + 1j * np.array(pair["im"])


def differences(data, case, method):
    wire = data["element"]
    element = ap.coupling.strip_dipole(wire["length_m"], 4 * wire["radius_m"], wire["dipole_axis"])
    ground = data["ground"] != "none"
    solved = ap.coupling.solve(
        element, case["element_centres_m"], data["frequency_hz"], method, ground=ground
    )
    z = as_complex(case["z_matrix_ohm"])
    load = 50 * np.eye(len(z))
    gap = np.abs(solved.z - z)
    found = {
        "z_self": gap.diagonal().max(),
        "z_mutual": (gap - np.diag(gap.diagonal())).max(),
        "s": np.abs(solved.s - (z - load) @ np.linalg.inv(z + load)).max(),
        "pattern": 0,
        "gain_db": 0,
    }
    theta = np.array(data["theta_deg"])
    for entry in case["aep"]:
        port, cuts = solved.port(entry["port"]), entry["cuts"]
        phi = np.array([cut["phi_deg"] for cut in cuts])[:, None]
        truth = np.array([[as_complex(cut[part]) for cut in cuts] for part in ("e_theta", "e_phi")])
        per_volt = np.array(port.field(theta, phi)) / (2 * np.sqrt(50))
        gain = np.array([cut["realised_gain_dbi"] for cut in cuts], dtype=float)
        strong = gain > np.nanmax(gain) - 20
        gain_gap = np.abs(port.realized_gain_dbi(theta, phi)[strong] - gain[strong]).max()
        found["pattern"] = max(found["pattern"], relative(per_volt, truth))
        found["gain_db"] = max(found["gain_db"], gain_gap)
    return found


def test_the_four_files_are_present():
    assert len(FILES) == 4


@pytest.mark.parametrize("method", ["auto", "full"])
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_matches_nec(path, method):
    data = json.loads(path.read_text())
    cases = [differences(data, case, method) for case in data.get("cases", [data])]
    worst = {name: max(case[name] for case in cases) for name in LIMITS}
    print(path.stem, method, *(f"{name} {value:.3g}" for name, value in worst.items()))
    assert all(worst[name] <= limit for name, limit in LIMITS.items()), worst


def test_ignoring_the_coupling_fails_the_same_check():
    data = json.loads(FILES[0].read_text())
    assert differences(data, data, "isolated")["pattern"] > 0.3
