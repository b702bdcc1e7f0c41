"""What a comparison holds."""

import textwrap
from collections.abc import Callable
from html import escape
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict

import unseen
from unseen.toolkit import Tabular, figures, unknown

from ._cells import number

Scale = Literal["natural", "log"]
Correction = Literal["robust", "knapp-hartung", "none"]
Standard = Literal["total", "equal-coverage", "equal-size"]
Unit = Literal["individuals", "occasions"]
Table = Literal["coefficients", "means", "pairs"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Test(_Record):
    """An F test if it has `residual_df`, and otherwise χ².

    Attributes:
        df: The number of constraints tested.
        effective_df: What takes its place in F, where it is lowered for unequal spreads.
    """

    statistic: float
    df: int
    effective_df: float | None = None
    residual_df: int | float | None = None
    p_value: float


class Coefficient(_Record):
    """On the comparison's scale."""

    term: str
    estimate: float
    se: float
    lower: float
    upper: float
    p_value: float
    df: float | None = None


class Mean(_Record):
    """A group's mean, in classes, with the other covariates at their averages. On the log scale it is geometric.

    Attributes:
        levels: The group, as `{column: level}`.
        subjects: How many of the innermost random intercepts it holds, if there are any.
        observed: The plain mean of the classes that its samples observed, at the depth used.
    """

    levels: dict[str, str]
    samples: int
    subjects: int | None
    observed: float | None
    mean: float
    lower: float
    upper: float


class Pair(_Record):
    """The mean of `first` less that of `second`, on the comparison's scale.

    Attributes:
        adjusted_p_value: By Holm's method, among the pairs of the same columns. The interval is not adjusted.
    """

    first: dict[str, str]
    second: dict[str, str]
    estimate: float
    se: float
    lower: float
    upper: float
    df: float | None
    p_value: float
    adjusted_p_value: float


class Member(_Record):
    """A sample in the regression, in numbers of classes.

    Attributes:
        se: Its SE, or the one that stands in for it.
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
    observed: float | None = None
    group: str | None = None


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
        summary: The result in plain words.
        index: What was measured, unless that is richness.
        depth, coverage: At which every sample was measured, if at any. The depth is in `depth_unit`.
        subject_variances: The variance of each random intercept.
        at_equal_coverage: Beside a comparison of totals, that of what the samples did reach.
    """

    format_version: Literal[1, 2] = 2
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
    # Version 2 adds these.
    summary: str = ""
    measure: Standard = "total"
    index: str | None = None
    depth: int | None = None
    depth_unit: Unit | None = None
    coverage: float | None = None
    means: list[Mean] = []
    pairs: list[Pair] = []
    subject_variances: dict[str, float] = {}
    at_equal_coverage: "Comparison | None" = None

    def to_rows(self, table: Table = "coefficients") -> list[dict[str, Any]]:
        """One flat dict for each of the `coefficients`, `means` or `pairs`, with the columns of the CSV output."""
        rows: list[dict[str, Any]]
        if table == "coefficients":
            return [
                {**row.model_dump(exclude={"df"}), "scale": self.scale, "level": self.level, "df": row.df}
                for row in self.coefficients
            ]
        if table == "means":
            rows = [
                {"by": ":".join(m.levels), "group": label(m.levels), **m.model_dump(exclude={"levels"})}
                for m in self.means
            ]
        elif table == "pairs":
            rows = [
                {"by": ":".join(p.first), **vars(p), "first": label(p.first), "second": label(p.second)}
                for p in self.pairs
            ]
        else:
            raise unseen.UsageError(unknown("table", table, get_args(Table)))
        facts = {"scale": self.scale, "level": self.level, "depth": self.depth, "coverage": self.coverage}
        return [row | facts for row in rows]

    def to_frame(self, table: Table = "coefficients") -> Any:
        """Those rows as a pandas frame."""
        import pandas  # type: ignore[import-untyped]

        return pandas.DataFrame(self.to_rows(table))

    def __repr__(self) -> str:
        return "\n".join([*(textwrap.fill(text, 100, max_lines=4) for text in self._sentences()), super().__repr__()])

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        sentences = "".join(f"{escape(text)}<br>" for text in self._sentences())
        return super()._repr_html_().replace("<caption>", f"<caption>{sentences}", 1)

    def _sentences(self) -> list[str]:
        return [worded(self, text) for text in summaries(self) if text]


def summaries(result: Comparison) -> list[str]:
    beside = result.at_equal_coverage
    return [result.summary, *([beside.summary] if beside else [])]


def worded(result: Comparison, text: str) -> str:
    """Our prose in the words of the study that was compared. Its own names stay."""
    names = {name for member in result.samples for cell in member.covariates.items() for name in (member.sample, *cell)}
    return figures.Key(result).words(text, keep=names)


def level_order(result: Comparison) -> Callable[[dict[str, str]], list[Any]]:
    """A key that sorts groups for people: the reference first, numbers by size, and G2 before G10."""
    firsts = {column: level for mean in reversed(result.means) for column, level in mean.levels.items()}
    firsts |= result.reference
    return lambda levels: [(x != firsts.get(by), number(x) or 0, figures.natural(x)) for by, x in levels.items()]


def shown_means(result: Comparison) -> list[Mean]:
    tables, order = [tuple(mean.levels) for mean in result.means], level_order(result)
    return sorted(result.means, key=lambda mean: (tables.index(tuple(mean.levels)), order(mean.levels)))


def label(levels: dict[str, str]) -> str:
    return ":".join(levels.values()) or "all"
