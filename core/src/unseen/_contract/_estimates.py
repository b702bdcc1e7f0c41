"""Many results: as a list, as tidy rows, and as what an interrupted run leaves."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from ._plain import spec_text
from ._results import Estimate
from ._tabular import Results, data_frame

COLUMNS = (
    *("sample", "method", "status", "observed", "estimate", "se", "lower", "upper", "level", "target", "formula"),
    *("options", "se_method", "seed", "warning_codes", "warnings"),
)
DEPTHS = ("individuals", "occasions")
_WHERE_GIVEN = ("group", "fraction")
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
        fields = [vars(result) for result in self]
        made = {
            "status": [result.status.value for result in self],
            "options": [text.lstrip(":") for text in _specs(("", result.options) for result in self)],
            "se_method": list(_specs((result.se_method, result.se_options) for result in self)),
            "warning_codes": [" ".join([warning.code for warning in result.warnings]) for result in self],
            "warnings": [" ".join([warning.message for warning in result.warnings]) for result in self],
        }
        columns = {key: made[key] if key in made else [own[key] for own in fields] for key in COLUMNS}
        for test, fact in product(dict.fromkeys(name for result in self for name in result.gof), _TEST_FACTS):
            columns[f"{test}_{fact}"] = [getattr(result.gof.get(test), fact, None) for result in self]
        last = (*DEPTHS, *(key for key in _WHERE_GIVEN if any(own[key] is not None for own in fields)))
        return columns | {key: [own[key] for own in fields] for key in last}


def _specs(methods: Iterable[tuple[str | None, Mapping[str, Any]]]) -> Iterator[Any]:
    """Each method with its options, as text. Thousands of results share a few, so each is written once."""
    texts: dict[tuple[str | None, str], str | None] = {}
    for name, options in methods:
        if (key := (name, repr(options))) not in texts:
            texts[key] = None if name is None else spec_text(name, options)
        yield texts[key]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `estimate_many`. `results` holds those that were finished, in order, out of `total`."""

    def __init__(self, results: Iterable[Estimate], total: int) -> None:
        self.results, self.total = Estimates(results), total
        super().__init__(self.results, total)

    def __str__(self) -> str:
        return f"{len(self.results):,} of {self.total:,} results were finished, and are in this exception's `results`."

    def __repr__(self) -> str:
        return f"Interrupted({str(self)!r})"
