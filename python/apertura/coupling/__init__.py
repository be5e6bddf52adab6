"""Arrays of conducting elements, solved with their mutual coupling."""

from apertura.coupling._comparison import main_lobe_error, pattern_error
from apertura.coupling._element import Element, Load, Port
from apertura.coupling._kronecker import KroneckerFactors
from apertura.coupling._mesh_file import read_element
from apertura.coupling._shapes import (
    bow_tie,
    crossed_dipoles,
    monopole,
    open_waveguide,
    strip_dipole,
)
from apertura.coupling._solve import CoupledArray, predict, solve
from apertura.coupling._sweep import sweep

__all__ = [
    "CoupledArray",
    "Element",
    "KroneckerFactors",
    "Load",
    "Port",
    "bow_tie",
    "crossed_dipoles",
    "main_lobe_error",
    "monopole",
    "open_waveguide",
    "pattern_error",
    "predict",
    "read_element",
    "solve",
    "strip_dipole",
    "sweep",
]
