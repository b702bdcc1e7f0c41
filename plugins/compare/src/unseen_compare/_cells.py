"""A sample's covariates, which are text until a formula says what they are."""

import math
import re

Record = dict[str, str]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_SUBJECT = re.compile(
    r"(?:host|study)?(?:subject|subj|patient|participant|individual|person|donor|volunteer|infant|child|host|animal|"
    r"mouse|rat|cage|tank|pen|plant|tree|colony|family|household|site|plot|transect|station|block)s?"
    r"(?:id|no|number|name|code)?"
)


def names_subjects(column: str) -> bool:
    return bool(_SUBJECT.fullmatch(re.sub(r"[\W_]", "", column.lower())))


def number(cell: str) -> float | None:
    return float(cell) if _NUMBER.fullmatch(cell) and math.isfinite(float(cell)) else None
