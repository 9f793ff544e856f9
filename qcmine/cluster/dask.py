"""Connect a job to a Dask cluster, and explain failures to connect."""

import contextlib
import dataclasses
import sys
from collections.abc import Iterator
from typing import Any

from qcmine.errors import InputError, RunError
from qcmine.messages import Watcher
from qcmine.running.options import RunOptions
from qcmine.sched.dask import ClusterError, explaining_blocked_handlers
from qcmine.wording import option

CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 2


@contextlib.contextmanager
def on_cluster(client: Any, options: RunOptions) -> Iterator[RunOptions]:
    """Give the options with the client's cluster as their pool, or unchanged for no client."""
    if client is None:
        yield options
        return
    from qcmine.sched.dask.pool import DaskPool

    try:
        yield dataclasses.replace(
            options, pool=lambda spec, schedule, scratch: DaskPool(client, spec, schedule)
        )
    except ClusterError as error:
        way_out = f"the same job carries on, without {option('overwrite', True)}"
        raise RunError(f"{error}\nWith a results folder, {way_out}.") from None


def require_client(client: object, workers: int | None) -> None:
    distributed = sys.modules.get("distributed")  # whoever has a client has imported it
    if distributed is None or not isinstance(client, distributed.Client):
        raise InputError(f"client must be a distributed.Client, not {client!r}.")
    if client.asynchronous or client.status != "running":
        raise InputError("The client is closed, or asynchronous. Pass a new distributed.Client.")
    if workers is not None:
        raise InputError("With a client, the job uses all of its cluster. Leave out workers.")


@contextlib.contextmanager
def connected(address: str | None, watcher: Watcher) -> Iterator[Any]:
    """A client of the scheduler at this address, or None for no address."""
    if address is None:
        yield None
        return
    with _explained():
        client = _connect(address)
    try:
        with _explained(), explaining_blocked_handlers():
            has_workers = bool(client.nthreads())
        if not has_workers:
            watcher.note("The Dask cluster has no workers yet. The search waits for one.")
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=_CLOSE_SECONDS)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ClusterError as error:
        raise RunError(str(error)) from None


def _connect(address: str) -> Any:
    import logging

    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Dask is not installed.\nInstall qcmine[dask], or run: pip install distributed"
        ) from None
    for name in ("distributed", "distributed.client"):  # they log what they raise, or recover from
        logging.getLogger(name).setLevel(logging.CRITICAL)
    way_out = "Pass the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"The address of the Dask scheduler is empty.\n{way_out}")
    try:
        with explaining_blocked_handlers():
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise RunError(f"No Dask scheduler answers at {address!r}.\n{way_out}") from None
    except (ValueError, TypeError, RuntimeError, ImportError) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise InputError(f"Dask cannot use {address!r}: {cause}.\n{way_out}") from None
