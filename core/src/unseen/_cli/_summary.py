"""Estimates for people: the answer in a sentence, a table, and the warnings in plain words."""

from collections import Counter
from collections.abc import Callable, Sequence

from .._contract._fit import Status
from .._contract._plain import spec_text
from .._contract._results import Estimate
from .._data._diagnostics import UNINFORMATIVE, assumption_free_lower
from .._data._sample import Sample
from .._loading._registry import Registry
from ._terminal import paragraph, table
from ._warnings import summarise

_LONGEST_OPTION = 30
_NARROWEST_FORMULA = 24


def as_table(
    samples: Sequence[Sample], results: Sequence[Estimate], registry: Registry, sources: list[str], width: int | None
) -> str:
    labels = _labels(results, registry)
    lines = []
    for warning in summarise(results, labels, UNINFORMATIVE.__contains__):
        lines += [*paragraph(f"Warning: {warning}", width), ""]
    if len(samples) == 1:
        lines += [*paragraph(_opening(samples[0], results), width), ""]
    columns = _columns(results, labels, name_samples=len(samples) > 1)
    # The opening sentence has said what was observed.
    repeated = len(samples) == 1 and all(result.observed == samples[0].observed for result in results)
    if repeated and _is_cramped(columns, width):
        del columns["observed"]
    if cramped := _is_cramped(columns, width) and len(results) > 1:
        del columns["formula"]
        if any(result.status != Status.OK for result in results):
            columns["status"] = ["" if result.status == Status.OK else result.status for result in results]
    lines += table(list(columns), list(zip(*columns.values(), strict=True)), width, right={"observed", "SE"})
    if cramped:
        lines += ["", *paragraph("To see each formula too, widen the terminal or write to a file with -o.", width)]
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
    text = f"{sample.name}: {_classes(sample.observed)} observed"
    if sample.occasions:
        text += f" over {_whole(sample.occasions)} occasion{'s' * (sample.occasions > 1)}"
    elif sample.individuals:
        text += f" among {_whole(sample.individuals)} individual{'s' * (sample.individuals > 1)}"
    result = results[0]
    if result.fraction:
        text += ", the whole population" if result.fraction == 1 else f", {100 * result.fraction:.6g}% of the whole"
    if any(warning.code == "few-repeats" for warning in result.warnings):
        if (least := assumption_free_lower(sample, result.level)) >= sample.observed + 1:
            text += f". There are at least {_whole(least)}, and the data cannot say how many more"
    elif len(results) == 1 and result.observed == sample.observed and (missed := round(result.unseen or 0)):
        text += f". An estimated {_whole(missed)}{' or more' * (result.target == 'lower-bound')} "
        text += "was never seen" if missed == 1 else "were never seen"
    return text + "."


def _is_cramped(columns: dict[str, list[str]], width: int | None) -> bool:
    """Whether the last column would be cut into slivers."""
    *others, last = (max(map(len, [heading, *cells])) for heading, cells in columns.items())
    return width is not None and width - sum(size + 2 for size in others) < min(last, _NARROWEST_FORMULA)


def _columns(results: Sequence[Estimate], labels: list[str], *, name_samples: bool) -> dict[str, list[str]]:
    def each(cell: Callable[[Estimate], str]) -> list[str]:
        return [cell(result) for result in results]

    totals = each(lambda r: "-" if r.estimate is None else _total(r.estimate, r))
    size = max(map(len, totals))
    marks = each(lambda r: "*" * (r.target == "lower-bound" and r.estimate is not None))
    heading = "estimate"
    if any(result.lower is not None for result in results):
        heading += f" ({results[0].level * 100:g}% interval)"
    columns = {"sample": each(lambda r: r.sample or "")} if name_samples else {}
    if any(result.group not in (None, result.sample) for result in results):
        columns["group"] = each(lambda r: r.group or "")
    columns |= {
        "method": [label + mark for label, mark in zip(labels, marks, strict=True)],
        "observed": each(lambda r: _whole(r.observed)),
        heading: [f"{total:>{size}}{_limits(result)}" for total, result in zip(totals, results, strict=True)],
    }
    if any(result.se is not None for result in results):
        columns["SE"] = each(lambda r: "-" if r.se is None else _error(r.se))
    for test in results[0].gof:
        p_values = [result.gof[test].p_value for result in results]
        columns[f"p ({test})"] = ["-" if p is None else f"{p:.3g}" for p in p_values]
    columns["formula"] = each(lambda r: ": ".join(filter(None, ["" if r.status == Status.OK else r.status, r.formula])))
    return columns


def _labels(results: Sequence[Estimate], registry: Registry) -> list[str]:
    """Each method's name, with the options that differ from its defaults."""
    names = {result.method for result in results}
    defaults = {name: registry.estimators[name].Options().model_dump(mode="json") for name in names}
    return [
        spec_text(
            r.method, {key: _short(value) for key, value in r.options.items() if value != defaults[r.method][key]}
        )
        for r in results
    ]


def _short(value: object) -> object:
    """An option may hold data, such as the order of every individual."""
    text = spec_text("", {"": value}).removeprefix(":=")
    return value if len(text) <= _LONGEST_OPTION else text[: _LONGEST_OPTION - 1] + "…"


def _limits(result: Estimate) -> str:
    if result.lower is None:
        return ""
    if result.upper is None:
        return f" ({_total(result.lower, result)} or more)"
    lower, upper = _total(result.lower, result), _total(result.upper, result)
    if lower == upper and result.fraction != 1:  # Rounding must not turn an interval into a certainty.
        upper = _total(result.upper + (0.1 if "." in upper else 1), result)
    return f" ({lower} to {upper})"


def _is_close(result: Estimate) -> bool:
    """Whether so few are unseen that whole numbers would hide the result."""
    return 0 < (result.unseen or 0) < 2


def _total(value: float, result: Estimate) -> str:
    return f"{value:.1f}" if _is_close(result) and value < 10_000 else _whole(value)


def _error(se: float) -> str:
    return f"{se:.1g}" if se < 0.1 else f"{se:.1f}" if se < 1000 else _whole(se)


def _whole(value: float) -> str:
    return f"{value:.3g}" if value >= 1e15 else f"{value:,.0f}" if value >= 9999.5 else f"{value:.0f}"


def _classes(count: int) -> str:
    return f"{_whole(count)} class{'es' * (count != 1)}"
