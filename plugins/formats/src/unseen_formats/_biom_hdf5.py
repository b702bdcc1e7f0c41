"""BIOM 2: HDF5 that holds the matrix twice. The copy under `sample/` is compressed by sample, as we want it."""

from typing import Any

from scipy import sparse

import unseen

_MATRIX = "sample/matrix/data", "sample/matrix/indices", "sample/matrix/indptr"
_NAMES = "sample/ids", "observation/ids"


def read(source: unseen.Source) -> unseen.CountTable:
    import h5py  # type: ignore[import-untyped]

    try:
        with source.open() as file, h5py.File(file, "r") as root:
            if absent := [path for path in (*_MATRIX, *_NAMES) if not isinstance(root.get(path), h5py.Dataset)]:
                raise source.error(f"it is HDF5, but is corrupt or not a BIOM table: it has no {absent[0]}.")
            parts = [root[path] for path in (*_MATRIX, *_NAMES)]
            if any(part.external or part.is_virtual for part in parts):
                raise source.error("its data are kept in other files, which BIOM does not allow.")
            source.check_size(sum(part.nbytes for part in parts))
            data, indices, starts, *names = (part[()] for part in parts)
    except (OSError, RuntimeError, KeyError, OverflowError) as error:
        state = "truncated" if "truncated" in str(error) else "corrupt"
        raise source.error(f"it is {state}, and cannot be read as HDF5 ({error}).") from None
    samples, classes = map(_text, names)
    try:
        counts = sparse.csr_array((data, indices, starts), shape=(len(samples), len(classes)))
        counts.check_format(full_check=True)
        if starts[-1] != len(data):
            raise ValueError("some counts belong to no sample")
    except (ValueError, TypeError) as error:
        raise source.error(f"it is corrupt: its matrix does not fit its samples and classes ({error}).") from None
    return unseen.CountTable(counts, samples=samples, classes=classes, samples_in="columns")


def _text(names: Any) -> list[str]:
    return [name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in names.tolist()]
