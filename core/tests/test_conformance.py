"""The harness, tried on methods that each break one rule."""

import itertools
import json
import random
import signal
from collections import Counter
from dataclasses import replace
from typing import Literal

import numpy as np
import pytest

import toys
import unseen.testing
from toys import Batched, Geometric, Own, Pearson, Singletons
from unseen import BatchFit, Fit, Goodness, Interval
from unseen._conformance import checks

pytest_plugins = ["pytester"]


def failures(method, **keywords):
    outcomes = unseen.testing.check(method.name, registry=toys.registry(method), **keywords)
    return {outcome.check: outcome.message for outcome in outcomes if outcome.status == "failed"}


@unseen.testing.parametrize_with_checks(registry=toys.registry())
def test_sound_methods_break_no_rule(check, request):
    if request.node.name.endswith("reference]"):
        with pytest.raises(pytest.skip.Exception, match="no reference outputs"):
            check()
    else:
        check()


class Uncited(Singletons):
    """Has no citation."""

    citation = ""


class Undocumented(Singletons):
    pass


class Unpicklable(Singletons):
    """Holds a lambda."""

    def __init__(self):
        self.formula = lambda: 0


class BelowObserved(Singletons):
    """Can be negative."""

    def fit(self, sample, options, context):
        return Fit(sample.f(3) - sample.f(1), variance=1)


class NeverAnswers(Singletons):
    """Refuses everything."""

    def fit(self, sample, options, context):
        return Fit.inapplicable("no", "No.")


class DividesByZero(Singletons):
    """Forgets f2 = 0."""

    def fit(self, sample, options, context):
        return Fit(sample.f(1) ** 2 / sample.f(2), variance=1)


class FailsWithAnOption(Singletons):
    """Is sound only with its default options."""

    def fit(self, sample, options, context):
        return Fit(1 if options.mode == "plain" else np.nan, variance=1)


class Unseeded(Singletons):
    """Uses the global generator."""

    def fit(self, sample, options, context):
        return Fit(random.random(), variance=1)


class DependsOnPosition(Batched):
    """Lets earlier rows leak into later ones."""

    def fit_batch(self, batch, options):
        return BatchFit(batch.f(2), row=lambda i: Fit(batch.f(2)[: i + 1].max()))


class ChangesItsSample(Singletons):
    """Gets around the sample's protection."""

    def fit(self, sample, options, context):
        object.__setattr__(sample, "abundant", 0)
        return Fit(1, variance=1)


class ChangesItsOptions(Singletons):
    """Appends to an option."""

    class Options(unseen.Options):
        seen: list[int] = []  # noqa: RUF012

    def fit(self, sample, options, context):
        options.seen.append(1)
        return Fit(1, variance=1)


class BatchDiffers(Batched):
    """Has another formula in its batch."""

    def fit_batch(self, batch, options):
        return BatchFit(batch.f(2) * 1.001)


class BatchRowsDiffer(Batched):
    """Has another status in its batch."""

    def fit_batch(self, batch, options):
        return BatchFit(batch.f(2), row=lambda i: Fit(batch.f(2)[i], formula="other"))


class BatchRaises(Batched):
    """Writes to its batch."""

    def fit_batch(self, batch, options):
        batch.classes[:] = 0


class WrongLargestCount(Singletons):
    """Uses a frequency that it says it ignores."""

    def largest_count(self, options):
        return 0


class NoModel(Singletons):
    """Offers what it lacks."""

    offers = ("variance", "model")


class ImproperModel(Geometric):
    """Has probabilities that add up to more than 1."""

    def fit(self, sample, options, context):
        model = toys.GeometricModel(np.zeros(1))
        model.log_pmf = lambda counts, parameters: np.zeros(len(counts))
        return Fit(1, model=model)


class WholeNumbersOnly(Singletons):
    """Is declared smooth."""

    def fit(self, sample, options, context):
        return Fit(len(range(sample.f(1))), variance=1)


class WrongDefaultSE(Batched):
    """Names an SE method that cannot serve it."""

    default_se = "own"


class Symmetric(Own):
    """Reaches below the observed count."""

    def interval(self, fitted, options, context):
        return Interval(se=1, lower=fitted.observed - 1, upper=1e20)


class Silent(Own):
    """Gives no interval and no reason where nothing is unseen."""

    def interval(self, fitted, options, context):
        return super().interval(fitted, options, context) if fitted.unseen else Interval()


class Certain(Own):
    """Gives a point where nothing is unseen."""

    def interval(self, fitted, options, context):
        point = Interval(se=0, lower=fitted.observed, upper=fitted.observed)
        return super().interval(fitted, options, context) if fitted.unseen else point


class IgnoresLevel(Own):
    """Always uses 95%."""

    def interval(self, fitted, options, context):
        return super().interval(fitted, options, replace(context, level=0.95))


class UnseededSE(Own):
    """Uses the global generator."""

    def interval(self, fitted, options, context):
        return replace(super().interval(fitted, options, context), se=random.random())


