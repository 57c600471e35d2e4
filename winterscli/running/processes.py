"""Running tasks in local processes, which stop promptly and never outlive their parent.

Each worker has a pipe of its own. The standard pools share one, and wait for ever when a worker
is killed in the middle of sending its result.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from winterscli.errors import WintersError, require_count

Task: TypeAlias = tuple[Any, ...]  # a function and its arguments
Finished: TypeAlias = Generator[tuple[int, Any], None, None]

_LARGE_BLOCK = 30 << 20
_MOST_ON_WINDOWS = 60  # it cannot wait on more pipes at once


class Workers:
    """Processes that start when a stage first needs them, and then serve the later ones."""

    def __init__(self, jobs: int = 1) -> None:
        require_count("--jobs", jobs)
        self.jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self._processes: dict[Any, Any] = {}  # by our end of the pipe to each

    def run(self, tasks: Iterable[Task], useful_jobs: int) -> Finished:
        """Each task's number and result, in any order. One job starts no process."""
        _keep_freed_memory()
        if min(self.jobs, useful_jobs) < 2:
            yield from ((number, function(*rest)) for number, (function, *rest) in enumerate(tasks))
            return
        try:
            self.start(useful_jobs)
            for number, reply in self._replies(tasks):
                result, error = pickle.loads(reply)
                if error is not None:
                    raise error
                yield number, result
        except BaseException:
            self.close()  # the others' replies would reach the next stage
            raise

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()
        while self._processes:
            pipe, process = self._processes.popitem()
            pipe.close()
            process.join()

    def start(self, useful_jobs: int) -> None:
        jobs = min(self.jobs, useful_jobs)
        while jobs > 1 and len(self._processes) < jobs:
            try:
                self._start_one()
            except OSError as error:
                raise WintersError(
                    f"A worker process could not start: {error.strerror}. Lower --jobs."
                ) from None

    def _start_one(self) -> None:
        import multiprocessing  # a small job is spared its loading

        # A fork has nothing to load, but it is safe only on Linux and without other threads.
        forking = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if forking else "spawn")
        if not forking and os.name == "posix":
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # its start would lift the hold on Ctrl-C
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _interrupts_held(), theirs:
            process.start()
            self._processes[ours] = process

    def _replies(self, tasks: Iterable[Task]) -> Iterator[tuple[int, bytes]]:
        """The next task is packed while the workers work, and sent before a reply is unpacked."""
        from multiprocessing.connection import wait

        idle = list(self._processes)
        running: dict[Any, int] = {}

        def collect() -> list[tuple[int, bytes]]:
            ready: list[Any] = wait(list(running))
            idle.extend(ready)
            with _deaths_reported():
                return [(running.pop(pipe), pipe.recv_bytes()) for pipe in ready]

        for number, task in enumerate(tasks):
            message = pickle.dumps(task)
            replies = [] if idle else collect()
            running[pipe := idle.pop()] = number
            with _deaths_reported():
                pipe.send_bytes(message)
            yield from replies
        while running:
            yield from collect()


@contextmanager
def _deaths_reported() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise WintersError(
            "A worker process died, perhaps for lack of memory. Try again with --jobs 1."
        ) from None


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


def _keep_freed_memory() -> None:
    """Freeing one large block teaches glibc to keep the arrays' memory, not fault it in anew."""
    bytes(_LARGE_BLOCK)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_follow_parent, daemon=True).start()
    _keep_freed_memory()
    with suppress(EOFError, OSError):
        while True:
            function, *arguments = pipe.recv()
            try:
                reply = function(*arguments), None
            except Exception as error:
                pipe.send((None, error))
            else:
                pipe.send(reply)


def _follow_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
