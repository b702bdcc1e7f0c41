"""Many results: as a list, as tidy rows, and as what an interrupted run leaves."""

from collections.abc import Iterable, Mapping
from itertools import chain, product
from operator import itemgetter
from typing import Any

import numpy as np

from ._fit import Status
from ._plain import spec_text
from ._results import Estimate
from ._tabular import Results, data_frame

COLUMNS = (
    *("sample", "method", "status", "observed", "estimate", "se", "lower", "upper", "level", "target", "formula"),
    *("options", "se_method", "seed", "warning_codes", "warnings"),
)
DEPTHS = ("individuals", "occasions")
_WHERE_GIVEN = ("group", "fraction")
_STATUS_WORDS = {status: status.value for status in Status}
_TEST_FACTS = ("statistic", "df", "p_value")
_REAL = ("estimate", "se", "lower", "upper", "level", "fraction")


class Estimates(Results[Estimate]):
    """A list of results that also gives them as a tidy table, with the columns of the CSV output."""

    _shown = ("sample", "group", "method", "status", "observed", "estimate", "lower", "upper", "warning_codes")

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each result, all with the same keys. A missing value is None."""
        columns = self._columns()
        return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]

    def to_frame(self) -> Any:
        """A pandas frame with one row for each result. A missing number is NaN."""
        columns: dict[str, Any] = self._columns()
        for key, cells in columns.items():
            is_test = key not in (*COLUMNS, *DEPTHS, *_WHERE_GIVEN)
            if key in _REAL or is_test or (key in DEPTHS and cells.count(None) == len(cells)):
                columns[key] = np.array(cells, float)
            elif not cells:
                columns[key] = np.array(cells, object)
        return data_frame(columns)

    def _columns(self) -> dict[str, list[Any]]:
        fields = list(map(vars, self))

        def column(key: str) -> list[Any]:
            return list(map(itemgetter(key), fields))

        warnings, tests = column("warnings"), column("gof")
        made = {
            "status": list(map(_STATUS_WORDS.__getitem__, column("status"))),
            "options": _specs([""] * len(self), column("options")),
            "se_method": _specs(column("se_method"), column("se_options")),
            "warning_codes": [" ".join([warning.code for warning in own]) if own else "" for own in warnings],
            "warnings": [" ".join([warning.message for warning in own]) if own else "" for own in warnings],
        }
        columns = {key: made[key] if key in made else column(key) for key in COLUMNS}
        for test, fact in product(dict.fromkeys(chain.from_iterable(tests)), _TEST_FACTS):
            columns[f"{test}_{fact}"] = [getattr(own.get(test), fact, None) for own in tests]
        last = {key: column(key) for key in (*DEPTHS, *_WHERE_GIVEN)}
        return columns | {key: cells for key, cells in last.items() if key in DEPTHS or cells.count(None) < len(cells)}


def _specs(names: list[Any], options: list[Mapping[str, Any]]) -> list[Any]:
    """Each method with its options, as text. Thousands of results share a few, so each is written once."""
    keys = [f"{name}{own!r}" if own else name for name, own in zip(names, options, strict=True)]
    rows = dict(zip(keys, range(len(keys)), strict=True))
    texts = {
        key: None if names[row] is None else spec_text(names[row], options[row]).lstrip(":")
        for key, row in rows.items()
    }
    return list(map(texts.__getitem__, keys))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `estimate_many`. `results` holds those that were finished, in order, out of `total`."""

    def __init__(self, results: Iterable[Estimate], total: int) -> None:
        self.results, self.total = Estimates(results), total
        super().__init__(self.results, total)

    def __str__(self) -> str:
        return f"{len(self.results):,} of {self.total:,} results were finished, and are in this exception's `results`."

    def __repr__(self) -> str:
        return f"Interrupted({str(self)!r})"
