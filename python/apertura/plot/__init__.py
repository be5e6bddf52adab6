"""Matplotlib figures of patterns and layouts.

Each function draws on ``ax``, or on a new pyplot figure, and returns the axes.
"""

from apertura.plot._cuts import cut, polar
from apertura.plot._layout import layout
from apertura.plot._maps import pattern_3d, uv_map
from apertura.plot._reactance import reactance

__all__ = ["cut", "layout", "pattern_3d", "polar", "reactance", "uv_map"]
