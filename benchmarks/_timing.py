"""Timing and printing shared by the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence


def best_time(function: Callable[[], object], budget: float = 0.5) -> float:
    """The best of at least three warm calls, and of as many as fit in `budget` seconds."""
    function()
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory_gb(python_source: str) -> tuple[float, float]:
    """Run source in a fresh process; return its seconds and its peak resident gigabytes."""
    # VmHWM starts afresh in a new program; getrusage would inherit this process's peak.
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", python_source + report], text=True)
    return time.perf_counter() - start, int(output.split()[-1]) * 1024 / 1e9


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row as soon as it is ready."""
    print("\n| " + " | ".join(columns) + " |\n|" + "---|" * len(columns), flush=True)
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
