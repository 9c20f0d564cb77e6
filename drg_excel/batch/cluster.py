"""Connect to a dask scheduler, and make sure that its workers would give the bits that this process gives."""

import asyncio
import importlib
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any

from drg_excel.batch.workers import CALCULATING_PACKAGES, version_of
from drg_excel.errors import InputError

_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 10, 60


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """A dask scheduler's executor, and how many tasks it can run at once."""
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError('a scheduler needs dask: install drg-excel with its extra "cluster".') from None
    with _connected(distributed, address) as client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(
                f"{address}: the scheduler has no workers. Start one with `dask worker {address}`."
            ) from None
        _check_packages(client, address)
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def _connected(distributed: Any, address: str) -> Any:
    """A client of another version may fail, or hang, before it could ask. So the version is asked for first."""

    async def schedulers_version() -> object:
        arguments = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, timeout=_SECONDS_TO_CONNECT, connection_args=arguments) as scheduler:
            reply = await asyncio.wait_for(scheduler.versions(), 2 * _SECONDS_TO_CONNECT)
        return reply["packages"]["distributed"]

    try:
        version = asyncio.run(schedulers_version())
    except Exception:  # whatever else listens there may answer anything
        raise InputError(f"{address}: no dask scheduler answers there. Give it as tcp://HOST:PORT.") from None
    _compare(address, "the scheduler", "distributed", version)
    try:
        with warnings.catch_warnings(action="ignore", category=distributed.versions.VersionMismatchWarning):
            return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as failure:
        raise InputError(f"{address}: dask answers there, but not as a scheduler should ({failure}).") from None


def _check_packages(client: Any, address: str) -> None:
    """`resolve_name` is Python's own, so that a machine without drg-excel can answer."""
    for package in ("distributed", *CALCULATING_PACKAGES):
        for worker, version in client.run(resolve_name, f"{package}:__version__", on_error="return").items():
            _compare(address, f"the worker {worker}", package, version)
    try:  # it unpacks each task
        version = client.run_on_scheduler(resolve_name, "drg_excel:__version__")
    except Exception as failure:
        version = failure
    _compare(address, "the scheduler", "drg_excel", version)


def _compare(address: str, who: str, package: str, version: object) -> None:
    if version != (ours := version_of(package)):
        name = "dask" if package == "distributed" else package.replace("_", "-")
        theirs = f"{name} {version}" if isinstance(version, str) else f"no {name} that it can import"
        raise InputError(f"{address}: {who} has {theirs}, and this computer has {ours}. Install the same everywhere.")
