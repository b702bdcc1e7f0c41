"""The matrix of a formula, and the refusal of one that cannot be estimated."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, permutations
from typing import Any

import formulaic  # type: ignore[import-untyped]
import numpy as np
import pandas  # type: ignore[import-untyped]
from formulaic.parser import types  # type: ignore[import-untyped]

from unseen import Caveat, DataError, UsageError
from unseen.toolkit import listed

from ._cells import Record, names_subjects, number
from ._fit import Codes, Floats, beyond_a_constant, coded, nested, sums
from ._formula import FUNCTIONS, Factor, Formula, quoted

_MOST_CELLS = 2e7


@dataclass(eq=False)
class Design:
    """A row for each sample, and a column for each coefficient.

    Attributes:
        terms: The columns of `matrix` that belong to each term, the intercept apart.
        covariates: The metadata's columns that the formula uses.
        levels: Of each category, in order. The others are compared with the first.
        subjects: Each sample's subject, for each random intercept, innermost first.
        parts: For each column of `matrix`, the factors whose product it is, and the level of each that is a category.
        values: Of each factor.
    """

    formula: Formula
    matrix: Floats = field(default_factory=lambda: np.empty((0, 0)))
    columns: list[str] = field(default_factory=list)
    terms: dict[str, list[int]] = field(default_factory=dict)
    covariates: dict[str, list[str] | list[float]] = field(default_factory=dict)
    levels: dict[str, list[str]] = field(default_factory=dict)
    subjects: dict[str, Codes] = field(default_factory=dict)
    parts: list[list[tuple[Factor, str | None]]] = field(default_factory=list)
    values: dict[Factor, Any] = field(default_factory=dict)
    warnings: list[Caveat] = field(default_factory=list)

    @cached_property
    def categories(self) -> dict[str, list[str]]:
        """Each sample's level of each category."""
        return {factor.column: x.tolist() for factor, x in self.values.items() if x.dtype == object}

    @cached_property
    def cells(self) -> Codes:
        """Each sample's combination of levels."""
        return coded(list(zip([0] * len(self.matrix), *self.categories.values(), strict=True)))

    def average_row(self, levels: Mapping[str, str]) -> Floats:
        """The mean row of the matrix, if every sample had these levels."""
        row = []
        for parts in self.parts:
            product = np.ones(len(self.matrix))
            for factor, level in parts:
                values = self.values[factor]
                product *= values if level is None else levels.get(factor.column, values) == level
            row.append(product.mean())
        return np.array(row)

    def effects(self) -> dict[str, Floats]:
        """For each term, the contrasts that are zero where it makes no difference, even if it holds the intercept."""
        each = np.eye(len(self.columns))
        return {term: beyond_a_constant(self.matrix[:, places]) @ each[places] for term, places in self.terms.items()}


