"""Studies from Python: their measures, seeds, workers and checkpoints, and the designs that are refused."""

import json
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import unseen
from unseen import Fit, Interval
from unseen_simulate import Population, simulate
from unseen_simulate._measures import measure

DESIGN = {
    "population": {"model": "lognormal", "classes": 50},
    "sampling": {"individuals": [60, 120]},
    "methods": ["chao1", "ace"],
    "replicates": 60,
}


class Stranger(unseen.Estimator):
    """Draws at random, one sample at a time, and gives up on an odd number of classes."""

    name = "stranger"
    default_se = "ten"
    smooth = False

    def __init__(self, stop_at=None, error=KeyboardInterrupt):
        self.seen, self.stop_at, self.error = [], stop_at, error

    def fit(self, sample, options, context):
        if sample.individuals == self.stop_at:
            raise self.error
        if sample.observed % 2:
            self.seen.append(math.nan)
            return Fit.inapplicable("odd", "The number is odd.")
        f0 = context.rng.uniform(0, 30)
        self.seen.append(sample.observed + f0)
        return Fit(f0)


class Ten(unseen.SEMethod):
    name = "ten"

    def interval(self, fitted, options, context):
        total = fitted.observed + fitted.unseen
        return Interval(se=fitted.unseen + 1, lower=total, upper=total + 10)


def with_stranger(stranger, **keys):
    registry = unseen.Registry.installed(only=["coverage", "uncertainty"])
    registry.add(stranger)
    registry.add(Ten())
    return simulate(DESIGN, registry=registry, **{"methods": "stranger", **keys})


def test_the_measures_are_those_of_the_methods_own_answers():
    (row,) = with_stranger(stranger := Stranger(), sampling={"individuals": 60})
    found = np.array([x for x in stranger.seen if not math.isnan(x)])
    expected = {
        "replicates": len(stranger.seen),
        "failures": 60 - len(found),
        "no_interval": 0,
        "mean": found.mean(),
        "median": np.median(found),
        "bias": found.mean() - 50,
        "sd": found.std(ddof=1),
        "rmse": math.sqrt(np.mean((found - 50) ** 2)),
        "mae": np.mean(abs(found - 50)),
        "q975": np.quantile(found, 0.975),
        "coverage": np.mean((found >= 40) & (found <= 50)),
        "width": 10,
        "mc_bias": found.std(ddof=1) / math.sqrt(len(found)),
    }
    assert {key: row[key] for key in expected} == pytest.approx(expected)
    assert (row["reason_code"], row["reason"]) == ("odd", "The number is odd.")
    assert len(set(found)) == len(found) > 10


def test_monte_carlo_errors_are_the_spread_of_repeated_studies():
    rng = np.random.default_rng(0)
    skewed = 90 + rng.gamma(3, 5, (300, 400))
    studies = [measure(100, x, x / 10, x - 10, x + 10) for x in skewed]
    for name in ("bias", "median", "sd", "mean_se", "rmse", "mae", "coverage"):
        spread = np.std([study[name] for study in studies])
        assert np.mean([study[f"mc_{name}"] for study in studies]) == pytest.approx(spread, rel=0.13), name


@pytest.mark.parametrize("estimates", [[math.nan] * 3, [5, math.nan], [7, 7], [1e200, 3e300]])
def test_no_measure_is_nan(estimates):
    x = np.array(estimates, float)
    found = measure(7, x, x, x, x + math.inf)
    assert json.loads(json.dumps(found, allow_nan=False))["failures"] == np.isnan(x).sum()


def test_the_mean_number_seen_is_the_occupancy_formula():
    (row,) = simulate(population=Population("equal", classes=20), sampling={"individuals": 30}, methods="observed")
    assert abs(row["mean"] - 20 * (1 - 0.95**30)) < 3 * row["mc_bias"]
    assert (row["observed"], row["coverage"], row["no_interval"]) == (row["mean"], None, 1000)


def test_lists_cross_into_a_tidy_table():
    rows = simulate(
        population=[
            {"model": "zipf", "classes": [20, 30], "exponent": np.array([0.5, 1])},
            {"model": "mixture", "classes": 20, "means": [[1, 2], [1, 9]], "weights": [0.5, 0.5], "label": "two"},
        ],
        sampling=[{"per_class": 2}, {"scheme": "binomial", "occasions": 4, "seen": 0.7}],
        methods=["chao1", "chao2", {"name": "jackknife", "order": 1, "se": False}],
        replicates=5,
    )
    assert len(rows) == 6 * 2 * 2
    assert len({tuple(row) for row in rows}) == 1
    assert [(row["scheme"], row["method"], row["se_method"]) for row in rows[:4]] == [
        ("multinomial", "chao1", "analytic"),
        ("multinomial", "jackknife:order=1", None),
        ("binomial", "chao2", "analytic"),
        ("binomial", "jackknife:order=1", None),
    ]
    assert (rows[-1]["label"], rows[-1]["means"], rows[-1]["exponent"]) == ("two", "1 9", None)


def test_all_is_every_method_that_suits():
    registry = unseen.Registry.installed(only=["coverage", "uncertainty"])
    rows = simulate(DESIGN, methods="all", se="analytic", replicates=2, sampling={"seen": 0.5}, registry=registry)
    assert [row["method"] for row in rows] == [e.name for e in registry.estimators.values() if "abundance" in e.data]
    assert {row["se_method"] for row in rows} == {"analytic", None}


