"""Running tasks on a Dask cluster, through its `concurrent.futures` executor."""

import logging
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any

from winterscli import __version__
from winterscli.errors import WintersError
from winterscli.running.processes import Finished, Task

_CONNECT_SECONDS = 4
_SECONDS_WITHOUT_WORKERS = 15


def _as_done(
    submit: Callable[..., Future[Any]],
    tasks: Iterable[Task],
    in_flight: int,
    check: Callable[[], None],
) -> Finished:
    """Each task's number and result as it ends. Few are in flight, which bounds the memory."""
    waiting = enumerate(tasks)
    running: dict[Future[Any], int] = {}
    while True:
        for number, task in islice(waiting, in_flight - len(running)):
            running[submit(*task)] = number
        if not running:
            return
        done, _ = wait(running, timeout=1, return_when=FIRST_COMPLETED)
        if not done:
            check()
        for future in done:
            yield running.pop(future), future.result()


def on_cluster(tasks: Iterable[Task], address: str) -> Finished:
    try:
        from distributed import Client
    except ImportError:
        raise WintersError(
            "--scheduler needs the cluster extra. In the project's folder, run "
            'pip install ".[cluster]".'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise WintersError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, or leave "
            "out --scheduler."
        ) from None
    last_seen = time.monotonic()

    def require_workers() -> None:
        nonlocal last_seen
        if client.status == "running" and client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
            raise WintersError(
                f"The cluster at {address} has no workers. Start some with `dask worker {address}`."
            )

    try:
        executor = client.get_executor(pure=False)
        in_flight = max(8, 3 * sum(client.nthreads().values()))
        checked = ((_in_same_version, __version__, *task) for task in tasks)
        yield from _as_done(executor.submit, checked, in_flight, require_workers)
    except WintersError:
        raise
    except Exception as error:
        raise WintersError(
            f"The cluster at {address} failed ({type(error).__name__}: {error}). Check that its "
            f"workers are running, with winterscli {__version__} installed."
        ) from None
    finally:
        client.close(timeout=_CONNECT_SECONDS)


def _in_same_version(version: str, function: Callable[..., Any], *arguments: Any) -> Any:
    if version != __version__:
        raise WintersError(f"A worker has winterscli {__version__}. Install {version} on them all.")
    return function(*arguments)
