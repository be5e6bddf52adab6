"""Modulated metasurface antennas: full-wave analysis and synthesis."""

from apertura.metasurface._aperture import Aperture
from apertura.metasurface._beams import PencilBeam, SectorBeam, ShapedBeam
from apertura.metasurface._sheet import Sheet
from apertura.metasurface._solve import PowerBudget, Solved, solve
from apertura.metasurface._synthesize import BeamFigures, Design, synthesize

__all__ = [
    "Aperture",
    "BeamFigures",
    "Design",
    "PencilBeam",
    "PowerBudget",
    "SectorBeam",
    "ShapedBeam",
    "Sheet",
    "Solved",
    "solve",
    "synthesize",
]
