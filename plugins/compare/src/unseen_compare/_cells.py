"""A sample's covariates, which are text until a formula says what they are."""

import math
import re

Record = dict[str, str]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def number(cell: str) -> float | None:
    return float(cell) if _NUMBER.fullmatch(cell) and math.isfinite(float(cell)) else None
