"""Our own methods keep the advisory rules, or say why not. Each plugin's tests hold them to the binding ones."""

import pytest

import suspects
import unseen.testing
from unseen._conformance import checks

ADVISORY = [check for check in checks(strict=True) if check.advisory]


@pytest.mark.parametrize("check", ADVISORY, ids=str)
def test_an_advisory_rule(check):
    outcome = check.run()
    if check.excuse:
        assert outcome.status == "known-failure", outcome.message
    elif str(check) == "posterior: spread":
        assert outcome.message == "It was tried on auto, which expects this advice."
    elif not (check.method == "parquet" and outcome.status == "skipped"):  # It needs an extra.
        assert outcome.status == "passed", outcome.message


def test_no_exception_is_added_unnoticed():
    excused = {str(check) for check in ADVISORY if check.excuse}
    assert excused == {"auto: spread", "horvitz-thompson: accuracy", "chi2-naive: size", "chi2-ratio: size"}


@pytest.mark.parametrize(
    ("individuals", "se", "status"), [(lambda s: s.individuals, 615, "failed"), (suspects.individuals, 372, "passed")]
)
def test_an_estimator_that_reads_individuals_gets_a_wrong_delta_se(individuals, se, status):
    registry = unseen.Registry.installed()
    registry.add(suspects.Formula(lambda sample: suspects.squares(sample, individuals(sample)), default_se="delta"))
    assert round(unseen.estimate(unseen.example("tomato"), "suspect", registry=registry).se) == se
    (outcome,) = unseen.testing.check("suspect", registry=registry, only="individuals", strict=True)
    assert outcome.status == status


def test_good_turing_has_the_same_se_by_its_formula_and_by_the_delta_method():
    own, delta = (unseen.estimate(unseen.example("beetles-old-growth"), "good-turing", se=se) for se in (None, "delta"))
    assert delta.se == pytest.approx(own.se, rel=1e-4)
