"""The richness of many samples: the opening results, the groups' table, and the samples' table."""

from collections import Counter
from collections.abc import Collection, Sequence
from statistics import median

from unseen import Estimate, Study

from .. import _text
from .._text import counted, percent, whole
from . import _answer, _values
from ._across_methods import Column
from ._blocks import Cell, Opening, Table
from ._chapter import estimate_cell, limits_cell, notes_cell
from ._design import Design

# Warnings that a reader of the pasted results must be told of too, unless they concern only a stray sample.
_WIDESPREAD = 0.1
_DOUBTS = {
    "presences": "the counts look like presences, which would make these estimates meaningless",
    "no-singletons": "there are no singletons, as after filtering, so totals may be too low",
    "inflated-singletons": "the classes seen once look inflated by errors, which would make totals too high",
    "few-repeats": "almost nothing was seen twice, so only a lower limit can be trusted",
    "assumption-driven": "the data say little about the unseen, and the total rests mostly on the method's assumption",
    "clumped": "the counts come in clumps, which makes totals too low and intervals too narrow",
}


def opening(design: Design, results: Sequence[Estimate], label: str) -> Opening:
    samples, level = design.samples, _text.level(results[0].level)
    answered = [result for result in results if result.estimate is not None]
    observed = _values.told(design, "number of classes observed", _observed(design), level)
    sentences = [_extent(design), design.omission(), observed]
    remarks = []
    if answered:
        what = "lower bound for the" if answered[0].target == "lower-bound" else "total"
        what = f"estimated {what} number of classes"
        if share := _answer.share_of_whole(result.fraction for result in answered):
            sentences.append(f"Each {design.noun} is {share} of a finite whole, and its total is that whole's.")
        sentences.append(_values.told(design, what, _totals(results), level, most=1))
        remarks = [_meaning(design), *_answer.method_remarks(answered[0], label)]
    if len(answered) < len(results) and not (answered and design.groups):
        lacking = f"{len(results) - len(answered):,} of the" if answered else "any of the"
        sentences.append(f"The method {label} gives no estimate for {lacking} {counted(len(results), design.noun)}.")
    codes = Counter(code for result in results for code in {warning.code for warning in result.warnings})
    for code in (code for code in _DOUBTS if codes[code] >= _WIDESPREAD * len(results)):
        where = f"{codes[code]:,} of the {len(results):,} {design.noun}s"
        sentences.append(f"In {f'every {design.noun}' if codes[code] == len(results) else where}, {_DOUBTS[code]}.")

    figures = [("Samples", whole(sum(samples.pooled)))]
    if design.by is not None:
        figures.append(("Groups" + f" by {design.by}" * (design.by != "group"), whole(len(design.groups or samples))))
    if (in_all := _observed_in_all(samples)) is not None:
        figures.append(("Classes observed", whole(in_all)))
    if shares := _coverages(design, results, range(len(samples))):
        figures.append(("Median coverage", percent(median(shares))))
    return Opening(
        " ".join(filter(None, sentences)), remarks, figures, design.notices([result.warnings for result in results])
    )


def _extent(design: Design) -> str:
    samples = design.samples
    subject = f"The {counted(sum(samples.pooled), 'sample')}"
    held = []
    if (in_all := _observed_in_all(samples)) is not None:
        held.append(counted(in_all, "class", "classes"))
    if all(sample.kind == "abundance" and sample.individuals is not None for sample in samples):
        held.append(counted(sum(sample.individuals or 0 for sample in samples), "individual"))
    text = f"{subject} hold {' among '.join(held)}." if held else f"There are {subject.removeprefix('The ')}."
    if design.by is None:
        return text + f" They were pooled into {len(samples):,}." * design.pooled
    if not design.rows_are_groups:
        return f"{text} They form {design.grouping()}."
    how = "Their presences were combined" if design.as_occasions else "They were pooled"
    return f"{text} {how} into {design.grouping()}."


def _meaning(design: Design) -> str:
    if design.rows_are_groups:
        return "A group's figure is for all its samples together, and is not a mean per sample."
    own = f"Each estimate is for the population that one {design.noun} was drawn from"
    if design.groups and design.by is not None:
        return f"{own}, and a group's figure is their mean. For a whole group's total, add --incidence or --pool."
    return f"{own}: they are not combined."


def _observed(design: Design) -> list[int]:
    return [sample.observed for sample in design.samples]


def _totals(results: Sequence[Estimate]) -> _values.Values:
    return [(result.estimate, result.lower, result.upper) for result in results]


