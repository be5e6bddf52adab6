"""Exact, fast analysis and design of large antennas."""

import importlib as _importlib
from typing import TYPE_CHECKING as _TYPE_CHECKING

from apertura import _core, elements, estimates, layouts, tapers
from apertura._errors import AperturaWarning, ConvergenceError, MemoryLimitError
from apertura._runtime import progress, set_thread_count, simd_level, thread_count
from apertura._sweep import SweepResult, sweep
from apertura.array._array import Array
from apertura.array._factor import array_factor
from apertura.radiation._antenna import Antenna
from apertura.radiation._figures import Cut, Peak, Sidelobe, UVMap
from apertura.radiation._multiport import Multiport
from apertura.radiation._port_patterns import PortPatterns
from apertura.radiation._sampled import SampledPattern

__version__ = _core.runtime.version

SPEED_OF_LIGHT = _core.runtime.speed_of_light
FREE_SPACE_IMPEDANCE = _core.runtime.free_space_impedance

__all__ = [
    "FREE_SPACE_IMPEDANCE",
    "SPEED_OF_LIGHT",
    "Antenna",
    "AperturaWarning",
    "Array",
    "ConvergenceError",
    "Cut",
    "MemoryLimitError",
    "Multiport",
    "Peak",
    "PortPatterns",
    "SampledPattern",
    "Sidelobe",
    "SweepResult",
    "UVMap",
    "array_factor",
    "elements",
    "estimates",
    "layouts",
    "load",
    "progress",
    "save",
    "set_thread_count",
    "simd_level",
    "sweep",
    "tapers",
    "thread_count",
]

if _TYPE_CHECKING:
    from apertura import coupling as coupling
    from apertura import hardware as hardware
    from apertura import io as io
    from apertura import metasurface as metasurface
    from apertura import plot as plot
    from apertura import synthesis as synthesis
    from apertura.io._store import load, save
else:
    _LAZY_PACKAGES = ("coupling", "hardware", "io", "metasurface", "plot", "synthesis")

    def __dir__() -> list[str]:
        return sorted([*__all__, *_LAZY_PACKAGES, "__version__"])

    def __getattr__(name: str) -> object:
        """Load the larger subpackages on first use."""
        if name in _LAZY_PACKAGES:
            return _importlib.import_module(f"apertura.{name}")
        if name in ("load", "save"):
            return getattr(_importlib.import_module("apertura.io._store"), name)
        raise AttributeError(f"module 'apertura' has no attribute {name!r}")
