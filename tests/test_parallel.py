"""Real worker processes, and a real Dask cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest
from distributed import Client
from support import SOFT_DRINK, catalogue, process, seasonal, started, wait_for

import winterscli
from winterscli.reading.sources import splitting as parser
from winterscli.running import execution

SLOW = ("--step", 0.02, "--format", "csv", "--quiet")  # a grid that lasts many blocks


@pytest.fixture(scope="module")
def items(tmp_path_factory):
    path = tmp_path_factory.mktemp("parallel") / "items.csv"
    series = {f"item{n}": seasonal(30 + n % 40, n).round(2) for n in range(4000)}
    path.write_text(catalogue(series))
    return path


def test_the_numbers_are_the_same_for_any_jobs_and_alone(items, monkeypatch):
    monkeypatch.setattr(execution, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(parser, "_STRETCH", 100_000)
    serial, parallel = (winterscli.forecast(items, jobs=jobs).to_frame() for jobs in (1, 2))
    assert parallel.equals(serial)
    alone = winterscli.forecast(items, only="item77").to_frame()
    assert alone.equals(serial[serial["id"] == "item77"].reset_index(drop=True))


def test_a_small_job_starts_no_pool(monkeypatch):
    monkeypatch.setattr("multiprocessing.get_context", None)
    assert len(winterscli.forecast(SOFT_DRINK, jobs=8).to_frame()) == 12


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


@pytest.fixture
def cluster(tmp_path):
    def dask(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        options = [
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            tmp_path / "cluster.json",
        ]
        return subprocess.Popen([*command, *options], cwd=tmp_path, stderr=subprocess.DEVNULL)

    members = [dask("scheduler", "--port", "0")]
    members += [dask("worker", "--nthreads", "1", "--no-nanny", "--name", name) for name in "ab"]
    try:
        with Client(
            scheduler_file=tmp_path / "cluster.json", timeout=90, set_as_default=False
        ) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, members[1:]
    finally:
        for member in members:
            member.kill()
            member.wait()


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(cluster, items):
    client, workers = cluster
    address = client.scheduler.address
    arguments = ("grid", items, "--step", 0.07, "--format", "csv", "--quiet")
    run = started(*arguments, "--scheduler", address)
    wait_for(lambda: sum(map(bool, client.processing().values())) == 2)
    workers[0].kill()
    out, err = run.communicate(timeout=120)
    assert (run.returncode, err) == (0, b"")
    assert out == process(*arguments).stdout
    on_cluster = process("forecast", SOFT_DRINK, "--json", "--scheduler", address).stdout
    assert json.loads(on_cluster) == winterscli.forecast(SOFT_DRINK).to_dict()


def test_an_address_with_nothing_behind_it_fails_clearly():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = process("forecast", SOFT_DRINK, "--scheduler", address)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert address.encode() in done.stderr
