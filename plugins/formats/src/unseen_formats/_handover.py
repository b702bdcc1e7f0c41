"""Handing a container's data frame to the core."""

from typing import Any

import unseen

_FEW_COLUMNS = 64
_FEW_ROWS = 2**12


def read_frame(source: unseen.Source, name: str, frame: Any) -> list[unseen.Sample | unseen.CountTable]:
    """The core takes a frame of numbers for counts. One that may be capture histories goes as text, for any reader."""
    numeric = all(kind.kind in "iufb" for kind in frame.dtypes)
    if numeric and 2 < frame.shape[1] <= _FEW_COLUMNS and len(frame) <= _FEW_ROWS:
        others = frame.shape[1] - int(frame.astype(float).isin([0, 1]).all().sum())
        if others <= 1:
            return source.read_part(name, frame.to_csv(index=frame.index.dtype.kind not in "iu", lineterminator="\n"))
    return source.read_part(name, frame)
