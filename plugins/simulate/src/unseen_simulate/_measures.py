"""How a method fared over the replicates, with the Monte Carlo errors of Morris, White and Crowther (2019)."""

import math

import numpy as np

from ._models import Floats

Measures = dict[str, float | int | None]

_NAMES = (
    *("mean", "median", "bias", "sd", "mean_se", "rms_se", "rmse", "mae", "q025", "q975", "coverage", "width"),
    *("mc_bias", "mc_median", "mc_sd", "mc_mean_se", "mc_rmse", "mc_mae", "mc_coverage"),
)


def measure(truth: int, estimate: Floats, se: Floats, lower: Floats, upper: Floats) -> Measures:
    """Each measure is over the replicates that have what it needs. NaN marks those that do not."""
    answered, bounded = ~np.isnan(estimate), ~np.isnan(lower)
    with np.errstate(all="ignore"):
        found = {
            **_of_estimates(estimate[answered], truth),
            **_of_standard_errors(se[~np.isnan(se)]),
            **_of_intervals(lower[bounded], upper[bounded], truth),
        }
    counts = {"failures": int((~answered).sum()), "no_interval": int((answered & ~bounded).sum())}
    return {**counts, **{name: float(x) if math.isfinite(x := found.get(name, math.nan)) else None for name in _NAMES}}


def _of_estimates(estimates: Floats, truth: int) -> dict[str, float]:
    if not (n := len(estimates)):
        return {}
    errors = estimates - truth
    rmse, mc_rmse = _root_mean(errors**2)
    sd, mc_sd = _root_mean((estimates - estimates.mean()) ** 2 * n / (n - 1))
    # The median's rank has an SD of √n/2, whatever the distribution.
    reach = min(1 / math.sqrt(n), 0.5)
    low, below, median, above, high = np.quantile(estimates, [0.025, 0.5 - reach, 0.5, 0.5 + reach, 0.975])
    return {
        "mean": estimates.mean(),
        "bias": errors.mean(),
        "mc_bias": _error_of_mean(errors),
        "median": median,
        "mc_median": (above - below) / 4 if n > 3 else math.nan,
        "sd": sd,
        "mc_sd": mc_sd,
        "rmse": rmse,
        "mc_rmse": mc_rmse,
        "mae": np.abs(errors).mean(),
        "mc_mae": _error_of_mean(np.abs(errors)),
        "q025": low,
        "q975": high,
    }


def _of_standard_errors(se: Floats) -> dict[str, float]:
    return {"mean_se": se.mean(), "mc_mean_se": _error_of_mean(se), "rms_se": _root_mean(se**2)[0]} if len(se) else {}


def _of_intervals(lower: Floats, upper: Floats, truth: int) -> dict[str, float]:
    if not len(lower):
        return {}
    coverage = ((lower <= truth) & (truth <= upper)).mean()
    mc_coverage = math.sqrt(coverage * (1 - coverage) / len(lower))
    return {"coverage": coverage, "mc_coverage": mc_coverage, "width": float(np.median(upper - lower))}


def _error_of_mean(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def _root_mean(squares: Floats) -> tuple[float, float]:
    """With its error by the delta method, which does not assume that the estimates are normal."""
    root = math.sqrt(squares.mean())
    return root, _error_of_mean(squares) / (2 * root or 1)
