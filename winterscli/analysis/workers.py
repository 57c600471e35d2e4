"""Tasks on local processes or a Dask cluster, both behind a `concurrent.futures` executor."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeAlias

from winterscli import __version__
from winterscli.errors import WintersError

Task: TypeAlias = tuple[Any, ...]  # a function and its arguments
Finished: TypeAlias = Generator[tuple[int, Any], None, None]

_CONNECT_SECONDS = 4
_SECONDS_WITHOUT_WORKERS = 15


def _results(
    submit: Callable[..., Future[Any]],
    tasks: Iterable[Task],
    in_flight: int,
    check: Callable[[], None] = lambda: None,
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


def in_processes(tasks: Iterable[Task], jobs: int) -> Finished:
    others = set(multiprocessing.active_children())
    # A fork would copy the parent's threads and memory; a fresh process needs only numpy.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)

    def submit(*task: Any) -> Future[Any]:
        with _interrupts_held():
            return pool.submit(*task)

    try:
        yield from _results(submit, tasks, 2 * jobs)
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        if isinstance(error, BrokenProcessPool):
            raise WintersError(
                "A worker process died, perhaps for lack of memory. Try again with --jobs 1."
            ) from None
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the hold, so Ctrl-C cannot hit it as it loads."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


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
        yield from _results(executor.submit, checked, in_flight, require_workers)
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