def build(formula: Formula, rows: Mapping[str, Record], reference: Mapping[str, str]) -> Design:
    design = Design(formula)
    # formulaic sees no name of the user's, only x0, x1, … and levels 0, 1, …
    alias = {factor: f"x{place}" for place, factor in enumerate(formula.factors)}
    frame = pandas.DataFrame(index=range(len(rows)))
    meaning: dict[str, tuple[Factor, str | None]] = {}
    widths = dict.fromkeys(alias, 1.0)
    for factor, name in alias.items():
        cells = {sample: row[factor.column] for sample, row in rows.items()}
        if not _is_category(factor, cells, factor.column in reference, design):
            frame[name] = design.values[factor] = _numbers(factor, cells, design)
            meaning[name] = factor, None
            continue
        levels = _levels(factor, cells, reference.get(factor.column), design)
        codes = {level: code for code, level in enumerate(levels)}
        frame[name] = pandas.Categorical([codes[cell] for cell in cells.values()], range(len(levels)))
        widths[factor], design.values[factor] = len(levels), np.array(list(cells.values()), object)
        for level, code in codes.items():
            meaning[f"{name}[T.{code}]"] = meaning[f"{name}[{code}]"] = factor, level
    if unused := reference.keys() - design.levels.keys():
        raise UsageError(f"A reference level is given for {listed(unused)}, which is no category of the formula.")
    if len(rows) * sum(np.prod([widths[factor] for factor in term]) for term in formula.terms) > _MOST_CELLS:
        raise DataError(f"The design cannot be estimated: {listed(design.levels, most=8)} have too many levels.")

    lookups = [[types.Factor(alias[factor], eval_method="lookup") for factor in term] for term in formula.terms]
    safe = [types.Term(term or [types.Factor("1", eval_method="literal")]) for term in lookups]
    with np.errstate(all="ignore"):
        matrix = formulaic.SimpleFormula(safe).get_model_matrix(frame, context={}, na_action="raise")
    design.matrix = np.asarray(matrix, float)
    design.parts = [[meaning[part] for part in name.split(":") if part != "Intercept"] for name in matrix.columns]
    design.columns = [
        ":".join(f.label if level is None else f"{f.label}[{level}]" for f, level in parts) or "Intercept"
        for parts in design.parts
    ]
    for term, lookup in zip(formula.terms, safe, strict=True):
        if term and (places := list(matrix.model_spec.term_indices[lookup])):
            design.terms[":".join(factor.label for factor in term)] = places
    _check_rank(design)
    _add_subjects(design, list(rows.values()))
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
        message = (
            f"Only one sample has each of these levels of {factor.column}: {listed(lone, most=8)}. Its spread cannot "
            "be seen, so it is taken to vary as the other groups do. To do without that, merge the level with "
            "another, or leave its cell of the metadata empty."
        )
        design.warnings.append(Caveat("single-sample-level", message))
    spellings = Counter(level.casefold() for level in levels)
    if alike := [level for level in levels if spellings[level.casefold()] > 1]:
        message = f"These levels of {factor.column} differ only in case, and were kept apart: {listed(alike, most=8)}."
        design.warnings.append(Caveat("similar-levels", message))
    design.covariates[factor.column], design.levels[factor.column] = list(cells.values()), levels
    return levels


def _check_rank(design: Design) -> None:
    x, names = design.matrix, np.array(design.columns)
    if len(x) <= len(names):
        raise DataError(
            f"The design cannot be estimated: its {len(names)} columns ({listed(names, most=8)}) need at least "
            f"{len(names) + 1} samples, to show how samples vary, and there are {len(x)}.{_advice(design)}"
        )
    largest = np.abs(x).max(axis=0)
    if not largest.all():
        terms = design.formula.terms
        additive = Formula(
            (*(term for term in terms if not term), *((factor,) for factor in design.formula.factors)),
            design.formula.subjects,
        )
        raise DataError(
            f"The design cannot be estimated: no sample has {listed(names[largest == 0], most=8)}. Without "
            f"interactions it is '{additive}'."
        )
    if (extreme := ~((largest > 1e-50) & (largest < 1e50))).any():
        raise DataError(
            f"The design cannot be estimated: {listed(names[extreme], most=8)} is too large or small. Rescale it."
        )
    _, sizes, directions = np.linalg.svd(x / largest, full_matrices=False)
    if (null := directions[sizes < 1e-9 * sizes[0]]).size:
        tied = names[np.linalg.norm(null, axis=0) > 1e-6]
        raise DataError(
            f"The design cannot be estimated: the columns {listed(tied, most=20)} are confounded, since one of "
            f"them follows from the others.{_advice(design) or ' Leave a term out of the formula.'}"
        )


