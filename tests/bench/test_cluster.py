import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import hybrid
from tests.bench.toys import in_turn, queue, read_rows, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and two worker processes in a folder of their own."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    quiet = {"n_workers": 0, "scheduler_port": 0, "scheduler_kwargs": {"dashboard": False, **loopback}}
    (elsewhere := tmp_path / "elsewhere").mkdir()
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    with ExitStack() as stack:
        local = stack.enter_context(distributed.LocalCluster(**loopback, **quiet))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={elsewhere}"]
        workers = {}
        for _ in range(2):
            worker = subprocess.Popen(command, cwd=elsewhere, env=environment, stderr=subprocess.DEVNULL)
            stack.enter_context(worker)
            stack.callback(worker.kill)
            workers[worker.pid] = worker
        wait_until(lambda: len(local.scheduler.workers) == 2)
        yield local.scheduler_address, workers


def test_a_worker_killed_in_mid_run_costs_no_row(cluster, tmp_path, monkeypatch):
    address, workers = cluster
    monkeypatch.chdir(tmp_path)
    hybrid.write(queue(4, 5), "here-only.json")
    stuck = tmp_path / "stuck"

    def method(portfolio, *, seed, **_):
        if seed == 0 and len(portfolio.projects[0].activities) == 2 and not stuck.exists():
            stuck.write_text(str(os.getpid()))
            time.sleep(600)
        return in_turn(portfolio)

    killed = []

    def kill_the_stuck_worker(run):
        if not killed:
            wait_until(lambda: stuck.exists() and stuck.read_text())
            killed.append(workers[int(stuck.read_text())])
            killed[0].kill()

    benchmark = hybrid.bench(
        ["here-only.json", queue(1, 1, 1)],
        methods={"m": method},
        seeds=4,
        scheduler=address,
        output="runs.csv",
        callback=kill_the_stuck_worker,
    )
    assert killed[0].wait() != 0
    assert [run.value for run in benchmark.runs] == [9] * 4 + [3] * 4
    rows = read_rows(tmp_path / "runs.csv")
    assert len({(row["instance"], row["seed"]) for row in rows}) == len(rows) == 8


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr("hybrid._bench.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(hybrid.InputError, match="no Dask scheduler answers"):
            hybrid.bench(queue(1), methods={"m": in_turn}, scheduler=address)
