"""The bootstraps on estimators that they have never met."""

import math
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import unseen
import unseen.testing
from unseen import BatchFit, Fit, Sample
from unseen_uncertainty._occupancy import occupancy

table = Sample.from_frequencies
TREES = unseen.example("trees-old-growth")
FROM_SAMPLE = ["bootstrap-naive", "bootstrap-hybrid", "bootstrap-frequencies"]
FROM_MODEL = ["bootstrap-multinomial", "bootstrap-poisson"]


class Stranger(unseen.Estimator):
    """Any function of a sample, one sample at a time."""

    name = "stranger"
    data = ("abundance", "incidence")

    def __init__(self, formula):
        self.formula = formula

    def fit(self, sample, options, context):
        found = self.formula(sample, context)
        return found if isinstance(found, Fit) else Fit(found)


@dataclass
class Mixture:
    rates: tuple
    weights: tuple
    cutoff: int | None = None
    tail: str = "censored"
    parameters = np.zeros(0)

    def log_pmf(self, counts, parameters):
        j = counts[:, None]
        return special.logsumexp(j * np.log(self.rates) - self.rates - special.gammaln(j + 1), 1, self.weights)


@dataclass
class Geometric:
    odds: float
    cutoff: int | None = None
    tail: str = "censored"
    parameters = np.zeros(0)

    def log_pmf(self, counts, parameters):
        return -counts * math.log1p(1 / self.odds) - math.log1p(self.odds)


class Modelled(unseen.Estimator):
    """Adds the singletons, offers the model that it was given, and keeps the tables that it is shown."""

    name = "modelled"
    citation = "A test"
    data = ("abundance", "incidence")
    offers = ("model",)

    def __init__(self, model, largest=None):
        self.model, self.largest, self.batches = model, largest, []

    def largest_count(self, options):
        return self.largest

    def fit(self, sample, options, context):
        return Fit(float(sample.f(1)), model=self.model)

    def fit_batch(self, batch, options):
        self.batches.append(batch)
        return BatchFit(batch.f(1))

    def drawn(self, fact):
        return np.concatenate([fact(batch) for batch in self.batches])


def bootstrap(estimator, name, sample=TREES, *, executor=None, rng=0, level=0.95, **options):
    registry = unseen.Registry.installed(only=["uncertainty"])
    registry.add(estimator)
    se = {"name": name, **options}
    return unseen.estimate(sample, estimator.name, se=se, registry=registry, executor=executor, rng=rng, level=level)


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@pytest.mark.parametrize("scale", [1, 10**9])
@pytest.mark.parametrize(
    ("name", "variance"),
    # N = K + f1. With K fixed, f1 is binomial(500, 0.4). Otherwise Σ a²f − (Σ a·f)²/N, with a = 2 for singletons.
    [("bootstrap-naive", 120), ("bootstrap-hybrid", 400), ("bootstrap-frequencies", 400)],
)
def test_a_linear_estimator_has_its_exact_variance(name, variance, scale):
    sample = table({1: 200 * scale, 2: 100 * scale, 10**6: 50 * scale}, abundant=150 * scale)
    result = bootstrap(Modelled(None), name, sample, replicates=4000)
    se = math.sqrt(variance * scale)
    assert result.se == pytest.approx(se, rel=0.04)
    assert result.lower == pytest.approx(result.estimate - 1.96 * se, abs=0.2 * se)
    assert result.upper == pytest.approx(result.estimate + 1.96 * se, abs=0.2 * se)


@pytest.mark.parametrize("name", FROM_SAMPLE)
def test_one_at_a_time_equals_the_batched_fit(name):
    singly, batched = (bootstrap(e, name) for e in (Stranger(lambda s, _: s.f(1)), Modelled(None)))
    assert (singly.lower, singly.upper, singly.se) == (batched.lower, batched.upper, batched.se)


def test_a_fraction_of_a_class_can_be_missed():
    result = bootstrap(Stranger(lambda s, _: 0.3), "bootstrap-frequencies", replicates=1000)
    assert result.se == pytest.approx(math.sqrt(0.3), rel=0.1)


