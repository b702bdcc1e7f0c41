"""The three kinds of method that a plugin can provide.

They are base classes, so that a later release can add an optional member without breaking any plugin.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BaseModel, ConfigDict

if TYPE_CHECKING:
    from .._data._batch import Batch, Floats
    from .._data._sample import Sample
    from ._context import Context, Fitted
    from ._fit import BatchFit, Fit
    from ._results import Estimate, Goodness, Interval, Target

# A method by name, with any options.
Spec = str | Mapping[str, Any]


class Options(BaseModel):
    """The base of a method's options. Unknown keys are refused, and every option needs a default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Method:
    """What estimators, SE methods and tests have in common.

    The first line of the docstring is the summary that `unseen list` shows. One instance serves every call,
    so a method keeps no state.

    Attributes:
        check_options: Options with which the conformance harness runs it, such as fewer replicates.
        expected_advice: The harness's advisory rules that it is known to break, each with the reason. They are then
            reported as known failures, which `unseen check --strict` allows.
    """

    name: str
    citation: str = ""
    Options: ClassVar[type[Options]] = Options
    check_options: ClassVar[Mapping[str, Any]] = {}
    expected_advice: ClassVar[Mapping[str, str]] = {}

    @property
    def summary(self) -> str:
        return (self.__doc__ or "").strip().partition("\n")[0]

    def summary_for(self, result: Estimate) -> str:
        """Optional: what was done for this result, for a paper's methods. It is the summary's first sentence."""
        return self.summary.partition(". ")[0]


class Estimator(Method, ABC):
    """A way to estimate the number of classes unseen.

    Attributes:
        data: `abundance`, `incidence` or both. `fit` is never shown another kind, nor an empty sample.
        target: Whether the method estimates the total or a lower bound for it.
        default_se: The SE method used unless the caller names another. None gives no interval.
        smooth: Whether `fit` accepts fractional f_j and is differentiable in them, as the delta method needs.
        offers: Which of `variance`, `model`, `curve` and `posterior` its fits carry.
        without_singletons: If it can ignore the singletons, how to ask for that: `name:option=value`.
            The warning about inflated singletons recommends it.
        unequal_occasions: Whether `fit` allows for each occasion's own size, from `Sample.occasion_totals`. Other
            methods get a warning where the sizes clearly differ, which recommends those that do.
    """

    data: Collection[str] = ("abundance",)
    target: Target = "total"
    default_se: str | None = "delta"
    smooth: bool = True
    offers: Collection[str] = ()
    without_singletons: str | None = None
    unequal_occasions: bool = False

    @abstractmethod
    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        """Fit one sample. Data that the method cannot use get a status, never an exception."""

    def fit_batch(self, batch: Batch, options: Any) -> BatchFit | None:
        """Optional: what `fit` gives for every row, at once. For methods that draw no random numbers."""
        return None

    def largest_count(self, options: Any) -> int | None:
        """Optional: the count above which only the number of classes matters, so that batches can lump them."""
        return None


class SEMethod(Method, ABC):
    """A way to put an interval on a fit.

    Attributes:
        needs: What it asks of an estimator: `smooth`, or anything that one `offers`.
    """

    needs: Collection[str] = ()

    @abstractmethod
    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        """The interval at `context.level`, for a fit that has an answer."""

    def interval_batch(self, fits: Sequence[Fitted], options: Any, level: float) -> Sequence[Interval] | None:
        """Optional: what `interval` gives for each of many fits by one estimator with the same options."""
        return None

    def variance_batch(
        self, batch: Batch, fit: BatchFit, refit: Callable[[Batch], BatchFit], options: Any
    ) -> Floats | None:
        """Optional, where `interval` is `Interval.from_variance`: the variance of every row, or NaN.

        Every row of `fit` has an answer. `refit` runs the same estimator on another batch.
        """
        return None


class GoodnessOfFit(Method, ABC):
    """A test of how well a fit describes its sample.

    Attributes:
        needs: What it asks of an estimator: `smooth`, or anything that one `offers`.
    """

    needs: Collection[str] = ()

    @abstractmethod
    def test(self, fitted: Fitted, options: Any, context: Context) -> Goodness:
        """Test a fit that has an answer."""


def capabilities(estimator: Estimator) -> set[str]:
    offered = set(estimator.offers)
    if estimator.smooth:
        offered.add("smooth")
    return offered


def suits(method: SEMethod | GoodnessOfFit, estimator: Estimator) -> bool:
    return capabilities(estimator).issuperset(method.needs)
