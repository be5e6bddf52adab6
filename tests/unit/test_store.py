"""ap.save and ap.load."""

import io
import json
import pickle
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import apertura as ap
import stored_cases
from apertura.io import FileFormatError
from stored_cases import CASES, FOLDER, fields


@pytest.mark.parametrize("name", CASES)
def test_version_1_files_keep_their_meaning(tmp_path, name):
    stored = ap.load(FOLDER / f"{name}.apz")
    expected = np.array(json.loads((FOLDER / f"{name}.json").read_text()))
    np.testing.assert_allclose(fields(stored), expected, atol=1e-5 * np.abs(expected).max())
    ap.save(tmp_path / "again", stored)
    np.testing.assert_allclose(fields(ap.load(tmp_path / "again")), fields(stored), atol=1e-12)


@pytest.mark.parametrize("name", ["pattern", "array", "port_patterns", "coupled"])
def test_objects_read_back(tmp_path, name):
    original = CASES[name]()
    ap.save(tmp_path / "a.apz", original)
    copy = ap.load(tmp_path / "a.apz")
    assert type(copy) is type(original)
    np.testing.assert_allclose(fields(copy), fields(original), atol=1e-12)
    if name == "coupled":
        np.testing.assert_allclose(copy[1].s, original[1].s, atol=1e-12)
        assert copy[1].steering == (10, 0)


PLAIN = st.recursive(
    st.none()
    | st.integers()
    | st.text()
    | st.floats(allow_nan=False)
    | st.complex_numbers(allow_nan=False),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["array", "dict", "x"]), inner),
    max_leaves=8,
)


@given(PLAIN)
def test_plain_values_read_back(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "plain.apz"
    ap.save(path, value)
    assert ap.load(path) == value


def test_what_is_shared_is_stored_once(tmp_path):
    pattern = stored_cases.pattern()
    ap.save(tmp_path / "a.apz", {"a": pattern, "b": pattern})
    loaded = ap.load(tmp_path / "a.apz")
    assert loaded["a"] is loaded["b"]


def rewritten(tmp_path, change):
    """The pattern fixture after `change` has edited its manifest and its members."""
    with zipfile.ZipFile(FOLDER / "pattern.apz") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["apertura.json"])
    change(manifest, members)
    with zipfile.ZipFile(tmp_path / "a.apz", "w") as archive:
        for name, data in (members | {"apertura.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return tmp_path / "a.apz"


def npy(descr, shape, data=b""):
    stream = io.BytesIO()
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue() + data


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda manifest, _: manifest.update(version=2), "version 2, .*upgrade"),
        (lambda manifest, _: manifest["objects"][0].update(kind="os.system"), "unknown kind"),
        (lambda manifest, _: manifest["objects"][0]["state"].pop("phi"), "damaged"),
        (lambda _, members: members.pop("arrays/1.npy"), "damaged"),
        (lambda _, members: members.update({"arrays/1.npy": npy("<f8", (10**12,))}), "size"),
        (
            lambda _, members: members.update({"arrays/1.npy": npy("|O", (1,), pickle.dumps(1))}),
            "numeric",
        ),
    ],
)
def test_files_that_cannot_be_loaded(tmp_path, change, message):
    with pytest.raises(FileFormatError, match=rf"a\.apz: .*{message}"):
        ap.load(rewritten(tmp_path, change))


@settings(max_examples=200)
@given(st.floats(0, 1), st.integers(1, 255), st.booleans())
def test_a_changed_or_lost_byte_is_never_misread(tmp_path_factory, place, bits, truncate):
    data = bytearray((FOLDER / "pattern.apz").read_bytes())
    index = int(place * (len(data) - 1))
    data[index] ^= bits
    path = tmp_path_factory.getbasetemp() / "damaged.apz"
    path.write_bytes(data[:index] if truncate else data)
    try:
        loaded = ap.load(path)
    except FileFormatError:
        return
    np.testing.assert_array_equal(fields(loaded), fields(ap.load(FOLDER / "pattern.apz")))


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    (tmp_path / "a.apz").write_text("old")
    with pytest.raises(ValueError, match="cannot save a function"):
        ap.save(tmp_path / "a.apz", [interrupt])
    monkeypatch.setattr(np.lib.format, "write_array", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ap.save(tmp_path / "a.apz", stored_cases.pattern())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    with pytest.raises(FileFormatError, match="did not write"):
        ap.load(tmp_path / "a.apz")


@pytest.mark.parametrize(
    ("value", "message"),
    [({1e9: 0}, "strings as keys"), (np.ma.masked_less([1, 2], 2), "masked"), ({1}, "a set")],
)
def test_what_cannot_be_saved_is_named(tmp_path, value, message):
    with pytest.raises(ValueError, match=message):
        ap.save(tmp_path / "a.apz", value)
    assert not list(tmp_path.iterdir())
