"""Estimates joined to their covariates, and the regression on them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from unseen import Caveat, DataError
from unseen.toolkit import is_missing, listed

from . import _caveats, _depth, _design, _groups, _subjects, _summary
from ._cells import Record
from ._design import Design
from ._fit import Fit, Floats, beyond_a_constant, projection
from ._formula import Formula
from ._responses import Response
from ._results import Coefficient, Comparison, Correction, Exclusion, Member, Scale, Test
from ._robust import Robust
from ._weighted import Weighted, homogeneity

# An SE may hold a bias that all samples share, and so exceed their scatter. More than this many times is suspect.
_MOST_ERROR_PER_SCATTER = 10
_BY_CHANCE = 0.001


@dataclass(frozen=True, kw_only=True)
class Model:
    """`text` is the formula as it was typed."""

    text: str
    formula: Formula
    metadata: Mapping[str, Record]
    reference: Mapping[str, str]
    scale: Scale
    correction: Correction
    level: float
    seed: int
    _designs: dict[tuple[str, ...], Design] = field(default_factory=dict)

    def lacks(self, sample: str) -> str | None:
        """Why the metadata cannot place this sample."""
        if sample not in self.metadata:
            return "It is not in the metadata."
        empty = [column for column in self.formula.columns if is_missing(self.metadata[sample].get(column, ""))]
        return f"The metadata gives it no {listed(empty, most=8)}." if empty else None

    def design(self, samples: tuple[str, ...]) -> Design:
        if not samples:
            raise DataError("No sample can be used.")
        if samples not in self._designs:
            rows = {sample: self.metadata[sample] for sample in samples}
            self._designs[samples] = _design.build(self.formula, rows, self.reference)
        return self._designs[samples]


class Study:
    """The samples that can be used, and their design. Every other sample is `excluded`, with the reason.

    Attributes:
        left_out: The reasons that were given.
        y, errors: The estimates and their SEs, on the model's scale.
    """

    def __init__(self, model: Model, responses: Sequence[Response], left_out: Mapping[str, str] | None = None) -> None:
        self.model, self.responses, self.left_out = model, responses, dict(left_out or {})
        reasons = {
            r.sample: model.lacks(r.sample) or self.left_out.get(r.sample) or self._unusable(r) for r in responses
        }
        self.used = [response for response in responses if not reasons[response.sample]]
        self.excluded = [Exclusion(sample=name, reason=reason) for name, reason in reasons.items() if reason]
        try:
            self.design = model.design(tuple(response.sample for response in self.used))
        except DataError as error:
            lost = listed((f"{item.sample} ({item.reason})" for item in self.excluded), most=20)
            raise DataError(f"{error} Left out: {lost}." if lost else str(error)) from None
        self.y, self.errors = self._on_scale()

    def with_values(self, responses: Sequence[Response]) -> "Study":
        fresh = {response.sample: response for response in responses}
        return Study(self.model, [fresh.get(r.sample, r) for r in self.responses], self.left_out)

    def without(self, reasons: Mapping[str, str]) -> "Study":
        return Study(self.model, self.responses, {**self.left_out, **reasons})

    @property
    def depths(self) -> Floats:
        """NaN where one is not known."""
        return np.array([response.depth for response in self.used], float)

    def confounding(self) -> _depth.Confounding | None:
        return None if np.isnan(self.depths).any() else _depth.confounding(self.depths, self.design)

    @cached_property
    def is_exact(self) -> bool:
        residuals = self.y - projection(self.y, self.design.matrix)[0]
        return bool(residuals @ residuals <= 1e-22 * (self.y @ self.y))

    @cached_property
    def robust(self) -> Robust:
        design = self.design
        subjects, skewed = [*design.subjects.values()], self.model.scale == "natural"
        return Robust(self.y, design.matrix, self.errors**2, subjects, design.cells, skewed)

    @cached_property
    def _homogeneity(self) -> Test | None:
        return homogeneity(self.y, self.design.matrix, self.errors**2)

    def comparison(self, warnings: Sequence[Caveat], **facts: Any) -> Comparison:
        """`facts` are the fields that say what the values are."""
        model, design, fit = self.model, self.design, self._fit()
        each, everything = np.eye(len(design.columns)), beyond_a_constant(design.matrix)
        coefficients = []
        for term, found in zip(design.columns, map(fit.combination, each), strict=True):
            lower, upper = found.limits(model.level)
            coefficients.append(Coefficient(term=term, **vars(found), lower=lower, upper=upper, p_value=found.p_value))
        depths = {response.depth for response in self.used}
        if "coverage" not in facts and len(depths) == 1:
            facts.setdefault("depth", *depths)
        facts.setdefault("subsampled", False)
        observed = [response.observed for response in self.used]
        result = Comparison(
            formula=model.text,
            method=self.used[0].method,
            scale=model.scale,
            correction=model.correction,
            level=model.level,
            coefficients=coefficients,
            between_variance=fit.tau2,
            subject_variances=dict(zip(design.subjects, fit.intercepts, strict=True)),
            global_test=fit.test(everything) if len(everything) else None,
            term_tests={term: fit.test(each[columns]) for term, columns in design.terms.items()},
            homogeneity=self._homogeneity,
            reference={column: levels[0] for column, levels in design.levels.items() if () in model.formula.terms},
            means=_groups.means(design, fit, model.level, observed, self._in_classes),
            pairs=_groups.pairs(design, fit, model.level),
            seed=model.seed,
            samples=self._members(fit),
            excluded=self.excluded,
            warnings=sorted([*warnings, *self._warnings(fit)], key=lambda w: w.code not in _caveats.LEADING),
            depth_unit=None if depths == {None} else self.used[0].unit,
            **facts,
        )
        tests = {term: fit.test(contrasts) for term, contrasts in design.effects().items()}
        return result.model_copy(update={"summary": _summary.summary(result, tests)})

    def _fit(self) -> Fit:
        if self.is_exact and not self.errors.any():
            raise DataError(
                "The values have no errors and fit the formula exactly, so nothing shows how they vary, and there "
                "can be no test. If they are complete counts, report them as they are, or compare the evenness of "
                "the counts too, with --q 1. If they are estimates, give their standard errors."
            )
        if self.model.correction == "robust" and not self.is_exact:
            return self.robust
        subjects = [*self.design.subjects.values()]
        return Weighted(self.y, self.design.matrix, self.errors**2, subjects, self.model.correction != "none")

    def _warnings(self, fit: Fit) -> Iterator[Caveat]:
        rows = [self.model.metadata[response.sample] for response in self.used]
        yield from _subjects.repeated(self.design, rows, self.y)
        yield from self.design.warnings
        if self.is_exact:
            yield _caveats.EXACT
        elif isinstance(fit, Robust) and fit.tied.any():
            yield _caveats.tied([response.sample for response, tied in zip(self.used, fit.tied, strict=True) if tied])
        q = self._homogeneity if isinstance(fit, Robust) else None
        if q and q.statistic and special.chdtr(q.df, q.statistic * _MOST_ERROR_PER_SCATTER**2) < _BY_CHANCE:
            yield _caveats.too_steady(math.sqrt(q.df / q.statistic))
        yield from _caveats.of_responses(self.used, weighted=isinstance(fit, Weighted))
        given = {response.sample for response in self.responses}
        if absent := [name for name in self.model.metadata if name not in given]:
            yield Caveat("unused-metadata", f"The metadata has rows for no sample: {listed(absent, most=8)}.")

    def _unusable(self, response: Response) -> str | None:
        if response.estimate is None:
            return " ".join(["It has no estimate.", *(warning.message for warning in response.warnings)])
        if self.model.scale == "log" and not response.estimate:
            return "Its estimate is 0, which has no logarithm."
        return None

    def _on_scale(self) -> tuple[Floats, Floats]:
        y = np.array([response.estimate for response in self.used], float)
        errors = np.array([response.se or 0 for response in self.used], float)
        if self.model.scale == "log":
            y, errors = np.log(y), errors / y
        if errors.any():
            errors[errors == 0] = np.median(errors[errors > 0])
            errors = np.maximum(errors, 1e-9 * max(errors.max(), np.abs(y).max()))  # within what doubles can weigh
        return y, errors

    def _in_classes(self, value: float) -> float:
        return math.exp(min(value, 700)) if self.model.scale == "log" else value

    def _members(self, fit: Fit) -> list[Member]:
        rows, places = np.unique(self.design.matrix, axis=0, return_inverse=True)
        means = [fit.combination(row) for row in rows]
        fitted = [[*map(self._in_classes, (mean.estimate, *mean.limits(self.model.level)))] for mean in means]
        members = []
        for i, (response, place) in enumerate(zip(self.used, places.ravel(), strict=True)):
            assert response.estimate is not None
            mean, lower, upper = fitted[place]
            members.append(
                Member(
                    sample=response.sample,
                    covariates={column: values[i] for column, values in self.design.covariates.items()},
                    estimate=response.estimate,
                    se=self.errors[i] * (response.estimate if self.model.scale == "log" else 1),
                    depth=response.depth,
                    fitted=mean,
                    fitted_lower=lower,
                    fitted_upper=upper,
                    observed=response.observed,
                    group=response.group,
                )
            )
        return members
