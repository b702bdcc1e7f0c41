"""AnnData's .h5ad: HDF5 with a matrix of observations by variables, and a table about each."""

from typing import Any

import numpy as np
from pydantic import Field

import unseen
from unseen.toolkit import listed, unknown

from ._common import Found

HDF5 = b"\x89HDF\r\n\x1a\n"
_FAULTS = (OSError, RuntimeError, KeyError, OverflowError)


def is_anndata(source: unseen.Source) -> bool:
    if not source.head.startswith(HDF5):
        return False
    import h5py  # type: ignore[import-untyped]

    try:
        with source.open() as file, h5py.File(file, "r") as root:
            return "obs" in root and "var" in root
    except _FAULTS:
        return False


class AnnData(unseen.Reader):
    """An AnnData file (.h5ad). Its observations are the samples, and `obs` is their metadata."""

    name = "anndata"
    citation = "The AnnData documentation, On-disk format"

    class Options(unseen.Options):
        layer: str | None = Field(
            None, description="X, raw or a layer. The default is the first of counts, X and raw that holds counts."
        )

    def recognises(self, source: unseen.Source) -> bool:
        return is_anndata(source)

    def read(self, source: unseen.Source, options: Options) -> Found:
        import h5py

        if not is_anndata(source):
            raise source.error("it is corrupt, or is not AnnData: that is HDF5 with the tables obs and var.")
        try:
            with source.open() as file, h5py.File(file, "r") as root:
                layer, counts = _counts(source, root, options.layer)
                samples, metadata = _table(source, root["obs"])
                about = root["var"] if layer != "raw" else root["raw/var" if "raw/var" in root else "raw.var"]
                classes = _table(source, about, columns=False)[0]
        except unseen.DataError:
            raise
        except (*_FAULTS, ValueError, IndexError) as error:
            raise source.error(f"it is corrupt, and cannot be read as AnnData ({error}).") from None
        if counts.shape != (len(samples), len(classes)):
            raise source.error(f"it is corrupt: {layer} does not fit its {len(samples)} by {len(classes)} names.")
        source.note(
            f"The counts are in {layer}: {len(samples)} observations, each a sample, of {len(classes)} variables."
        )
        return [unseen.CountTable(counts, samples=samples, classes=classes, samples_in="rows", metadata=metadata)]


def _values(source: unseen.Source, dataset: Any) -> Any:
    if dataset.external or dataset.is_virtual:
        raise source.error("its data are kept in other files, which AnnData does not allow.")
    source.check_size(dataset.size * dataset.dtype.itemsize)
    return dataset[()]


def _counts(source: unseen.Source, root: Any, wanted: str | None) -> tuple[str, Any]:
    """X is often normalised, with the counts kept in a layer or in raw."""
    paths = {name: f"layers/{name}" for name in root.get("layers", ())}
    paths |= {name: path for name, path in (("X", "X"), ("raw", "raw/X"), ("raw", "raw.X")) if path in root}
    if wanted is not None:
        if wanted not in paths:
            raise source.error(unknown("layer", wanted, paths))
        return wanted, _matrix(source, root[paths[wanted]])
    for name in filter(paths.__contains__, ("counts", "X", "raw")):
        counts = _matrix(source, root[paths[name]])
        values = counts if isinstance(counts, np.ndarray) else counts.data
        if values.dtype.kind != "f" or ((values >= 0) & (values == np.floor(values))).all():
            return name, counts
    others = [name for name in paths if name not in ("counts", "X", "raw")]
    advice = f" Choose among {listed(others, 'or')}, as in --reader anndata:layer={others[0]}." if others else ""
    raise source.error(f"raw counts are needed, and X is absent or has been normalised.{advice}")


def _matrix(source: unseen.Source, node: Any) -> Any:
    from scipy import sparse

    if hasattr(node, "dtype"):
        return _values(source, node)
    # Before version 0.7, the attributes had other names.
    form = _text(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format")))
    shape = tuple(node.attrs.get("shape", node.attrs.get("h5sparse_shape", ())))
    parts = tuple(_values(source, node[part]) for part in ("data", "indices", "indptr"))
    counts = (sparse.csc_array if form.startswith("csc") else sparse.csr_array)(parts, shape=shape)
    counts.check_format(full_check=True)
    return counts


def _table(source: unseen.Source, node: Any, *, columns: bool = True) -> tuple[list[str], dict[str, list[str]]]:
    """The names of the rows, and the columns."""
    if hasattr(node, "dtype"):  # Before version 0.7, it was an array of records, with its categories in uns.
        records = _values(source, node)
        index, *fields = records.dtype.names
        levels = {name: node.file.get(f"uns/{name}_categories") for name in fields if columns}
        return _decoded(source, records[index]), {n: _decoded(source, records[n], levels[n]) for n in levels}
    names = [_text(name) for name in node.attrs.get("column-order", ()) if columns]
    found = {name: _column(source, node, name) for name in names}
    return _column(source, node, _text(node.attrs["_index"])), found


def _column(source: unseen.Source, table: Any, name: str) -> list[str]:
    node = table[name]
    if hasattr(node, "dtype"):
        return _decoded(source, _values(source, node), table.get(f"__categories/{name}"))
    if "codes" in node:
        levels = ["", *_column(source, node, "categories")]
        return [levels[code + 1] for code in _values(source, node["codes"]).tolist()]
    masked = zip(_decoded(source, _values(source, node["values"])), _values(source, node["mask"]), strict=True)
    return ["" if missing else text for text, missing in masked]


def _decoded(source: unseen.Source, values: Any, categories: Any = None) -> list[str]:
    if categories is None:
        return list(map(_text, values.tolist()))
    levels = ["", *_decoded(source, _values(source, categories))]
    return [levels[code + 1] for code in values.tolist()]


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() else repr(value)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
