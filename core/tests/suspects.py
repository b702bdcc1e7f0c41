"""Methods that keep every binding rule, as a contributor might write them: some sound, and some subtly wrong."""

import math
from dataclasses import replace

import numpy as np
from scipy import optimize, special

import toys
import unseen
from unseen import Fit, Goodness, Interval


def individuals(sample):
    return sum(float(j) * f for j, f in sample.frequencies.items())


def chao(sample):
    return sample.f(1) ** 2 / (2 * sample.f(2))


def chao_variance(sample):
    ratio = sample.f(1) / sample.f(2)
    return sample.f(2) * (ratio**4 / 4 + ratio**3 + ratio**2 / 2)


def squares(sample, n):
    """Alroy (2018)."""
    f1 = sample.f(1)
    return f1**2 * sum(float(j) ** 2 * f for j, f in sample.frequencies.items()) / (n * n - f1 * sample.observed)


def turing(sample, n):
    return sample.observed * sample.f(1) / (n - sample.f(1))


def poisson(sample, tolerance=1e-12):
    mean = individuals(sample) / sample.observed
    rate = optimize.brentq(lambda rate: rate / -math.expm1(-rate) - mean, 1e-9, mean + 1, xtol=tolerance)
    return sample.observed * math.exp(-rate) / -math.expm1(-rate)


def poisson_variance(sample):
    """Sanathanan's, for the truncated Poisson."""
    f0 = poisson(sample)
    total = sample.observed + f0
    rate = math.log(total / f0)
    return total / (math.expm1(rate) - rate)


class Formula(unseen.Estimator):
    """A formula of the frequencies, and perhaps one for its variance."""

    name = "suspect"
    citation = "Made for these tests"

    def __init__(self, unseen, variance=None, **declared):
        self.formula, self.variance = unseen, variance
        self.offers, self.default_se = (("variance",), "own") if variance else ((), None)
        vars(self).update(declared)

    def fit(self, sample, options, context):
        if sample.abundant or not sample.f(1) or not sample.f(2):
            return Fit.inapplicable("no", "It needs singletons, doubletons and every count.")
        return Fit(self.formula(sample), variance=self.variance and self.variance(sample))


class Scaled(toys.Own):
    """The estimator's variance, with something done to the interval."""

    name = "suspect"

    def __init__(self, change):
        self.change = change

    def interval(self, fitted, options, context):
        def interval(variance=fitted.fit.variance, level=context.level):
            return Interval.from_variance(variance, observed=fitted.observed, unseen=fitted.unseen, level=level)

        return self.change(interval, fitted.fit.variance)


class Resampling(unseen.SEMethod):
    """Draws each frequency as a Poisson count, and sums the totals up with `summary`."""

    name = "suspect"
    citation = "Made for these tests"

    def __init__(self, summary):
        self.summary_of = summary

    def interval(self, fitted, options, context):
        counts = [*fitted.sample.frequencies]
        classes = np.array([*fitted.sample.frequencies.values(), fitted.unseen])
        totals = []
        for row in context.rng.multinomial(round(classes.sum()), classes / classes.sum(), 20):
            table = dict(zip(counts, row[:-1].tolist(), strict=True))
            drawn = unseen.Sample.from_frequencies(table, occasions=fitted.sample.occasions)
            totals.append(drawn.observed + fitted.refit(drawn).unseen)
        variance = self.summary_of(totals)
        return Interval.from_variance(variance, observed=fitted.observed, unseen=fitted.unseen, level=context.level)


class Cells(unseen.GoodnessOfFit):
    """Compares the first eight frequencies and the rest with a model's. `judge` gives the p-value."""

    name = "suspect"
    citation = "Made for these tests"
    needs = ("model",)

    def __init__(self, judge):
        self.judge = judge

    def test(self, fitted, options, context):
        sample, counts = fitted.sample, np.arange(1, 9)
        observed = np.array([sample.f(j) for j in counts.tolist()], float)
        expected = unseen.expected_counts(sample, fitted.fit, counts)
        observed, expected = (np.append(cells, sample.observed - cells.sum()) for cells in (observed, expected))
        return Goodness(p_value=float(self.judge(observed, expected)))


def pearson(observed, expected):
    return np.sum((observed - expected) ** 2 / expected)


def second_order(sample):
    return max(2 * sample.f(1) - sample.f(2), 0)


BOUND = {"target": "lower-bound"}
BOTH = {"data": ("abundance", "incidence")}

