"""CatchAll's selection, against a plain reading of its rules."""

import numpy as np
import pytest

import unseen
from unseen import Batch, Sample
from unseen_mixture import _cutoffs
from unseen_mixture._candidates import candidates_of
from unseen_mixture._cutoffs import Cutoffs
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
    """As `catchall` has them, and as plain tables."""
    batch = Batch.from_samples([sample])
    counts, ends = batch.counts.astype(float), np.arange(4, len(batch.counts) + 1)
    plain = Tables.cut(counts, batch.classes, batch.abundant, counts[3:], "ignore")
    return Cutoffs.of(counts, batch.classes[0], batch.abundant[0], ends), plain


def long_tailed(seed):
    return Sample.from_counts(np.random.default_rng(seed).lognormal(3, 2.5, 600).astype(int))


@pytest.mark.parametrize("name", NAMES)
def test_borrowed_starts_reach_the_maxima_of_the_full_search(name):
    cutoffs, tables = every_cutoff(unseen.example(name))
    full, quick = solve(Geometric(4), tables).chain, solve_at_every_cutoff(Nested(4), cutoffs).chain
    for k in (2, 3, 4):
        lost = np.subtract(*(np.max([s.maxima.value for s in chain[:k]], axis=0) for chain in (full, quick)))
        assert (lost * tables.size)[tables.cells >= 2 * k + 2].max(initial=0) <= 0.1


@pytest.mark.parametrize("name", NAMES)
def test_the_selection_follows_the_rules(name):
    sample = unseen.example(name)
    (cut, _), result = every_cutoff(sample), unseen.estimate(sample, "catchall")
    solutions = [solve_poisson(cut), *solve_at_every_cutoff(Nested(4), cut).chain]
    fits = [c for s in solutions for c in candidates_of(s, cut, sample.observed)]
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
    cutoffs, tables = every_cutoff(sample)
    for candidate in candidates_of(solve_at_every_cutoff(Nested(1), cutoffs), cutoffs, sample.observed):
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
def test_the_shared_counts_give_the_derivatives_of_the_general_likelihood(components, monkeypatch):
    monkeypatch.setattr(_cutoffs, "_MOST_CONDENSED", 0)
    cutoffs, tables = every_cutoff(long_tailed(components))
    rows = np.arange(len(tables))
    parameters = np.random.default_rng(components).normal(1, 4, (len(rows), 2 * components - 1))
    shared = Nested(components).objective(cutoffs.tables, rows)(parameters, rows)
    general = Geometric(components).objective(tables, rows)(parameters, rows)
    for found, expected in zip(shared, general, strict=True):
        scale = np.abs(expected).reshape(len(rows), -1).max(axis=1) + 1
        assert (np.abs(found - expected).reshape(len(rows), -1).max(axis=1) < 1e-7 * scale).all()


def test_the_condensed_counts_give_each_maximum_its_likelihood():
    cutoffs, tables = every_cutoff(long_tailed(0))
    assert cutoffs.tables.widths[-1] < 0.6 * tables.widths[-1]
    for solution in solve_at_every_cutoff(Nested(4), cutoffs).chain:
        rows = np.flatnonzero(np.isfinite(solution.maxima.value))
        exact = solution.family.log_likelihood(tables[rows], solution.maxima.parameters[rows]) * tables.size[rows]
        assert solution.log_likelihood[rows] == pytest.approx(tables.log_ways[rows] + exact, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_condensing_changes_no_choice_and_no_digit_that_matters(seed, monkeypatch):
    condensed = unseen.estimate(long_tailed(seed), "catchall").details["models"]
    monkeypatch.setattr(_cutoffs, "_MOST_CONDENSED", 0)
    exact = unseen.estimate(long_tailed(seed), "catchall").details["models"]
    assert condensed.keys() == exact.keys()
    for label, model in exact.items():
        assert condensed[label].pop("model") == model.pop("model")
        found, expected = (np.array(list(each.values()), float) for each in (condensed[label], model))
        assert found == pytest.approx(expected, rel=1e-5, nan_ok=True)


def test_the_poissons_likelihood_is_that_of_the_counts_themselves():
    cutoffs, tables = every_cutoff(long_tailed(0))
    assert solve_poisson(cutoffs).aicc == pytest.approx(solve(Poisson(), tables).aicc, rel=1e-9)


@pytest.mark.parametrize("table", [{1: 10**9, 2: 3, 3: 1, 4: 1, 900: 1}, {1: 9, 2: 7, 3: 5, 4: 2, 8: 1, 10**9: 1}])
def test_the_poissons_equation_gives_the_maxima_of_the_search(table):
    cutoffs, tables = every_cutoff(Sample.from_frequencies(table))
    quick, full = solve_poisson(cutoffs).maxima, solve(Poisson(), tables).maxima
    rate, mean = np.exp(quick.parameters[:, 0]), (tables.counts * tables.classes).sum(axis=1) / tables.size
    assert rate / -np.expm1(-rate) - 1 == pytest.approx(mean - 1, rel=1e-6, abs=0)
    assert quick.value == pytest.approx(full.value, rel=1e-6)
