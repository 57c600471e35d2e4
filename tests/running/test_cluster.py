"""A real Dask cluster on loopback."""

import json
import signal
import socket
import subprocess
import sys

import pytest
from distributed import Client
from support import ROOT, SOFT_DRINK, process, started, wait_for

import winterscli
from winterscli.running import cluster as running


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
        client = Client(scheduler_file=tmp_path / "cluster.json", timeout=90, set_as_default=False)
        client.wait_for_workers(2, timeout=90)
        yield client, members
        client.close()
    finally:
        for member in members:
            member.kill()
            member.wait()


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(cluster, items):
    client, members = cluster
    address = client.scheduler.address
    arguments = ("grid", items, "--step", 0.07, "--format", "csv", "--quiet")
    run = started(*arguments, "--scheduler", address)
    wait_for(lambda: sum(map(bool, client.processing().values())) == 2)
    members[1].kill()
    out, err = run.communicate(timeout=120)
    assert (run.returncode, err) == (0, b"")
    assert out == process(*arguments).stdout
    on_cluster = process("forecast", SOFT_DRINK, "--json", "--scheduler", address).stdout
    assert json.loads(on_cluster) == winterscli.forecast(SOFT_DRINK).to_dict()


def test_what_was_learnt_reaches_the_cluster(cluster):
    sales, address = ROOT / "sample_data" / "shop_sales.csv", cluster[0].scheduler.address
    for command, options in {
        winterscli.forecast: {},
        winterscli.order: {"lead_time": 1, "fill_rate": 95},
        winterscli.replay: {"lead_time": 1, "periods": 2},
    }.items():
        there = command(sales, scheduler=address, **options)
        assert there.to_dict() == command(sales, **options).to_dict()


@pytest.mark.parametrize("scheme", ["tcp", "tls"])
def test_an_address_with_nothing_behind_it_fails_clearly(scheme):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{reserved.getsockname()[1]}"
        done = process("forecast", SOFT_DRINK, "--scheduler", address)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert address.encode() in done.stderr


@pytest.mark.parametrize("blow", [signal.SIGSTOP, signal.SIGKILL])
def test_a_scheduler_that_freezes_or_dies_is_one_clear_error(cluster, items, blow):
    client, members = cluster
    script = "from winterscli.running import cluster; cluster._SECONDS_OF_SILENCE = 2; "
    script += "from winterscli.cli.main import main; main()"
    arguments = ["grid", items, "--step", "0.02", "--scheduler", client.scheduler.address]
    run = subprocess.Popen([sys.executable, "-c", script, *arguments], stderr=subprocess.PIPE)
    wait_for(lambda: any(client.processing().values()))
    client.close()
    members[0].send_signal(blow)
    err = run.communicate(timeout=90)[1]
    assert (run.returncode, len(err.splitlines()), b"stopped answering" in err) == (1, 1, True), err


def test_a_cluster_that_cannot_serve_says_why(cluster, monkeypatch):
    client, members = cluster

    def refusal():
        with pytest.raises(winterscli.WintersError) as raised:
            winterscli.forecast(SOFT_DRINK, scheduler=client.scheduler.address)
        return str(raised.value)

    with monkeypatch.context() as patch:
        patch.setattr(running, "__version__", "0.0.1")
        assert "Install 0.0.1 on them all" in refusal()
    with monkeypatch.context() as patch:
        versions = client.get_versions()
        versions["client"]["packages"]["distributed"] = "2020.1.0"
        patch.setattr(Client, "get_versions", lambda _: versions)
        patch.setattr(running, "_in_same_version", divmod)  # a task that fails
        assert "this machine 2020.1.0" in refusal()
    for worker in members[1:]:
        worker.kill()
    wait_for(lambda: not client.nthreads())
    monkeypatch.setattr(running, "_SECONDS_OF_SILENCE", 1)
    assert "has no workers" in refusal()
