"""What the formulas share, so that each is written once, on arrays, and serves one sample or a batch."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unseen import Batch, BatchFit, Caveat, Context, Estimator, Fit, Sample, Status
from unseen.toolkit import FitTable

Floats = NDArray[np.float64]


class When(NamedTuple):
    """A warning, and the rows that it applies to."""

    rows: NDArray[np.bool_]
    code: str
    message: str


@dataclass
class Formula(FitTable):
    """A formula's value for every row of a batch.

    Attributes:
        name: Which formula it is. It may name a detail in braces. The detail `small_sample` is appended.
        refusals: Why a row is `inapplicable`. The first that applies is given.
        fallbacks: Why a row has the status `fallback`.
        remarks: Warnings that leave the status as it is.
    """

    unseen: Floats
    name: str
    _: KW_ONLY
    variance: Floats | None = None
    observed: Floats | None = None
    details: dict[str, NDArray[Any]] = field(default_factory=dict)
    refusals: Sequence[When] = ()
    fallbacks: Sequence[When] = ()
    remarks: Sequence[When] = ()

    @cached_property
    def answers(self) -> Floats:
        return np.where(np.any([when.rows for when in self.refusals], axis=0), np.nan, self.unseen)

    def __call__(self, i: int) -> Fit:
        refusals, fallbacks, remarks = self._caveats
        if i in refusals:
            return Fit(None, status=Status.INAPPLICABLE, warnings=refusals[i][:1])
        unseen, observed, variance, *values = self._numbers[i]
        details = dict(zip(self.details, values, strict=True))
        return Fit(
            unseen,
            status=Status.FALLBACK if i in fallbacks else Status.OK,
            formula=self._text(details),
            warnings=fallbacks.get(i, ()) + remarks.get(i, ()),
            details=details,
            observed=None if observed is None else round(observed),
            variance=variance,
        )

    def ordinary(self) -> tuple[NDArray[np.bool_], list[str], dict[str, NDArray[Any]]]:
        remarked = np.zeros(len(self.unseen), bool)
        for when in (*self.refusals, *self.fallbacks, *self.remarks):
            remarked |= when.rows
        named = [key for key in self.details if key == "small_sample" or "{" + key in self.name]
        rows = list(zip(*(self.details[key].tolist() for key in named), strict=True)) or [()] * len(remarked)
        texts = {row: self._text(dict(zip(named, row, strict=True))) for row in set(rows)}
        return ~remarked, [texts[row] for row in rows], self.details

    def _text(self, details: dict[str, Any]) -> str:
        return self.name.format_map(details) + (", small-sample" if details.get("small_sample") else "")

    # Taking values from arrays one at a time would cost more than the formula.
    @cached_property
    def _numbers(self) -> list[tuple[Any, ...]]:
        columns = (self.unseen.astype(float), self.observed, self.variance, *self.details.values())
        return list(zip(*([None] * len(self.unseen) if c is None else c.tolist() for c in columns), strict=True))

    @cached_property
    def _caveats(self) -> list[dict[int, tuple[Caveat, ...]]]:
        return [_by_row(whens) for whens in (self.refusals, self.fallbacks, self.remarks)]


def _by_row(whens: Sequence[When]) -> dict[int, tuple[Caveat, ...]]:
    found: dict[int, tuple[Caveat, ...]] = {}
    for when in whens:
        for i in when.rows.nonzero()[0].tolist():
            found[i] = (*found.get(i, ()), Caveat(when.code, when.message))
    return found


class ClosedForm(Estimator):
    @abstractmethod
    def formula(self, data: Batch, options: Any) -> Formula:
        """The formula on every row. It may divide by zero in rows that it refuses."""

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        return self._evaluate(Batch.from_samples([sample]), options)(0)

    def fit_batch(self, batch: Batch, options: Any) -> BatchFit:
        found = self._evaluate(batch, options)
        return BatchFit(found.answers, observed=found.observed, variance=found.variance, row=found)

    def _evaluate(self, data: Batch, options: Any) -> Formula:
        return self._checked(data, lambda rows: self.formula(rows, options))

    def _checked(self, data: Batch, formula: Callable[[Batch], Formula]) -> Formula:
        with np.errstate(all="ignore"):
            found = formula(data)
        message = "One occasion shows nothing about what was missed. At least two are needed."
        found.refusals = [When(data.occasions == 1, "one-occasion", message), *found.refusals]
        return found


def total(data: Batch, weights: Floats | NDArray[Any]) -> Floats:
    """Σ w_j·f_j. Terms are added in order, so that the columns of other rows cannot change the last digit."""
    terms = data.classes * weights
    if len(data) < 8 * len(data.counts):
        return np.cumsum(terms, axis=1, dtype=float)[:, -1]
    return sum(terms.T, np.zeros(len(data)))  # The same sum, and quicker where the rows are many.


def size(data: Batch) -> Floats:
    """The occasions of incidence data, or else the individuals. Infinity if a lumped tail hides those."""
    return np.where(
        np.isnan(data.occasions), np.where(np.isnan(data.individuals), np.inf, data.individuals), data.occasions
    )


def inverse_size(data: Batch, small_sample: bool) -> Floats:
    """1/M or 1/T. Small-sample factors are written in terms of it, so that 0 gives the large-sample form."""
    return 1 / size(data) if small_sample else np.zeros(len(data))


def hidden_by_tail(data: Batch, j: int) -> When:
    needed = "once" if j == 1 else f"1 to {j} times"
    message = f"The method needs the numbers of classes seen {needed}, and the lumped tail hides some of them."
    return When(data.lumped_above < j, "lumped-tail", message)


def unknown_individuals(data: Batch) -> When:
    message = "The method needs the number of individuals, which the lumped tail hides. Give it with --individuals."
    return When(np.isnan(data.individuals), "unknown-individuals", message)


def factor_left_out(data: Batch, small_sample: bool) -> When:
    message = (
        "The lumped tail hides the number of individuals, so the small-sample factor is left out. "
        "Give it with --individuals."
    )
    return When(np.isinf(size(data)) & small_sample, "no-small-sample-factor", message)


def no_repeats(rows: NDArray[np.bool_], which: str = "class") -> When:
    return When(
        rows, "zero-coverage", f"Every {which} is a singleton, so the coverage is zero and the formula infinite."
    )
