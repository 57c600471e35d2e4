"""Running tasks on a Dask cluster, through its `concurrent.futures` executor."""

import asyncio
import logging
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from winterscli import __version__
from winterscli.errors import WintersError
from winterscli.running.processes import Finished, Task

_CONNECT_SECONDS = 4
_SECONDS_OF_SILENCE = 15  # from the scheduler, or without any worker


def _as_done(
    submit: Callable[..., Future[Any]],
    tasks: Iterable[Task],
    in_flight: int,
    check: Callable[[], object],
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


def _within(seconds: float, function: Callable[[], Any]) -> Any:
    """Dask waits for ever on a scheduler that is frozen, so it is asked from another thread."""
    answer: Future[Any] = Future()

    def ask() -> None:
        try:
            answer.set_result(function())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(seconds)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise WintersError(
            "--scheduler needs the cluster extra. In the project's folder, run "
            'pip install ".[cluster]".'
        ) from None
    for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", "Mismatched versions")
    # One that failed to connect would wait to close, and then print a traceback.
    client = type("Client", (Client,), {"__del__": lambda _: None})
    connect = partial(client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
    try:
        return _within(3 * _CONNECT_SECONDS, connect)
    except Exception as error:
        if address.startswith(("tls://", "wss://")):
            cure = f"({error}) Give its certificates in Dask's distributed.comm.tls settings"
        else:
            cure = "Start one with `dask scheduler`, in the version of Dask that is here"
        raise WintersError(
            f"No Dask scheduler answers at {address}. {cure}, or leave out --scheduler."
        ) from None


def _other_dask(versions: dict[str, Any]) -> str | None:
    """The cure, if the scheduler or a worker has another version of Dask than this machine."""
    ours = versions["client"]["packages"]["distributed"]
    for member in (versions["scheduler"], *versions["workers"].values()):
        if (theirs := member["packages"]["distributed"]) != ours:
            return f"It runs Dask {theirs}, and this machine {ours}. Install one version on all."
    return None


def on_cluster(
    function: Callable[..., Any], work: Any, blocks: Iterable[Any], address: str
) -> Finished:
    """Runs `function(work, block)`. The work holds what was learnt, and is sent only once."""
    client, last_seen, other_dask = _connected(address), time.monotonic(), None

    def threads() -> int:
        nonlocal last_seen
        try:
            count: int = sum(_within(_SECONDS_OF_SILENCE, client.nthreads).values())
        except Exception:
            raise WintersError(
                f"The scheduler at {address} has stopped answering. Restart it, or leave out "
                "--scheduler."
            ) from None
        if count:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _SECONDS_OF_SILENCE:
            raise WintersError(
                f"The cluster at {address} has no workers. Start some with `dask worker {address}`."
            )
        return count

    try:
        with suppress(Exception):
            other_dask = _other_dask(_within(_CONNECT_SECONDS, client.get_versions))
        executor = client.get_executor(pure=False)
        in_flight, packed = max(8, 3 * threads()), pickle.dumps(work)
        shared = client.submit(bytes, packed, pure=False)  # a lost worker does not lose it
        checked = ((_in_same_version, __version__, function, shared, block) for block in blocks)
        yield from _as_done(executor.submit, checked, in_flight, threads)
    except WintersError:
        raise
    except (Exception, asyncio.CancelledError) as error:
        if not other_dask:
            threads()  # a scheduler that is gone is the likelier cause
        cure = f"Check that its workers are running, with winterscli {__version__} installed."
        raise WintersError(
            f"The cluster at {address} failed ({type(error).__name__}: {error}). "
            f"{other_dask or cure}"
        ) from None
    finally:
        with suppress(Exception):
            _within(_CONNECT_SECONDS, partial(client.close, timeout=_CONNECT_SECONDS / 2))


def _in_same_version(version: str, function: Callable[..., Any], work: bytes, block: Any) -> Any:
    if version != __version__:
        raise WintersError(f"A worker has winterscli {__version__}. Install {version} on them all.")
    return function(pickle.loads(work), block)
