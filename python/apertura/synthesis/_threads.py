"""Keeps the BLAS threads of NumPy and SciPy out of the way of the engine's."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_lock = threading.Lock()
_limits = ExitStack()
_users = 0


@contextmanager
def serial_blas() -> Iterator[None]:
    """Idle BLAS threads spin, which slows a loop of small products and engine calls fivefold.

    The setting is the process's, so the first of several threads sets it and the last restores it.
    """
    from threadpoolctl import threadpool_limits

    global _users
    with _lock:
        if _users == 0:
            _limits.enter_context(threadpool_limits(1, "blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limits.close()
