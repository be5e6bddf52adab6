"""The Dask cluster of ``apertura run --scheduler``."""

import asyncio
from contextlib import suppress
from typing import Any

from apertura._sweep import connect

PATIENCE = 10.0  # seconds, for a scheduler that a batch job has only just started


async def _greet(distributed: Any, address: str) -> None:
    options = distributed.Security().get_connection_args("client")
    channel = await distributed.comm.connect(address, timeout=PATIENCE, **options)
    await channel.close()


def client_of(address: str) -> Any:
    """The address is tried first: a client that cannot connect ignores Ctrl-C for 20 seconds."""
    with suppress(ImportError):  # `connect` says how to install it
        import distributed

        try:
            asyncio.run(_greet(distributed, address))
        except (OSError, ValueError) as error:
            raise OSError(
                f"no Dask scheduler answers at {address}; give the address that it printed, such "
                f"as tcp://HOST:8786. {error}"
            ) from None
    return connect(address)
