"""Results that are written straight from arrays are those that a Fit for each row gives."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import toys
import unseen
from unseen import Batch, BatchFit, Caveat, Fit, Sample
from unseen._data._diagnostics import below_the_limit, diagnose, unremarkable
from unseen.toolkit import FitTable

RNG = np.random.default_rng(1)
# Shallow and deep samples, and some with a spike of singletons, so that every warning of abundances occurs.
COUNTS = RNG.poisson(RNG.gamma(0.6, 1, (400, 120)) * RNG.lognormal(0, 2.5, (400, 1)))
COUNTS = np.hstack([COUNTS, np.arange(150) < RNG.choice([0, 0, 40, 150], (400, 1))])
COUNTS[0], COUNTS[1] = np.arange(270) + 2, np.repeat([1, 2, 20], [100, 5, 165])


class Rows(FitTable):
    def __init__(self, batch, ratio):
        self.f1, self.ratio, self.asked = batch.f(1), ratio, set()

    def __call__(self, row):
        self.asked.add(row)
        f1, details = self.f1[row], {"ratio": self.ratio[row]}
        return Fit(f1 / 8, formula="f1/8", details=details, warnings=[Caveat("one", "Just one.")] * int(f1 == 1))

    def ordinary(self):
        return self.f1 != 1, ["f1/8"] * len(self.f1), {"ratio": self.ratio}


class Tabulated(unseen.Estimator):
    name = "tabulated"
    default_se = "wide"

    def __init__(self, wrap=lambda rows: rows):
        self.wrap, self.tables = wrap, []

    def largest_count(self, options):
        return 2

    def fit(self, sample, options, context):
        return self.fit_batch(Batch.from_samples([sample]), options).row(0)

    def fit_batch(self, batch, options):
        with np.errstate(all="ignore"):
            self.tables.append(rows := Rows(batch, batch.f(1) / batch.f(2)))
        return BatchFit(rows.f1 / 8, row=self.wrap(rows))


class Wide(unseen.SEMethod):
    name = "wide"

    def interval(self, fitted, options, context):
        variance = fitted.sample.f(2) ** 4
        return unseen.Interval.from_variance(variance, observed=fitted.observed, unseen=fitted.unseen, level=0.95)

    def variance_batch(self, batch, fit, refit, options):
        return batch.f(2) ** 4


def results(estimator, se=None):
    registry = toys.registry(estimator, Wide())
    return unseen.estimate_many(COUNTS, "tabulated", samples_in="rows", se=se, registry=registry)


@pytest.mark.parametrize("se", [None, False])
def test_a_table_of_fits_gives_what_its_rows_do(se):
    found = results(estimator := Tabulated(), se)
    by_rows = results(Tabulated(lambda rows: rows.__call__), se)
    assert [result.model_dump_json() for result in found] == [result.model_dump_json() for result in by_rows]
    assert sum(len(table.asked) for table in estimator.tables) < len(COUNTS) / 2
    assert len({id(getattr(r, key)) for r in found for key in ("details", "warnings", "options")}) == 3 * len(found)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows, formulas, details: 1 / 0,
        lambda rows, formulas, details: (rows[1:], formulas, details),
        lambda rows, formulas, details: (rows, [None] * len(rows), details),
        lambda rows, formulas, details: (rows, formulas, {"ratio": rows.astype(complex)}),
        lambda rows, formulas, details: (rows, formulas, {"ratio": rows[1:]}),
    ],
)
def test_a_faulty_table_of_fits_is_taken_row_by_row(spoil):
    def wrap(rows):
        described = rows.ordinary()
        rows.ordinary = lambda: spoil(*described)
        return rows

    assert results(Tabulated(wrap)) == results(Tabulated())


def test_the_screen_passes_no_sample_that_has_a_warning():
    samples = Sample.from_table(COUNTS, samples_in="rows")
    batch = Batch.from_samples(samples, cutoff=3)
    upper = batch.observed + batch.f(1) / 2
    warnings = [diagnose(s) + below_the_limit(s, u, 0.95) for s, u in zip(samples, upper, strict=True)]
    passed = unremarkable(batch, upper, 0.95)
    assert not any(own for own, clear in zip(warnings, passed, strict=True) if clear)
    assert passed.sum() > 20
    codes = {warning.code for own in warnings for warning in own}
    assert codes >= {"no-singletons", "few-repeats", "low-coverage", "inflated-singletons", "below-lower-limit"}


@pytest.mark.parametrize("use", [lambda sample: sample, lambda sample: pickle.loads(pickle.dumps(sample)), replace])
def test_a_sample_from_a_matrix_is_like_any_other(use):
    sample = use(Sample.from_table([[3, 1, 0, 1]], samples_in="rows")[0])
    plain = Sample.from_counts([3, 1, 1], name="1")
    assert (sample, hash(sample), sample.to_dict()) == (plain, hash(plain), plain.to_dict())
    assert {type(number) for pair in sample.frequencies.items() for number in pair} == {int}
