"""What an estimator returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from .._data._batch import Floats
from .._data._caveat import Caveat
from .._data._sample import Sample
from ._populations import Populations

Capability = Literal["smooth", "variance", "model", "curve", "posterior", "mixing", "populations", "histories"]


class Status(StrEnum):
    """How a method fared. Only `ok` and `fallback` come with an estimate."""

    OK = "ok"
    FALLBACK = "fallback"
    BOUNDARY = "boundary"
    INAPPLICABLE = "inapplicable"
    FAILED = "failed"


ANSWERED = frozenset({Status.OK, Status.FALLBACK})


class ProbabilityModel(Protocol):
    """A fitted distribution of the number of times that a class is seen, zero included."""

    @property
    def parameters(self) -> Floats:
        """The free parameters at the fit, on a scale where every real vector is valid."""

    @property
    def cutoff(self) -> int | None:
        """The largest count that the likelihood used, or None if it used them all."""

    @property
    def tail(self) -> Literal["censored", "truncated", "ignore"]:
        """How the likelihood treated counts above the cutoff."""

    def log_pmf(self, counts: Floats, parameters: Floats) -> Floats:
        """ln P(j) for each j in `counts`, without truncation, at any value of the parameters.

        NaN for counts too large to compute.
        """


class HistoryModel(Protocol):
    """A fitted distribution of the capture histories."""

    def profile(self, unseen: float) -> float:
        """The log-likelihood of this many classes unseen, up to a constant, with the parameters fitted again."""

    def misfit(self, sample: Sample) -> tuple[float, int, str]:
        """A statistic that is chi-squared if the sample follows the model, its degrees of freedom, and its name."""


class FittedCurve(Protocol):
    """A regression on the ratios of neighbouring frequencies."""

    @property
    def parameters(self) -> Floats:
        """The coefficients that were estimated."""

    @property
    def cutoff(self) -> int:
        """The largest frequency that the regression used."""

    def ratio(self, counts: Floats) -> Floats:
        """The fitted f_{j+1}/f_j for each j in `counts`."""


class Posterior(Protocol):
    """A distribution of the number of classes unseen."""

    def quantile(self, probability: float) -> float:
        """The number unseen that has this probability at or below it."""

    def variance(self) -> float:
        """The variance of the number unseen."""


class Mixing(Protocol):
    """A distribution of the Poisson rates of all classes, seen or not."""

    def log_missed(self, effort: float) -> float:
        """ln E[exp(−effort·rate)]: the log share of classes that a sample `effort` times as large would miss."""


@dataclass(frozen=True)
class Fit:
    """The number of classes unseen, and whatever else the method can offer.

    Attributes:
        unseen: The estimate of f0. None unless the status is `ok` or `fallback`.
        status: Any status but `ok` needs a warning that explains it.
        formula: A few words on which form, order or model gave the number.
        details: Anything more that JSON can hold. Arrays become lists, and NaN becomes null.
        observed: The classes that the estimate builds on, if the method distrusts some of those seen.
        variance: The method's own variance of the total. This and the rest are the capabilities that SE methods,
            goodness-of-fit tests and other plugins ask for.
        populations: Gives draws from a posterior over abundance distributions. It is a function, so that a fit
            costs nothing more until they are wanted.
    """

    unseen: float | None
    _: KW_ONLY
    status: Status = Status.OK
    formula: str = ""
    warnings: Sequence[Caveat] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    observed: int | None = None
    variance: float | None = None
    model: ProbabilityModel | None = None
    histories: HistoryModel | None = None
    curve: FittedCurve | None = None
    posterior: Posterior | None = None
    mixing: Mixing | None = None
    populations: Callable[[], Populations] | None = None

    @classmethod
    def inapplicable(cls, code: str, message: str) -> Self:
        """The fit of a method that these data cannot support, with the reason."""
        return cls(None, status=Status.INAPPLICABLE, warnings=(Caveat(code, message),))


@dataclass(frozen=True, eq=False)
class BatchFit:
    """The fits of a Batch, as arrays with one entry a row.

    Attributes:
        unseen: NaN where the method has no answer.
        observed, variance: As in Fit.
        row: Gives one row's whole Fit. With it, tables of samples are fitted in batches too.
    """

    unseen: Floats
    _: KW_ONLY
    observed: Floats | None = None
    variance: Floats | None = None
    row: Callable[[int], Fit] | None = None


class FitTable(ABC):
    """A `BatchFit.row` that can also describe most rows at once, for a formula that costs less than making a Fit."""

    @abstractmethod
    def __call__(self, row: int, /) -> Fit:
        """One row's whole Fit."""

    @abstractmethod
    def ordinary(self) -> tuple[NDArray[np.bool_], Sequence[str], Mapping[str, NDArray[Any]]]:
        """Which rows have the status `ok` and no warning; every row's `formula`; and the `details`, as columns."""
