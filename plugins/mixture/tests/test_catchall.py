"""CatchAll's selection, against a plain reading of its rules."""

import numpy as np
import pytest

import unseen
from unseen import Batch, Sample
from unseen_mixture._candidates import candidates_of
from unseen_mixture._every_cutoff import solve_at_every_cutoff, solve_poisson
from unseen_mixture._geometric import Geometric
from unseen_mixture._nested import Nested
from unseen_mixture._poisson import Poisson
from unseen_mixture._solution import solve
from unseen_mixture._tables import Tables

NAMES = ["microbial-99", "trees-old-growth", "beetles-second-growth", "tomato", "christmas-birds"]


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def every_cutoff(sample):
    batch = Batch.from_samples([sample])
    counts = batch.counts.astype(float)
    return Tables.cut(counts, batch.classes, batch.abundant, counts[3:], "ignore")


@pytest.mark.parametrize("name", NAMES)
def test_borrowed_starts_reach_the_maxima_of_the_full_search(name):
    tables = every_cutoff(unseen.example(name))
    full, quick = solve(Geometric(4), tables).chain, solve_at_every_cutoff(Nested(4), tables).chain
    for k in (2, 3, 4):
        lost = np.subtract(*(np.max([s.maxima.value for s in chain[:k]], axis=0) for chain in (full, quick)))
        assert (lost * tables.size)[tables.cells >= 2 * k + 2].max(initial=0) <= 0.1


@pytest.mark.parametrize("name", NAMES)
def test_the_selection_follows_the_rules(name):
    sample = unseen.example(name)
    tables, result = every_cutoff(sample), unseen.estimate(sample, "catchall")
    solutions = [solve_poisson(tables), *solve_at_every_cutoff(Nested(4), tables).chain]
    fits = [c for s in solutions for c in candidates_of(s, sample.observed)]
    fits = [c for c in fits if c.binned.p >= 0.01 and c.se <= c.total / 2 and c.naive.p >= 0]
    cutoffs = sorted({c.cutoff for c in fits})
    kept = [min((c for c in fits if c.cutoff == cutoff), key=lambda c: c.aicc) for cutoff in cutoffs]
    rare = max(j for j in sample.frequencies if j <= 10)
    expected = {
        "best": [c for c in kept if c.naive.p >= 0.01][-1],
        "2a": max(kept, key=lambda c: c.naive.p),
        "2b": kept[-1],
        "2c": next((c for c in kept if c.cutoff >= rare), kept[-1]),
    }
    models = result.details["models"]
    assert {label: models[label]["estimate"] for label in expected} == {k: c.total for k, c in expected.items()}
    assert (result.status, result.details["tier"], result.estimate) == ("ok", 1, expected["best"].total)


@pytest.mark.parametrize("name", NAMES)
def test_its_own_se_and_test_equal_those_of_the_other_plugins(name):
    result = unseen.estimate(unseen.example(name), "catchall", gof="chi2-naive")
    best = result.details["models"]["best"]
    assert (best["se"], best["gof0"]) == pytest.approx((result.se, result.gof["chi2-naive"].p_value), rel=1e-3)


def test_the_binned_test_against_a_scan_of_every_count():
    sample = unseen.example("trees-old-growth")
    tables = every_cutoff(sample)
    for candidate in candidates_of(solve(Geometric(1), tables), sample.observed):
        cutoff, size = int(candidate.cutoff), tables.size[candidate.row]
        theta = sum(j * sample.f(j) for j in range(1, cutoff + 1)) / size - 1
        bins, used = [[0, 0]], 0
        for j in range(1, 4 * cutoff + 1):
            expected = size * theta ** (j - 1) / (1 + theta) ** j
            used += expected
            bins[-1] = [bins[-1][0] + sample.f(j) * (j <= cutoff), bins[-1][1] + expected]
            if bins[-1][1] >= 5 and size - used >= 5:
                bins.append([0, 0])
        assert candidate.binned.statistic == pytest.approx(sum((o - e) ** 2 / e for o, e in bins))
        assert candidate.binned.df == len(bins) - 2


def test_the_discounted_estimate_drops_the_rarest_component():
    result = unseen.estimate(unseen.example("microbial-99"), "catchall")
    kept, discounted = 1 - result.details["parameters"]["weight1"], result.details["discounted"]
    assert (discounted["estimate"], discounted["se"]) == pytest.approx((kept * result.estimate, kept * result.se), 1e-3)
    assert discounted["observed"] < discounted["lower"] < discounted["estimate"] < discounted["upper"]


def test_when_nothing_fits_it_says_so():
    sample = Sample.from_frequencies({1: 900, 2: 100, 3: 700, 4: 50, 5: 600, 6: 20, 7: 300})
    result = unseen.estimate(sample, "catchall")
    assert (result.status, result.details["tier"]) == ("fallback", None)
    assert "no-model-fits" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize("components", [1, 2, 3, 4])
def test_the_shared_counts_give_the_derivatives_of_the_general_likelihood(components):
    rng = np.random.default_rng(components)
    counts = np.unique(rng.lognormal(4, 3, 400).astype(int) + 1.0)
    tables = Tables.cut(counts, rng.integers(1, 50, (1, len(counts))) * 1.0, np.zeros(1), counts[3:], "ignore")
    rows = np.arange(len(tables))
    parameters = rng.normal(1, 4, (len(rows), 2 * components - 1))
    shared, general = (kind(components).objective(tables, rows)(parameters, rows) for kind in (Nested, Geometric))
    for found, expected in zip(shared, general, strict=True):
        scale = np.abs(expected).reshape(len(rows), -1).max(axis=1) + 1
        assert (np.abs(found - expected).reshape(len(rows), -1).max(axis=1) < 1e-7 * scale).all()


@pytest.mark.parametrize("table", [{1: 10**9, 2: 3, 3: 1, 4: 1, 900: 1}, {1: 9, 2: 7, 3: 5, 4: 2, 8: 1, 10**9: 1}])
def test_the_poissons_equation_gives_the_maxima_of_the_search(table):
    tables = every_cutoff(Sample.from_frequencies(table))
    quick, full = solve_poisson(tables).maxima, solve(Poisson(), tables).maxima
    rate, mean = np.exp(quick.parameters[:, 0]), (tables.counts * tables.classes).sum(axis=1) / tables.size
    assert rate / -np.expm1(-rate) - 1 == pytest.approx(mean - 1, rel=1e-6, abs=0)
    assert quick.value == pytest.approx(full.value, rel=1e-6)
