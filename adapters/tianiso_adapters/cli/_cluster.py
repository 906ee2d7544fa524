"""Where Dask's work runs, and the bar that shows how far it is."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from types import MethodType
from typing import Any

import dask.base
import dask.local
import dask.threaded
from dask.diagnostics.progress import ProgressBar

from tianiso_plugin import InputError

from .._stores import require

# By their functions: for a name, Dask would import `distributed` to look for a client.
_LOCAL = {None: dask.threaded.get, "threads": dask.threaded.get, "synchronous": dask.local.get_sync}


@contextmanager
def scheduler(address: str | None) -> Iterator[None]:
    """Run on the `distributed` scheduler at an address, or on one of Dask's local ones."""
    cluster = nullcontext() if address is None or address in _LOCAL else _connected(address)
    with dask.config.set(scheduler=_LOCAL.get(address)), cluster:
        yield


@contextmanager
def _connected(address: str) -> Iterator[None]:
    require("distributed", "--scheduler")
    import distributed

    try:
        # A default client that failed to connect would stay, and all later work would wait for it.
        client: Any = distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Give the address that `dask "
            "scheduler` prints, as tcp://HOST:8786."
        ) from None
    with client, dask.config.set(scheduler=client.get):
        if not client.nthreads():
            print(f"Waiting for a worker to join {address}.", file=sys.stderr)
        try:
            yield
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"The cluster gave up: {error}") from None


def progress() -> Any:
    """A bar for Dask's work, if it takes a while and a person is watching."""
    if not sys.stderr.isatty():
        return nullcontext()
    client = getattr(dask.base.get_scheduler(), "__self__", None)
    if not hasattr(client, "gather"):
        return ProgressBar(minimum=1.0, out=sys.stderr)
    import distributed

    def watched(client: Any, graph: Any, keys: Any, **options: Any) -> Any:
        futures = client.get(graph, keys, sync=False, **options)
        distributed.progress(futures)  # type: ignore[no-untyped-call]
        return client.gather(futures)

    # As a method of the client, by which xarray knows to lock a NetCDF file across the cluster.
    return dask.config.set(scheduler=MethodType(watched, client))
