"""Sets of port patterns and their networks, against an array of closed-form dipoles."""

import json
import pickle

import numpy as np
import pytest

import apertura as ap
import pattern_files as files
from apertura.io import FileFormatError, read_network, read_port_patterns, write_touchstone
from dipole_fields import FREQUENCY, OFFSET, POWER, dipole, random_directions

ANGLES = random_directions(100)
POSITIONS = np.array([[0, 0, 0], [0.2, 0, 0], [0, -0.25, 0.1]])
NAMES = ["A[1,1]p:1", "A[1,10]p:1", "A[1,2]p:1"]
WEIGHTS = np.array([1, 0.5j, -0.7])
S = np.array([[0.1, 0.2j, 0.05], [0.01, -0.3, 0.1j], [0.02, 0.03, 0.2 + 0.1j]])
WATTS = 2 * POWER
FINE = np.arange(0, 181, 7.5), np.arange(0, 361, 7.5)


def about_origin(theta, phi, port):
    return dipole(theta, phi, POSITIONS[port] + OFFSET)


def assert_array_field(ports, scale=1.0):
    expected = sum(w * np.array(about_origin(*ANGLES, i)) for i, w in enumerate(WEIGHTS))
    actual = ports.with_weights(WEIGHTS).field(*ANGLES)
    np.testing.assert_allclose(actual, scale * expected, atol=2e-3 * scale)


def touchstone(order=(0, 1, 2)):
    names = "".join(f"! Port[{n + 1}] = {NAMES[port]}\n" for n, port in enumerate(order))
    values = S[np.ix_(order, order)]
    return f"# GHz S RI R 75\n{names}1 " + files.rows(*np.ascontiguousarray(values).view(float).T)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ports")
    index = "Source Name     File Name     X     Y     Z\n"
    for port, (name, (x, y, z)) in enumerate(zip(NAMES, POSITIONS, strict=True)):
        index += f"{name} own_{port} {x} {y} {z}\n"
        (folder / f"own_{port}.ffd").write_text(files.ffd())
        text = files.ffd(*FINE, field=lambda theta, phi, i=port: about_origin(theta, phi, i))
        (folder / f"common_{port}.ffd").write_text(text)
    (folder / "index.txt").write_text(index)
    (folder / "array.s3p").write_text(touchstone((2, 0, 1)))
    return folder


def test_an_index_refers_each_phase_to_its_port(folder):
    ports = read_port_patterns(folder / "index.txt")
    assert ports.names == tuple(NAMES)
    assert_array_field(ports)
    with pytest.raises(ValueError, match="incident power"):
        ports.realized_gain_dbi(0, 0)


def test_a_list_must_state_its_phase_reference(folder):
    own, common = (sorted(folder.glob(f"{stem}_?.ffd")) for stem in ("own", "common"))
    assert_array_field(read_port_patterns(common, phase_reference="origin"))
    assert_array_field(read_port_patterns(common, phase_reference="origin", positions=POSITIONS))
    assert_array_field(read_port_patterns(own, phase_reference="port", positions=POSITIONS))
    with pytest.raises(ValueError, match="phase_reference"):
        read_port_patterns(own)
    with pytest.raises(ValueError, match="positions="):
        read_port_patterns(own, phase_reference="port")
    for paths, wrong in ((own, "origin"), (common, "port")):
        with pytest.warns(ap.AperturaWarning, match="phase centres suggest"):
            read_port_patterns(paths, phase_reference=wrong, positions=POSITIONS)


def test_all_ports_in_one_feko_file(tmp_path):
    (tmp_path / "a.ffe").write_text(files.ffe(*FINE, ports=3, field=about_origin))
    ports = read_port_patterns([tmp_path / "a.ffe"], phase_reference="origin")
    assert ports.names == ("Port1", "Port2", "Port3")
    assert_array_field(ports)


def test_an_origin_in_the_headers_is_not_a_port_position(tmp_path):
    paths = [tmp_path / "a.ffs", tmp_path / "b.ffs"]
    for path in paths:
        path.write_text(files.ffs("0.2 0 0", count=1))
    ports = read_port_patterns(paths, phase_reference="origin")
    assert ports.port_positions is None
    expected = np.multiply(np.sqrt(0.5 / WATTS), about_origin(*ANGLES, 1))
    np.testing.assert_allclose(ports.port(0).field(*ANGLES), expected, atol=2e-3)
    paths[0].write_text(files.ffs(count=1))
    with pytest.raises(ValueError, match="different origins"):
        read_port_patterns(paths, phase_reference="origin")
    ports = read_port_patterns(paths, phase_reference="port")
    np.testing.assert_array_equal(ports.port_positions, POSITIONS[:2])


