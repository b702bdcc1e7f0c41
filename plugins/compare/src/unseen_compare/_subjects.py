"""Columns of the metadata that look like subjects sampled more than once, and that the formula ignores."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

import unseen
from unseen.toolkit import is_missing

from ._cells import Record, names_subjects, number
from ._design import Design
from ._fit import Codes, Floats, coded, nested, projection, sums
from ._formula import quoted

_RESULTS = {*unseen.Estimate.model_fields, "warning_codes"} - {"group"}  # the columns of a file of estimates
_FEWEST = 4  # levels, for a column whose name says nothing
_ALIKE = 0.001  # Many columns are tried, so each must show its samples to be alike at this level.


def repeated(design: Design, rows: Sequence[Record], y: Floats) -> Iterator[unseen.Caveat]:
    """For the likeliest such column, if there is one."""
    found = []
    for column in dict.fromkeys(column for row in rows for column in row):
        cells = [row.get(column, "") for row in rows]
        if column in design.formula.columns or column in _RESULTS:
            continue
        codes = coded([place if is_missing(cell) else cell for place, cell in enumerate(cells)])
        named = names_subjects(column)
        if _looks_repeated(design, codes, cells, named, y):
            found.append((named, int(codes.max()) + 1, column, codes))
    if not found:
        return
    _, count, column, codes = max(found, key=lambda candidate: candidate[:2])
    facts = (
        f"The {len(rows):,} samples share {count:,} values of {column}, which is not in the formula. If those are "
        "subjects or sites sampled more than once, the samples are not independent, and the p-values are wrong."
    )
    if nested(design.cells, codes) and nested(codes, design.cells):
        advice = (
            f"With one {column} in each group, no analysis can then tell the groups' effects from theirs. "
            f"'C({quoted(column)})' compares these particular ones."
        )
    else:
        advice = f"Then use '{design.formula.with_subject(column)}'."
        advice = " ".join([advice, *_if_reused(design, column, codes)])
    yield unseen.Caveat("repeated-subjects", f"{facts} {advice}")


def _if_reused(design: Design, column: str, codes: Codes) -> Iterator[str]:
    """Subjects are often numbered afresh in each group, and then one name stands for several."""
    for category, levels in design.categories.items():
        groups, apart = coded(levels), coded(list(zip(levels, codes.tolist(), strict=True)))
        if (
            nested(codes, groups)
            or nested(groups, apart)
            or not all(nested(s, apart) for s in design.subjects.values())
        ):
            continue
        case = f"If the same {column} in another {category} is a different one"
        if apart.max() + 1 < len(apart):
            yield f"{case}, use '{design.formula.with_subject(category, column)}' instead."
        elif len(design.categories) == 1:
            yield f"{case}, keep the formula as it is."


def _looks_repeated(design: Design, codes: Codes, cells: Sequence[str], named: bool, y: Floats) -> bool:
    sizes = np.bincount(codes)
    if not 1 < len(sizes) < len(codes):
        return False
    if design.subjects:  # Only a larger unit, such as the subjects' cage, can still be missing.
        outermost = [*design.subjects.values()][-1]
        return named and nested(outermost, codes) and not nested(codes, outermost)
    if named:
        return not nested(design.cells, codes) or nested(codes, design.cells)
    measured = any((x := number(cell)) is not None and not x.is_integer() for cell in cells)
    if measured or len(sizes) < _FEWEST or sizes[sizes > 1].sum() < 0.8 * len(codes) or nested(design.cells, codes):
        return False
    groups = map(coded, design.categories.values())
    return any(nested(codes, group) and not nested(group, codes) for group in groups) or _alike(design.matrix, codes, y)


def _alike(x: Floats, codes: Codes, y: Floats) -> bool:
    """The F test for adding these subjects to the least-squares fit."""
    sizes, data = np.bincount(codes), np.column_stack([x / np.abs(x).max(axis=0), y])
    within = data - (sums(data, codes) / sizes[:, None])[codes]
    varying = within[:, :-1][:, np.abs(within[:, :-1]).max(axis=0) > 1e-9]
    fitted, rank = projection(within[:, -1], varying) if varying.size else (0 * y, 0)
    before, after = np.sum((y - projection(y, x)[0]) ** 2), np.sum((within[:, -1] - fitted) ** 2)
    added, left = len(sizes) + rank - x.shape[1], len(y) - len(sizes) - rank
    if min(added, left) < 1 or before <= after:
        return False
    return bool(special.betainc(left / 2, added / 2, after / before) < _ALIKE)
