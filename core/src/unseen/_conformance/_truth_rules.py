"""Advice from populations whose total is known: is the estimate plausible, and is its SE honest?

No estimator suits every population, so a method need only do well on one of them, and the margins are wide.
"""

import math
from collections.abc import Iterable
from statistics import median

import numpy as np

from .._contract._results import normal_quantile
from ._check import OutOfTime
from ._simulation import ABUNDANCES, Population
from ._subject import BrokenRuleError, NotCheckedError
from ._trial import LEVEL, Numbers, Trial

_NO_ANSWER = "It gave no answer on the simulated samples."

# Mean counts at which under 2% of the classes are missed. The first leaves singletons, for methods that need them.
_SATURATING = (10, 20, 40)
# As a share of the classes seen. The geometric model, the gloomiest in use, gives 11% at the first of those depths.
_MOST_UNSEEN = 0.2

# Mean counts that miss about a half and a fifth of the classes. A wrong formula is often right at one depth.
_DEPTHS = (1, 3)
# Under 2, to catch a lost or stray 2, and over the 1.65 of Alroy's squares, which is exact for no population.
_MOST_BIAS = 1.8
# A lower bound is exact at best. This allows for Chao's without its factor (T − 1)/T, which is 1.2 over 6 occasions.
_MOST_EXCESS = 1.35

# Shallow enough that the noise in an estimate dwarfs that of counting the unseen, which is a common mistake for it.
_SPREAD_DEPTH = 1.25
_SPREAD_ABUNDANCES = ("gamma", "equal", "exponential")
# Samples, those of them that get an interval, and the factor within which the SE passes. Most sound methods pass at
# the first look. At the second the spread is known to about 9%, so an SE that is right is never out by 2.
_LOOKS = ((20, 3, 1.4), (80, 15, 2.0))
# One that is wrong for the first population is excused by another only if it is plainly right there, not by luck.
_FURTHER_LOOKS = ((80, 15, 1.5),)
# The share of the estimates at each end that is drawn in, since one wild estimate would be most of their variance;
# and what that leaves of the standard deviation of a normal distribution.
_DRAWN_IN, _SPREAD_LEFT = 0.05, 0.912
# Of an interval's width. A log-normal one whose SE equals the number unseen has its estimate at 0.16.
_NEAREST_END = 0.05


class TooWideError(BrokenRuleError):
    """An SE or interval that overstates the spread, as one that holds doubt about the model does."""


def saturation(trial: Trial) -> None:
    """A sample that has found nearly everything leaves little unseen."""
    tried = False
    for occasions in trial.designs():
        found = []
        for depth in _SATURATING:
            sample, missed = (population := Population("gamma", depth, occasions)).expected()
            if (total := trial.total(sample)) is None:
                continue
            tried, unseen = True, total - sample.observed
            if unseen <= _MOST_UNSEEN * sample.observed:
                break
            found.append(f"{population}: it adds {unseen:.0f} classes to {sample.observed}, where {missed:.0f}")
        else:
            if found:
                raise BrokenRuleError(
                    f"{trial.name} on {found[-1]} were missed. Are the classes seen counted twice? "
                    "A Fit holds the number unseen, not the total."
                )
    if not tried:
        raise NotCheckedError("It gave no answer on the saturated samples.")


def accuracy(trial: Trial) -> None:
    """A lower bound is one for every population. Any other estimate is about right for at least one, at two depths."""
    if not (designs := list(trial.designs())):
        raise NotCheckedError(_NO_ANSWER)
    for occasions in designs:
        (_bounded if trial.target == "lower-bound" else _right_somewhere)(trial, occasions)


def _share_of_truth(trial: Trial, population: Population) -> float | None:
    sample, missed = population.expected()
    total = trial.total(sample)
    return None if total is None else (total - sample.observed) / missed


def _bounded(trial: Trial, occasions: int | None) -> None:
    for population in (Population(shape, depth, occasions) for shape in ABUNDANCES for depth in _DEPTHS):
        if (share := _share_of_truth(trial, population)) is not None and share > _MOST_EXCESS:
            raise BrokenRuleError(
                f"{trial.name} on {population}: it is declared a lower bound, but finds {share:.3g} times the classes "
                "that were missed, in a sample with no noise."
            )