def test_synthesis_on_imported_ports(folder):
    ports = read_port_patterns(folder / "index.txt")
    best = ap.synthesis.max_directivity(ports, 40, 70)
    assert best.directivity_dbi(40, 70) > ports.steer(40, 70).directivity_dbi(40, 70)


def test_gain_steering_and_reflection(folder):
    ports = read_port_patterns(
        folder / "index.txt", touchstone=folder / "array.s3p", incident_power=WATTS
    )
    np.testing.assert_allclose(ports.s, S, atol=1e-8)  # paired by name, not by order
    assert_array_field(ports, np.sqrt(0.5 / WATTS))
    steered = ports.steer(40, 70)
    one = files.decibels(np.hypot(*np.abs(dipole(40, 70))) * files.root_gain(WATTS))
    assert steered.realized_gain_dbi(40, 70) == pytest.approx(one + 10 * np.log10(3), abs=1e-3)
    a = steered.weights
    np.testing.assert_allclose(steered.active_reflection(), S @ a / a, atol=1e-7)
    assert np.vdot(a, ports.power_matrix() @ a).real == pytest.approx(steered.radiated_power, 1e-6)
    batch = ports.batch_field([a, WEIGHTS], *ANGLES)
    np.testing.assert_allclose(np.array(batch)[:, 0], steered.field(*ANGLES), atol=1e-12)
    assert pickle.loads(pickle.dumps(steered)).field(1, 2) == steered.field(1, 2)


def test_some_of_the_ports(folder, tmp_path):
    ports = read_port_patterns(
        folder / "index.txt", touchstone=folder / "array.s3p", ports=[2, NAMES[0]]
    )
    np.testing.assert_allclose(ports.s, S[np.ix_([2, 0], [2, 0])], atol=1e-8)
    np.testing.assert_array_equal(ports.port_positions, POSITIONS[[2, 0]])
    (tmp_path / "index.txt").write_text((folder / "index.txt").read_text())
    (tmp_path / "OWN_1.FFD").write_text(files.ffd())
    with pytest.raises(FileNotFoundError, match=r"2 of the 3 .* ports=\[1\]"):
        read_port_patterns(tmp_path / "index.txt")


def test_an_impossible_power_is_reported(folder):
    with pytest.warns(ap.AperturaWarning, match="check incident_power"):
        read_port_patterns(folder / "index.txt", incident_power=POWER / 2)


def test_pyaedt_metadata(folder):
    entries = {
        name: {
            "file_name": f"C:\\export\\own_{i}.ffd",
            "location": list(map(str, POSITIONS[i])),
            "incident_power": {"1GHz": WATTS},
        }
        for i, name in enumerate(NAMES)
    }
    text = json.dumps({"element_pattern": entries, "touchstone_file": "array.s3p"})
    (folder / "index.json").write_text(text)
    ports = read_port_patterns(folder / "index.json")
    assert_array_field(ports, np.sqrt(0.5 / WATTS))
    assert ports.z0.tolist() == [75] * 3


def test_a_coupled_array_reads_back_and_balances_its_power(tmp_path):
    element = ap.coupling.strip_dipole(0.14, 0.004)
    solved = ap.coupling.solve(element, [[0, 0, 0], [0, 0.12, 0], [0.2, 0.1, 0]], FREQUENCY)
    ap.io.write_port_patterns(tmp_path / "array.xml", solved, step=5)
    ports = read_port_patterns(tmp_path / "array.xml")
    ours, theirs = ports.steer(30, 60), solved.steer(30, 60)
    np.testing.assert_allclose(ours.field(*ANGLES), theirs.field(*ANGLES), atol=1e-4)
    assert ours.realized_gain_dbi(30, 60) == pytest.approx(
        theirs.realized_gain_dbi(30, 60), abs=1e-4
    )
    np.testing.assert_allclose(ours.active_impedance(), theirs.active_impedance(), rtol=1e-9)
    lossless = (np.eye(3) - ports.s.conj().T @ ports.s) / 2
    np.testing.assert_allclose(ports.power_matrix(), lossless, atol=2e-3)


