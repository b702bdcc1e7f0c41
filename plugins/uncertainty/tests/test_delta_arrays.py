"""The delta method's quick first try, and its form on arrays, against its careful form on single samples."""

import numpy as np
import pytest

import unseen
from unseen import Batch, BatchFit, Fit, Sample
from unseen._calls._on_arrays import estimate_batch

SAMPLES = [Sample.from_frequencies({1: 46, 2: f2, 3: 16, 40: 5}) for f2 in (1, 29, 30, 31, 10**9)]
FORMULAS = {
    "smooth": lambda s: s.f(1) ** 2 / (2 * s.f(2)) + s.observed / 7,
    "kink": lambda s: 5.5 + 2 * np.maximum(s.f(2) - 30, 0),
    "jump": lambda s: s.f(1) + 100 * (s.f(2) < 30),
    "spike": lambda s: s.f(1) + 100 * (s.f(2) == 30),
    "rounded": lambda s: np.floor(s.f(1) * 1.3),
}


class Single(unseen.Estimator):
    name = "single"

    def __init__(self, formula):
        self.formula = formula

    def fit(self, sample, options, context):
        return Fit(float(self.formula(sample)))


class Batched(Single):
    name = "batched"
    offers = ("variance",)

    def fit_batch(self, batch, options):
        return BatchFit(self.formula(batch), variance=2 * batch.f(3))


def registry_with(formula):
    registry = unseen.Registry.installed(only=["uncertainty"])
    registry.add(Single(formula))
    registry.add(Batched(formula))
    return registry


@pytest.mark.parametrize("name", FORMULAS)
def test_every_road_gives_the_same_standard_errors(name):
    registry = registry_with(FORMULAS[name])
    careful, quick = (
        np.array([result.se for result in unseen.estimate_many(SAMPLES, method, registry=registry)], float)
        for method in ("single", "batched")
    )
    np.testing.assert_allclose(quick, careful, rtol=1e-6)
    np.testing.assert_allclose(estimate_batch(Batch.from_samples(SAMPLES), "batched", registry=registry).se, quick)


def test_analytic_on_arrays():
    registry = registry_with(FORMULAS["smooth"])
    found = estimate_batch(Batch.from_samples(SAMPLES), "batched", se="analytic", registry=registry)
    np.testing.assert_allclose(found.se, np.sqrt(32))


def test_deep_samples_that_share_few_counts():
    rng = np.random.default_rng(0)
    samples = [Sample.from_counts([1, 1, 2, *rng.integers(1, 10**6, 60)]) for _ in range(20)]
    registry = registry_with(lambda batch: batch.classes @ np.log1p(batch.counts) / 9)
    found = estimate_batch(Batch.from_samples(samples), "batched", registry=registry)
    for sample, total, se in zip(samples, found.estimate, found.se, strict=True):
        j, f = np.array(list(sample.frequencies.items())).T
        slope = 1 + np.log1p(j) / 9
        assert se**2 == pytest.approx(slope**2 @ f - (slope @ f) ** 2 / total)
