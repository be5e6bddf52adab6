"""Jobs in a fresh process, so that none reuses a matrix and each has its own peak memory."""

import time
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple


class Run(NamedTuple):
    result: Any
    seconds: float
    """Of the call alone, without the start of the process."""
    gb: float
    """The peak resident memory of the whole process."""


def _measure(job: Callable[[], object]) -> Run:
    start = time.perf_counter()
    result = job()
    seconds = time.perf_counter() - start
    kibibytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return Run(result, seconds, int(kibibytes) * 1024 / 1e9)


def in_fresh_process(
    job: Callable[[], object], *, prepare: Callable[[], object] | None = None, limit: float = 900
) -> Run:
    """`prepare` is not timed. After `limit` seconds, raises multiprocessing.TimeoutError."""
    with get_context("spawn").Pool(1, prepare) as pool:
        return pool.apply_async(_measure, [job]).get(limit)
