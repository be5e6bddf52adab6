"""Patterns, layouts, weights and networks in the files of other tools."""

from apertura._text import FileFormatError
from apertura.io._layout import LayoutTable, read_layout, read_layout_table
from apertura.io._layout_writer import write_layout
from apertura.io._network import read_network, to_network, write_touchstone
from apertura.io._pattern import read_pattern, read_patterns
from apertura.io._pattern_writers import write_pattern
from apertura.io._port_writer import write_port_patterns
from apertura.io._ports import read_port_patterns
from apertura.io._reactance import read_reactance, write_reactance
from apertura.io._weights import read_weights, write_weights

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
