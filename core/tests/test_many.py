import csv
import gc
import io
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import hazards
import toys
import unseen
import unseen.cli
from unseen import Sample
from unseen._cli import _terminal, main
from unseen._cli._warnings import summarise
from unseen._contract import _progress

REGISTRY = toys.registry(hazards.Hazard())
MANY = [Sample.from_frequencies({1: i, 2: 3}, name=f"s{i}") for i in range(1, 301)]
estimate_many = partial(unseen.estimate_many, registry=REGISTRY)


@pytest.fixture(scope="module")
def workers():
    with unseen.Workers(2) as executor:
        yield executor


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", lambda: REGISTRY)
    rows = [["times", *(s.name for s in MANY[:30])], *([j, *(s.f(j) for s in MANY[:30])] for j in (1, 2))]
    Path("many.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return lambda line: CliRunner().invoke(main, f"estimate many.csv {line}", catch_exceptions=False)


def names(text):
    return [row["sample"] for row in csv.DictReader(io.StringIO(text))]


def test_workers_give_the_same_results(workers):
    samples = [*MANY, Sample.from_counts([]), Sample.from_counts([1, 2], occasions=3)]
    assert estimate_many(samples, "all", executor=workers, rng=4) == estimate_many(samples, "all", rng=4)
    assert gc.isenabled()


def test_workers_keep_to_one_thread_and_leave_this_process_alone(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    monkeypatch.delenv("MKL_NUM_THREADS", raising=False)
    with unseen.Workers(1) as fresh:
        assert list(fresh.map(os.getenv, ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"])) == ["1", "1"]
    assert (os.getenv("OPENBLAS_NUM_THREADS"), os.getenv("MKL_NUM_THREADS")) == ("8", None)


def test_an_exception_comes_back_and_the_worker_lives(workers):
    assert isinstance(workers.submit(int, "x").exception(), ValueError)
    assert isinstance(workers.submit(threading.Lock).exception(), TypeError)
    assert workers.submit(int, "7", base=8).result() == 7


def test_a_worker_that_dies_once_loses_nothing(workers, tmp_path):
    method = {"name": "hazard", "at": 150, "folder": str(tmp_path)}
    results = estimate_many(MANY, method, executor=workers)
    assert hazards.stalled_process(tmp_path) != os.getpid()
    assert results == estimate_many(MANY, method)


def test_a_sample_that_kills_every_worker_fails_alone(workers):
    results = estimate_many(MANY, "hazard:at=150", executor=workers)
    (lost,) = (result for result in results if result.status != "ok")
    assert (lost.sample, lost.status, lost.warnings[-1].code) == ("s150", "failed", "worker-error")
    assert "exit status 9" in lost.warnings[-1].message


def test_a_method_that_no_worker_can_run_is_given_up():
    class Failing(ThreadPoolExecutor):
        def submit(self, task):
            return super().submit(self.fail if task.plan.estimator.name == "random" else task)

        def fail(self):
            tries.append(time.sleep(0.002))
            raise ModuleNotFoundError("No module named 'toys'")

    tries = []
    with Failing(1) as executor:
        results = estimate_many(MANY[:200], ["random", "batched"], executor=executor)
    assert [result.status for result in results] == ["failed", "ok"] * 200
    assert "No module named 'toys'" in results[-2].warnings[-1].message
    assert len(tries) < 300  # Each task once, and only a few again.


def test_a_task_that_is_lost_once_is_sent_again():
    class Flaky(ThreadPoolExecutor):
        def submit(self, task):
            sent.append(task)
            return super().submit(task if len(sent) > 1 else partial(int, "lost"))

    sent = []
    with Flaky(1) as executor:
        assert estimate_many(MANY[:3], "random", executor=executor) == estimate_many(MANY[:3], "random")


def test_cancelled_tasks_give_failed_rows():
    class Cancelling(Executor):
        def submit(self, task):
            future = Future()
            future.cancel()
            return future

    assert {result.status for result in estimate_many(MANY[:20], "batched", executor=Cancelling())} == {"failed"}


def test_a_script_without_its_guard_is_told_so_and_does_not_run_again(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import unseen\nwith unseen.Workers(1) as workers:\n    print(workers.submit(int).exception())")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout.count("\n") == done.stdout.count("__main__") == 1
    assert "Traceback" not in done.stderr


def test_an_executor_that_is_shut_down_is_a_wrong_call():
    with unseen.Workers(1) as executor:
        pass
    with pytest.raises(RuntimeError, match="after shutdown"):
        estimate_many(MANY[:2], "random", executor=executor)
    with pytest.raises(unseen.UsageError, match="1 or more"):
        unseen.Workers(0)


def test_a_lone_sample_hands_the_workers_to_its_methods(workers):
    assert [r.details["has_executor"] for r in estimate_many(MANY[:1], ["hazard"] * 2, executor=workers)] == [True] * 2
    assert [r.details["has_executor"] for r in estimate_many(MANY[:2], "hazard", executor=workers)] == [False] * 2


def test_an_interruption_holds_the_finished_results():
    with pytest.raises(KeyboardInterrupt, match="19 of 600 results") as caught:
        estimate_many(MANY, ["random", "hazard:at=10,action=SIGINT"])
    assert [result.sample for result in caught.value.results] == [f"s{i // 2 + 1}" for i in range(19)]
    assert caught.value.results[::2] == estimate_many(MANY[:10], "random")


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_an_interruption_stops_busy_workers_at_once(tmp_path):
    def interrupt():
        hazards.stalled_process(tmp_path)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    method = {"name": "hazard", "at": 6, "action": "stall", "folder": str(tmp_path)}
    threading.Thread(target=interrupt).start()
    with pytest.raises(unseen.Interrupted) as caught, unseen.Workers(1) as executor:
        estimate_many(MANY[:9], method, executor=executor)
    assert caught.value.results == estimate_many(MANY[:5], method)
    with pytest.raises(ProcessLookupError):
        os.kill(hazards.stalled_process(tmp_path), 0)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_the_command_writes_the_finished_rows_and_keeps_an_earlier_file(cli, name):
    before = signal.getsignal(signal.SIGTERM)
    for at, path in ((4, "out.csv"), (3, "out.partial.csv"), (2, "out.partial-2.csv")):
        done = cli(f"-m hazard:at={at},action={name} -o out.csv")
        assert done.exit_code == 130
        assert done.stderr.endswith(f"Interrupted: {at - 1} of 30 results were finished, and are in {path}.\n")
        assert len(names(Path(path).read_text())) == at - 1
    assert names(Path("out.csv").read_text()) == ["s1", "s2", "s3"]
    assert signal.getsignal(signal.SIGTERM) == before


def test_with_nothing_finished_nothing_is_written(cli):
    done = cli("-m hazard:at=1,action=SIGINT -o out.csv")
    assert (done.exit_code, Path("out.csv").exists()) == (130, False)


def test_jobs_do_not_change_the_output(cli):
    assert cli("-m all --format json --jobs 2").stdout == cli("-m all --format json").stdout != ""


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--jobs -1", "not in the range"),
        ("--jobs 2 --scheduler tcp://127.0.0.1:1", "not both"),
        ("--scheduler ''", "needs an address"),
        ("--scheduler tcp://127.0.0.1:1", "extra `dask`"),
    ],
)
def test_wrong_worker_flags(cli, monkeypatch, flags, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cli(f"-m random {flags}")
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_warnings_that_differ_in_their_numbers_are_said_once(cli):
    for text in (cli("-m random -m batched").stdout, cli("-m random -m batched -o out.csv").stderr):
        assert text.count("Sample coverage is low") == 1
        assert "s7, s8, s9, s10, s11 and 19 more samples. For example, s7: Sample coverage is low" in text
    assert "60 results: 60 ok.\n" in text
    assert Path("out.csv").read_text().count("Sample coverage is low") == 48


def test_faults_are_told_apart_by_cause_and_many_sets_of_methods_are_merged():
    class Moody(toys.Random):
        name = "moody"

        def fit(self, sample, options, context):
            raise (KeyError if sample.f(1) % 2 else IndexError)(sample.f(1))

    results = estimate_many(MANY[:4], "moody", registry=toys.registry(Moody()))
    assert summarise(results, ["moody"] * 4) == [
        "s1 and s3. For example, s1: moody has a fault: KeyError: 1.",
        "s2 and s4. For example, s2: moody has a fault: IndexError: 2.",
    ]
    warned = {"warnings": [unseen.Caveat("code", "Text.")]}
    grid = [r.model_copy(update=warned if r is results[i] else {"warnings": []}) for i in range(4) for r in results]
    labels = [label for label in "abcd" for _ in results]
    assert summarise(grid[:8], labels[:8]) == ["a on s1; b on s2: Text."]
    assert summarise(grid, labels) == ["one or more of a, b, c and d on all samples: Text."]


def test_a_long_option_is_shortened_only_in_the_table(cli):
    method = f"hazard:action={'x' * 100}"
    assert f"hazard:action={'x' * 29}… " in cli(f"-m {method}").stdout
    assert "x" * 100 in cli(f"-m {method} --format csv").stdout


def test_a_plugins_command_shares_the_options(cli):
    @click.command()
    @unseen.cli.input_options
    @unseen.cli.output_options
    @unseen.cli.worker_options
    def count(inputs, output, executor):
        unseen.cli.tell("a\x1bb")
        output.write_rows([{"sample": "=" + s.name, "workers": executor is not None} for s in inputs.read()[:1]])

    done = CliRunner().invoke(count, "many.csv --format csv")
    assert (done.stdout, done.stderr.split()[0]) == ("sample,workers\n'=s1,False\n", r"a\x1bb")
    assert CliRunner().invoke(count, "many.csv -j 2").stdout.split()[-2:] == ["=s1", "True"]


def test_an_output_takes_bytes(tmp_path):
    unseen.cli.Output(tmp_path / "plot.png", "table").write(b"\x89PNG\r\n")
    assert (tmp_path / "plot.png").read_bytes() == b"\x89PNG\r\n"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def bar_text(monkeypatch, stream, patience=0):
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "_PATIENCE", patience)
    monkeypatch.setenv("TERM", "xterm")
    with unseen.progress(7, "[outer]") as advance, unseen.progress(5, "inner") as inner:
        time.sleep(0.1)
        advance(2)
        advance(1)
        inner(1)
    return stream.getvalue()


def test_a_bar_shows_on_a_terminal_and_inner_work_has_none(monkeypatch):
    for _ in range(2):
        text = bar_text(monkeypatch, Terminal())
        assert ("[outer]" in text, "3/7" in text, "inner" in text) == (True, True, False)


def test_no_bar_in_a_pipe_for_quick_work_or_when_turned_off(monkeypatch):
    assert bar_text(monkeypatch, io.StringIO()) == bar_text(monkeypatch, Terminal(), patience=60) == ""
    monkeypatch.setenv("UNSEEN_PROGRESS", "0")
    assert bar_text(monkeypatch, Terminal()) == ""


def test_among_many_methods_one_wording_serves_for_a_shared_obstacle():
    sample, registry = unseen.Sample.from_frequencies({1: 5, 2: 9}), toys.registry()
    fine = unseen.estimate(sample, "batched", registry=registry)
    short = [fine.model_copy(update={"warnings": [unseen.Caveat("short", f"It needs {i}.")]}) for i in range(3)]
    labels = list("abcdefghijk")
    assert summarise([*short, *[fine] * 8], labels) == ["a, b and c. For a: It needs 0."]
    assert summarise(short, labels[:3]) == ["a: It needs 0.", "b: It needs 1.", "c: It needs 2."]
