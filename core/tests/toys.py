"""Small methods that keep the rules, so that the core is tested with no plugin installed."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field
from scipy import special

import unseen
from unseen import BatchFit, Fit, Goodness, Interval


class Singletons(unseen.Estimator):
    """A multiple of the singletons."""

    name = "singletons"
    citation = "Made for these tests"
    data = ("abundance", "incidence")
    default_se = "own"
    offers = ("variance",)

    class Options(unseen.Options):
        times: int = Field(1, ge=1, le=9, description="The multiple.")
        mode: Literal["plain", "none"] = "plain"
        cap: float | None = 1e15

    def fit(self, sample, options, context):
        f0 = min(options.times * sample.f(1), options.cap or math.inf)
        return Fit(f0, formula="f1", variance=2 * f0, details={"f": np.array([sample.f(1), np.nan])})


class Batched(unseen.Estimator):
    """The doubletons, with a batched fit."""

    name = "batched"
    citation = "Made for these tests"
    default_se = None

    def fit(self, sample, options, context):
        return Fit(sample.f(2))

    def fit_batch(self, batch, options):
        return BatchFit(batch.f(2), row=lambda i: Fit(batch.f(2)[i]))

    def largest_count(self, options):
        return 2


class Random(unseen.Estimator):
    """A draw from the seeded generator."""

    name = "random"
    citation = "Made for these tests"
    default_se = None
    smooth = False

    def fit(self, sample, options, context):
        return Fit(context.rng.random())


@dataclass
class GeometricModel:
    parameters: np.ndarray
    cutoff = None
    tail = "censored"

    def log_pmf(self, counts, parameters):
        return special.log_expit(parameters[0]) + counts * special.log_expit(-parameters[0])


class Geometric(unseen.Estimator):
    """A geometric distribution of the counts."""

    name = "geometric"
    citation = "Made for these tests"
    default_se = None
    offers = ("model",)

    def fit(self, sample, options, context):
        if not sample.individuals or sample.individuals <= sample.observed:
            return Fit.inapplicable("no-repeats", "It needs repeats.")
        odds = sample.observed / (sample.individuals - sample.observed)
        return Fit(sample.observed * odds, model=GeometricModel(np.log([odds])))


class Own(unseen.SEMethod):
    """The estimator's variance."""

    name = "own"
    citation = "Made for these tests"
    needs = ("variance",)

    class Options(unseen.Options):
        inflate: float = 1

    def interval(self, fitted, options, context):
        variance = options.inflate * fitted.fit.variance
        return Interval.from_variance(variance, observed=fitted.observed, unseen=fitted.unseen, level=context.level)


class Pearson(unseen.GoodnessOfFit):
    """Pearson's test on the first two frequencies."""

    name = "pearson"
    citation = "Made for these tests"
    needs = ("model",)

    def test(self, fitted, options, context):
        model = fitted.fit.model
        expected = (fitted.observed + fitted.unseen) * np.exp(model.log_pmf(np.array([1.0, 2.0]), model.parameters))
        statistic = np.sum((expected - [fitted.sample.f(1), fitted.sample.f(2)]) ** 2 / expected)
        return Goodness(statistic=statistic, df=1, p_value=special.chdtrc(1, statistic))


def registry(*more):
    found = unseen.Registry()
    for method in (Singletons(), Batched(), Random(), Geometric(), Own(), Pearson(), *more):
        found.add(method)
    return found
