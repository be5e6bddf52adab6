"""This machine's measured limits, which the kernels' rates are compared with."""

import functools
import platform
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from _timing import best_time


@functools.cache
def peak_gflops(threads: int = 1) -> float:
    """Double precision, from a large matrix product."""
    size = 768
    matrix = np.random.default_rng(0).normal(size=(size, size))
    other, product = matrix.copy(), np.empty_like(matrix)
    with threadpool_limits(threads):
        return 2e-9 * size**3 / best_time(lambda: np.matmul(matrix, other, out=product), 2.0)


@functools.cache
def peak_bandwidth_gbs(threads: int = 1) -> float:
    """Bytes read from main memory, by a dot product of vectors far larger than the caches."""
    first, second = np.ones(30_000_000), np.ones(30_000_000)
    with threadpool_limits(threads):
        return 2e-9 * first.nbytes / best_time(lambda: first @ second)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor())
