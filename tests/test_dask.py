"""Real schedulers and worker processes, on the loopback interface."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import hazards
import toys
import unseen
from unseen._cli import _dask, _terminal, main

distributed = pytest.importorskip("distributed", reason="needs the extra `dask`")

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals"),
    # Dask's own warnings about its sockets and its dependencies are not this project's.
    pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning"),
]

# Its first argument is a scheduler to work for, if any. Those after it are modules to do without, or a version to have.
NODE = """
import asyncio, sys

class Absent:
    def find_spec(self, name, path=None, target=None):
        if name in sys.argv[2:]:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, Absent())
if "0.0.1" in sys.argv:
    import unseen
    unseen.__version__ = "0.0.1"
from distributed import Scheduler, Worker

async def serve():
    # Even with no dashboard, each serves its health over HTTP.
    quiet = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(sys.argv[1], nthreads=1, **quiet) if sys.argv[1] else Scheduler(port=0, **quiet) as node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve())
"""

# The command, in a process of its own so that all it prints is seen, with a method that can be made to stall.
COMMAND = """
import hazards
from unseen._cli import run
from unseen._loading._registry import shared_registry

shared_registry().add(hazards.Hazard())
run()
"""


class Nodes(ExitStack):
    """A scheduler, which has no `unseen` since it needs none, and the processes started beside it."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.scheduler, self.address = self._node("", "unseen")

    def start(self, *arguments, **keywords):
        environment = os.environ | {
            "PYTHONPATH": str(Path(hazards.__file__).parent),
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
        }
        process = self.enter_context(
            subprocess.Popen(
                [sys.executable, "-c", *arguments], stdout=subprocess.PIPE, env=environment, text=True, **keywords
            )
        )
        self.callback(process.kill)
        return process

    def worker(self, *unusual):
        return self._node(self.address, *unusual)[0]

    def _node(self, *arguments):
        process = self.start(NODE, *arguments, stderr=subprocess.DEVNULL)
        address = process.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        return process, address


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with Nodes(tmp_path_factory.mktemp("dask")) as nodes:
        nodes.worker()
        nodes.worker()
        yield nodes.address


@pytest.fixture
def nodes(tmp_path, monkeypatch):
    monkeypatch.setenv("UNSEEN_WORKER_WAIT", "0.5")
    with Nodes(tmp_path) as nodes:
        yield nodes


@pytest.fixture
def table(tmp_path):
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(1, 2, (150, 24)))
    counts[:, 5] = 0
    np.savetxt(tmp_path / "table.csv", counts, "%d", ",")
    return str(tmp_path / "table.csv")


