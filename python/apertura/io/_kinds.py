"""Which of the library's readers a file is meant for."""

import re
from pathlib import Path
from typing import Literal

from apertura._text import PathLike, read_text
from apertura.io._hfss_index import parse_index
from apertura.io._layout import names_position
from apertura.io._network import holds_network
from apertura.io._pattern import holds_pattern
from apertura.io._store import is_stored
from apertura.io._table import Heading
from apertura.io._weights import names_weight

Kind = Literal["stored", "mesh", "design", "ports", "network", "pattern", "weights", "layout"]

_MESHES = (".msh", ".stl", ".nas", ".bdf", ".fem")


def kind_of(path: PathLike) -> Kind:
    """By content; meshes and design files by their extension. Unknown text counts as a layout."""
    suffix = Path(path).suffix.lower()
    if is_stored(path) or suffix == ".apz":
        return "stored"
    if suffix in _MESHES:
        return "mesh"
    if suffix == ".toml":
        return "design"
    text = read_text(path)
    if parse_index(path, text):
        return "ports"
    if suffix == ".dat" and re.search(r"^GRID[ *,]", text[:200_000], re.MULTILINE):
        return "mesh"
    if holds_network(path, text):
        return "network"
    if holds_pattern(path, text):
        return "pattern"
    words = [Heading.parse(word) for word in re.findall(r"(?<![\w.])[^\W\d]\w*", text[:2000])]
    has_weights = any(map(names_weight, words)) or re.search(r"\d[ij]\)?\s*$", text[:2000], re.M)
    return "weights" if has_weights and sum(map(names_position, words)) < 2 else "layout"
