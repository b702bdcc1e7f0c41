"""Parquet files. The table is read as a data frame is, so it can hold any layout."""

from typing import Any

import unseen

from ._common import Found
from ._handover import read_frame


class Parquet(unseen.Reader):
    """A Parquet table. It needs pyarrow, which the extra `parquet` installs."""

    name = "parquet"
    citation = "Apache Parquet, as read by pyarrow"
    container = True

    def recognises(self, source: unseen.Source) -> bool:
        # PAR1 is a gene too, but in a table no control character follows it.
        return source.head.startswith(b"PAR1") and b"\x15" in source.head[4:8]

    def read(self, source: unseen.Source, options: Any) -> Found:
        try:
            import pyarrow  # type: ignore[import-untyped, import-not-found, unused-ignore]
            from pyarrow import parquet
        except ImportError:
            raise source.error("it is Parquet, which needs the extra `parquet`, or: pip install pyarrow") from None
        try:
            with source.open() as file, parquet.ParquetFile(file) as table:
                about = table.metadata
                stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
                # A run of equal values is stored in a few bytes.
                source.check_size(max(stored, 8 * about.num_rows * about.num_columns))
                nested = [field.name for field in table.schema_arrow if pyarrow.types.is_nested(field.type)]
                plain = [name for name in table.schema_arrow.names if name not in nested]
                frame = table.read(plain, use_threads=False).to_pandas(use_threads=False)
        except (pyarrow.ArrowException, OSError) as error:
            raise source.error(f"it is truncated or corrupt, and cannot be read as Parquet ({error}).") from None
        if nested:
            source.note(f"Columns that hold lists or structures are left out: {len(nested)}.")
        if frame.empty:
            raise source.error("its table is empty.")
        return read_frame(source, "the table", frame)
