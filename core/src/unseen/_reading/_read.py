"""`read`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from .._contract._catalogues import Catalogues
from .._contract._protocols import Spec
from .._data._study import Study
from .._loading._registry import resolve_registry
from ._content import File, is_file
from ._gathering import Gathering
from ._metadata import Metadata
from ._settings import Axis, Layout, Settings


def read(
    path: File | Sequence[File] | Any,
    *,
    reader: Spec | None = None,
    layout: Layout | None = None,
    samples_in: Axis | None = None,
    header: bool | None = None,
    labels: str | int | Sequence[str | int] | None = None,
    columns: Mapping[str, str | int] | None = None,
    missing: Literal["zero", "refuse"] | None = None,
    totals: bool | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    max_size: int | str | None = None,
    keep_unclassified: bool = False,
    occasions: int | None = None,
    individuals: int | None = None,
    samples: str | Iterable[str] | None = None,
    metadata: Any = None,
    id_column: str | None = None,
    by: str | None = None,
    pool: bool = False,
    incidence: bool = False,
    words: str | Sequence[str] | None = None,
    registry: Catalogues | None = None,
) -> Study:
    """Read the samples in a file. Its format and layout are found from the content; keywords settle what is ambiguous.

    Args:
        path: A path, an open file, `"-"` for standard input, a list of these, a table in memory, or samples.
        reader: The format, with any options: `"kraken:rank=G"`. `"text"` is plain delimited text.
        layout: What delimited text holds.
        samples_in: Which way the samples run.
        header: Whether the first row holds names.
        labels: The columns that hold no counts, by heading or by position from 1.
        columns: For a long table, the columns of the `sample`, the `class` and the `count`.
        missing: Whether empty cells and NA are 0, or are refused. By default only a table's empty cells are 0.
        totals: Whether a last row or column that adds up holds totals. False also keeps one named `total`.
        sheet: The sheet of a workbook, by name or by position from 1.
        delimiter, decimal, encoding: How the text is written.
        max_size: The most that a file may unpack to, such as `"8GB"`. By default 500 MB of text, or 2 GB of other data.
        keep_unclassified: Count rows such as `unclassified` as classes.
        occasions: For incidence data, the number of occasions that each count is out of.
        individuals: The total of all counts, where a lumped tail hides it.
        samples: The names of the samples to keep. `*` and `?` are wildcards.
        metadata: A row for each sample: a file, a frame, a list of records, or `{sample: {column: value}}`.
        id_column: The metadata's column of sample names. The default is the one that holds most of them.
        by: The column, of the metadata or of the file, that puts each sample in a group. `a+b` crosses two.
        pool: Add the samples up into one, or into one for each group.
        incidence: Make incidence data with each sample as an occasion: one sample, or one for each group.
        words: What tables, plots and the report call the classes, individuals and occasions: `"species,trees"`.
        registry: Where the readers are found. The default has those of the installed plugins.

    Raises DataError, with the line and column, for a file that is not valid or has two plausible readings.
    """
    settings = Settings(
        reader=reader,
        layout=layout,
        samples_in=samples_in,
        header=header,
        labels=[labels] if isinstance(labels, str | int) else labels,
        columns=columns,
        missing=missing,
        totals=totals,
        sheet=sheet,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        max_size=max_size,
        keep_unclassified=keep_unclassified,
        by=by,
        incidence=incidence,
    )
    chosen = None if samples is None else [samples] if isinstance(samples, str) else list(map(str, samples))
    registry = resolve_registry(registry)
    described = None if metadata is None else Metadata.of(metadata, id_column, registry)
    gathering = Gathering(settings, registry, occasions, individuals, chosen, described, pool, words)
    several = isinstance(path, list | tuple) and all(map(is_file, path))
    notes = []
    files: Any = path if several else [path]
    for file in files:
        source, account = gathering.add(file)
        notes += [f"{source}: {' '.join(account.notes)}"] if several else account.notes
    study = gathering.study()
    study.notes[:0] = notes
    return study