class IntervalBatchDiffers(Own):
    """Has another formula in its batch."""

    def interval_batch(self, fits, options, level):
        return [Interval.from_variance(1, observed=f.observed, unseen=f.unseen, level=level) for f in fits]


class VarianceBatchDiffers(Own):
    """Has another variance on arrays."""

    def variance_batch(self, batch, fit, refit, options):
        return fit.variance * 1.001


class VarianceBatchIgnoresOptions(Own):
    """Is right on arrays only with its default options."""

    class Options(unseen.Options):
        inflate: Literal[1, 2] = 1

    def variance_batch(self, batch, fit, refit, options):
        return fit.variance


class VarianceBatchRaises(Own):
    """Writes to its batch."""

    def variance_batch(self, batch, fit, refit, options):
        batch.classes[:] = 0


class VarianceBatchIsOneNumber(Own):
    """Adds up its rows."""

    def variance_batch(self, batch, fit, refit, options):
        return fit.variance.sum()


class UnseededInACorner(Singletons):
    """Uses the global generator with one option, on one kind of awkward sample."""

    def fit(self, sample, options, context):
        return Fit(random.random() if options.mode == "none" and sample.observed == 1 else 1, variance=1)


class BadProbability(Pearson):
    """Gives the statistic as the p-value."""

    def test(self, fitted, options, context):
        return Goodness(p_value=super().test(fitted, options, context).statistic)


class Unexplained(Pearson):
    """Gives no p-value and no reason without singletons."""

    def test(self, fitted, options, context):
        return super().test(fitted, options, context) if fitted.sample.f(1) else Goodness()


class Powerless(Pearson):
    """Accepts everything."""

    def test(self, fitted, options, context):
        return Goodness(statistic=0, df=1, p_value=0.5)


class StatefulTest(Pearson):
    """Counts its calls."""

    calls = itertools.count(1)

    def test(self, fitted, options, context):
        return Goodness(p_value=1 / next(self.calls))


@pytest.mark.parametrize(
    ("faulty", "rule", "message"),
    [
        (Uncited, "description", "no citation"),
        (Undocumented, "description", "no docstring"),
        (Unpicklable, "description", "cannot be pickled"),
        (BelowObserved, "bounds", "it gave -30 unseen"),
        (NeverAnswers, "bounds", "no answer on any"),
        (FailsWithAnOption, "bounds", "faulty:mode=none on"),
        (DividesByZero, "degenerate data", "'one singleton': faulty has a fault: ZeroDivisionError"),
        (Unseeded, "repeatable", "with the same seed, estimate changed"),
        (DependsOnPosition, "row order", "in reverse order"),
        (ChangesItsSample, "input unchanged", "changed its sample"),
        (ChangesItsOptions, "input unchanged", "changed its options"),
        (BatchDiffers, "batch", "from fit_batch"),
        (BatchRowsDiffer, "batch", "in a batch, formula changed"),
        (BatchRaises, "batch", "read-only"),
        (WrongLargestCount, "batch", "lumped above 0"),
        (NoModel, "capabilities", "offers 'model'"),
        (ImproperModel, "capabilities", "add up to 200"),
        (WholeNumbersOnly, "capabilities", "smooth = False"),
        (WrongDefaultSE, "default interval", "needs a variance"),
        (Symmetric, "bounds", "lower limit of 151 for 152 observed"),
        (Silent, "degenerate data", "no interval and no reason"),
        (Certain, "no certainty", "claims certainty"),
        (IgnoresLevel, "level", "99% interval"),
        (UnseededSE, "repeatable", "se changed"),
        (IntervalBatchDiffers, "batch", "in interval_batch"),
        (VarianceBatchDiffers, "batch", "from variance_batch, se changed"),
        (VarianceBatchIgnoresOptions, "batch", "faulty:inflate=2 on"),
        (VarianceBatchRaises, "batch", "variance_batch raised"),
        (VarianceBatchIsOneNumber, "batch", "variance_batch gave the shape ()"),
        (UnseededInACorner, "batch", "in a batch, estimate changed"),
        (BadProbability, "bounds", "p-value of"),
        (Unexplained, "degenerate data", "no p-value and no reason"),
        (Powerless, "power", "gross misfit"),
        (StatefulTest, "repeatable", "p_value changed"),
    ],
)
def test_a_broken_rule_is_caught_and_explained(faulty, rule, message):
    method = faulty()
    method.name = "faulty"
    assert message in failures(method).get(rule, "passed")


def test_estimate_batch_is_compared_with_single_results():
    class OnArrays(Own):
        name = "on-arrays"

        def variance_batch(self, batch, fit, refit, options):
            return fit.variance if fit.variance is not None else np.ones(len(batch))

    class ForgetsItsVariance(Singletons):
        name, default_se = "forgetful", "on-arrays"

        def fit_batch(self, batch, options):
            return BatchFit(options.times * batch.f(1))

    (outcome,) = unseen.testing.check(
        "forgetful", registry=toys.registry(OnArrays(), ForgetsItsVariance()), only="batch"
    )
    assert "in estimate_batch, se changed" in outcome.message


