"""What docs/embedding.md promises to a program that uses `unseen` as a library."""

import copy
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unseen
from unseen import Sample

PAGE = Path(__file__).parents[1] / "docs" / "embedding.md"
STEPS = ("load", "read", "estimate", "while_fitting", "use_workers")
SAMPLES = [unseen.example(name) for name in ("beetles-old-growth", "cottontails")]
SE_METHODS = unseen.Registry.installed().se_methods
STUDY = "taxon,A,B\nt1,1,1\nt2,1,1\nt3,2,1\nt4,5,2\nt5,3,0\n"


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """What the host program printed, and its record of each step."""
    folder = tmp_path_factory.mktemp("host")
    book = openpyxl.Workbook()
    book.active.append([1, 1, 2, 5])
    book.save(folder / "counts.xlsx")
    program = [sys.executable, Path(__file__).with_name("host_program.py"), "steps.json", "counts.xlsx"]
    done = subprocess.run(program, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr, json.loads((folder / "steps.json").read_text())


def test_nothing_is_printed(host):
    assert host[0] == ""


@pytest.mark.parametrize("step", STEPS)
def test_no_global_state_changes(host, step):
    # The standard library fixes it when it spawns any process.
    assert set(host[1][step]["changed"]) <= ({"start method"} if step == "use_workers" else set())


def test_no_library_for_plots_or_terminals_is_loaded(host):
    packages = {name.partition(".")[0] for name in host[1][STEPS[-1]]["modules"]}
    assert "unseen_auto" in packages
    assert not packages & {"matplotlib", "jinja2", "click", "rich", "pandas"}


def test_the_hosts_strict_numpy_settings_change_no_result():
    methods = ["auto", "ace", "poisson-lognormal", "geometric-mixture", "npmle", "breakaway", "occupancy-mle"]
    samples = [SAMPLES[0], Sample.from_frequencies({1: 900, 2: 200, 3: 90, 4: 50, 5: 30, 6: 20, 5000: 1})]

    def estimates():
        return [
            *unseen.estimate_many(samples, methods, se=False),
            unseen.estimate(unseen.example("tomato"), "mao-lindsay"),
        ]

    usual = estimates()
    with np.errstate(all="raise"):
        assert estimates() == usual


class Doubled(unseen.Estimator):
    name = "doubled"

    def fit(self, sample, options, context):
        return unseen.Fit(sample.observed)


def test_a_private_registry_keeps_its_methods_to_itself():
    ours, other = unseen.Registry(), unseen.Registry.installed()
    ours.add(Doubled())
    assert unseen.estimate(SAMPLES[0], "doubled", registry=ours).estimate == 2 * SAMPLES[0].observed
    for method, registry in [("doubled", None), ("doubled", other), ("chao1", ours)]:
        with pytest.raises(unseen.UsageError, match="There is no method"):
            unseen.estimate(SAMPLES[0], method, registry=registry)


def test_a_private_registry_imports_only_the_plugins_that_it_names():
    program = (
        "import sys, unseen; registry = unseen.Registry.installed(only=['coverage']);"
        "unseen.estimate(unseen.read(sys.stdin, registry=registry)[0], registry=registry);"
        "print(*{name.partition('.')[0] for name in sys.modules if name.startswith('unseen_')})"
    )
    done = subprocess.run([sys.executable, "-c", program], input=STUDY, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["unseen_coverage"], "")


def run(name, registry=None):
    """One method on both kinds of data, with its default interval, which if it resamples does so only a little."""
    se = unseen.estimators()[name].default_se
    se = se and {"name": se, **SE_METHODS[se].check_options}
    return unseen.estimate_many(SAMPLES, name, se=se, rng=7, registry=registry)


@pytest.fixture(scope="module")
def results():
    found = [result for name in unseen.estimators() for result in run(name)]
    assert {result.method for result in found if result.estimate} >= {"auto", "chao2", "npmle", "breakaway"}
    return found


def test_threads_give_the_results_of_one(results):
    registry, names = unseen.Registry.installed(), list(unseen.estimators())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as threads:
            # Twice in a row, so that each method meets itself.
            found = list(threads.map(lambda name: run(name, registry), [name for name in names for _ in range(2)]))
    finally:
        sys.setswitchinterval(interval)
    for half in (found[::2], found[1::2]):
        assert [result for pair in half for result in pair] == results


def test_the_first_calls_of_a_process_may_come_from_many_threads():
    """Plugins, their imports and their tables are loaded on first use."""
    methods = ["auto", "auto", "poisson", "negative-binomial", "npmle", "npmle-full", "wlrm", "occupancy-mle"]
    program = f"""
import threading, unseen
from concurrent.futures import ThreadPoolExecutor
together = threading.Barrier({len(methods)})
def run(method):
    together.wait()
    return unseen.estimate(unseen.example("tomato"), method, se=False).model_dump_json()
print(*ThreadPoolExecutor({len(methods)}).map(run, {methods}), sep="\\n")
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8", timeout=300)
    assert done.stderr == ""
    found = [unseen.Estimate.model_validate_json(line) for line in done.stdout.splitlines()]
    expected = [unseen.estimate(unseen.example("tomato"), method, se=False).estimate for method in methods]
    assert [result.estimate for result in found] == pytest.approx(expected)


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_results_survive_pickle_and_json(results):
    tested = unseen.estimate(SAMPLES[0], "poisson", se="profile", gof=["chi2-binned", "chi2-naive"])
    for result in [*results, tested]:
        assert pickle.loads(pickle.dumps(result)) == result
        assert unseen.Estimate.model_validate(strict_json(result.model_dump_json())) == result


def test_a_stored_result_and_sample_compute_the_result_again(results):
    stored = {sample.name: json.dumps(sample.to_dict()) for sample in SAMPLES}
    for result in results:
        kept = unseen.Estimate.model_validate_json(result.model_dump_json())
        sample = Sample.from_dict(json.loads(stored[kept.sample]))
        se = kept.se_method is not None and {"name": kept.se_method, **kept.se_options}
        again = unseen.estimate(sample, kept.method, se=se, level=kept.level, rng=kept.seed, **kept.options)
        assert (again.estimate, again.lower, again.upper) == pytest.approx((kept.estimate, kept.lower, kept.upper))


def test_lists_and_errors_pickle_with_what_they_carry(results, tmp_path):
    (tmp_path / "study.csv").write_text(STUDY)
    samples = unseen.read(tmp_path / "study.csv")
    copied = pickle.loads(pickle.dumps(samples))
    assert (copied, copied.notes, copied.classes) == (samples, samples.notes, samples.classes)
    assert pickle.loads(pickle.dumps(unseen.Estimates(results))).to_rows() == unseen.Estimates(results).to_rows()
    for wrong in (lambda: unseen.estimate(samples[0], "chao"), lambda: unseen.read(tmp_path / "absent.csv")):
        with pytest.raises(unseen.UnseenError) as caught:
            wrong()
        copied = pickle.loads(pickle.dumps(caught.value))
        assert (type(copied), str(copied)) == (caught.type, str(caught.value))


@st.composite
def any_sample(draw):
    big = st.integers(0, 2**63 - 1)
    frequencies = draw(st.dictionaries(st.integers(0, 30) | big, st.integers(0, 9) | big, max_size=6))
    facts = {"name": draw(st.none() | st.text())}
    if (largest := max(frequencies, default=0)) < 1000 and sum(frequencies.values()) < 1000:
        facts |= {"abundant": draw(st.integers(0, 3)), "lumped_above": largest + draw(st.integers(0, 2))}
        facts["occasions"] = draw(st.sampled_from([None, 2000]))
        facts["individuals"] = draw(st.sampled_from([None, 10**7])) if facts["abundant"] else None
    return Sample.from_frequencies(frequencies, **facts)


@given(any_sample())
def test_samples_survive_pickle_and_json(sample):
    stored = strict_json(json.dumps(sample.to_dict()))
    for copied in (pickle.loads(pickle.dumps(sample)), copy.deepcopy(sample), Sample.from_dict(stored)):
        assert (copied, hash(copied), list(copied.frequencies)) == (sample, hash(sample), list(sample.frequencies))


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        ([1, 2], "is a mapping such as"),
        ({"1": 118}, "is a mapping such as"),
        ({"frequencies": {}, "format_version": 3}, "format_version 3"),
        ({"frequencies": {}, "ocasions": 3}, "Did you mean occasions"),
        ({"frequencies": {"one": 3}}, "not a number"),
        ({"frequencies": {"1": -3}}, "negative"),
        ({"frequencies": {"1": 3, "01": 4}}, "listed twice"),
        ({"frequencies": {"5": 3}, "occasions": 2}, "exceeds the 2 occasions"),
    ],
)
def test_a_stored_sample_is_checked(stored, cause):
    with pytest.raises(unseen.DataError, match=cause):
        Sample.from_dict(stored)


def run_example(language, file, command, folder):
    """Save the page's block in this language as a file, and run a command beside it."""
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    if not (program := shutil.which(command[0], path=path)):
        pytest.skip(f"{command[0]} is not installed")
    (block,) = re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    (folder / file).write_text(block, "utf-8")
    environment = os.environ | {"PATH": path, "XDG_CACHE_HOME": str(folder)}
    done = subprocess.run([program, *command[1:]], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return block, done.stdout


def test_the_snakemake_rule(tmp_path):
    (tmp_path / "counts").mkdir()
    (tmp_path / "counts" / "pond.csv").write_text(STUDY)
    run_example("snakemake", "Snakefile", ["snakemake", "--cores", "1", "richness/pond.json"], tmp_path)
    found = json.loads((tmp_path / "richness" / "pond.json").read_text("utf-8"))
    expected = unseen.estimate_many(unseen.read(tmp_path / "counts" / "pond.csv"), ["auto", "chao1"])
    assert [row["estimate"] for row in found] == pytest.approx([result.estimate for result in expected])
    assert "2 samples in columns" in (tmp_path / "logs" / "pond.log").read_text("utf-8")


def test_the_call_from_r(tmp_path):
    block, printed = run_example("r", "example.R", ["Rscript", "--vanilla", "example.R"], tmp_path)
    shown = " ".join(line.removeprefix("#>") for line in block.splitlines() if line.startswith("#>"))
    assert printed.split() == shown.split() != []