def _coverages(design: Design, results: Sequence[Estimate], places: Sequence[int]) -> list[float]:
    found = (_answer.coverage(design.samples[place], results[place]) for place in places)
    return [share for share in found if share is not None]


def _observed_in_all(samples: Study) -> int | None:
    return None if (counts := samples.counts) is None else len(set(counts.indices.tolist()))


def _efforts(design: Design) -> tuple[str, list[int | None]]:
    if all(sample.occasions for sample in design.samples):
        return "Occasions", [sample.occasions for sample in design.samples]
    return "Individuals", [sample.individuals for sample in design.samples]


def groups_table(design: Design, columns: Sequence[Column]) -> Table:
    main, named = columns[0], [column for column in columns if column.named]
    unit, efforts = _efforts(design)
    values: dict[str, _values.Values] = {unit: efforts, "Classes observed": _observed(design)}
    values |= {_heading(column, alone=len(named) == 1): _totals(column.results) for column in named}
    table = _values.of_groups(design, values, "")
    headings, rows, caption = [*table.headings], [[*row] for row in table.rows], table.caption
    if (counts := design.samples.counts) is not None:
        headings.append("Observed when pooled")
        caption += f" The last column counts the classes seen in any {design.noun}{' of the group' * bool(design.by)}."
        for row, (name, places) in zip(rows, design.groups.items(), strict=True):
            row.append(Cell.of(len(set(counts[[*places, *design.left_out[name]]].indices.tolist()))))
    if reach := [
        (r.lower / r.estimate, r.upper / r.estimate) for r in main.results if r.estimate and r.lower and r.upper
    ]:
        low, high = (_percent_of(median(ends)) for ends in zip(*reach, strict=True))
        caption += (
            f" A typical {design.noun}'s {_text.level(main.results[0].level)} interval runs from {low} to {high} of "
            "its estimate. The estimates share the method's assumption, so a mean is less sure than the scatter shows."
        )
    return Table(headings, rows, caption)


def _percent_of(ratio: float) -> str:
    return f"{whole(100 * ratio)}%"


def _heading(column: Column, *, alone: bool) -> str:
    what = f"Estimated {_text.target(column.results)}"
    return what if alone else f"{what} ({column.label})"


def samples_table(design: Design, columns: Sequence[Column], detailed: Collection[int]) -> Table:
    main, others = columns[0], [column for column in columns[1:] if column.named]
    unit, efforts = _efforts(design)
    shares = [_answer.coverage(sample, result) for sample, result in zip(design.samples, main.results, strict=True)]
    known = [share for share in shares if share is not None]
    covered, highest = bool(known), sorted(share for share in known if share < 1)[-1:]
    rows = []
    for place, (sample, result, share) in enumerate(zip(design.samples, main.results, shares, strict=True)):
        theirs = [column.results[place] for column in others]
        notes = [warning.message for warning in result.warnings]
        for column, other in zip(others, theirs, strict=True):
            notes += [f"{column.label}: {w.message}" for w in other.warnings if w not in result.warnings]
        rows.append(
            [
                *_values.name_cells(design, place, f"sample-{place + 1}" if place in detailed else ""),
                Cell.of(sample.observed),
                estimate_cell(result),
                limits_cell(result),
                *(Cell(estimate_cell(r).text, r.estimate, aside=_text.interval(r)) for r in theirs),
                Cell.of(efforts[place]),
                *[Cell(_text.MISSING if share is None else percent(share, highest), share)] * covered,
                notes_cell(result, notes),
            ]
        )
    headings = [*_values.name_headings(design), "Observed", main.label if others else "Estimate"]
    headings += [f"{_text.level(main.results[0].level)} interval", *(column.label for column in others)]
    headings += [unit, *["Coverage"] * covered, "Notes"]
    caption = " ".join(map(_source, (main, *others)))
    caption += " Coverage is the chance that the next observation belongs to a class already seen." * covered
    if any(result.target == "lower-bound" for column in (main, *others) for result in column.results):
        caption += " ≥ marks an estimate of a lower bound."
    if not any(row[-1].text for row in rows):
        headings, rows = headings[:-1], [row[:-1] for row in rows]
    return Table(headings, rows, caption)


def _source(column: Column) -> str:
    ways = " or ".join(dict.fromkeys(str(result.se_method) for result in column.results if result.lower is not None))
    return f"Estimates by {column.label}{f', with intervals by the method {ways}' * bool(ways)}."
