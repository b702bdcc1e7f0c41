"""The classes of R packages that fix which way their samples run: Matrix, phyloseq, SummarizedExperiment and secr."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import unseen
from unseen.toolkit import listed

from ._frames import columns_of, row_names
from ._objects import Object


def sparse_matrix(source: unseen.Source, found: Object) -> Any:
    from scipy import sparse

    try:
        shape = tuple(found["Dim"].value.tolist())
        source.check_size(200 * sum(shape))
        i, j, p = (found[slot].value for slot in "ijp")
        values = found["x"].numbers() if "x" in found.attributes else np.ones(len(i), np.int64)
        if p is None:
            return sparse.csr_array((values, (i, j)), shape=shape)
        cells = (
            sparse.csc_array((values, i, p), shape=shape)
            if j is None
            else sparse.csr_array((values, j, p), shape=shape)
        )
        cells.check_format(full_check=True)
    except unseen.DataError:
        raise
    except (ValueError, TypeError, AttributeError) as error:
        raise source.error(f"it is corrupt: the parts of its sparse matrix do not fit ({error}).") from None
    return cells


def phyloseq(source: unseen.Source, found: Object) -> unseen.CountTable:
    table = found if found.inherits("otu_table") else found["otu_table"]
    across = table["taxa_are_rows"].texts() == ["TRUE"]
    samples, taxa = table.names_along(across), table.names_along(not across)
    counts = table.matrix().T if across else table.matrix()
    source.note(f"It is a phyloseq table of {counts.shape[0]} samples and {counts.shape[1]} taxa.")
    return unseen.CountTable(counts, samples=samples, classes=taxa, metadata=_facts(source, found["sam_data"], samples))


def experiment(source: unseen.Source, found: Object) -> unseen.CountTable:
    assays = dict(found["assays"]["data"]["listData"].items())
    name = "counts" if "counts" in assays else next(iter(assays), "")
    if len(assays) > 1 and name != "counts":
        raise source.error(f"none of its assays is named counts: {listed(assays)}. Save the right one with saveRDS.")
    assay = assays.get(name, Object())
    if not (assay.is_numeric or "Dim" in assay.attributes):
        raise source.error("its assay is not a matrix within the file. Save as.matrix(assay(x)) with saveRDS.")
    counts = (assay.matrix() if assay.is_numeric else sparse_matrix(source, assay)).T
    samples = row_names(found["colData"]) or assay.names_along(1)
    features = found["NAMES"].texts() or found["rowRanges"]["partitioning"]["NAMES"].texts() or assay.names_along(0)
    source.note(f"It is a SummarizedExperiment of {counts.shape[0]} samples, and the assay is {name}.")
    return unseen.CountTable(
        counts, samples=samples, classes=features, metadata=_facts(source, found["colData"], samples)
    )


def _facts(source: unseen.Source, frame: Object, samples: Sequence[str] | None) -> dict[str, list[str]]:
    """The frame's columns, in the order of the samples."""
    columns = {name: column.texts() for name, column in columns_of(frame)}
    if columns:
        source.note(f"Its sample data are the metadata: {listed(map(repr, columns), most=8)}.")
    if samples is None or (names := row_names(frame)) is None or names == samples:
        return columns
    rows = {name: row for row, name in enumerate(names)}
    return {name: [cells[rows[s]] if s in rows else "" for s in samples] for name, cells in columns.items()}


def captures(source: unseen.Source, found: Object) -> Iterator[unseen.Sample]:
    """A capthist is an array of animals, occasions and detectors, or a list with one for each session."""
    source.note("It is a capthist of secr. Each session is a sample, and the places of capture are not used.")
    for name, session in found.items() or [("".join(found["session"].texts()[:1]), found)]:
        if not session.is_numeric or len(session.shape) < 2 or session.shape[1] < 2:
            raise source.error(f"session {name!r} has fewer than two occasions, so it has no histories.")
        caught = (session.matrix() != 0).any(axis=tuple(range(2, len(session.shape))))
        histories = Counter("".join("01"[mark] for mark in row) for row in caught.tolist())
        yield unseen.Sample.from_histories(histories or {"0" * session.shape[1]: 0}, name=name or None)
