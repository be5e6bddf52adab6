"""Exceptions and warnings, beside the ValueError that bad input raises."""

import sys
import warnings
from types import FrameType


class ConvergenceError(RuntimeError):
    """An iteration ended without reaching its tolerance."""


class MemoryLimitError(MemoryError, ValueError):
    """A job was refused before it started, because it cannot fit in the memory that is free."""


class AperturaWarning(UserWarning):
    """A result is doubtful: it missed its tolerance, or the input looks like a mistake."""


def warn(message: str) -> None:
    """Issue an AperturaWarning that points at the caller's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "apertura":
        frame = frame.f_back
        level += 1
    warnings.warn(message, AperturaWarning, stacklevel=level)
