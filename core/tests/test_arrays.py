"""`estimate_batch` gives the numbers of `estimate_many`, by whichever road."""

from dataclasses import replace

import numpy as np
import pytest

import unseen
from unseen import Batch, BatchFit, Fit, Interval, Sample
from unseen._calls._on_arrays import estimate_batch

SAMPLES = [
    Sample.from_frequencies({1: 30, 2: 11, 3: 6, 9: 1}),
    Sample.from_counts([]),
    Sample.from_frequencies({1: 5, 4: 2}),
    Sample.from_frequencies({2: 5, 4: 2}),
    Sample.from_frequencies({1: 9, 2: 4}, abundant=7),
    Sample.from_frequencies({1: 9, 2: 4}, occasions=5),
]


class Ratio(unseen.Estimator):
    name = "ratio"
    default_se = "poisson"

    def fit(self, sample, options, context):
        if not sample.f(2):
            return Fit.inapplicable("no-doubletons", "There are no doubletons.")
        return Fit(sample.f(1) / sample.f(2), observed=sample.observed - 1)


class BatchedRatio(Ratio):
    def fit_batch(self, batch, options):
        return BatchFit(batch.f(1) / np.where(batch.f(2) > 0, batch.f(2), np.nan), observed=batch.observed - 1)

    def largest_count(self, options):
        return 2


class RatioWithRows(BatchedRatio):
    def fit_batch(self, batch, options):
        return replace(super().fit_batch(batch, options), row=lambda i: self.fit(batch.sample(i), options, None))


class Poisson(unseen.SEMethod):
    name = "poisson"

    def interval(self, fitted, options, context):
        f0 = fitted.unseen
        return Interval.from_variance(f0, observed=fitted.observed, unseen=f0, level=context.level)


class BatchedPoisson(Poisson):
    def variance_batch(self, batch, fit, refit, options):
        return refit(batch).unseen


class FaultyOnArrays(Poisson):
    def variance_batch(self, batch, fit, refit, options):
        raise ZeroDivisionError


def registry_of(*methods):
    registry = unseen.Registry.installed(only=[])
    for method in methods:
        registry.add(method())
    return registry


@pytest.mark.parametrize("estimator", [Ratio, BatchedRatio, RatioWithRows])
@pytest.mark.parametrize("se_method", [Poisson, BatchedPoisson, FaultyOnArrays])
@pytest.mark.parametrize("se", [None, False])
def test_it_agrees_with_estimate_many(estimator, se_method, se):
    call = {"se": se, "level": 0.8, "registry": registry_of(estimator, se_method)}
    found = estimate_batch(Batch.from_samples(SAMPLES), "ratio", **call)
    results = unseen.estimate_many(SAMPLES, "ratio", **call)
    for field in ("estimate", "se", "lower", "upper"):
        np.testing.assert_allclose(getattr(found, field), np.array([getattr(r, field) for r in results], float))
    codes = {row: reason.code for row, reason in found.reasons.items()}
    assert codes == {1: "empty-sample", 2: "no-doubletons", 5: "wrong-data-kind"}


def test_arrays_need_no_single_fit():
    class OnlyBatched(BatchedRatio):
        def fit(self, sample, options, context):
            raise NotImplementedError

    found = estimate_batch(Batch.from_samples(SAMPLES[:1]), "ratio", registry=registry_of(OnlyBatched, BatchedPoisson))
    assert found.se == pytest.approx([np.sqrt(30 / 11)])


def test_one_sided_and_lost_intervals():
    class Moody(Poisson):
        def interval(self, fitted, options, context):
            return Interval(lower=fitted.observed + 1 / fitted.unseen)

    found = estimate_batch(Batch.from_samples([SAMPLES[0], SAMPLES[3]]), "ratio", registry=registry_of(Ratio, Moody))
    np.testing.assert_equal(found.upper, [np.inf, np.nan])
    assert found.reasons[1].code == "plugin-error"


def test_a_wrong_call_is_refused():
    with pytest.raises(unseen.UsageError, match="Expected a Sample"):
        estimate_batch([1, 2], "ratio", registry=registry_of(Ratio))
    with pytest.raises(unseen.UsageError, match="Did you mean ratio"):
        estimate_batch(Batch.from_samples([]), "ration", registry=registry_of(Ratio))


def test_it_gives_the_rows_of_estimate_many():
    registry = registry_of(RatioWithRows, BatchedPoisson)
    rows = estimate_batch(SAMPLES[:3], "ratio", registry=registry).to_rows()
    assert [(row["row"], row["reason_code"]) for row in rows] == [(0, None), (1, "empty-sample"), (2, "no-doubletons")]
    assert rows[2]["reason"] == "There are no doubletons."
    for row, result in zip(rows, unseen.estimate_many(SAMPLES[:3], "ratio", registry=registry), strict=True):
        assert all(row[key] == pytest.approx(getattr(result, key)) for key in ("estimate", "se", "lower", "upper"))


def test_many_rows_print_briefly_and_a_one_sided_interval_has_no_upper_limit():
    ones = np.ones(1000)
    found = unseen.BatchEstimate(estimate=5 * ones, se=np.nan * ones, lower=3 * ones, upper=np.inf * ones, reasons={})
    assert repr(found).startswith("BatchEstimate: 1,000 rows\nrow  estimate  lower\n")
    assert len(repr(found).splitlines()) < 30
    assert found.to_rows()[0]["upper"] is None
    pytest.importorskip("pandas")
    frame = found.to_frame()
    assert list(frame) == list(found.to_rows()[0])
    assert (frame["estimate"].sum(), frame["upper"].dtype, frame["upper"].count()) == (5000, float, 0)
