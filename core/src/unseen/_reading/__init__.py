"""Samples from delimited text: `_grid` splits it, `_shape` finds headers and labels, `_layouts` reads the counts."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any, Literal, get_args

from .._errors import DataError, UsageError, unknown
from .._sample import Sample
from ._grid import split
from ._layouts import Axis, Layout, choose_layout, read_counts, read_frequencies
from ._shape import shape


class Samples(list[Sample]):
    """The samples of a file. `notes` says how the file was read, and what was left out."""

    def __init__(self, samples: Iterable[Sample] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(samples)
        self.notes = list(notes)


def read(
    path: str | os.PathLike[str] | IO[Any],
    *,
    layout: Literal["frequencies", "counts", "table"] | None = None,
    samples_in: Literal["columns", "rows"] | None = None,
    header: bool | None = None,
    occasions: int | None = None,
    individuals: int | None = None,
) -> Samples:
    """Read the samples in a text file. The layout is found from the content; keywords settle what is ambiguous.

    Args:
        path: A path, an open file, or `"-"` for standard input.
        layout: A frequency table, one list of counts, or a table of classes by samples.
        samples_in: Which way the samples run.
        header: Whether the first row holds names.
        occasions: For incidence data, the number of occasions that each count is out of.
        individuals: The total of all counts, where a lumped tail hides it.

    Raises DataError, with the line and column, for a file that is not valid or has two plausible readings.
    """
    for what, value, valid in (("layout", layout, Layout), ("axis", samples_in, Axis)):
        if value is not None and value not in get_args(valid):
            raise UsageError(unknown(what, value, get_args(valid)))
    source, stem, content = _fetch(path)
    if header is None and (layout, samples_in) == ("frequencies", "rows"):
        header = False
    table = shape(split(content, source), header)
    layout = layout or choose_layout(table, samples_in)
    found = read_frequencies(table, samples_in) if layout == "frequencies" else read_counts(table, layout, samples_in)
    if individuals is not None and len(found) > 1:
        raise UsageError(f"{source} holds {len(found)} samples, and one number of individuals cannot serve them all.")

    samples = []
    for tally in found:
        name = tally.name or stem
        try:
            sample = Sample.from_frequencies(
                tally.frequencies,
                abundant=tally.abundant,
                lumped_above=tally.lumped_above,
                individuals=individuals,
                occasions=occasions,
                name=name,
            )
        except DataError as error:
            raise DataError(f"{source}{f', sample {name!r}' if tally.name else ''}: {error}") from None
        samples.append(sample)
    return Samples(samples, table.notes)


def _fetch(path: str | os.PathLike[str] | IO[Any]) -> tuple[str, str, bytes | str]:
    """What errors call the source, what a lone sample in it is called, and its content."""
    if isinstance(path, str) and path == "-":
        return "standard input", "stdin", getattr(sys.stdin, "buffer", sys.stdin).read()
    if hasattr(path, "read"):
        source = str(getattr(path, "name", "input"))
        return source, Path(source).stem, path.read()
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"read takes a path or an open file, not {type(path).__name__}.")
    # A name that is not valid UTF-8 could not be printed or stored.
    source = os.fsencode(path).decode(errors="replace")
    try:
        return source, Path(source).stem, Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"{source} cannot be read: {error.strerror}.") from None
