"""Estimates for people: the answer in a sentence, a table, and the warnings in plain words."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from .._contract._fit import Status
from .._contract._plain import spec_text
from .._contract._results import Estimate
from .._data._diagnostics import UNINFORMATIVE, assumption_free_lower
from .._data._numbers import figure, rounded
from .._data._sample import Sample
from .._data._words import listed
from .._loading._registry import Registry
from ._layout import fits, table
from ._output import Output
from ._terminal import paragraph, worded
from ._warnings import summarise

_LONGEST_OPTION = 30


def as_table(
    samples: Sequence[Sample], results: Sequence[Estimate], registry: Registry, sources: list[str], output: Output
) -> str:
    labels, width = _labels(results, registry), output._width
    lines = []
    for warning in summarise(results, labels, UNINFORMATIVE.__contains__):
        lines += [*paragraph(f"Warning: {warning}", width), ""]
    if len(samples) == 1:
        lines += [*paragraph(_opening(samples[0], results), width), ""]
    columns = _columns(results, labels, name_samples=len(samples) > 1)
    said = _make_room(columns, results, samples, output._table_width)
    lines += table(list(columns), list(zip(*columns.values(), strict=True)), output._table_width)
    if said:
        lines += ["", *paragraph(" ".join(said), width)]
    if intervals := _interval_methods(results, registry, None if "interval" in columns else labels):
        lines += ["", "Intervals", *(line for text in intervals for line in paragraph(text, width, "- "))]
    if any(result.target == "lower-bound" and result.estimate is not None for result in results):
        lines += ["", *paragraph("* Estimates a lower bound: the true number may be higher.", width)]
    if warnings := summarise(results, labels, lambda code: code not in UNINFORMATIVE):
        lines += ["", "Warnings", *(line for warning in warnings for line in paragraph(warning, width, "- "))]
    if sources:
        lines += ["", "Data", *(line for source in sources for line in paragraph(source, width, "- "))]
    return "\n".join(lines) + "\n"


def digest(results: Sequence[Estimate], registry: Registry) -> list[str]:
    """What someone who sends many rows to a file should still see: how they fared, and each warning once."""
    statuses = Counter(result.status for result in results)
    tally = ", ".join(f"{statuses[status]:,} {status}" for status in Status if statuses[status])
    warnings = summarise(results, _labels(results, registry))
    return [f"{len(results):,} results: {tally}.", *(f"Warning: {warning}" for warning in warnings)]


def _opening(sample: Sample, results: Sequence[Estimate]) -> str:
    text = f"{sample.name}: {_counted(sample.observed, 'class', 'classes')} observed"
    if sample.occasions:
        text += f" over {_counted(sample.occasions, 'occasion', 'occasions')}"
    elif sample.individuals:
        text += f" among {_counted(sample.individuals, 'individual', 'individuals')}"
    result = results[0]
    if result.fraction:
        text += ", the whole population" if result.fraction == 1 else f", {100 * result.fraction:.6g}% of the whole"
    if any(warning.code == "few-repeats" for warning in result.warnings):
        if (least := assumption_free_lower(sample, result.level)) >= sample.observed + 1:
            text += f". There are at least {figure(round(least))}, and the data cannot say how many more"
    elif len(results) == 1 and result.observed == sample.observed and (missed := round(result.unseen or 0)):
        text += f". An estimated {figure(missed)}{' or more' * (result.target == 'lower-bound')} "
        text += "was never seen" if missed == 1 else "were never seen"
    return text + "."


def _make_room(
    columns: dict[str, list[str]], results: Sequence[Estimate], samples: Sequence[Sample], width: int | None
) -> list[str]:
    """Take out the columns that a narrow table can spare. Gives the sentences that stand in for them."""

    def is_cramped() -> bool:
        return not fits(list(columns), list(zip(*columns.values(), strict=True)), width)

    said = []
    if is_cramped() and len(samples) == 1 and all(result.observed == samples[0].observed for result in results):
        del columns["observed"]  # The opening sentence has it.
    if is_cramped() and len(results) > 1:
        formulas = {result.formula for result in results} - {""}
        del columns["formula"]
        if any(result.status != Status.OK for result in results):
            columns["status"] = ["" if result.status == Status.OK else result.status for result in results]
        said.append(
            f"The formula is: {formulas.pop()}."
            if len(formulas) == 1
            else "To see each formula too, widen the terminal or write to a file with -o."
        )
    if is_cramped():
        columns.pop("interval", None)  # The list of intervals then says which method has which.
    if is_cramped() and len(results) > 1 and len(set(columns["method"])) == 1:
        said.insert(0, f"The method is {columns.pop('method')[0]}.")
    return said


def _columns(results: Sequence[Estimate], labels: list[str], *, name_samples: bool) -> dict[str, list[str]]:
    def each(cell: Callable[[Estimate], str]) -> list[str]:
        return [cell(result) for result in results]

    totals, errors = zip(*map(_figures, results), strict=True)
    marks = each(lambda r: "*" * (r.target == "lower-bound" and r.estimate is not None))
    heading = "estimate"
    if any(result.lower is not None for result in results):
        heading += f" ({results[0].level * 100:g}% interval)"
    columns = {"sample": each(lambda r: r.sample or "")} if name_samples else {}
    if any(result.group not in (None, result.sample) for result in results):
        columns["group"] = each(lambda r: r.group or "")
    columns |= {
        "method": [label + mark for label, mark in zip(labels, marks, strict=True)],
        "observed": each(lambda r: figure(r.observed)),
        heading: list(totals),
    }
    if any(result.se is not None for result in results):
        columns["SE"] = list(errors)
    if len({result.se_method for result in results if result.lower is not None}) > 1:
        columns["interval"] = each(lambda r: (r.lower is not None and r.se_method) or "-")
    for test in results[0].gof:
        p_values = [result.gof[test].p_value for result in results]
        columns[f"p ({test})"] = ["-" if p is None else "<0.0001" if p < 1e-4 else f"{p:.3g}" for p in p_values]
    columns["formula"] = each(
        lambda r: ": ".join(filter(None, ["" if r.status == Status.OK else r.status, worded(r.formula)]))
    )
    return columns


def _labels(results: Sequence[Estimate], registry: Registry) -> list[str]:
    """Each method's name, with the options that differ from its defaults."""
    names = {result.method for result in results}
    defaults = {name: registry.estimators[name].Options().model_dump(mode="json") for name in names}
    return [
        spec_text(
            r.method, {key: _short(value) for key, value in r.options.items() if value != defaults[r.method][key]}
        ).replace(", ", ",")  # So that a label is one word.
        for r in results
    ]