def _right_somewhere(trial: Trial, occasions: int | None) -> None:
    misses = []
    for shape in ABUNDANCES:
        populations = [Population(shape, depth, occasions) for depth in _DEPTHS]
        shares = [(share, p) for p in populations if (share := _share_of_truth(trial, p)) is not None]
        if shares:
            misses.append(max(shares, key=lambda found: _factor(found[0])))
            if _factor(misses[-1][0]) <= _MOST_BIAS:
                return
    share, population = min(misses, key=lambda found: _factor(found[0]))
    remedy = ', or if it is meant to be low, declare target = "lower-bound"' * (share < 1)
    raise BrokenRuleError(
        f"{trial.name} is far out for each of {len(misses)} populations, in samples with no noise. It does best on "
        f"{population}, where it finds {share:.3g} times the classes that were missed. Check the formula{remedy}."
    )


def spread(trial: Trial, seed: int) -> None:
    """The SE, the width of the interval and any variance of its own match the spread of estimates over samples."""
    tried = False
    for occasions in trial.designs():
        complaints: list[BrokenRuleError] = []
        for shape in _SPREAD_ABUNDANCES:
            population = Population(shape, _SPREAD_DEPTH, occasions)
            try:
                complaint = _misstated_spread(trial, population, seed, _FURTHER_LOOKS if complaints else _LOOKS)
            except NotCheckedError:
                continue
            except OutOfTime:
                if not complaints:
                    raise
                raise type(complaints[0])(f"{complaints[0]} There was no time to try other populations.") from None
            tried = True
            if complaint is None:
                break
            complaints.append(complaint)
        else:
            if complaints:
                raise complaints[0]
    if not tried:
        raise NotCheckedError("It gave no SE, interval or variance on the simulated samples.")


def _misstated_spread(
    trial: Trial, population: Population, seed: int, looks: Iterable[tuple[int, int, float]]
) -> BrokenRuleError | None:
    answers: list[Numbers | None] = []
    for size, with_intervals, margin in looks:
        samples = [population.draw(seed, number) for number in range(size)]
        answers += map(trial.numbers, samples[len(answers) : with_intervals])
        if not (claims := _claims(filter(None, answers))):
            continue
        if _is_lopsided(filter(None, answers)):
            return BrokenRuleError(f"{trial.name} on {population}: the estimate lies at one end of its interval.")
        totals = [total for total in map(trial.total, samples) if total is not None]
        if 2 * len(totals) < size:
            claims = {}
            break
        actual = float(np.clip(totals, *np.quantile(totals, [_DRAWN_IN, 1 - _DRAWN_IN])).std(ddof=1)) / _SPREAD_LEFT
        if not (wrong := [what for what, se in claims.items() if not actual or _factor(se / actual) > margin]):
            return None
    if not claims:
        raise NotCheckedError
    kind = TooWideError if all(claims[what] > actual for what in wrong) else BrokenRuleError
    return kind(
        f"{trial.name} on {population}: "
        f"{wrong[0]} {claims[wrong[0]]:.3g}, but the estimates from {len(totals)} samples have a standard deviation "
        f"of {actual:.3g}."
    )


def _is_lopsided(answers: Iterable[Numbers]) -> bool:
    """An interval of the right width that starts or ends at the estimate holds the truth half of the time."""
    limits = [(a.lower, a.total, a.upper) for a in answers if a.lower is not None and a.upper is not None]
    places = [(total - lower) / (upper - lower) for lower, total, upper in limits if upper > lower]
    return bool(places) and (max(places) < _NEAREST_END or min(places) > 1 - _NEAREST_END)


def _claims(answers: Iterable[Numbers]) -> dict[str, float]:
    """The typical SE, by each of the ways in which it is stated."""
    found: dict[str, list[float]] = {}
    for answer in answers:
        if answer.variance is not None and answer.variance >= 0:
            found.setdefault("its own variance gives an SE of", []).append(math.sqrt(answer.variance))
        if answer.se is not None:
            found.setdefault("its SE is", []).append(answer.se)
        if answer.lower is not None and answer.upper is not None:
            width = (answer.upper - answer.lower) / (2 * normal_quantile(LEVEL))
            found.setdefault("its interval is as wide as for an SE of", []).append(width)
    return {what: median(values) for what, values in found.items()}


def _factor(ratio: float) -> float:
    return max(ratio, 1 / ratio) if ratio > 0 else math.inf
