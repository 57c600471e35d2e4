"""Real worker processes."""

import multiprocessing
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest
from support import started, wait_for

import winterscli
from winterscli.running import execution, processes

SLOW = ("--step", 0.02, "--format", "csv", "--quiet")  # a grid that lasts many blocks


@pytest.fixture
def spawning(monkeypatch):
    """As on Windows and macOS."""
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="darwin"))


@pytest.fixture
def busy(items):
    """A long run, and its two workers."""
    run = started("grid", items, *SLOW, "--jobs", 2, start_new_session=True)

    def workers():
        children = psutil.Process(run.pid).children()
        working = [child for child in children if child.cpu_times().user > 0.2]
        return working if len(working) == 2 else None

    yield run, wait_for(workers)
    run.kill()
    run.communicate()


def gone(workers):
    def alive(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return wait_for(lambda: not any(map(alive, workers)))


def test_spawned_workers_give_the_same_numbers(items, spawning, monkeypatch):
    contexts, get_context = [], multiprocessing.get_context
    monkeypatch.setattr(
        multiprocessing, "get_context", lambda way: contexts.append(way) or get_context(way)
    )
    monkeypatch.setattr(execution, "_WORTH_A_POOL", 0)
    serial, parallel = (winterscli.forecast(items, "ses", jobs=jobs).to_dict() for jobs in (1, 2))
    assert (parallel == serial, contexts) == (True, ["spawn"] * 2)


def test_every_spawned_worker_starts_with_ctrl_c_held():
    script = """
import signal, types
from winterscli.running import processes
processes.sys = types.SimpleNamespace(platform="darwin")
tasks = [(signal.pthread_sigmask, signal.SIG_BLOCK, [])] * 2
print([signal.SIGINT in held for _, held in processes.Workers(2).run(tasks, 2)])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[True, True]\n"


def test_an_error_of_the_system_is_not_taken_for_a_death(tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError):
        list(processes.Workers(2).run([(os.stat, tmp_path / "none")] * 2, 2))

    def refuse(*_):
        raise BlockingIOError(11, "Resource temporarily unavailable")

    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", refuse)
    with pytest.raises(winterscli.WintersError, match="could not start: Resource"):
        processes.Workers(2).start(2)


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="win32"))
    assert processes.Workers(128).jobs == 60


def test_ctrl_c_stops_the_workers(busy):
    run, workers = busy
    os.killpg(run.pid, signal.SIGINT)
    assert run.communicate(timeout=60) == (b"", b"Stopped: interrupted.\n")
    assert (run.returncode, gone(workers)) == (130, True)


def test_a_worker_that_dies_is_an_error_and_no_hang(busy):
    run, workers = busy
    workers[0].kill()
    out, err = run.communicate(timeout=60)
    assert (run.returncode, out, err.startswith(b"Error: A worker process died")) == (1, b"", True)


def test_workers_do_not_outlive_a_killed_parent(busy):
    run, workers = busy
    run.kill()
    assert gone(workers)
