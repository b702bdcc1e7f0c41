"""The profile likelihood interval for the total, for any fit that offers a probability model."""

from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from unseen import Caveat, Context, Fitted, Interval, SEMethod

from ._information import Cells, Floats, slopes
from ._likelihood import SampleLikelihood

# The search ends at this multiple of the estimate of the unseen, or of 1 if that is larger.
_FARTHEST = 1e4
_MOST_POINTS = 60
_UNBOUNDED = Caveat(
    "no-upper-limit",
    "The likelihood stays high however many classes are unseen, so the data set no upper limit under this model.",
)
_LOST = Caveat("no-profile", "The profile likelihood could not be followed to its limits, so there is no interval.")


class Profile(SEMethod):
    """The totals that a likelihood-ratio test does not reject, with the model refitted at each.

    It follows the skew of the likelihood, and needs no information matrix. It gives no SE.
    """

    name = "profile"
    citation = "Cormack (1992), Biometrics 48, 567–576"
    needs = ("model",)

    @np.errstate(all="ignore")
    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        if fitted.fit.model is None or fitted.unseen < 1e-9:
            return Interval.from_variance(np.nan, observed=fitted.observed, unseen=fitted.unseen, level=context.level)
        likelihood = SampleLikelihood(fitted, fitted.fit.model)
        found = self._limits(fitted, likelihood, context.level)
        return replace(found, warnings=[*likelihood.warnings, *found.warnings])

    def _limits(self, fitted: Fitted, likelihood: SampleLikelihood, level: float) -> Interval:
        from scipy.optimize import brentq, minimize_scalar

        drop = NormalDist().inv_cdf((1 - level) / 2) ** 2 / 2
        stretch = likelihood.scaled_up / likelihood.counted
        profile = _Profiled(likelihood, fitted.unseen / stretch)
        if not np.isfinite(profile(profile.centre)):
            return Interval(warnings=[_LOST])
        farthest = np.log1p(_FARTHEST * max(fitted.unseen, 1))
        for end in (0.0, farthest):
            x, step = profile.centre, profile.stride
            for _ in range(_MOST_POINTS):
                x = max(x - step, end) if end == 0 else min(x + step, end)
                if profile(x) < max(profile.values.values()) - drop or x == end:
                    break
                step = min(1.5 * step, 1.5)
            else:
                return Interval(warnings=[_LOST])

        points = sorted(profile.values)
        best = max(range(len(points)), key=lambda i: profile(points[i]))
        bracket = points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)]
        minimize_scalar(lambda x: -profile(x), bounds=bracket, options={"xatol": 1e-2 * profile.stride, "maxiter": 20})
        peak = max(profile.values.values())
        points = sorted(profile.values)
        inside = [i for i, x in enumerate(points) if profile(x) >= peak - drop]

        def limit(within: int, beyond: int) -> float:
            found = brentq(
                lambda x: max(profile(x) - peak + drop, -1e6),
                points[within],
                points[beyond],
                xtol=1e-4 * abs(points[within] - points[beyond]) + 1e-15,
                disp=False,
            )
            return fitted.observed + stretch * float(np.expm1(found))

        lower = limit(inside[0], inside[0] - 1) if inside[0] else float(fitted.observed)
        upper = limit(inside[-1], inside[-1] + 1) if inside[-1] + 1 < len(points) else None
        points = [x for x in sorted(profile.values) if np.isfinite(profile(x))]
        totals = fitted.observed + stretch * np.expm1(points)
        curve = {"total": totals, "log_likelihood": [profile(x) - peak for x in points]}
        return Interval(lower=lower, upper=upper, warnings=[] if upper else [_UNBOUNDED], details={"profile": curve})


class _Profiled:
    """The full log-likelihood at x = ln(1 + f0), maximised over the model's parameters. It remembers its values.

    That is the binomial likelihood of seeing K of K + f0 classes, times the conditional likelihood of their counts.
    """

    def __init__(self, likelihood: SampleLikelihood, unseen: float) -> None:
        self._model, self._counted, self._given = likelihood.model, likelihood.counted, likelihood.full

        # The search runs in units of each direction's standard error, where a quasi-Newton method starts well.
        gradient, information = Cells(self._model).information()
        binomial = self._counted * unseen / (self._counted + unseen)
        values, axes = np.linalg.eigh(
            np.nan_to_num(self._counted * information + binomial * np.outer(gradient, gradient))
        )
        self._axes = axes / np.sqrt(np.maximum(values, 1))
        self.centre = float(np.log1p(unseen))
        self.stride = min(2 / np.sqrt(binomial), 1)
        self.values: dict[float, float] = {}
        self._best: dict[float, Floats] = {}

    def __call__(self, x: float) -> float:
        from scipy.optimize import minimize
        from scipy.special import betaln

        if x not in self.values:
            unseen = np.expm1(x)
            start = self._start(x)
            base = self._given(unseen, start)

            def loss(z: Floats) -> float:
                value = base - self._given(unseen, start + self._axes @ z)
                return value if np.isfinite(value) else 1e100

            z, gain = np.zeros(len(start)), 0.0
            if len(z) and np.isfinite(base):
                # Rounding grows with the size of the likelihood, so the step and the tolerance do too.
                step = max(1e-4, 1e-6 * np.sqrt(abs(base)))
                limits = {"gtol": max(step / 30, 1e-3), "maxiter": 100}
                found = minimize(loss, z, method="BFGS", jac=lambda z: slopes(loss, z, step), options=limits)
                z, gain = found.x, -found.fun
            ways = -betaln(unseen + 1, self._counted + 1) - np.log(unseen + self._counted + 1)
            self.values[x] = float(np.nan_to_num(ways + base + gain, nan=-np.inf, neginf=-np.inf))
            self._best[x] = start + self._axes @ z
        return self.values[x]

    def _start(self, x: float) -> Floats:
        """The nearest solution, or the line through the nearest two if that is better."""
        near = sorted(self._best, key=lambda other: abs(other - x))[:2]
        starts = [self._best[other] for other in near] or [np.asarray(self._model.parameters, float)]
        if len(near) == 2:
            starts[1] = starts[0] + (starts[1] - starts[0]) * (x - near[0]) / (near[1] - near[0])
        return max(starts, key=lambda start: np.nan_to_num(self._given(np.expm1(x), start), nan=-np.inf))
