"""Running tasks in local processes, which stop promptly and never outlive their parent."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeAlias

from winterscli.errors import WintersError, require_count

Task: TypeAlias = tuple[Any, ...]  # a function and its arguments
Finished: TypeAlias = Generator[tuple[int, Any], None, None]

_LARGE_BLOCK = 30 << 20


def results_as_done(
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


class Workers:
    """A pool that starts when a stage first needs it, and then serves the later ones."""

    def __init__(self, jobs: int = 1) -> None:
        require_count("--jobs", jobs)
        self.jobs = jobs
        self._pool: ProcessPoolExecutor | None = None
        self._bystanders = set(multiprocessing.active_children())

    def run(self, tasks: Iterable[Task], useful_jobs: int) -> Finished:
        """Each task's number and result, in any order. One job starts no process."""
        jobs = min(self.jobs, useful_jobs)
        if jobs < 2:
            yield from ((number, function(*rest)) for number, (function, *rest) in enumerate(tasks))
            return
        if self._pool is None:
            # A fork has nothing to load, but it is safe only on Linux and without other threads.
            forking = sys.platform == "linux" and threading.active_count() == 1
            context = multiprocessing.get_context("fork" if forking else "spawn")
            self._pool = ProcessPoolExecutor(jobs, context, _start_worker)
        try:
            yield from results_as_done(self._submit, tasks, 2 * jobs)
        except BrokenProcessPool:
            raise WintersError(
                "A worker process died, perhaps for lack of memory. Try again with --jobs 1."
            ) from None

    def _submit(self, *task: Any) -> Future[Any]:
        assert self._pool is not None
        with _interrupts_held():
            return self._pool.submit(*task)

    def close(self, abruptly: bool) -> None:
        if self._pool is None:
            return
        if abruptly:
            for worker in set(multiprocessing.active_children()) - self._bystanders:
                worker.kill()
        # A worker that is killed in mid-message leaves the pool waiting for the rest for ever.
        self._pool.shutdown(wait=not abruptly, cancel_futures=True)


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
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    # Freeing one large block teaches glibc to keep the arrays' memory, not fault it in each time.
    bytes(_LARGE_BLOCK)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
