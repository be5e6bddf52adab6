"""Calls into libraries that do not look for Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

_Result = TypeVar("_Result")


def interruptibly(call: Callable[[], _Result]) -> _Result:
    """Run a call that releases the GIL on another thread, which Ctrl-C abandons."""
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([future], 0.05).done:
        pass
    return future.result()
