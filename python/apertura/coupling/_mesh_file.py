"""Elements from mesh files."""

import contextlib
import io
import re
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura._inputs import as_choice
from apertura._text import PathLike, file_error, read_text
from apertura._units import LENGTH_UNITS
from apertura.coupling._element import Element, Load, Port

_FORMATS = {
    ".msh": "gmsh",
    ".stl": "stl",
    ".nas": "nastran",
    ".bdf": "nastran",
    ".fem": "nastran",
    ".dat": "nastran",
}


def _is_binary(data: bytes, kind: str) -> bool:
    if kind == "stl":
        return len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
    return kind == "gmsh" and re.match(rb"\s*\$MeshFormat\s+\S+\s+1\s", data) is not None


def _tidy(path: PathLike, kind: str) -> str:
    """The text as meshio expects it. It would read some truncated files without complaint."""
    lines = [line.rstrip() for line in read_text(path).split("\n") if line.strip()]
    if kind == "nastran":
        lines = [line.expandtabs(8).upper() for line in lines if not line.lstrip().startswith("$")]
        if not any(line.lstrip().startswith("BEGIN BULK") for line in lines):
            lines.insert(0, "BEGIN BULK")
        if any(line.startswith("INCLUDE") for line in lines):
            raise file_error(path, None, "INCLUDE cards are not read; export one whole file")
    else:
        lines = [" ".join((line.lower() if kind == "stl" else line).split()) for line in lines]
    ending = {"gmsh": "$EndElements", "stl": "endsolid", "nastran": "ENDDATA"}[kind]
    if not any(line.startswith(ending) for line in (lines[-1:] if kind == "stl" else lines)):
        raise file_error(path, None, f"{ending} is missing; the file is truncated, or not {kind}")
    return "\n".join(lines) + "\n"


def _read_mesh(path: PathLike) -> Any:
    import meshio

    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise file_error(path, None, f"the name of a mesh must end in {', '.join(_FORMATS)}")
    kind = _FORMATS[suffix]
    data = Path(path).read_bytes()
    if not _is_binary(data, kind):
        data = _tidy(path, kind).encode("ascii", errors="replace")
    # meshio.read would end the process on a bad file, so the format's own reader is called.
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        copy = Path(folder, "mesh")
        copy.write_bytes(data)
        try:
            return getattr(meshio, kind).read(str(copy))
        except Exception as error:
            cause = f"this is not a valid {kind} mesh ({type(error).__name__}: {error})"
            raise file_error(path, None, cause) from error


def _triangles(path: PathLike, mesh: Any) -> NDArray[np.int64]:
    """Quadrilaterals are halved, and curved cells keep their corners."""
    found = []
    for block in mesh.cells:
        if block.type.startswith("triangle"):
            found.append(block.data[:, :3])
        elif block.type.startswith("quad"):
            found.append(block.data[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
    if not found:
        raise file_error(path, None, "there are no surface cells; mesh the surface of the metal")
    return np.concatenate(found)


def read_element(
    path: PathLike,
    unit: str,
    ports: Port | Iterable[Port],
    *,
    loads: Load | Iterable[Load] = (),
) -> Element:
    """An element from the surface cells of a Gmsh, STL or NASTRAN file.

    `unit` is that of the file, such as "mm". Ports and loads are placed in metres.
    """
    scale = LENGTH_UNITS[as_choice("unit", unit, LENGTH_UNITS)]
    mesh = _read_mesh(path)
    triangles = _triangles(path, mesh)
    if np.any(mesh.point_data.get("nastran:ref", 0)):
        raise file_error(path, None, "GRID cards use local coordinates; export global ones")
    try:
        return Element(scale * mesh.points.astype(np.float64), triangles, ports, loads=loads)
    except ValueError as error:
        raise file_error(path, None, str(error)) from None
