"""One sample in full: its answer, the comparison of methods, and the plots."""

from dataclasses import dataclass, field, replace

from unseen import Estimate, Sample, Status, UsageError
from unseen.toolkit import Words, rounded

from .. import _text
from .._analysis import Analysis, Request, Run
from .._plots import DIAGNOSTICS, _methods
from . import _answer
from ._blocks import Cell, Notice, Opening, Picture, Problem, Table


@dataclass
class Chapter:
    """The parts of one sample's report.

    Attributes:
        not_drawn: The kinds of plot that have nothing to show, each with the reason.
        results: Those of every method compared.
    """

    opening: Opening
    spread: str = ""
    comparison: Picture | None = None
    table: Table | None = None
    pictures: list[Picture] = field(default_factory=list)
    not_drawn: list[tuple[str, str]] = field(default_factory=list)
    results: list[Estimate] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def chapter(request: Request, words: Words, sample: Sample, answer: Estimate) -> Chapter:
    """Whatever fails, the answer is kept."""
    made = Chapter(_answer.for_one(sample, answer, _text.label(answer, request.registry)))
    try:
        if sample.observed:
            _fill(made, Analysis(sample, request, answer.seed, answer), words)
    except Exception as error:
        message = f"The details of {sample.name or 'the sample'} could not be completed: {_text.described(error)}"
        made.opening.warnings.append(Notice(message))
        made.problems.append(Problem(message))
    return made


def _fill(made: Chapter, analysis: Analysis, words: Words) -> None:
    runs, request = analysis.runs, analysis.request
    made.results = [run.result for run in runs]
    made.spread = _spread(made.results)
    if any(run.interval_withheld and run.result.estimate is not None for run in runs):
        made.spread += " Intervals that need a bootstrap were not computed: --bootstrap adds them."
    made.table = _table(runs)
    if any(result.estimate is not None for result in made.results):
        made.comparison = Picture.full(_methods.plot(made.results, [run.label for run in runs]), words)
    # These plots show fits that take the population to be endless.
    for kind, plot in () if request.whole else DIAGNOSTICS.items():
        try:
            made.pictures.append(Picture.half(plot(analysis), words))
        except UsageError as error:
            made.not_drawn.append((kind, str(error) + " Only the methods named were tried." * (not request.every)))
        except Exception as error:  # A plugin's model or details may be faulty.
            made.not_drawn.append((kind, f"It failed: {_text.described(error)}"))
            made.problems.append(Problem(f"The {kind} plot failed: {_text.described(error)}"))


def _spread(results: list[Estimate]) -> str:
    totals = sorted(result.estimate for result in results if result.estimate is not None)
    if len(results) < 2:
        return ""
    if len(totals) < 2:
        return f"{'Only one' if totals else 'None'} of the {len(results)} methods gave an estimate."
    which = f"{len(totals)} of the {len(results)}" if len(totals) < len(results) else f"The {len(totals)}"
    quarter = len(totals) // 4
    low, lower, upper, high = rounded(*(totals[place] for place in (0, quarter, -1 - quarter, -1)), most=1)
    if low == high:
        return f"{which} methods gave an estimate of {low}."
    text = f"{which} methods gave estimates from {low} to {high}"
    if len(totals) >= 8:
        text += f", and the middle half lie from {lower} to {upper}"
    return (
        f"{text}. They differ because each assumes something different about the classes too rare to be seen. "
        "They share the same data, so their agreement is no proof."
    )


def _table(runs: list[Run]) -> Table:
    first = runs[0].result
    # What every method warns of concerns the data, and stands at the top of the page.
    common = set.intersection(*(set(run.result.warnings) for run in runs))
    rows = []
    for run in sorted(runs, key=lambda r: (r.result is not first, r.result.estimate is None, r.result.estimate or 0)):
        result = run.result
        notes = [warning.message for warning in result.warnings if warning not in common]
        limits = replace(limits_cell(result), aside="" if result.lower is None else result.se_method or "")
        if run.interval_withheld and result.estimate is not None:
            limits = Cell("not computed")
        method = Cell(run.label, aside=run.estimator.summary)
        rows.append([method, estimate_cell(result), limits, notes_cell(result, notes, result.formula)])
    caption = (
        "Under each interval is its method. ≥ marks a method that estimates a lower bound. A fallback is a method's "
        "second choice of formula."
    )
    return Table(["Method", "Estimate", f"{_text.level(first.level)} interval", "Notes"], rows, caption)


def estimate_cell(result: Estimate) -> Cell:
    bound = result.target == "lower-bound" and result.estimate is not None
    return Cell("≥\N{NO-BREAK SPACE}" * bound + _text.total(result), result.estimate)


def limits_cell(result: Estimate) -> Cell:
    return Cell(_text.interval(result), result.lower)


def notes_cell(result: Estimate, notes: list[str], formula: str = "") -> Cell:
    if result.estimate is None:
        return Cell("failed" if result.status == Status.FAILED else "no estimate", notes=notes)
    if result.status == Status.FALLBACK:
        return Cell("fallback", notes=notes, aside=formula)
    return Cell(_text.counted(len(notes), "warning") if notes else "", notes=notes, aside=formula)
