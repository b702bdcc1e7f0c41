"""Many results: as a list, as tidy rows, and as what an interrupted run leaves."""

from collections.abc import Iterable
from typing import Any

from ._plain import spec_text
from ._results import Estimate
from ._tabular import Results

COLUMNS = (
    *("sample", "method", "status", "observed", "estimate", "se", "lower", "upper", "level", "target", "formula"),
    *("options", "se_method", "seed", "warning_codes", "warnings"),
)
DEPTHS = ("individuals", "occasions")
_TEST_FACTS = ("statistic", "df", "p_value")
_REAL = ("estimate", "se", "lower", "upper", "level")


class Estimates(Results[Estimate]):
    """A list of results that also gives them as a tidy table, with the columns of the CSV output."""

    _shown = ("sample", "group", "method", "status", "observed", "estimate", "lower", "upper", "warning_codes")

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each result, all with the same keys. A missing value is None."""
        tests = dict.fromkeys(name for result in self for name in result.gof)
        last = (*DEPTHS, "group") if any(result.group is not None for result in self) else DEPTHS
        rows = []
        for result in self:
            cells = vars(result) | {
                "status": result.status.value,
                "options": spec_text("", result.options).lstrip(":"),
                "se_method": result.se_method and spec_text(result.se_method, result.se_options),
                "warning_codes": " ".join(warning.code for warning in result.warnings),
                "warnings": " ".join(warning.message for warning in result.warnings),
            }
            facts = {f"{t}_{fact}": getattr(result.gof.get(t), fact, None) for t in tests for fact in _TEST_FACTS}
            rows.append({key: cells[key] for key in COLUMNS} | facts | {key: cells[key] for key in last})
        return rows

    def to_frame(self) -> Any:
        """A pandas frame with one row for each result. A missing number is NaN."""
        frame = super().to_frame()
        if not self:
            frame = frame.reindex(columns=[*COLUMNS, *DEPTHS]).astype(object)
        tests = [key for key in frame.columns if key not in (*COLUMNS, *DEPTHS, "group")]
        unknown = [key for key in DEPTHS if frame[key].isna().all()]
        return frame.astype(dict.fromkeys([*_REAL, *tests, *unknown], float))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `estimate_many`. `results` holds those that were finished, in order, out of `total`."""

    def __init__(self, results: Iterable[Estimate], total: int) -> None:
        self.results, self.total = Estimates(results), total
        super().__init__(self.results, total)

    def __str__(self) -> str:
        return f"{len(self.results):,} of {self.total:,} results were finished, and are in this exception's `results`."

    def __repr__(self) -> str:
        return f"Interrupted({str(self)!r})"