def test_replicates_keep_the_occasions_and_the_lumped_tail():
    seen = []
    sample = table({1: 30, 2: 10}, abundant=20, individuals=150, occasions=9)
    bootstrap(Stranger(lambda s, _: seen.append(s) or s.f(1)), "bootstrap-frequencies", sample, replicates=50)
    assert {(s.occasions, s.lumped_above) for s in seen} == {(9, 2)}
    assert len({s.abundant for s in seen}) > 5
    assert all(s.individuals == s.f(1) + 2 * s.f(2) + 5 * s.abundant for s in seen)


def test_distrusted_classes_are_no_part_of_the_population():
    def without_singletons(sample, context):
        return Fit(float(sample.f(2)), observed=sample.observed - sample.f(1))

    sample = table({1: 9000, 2: 200, 3: 300})
    result = bootstrap(Stranger(without_singletons), "bootstrap-frequencies", sample, replicates=1500)
    assert (result.observed, result.estimate) == (500, 700)
    assert result.se == pytest.approx(20, rel=0.06)
    assert result.details["interval"]["mean"] == pytest.approx(700, abs=2)


def test_a_one_sided_limit_is_the_two_sided_one_at_twice_the_error():
    one = bootstrap(Modelled(None), "bootstrap-frequencies", one_sided=True)
    two = bootstrap(Modelled(None), "bootstrap-frequencies", level=0.9)
    usual = bootstrap(Modelled(None), "bootstrap-frequencies")
    assert (one.lower, one.upper) == (two.lower, None)
    assert usual.lower < usual.details["interval"]["one_sided_lower"] == one.lower


@pytest.mark.parametrize(("least", "has_interval"), [(42, True), (46, True), (200, False)])
def test_replicates_without_an_answer_are_counted(least, has_interval):
    answers = []

    def fussy(sample, context):
        answers.append(sample.f(1) >= least or sample is TREES)
        return sample.f(1) if answers[-1] else 1 / 0

    result = bootstrap(Stranger(fussy), "bootstrap-naive", replicates=100)
    assert result.details["interval"]["failed"] == answers.count(False) > 0
    assert codes(result)["failed-replicates"].startswith(f"{answers.count(False)} of the 100")
    assert (result.lower is not None) == has_interval


@pytest.mark.parametrize(
    ("estimator", "name", "sample", "options", "code"),
    [
        (Modelled(None), "bootstrap-hybrid", table({2: 5}), {}, "nothing-unseen"),
        (Modelled(None), "bootstrap-naive", table({1: 12}), {"one_sided": True}, "no-variance"),
        (Modelled(None), "bootstrap-hybrid", table({1: 2**60}), {}, "too-many-classes"),
        (Modelled(None), "bootstrap-poisson", TREES, {}, "no-model"),
        (Modelled(Mixture((1,), (7,))), "bootstrap-poisson", TREES, {}, "plugin-error"),
    ],
)
def test_no_interval_comes_with_its_reason(estimator, name, sample, options, code):
    result = bootstrap(estimator, name, sample, **options)
    assert (result.lower, result.se, code in codes(result)) == (None, None, True)


def test_warnings_about_the_interval():
    assert not codes(bootstrap(Modelled(None), "bootstrap-hybrid", level=0.99))
    assert "few-replicates" in codes(bootstrap(Modelled(None), "bootstrap-hybrid", level=0.999))
    misfit = bootstrap(Modelled(Mixture((2,), (1,))), "bootstrap-poisson", table({1: 90, 9: 9000}))
    assert "widened" in codes(misfit)
    assert misfit.lower < misfit.estimate < misfit.details["interval"]["median"] < misfit.upper


def test_a_small_sample_costs_only_its_distinct_tables():
    estimator = Modelled(None)
    result = bootstrap(estimator, "bootstrap-frequencies", table({1: 1, 2: 1}), replicates=2000)
    assert len(estimator.drawn(lambda batch: batch.observed)) == 9  # Up to three classes, in two cells.
    assert result.details["interval"]["failed"] == pytest.approx(2000 / 27, rel=0.3)  # All three were missed.


def moments(estimator, counts):
    drawn = np.column_stack([estimator.drawn(lambda batch, j=j: batch.f(j)) for j in counts])
    return drawn.mean(axis=0), drawn.std(axis=0)


