"""Estimates joined to their covariates, and the regression on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from unseen import Caveat, DataError
from unseen.toolkit import is_missing, listed

from . import _caveats, _depth, _design, _regression
from ._cells import Record
from ._formula import Terms
from ._regression import Floats, Regression
from ._responses import Response
from ._results import Coefficient, Comparison, Correction, Exclusion, Member, Scale


@dataclass(frozen=True, kw_only=True)
class Model:
    formula: str
    terms: Terms
    metadata: Mapping[str, Record]
    reference: Mapping[str, str]
    scale: Scale
    correction: Correction
    level: float
    seed: int

    def lacks(self, sample: str) -> str | None:
        """Why the metadata cannot place this sample."""
        if sample not in self.metadata:
            return "It is not in the metadata."
        used = dict.fromkeys(factor.column for term in self.terms for factor in term)
        empty = [column for column in used if is_missing(self.metadata[sample].get(column, ""))]
        return f"The metadata gives it no {listed(empty, most=8)}." if empty else None


class Study:
    """The samples that can be used, and their design. Every other sample is `excluded`, with the reason."""

    def __init__(self, model: Model, responses: Sequence[Response]) -> None:
        self.model = model
        reasons = {response.sample: model.lacks(response.sample) or self._unusable(response) for response in responses}
        self.used = [response for response in responses if not reasons[response.sample]]
        self.excluded = [Exclusion(sample=name, reason=reason) for name, reason in reasons.items() if reason]
        self.absent = [name for name in model.metadata if name not in reasons]
        try:
            if not self.used:
                raise DataError("No sample can be used.")
            rows = {response.sample: model.metadata[response.sample] for response in self.used}
            self.design = _design.build(model.terms, rows, model.reference)
        except DataError as error:
            left_out = listed((f"{item.sample} ({item.reason})" for item in self.excluded), most=20)
            raise DataError(f"{error} Left out: {left_out}." if left_out else str(error)) from None

    def _unusable(self, response: Response) -> str | None:
        if response.estimate is None:
            return " ".join(["It has no estimate.", *(warning.message for warning in response.warnings)])
        return (
            "Its estimate is 0, which has no logarithm."
            if self.model.scale == "log" and not response.estimate
            else None
        )

    def confounding(self) -> _depth.Confounding | None:
        depths = np.array([response.depth for response in self.used], float)
        return None if np.isnan(depths).any() else _depth.confounding(depths, self.design)

    def fit(self, warnings: Sequence[Caveat], subsampled: bool = False) -> Comparison:
        model, design, x = self.model, self.design, self.design.matrix
        y, errors = self._on_scale()
        spread = _regression.Weighted.fit(y, x, np.ones_like(y)).squares
        if not errors.any() and spread <= 1e-24 * (y @ y):
            raise DataError(
                "The estimates have no errors and fit the formula exactly, so nothing shows their variation."
            )
        fit = Regression.fit(y, x, errors**2, model.correction != "none")
        each, everything = np.eye(x.shape[1]), _regression.beyond_a_constant(x)
        margins = fit.quantile(model.level) * fit.se(each)
        coefficients = [
            Coefficient(term=name, estimate=b, se=se, lower=b - m, upper=b + m, p_value=fit.test(row[None]).p_value)
            for name, b, se, m, row in zip(design.columns, fit.beta, fit.se(each), margins, each, strict=True)
        ]
        notes = [*warnings, *design.warnings, *_caveats.of_responses(self.used)]
        if len(everything) and any(response.depth is None for response in self.used):
            notes.append(_caveats.DEPTH_UNKNOWN)
        if self.absent:
            notes.append(
                Caveat("unused-metadata", f"The metadata has rows for no sample: {listed(self.absent, most=8)}.")
            )
        return Comparison(
            formula=model.formula,
            method=self.used[0].method,
            scale=model.scale,
            correction=model.correction,
            level=model.level,
            coefficients=coefficients,
            between_variance=fit.tau2,
            global_test=fit.test(everything) if len(everything) else None,
            term_tests={term: fit.test(each[columns]) for term, columns in design.terms.items()},
            homogeneity=_regression.homogeneity(y, x, errors**2),
            reference=design.reference if () in model.terms else {},
            subsampled=subsampled,
            seed=model.seed,
            samples=self._members(fit, errors),
            excluded=self.excluded,
            warnings=notes,
        )

    def _on_scale(self) -> tuple[Floats, Floats]:
        y = np.array([response.estimate for response in self.used], float)
        errors = np.array([response.se or 0 for response in self.used], float)
        if self.model.scale == "log":
            y, errors = np.log(y), errors / y
        if errors.any():
            errors[errors == 0] = np.median(errors[errors > 0])
            errors = np.maximum(errors, 1e-9 * max(errors.max(), np.abs(y).max()))  # within what doubles can weigh
        return y, errors

    def _members(self, fit: Regression, errors: Floats) -> list[Member]:
        x, log = self.design.matrix, self.model.scale == "log"
        fitted = x @ fit.beta + np.outer([0, -1, 1], fit.quantile(self.model.level) * fit.se(x))
        fitted = np.exp(np.minimum(fitted, 700)) if log else fitted
        members = []
        for i, response in enumerate(self.used):
            assert response.estimate is not None
            facts: dict[str, Any] = dict(zip(("fitted", "fitted_lower", "fitted_upper"), fitted[:, i], strict=True))
            members.append(
                Member(
                    sample=response.sample,
                    covariates={column: values[i] for column, values in self.design.covariates.items()},
                    estimate=response.estimate,
                    se=errors[i] * (response.estimate if log else 1),
                    depth=response.depth,
                    **facts,
                )
            )
        return members
