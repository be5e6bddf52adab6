"""Patterns, layouts, weights and networks in the files of other tools."""

from ._layout import LayoutTable, read_layout, read_layout_table
from ._text import FileFormatError
from ._weights import read_weights, write_weights

__all__ = [
    "FileFormatError",
    "LayoutTable",
    "read_layout",
    "read_layout_table",
    "read_weights",
    "write_weights",
]
