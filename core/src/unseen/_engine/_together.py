"""Samples that an estimator fits at once, on arrays."""

import math
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, repeat
from typing import Self

import numpy as np

from .._contract._fit import BatchFit, Fit
from .._contract._results import Estimate, Interval, log_normal
from .._data._batch import Batch, Floats, lumped
from .._data._diagnostics import LARGEST_SCREENED, unremarkable
from .._data._sample import Sample
from . import _guard
from ._plan import Plan
from ._recorder import Limits, Recorder, builds_on
from ._variances import trusted_classes, variances


@dataclass(frozen=True, eq=False)
class Together:
    """The batched fit of those samples that the estimator is shown, with the variances that come on arrays.

    Attributes:
        rows: Where each of `samples` stood among all that were given.
        batch: Those samples, with the counts that the estimator needs, and those that `unremarkable` does.
    """

    plan: Plan
    rows: list[int]
    samples: list[Sample]
    batch: Batch
    fit: BatchFit
    fit_of: Callable[[int], Fit]
    variance: Floats

    @classmethod
    def of(cls, plan: Plan, samples: Sequence[Sample]) -> Self | None:
        rows = [row for row, sample in enumerate(samples) if not _guard.refusal(plan.estimator, sample)]
        if len(rows) < 2:
            return None
        shown, cutoff = [samples[row] for row in rows], _guard.largest_count(plan.estimator, plan.options)
        is_short = cutoff is not None and cutoff < LARGEST_SCREENED
        batch = Batch.from_samples(shown, cutoff=LARGEST_SCREENED if is_short else cutoff)
        needed = lumped(batch, cutoff) if is_short else batch
        fit = _guard.fit_batch(plan.estimator, needed, plan.options)
        if fit is None or fit.row is None:
            return None
        return cls(plan, rows, shown, batch, fit, fit.row, variances(plan, needed, fit))

    def results(self, record: Recorder, seeds: Sequence[int]) -> dict[int, Estimate]:
        """By row, the results that can be written straight from the arrays, with no Fit or Interval between."""
        plan, fit = self.plan, self.fit
        if plan.tests or plan.untested or plan.no_interval or not (described := _guard.ordinary(self.batch, fit)):
            return {}
        ready, formulas, details = described
        trusted, unseen = trusted_classes(self.batch, fit), fit.unseen.astype(float)
        se = upper = np.full(len(unseen), np.nan)
        limits: Iterable[Limits] = repeat((None, None, None))
        if plan.se:
            se, lower, upper = log_normal(self.variance, trusted, unseen, plan.level)
            ready &= upper < np.inf
            limits = zip(se.tolist(), lower.tolist(), upper.tolist(), strict=True)
        quiet = unremarkable(self.batch, upper if record.claims_the_total else upper + np.inf, plan.level)
        quiet &= ~(se >= trusted)

        results = {}
        columns = (array.tolist() for array in (quiet, trusted, unseen))
        rows = zip(self.rows, self.samples, *columns, limits, formulas, details, strict=False)
        for row, sample, is_quiet, counted, added, own, formula, facts in compress(rows, ready.tolist()):
            observed = sample.observed if fit.observed is None else int(counted)
            warnings = [*sample.warnings] if is_quiet else record.warnings(sample, observed, added, own)
            results[row] = record.ordinary(sample, seeds[row], observed, added, own, formula, facts, warnings)
        return results

    def fits_and_intervals(self, but: Container[int]) -> tuple[dict[int, Fit], dict[int, Interval]]:
        """By row. A row with no variance has no interval here: it is asked again by itself, which gives the reason."""
        fits, intervals = {}, {}
        for i, row in enumerate(self.rows):
            if row in but:
                continue
            sample, variance = self.samples[i], float(self.variance[i])
            fits[row] = fit = _guard.checked_fit(self.plan.estimator, sample, partial(self.fit_of, i))
            if fit.unseen is not None and 0 < variance < math.inf:
                observed, unseen = builds_on(sample, fit), float(fit.unseen)
                interval = Interval.from_variance(variance, observed=observed, unseen=unseen, level=self.plan.level)
                if interval.upper is None or interval.upper < math.inf:
                    intervals[row] = interval
        return fits, intervals
