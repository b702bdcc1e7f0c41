"""Many results: as a list, as tidy rows, and as what an interrupted run leaves."""

from collections.abc import Iterable
from typing import Any

from . import _specs
from ._errors import UsageError
from ._results import Estimate

COLUMNS = (
    *("sample", "method", "status", "observed", "estimate", "se", "lower", "upper", "level", "target", "formula"),
    *("options", "se_method", "seed", "warning_codes", "warnings"),
)
_TEST_FACTS = ("statistic", "df", "p_value")
_REAL = ("estimate", "se", "lower", "upper", "level")


class Estimates(list[Estimate]):
    """A list of results that also gives them as a tidy table, with the columns of the CSV output."""

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each result, all with the same keys. A missing value is None."""
        tests = dict.fromkeys(name for result in self for name in result.gof)
        rows = []
        for result in self:
            cells = vars(result) | {
                "status": result.status.value,
                "options": _specs.join("", result.options).lstrip(":"),
                "se_method": result.se_method and _specs.join(result.se_method, result.se_options),
                "warning_codes": " ".join(warning.code for warning in result.warnings),
                "warnings": " ".join(warning.message for warning in result.warnings),
            }
            facts = {f"{t}_{fact}": getattr(result.gof.get(t), fact, None) for t in tests for fact in _TEST_FACTS}
            rows.append({key: cells[key] for key in COLUMNS} | facts)
        return rows

    def to_frame(self) -> Any:
        """A pandas frame with one row for each result. A missing number is NaN."""
        from importlib import import_module

        try:
            pandas = import_module("pandas")
        except ImportError:
            raise UsageError("to_frame needs pandas. Install it, or use to_rows, which gives plain dicts.") from None
        rows = self.to_rows()
        frame = pandas.DataFrame(rows, columns=None if rows else COLUMNS)
        return frame.astype(dict.fromkeys([*_REAL, *frame.columns[len(COLUMNS) :]], float))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `estimate_many`. `results` holds those that were finished, in order, out of `total`."""

    def __init__(self, results: Iterable[Estimate], total: int) -> None:
        self.results, self.total = Estimates(results), total
        super().__init__(self.results, total)

    def __str__(self) -> str:
        return f"{len(self.results):,} of {self.total:,} results were finished, and are in this exception's `results`."

    def __repr__(self) -> str:
        return f"Interrupted({str(self)!r})"
