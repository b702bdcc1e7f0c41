import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import toys
import unseen
from unseen import Caveat, Fit, Interval, Sample, Status

SAMPLE = Sample.from_frequencies({1: 50, 2: 30, 3: 20}, name="s")
MANY = [Sample.from_frequencies({1: i, 2: 2 * i, 7: i // 2}, name=str(i)) for i in range(40)]
estimate = partial(unseen.estimate, registry=toys.registry())
estimate_many = partial(unseen.estimate_many, registry=toys.registry())


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_interval_for_100_observed_50_unseen_and_an_se_of_20():
    result = estimate(SAMPLE, "singletons", se={"name": "own", "inflate": 4})
    assert (result.observed, result.unseen, result.se, result.status) == (100, 50, 20, "ok")
    assert (result.lower, result.upper) == pytest.approx((123.5, 206.4), abs=0.05)


@pytest.mark.parametrize(("unseen_classes", "variance"), [(0, 4), (5, 0), (5, -1), (5, np.nan), (5, np.inf)])
def test_no_interval_claims_certainty(unseen_classes, variance):
    interval = Interval.from_variance(variance, observed=7, unseen=unseen_classes, level=0.95)
    assert (interval.se, interval.lower, interval.upper, len(interval.warnings)) == (None, None, None, 1)


def test_a_result_holds_what_recomputes_it():
    for first in (
        estimate(SAMPLE, "singletons:times=2", se="own:inflate=3", level=0.8),
        estimate(SAMPLE, "random", rng=None),
        estimate(SAMPLE, "random", rng=np.random.default_rng(1)),
        estimate_many([SAMPLE, SAMPLE], "random", rng=5)[1],
    ):
        se = first.se_method and {"name": first.se_method, **first.se_options}
        assert estimate(SAMPLE, first.method, se=se, level=first.level, rng=first.seed, **first.options) == first
        assert first.versions == {"unseen": unseen.__version__, "numpy": np.__version__}


def test_a_result_survives_json_and_pickle():
    for result in estimate_many([SAMPLE, MANY[0]], "all", gof=["pearson"]):
        assert unseen.Estimate.model_validate_json(result.model_dump_json()) == result
        assert pickle.loads(pickle.dumps(result)) == result
    assert estimate(SAMPLE, "singletons").details == {"f": [50, None]}
    assert "estimate" in unseen.Estimate.model_json_schema()["required"]


def test_none_is_a_word_where_it_can_be_and_otherwise_nothing():
    assert estimate(SAMPLE, "singletons:mode=none,cap=none").options == {"times": 1, "mode": "none", "cap": None}


@pytest.mark.parametrize(
    ("method", "keywords", "message"),
    [
        ("singelton", {}, "Did you mean singletons"),
        ("zzz", {}, "Choose from batched, geometric, random or singletons"),
        ("singletons", {"time": 2}, "no option 'time'. Did you mean times"),
        ("singletons", {"times": 0}, "times cannot be 0. It takes a whole number from 1 to 9"),
        ("singletons:mode=plane", {}, "takes plain or none"),
        ("singletons:times", {}, "has no value"),
        ("singletons:times=2", {"times": 3}, "set twice"),
        ("batched", {"cutoff": 3}, "has no options"),
        ("singletons", {"se": "owm"}, "no SE method 'owm'. Did you mean own"),
        ("singletons", {"se": {"name": "own", "inflat": 2}}, "Did you mean inflate"),
        ("singletons", {"se": True}, "does not name a method"),
        ("batched", {"se": "own"}, "needs a variance formula.*own works with singletons"),
        ("singletons", {"gof": "pearson"}, "needs a probability model.*pearson works with geometric"),
        ("singletons", {"level": 95}, "between 0 and 1"),
        ("singletons", {"level": float("nan")}, "between 0 and 1"),
        ("singletons", {"rng": -1}, "seed"),
        ("all", {}, "estimate_many"),
        (None, {}, "No default method"),
    ],
)
def test_a_wrong_call_says_what_would_be_right(method, keywords, message):
    with pytest.raises(unseen.UsageError, match=message):
        estimate(SAMPLE, method, **keywords)


@pytest.mark.parametrize(("data", "hint"), [([1, 2], "from_counts"), ({1: 2}, "from_frequencies"), (MANY, "_many")])
def test_data_must_be_a_sample(data, hint):
    with pytest.raises(unseen.UsageError, match=hint):
        estimate(data, "singletons")


def test_the_default_method_is_auto_where_there_is_one():
    chao1, auto = toys.Singletons(), toys.Singletons()
    chao1.name, auto.name = "chao1", "auto"
    assert unseen.estimate(SAMPLE, registry=toys.registry(chao1)).method == "chao1"
    assert unseen.estimate(SAMPLE, registry=toys.registry(chao1, auto)).method == "auto"


def test_without_an_se_plugin_it_names_the_package():
    registry = unseen.Registry()
    registry.add(toys.Singletons())
    result = unseen.estimate(SAMPLE, "singletons", registry=registry)
    assert (result.estimate, result.lower) == (150, None)
    assert "unseen-uncertainty" in result.warnings[0].message
    assert unseen.estimate(SAMPLE, "singletons", se=False, registry=registry).warnings == []


def test_a_goodness_of_fit_test():
    outcome = estimate(SAMPLE, "geometric", gof=["pearson"]).gof["pearson"]
    f1, f2 = 100**2 / 170, 100**2 * 70 / 170**2
    assert outcome.statistic == pytest.approx((50 - f1) ** 2 / f1 + (30 - f2) ** 2 / f2)
    assert estimate(MANY[0], "geometric", gof=["pearson"]).gof["pearson"].reason == "There is no fit to test."


def test_all_runs_what_suits_the_data_and_says_what_cannot_be_paired():
    incidence = Sample.from_counts([1, 2], occasions=3)
    results = estimate_many([SAMPLE, incidence], "all", se="own", gof="pearson")
    assert [result.method for result in results] == ["singletons", "batched", "random", "geometric", "singletons"]
    assert codes(results[1]) == ["se-mismatch"]
    assert "probability model" in results[0].gof["pearson"].reason
    assert codes(estimate(incidence, "batched")) == ["wrong-data-kind"]


def test_many_come_by_sample_then_method_and_equal_one_at_a_time():
    methods = ["batched", {"name": "singletons", "times": 2}, "random"]
    results = estimate_many(iter(MANY), methods, rng=3)
    calls = [(sample, method) for sample in MANY for method in methods]
    assert results == [estimate(*call, rng=result.seed) for call, result in zip(calls, results, strict=True)]
    assert len({result.estimate % 1 for result in results[5::3]}) == len(MANY) - 1
    assert (results[0].status, results[0].observed, results[0].estimate) == ("inapplicable", 0, None)


def test_a_wrong_call_is_refused_even_with_no_samples():
    assert estimate_many([], "batched") == []
    with pytest.raises(unseen.UsageError):
        estimate_many([], "batchd")


def test_tables_use_the_batched_fit():
    class OnlyBatched(toys.Batched):
        name = "only-batched"

        def fit(self, sample, options, context):
            raise AssertionError

    results = unseen.estimate_many([SAMPLE] * 64, "only-batched", registry=toys.registry(OnlyBatched()))
    assert {result.estimate for result in results} == {130}


def processes(workers):
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize(("pool", "workers"), [(ThreadPoolExecutor, 3), (processes, 2)])
def test_workers_do_not_change_the_results(pool, workers):
    with pool(workers) as executor:
        assert estimate_many(MANY, "all", executor=executor, rng=1) == estimate_many(MANY, "all", rng=1)


def test_a_dead_worker_gives_failed_rows():
    with processes(1) as executor:
        assert executor.submit(os._exit, 1).exception()
        results = estimate_many(MANY[1:3], "batched", executor=executor)
    assert [(result.status, codes(result)) for result in results] == [("failed", ["worker-error"])] * 2


@pytest.mark.parametrize(
    "answer",
    [
        lambda: 1 / 0,
        lambda: exit(3),
        lambda: 5.0,
        lambda: Fit(-1),
        lambda: Fit(np.nan),
        lambda: Fit(np.inf),
        lambda: Fit(None),
        lambda: Fit("5"),
        lambda: Fit(5, status="great"),
        lambda: Fit(5, status=Status.FALLBACK),
        lambda: Fit(5, status=Status.BOUNDARY, warnings=[Caveat("a", "b")]),
        lambda: Fit(5, warnings=["text"]),
        lambda: Fit(5, observed=101),
        lambda: Fit(5, details={"a": object()}),
    ],
)
def test_a_faulty_estimator_fails_one_sample_and_no_more(answer):
    class Faulty(toys.Batched):
        name = "faulty"

        def fit(self, sample, options, context):
            return answer() if sample is SAMPLE else Fit(1)

        def fit_batch(self, batch, options):
            raise RuntimeError

    bad, *others = unseen.estimate_many([SAMPLE, *MANY[1:]], "faulty", registry=toys.registry(Faulty()))
    assert (bad.status, bad.estimate, codes(bad)) == ("failed", None, ["plugin-error"])
    assert {result.unseen for result in others} == {1}


def test_a_faulty_se_method_or_test_costs_only_its_own_part():
    class Below(toys.Own):
        name, needs = "below", ()

        def interval(self, fitted, options, context):
            return Interval(lower=99, upper=200)

    class Raises(toys.Pearson):
        name = "raises"

        def test(self, fitted, options, context):
            raise ValueError("no")

    registry = toys.registry(Below(), Raises())
    result = unseen.estimate(SAMPLE, "geometric", se="below", gof=["raises", "pearson"], registry=registry)
    assert (result.status, result.lower, codes(result)) == ("ok", None, ["plugin-error"] * 2)
    assert result.gof["raises"].p_value is None
    assert result.gof["pearson"].p_value > 0


def test_an_estimator_can_ask_the_registry_for_another():
    class Twice(toys.Random):
        name = "twice"

        def fit(self, sample, options, context):
            return Fit(2 * unseen.estimate(sample, "batched", registry=context.registry).unseen)

    assert unseen.estimate(SAMPLE, "twice", registry=toys.registry(Twice())).unseen == 60


@pytest.mark.parametrize(("inflate", "warned"), [(224, False), (226, True)])
def test_an_se_above_the_estimate_is_warned_of(inflate, warned):
    samples = [Sample.from_frequencies({1: 50, 2: 30, 3: 20})] * 2
    for result in unseen.estimate_many(samples, "singletons", se=f"own:inflate={inflate}", registry=toys.registry()):
        assert ("large-se" in codes(result)) is warned


def test_a_result_is_what_validation_would_make_and_shares_nothing():
    samples = [Sample.from_frequencies({1: 50, 2: 30, 3: 20})] * 2
    first, second = unseen.estimate_many(samples, "singletons", registry=toys.registry())
    assert repr(first) == repr(unseen.Estimate(**vars(first)))
    assert not any(value is getattr(second, key) for key, value in first if isinstance(value, dict | list))
