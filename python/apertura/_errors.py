"""Exceptions and warnings, beside the ValueError that bad input raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


class ConvergenceError(RuntimeError):
    """An iteration ended without reaching its tolerance."""


class MemoryLimitError(MemoryError, ValueError):
    """A job was refused before it started, because it cannot fit in the memory that is free."""


class AperturaWarning(UserWarning):
    """A result is doubtful: it missed its tolerance, or the input looks like a mistake."""


def warn(message: str) -> None:
    """Issue an AperturaWarning that points at the caller's own line."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "apertura":
        frame = frame.f_back
        level += 1
    warnings.warn(message, AperturaWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Hold back this thread's warnings in a list. Unlike catch_warnings it is thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
