"""Patterns, layouts, weights and networks in the files of other tools."""

from apertura._text import FileFormatError

from ._layout import LayoutTable, read_layout, read_layout_table
from ._layout_writer import write_layout
from ._network import read_network, to_network, write_touchstone
from ._pattern import read_pattern, read_patterns
from ._pattern_writers import write_pattern
from ._port_writer import write_port_patterns
from ._ports import read_port_patterns
from ._reactance import read_reactance, write_reactance
from ._weights import read_weights, write_weights

__all__ = [
    "FileFormatError",
    "LayoutTable",
    "read_layout",
    "read_layout_table",
    "read_network",
    "read_pattern",
    "read_patterns",
    "read_port_patterns",
    "read_reactance",
    "read_weights",
    "to_network",
    "write_layout",
    "write_pattern",
    "write_port_patterns",
    "write_reactance",
    "write_touchstone",
    "write_weights",
]