def test_a_cells_numbers_depend_on_the_seed_and_not_on_the_rest_of_the_design():
    alone = simulate(DESIGN, methods="ace", sampling={"individuals": 120})
    assert alone == simulate(DESIGN)[-1:]
    assert alone[0]["mean"] != simulate(DESIGN, seed=1)[-1]["mean"]


def test_workers_change_nothing():
    with ThreadPoolExecutor(3) as threads:
        assert with_stranger(Stranger(), executor=threads) == with_stranger(Stranger())
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert simulate(DESIGN, executor=processes) == simulate(DESIGN)


@pytest.mark.parametrize("torn", [b"", b'\n{"key": "12", "resu'])
def test_an_interrupted_study_resumes(torn):
    with pytest.raises(KeyboardInterrupt):
        with_stranger(Stranger(stop_at=120), checkpoint="kept")
    with open("kept", "ab") as file:
        file.write(torn)
    assert with_stranger(second := Stranger(), checkpoint="kept") == with_stranger(Stranger())
    assert len(second.seen) == 60
    assert with_stranger(third := Stranger(), checkpoint="kept", methods=["stranger", "chao1"])[1]["mean"]
    assert third.seen == []


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"replicates": 61},
        {"level": 0.5},
        {"se": "delta"},
        {"methods": {"name": "ace", "cutoff": 3, "label": "ace"}},
        {"population": {"model": "lognormal", "classes": 50, "sigma": 2}},
        {"sampling": {"individuals": 60, "redraw": False}},
    ],
)
def test_a_checkpoint_never_answers_for_another_design(change):
    simulate(DESIGN, checkpoint="kept")
    assert simulate(DESIGN, checkpoint="kept", **change) == simulate(DESIGN, **change)


def test_another_file_is_not_taken_for_a_checkpoint():
    Path("notes").write_text("precious")
    with pytest.raises(unseen.UsageError, match="not a checkpoint"):
        simulate(DESIGN, checkpoint="notes")
    assert Path("notes").read_text() == "precious"


def test_a_fault_spoils_only_its_row_which_is_run_again():
    rows = with_stranger(Stranger(120, ZeroDivisionError), methods=["stranger", "chao1"], checkpoint="kept")
    assert [row["reason_code"] for row in rows] == ["odd", None, "plugin-error", None]
    assert with_stranger(Stranger(), checkpoint="kept") == with_stranger(Stranger())


def test_a_lost_block_counts_as_failures_and_is_run_again():
    class Lossy(ThreadPoolExecutor):
        def submit(self, function, block):
            return super().submit(math.sqrt, -1) if block.start == 50 else super().submit(function, block)

    with Lossy(1) as executor:
        rows = simulate(DESIGN, executor=executor, checkpoint="kept")
    assert {(row["failures"], row["reason_code"]) for row in rows} == {(10, "worker-error")}
    assert simulate(DESIGN, checkpoint="kept") == simulate(DESIGN)


def test_empty_samples_are_failures():
    (row,) = simulate(DESIGN, methods="chao1", sampling={"scheme": "poisson", "per_class": 1e-9})
    assert (row["failures"], row["reason_code"], row["mean"]) == (60, "empty-sample", None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicate": 5}, "no key 'replicate'. Did you mean replicates"),
        ({"replicates": 1}, "replicates cannot be 1"),
        ({"seed": -1}, "seed cannot be -1"),
        ({"level": 95}, "level cannot be 95"),
        ({"format_version": 2}, "format_version cannot be 2"),
        ({"population": []}, "population is empty"),
        ({"population": "zipf"}, "population: it should be a table"),
        ({"population": {"classes": 5}}, "population: model is missing"),
        ({"population": [DESIGN["population"], {"model": "zipf"}]}, "population 2: classes is missing"),
        ({"population": {"model": "zipf", "classes": [5, "many"]}}, "population: classes cannot be 'many'"),
        ({"population": {"model": "zipf", "classes": []}}, "population: classes is empty"),
        ({"population": {"model": "zipf", "classes": range(1, 400), "exponent": range(400)}}, "159600 cells"),
        ({"population": {"model": "census", "file": "absent.csv"}}, "population: .*absent.csv"),
        ({"sampling": {}}, "sampling of lognormal: The depth is missing"),
        ({"sampling": {"seen": [0.5, 1]}}, "sampling: seen cannot be 1"),
        ({"sampling": {"individuals": 9, "replicates": 5}}, "sampling: There is no key 'replicates'"),
        ({"methods": []}, "methods is empty"),
        ({"methods": ["ace", "chao"]}, "methods 2: There is no method 'chao'"),
        ({"methods": "ace:cutoff=0"}, "methods: ace: cutoff cannot be 0"),
        ({"methods": [5]}, "methods: 5 does not name a method"),
        ({"methods": "chao2"}, "needs the scheme binomial"),
        ({"methods": ["ace", {"name": "ace", "se": False}]}, "Two methods are called 'ace'"),
        ({"se": "analytic"}, "methods 2: analytic cannot be used with ace"),
        ({"se": True}, "se cannot be true"),
    ],
)
def test_an_invalid_design_is_refused_before_any_work(change, message):
    with pytest.raises(unseen.UnseenError, match=message):
        simulate(DESIGN, checkpoint="kept", **change)
    assert not Path("kept").exists()