@pytest.mark.parametrize(("base", "most"), [(Singletons, 2), (Batched, 1)])
def test_the_rules_share_their_fits(base, most):
    calls = Counter()

    class Counted(base):
        name = "counted"

        def fit(self, sample, options, context):
            calls[sample, options] += 1
            return super().fit(sample, options, context)

    unseen.testing.check("counted", registry=toys.registry(Counted()))
    assert max(count for (sample, _), count in calls.items() if sample.name == "gaps") == most


def test_a_remembered_fit_leaves_the_random_numbers_as_a_real_one_does():
    class Wrapper(toys.Random):
        """Draws after another method has."""

        name = "wrapper"

        def fit(self, sample, options, context):
            inner = context.registry.estimators["random"].fit(sample, options, context)
            return Fit(inner.unseen + context.rng.random())

    assert list(failures(Wrapper())) == ["description"]  # A local class does not pickle.


def test_a_fault_on_degenerate_data_is_not_blamed_on_other_rules():
    method = DividesByZero()
    method.name = "faulty"
    assert list(failures(method)) == ["degenerate data"]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="this platform has no alarm signal")
def test_a_method_that_hangs_is_stopped():
    class Dense(Singletons):
        name = "dense"

        def fit(self, sample, options, context):
            return Fit(sum(sample.f(j) for j in range(max(sample.frequencies, default=0))))

    (check,) = (c for c in checks("dense", registry=toys.registry(Dense())) if c.name == "degenerate data")
    assert check.run(time_limit=0.2).message.startswith("No answer in 0.2 s")


def test_an_se_method_with_no_partner_is_skipped_not_passed():
    registry = unseen.Registry()
    registry.add(Own())
    outcomes = unseen.testing.check(registry=registry)
    assert {outcome.check for outcome in outcomes if outcome.status != "skipped"} == {"description"}


def near(value, tolerance=0.01):
    return {"value": value, "tolerance": tolerance}


def write_case(folder, version=1, **changes):
    case = {"data": "butterfly", "method": "singletons", "expect": {"estimate": near(738)}, "source": "620 + 118"}
    path = folder / "references.json"
    path.write_text(json.dumps({"format_version": version, "cases": [case | changes]}))
    return path


@pytest.mark.parametrize(
    ("method", "changes", "status", "message"),
    [
        ("singletons", {}, "passed", ""),
        ("singletons", {"expect": {"estimate": near(738.02)}}, "failed", "estimate is 738.0, expected 738.02 ± 0.01"),
        ("singletons", {"options": {"times": 2}}, "failed", "estimate is 856"),
        ("singletons", {"options": {"tims": 2}}, "failed", "Did you mean times"),
        ("singletons", {"status": "fallback"}, "failed", "the status is ok, expected fallback"),
        ("singletons", {"data": {"frequencies": {}}}, "failed", "estimate is None"),
        ("own", {"expect": {"se": near(15.36)}}, "passed", ""),
        ("own", {"se": "own:inflate=2", "expect": {"se": near(15.36)}}, "failed", "se is 21.7"),
        ("singletons", {"se": "absent", "expect": {"se": near(1)}}, "skipped", "absent is not installed"),
        ("singletons", {"se": "absent", "expect": {"se": near(1), "estimate": near(1)}}, "failed", "estimate is"),
        ("pearson", {"method": "geometric", "expect": {}, "gof": {"pearson": {"df": near(1)}}}, "passed", ""),
        ("pearson", {"method": "geometric", "expect": {}, "gof": {"pearson": {"df": near(2)}}}, "failed", "df is 1"),
    ],
)
def test_reference_outputs(tmp_path, method, changes, status, message):
    first = checks(method, registry=toys.registry(), references=[write_case(tmp_path, **changes)])[0].run()
    assert first.check.startswith("reference: ")
    assert first.status == status
    assert message in first.message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 3}, "format version 3.*Upgrade"),
        ({"version": None}, "format_version"),
        ({"expect": {}}, "cases.0: a case must expect something"),
        ({"expect": {"estimate": {"value": 1}}}, "cases.0.expect.estimate.tolerance"),
        ({"expects": {}}, "cases.0.expects"),
        ({"method": "singletons:times=2"}, "cases.0.*options in `options`"),
        ({"se": "own:inflate"}, "cases.0.*has no value"),
        ({"source": ""}, "cases.0.source"),
        ({"data": "buterfly"}, "cases.0.data.*Did you mean butterfly"),
    ],
)
def test_a_mistake_in_a_reference_file_is_placed(tmp_path, changes, message):
    with pytest.raises(unseen.DataError, match=message):
        unseen.testing.check(registry=toys.registry(), references=[write_case(tmp_path, **changes)])


def test_the_pytest_helper_fails_a_wrong_number(pytester):
    path = write_case(pytester.path, expect={"estimate": near(1)})
    pytester.makepyfile(f"""
        import toys, unseen.testing

        @unseen.testing.parametrize_with_checks("singletons", registry=toys.registry(), references=[{str(path)!r}])
        def test_it(check):
            check()
    """)
    pytester.runpytest_inprocess().assert_outcomes(passed=9, failed=1)