def _short(value: object) -> object:
    """An option may hold data, such as the order of every individual."""
    text = spec_text("", {"": value}).removeprefix(":=")
    return value if len(text) <= _LONGEST_OPTION else text[: _LONGEST_OPTION - 1] + "…"


def _figures(result: Estimate) -> tuple[str, str]:
    """The estimate with its limits, and its SE."""
    total, lower, upper, se = rounded(result.estimate, result.lower, result.upper, beside=[result.se], most=1)
    limits = f" ({lower} or more)" if result.upper is None else f" ({lower} to {upper})"
    return total + limits * (result.lower is not None), se


def _interval_methods(results: Sequence[Estimate], registry: Registry, labels: list[str] | None) -> list[str]:
    """What each interval's method is. With `labels`, and several such methods, which estimators used it."""
    users: dict[str, dict[str, None]] = defaultdict(dict)
    for place, result in enumerate(results):
        if result.se_method and result.lower is not None:
            users[result.se_method][labels[place] if labels else ""] = None
    return [
        f"{name}{f', for {listed(own)}' if labels and len(users) > 1 else ''}: {registry.se_methods[name].summary}"
        for name, own in users.items()
    ]


def _counted(count: int, one: str, many: str) -> str:
    return f"{figure(count)} {one if count == 1 else many}"
