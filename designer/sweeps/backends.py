"""Where tasks run: on this machine's cores, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from designer.errors import InputError, quoted
from designer.workers.pool import Pool, worker_count

_CONNECT_SECONDS = 10
_WORKER = "designer.sweeps.worker"


class Backend(NamedTuple):
    """`submit(order, seconds)` starts a task; `slots()` says how many can run at once, now."""

    submit: Callable[[dict[str, Any], float], Future[dict[str, Any]]]
    slots: Callable[[], int]


@contextmanager
def local(workers: int | None) -> Iterator[Backend]:
    count = worker_count(workers)
    pool = Pool(_WORKER)
    with ThreadPoolExecutor(count) as threads:
        try:
            yield Backend(lambda order, seconds: threads.submit(pool.run, order, seconds), lambda: count)
        finally:
            pool.close()


@contextmanager
def cluster(address: str, workers: int | None) -> Iterator[Backend]:
    """Dask hands a lost worker's task to another. `workers` caps the tasks that run at once."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError('--scheduler needs Dask: in the project\'s folder, run pip install ".[dask]"') from None
    try:
        # A client that is given a malformed address hangs when it is closed.
        if not get_address_host_port(address)[0]:
            raise ValueError("write it as tcp://HOST:PORT")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address, 80)}: {error}") from None

    def slots() -> int:
        with suppress(OSError, RuntimeError, AttributeError):
            if client.status == "running":
                threads = sum(client.nthreads().values())
                return int(min(threads, workers or threads))
        raise InputError(
            f"lost the Dask scheduler at {address}; what had finished is stored, and a rerun does the rest"
        )

    try:
        yield Backend(partial(client.get_executor(pure=False).submit, _run_on_dask_worker), slots)
        client.run(_release_on_dask_worker, wait=False, on_error="ignore")
    finally:
        # If the scheduler is gone, the client logs a traceback as it stops trying to reconnect.
        logger = logging.getLogger("distributed.client")
        logger.disabled, was = True, logger.disabled
        client.close()
        logger.disabled = was


_DASK_WORKER_POOL = Pool(_WORKER)


def _run_on_dask_worker(order: dict[str, Any], seconds: float) -> dict[str, Any]:
    return _DASK_WORKER_POOL.run(order, seconds)


async def _release_on_dask_worker() -> None:
    _DASK_WORKER_POOL.release_idle()
