"""From what a reader returns to samples, each with its place in the table."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from .._contract._file_format import CountTable
from .._data._errors import DataError, UsageError
from .._data._grouping import Member
from .._data._matrix import matrix
from .._data._sample import Sample, samples_of
from .._data._table import Origin, Table, as_text

_SMALL = 2000  # cells; plain Python tallies fewer in less time than the fast way takes to start


def members(source: str, stem: str, part: Sample | CountTable) -> list[Member]:
    if isinstance(part, Sample):
        return [Member(part if part.name is not None else replace(part, name=stem), Origin(source, stem))]
    counts = part.counts.tocsr() if hasattr(part.counts, "tocsr") else part.counts
    height = counts.shape[0] if hasattr(counts, "shape") else len(counts)
    names = [stem] if part.samples is None and height == 1 else part.samples
    try:
        if isinstance(counts, np.ndarray) and counts.ndim == 2 and counts.size < _SMALL and _are_counts(counts, names):
            numbered = names if names is not None else map(str, range(1, height + 1))
            samples = [Sample.from_counts(row, name=name) for row, name in zip(counts.tolist(), numbered, strict=True)]
        else:
            samples = samples_of(Sample, replace(matrix(counts, "rows", names), classes=part.classes))
        facts = _facts(part, height)
    except (DataError, UsageError) as error:
        raise DataError(f"{source}: {error}") from None
    if part.occasions is not None:
        each: Any = [part.occasions] * height if isinstance(part.occasions, Integral) else part.occasions
        samples = [described(source, sample, n, None) for sample, n in zip(samples, each, strict=True)]
    classes = None if part.classes is None else list(map(str, part.classes))
    table = Table(_integers(counts), classes, part.assemblage, part._records)
    return [Member(sample, Origin(source, stem, table, row, facts[row])) for row, sample in enumerate(samples)]


def _are_counts(counts: Any, names: Sequence[str] | None) -> bool:
    """Whether nothing is wrong that `from_table` would explain better."""
    return bool(counts.dtype == np.int64 and (counts >= 0).all()) and (names is None or len(names) == len(counts))


def _integers(counts: Any) -> Any:
    """Counts that have been checked, as an array or a CSR matrix of integers."""
    cells = counts if hasattr(counts, "tocsr") else np.asarray(counts)
    return cells if cells.dtype.kind in "iu" else cells.astype(np.int64)


def _facts(part: CountTable, height: int) -> list[dict[str, str]]:
    columns = {str(name): list(map(as_text, values)) for name, values in (part.metadata or {}).items()}
    for name, values in columns.items():
        if len(values) != height:
            raise DataError(f"its metadata has {len(values)} values of {name!r} for {height} samples.")
    return [{name: values[row] for name, values in columns.items()} for row in range(height)]


def described(source: str, sample: Sample, occasions: int | None, individuals: int | None) -> Sample:
    """The sample, with what the user knows and the file does not say."""
    if occasions is None and individuals is None:
        return sample
    try:
        told = Sample.from_frequencies(
            sample.frequencies,
            abundant=sample.abundant,
            lumped_above=sample.lumped_above,
            individuals=sample.individuals if individuals is None else individuals,
            occasions=sample.occasions if occasions is None else occasions,
            name=sample.name,
        )
    except DataError as error:
        raise DataError(f"{source}, sample {sample.name!r}: {error}") from None
    if told.occasions == sample.occasions and told.individuals == sample.individuals:
        return sample
    return replace(told, warnings=sample.warnings, group=sample.group)