@pytest.mark.parametrize("classes", [200, 3000, 10**9])
def test_the_multinomial_tables_have_the_moments_of_the_occupancy_problem(classes):
    rates, weights, counts = np.array([0.4, 3, 9]), np.array([0.6, 0.3, 0.1]), np.array([1, 2, 3, 8])
    estimator = Modelled(Mixture(rates, weights))
    sample = table({1: classes // 4, 2: classes // 2})
    bootstrap(estimator, "bootstrap-multinomial", sample, replicates=1000)
    individuals = estimator.drawn(lambda batch: batch.individuals)
    assert np.mean(individuals == individuals[0]) > 0.995  # A rare count is cut back to the last column.
    assert individuals[0] == pytest.approx(classes * weights @ rates, abs=classes**0.5 / 3)

    # Independent Poisson counts in fixed groups, less what their total explains.
    pmf = np.exp(counts * np.log(rates[:, None]) - rates[:, None] - special.gammaln(counts + 1))
    explained = (weights @ (pmf * (counts - rates[:, None]))) ** 2 / (weights @ rates)
    expected_sd = np.sqrt(classes * (weights @ (pmf * (1 - pmf)) - explained))
    mean, sd = moments(estimator, counts)
    assert sd == pytest.approx(expected_sd, rel=0.07)
    assert np.abs((mean - classes * weights @ pmf) / expected_sd).max() < 0.15


@pytest.mark.parametrize(("classes", "individuals"), [(30, 45), (300, 20), (400, 500), (900, 5000)])
def test_drawing_tables_agrees_with_drawing_individuals(classes, individuals):
    rng, largest = np.random.default_rng(1), 25
    tables = occupancy(rng, np.full(3000, individuals), classes, largest)
    counts = np.minimum(rng.multinomial(individuals, np.full(classes, 1 / classes), 3000), largest + 1)
    direct = np.column_stack([(counts == j).sum(axis=1) for j in range(largest + 2)])
    assert tables.mean(axis=0) == pytest.approx(direct.mean(axis=0), abs=0.8)
    assert tables.std(axis=0) == pytest.approx(direct.std(axis=0), rel=0.06, abs=0.06)


@pytest.mark.parametrize("name", FROM_MODEL)
@pytest.mark.parametrize("largest", [None, 4])
@pytest.mark.parametrize(
    ("tail", "singletons", "above"),
    # Of 4000 classes, 600 are above the cutoff. The geometric has P(1) = 1/4 and P(j > 4) = 1/32.
    [("censored", 1000, 125), ("ignore", 850, 600 + 3400 / 32), ("truncated", 850 * 32 / 31, 600)],
)
def test_classes_above_the_cutoff_are_drawn_as_the_likelihood_treated_them(name, largest, tail, singletons, above):
    estimator = Modelled(Geometric(1, 4, tail), largest)
    result = bootstrap(estimator, name, table({1: 1000, 2: 1400, 7: 599, 10**12: 1}), replicates=500)
    assert "independent-draws" not in codes(result)
    drawn_above = estimator.drawn(lambda batch: batch.abundant + batch.classes[:, batch.counts > 4].sum(axis=1))
    assert drawn_above.mean() == pytest.approx(above, abs=2)
    assert moments(estimator, [1])[0] == pytest.approx(singletons, abs=5)
    # The estimator adds f1, where the model misses twice as many.
    assert result.details["interval"]["mean"] == pytest.approx(4000 - singletons, abs=8)


@pytest.mark.parametrize("name", FROM_MODEL)
def test_a_heavy_tail_is_lumped(name):
    estimator = Modelled(Geometric(300))
    assert "independent-draws" not in codes(bootstrap(estimator, name, table({1: 30, 10**9: 9940}), replicates=20))
    assert set(estimator.drawn(lambda batch: batch.lumped_above)) == {512}
    assert estimator.drawn(lambda batch: batch.abundant).mean() == pytest.approx(1e4 * (300 / 301) ** 513, rel=0.02)


@dataclass
class Binomial:
    cutoff, tail, parameters = None, "censored", np.zeros(0)

    def log_pmf(self, counts, parameters):
        with np.errstate(divide="ignore"):
            return np.log(special.comb(3, counts) / 8)


@pytest.mark.parametrize(("occasions", "reason"), [(3, "Incidence data"), (None, "No population")])
def test_without_individuals_or_rates_the_multinomial_draws_counts(occasions, reason):
    sample = table({1: 300, 2: 150, 3: 50}, occasions=occasions)
    multinomial, poisson = (bootstrap(Modelled(Binomial()), name, sample) for name in FROM_MODEL)
    assert codes(multinomial)["independent-draws"].startswith(reason)
    assert (multinomial.lower, multinomial.upper) == (poisson.lower, poisson.upper)


def test_a_random_estimator_gets_new_random_numbers_in_each_replicate():
    result = bootstrap(Stranger(lambda s, context: 1000 + context.rng.normal(0, 50)), "bootstrap-naive")
    assert result.se == pytest.approx(50, rel=0.15)


class Counting(Executor):
    def __init__(self, workers):
        self.workers, self.futures = workers, []

    def submit(self, *job):
        self.futures.append(self.workers.submit(*job))
        return self.futures[-1]


def test_threads_give_the_same_result_and_a_refit_gets_no_executor():
    def noisy(sample, context):
        assert sample is TREES or context.executor is None
        return sample.f(1) + context.rng.random()

    with ThreadPoolExecutor(3) as pool:
        counting = Counting(pool)
        assert bootstrap(Stranger(noisy), FROM_SAMPLE[0], executor=counting) == bootstrap(
            Stranger(noisy), FROM_SAMPLE[0]
        )
    assert len(counting.futures) > 3
    assert bootstrap(Stranger(noisy), FROM_SAMPLE[0], rng=1).se != bootstrap(Stranger(noisy), FROM_SAMPLE[0]).se


def test_processes_give_the_same_result_and_what_they_cannot_take_is_done_here():
    local = Stranger(lambda s, _: s.f(1))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        counting = Counting(pool)
        there, here = (
            unseen.estimate(unseen.example("heroin"), "chao1", se="bootstrap-hybrid", executor=e)
            for e in (counting, None)
        )
        assert there == here
        assert [future.exception() for future in counting.futures] == [None] * 4
        assert bootstrap(local, "bootstrap-hybrid", executor=pool) == bootstrap(local, "bootstrap-hybrid")
    assert bootstrap(local, "bootstrap-hybrid", executor=pool) == bootstrap(local, "bootstrap-hybrid")


@settings(max_examples=25)
@given(
    st.dictionaries(st.integers(1, 4) | st.integers(1, 2**62), st.integers(1, 4) | st.integers(1, 10**12), max_size=5),
    st.integers(0, 3),
    st.sampled_from(FROM_MODEL + FROM_SAMPLE),
    st.builds(Geometric, st.floats(1e-9, 20), st.sampled_from([None, 3]), st.sampled_from(["ignore", "truncated"])),
    st.sampled_from([None, 3, 10]),
)
def test_any_table_gets_an_interval_or_a_reason(f, abundant, name, model, largest):
    result = bootstrap(Modelled(model, largest), name, table({1: 2} | f, abundant=abundant), replicates=20)
    assert "plugin-error" not in codes(result)
    assert result.lower is None or result.observed <= result.lower < result.upper


@unseen.testing.parametrize_with_checks(*FROM_MODEL, *FROM_SAMPLE)
def test_conformance(check):
    """The references hold the intervals of Wang and Lindsay's section 6.3."""
    check()


@pytest.mark.parametrize("name", ["bootstrap-poisson", "bootstrap-multinomial"])
@pytest.mark.parametrize("frequencies", [{1: 32, 2: 196, 3: 176182, 4: 4}, {1: 3, 2: 1, 3: 444, 4: 11}])
def test_a_truncated_model_that_lies_far_above_its_cutoff(name, frequencies):
    sample = unseen.Sample.from_frequencies(frequencies)
    result = unseen.estimate(sample, "poisson:tail=truncated,cutoff=3", se=f"{name}:replicates=50")
    assert "plugin-error" not in [warning.code for warning in result.warnings]
    assert sample.observed <= result.lower < result.upper < sample.observed + 2
