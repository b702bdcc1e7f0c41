"""`breakaway` on one sample: its run of frequencies, the search, and the outcome written up as a Fit."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from unseen import Caveat, Fit, Sample, Status

from . import _models, _table
from ._breakaway_options import BreakawayOptions
from ._line import Line, regress, weights
from ._models import Family
from ._procedure import Data, Outcome, Round, predicted, search, total_variance
from ._table import Floats

# Five ratios leave the curves of three parameters two degrees of freedom.
_FEWEST_FOR_A_CURVE = 6
_FAMILIES: dict[str, Family] = {
    "kemp": _models.kemp,
    "kemp-r": partial(_models.kemp, as_r=True),
    "lerch": _models.lerch,
}
_REASONS = {
    "negative-intercept": "not positive at zero",
    "pole-in-range": "a pole in range",
    "root-in-range": "a root in range",
    "too-dispersed": "too dispersed",
    "singular": "not identifiable",
    "no-convergence": "no convergence",
    "too-few-ratios": "too few ratios",
}


def fit(sample: Sample, options: BreakawayOptions) -> Fit:
    first = 2 if options.singletons == "predicted" else 1
    trusted = sample.observed - (sample.f(1) if first == 2 else 0)
    last = first - 1
    while last != options.cutoff and sample.f(last + 1):
        last += 1
    data = Data(np.array([sample.f(j) for j in range(first, last + 1)], float), first, float(trusted))
    if len(data.f) >= _table.FEWEST_FREQUENCIES:
        with np.errstate(all="ignore"):
            found = _fit_run(data, options)
    elif last == options.cutoff:
        found = Fit.inapplicable("too-few-frequencies", "Without the singletons, the cutoff must be at least 5.")
    else:
        found = _table.too_short(first, last, sample.lumped_above)
    if first == 1:
        return found
    message = f"The count of observed classes, {trusted:,.0f}, is of those seen at least twice."
    if sample.f(1):
        message += f" The {sample.f(1):,.0f} singletons are set aside."
    if found.unseen is not None:
        message += f" The estimate adds the {found.details['predicted_singletons']:,.0f} that the curve predicts."
    return replace(found, observed=trusted, warnings=[*found.warnings, Caveat("singletons-set-aside", message)])


def _fit_run(data: Data, options: BreakawayOptions) -> Fit:
    last = data.first + len(data.f) - 1
    adaptive = options.weights == "adaptive" if options.weights else options.model != "lerch"
    initial = "1/j" if adaptive else "equal"
    if len(data.f) < _FEWEST_FOR_A_CURVE:
        outcome = Outcome(1, [], None)
    else:
        outcome = search(data, _FAMILIES[options.model], adaptive=adaptive, as_r=options.model == "kemp-r")
    if outcome.chosen and outcome.chosen.fitted:
        curve, model = outcome.chosen.fitted.curve, outcome.chosen.attempts[-1].model
        formula = f"model {model}, {'adaptive' if outcome.code == 2 else initial} weights"
        covariance = outcome.chosen.fitted.covariance()
        variance = total_variance(curve, covariance, data)
        fallbacks, w = [], outcome.chosen.weights
    else:
        (curve, covariance), model = _log_line(data, last), "wlrm"
        formula = "log-scale wlrm"
        # Rocchetti's variance takes the first frequency as Poisson, where equation 13 takes it as binomial.
        variance = total_variance(curve, covariance, data) + predicted(curve, data).sum() ** 2 / data.observed
        fallbacks = [_no_curve(outcome, data)]
        w = weights(data.f[:-1], data.f[1:], np.arange(data.first, last), "log")
    below = predicted(curve, data)
    unseen = float(below.sum())
    if not math.isfinite(unseen + variance):
        return _table.TOO_STEEP

    details: dict[str, Any] = {
        "code": outcome.code,
        "model": model,
        "cutoff": last,
        "coefficients": dict(zip(curve.names, curve.parameters, strict=True)),
        "coefficient_se": dict(zip(curve.names, np.sqrt(covariance.diagonal()), strict=True)),
        "curve": _table.ratio_plot(curve, data.f, w, data.first),
        "rounds": [_describe(one, data, "adaptive" if i else initial) for i, one in enumerate(outcome.rounds)],
    }
    if isinstance(curve, _models.Rational):
        details["centre"] = curve.centre
    if data.first == 2:
        details["predicted_singletons"] = below[0]
    fallbacks += _table.cutoff_lowered(options.cutoff, last)
    return Fit(
        unseen,
        status=Status.FALLBACK if fallbacks else Status.OK,
        formula=f"{formula}, cutoff {last}",
        warnings=fallbacks + _unsettled(outcome, data) + _table.large_se(data.observed + unseen, variance),
        details=details,
        variance=float(variance),
        curve=curve,
    )


def _log_line(data: Data, last: int) -> tuple[Line, Floats]:
    gamma, delta, var_gamma, var_delta, both = np.ravel(regress(data.f[None], np.array([last]), "log", data.first))
    return Line(np.array([gamma, delta]), last, "log"), np.array([[var_gamma, both], [both, var_delta]])


def _no_curve(outcome: Outcome, data: Data) -> Caveat:
    instead = "The log-scale wlrm is given instead, and its interval tends to be too narrow."
    if not outcome.rounds:
        message = f"A nonlinear curve needs {_FEWEST_FOR_A_CURVE} frequencies in a row, and there are {len(data.f)}."
        return Caveat("too-few-frequencies", f"{message} {instead}")
    models: dict[str, list[str]] = {}
    for attempt in outcome.rounds[0].attempts:
        models.setdefault(_REASONS[str(attempt.outcome)], []).append(attempt.model)
    reasons = "; ".join(f"{', '.join(names)}: {reason}" for reason, names in models.items())
    return Caveat("no-acceptable-curve", f"No curve met the criteria ({reasons}). {instead}")


def _unsettled(outcome: Outcome, data: Data) -> list[Caveat]:
    if outcome.settled:
        return []
    # The first rounds may be far from where the iteration ends up.
    totals = [data.observed + one.unseen for one in outcome.rounds[len(outcome.rounds) // 2 :] if one.unseen]
    message = (
        f"Reweighting did not settle: the estimate kept moving between {min(totals):,.0f} and {max(totals):,.0f}. "
        "The last is given, and its interval leaves this doubt out."
    )
    return [Caveat("unsettled-weights", message)]


def _describe(one: Round, data: Data, weighting: str) -> dict[str, Any]:
    return {
        "weights": weighting,
        "rejected": {model: outcome for model, outcome in one.attempts if isinstance(outcome, str)},
        "accepted": one.attempts[-1].model if one.fitted else None,
        "estimate": None if one.unseen is None else data.observed + one.unseen,
    }