def _advice(design: Design) -> str:
    """For a category that is the cause. Merely leaving subjects out would count their samples as independent."""
    codes = {factor: coded(values.tolist()) for factor, values in design.values.items()}
    for column, levels in design.levels.items():
        if len(levels) == len(design.matrix):
            return (
                f" Each {column} has one sample, so leave it out: '{design.formula.without(column)}'. To set single "
                "samples side by side, read their intervals from `unseen estimate`."
            )
    for inner, outer in permutations(sorted(codes, key=lambda factor: not names_subjects(factor.column)), 2):
        if inner.column in design.levels and inner.column != outer.column and nested(codes[inner], codes[outer]):
            if nested(codes[outer], codes[inner]):
                return f" {_one_each(outer.column, inner.column)}"
            better = design.formula.without(inner.column).with_subject(inner.column)
            return f" Each {inner.column} has one {outer.column}, so make it a random intercept: '{better}'."
    return ""


def _one_each(group: str, subject: str) -> str:
    return (
        f"{group} and {subject} divide the samples in the same way, so no analysis can tell their effects apart. "
        f"'C({quoted(subject)})' compares these particular ones, and says nothing of either as a cause."
    )


def _add_subjects(design: Design, rows: Sequence[Record]) -> None:
    formula, x = design.formula, design.matrix
    found = {names: coded([tuple(row[name] for name in names) for row in rows]) for names in formula.subjects}
    order = sorted(found, key=lambda names: -found[names].max())
    for inner, outer in pairwise(order):
        if not nested(found[inner], found[outer]):
            raise DataError(_not_nested(formula, inner, outer))
    count = len(rows)
    for names in order:
        name, codes = ":".join(names), found[names]
        if codes.max() + 1 == count:
            message = f"(1|{name}) groups nothing together that was apart, and so changes nothing."
            design.warnings.append(Caveat("redundant-subjects", message))
            continue
        count = int(codes.max()) + 1
        # A subject's leverage is 1 where some coefficient belongs to it alone.
        own = (sums(np.linalg.qr(x / np.abs(x).max(axis=0))[0], codes) ** 2).sum(axis=1) / np.bincount(codes) > 1 - 1e-9
        if own.all():
            raise DataError(f"The design cannot be estimated: {_no_replicates(design, names, count)}")
        if own.any():
            lone = dict.fromkeys(":".join(row[n] for n in names) for row, c in zip(rows, codes, strict=True) if own[c])
            message = (
                f"Each of these is the only {name} of its group: {listed(lone, most=8)}. Its spread cannot be seen, "
                "so it is taken to vary as the other groups do. To do without that, merge the group with another, or "
                "leave its cells of the metadata empty."
            )
            design.warnings.append(Caveat("single-subject-level", message))
        design.subjects[name] = codes


def _not_nested(formula: Formula, many: tuple[str, ...], few: tuple[str, ...]) -> str:
    first, second = (":".join(map(quoted, names)) for names in formula.subjects if names in (many, few))
    term = tuple(Factor(f"C({quoted(column)})", column, "C") for column in few)
    fixed = Formula((*formula.terms, term), tuple(names for names in formula.subjects if names != few))
    return (
        f"Random intercepts must be nested, and {first} and {second} are not. If one's names are used again within the "
        f"other, put the larger unit first, as in (1|{first}/{second}). If they are crossed, write '{fixed}'."
    )


def _no_replicates(design: Design, names: tuple[str, ...], count: int) -> str:
    name, formula = ":".join(names), design.formula
    if count == 1:
        others = Formula(formula.terms, tuple(other for other in formula.subjects if other != names))
        return f"every sample has the same {name}. '{others}' describes that one, and no other."
    if len(names) == 1 and name in design.covariates:
        better = formula.without(name).with_subject(name)
        return f"{name} is both a term and a random intercept. Keep the intercept alone: '{better}'."
    return (
        f"each {name} is a group of its own, so a difference between groups cannot be told from one between them. That "
        f"needs a second {name} in a group, not more samples of these. "
        f"'{':'.join(f'C({quoted(column)})' for column in names)}' compares these particular ones, and says nothing of "
        "their groups."
    )
