"""The connection to a Dask scheduler."""

import asyncio
from typing import Any

from apertura._waiting import interruptibly

PATIENCE = 10.0  # seconds, for a scheduler that a batch job has only just started


async def _greet(distributed: Any, address: str) -> None:
    options = distributed.Security().get_connection_args("client")
    channel = await distributed.comm.connect(address, timeout=PATIENCE, **options)
    await channel.close()


def connect(address: str) -> Any:
    """The address is tried first: a client that cannot connect ignores Ctrl-C for 20 seconds."""
    try:
        import distributed
    except ImportError:
        raise ImportError('a scheduler address needs Dask: pip install "apertura[dask]"') from None
    try:
        # On another thread, which also keeps clear of the event loop of a notebook.
        interruptibly(lambda: asyncio.run(_greet(distributed, address)))
    except (OSError, ValueError) as error:
        raise OSError(
            f"no Dask scheduler answers at {address}; give the address that it printed, such "
            f"as tcp://HOST:8786. {error}"
        ) from None
    return distributed.Client(address, timeout=PATIENCE, set_as_default=False)  # type: ignore[no-untyped-call]
