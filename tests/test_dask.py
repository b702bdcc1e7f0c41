"""A real scheduler and two worker processes, on the loopback interface."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import hazards
import toys
import unseen
from unseen._cli import _dask, _terminal, main

pytest.importorskip("distributed", reason="needs the extra `dask`")

# Dask's own warnings about its sockets and its dependencies are not this project's.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")

CLUSTER = """
import sys
from distributed import LocalCluster

# Even with no dashboard a scheduler serves its health over HTTP, by default on a fixed port.
quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
with LocalCluster(
    n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=quiet, local_directory=sys.argv[1]
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    command = [sys.executable, "-c", CLUSTER, tmp_path_factory.mktemp("dask")]
    environment = os.environ | {"PYTHONPATH": str(Path(hazards.__file__).parent)}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True
    ) as cluster:
        yield cluster.stdout.readline().strip()


@pytest.fixture
def table(tmp_path):
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(1, 2, (150, 24)))
    counts[:, 5] = 0
    np.savetxt(tmp_path / "table.csv", counts, "%d", ",")
    return str(tmp_path / "table.csv")


def estimate(*arguments):
    done = CliRunner().invoke(main, ["estimate", *arguments, "--format", "json"], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def test_results_are_identical_in_one_process_on_two_and_on_dask(scheduler, table):
    methods = ["-m", "chao1", "-m", "ace", "-m", "jackknife"]
    bootstrap = ["-m", "ace", "--se", "bootstrap-naive:replicates=50", "--seed", "3"]
    for arguments in ([table, *methods], [table, *bootstrap], ["--example", "butterfly", *bootstrap]):
        here = estimate(*arguments)
        assert here[0]["lower"] is not None
        assert here == estimate(*arguments, "--jobs", "2") == estimate(*arguments, "--scheduler", scheduler)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_a_worker_killed_mid_run_loses_nothing(scheduler, table, tmp_path, monkeypatch):
    monkeypatch.setattr(_terminal, "shared_registry", lambda: toys.registry(hazards.Hazard()))
    method = f"hazard:at={unseen.read(table)[12].f(1)},action=stall,folder={tmp_path}"
    with ThreadPoolExecutor(1) as thread:
        killed = thread.submit(lambda: os.kill(hazards.stalled_process(tmp_path), signal.SIGKILL))
        results = estimate(table, "-m", method, "--scheduler", scheduler)
        killed.result()
    assert results == estimate(table, "-m", method)


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(_dask, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = CliRunner().invoke(main, ["estimate", "--example", "butterfly", "--scheduler", address])
    assert done.exit_code == 2
    assert done.stderr.startswith(f"Error: No Dask scheduler answers at {address}")
