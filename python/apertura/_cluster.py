"""The connection to a Dask scheduler."""

import asyncio
import threading
from concurrent.futures import Future
from typing import Any

PATIENCE = 10.0  # seconds, for a scheduler that a batch job has only just started


def _greet(distributed: Any, address: str) -> None:
    """On a thread of its own, since the caller's may already run an event loop, as in Jupyter."""
    outcome: Future[None] = Future()

    async def open_and_close() -> None:
        try:
            options = distributed.Security().get_connection_args("client")
            channel = await distributed.comm.connect(address, timeout=PATIENCE, **options)
            await channel.close()
        except Exception as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    threading.Thread(target=asyncio.run, args=[open_and_close()], daemon=True).start()
    outcome.result()


def connect(address: str) -> Any:
    """The address is tried first: a client that cannot connect ignores Ctrl-C for 20 seconds."""
    try:
        import distributed
    except ImportError:
        raise ImportError('a scheduler address needs Dask: pip install "apertura[dask]"') from None
    try:
        _greet(distributed, address)
    except (OSError, ValueError) as error:
        raise OSError(
            f"no Dask scheduler answers at {address}; give the address that it printed, such "
            f"as tcp://HOST:8786. {error}"
        ) from None
    return distributed.Client(address, timeout=PATIENCE, set_as_default=False)  # type: ignore[no-untyped-call]
