"""What every public function takes for its samples, and for its seed."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, Literal, TypeAlias

import numpy as np

from .._contract._catalogues import Catalogues
from .._data._errors import DataError, UsageError
from .._data._sample import Sample
from .._data._study import Study
from .._data._words import listed
from .._engine._plan import as_list
from .._reading import _frames
from .._reading._read import read

Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"

# Seeds that we derive stay exact in any program that reads JSON numbers as doubles.
SEEDS = 2**53


def as_study(
    given: Any, samples_in: Literal["columns", "rows"] | None = None, *, registry: Catalogues | None = None
) -> Study:
    """The samples in a Study, a list, a dict of names to counts, or a table or frame as `read` takes.

    Where nothing shows which way a table's samples run, they are its columns, and a UserWarning says so.
    """
    if isinstance(given, Counter):
        return Study([Sample.from_counts(given)])
    if isinstance(given, Mapping) and given and all(_are_counts(counts) for counts in given.values()):
        return Study(_named(name, counts) for name, counts in given.items())
    if not _frames.is_table(given):
        items = given if isinstance(given, Study) else as_list(given)
        if not items or not isinstance(items[0], list | tuple | np.ndarray):
            if samples_in is not None:
                raise UsageError("samples_in describes a table of counts, and this is not one.")
            return items if isinstance(items, Study) else Study(map(_checked, items))
        if any(isinstance(item, Sample) for item in items[0]):
            raise UsageError("Expected one list of samples, not a list of lists. Join them first.")
        if samples_in is None:
            raise UsageError('For lists of counts, pass samples_in="rows" if each is a sample, or else "columns".')
        return Study(Sample.from_table(items, samples_in=samples_in))
    study = read(given, samples_in=samples_in, registry=registry)
    if samples_in is None and _frames.was_guessed(given, study):
        axis, other = ("rows", "columns") if "samples in rows" in study.notes[0] else ("columns", "rows")
        warnings.warn(
            f'The {len(study):,} {axis} were taken as the samples. Pass samples_in="{axis}" to confirm that, or '
            f'samples_in="{other}" if the samples are the {other}. `unseen.read` takes that too.',
            stacklevel=3,
        )
    return study


def as_sample(given: Any, *, registry: Catalogues | None = None) -> Sample:
    """A Sample; the only one in a Study or a frame; or that of a Series or a Counter."""
    if isinstance(given, Sample):
        return given
    if isinstance(given, Counter):
        return Sample.from_counts(given)
    if _frames.is_table(given):
        given = read(given, registry=registry)
    if isinstance(given, list) and given and isinstance(given[0], Sample):
        if len(given) > 1:
            raise UsageError(
                f"Expected one Sample, and there are {len(given):,}: {listed((s.name for s in given), most=3)}. "
                "Pick one, pool them, or pass them all to estimate_many."
            )
        return given[0]
    return _checked(given)


def _are_counts(value: Any) -> bool:
    return isinstance(value, list | tuple | Counter) or bool(np.ndim(value))


def _named(name: object, counts: Iterable[Any]) -> Sample:
    try:
        return Sample.from_counts(counts, name=str(name))
    except DataError as error:
        raise DataError(f"Sample {str(name)!r}: {error}") from None


def _checked(sample: object) -> Sample:
    if isinstance(sample, Sample):
        return sample
    makers = "from_counts"
    if isinstance(sample, Mapping):
        makers = "from_counts for {class: count}, or from_frequencies for {times seen: classes}"
    raise UsageError(f"Expected a Sample, not {type(sample).__name__}. Use unseen.read, or unseen.Sample.{makers}.")


def seed_of(rng: Seed) -> int:
    if isinstance(rng, int | Integral) and int(rng) >= 0:
        return int(rng)
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(SEEDS))
    raise UsageError(f"The seed must be a whole number, 0 or more, or a numpy Generator. It was {rng!r}.")
