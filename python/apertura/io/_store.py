"""Apertura's own file format: a zip archive of one JSON manifest and NumPy .npy arrays."""

import importlib
import json
import math
import os
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import apertura
from apertura import MemoryLimitError, _core
from apertura._persistent import Persistent, kinds
from apertura._text import FileFormatError, PathLike, as_path, atomic_write, excerpt, file_error

VERSION = 1
MANIFEST = "apertura.json"

_PACKAGES = ("array", "coupling", "metasurface", "radiation", "synthesis")
_NUMERIC = "biufc"
# What reading a damaged archive, or rebuilding an object from a damaged state, can raise.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


@dataclass
class _Encoder:
    """Objects and arrays are numbered as they are met, so that shared ones are stored once."""

    objects: list[dict[str, Any]] = field(default_factory=list)
    arrays: list[NDArray[Any]] = field(default_factory=list)
    seen: dict[int, tuple[object, dict[str, int]]] = field(default_factory=dict)

    def encode(self, value: object) -> object:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": repr(value)}
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, complex):
            return {"complex": [self.encode(value.real), self.encode(value.imag)]}
        if isinstance(value, list | tuple):
            return [self.encode(item) for item in value]
        if isinstance(value, dict):
            if others := [key for key in value if not isinstance(key, str)]:
                raise ValueError(f"cannot save the key {others[0]!r}; use strings as keys")
            return {"dict": self._items(value)}
        if id(value) not in self.seen:
            self.seen[id(value)] = value, self._reference(value)
        return self.seen[id(value)][1]

    def _items(self, table: dict[str, Any]) -> dict[str, object]:
        return {key: self.encode(item) for key, item in table.items()}

    def _reference(self, value: object) -> dict[str, int]:
        if isinstance(value, np.ma.MaskedArray):
            raise ValueError("cannot save a masked array; save its data and its mask")
        if isinstance(value, np.ndarray) and value.dtype.kind in _NUMERIC:
            self.arrays.append(value)
            return {"array": len(self.arrays) - 1}
        if not isinstance(value, Persistent) or not hasattr(value, "_kind"):
            raise ValueError(
                f"cannot save a {type(value).__name__}; save antennas, designs and numeric arrays, "
                "or lists and dictionaries of those"
            )
        self.objects.append({"kind": value._kind, "state": self._items(value._to_state())})
        return {"object": len(self.objects) - 1}


def save(path: PathLike, obj: object) -> None:
    """Store an antenna, a solution or a design, or a list or dictionary of those.

    The file replaces any of the same name only once it is complete. By custom it ends in .apz.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"the path comes first: save(path, obj); got a {type(path).__name__}")
    encoder = _Encoder()
    manifest = {
        "format": "apertura",
        "version": VERSION,
        "written_by": apertura.__version__,
        "root": encoder.encode(obj),
        "objects": encoder.objects,
    }
    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        # A ZipInfo has a fixed date, so equal objects give equal files.
        archive.writestr(zipfile.ZipInfo(MANIFEST), json.dumps(manifest, indent=1))
        for number, array in enumerate(encoder.arrays):
            member = zipfile.ZipInfo(f"arrays/{number}.npy")
            with archive.open(member, "w", force_zip64=array.nbytes > 2**30) as target:
                np.lib.format.write_array(target, array, version=(1, 0), allow_pickle=False)


def is_stored(path: PathLike) -> bool:
    with Path(path).open("rb") as stream:
        start = stream.read(64)
    return start.startswith(b"PK\x03\x04") and start[30:].startswith(MANIFEST.encode())


def _read_array(archive: zipfile.ZipFile, number: int) -> NDArray[Any]:
    member = archive.getinfo(f"arrays/{number}.npy")
    with archive.open(member) as source:
        np.lib.format.read_magic(source)
        shape, _, dtype = np.lib.format.read_array_header_1_0(source)
        size = math.prod(shape) * dtype.itemsize + source.tell()
    if dtype.kind not in _NUMERIC or size != member.file_size:
        raise ValueError(f"array {number} is not numeric, or not of the size that it states")
    with archive.open(member) as source:
        array = np.lib.format.read_array(source, allow_pickle=False)
    return array.astype(dtype.newbyteorder("="), copy=False)


class _Decoder:
    def __init__(self, path: PathLike, archive: zipfile.ZipFile) -> None:
        self._path, self._archive = path, archive
        self._objects: list[Persistent] = []
        self._arrays: dict[int, NDArray[Any]] = {}

    def add(self, entry: dict[str, Any]) -> None:
        """Objects refer only to earlier ones."""
        kind = entry["kind"]
        if (package := kind.partition(".")[0]) in _PACKAGES:
            importlib.import_module(f"apertura.{package}")
        if kind not in kinds:
            cause = f"it holds the unknown kind {excerpt(kind)}; a newer Apertura may read it"
            raise file_error(self._path, None, cause)
        self._objects.append(kinds[kind]._from_state(self.decode({"dict": entry["state"]})))

    def decode(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self.decode(item) for item in node]
        if not isinstance(node, dict):
            return node
        ((tag, content),) = node.items()
        if tag == "dict":
            return {key: self.decode(item) for key, item in content.items()}
        if tag == "array":
            if content not in self._arrays:
                self._arrays[content] = _read_array(self._archive, content)
            return self._arrays[content]
        if tag == "object":
            return self._objects[content]
        if tag == "complex":
            return complex(*self.decode(content))
        if tag == "float":
            return float(content)
        raise ValueError(f"unknown tag {excerpt(tag)}")


def _read_manifest(path: PathLike, archive: zipfile.ZipFile) -> dict[str, Any]:
    # Deflate shrinks nothing by more than about 1032 times.
    stated = sum(member.file_size for member in archive.infolist())
    if stated > 1100 * Path(path).stat().st_size:
        raise ValueError("its parts claim more bytes than it can hold")
    _core.runtime.require_memory(2.0 * stated, f"loading {os.fspath(path)}")
    if MANIFEST not in archive.namelist():
        raise file_error(
            path, None, f"this archive has no {MANIFEST}, so apertura.save did not write it"
        )
    manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
    if manifest["format"] != "apertura" or manifest["version"] < 1:
        raise ValueError("its manifest is of another format")
    if manifest["version"] > VERSION:
        raise file_error(
            path,
            None,
            f"the file has format version {manifest['version']}, and this Apertura reads up to "
            f"version {VERSION}; upgrade to a newer Apertura",
        )
    return manifest


def load(path: PathLike) -> Any:
    """Read what `save` stored. No code from the file is run."""
    with as_path(path).open("rb") as stream:
        if stream.read(2) != b"PK":
            cause = "apertura.save did not write this file, or it is damaged; for other tools' "
            raise file_error(path, None, cause + "files see apertura.io.read_pattern")
        try:
            with zipfile.ZipFile(stream) as archive:
                manifest = _read_manifest(path, archive)
                decoder = _Decoder(path, archive)
                for entry in manifest["objects"]:
                    decoder.add(entry)
                return decoder.decode(manifest["root"])
        except (FileFormatError, MemoryLimitError):
            raise
        except _DAMAGE as error:
            cause = f"the file is damaged or truncated ({excerpt(str(error))})"
            raise file_error(path, None, cause) from error