@pytest.mark.parametrize("z0", [50, [50, 75, 20 + 5j]])
def test_networks_read_back(folder, tmp_path, z0):
    def at(hertz):
        pattern = ap.io.read_pattern(folder / "own_0.ffd")._replace(frequency=hertz)
        return ap.PortPatterns([pattern] * 3, s=S * hertz / 2e9, z0=z0, names=["a", "b\n1 2", "c"])

    write_touchstone(tmp_path / "a.s3p", [at(2e9), at(1e9)])
    network = read_network(tmp_path / "a.s3p")
    np.testing.assert_allclose(network.s, [S / 2, S], atol=1e-14)
    np.testing.assert_allclose(network.z0, np.broadcast_to(z0, (2, 3)))
    assert network.f.tolist() == [1e9, 2e9]
    assert network.s_def == "power"
    with pytest.raises(ValueError, match=r"\.s3p"):
        write_touchstone(tmp_path / "a.s2p", at(1e9))


@pytest.mark.parametrize(
    ("name", "text", "s"),
    [
        ("a.s2p", "# MHz S RI\n1000 .1 0 .2 0 .3 0 .4 0\n", [[0.1, 0.3], [0.2, 0.4]]),
        ("a.txt", "# ri s r 50 ghz\n1 .1 0 .2 0 .3 0 .4 0\n", [[0.1, 0.3], [0.2, 0.4]]),
        ("a.s1p", "1 0.5 90\n", [[0.5j]]),
        ("a.s1p", "# Hz S DB\n1e9 -20 180\n", [[-0.1]]),
        ("a.s1p", "# GHz Z RI R 50\n1 3 0\n", [[0.5]]),
        ("a.s1p", "# GHz Y RI R 50\n1 3 0\n", [[-0.5]]),
        (
            "a.ts",
            "[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
            "[Number of Frequencies] 1\n[Reference] 50\n75\n[Matrix Format] Upper\n"
            "[Network Data]\n1 .1 0 .2 0\n.4 0\n[End]\n",
            [[0.1, 0.2], [0.2, 0.4]],
        ),
    ],
)
def test_touchstone_dialects(tmp_path, name, text, s):
    (tmp_path / name).write_text(text)
    network = read_network(tmp_path / name)
    assert network.f.tolist() == [1e9]
    np.testing.assert_allclose(network.s[0], s, atol=1e-12)


def test_touchstone_errors(folder, tmp_path):
    (tmp_path / "a.s3p").write_text(touchstone().rsplit("\n", 2)[0])
    with pytest.raises(FileFormatError, match=r"line 6: .*truncated"):
        read_network(tmp_path / "a.s3p")
    (tmp_path / "a.s3p").write_bytes(pickle.dumps(read_network(folder / "array.s3p")))
    with pytest.raises(FileFormatError, match="binary"):
        read_network(tmp_path / "a.s3p")
    (tmp_path / "a.s3p").write_text(touchstone().replace("GHz", "MHz"))
    with pytest.raises(ValueError, match="leaves out"):
        read_port_patterns(folder / "index.txt", touchstone=tmp_path / "a.s3p")


def test_files_sorted_as_text_are_noticed(tmp_path):
    for number in (1, 2, 10):
        (tmp_path / f"28ghz_{number}.ffd").write_text(files.ffd())
    with pytest.warns(ap.AperturaWarning, match="'28ghz_10' comes before '28ghz_2'"):
        read_port_patterns(sorted(tmp_path.iterdir()), phase_reference="origin")
    with pytest.raises(ValueError, match="in port order"):
        read_port_patterns(tmp_path.iterdir(), phase_reference="origin")


def test_an_interrupted_export_keeps_the_earlier_one_whole(tmp_path):
    def export(axis):
        array = ap.Array(POSITIONS, FREQUENCY, element=ap.elements.ShortDipole(axis))
        ap.io.write_port_patterns(tmp_path / "a.xml", array, step=15)

    def interrupt(stage, fraction):
        if stage == "writing port patterns" and fraction > 0.5:
            raise KeyboardInterrupt

    export("x")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with ap.progress(interrupt), pytest.raises(KeyboardInterrupt):
        export("y")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_multiports_become_one_network_in_order_of_frequency():
    def ports(frequency, s):
        return ap.PortPatterns([ap.elements.Isotropic(frequency=frequency)] * 3, s=s, z0=75)

    network = ap.io.to_network([ports(2e9, S.T), ports(1e9, S)])
    assert network.f.tolist() == [1e9, 2e9]
    np.testing.assert_array_equal(network.s, [S, S.T])
    assert network[0] == ports(1e9, S).to_network()
    assert (network.z0 == 75).all()
