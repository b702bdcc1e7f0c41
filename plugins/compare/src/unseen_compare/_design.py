"""The matrix of a formula, and the refusal of one that cannot be estimated."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import formulaic  # type: ignore[import-untyped]
import numpy as np
import pandas  # type: ignore[import-untyped]
from formulaic.parser import types  # type: ignore[import-untyped]

from unseen import Caveat, DataError, UsageError
from unseen.toolkit import listed

from ._cells import Record, number
from ._formula import FUNCTIONS, Factor, Terms
from ._regression import Floats

_MOST_CELLS = 2e7


@dataclass(eq=False)
class Design:
    """A row for each sample, and a column for each coefficient.

    Attributes:
        terms: The columns of `matrix` that belong to each term, the intercept apart.
        covariates: The metadata's columns that the formula uses.
        reference: The level of each category with which the others are compared.
    """

    matrix: Floats = field(default_factory=lambda: np.empty((0, 0)))
    columns: list[str] = field(default_factory=list)
    terms: dict[str, list[int]] = field(default_factory=dict)
    covariates: dict[str, list[str] | list[float]] = field(default_factory=dict)
    reference: dict[str, str] = field(default_factory=dict)
    warnings: list[Caveat] = field(default_factory=list)


def build(terms: Terms, rows: Mapping[str, Record], reference: Mapping[str, str]) -> Design:
    design = Design()
    factors = list(dict.fromkeys(factor for term in terms for factor in term))
    # formulaic sees no name of the user's, only x0, x1, … and levels 0, 1, …
    alias = {factor: f"x{place}" for place, factor in enumerate(factors)}
    frame = pandas.DataFrame(index=range(len(rows)))
    shown: dict[str, str] = {}
    widths = dict.fromkeys(factors, 1.0)
    for factor, name in alias.items():
        cells = {sample: row[factor.column] for sample, row in rows.items()}
        if not _is_category(factor, cells, factor.column in reference, design):
            frame[name], shown[name] = _numbers(factor, cells, design), factor.label
            continue
        levels = _levels(factor, cells, reference.get(factor.column), design)
        codes = {level: code for code, level in enumerate(levels)}
        frame[name] = pandas.Categorical([codes[cell] for cell in cells.values()], range(len(levels)))
        widths[factor] = len(levels)
        for level, code in codes.items():
            shown[f"{name}[T.{code}]"] = shown[f"{name}[{code}]"] = f"{factor.label}[{level}]"
    if unused := reference.keys() - design.reference.keys():
        raise UsageError(f"A reference level is given for {listed(unused)}, which is no category of the formula.")
    if len(rows) * sum(np.prod([widths[factor] for factor in term]) for term in terms) > _MOST_CELLS:
        raise DataError(f"The design cannot be estimated: {listed(design.reference, most=8)} have too many levels.")

    lookups = [[types.Factor(alias[factor], eval_method="lookup") for factor in term] for term in terms]
    safe = [types.Term(term or [types.Factor("1", eval_method="literal")]) for term in lookups]
    with np.errstate(all="ignore"):
        matrix = formulaic.SimpleFormula(safe).get_model_matrix(frame, context={}, na_action="raise")
    design.matrix = np.asarray(matrix, float)
    design.columns = [":".join(shown.get(part, part) for part in name.split(":")) for name in matrix.columns]
    for term, lookup in zip(terms, safe, strict=True):
        if term and (places := list(matrix.model_spec.term_indices[lookup])):
            design.terms[":".join(factor.label for factor in term)] = places
    _check_rank(design)
    return design


def _is_category(factor: Factor, cells: Mapping[str, str], has_reference: bool, design: Design) -> bool:
    if factor.function is not None or has_reference:
        return factor.function in ("C", None)
    words = [sample for sample, cell in cells.items() if number(cell) is None]
    if 0 < len(words) < len(cells) / 2 and len(set(cells.values())) > 3:
        raise DataError(
            f"The column {factor.column} holds numbers, but sample {words[0]} has {cells[words[0]]!r}. Correct that, "
            f"or write C({factor.column}) if these are categories."
        )
    values = sorted({number(cell) or 0 for cell in cells.values()})
    if not words and 2 < len(values) <= len(cells) / 2 and values in [[*range(a, a + len(values))] for a in (0, 1)]:
        message = f"{factor.column} was taken as a quantity. If its numbers name groups, write C({factor.column})."
        design.warnings.append(Caveat("numbered-groups", message))
    return bool(words)


def _numbers(factor: Factor, cells: Mapping[str, str], design: Design) -> Floats:
    given = np.array([number(cell) for cell in cells.values()], float)
    design.covariates[factor.column] = given.tolist()
    values = given
    if not np.isnan(given).any() and np.ptp(given):
        with np.errstate(all="ignore"):
            values = FUNCTIONS[factor.function](given) if factor.function in FUNCTIONS else given**factor.power
    if bad := [f"{s} ({cell})" for (s, cell), x in zip(cells.items(), values, strict=True) if not abs(x) < 1e50]:
        raise DataError(f"{factor.label} cannot be calculated for {listed(bad, most=8)}.")
    if not np.ptp(values):
        raise DataError(f"The design cannot be estimated: {factor.label} is the same for every sample.")
    return values


def _levels(factor: Factor, cells: Mapping[str, str], first: str | None, design: Design) -> list[str]:
    counts = Counter(cells.values())
    levels = sorted(counts, key=lambda level: (level != first, number(level) or 0, level))
    if first is not None and first not in counts:
        raise UsageError(f"No sample has the {factor.column} {first!r}. The levels are {listed(levels, most=8)}.")
    if len(levels) < 2:
        raise DataError(f"The design cannot be estimated: {factor.column} is {levels[0]!r} for every sample.")
    if lone := [level for level in levels if counts[level] == 1]:
        message = f"Only one sample has each of these levels of {factor.column}: {listed(lone, most=8)}."
        design.warnings.append(Caveat("single-sample-level", message))
    spellings = Counter(level.casefold() for level in levels)
    if alike := [level for level in levels if spellings[level.casefold()] > 1]:
        message = f"These levels of {factor.column} differ only in case, and were kept apart: {listed(alike, most=8)}."
        design.warnings.append(Caveat("similar-levels", message))
    design.covariates[factor.column], design.reference[factor.column] = list(cells.values()), levels[0]
    return levels


def _check_rank(design: Design) -> None:
    x, names = design.matrix, np.array(design.columns)
    if len(x) <= len(names):
        raise DataError(
            f"The design cannot be estimated: its {len(names)} columns ({listed(names, most=8)}) need at least "
            f"{len(names) + 1} samples, to show how samples vary, and there are {len(x)}."
        )
    largest = np.abs(x).max(axis=0)
    if not largest.all():
        raise DataError(f"The design cannot be estimated: no sample has {listed(names[largest == 0], most=8)}.")
    if (extreme := ~((largest > 1e-50) & (largest < 1e50))).any():
        raise DataError(
            f"The design cannot be estimated: {listed(names[extreme], most=8)} is too large or small. Rescale it."
        )
    _, sizes, directions = np.linalg.svd(x / largest, full_matrices=False)
    if (null := directions[sizes < 1e-9 * sizes[0]]).size:
        tied = names[np.linalg.norm(null, axis=0) > 1e-6]
        raise DataError(
            f"The design cannot be estimated: the columns {listed(tied, most=20)} are confounded, since one of "
            "them follows from the others. Leave a term out of the formula."
        )