SOUND = {
    "Chao's bound": Formula(chao, chao_variance, **BOUND, **BOTH),
    "Chao's bound, as a total": Formula(chao, chao_variance),
    "its bias-corrected form": Formula(lambda s: max(s.f(1) * (s.f(1) - 1), 0) / (2 * s.f(2) + 2), **BOUND),
    "its geometric form": Formula(lambda s: 2 * chao(s)),
    "the first jackknife": Formula(lambda s: s.f(1), lambda s: 2 * s.f(1), **BOTH),
    "the second jackknife": Formula(second_order, lambda s: 6 * s.f(1), **BOTH),
    "a small-sample factor": Formula(lambda s: chao(s) * (1 - 1 / s.individuals), chao_variance),
    "Turing's": Formula(lambda s: turing(s, individuals(s))),
    "Alroy's squares": Formula(lambda s: squares(s, individuals(s))),
    "Zelterman's": Formula(lambda s: s.observed / math.expm1(min(2 * s.f(2) / s.f(1), 50))),
    "the geometric model": Formula(lambda s: s.observed**2 / (individuals(s) - s.observed)),
    "the Poisson model": Formula(poisson, poisson_variance),
    "a loose root-finder": Formula(lambda s: poisson(s, 1e-6)),
    "rounding, declared": Formula(lambda s: round(chao(s)), chao_variance, smooth=False),
    "a switch of formula": Formula(lambda s: s.f(1) if s.f(1) < s.f(2) else second_order(s)),
    "an estimator's own variance": Scaled(lambda interval, variance: interval()),
    "a cautious SE": Scaled(lambda interval, variance: interval(1.3**2 * variance)),
    "limits with no SE": Scaled(lambda interval, variance: replace(interval(), se=None)),
    "a bootstrap of 20": Resampling(lambda totals: np.var(totals, ddof=1)),
    "Pearson's test": Cells(lambda o, e: special.chdtrc(7, pearson(o, e))),
    "the G test": Cells(lambda o, e: special.chdtrc(7, 2 * special.kl_div(o, e).sum())),
    "a conservative test": Cells(lambda o, e: special.chdtrc(8, pearson(o, e))),
}

# Each with the rule that catches it.
WRONG = {
    "the total for the unseen": ("saturation", Formula(lambda s: s.observed + chao(s))),
    "the coverage for its deficit": ("saturation", Formula(lambda s: s.observed * (1 - s.f(1) / individuals(s)))),
    "f1 and f2 swapped": ("accuracy", Formula(lambda s: s.f(2) ** 2 / (2 * s.f(1)))),
    "f1 and f2 swapped in a bound": ("accuracy", Formula(lambda s: s.f(2) ** 2 / (2 * s.f(1)), **BOUND)),
    "a bound doubled": ("accuracy", Formula(lambda s: 2 * chao(s), **BOUND)),
    "a misplaced bracket": ("accuracy", Formula(lambda s: s.f(1) ** 2 / 2 * s.f(2))),
    "a lost square": ("accuracy", Formula(lambda s: s.f(1) / (2 * s.f(2)))),
    "the share for the number": ("accuracy", Formula(lambda s: s.f(1) / individuals(s))),
    "f0 halved": ("accuracy", Formula(lambda s: chao(s) / 2)),
    "f0 ten times over": ("accuracy", Formula(lambda s: 10 * chao(s))),
    "counts off by one": ("accuracy", Formula(lambda s: s.f(2) ** 2 / (2 * s.f(3) + 1), **BOUND)),
    "nothing, as a total": ("accuracy", Formula(lambda s: 0)),
    "rounding": ("smoothness", Formula(lambda s: round(chao(s)))),
    "rounding to a tenth": ("smoothness", Formula(lambda s: round(chao(s), 1))),
    "whole division": ("smoothness", Formula(lambda s: s.f(1) ** 2 // (2 * s.f(2)))),
    "int of one frequency": ("smoothness", Formula(lambda s: s.f(1) ** 2 / (2 * int(s.f(2))))),
    "squares with individuals": ("individuals", Formula(lambda s: squares(s, s.individuals))),
    "Turing's with individuals": ("individuals", Formula(lambda s: turing(s, s.individuals))),
    "the SE for the variance": ("spread", Formula(chao, lambda s: math.sqrt(chao_variance(s)))),
    "the variance squared": ("spread", Formula(chao, lambda s: chao_variance(s) ** 2)),
    "a Poisson variance": ("spread", Formula(chao, chao)),
    "the variance over n": ("spread", Formula(chao, lambda s: chao_variance(s) / s.observed)),
    "a wrong variance, not by default": ("spread", Formula(chao, lambda s: 1, default_se=None)),
    "an SE 100 times too small": ("spread", Scaled(lambda interval, variance: interval(variance / 100**2))),
    "an SE 3 times too small": ("spread", Scaled(lambda interval, variance: interval(variance / 9))),
    "an SE 3 times too large": ("spread", Scaled(lambda interval, variance: interval(variance * 9))),
    "an SE 10 times too large": ("spread", Scaled(lambda interval, variance: interval(variance * 100))),
    "the variance for the SE": ("spread", Scaled(lambda interval, variance: replace(interval(), se=variance))),
    "α for the level": ("spread", Scaled(lambda interval, variance: interval(level=0.05))),
    "the SE of the bootstrap's mean": ("spread", Resampling(lambda totals: np.var(totals) / len(totals))),
    "p always 0": ("size", Cells(lambda o, e: 0)),
    "p always 1": ("size", Cells(lambda o, e: 1)),
    "the wrong tail": ("power", Cells(lambda o, e: special.chdtr(7, pearson(o, e)))),
    "one degree of freedom": ("size", Cells(lambda o, e: special.chdtrc(1, pearson(o, e)))),
    "a statistic doubled": ("size", Cells(lambda o, e: special.chdtrc(7, 2 * pearson(o, e)))),
    "no division by the expected": ("size", Cells(lambda o, e: special.chdtrc(7, np.sum((o - e) ** 2)))),
    "shares for counts": ("size", Cells(lambda o, e: special.chdtrc(7, pearson(o, e) / o.sum()))),
    "p divided by 10": ("size", Cells(lambda o, e: special.chdtrc(7, pearson(o, e)) / 10)),
}
