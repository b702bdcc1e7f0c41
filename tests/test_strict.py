"""Our own methods keep the advisory rules, or say why not. Each plugin's tests hold them to the binding ones."""

from dataclasses import replace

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


class Distorted(unseen.SEMethod):
    """The delta method's interval, or the posterior's, changed."""

    name = "suspect"
    citation = "A test"

    def __init__(self, of, needs, change):
        self.of, self.needs, self.change = of, needs, change

    def interval(self, fitted, options, context):
        method = context.registry.se_methods[self.of]
        found = method.interval(fitted, method.Options(), context)
        return found if found.se is None else self.change(found, fitted.observed + fitted.unseen)


def crashes_on_large_samples(sample):
    return 1 / (sample.observed < 10_000) * sample.f(1)


@pytest.mark.parametrize(
    ("rule", "method", "words"),
    [
        ("smoothness", suspects.Formula(lambda s: float(round(0.2 * s.f(1)))), "Do not round"),
        ("smoothness", suspects.Formula(lambda s: round(float(s.f(1)), -1)), "Do not round"),
        ("accuracy", suspects.Formula(crashes_on_large_samples), "ZeroDivisionError"),
        ("spread", Distorted("posterior", ("posterior",), lambda i, _: replace(i, se=i.se / 100)), "its SE is"),
        (
            "spread",
            Distorted(
                "delta", ("smooth",), lambda i, n: unseen.Interval(se=i.se, lower=n, upper=n + i.upper - i.lower)
            ),
            "one end of its interval",
        ),
    ],
)
def test_a_fault_that_could_hide_behind_a_skip_or_an_excuse(rule, method, words):
    registry = unseen.Registry.installed()
    registry.add(method)
    (outcome,) = unseen.testing.check("suspect", registry=registry, only=rule, strict=True)
    assert (outcome.status, words in outcome.message) == ("failed", True), outcome.message
