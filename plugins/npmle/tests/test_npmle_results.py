"""What users and other plugins get: statuses, warnings, options, the model and batches."""

import numpy as np
import pytest
from scipy import stats

import unseen
from unseen import Batch, Sample
from unseen_npmle import _maximum, _shortcut

table = Sample.from_frequencies
BUTTERFLY, ROOT, FLAT = map(unseen.example, ("butterfly", "arabidopsis-root", "flat-likelihood"))
OF_THE_DATA = {"no-singletons", "count-threshold", "low-coverage", "few-repeats", "inflated-singletons"}


def fit(sample, method="npmle", **options):
    return unseen.estimate(sample, method, se=False, **options)


@pytest.mark.parametrize(
    ("sample", "method", "status", "codes"),
    [
        (FLAT, "npmle", "ok", []),
        (FLAT, "npmle:cutoff=1000000", "ok", ["cutoff-above-counts"]),
        (FLAT, "npmle:penalty=unconditional", "ok", ["unstable"]),
        (table({1: 30, 3: 6, 4: 2}), "npmle", "fallback", ["penalty-without-doubletons"]),
        (table({2: 30, 3: 6, 4: 2}), "npmle", "fallback", ["penalty-without-singletons"]),
        (table({1: 15985932032, 3: 2}), "npmle", "fallback", ["penalty-without-doubletons"]),
        (BUTTERFLY, "npmle:cutoff=30", "fallback", ["cutoff-lowered"]),
        (table({1: 30, 2: 9, 2**63 - 1: 1}), "npmle:cutoff=500", "fallback", ["cutoff-lowered"]),
        (BUTTERFLY, "npmle:cutoff=10,penalty=none", "boundary", ["mass-at-zero"]),
        (BUTTERFLY, "npmle:cutoff=10,penalty=none,modified=true", "fallback", ["component-removed"]),
        (BUTTERFLY, "npmle:penalty=none,modified=true", "ok", []),
        (table({1: 900, 2: 40, 3: 25, 4: 18}), "npmle:penalty=unconditional", "boundary", ["mass-at-zero"]),
        (table({1: 900, 2: 40, 3: 25, 4: 18}), "npmle-full", "boundary", ["mass-at-zero"]),
        (table({1: 12, 40: 1}), "npmle", "inapplicable", ["no-repeats"]),
        (table({1: 12}), "npmle-full", "boundary", ["no-repeats"]),
        (table({25: 1}), "npmle", "inapplicable", ["no-rare-classes"]),
        (table({1: 12}, abundant=5), "npmle", "inapplicable", ["lumped-tail"]),
        (table({1: 10**15, 2: 10**14}), "npmle", "inapplicable", ["too-many-classes"]),
    ],
)
def test_statuses_and_their_reasons(sample, method, status, codes):
    result = fit(sample, method)
    assert result.status == status
    assert [warning.code for warning in result.warnings if warning.code not in OF_THE_DATA] == codes


def test_a_cutoff_beyond_the_known_counts_changes_nothing():
    assert fit(FLAT, cutoff=10**9).estimate == fit(FLAT, cutoff=8).estimate
    lowered = fit(BUTTERFLY, cutoff=30)
    assert (lowered.estimate, lowered.details["cutoff"]) == (fit(BUTTERFLY, cutoff=24).estimate, 24)


def test_classes_above_the_cutoff_are_added_back():
    assert fit(table({**FLAT.frequencies, 16: 5, 10**12: 2})).estimate == pytest.approx(fit(FLAT).estimate + 7)


def test_no_number_without_a_certificate(monkeypatch):
    monkeypatch.setattr(_shortcut, "_STEPS", 0)
    monkeypatch.setattr(_maximum, "_STEPS", 0)
    monkeypatch.setattr(_maximum, "_ROUNDS", 0)
    result = fit(ROOT)
    assert (result.status, result.estimate, result.warnings[-1].code) == ("failed", None, "not-converged")
    assert result.details["certificate"]["largest_gradient"] > result.details["certificate"]["tolerance"]


def test_a_boundary_shows_its_mass_at_zero_and_a_rising_profile():
    details = fit(table({1: 900, 2: 40, 3: 25, 4: 18}), "npmle-full").details
    assert (details["mixing"]["rates"][0], details["mixing"]["weights"]) == (0, None)
    assert (np.diff([*details["profile"]["relative_log_likelihood"], 0]) > 0).all()


def test_the_profile_takes_totals_as_text_and_has_none_below_the_observed():
    profile = fit(FLAT, "npmle-full:profile=400 1000").details["profile"]
    assert profile == {"totals": [400, 1000], "relative_log_likelihood": [None, pytest.approx(-0.13, abs=0.005)]}
    assert fit(FLAT, "npmle-full:profile=1000").details["profile"]["totals"] == [1000]
    assert fit(FLAT, "npmle-full", profile=[500, 900.5]).options["profile"] == "500 900.5"
    assert "profile" not in fit(FLAT, "npmle-full:profile=").details


@pytest.mark.parametrize(
    ("method", "complaint"),
    [
        ("npmle:penalty=linear", "needs its weight"),
        ("npmle:gamma=2", "needs penalty=linear"),
        ("npmle:penalty=linear,gamma=0", "gamma"),
        ("npmle:modified=true", "needs penalty=none"),
        ("npmle:cutoff=1", "cutoff"),
        ("npmle-full:profile=many", "profile"),
    ],
)
def test_options_that_cannot_work_are_refused(method, complaint):
    with pytest.raises(unseen.UsageError, match=complaint):
        fit(FLAT, method)


def test_the_model_is_the_untruncated_mixture():
    estimator = unseen.estimators()["npmle"]
    found = estimator.fit_batch(Batch.from_samples([ROOT]), estimator.Options()).row(0)
    model, j = found.model, np.arange(60.0)
    rates, weights = (found.details["mixing"][key] for key in ("rates", "weights"))
    pmf = np.exp(model.log_pmf(j, model.parameters))
    assert (model.cutoff, model.tail, len(model.parameters)) == (15, "ignore", 5)
    assert pmf == pytest.approx(weights @ stats.poisson.pmf(j, rates[:, None]))
    assert found.mixing.log_missed(2.5) == pytest.approx(np.log(weights @ np.exp(-2.5 * rates)))
    assert found.unseen == pytest.approx(found.details["rare_classes"] * pmf[0] / (1 - pmf[0]))


@pytest.mark.parametrize("method", ["npmle:cutoff=40", "npmle:penalty=linear,gamma=3"])
def test_a_table_gives_the_same_digits_in_any_batch(method):
    rng = np.random.default_rng(3)
    samples = [Sample.from_counts(rng.poisson(rng.lognormal(0, rng.uniform(0, 1.3), 200))) for _ in range(300)]
    samples += samples[:5]
    together = unseen.estimate_many(samples, method, se=False)
    assert all(result.estimate for result in together)
    for row in range(0, len(samples), 19):
        assert fit(samples[row], method).details == together[row].details


def test_the_default_interval_is_the_multinomial_bootstrap():
    result = unseen.estimate(BUTTERFLY, "npmle", rng=0)
    assert result.se_method == "bootstrap-multinomial"
    assert result.observed < result.lower < result.estimate < result.upper
