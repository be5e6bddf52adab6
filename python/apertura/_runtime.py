"""Threads, the instruction set and progress reports."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from apertura import _core
from apertura._inputs import as_count

ProgressCallback = Callable[[str, float], object]

_progress_callback: ContextVar[ProgressCallback | None] = ContextVar("progress", default=None)


def thread_count() -> int:
    """The number of threads that the engine uses. The default follows OMP_NUM_THREADS."""
    return _core.runtime.thread_count()


def set_thread_count(count: int) -> None:
    """Set the engine's threads for the whole process; 0 restores the default."""
    _core.runtime.set_thread_count(as_count("count", count, least=0, most=4096))


def simd_level() -> str:
    """The kernels in use: "baseline", "avx2" or "avx512". APERTURA_SIMD caps the choice."""
    return _core.runtime.simd_level()


@contextmanager
def progress(callback: ProgressCallback) -> Iterator[None]:
    """Within the block, long calls report to ``callback(stage, fraction_done)``.

    An exception from the callback ends the call that reported.
    """
    if not callable(callback):
        raise ValueError(f"callback must be a function of (stage, fraction), got {callback!r}")
    token = _progress_callback.set(callback)
    try:
        yield
    finally:
        _progress_callback.reset(token)


def report_progress(stage: str, fraction: float) -> None:
    if callback := _progress_callback.get():
        callback(stage, fraction)
