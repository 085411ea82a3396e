"""Reaching a Dask cluster."""

from typing import Any

from mercator.errors import InputError, import_extra

CONNECT_SECONDS = 15


def dask_client(address: str) -> Any:
    """A client of the scheduler at this address, to use as a context."""
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
