"""From a sample and options to a problem, and from its solution to a Fit that says what was assumed."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from unseen import Caveat, Context, Fit, Sample, Status

from . import _subsamples
from ._abundance import Model
from ._at_the_estimate import with_distribution
from ._options import SHAPES, AbundanceOptions, SubsampleOptions
from ._solving import EXACT_CLASSES, EXACT_INDIVIDUALS, Problem, Solution, solve, solve_exactly
from ._subsamples import Layout

# Shuffling more individuals than this, over all shuffles, gives way to the exact mean over every order.
_MOST_SHUFFLED = 500_000
_CRITERIA = {
    "exact": "exact likelihood",
    "poisson-binomial": "Poisson-binomial likelihood",
    "altham": "Altham likelihood",
    "cumulative": "least squares",
    "increments": "least squares on new classes",
}

_BIASED = Caveat(
    "poisson-binomial-bias",
    "With so few repeats to go on, the Poisson-binomial approximation makes the estimate too low. "
    "Use likelihood=altham.",
)
_MOST_CLASSES = 10**15
_TOO_MANY = Fit.inapplicable("too-many-classes", "With over 10^15 classes, one more or less is lost in rounding.")
_UNKNOWN_INDIVIDUALS = Fit.inapplicable(
    "unknown-individuals", "This method needs the number of individuals, which the lumped tail hides."
)


def whole_sample(
    observed: int,
    individuals: int | None,
    singletons: int | None,
    likelihood: str,
    options: AbundanceOptions,
    distribution: bool,
) -> Fit:
    if individuals is None:
        return _UNKNOWN_INDIVIDUALS
    if refusal := _refusal(observed, individuals):
        return refusal
    model = _model(options)
    fit = _most_likely(observed, individuals, singletons, likelihood, model)
    if not distribution or fit.unseen is None:
        return fit
    return with_distribution(fit, model, round(observed + fit.unseen), observed, individuals)


def _most_likely(observed: int, individuals: int, singletons: int | None, likelihood: str, model: Model) -> Fit:
    # With unequal abundances, Altham's estimate is where the search of the exact likelihood starts.
    laborious, criterion = likelihood == "exact" and model.name != "equal", likelihood
    if likelihood in ("auto", "exact"):
        criterion = "exact" if model.name == "equal" else "altham"
    counts = (float(observed),), (float(individuals - observed),)
    problem = Problem(criterion, model, False, observed, Layout((individuals,), nested=True), *counts)
    solution = solve(problem)
    fit = _written_up(problem, solution, singletons, {})
    if not laborious or fit.unseen is None:
        return fit
    if exactly := solve_exactly(problem, solution.unseen):
        return _written_up(replace(problem, criterion="exact"), exactly, singletons, {})
    message = (
        f"With unequal abundances the exact likelihood is computed for up to {EXACT_CLASSES:,} classes and "
        f"{EXACT_INDIVIDUALS:,} individuals, so Altham's approximation was used."
    )
    return replace(fit, status=Status.FALLBACK, warnings=(Caveat("altham-fallback", message), *fit.warnings))


def subsamples(sample: Sample, criterion: str, options: SubsampleOptions, context: Context) -> Fit:
    order = options.order
    individuals = sample.individuals if order is None else len(order)
    if order is not None and (mismatch := _mismatch(sample, order)):
        return Fit.inapplicable("order-mismatch", f"The order of collection is not that of this sample: {mismatch}.")
    if individuals is None or (sample.abundant and order is None):
        message = "Subsamples cannot be drawn without every class's count, and the lumped tail hides some."
        return Fit.inapplicable("lumped-tail", message)
    if refusal := _refusal(sample.observed, individuals):
        return refusal
    parts = _subsamples.proportions(options.scheme, options.subsamples)
    if individuals < 2 * sum(parts):
        message = f"These subsamples need {2 * sum(parts)} individuals or more, and the sample has {individuals}."
        return Fit.inapplicable("too-few-individuals", message)

    layout = Layout(_subsamples.split(individuals, parts), nested=options.scheme == "overlapping")
    if order is not None:
        counts, source = _subsamples.in_order(order, layout), "the order of collection"
    elif options.shuffles != "all" and options.shuffles * individuals <= _MOST_SHUFFLED:
        layout = replace(layout, shuffles=options.shuffles)
        counts = _subsamples.shuffled(sample, layout, context.rng)
        source = "1 shuffle" if options.shuffles == 1 else f"{options.shuffles} shuffles"
    else:
        layout = replace(layout, shuffles=math.inf)
        counts, source = _subsamples.rarefied(sample, layout), "all shuffles"
    if not counts.repeats.any():
        return _no_repeats("Within each subsample, every individual is a new class")

    seen, repeats = tuple(counts.seen.tolist()), tuple(counts.repeats.tolist())
    problem = Problem(criterion, _model(options), options.free_shape, sample.observed, layout, seen, repeats)
    details = {"subsamples": {"source": source, "individuals": [int(size) for size in counts.sizes], "classes": seen}}
    fit = _written_up(problem, solve(problem), None if sample.lumped_above == 0 else sample.f(1), details)
    return replace(fit, formula=f"{fit.formula}, from {source}")


def _model(options: AbundanceOptions) -> Model:
    shape = SHAPES.get(options.abundance, 0.0) if options.shape is None else options.shape
    return Model(options.abundance, shape, options.q, options.r)


def _mismatch(sample: Sample, order: tuple[int, ...]) -> str | None:
    counts = Counter(order)
    if len(counts) != sample.observed:
        return f"it has {len(counts)} classes, and the sample has {sample.observed}"
    if sample.individuals not in (None, len(order)):
        return f"it has {len(order)} individuals, and the sample has {sample.individuals}"
    table = Counter(j for j in counts.values() if sample.lumped_above is None or j <= sample.lumped_above)
    for j in sorted({*table, *sample.frequencies}):
        if table[j] != sample.f(j):
            return f"the classes with a count of {j} number {table[j]} in it, and {sample.f(j)} in the sample"
    return None


def _refusal(observed: int, individuals: int) -> Fit | None:
    if observed == individuals:
        return _no_repeats("Every individual is a new class")
    return _TOO_MANY if observed > _MOST_CLASSES else None


def _no_repeats(finding: str) -> Fit:
    message = f"{finding}, so a larger population always fits better and there is no finite estimate."
    return Fit(None, status=Status.BOUNDARY, warnings=(Caveat("no-repeats", message),))


def _written_up(problem: Problem, solution: Solution, singletons: int | None, more: Mapping[str, Any]) -> Fit:
    model = solution.model
    assumed = f"{model.name} abundances"
    details = dict(more)
    if model.name in SHAPES:
        assumed += f" with {'fitted ' if problem.free_shape else ''}shape {model.shape:.3g}"
        details["shape"] = model.shape
    formula = f"{_CRITERIA[problem.criterion]}, {assumed}"

    total = problem.observed + solution.unseen
    # An SE a thousand times the estimate comes of a criterion that is flat to within rounding.
    if solution.extreme or not solution.variance < (1000 * total) ** 2:
        message = f"With {assumed}, no finite number of classes fits better than an endless tail of rare ones."
        if solution.extreme:
            message = f"The fit improves as the {model.name} abundances grow more uneven, to the end of their range."
        warning = Caveat("no-finite-maximum", message)
        return Fit(None, status=Status.BOUNDARY, formula=formula, warnings=(warning,), details=details)

    expected = details["expected_singletons"] = solution.singletons
    warnings = [_BIASED] if solution.biased else []
    # Twice the root of a Poisson count has an SD of 1, and the singletons vary less than that.
    if singletons is not None and 2 * abs(math.sqrt(singletons + 3 / 8) - math.sqrt(expected + 3 / 8)) > 3:
        message = (
            f"The sample has {singletons:,} singletons, where {assumed} would give about {expected:,.0f}. The estimate "
            f"is probably too {'low' if singletons > expected else 'high'}, and its interval does not allow for that."
        )
        warnings.append(Caveat("abundance-misfit", message))
    return Fit(solution.unseen, formula=formula, variance=solution.variance, warnings=warnings, details=details)
