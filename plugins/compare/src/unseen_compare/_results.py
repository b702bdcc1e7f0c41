"""What a comparison holds."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

import unseen
from unseen.toolkit import Tabular

Scale = Literal["natural", "log"]
Correction = Literal["knapp-hartung", "none"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Test(_Record):
    """An F test if it has `residual_df`, and otherwise χ²."""

    statistic: float
    df: int
    residual_df: int | None = None
    p_value: float


class Coefficient(_Record):
    """On the comparison's scale."""

    term: str
    estimate: float
    se: float
    lower: float
    upper: float
    p_value: float


class Member(_Record):
    """A sample in the regression, in numbers of classes.

    Attributes:
        se: The SE that the regression used.
        depth: The individuals, or occasions, behind the estimate.
        fitted, fitted_lower, fitted_upper: The mean richness of samples with these covariates, and its interval.
    """

    sample: str
    covariates: dict[str, str | float]
    estimate: float
    se: float
    depth: int | None
    fitted: float
    fitted_lower: float
    fitted_upper: float


class Exclusion(_Record):
    sample: str
    reason: str


class Comparison(Tabular, _Record):
    """A regression of each sample's richness on its covariates.

    Attributes:
        global_test: That richness depends on no covariate. None if the formula has none.
        term_tests: That a term's coefficients are all zero, given the other terms.
        homogeneity: That `between_variance` is zero. None if the estimates have no errors.
        subsampled: Whether deep samples were thinned before they were estimated.
    """

    format_version: Literal[1] = 1
    formula: str
    method: str | None
    scale: Scale
    correction: Correction
    level: float
    coefficients: list[Coefficient]
    between_variance: float
    global_test: Test | None
    term_tests: dict[str, Test]
    homogeneity: Test | None
    reference: dict[str, str]
    subsampled: bool
    seed: int
    samples: list[Member]
    excluded: list[Exclusion]
    warnings: list[unseen.Caveat]

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each coefficient, with the columns of the CSV output."""
        return [{**vars(row), "scale": self.scale, "level": self.level} for row in self.coefficients]

    def __str__(self) -> str:
        return repr(self)