def invoke(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def estimate(*arguments):
    done = invoke("estimate", *arguments, "--format", "json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def stalling(table, folder):
    return f"hazard:at={unseen.read(table)[12].f(1)},action=stall,folder={folder}"


def test_results_are_identical_in_one_process_on_two_and_on_dask(scheduler, table):
    methods = ["-m", "chao1", "-m", "ace", "-m", "jackknife"]
    bootstrap = ["-m", "ace", "--se", "bootstrap-naive:replicates=50", "--seed", "3"]
    for arguments in ([table, *methods], [table, *bootstrap], ["--example", "butterfly", *bootstrap]):
        here = estimate(*arguments)
        assert here[0]["lower"] is not None
        assert here == estimate(*arguments, "--jobs", "2") == estimate(*arguments, "--scheduler", scheduler)


def test_a_client_serves_in_python_in_each_of_its_forms(scheduler, table):
    samples = unseen.read(table)
    with distributed.Client(scheduler, set_as_default=False) as client, unseen.Cluster(client) as cluster:
        for executor in (client, client.get_executor(pure=False), cluster):
            assert unseen.estimate_many(samples, "ace", executor=executor) == unseen.estimate_many(samples, "ace")
        assert os.getpid() not in set(cluster.map(lambda _: os.getpid(), range(4)))
        with pytest.raises(ZeroDivisionError):
            cluster.submit(divmod, 1, 0).result()
        with pytest.raises(ModuleNotFoundError, match="no_such_module"):
            cluster.submit(__import__, "no_such_module").result()
    with pytest.raises(RuntimeError, match="after shutdown"):
        cluster.map(int, "12")


def test_a_worker_killed_mid_run_loses_nothing(scheduler, table, tmp_path, monkeypatch):
    monkeypatch.setattr(_terminal, "shared_registry", lambda: toys.registry(hazards.Hazard()))
    method = stalling(table, tmp_path)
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
        done = invoke("estimate", "--example", "butterfly", "--scheduler", address)
    assert done.exit_code == 2
    assert done.stderr.startswith(f"Error: No Dask scheduler answers at {address}")


def test_no_workers_and_unfit_ones_stop_every_command_before_any_work(nodes, table, monkeypatch):
    def refusal(command="estimate"):
        arguments = {"simulate": [], "report": [table, "-o", f"{table}.html"]}.get(command, [table])
        done = invoke(command, *arguments, "--scheduler", nodes.address)
        assert (done.exit_code, done.stdout) == (2, "")
        return done.stderr

    assert "Error: The Dask scheduler has no workers. None joined in 0.5 s." in refusal()
    version = unseen.__version__.partition("+")[0]
    for unusual, fault in (
        ("0.0.1", f"has unseen 0.0.1, not {version}. Install unseen {version} in its environment"),
        ("unseen_ratio", "lacks unseen_ratio. Install unseen"),
        ("unseen", f"lacks unseen. Install unseen {version}"),
    ):
        worker = nodes.worker(unusual)
        assert fault in refusal()
        if unusual != "unseen":
            worker.kill()
            worker.wait()
    for command in ("curve", "diversity", "shared", "report", "sweep", "simulate"):
        assert "lacks unseen." in refusal(command)
    with distributed.Client(nodes.address, set_as_default=False) as client:
        executor = client.get_executor(pure=False)
        with pytest.raises(unseen.UnseenError, match="lacks unseen"):
            unseen.estimate_many(unseen.read(table), "ace", executor=executor)
    monkeypatch.setenv("UNSEEN_WORKER_WAIT", "soon")
    assert "must be a number of seconds" in refusal()


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        ("worker", "No Dask workers remain."),
        ("scheduler", "The connection to the Dask scheduler was lost."),
        ("unfit newcomer", "The Dask worker at tcp://127.0.0.1:"),
    ],
)
def test_a_loss_mid_run_is_told_and_the_finished_results_are_kept(nodes, table, tmp_path, loss, message):
    worker, earlier = nodes.worker(), tmp_path / "results.json"
    earlier.write_text("earlier results")
    arguments = ["estimate", table, "-m", stalling(table, tmp_path), "-o", earlier, "--scheduler", nodes.address]
    command = nodes.start(COMMAND, *arguments, stderr=subprocess.PIPE)
    hazards.stalled_process(tmp_path)
    time.sleep(1)  # For the finished results to reach the command.
    if loss == "unfit newcomer":
        nodes.worker("unseen")
    (nodes.scheduler if loss == "scheduler" else worker).kill()
    _, told = command.communicate(timeout=60)
    results = json.loads(printed := (tmp_path / "results.partial.json").read_text())
    assert earlier.read_text() == "earlier results"
    assert (command.returncode, len(results)) == (1, 24)
    assert {"ok", "failed"} <= {result["status"] for result in results}
    assert f"Warning: {message}" in told
    assert not any(word in told + printed for word in ("Traceback", "distributed", "Closed", "Cancelled", "Error:"))


def test_tasks_may_be_confined_to_the_fit_workers(nodes, table):
    nodes.worker()
    samples = unseen.read(table)
    with distributed.Client(nodes.address, set_as_default=False) as client:
        executor = client.get_executor(workers=list(client.nthreads()))
        nodes.worker("unseen")
        assert unseen.estimate_many(samples, "ace", executor=executor) == unseen.estimate_many(samples, "ace")


def test_map_finishes_here_what_a_lost_cluster_leaves(nodes):
    worker, told = nodes.worker(), []

    def process(number):
        if number == 2 and os.getpid() == worker_id:
            os._exit(1)
        return number

    worker_id = worker.pid
    with distributed.Client(nodes.address, set_as_default=False) as client:
        cluster = unseen.Cluster(client, on_loss=told.append)
        assert list(cluster.map(process, range(5))) == [0, 1, 2, 3, 4]
        assert [reason.partition(".")[0] for reason in told] == ["No Dask workers remain"]
        with pytest.raises(unseen.UnseenError, match="No Dask workers remain"):
            cluster.submit(int)
