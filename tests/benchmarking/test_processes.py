"""Grids that outlive real processes: a killed command, and a killed Dask worker on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import selective_assembly as sa
from selective_assembly.benchmarking import compare, study_cases
from tests.support import COMMAND, ROOT, clutch, read_rows

GRID = "compare hole-shaft --algorithms hs,sa --bins 5 --seeds 10 --budget 300 --jobs 1"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}


def untimed(rows):
    return [row | {"seconds": None} for row in rows]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_killed_grid_goes_on_to_the_same_rows(run, folder, name, status):
    with subprocess.Popen(
        [*COMMAND, *GRID.split(), "--out", "out"],
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        # A shell leaves its background jobs, and so their children, deaf to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        wait_until(lambda: len(list(folder.glob("out/store/runs/*.json"))) >= 3)
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == status
    kept = {path: path.read_bytes() for path in folder.glob("out/store/runs/*.json")}
    assert len(kept) < 20
    resumed = run(f"{GRID} --out out --json")["runs"]
    assert all(path.read_bytes() == content for path, content in kept.items())
    assert untimed(resumed) == untimed(run(f"{GRID} --json")["runs"])
    assert len(read_rows("out/runs.csv")) == 20


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **options) as scheduler, ExitStack() as stack:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += [
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers = [stack.enter_context(subprocess.Popen(command, env=ENVIRONMENT, cwd=tmp_path)) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        wait_until(lambda: len(scheduler.scheduler.workers) == 2)
        yield scheduler.scheduler_address, workers


@pytest.mark.slow
def test_a_cluster_gives_the_local_rows_even_when_a_worker_is_killed(cluster):
    address, workers = cluster

    def rows(**options):
        return untimed(compare(study_cases(*clutch(), [3, 4]), ["hs", "sa"], 6, budget=200, **options).rows())

    local = rows()
    with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
        assert rows(scheduler=client) == local
        assert client.status == "running"
    with pytest.raises(sa.InputError, match="client is closed"):
        rows(scheduler=client)
    assert rows(scheduler=address, progress=lambda done, _: done == 3 and workers[0].kill()) == local
    assert workers[0].wait() != 0


def test_an_unreachable_scheduler(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("selective_assembly.benchmarking.workers._WAIT", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(sa.InputError, match="cannot be reached"):
            compare(study_cases(*clutch(), 3), scheduler=f"tcp://127.0.0.1:{unheard.getsockname()[1]}")
