"""What SE methods and goodness-of-fit tests return, and the result that users get."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import NormalDist
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from .._data._batch import Floats
from .._data._caveat import Caveat
from ._fit import Status

Target = Literal["total", "lower-bound"]

_FEWEST_UNSEEN = 1e-9  # Less is taken for none.
_NOTHING_UNSEEN = Caveat(
    "nothing-unseen",
    "The method finds no sign of unseen classes, and so has no interval. That does not show that none were missed.",
)
_NO_VARIANCE = Caveat("no-variance", "The variance came out as zero, negative or infinite, so there is no interval.")


@dataclass(frozen=True, kw_only=True)
class Interval:
    """The uncertainty of the total. A one-sided interval has no `upper`; with no `lower`, a warning says why."""

    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    warnings: Sequence[Caveat] = ()
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_variance(cls, variance: float, *, observed: float, unseen: float, level: float) -> Self:
        """Chao's (1987) log-normal interval: K + f0/R to K + f0·R, with R = exp(z·√ln(1 + var/f0²)).

        >>> interval = Interval.from_variance(20**2, observed=100, unseen=50, level=0.95)
        >>> round(interval.lower, 1), round(interval.upper, 1)
        (123.5, 206.4)
        """
        if unseen < _FEWEST_UNSEEN:
            return cls(warnings=(_NOTHING_UNSEEN,))
        if not 0 < variance < math.inf:
            return cls(warnings=(_NO_VARIANCE,))
        spread = math.exp(normal_quantile(level) * math.sqrt(math.log1p(variance / unseen / unseen)))
        return cls(se=math.sqrt(variance), lower=observed + unseen / spread, upper=observed + unseen * spread)


@np.errstate(all="ignore")
def log_normal(variance: Floats, observed: Floats, unseen: Floats, level: float) -> tuple[Floats, Floats, Floats]:
    """The SE and the limits of `Interval.from_variance` on arrays, to the last digit. NaN where it gives none."""

    def each(function: Callable[[float], float], values: Floats) -> Floats:
        """numpy's exp and log round differently on some processors."""
        return np.fromiter(map(function, values.tolist()), float, len(values))

    variance = np.where((unseen >= _FEWEST_UNSEEN) & (variance > 0) & (variance < np.inf), variance, np.nan)
    spread = each(math.exp, normal_quantile(level) * np.sqrt(each(math.log1p, variance / unseen / unseen)))
    return np.sqrt(variance), observed + unseen / spread, observed + unseen * spread


@lru_cache
def normal_quantile(level: float) -> float:
    return -NormalDist().inv_cdf((1 - level) / 2)


@dataclass(frozen=True, kw_only=True)
class Goodness:
    """The outcome of a goodness-of-fit test. With no `p_value`, `reason` says why."""

    statistic: float | None = None
    df: float | None = None
    p_value: float | None = None
    reason: str | None = None
    details: dict[str, Any] = field(default_factory=dict)


class Estimate(BaseModel):
    """One method's answer for one sample, with all that is needed to compute it again."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    format_version: Literal[1] = 1
    sample: str | None
    method: str
    status: Status
    observed: int
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    level: float
    target: Target
    formula: str
    warnings: list[Caveat]
    details: dict[str, Any]
    gof: dict[str, Goodness]
    options: dict[str, Any]
    se_method: str | None
    se_options: dict[str, Any]
    gof_options: dict[str, dict[str, Any]]
    seed: int
    versions: dict[str, str]
    individuals: int | None = None
    occasions: int | None = None
    group: str | None = None
    fraction: float | None = None

    @property
    def unseen(self) -> float | None:
        """The estimated number of classes never seen."""
        return None if self.estimate is None else self.estimate - self.observed
