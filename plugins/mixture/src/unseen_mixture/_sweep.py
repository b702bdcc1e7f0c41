"""`unseen sweep`: the analysis table and the table of fitted counts of Barger's appendix."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Literal

import click
import numpy as np

import unseen
from unseen import Estimate, Sample, UsageError
from unseen.cli import Inputs, Output, input_options, method_options, output_options, tell, worker_options

_DEFAULT_METHOD = "geometric-mixture"
_USUAL_TESTS = ("chi2-naive", "chi2-binned", "chi2-ratio")
_MOST_CUTOFFS = 1000
# Beyond this count, the table of fitted counts lists only those that occur.
_EVERY_COUNT = 1000


@click.command("sweep", short_help="Apply a method over a range of cutoffs.")
@method_options
@click.option(
    "--cutoffs", metavar="LIST", help="Such as 4-20 or 5,10,15. The default is each count that occurs, from 4."
)
@click.option(
    "--fits", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write the fitted counts here."
)
@click.option(
    "--gof", multiple=True, metavar="NAME", help="A test of fit, instead of the usual χ² tests. May be repeated."
)
@output_options
@worker_options
@input_options
def sweep(
    inputs: Inputs,
    output: Output,
    executor: Executor | None,
    methods: tuple[str, ...],
    cutoffs: str | None,
    fits: Path | None,
    se: str | Literal[False] | None,
    gof: tuple[str, ...],
    level: float,
    seed: int,
) -> None:
    """Show how an estimate depends on the cutoff, the largest count that the method models.

    It takes any method that has the option `cutoff`. The default is geometric-mixture.

    \b
    unseen sweep --example microbial-99 -m geometric-mixture:components=2
    unseen sweep counts.csv -m ace --cutoffs 5-20 -o analysis.csv
    """
    asked = _parse(cutoffs) if cutoffs is not None else None
    fits_output = output.beside(fits) if fits else None
    methods = methods or (_DEFAULT_METHOD,)
    estimators = {method: _estimator(method) for method in methods}
    allowed = {method: _allowed(method, asked) for method in methods} if asked else {}
    analysis: list[dict[str, Any]] = []
    fitted: list[dict[str, Any]] = []
    for sample in inputs.read():
        for method, estimator in estimators.items():
            chosen = allowed.get(method) or _occurring(sample, method)
            results = unseen.estimate_many(
                [sample],
                [_at(method, cutoff) for cutoff in chosen],
                se=se,
                gof=gof or _usual_tests(estimator),
                level=level,
                rng=seed,
                executor=executor,
            )
            distinct = _distinct(dict(zip(chosen, results, strict=True)))
            if repeats := [cutoff for cutoff in chosen if cutoff not in distinct]:
                tell(f"{sample.name}: {method} lowers {_span(repeats)} to one that is listed already.")
            analysis += [_row(sample, method, *pair) for pair in distinct.items()]
            if fits_output:
                fitted += _fitted_counts(sample, method, list(distinct), seed)

    if fits_output:
        fits_output.write_rows(fitted)
    if output.style == "table":
        output.write(_for_people(analysis, output))
    else:
        output.write_rows([row | {"warnings": " ".join(row["warnings"])} for row in analysis])
    if any(row["status"] == "failed" for row in analysis):
        raise click.exceptions.Exit(1)


def _at(method: str, cutoff: int) -> str:
    return f"{method}:cutoff={cutoff}"


def _estimator(method: str) -> unseen.Estimator:
    name, _, options = method.partition(":")
    able = {name: found for name, found in unseen.estimators().items() if "cutoff" in found.Options.model_fields}
    if name not in able:
        raise UsageError(f"{name!r} is not a method with a cutoff. These are: {', '.join(able)}.")
    if "cutoff=" in options:
        raise UsageError(f"{method} fixes the cutoff that is to vary. Use --cutoffs instead.")
    return able[name]


def _usual_tests(estimator: unseen.Estimator) -> Sequence[str]:
    installed = unseen.Registry.installed().goodness_tests
    return [name for name in _USUAL_TESTS if name in installed and set(installed[name].needs) <= {*estimator.offers}]


def _parse(text: str) -> list[int]:
    found: set[int] = set()
    for part in text.split(","):
        first, _, last = (word.strip() for word in part.partition("-"))
        if not (first.isdecimal() and (last or first).isdecimal() and 1 <= int(first) <= int(last or first)):
            raise UsageError(f"--cutoffs cannot hold {part!r}. Write counts and rising ranges, such as 4-20,30.")
        found.update(range(int(first), int(last or first) + 1)[: _MOST_CUTOFFS + 1])
    if len(found) > _MOST_CUTOFFS:
        raise UsageError(f"--cutoffs names more than {_MOST_CUTOFFS} cutoffs.")
    return sorted(found)


def _objection(method: str, cutoff: int) -> UsageError | None:
    try:
        unseen.estimate_many([], _at(method, cutoff), se=False)
    except UsageError as error:
        return error
    return None


def _allowed(method: str, cutoffs: list[int]) -> list[int]:
    """The cutoffs that the method takes. A call that it refuses at every cutoff is wrong."""
    refused = {cutoff: error for cutoff in cutoffs if (error := _objection(method, cutoff))}
    if refused:
        first = next(iter(refused.values()))
        if len(refused) == len(cutoffs):
            raise first
        tell(f"Warning: {first} The sweep leaves out {_span(list(refused))}.")
    return [cutoff for cutoff in cutoffs if cutoff not in refused]


def _occurring(sample: Sample, method: str) -> list[int]:
    """The counts that occur from 4 on, as far as the method allows them as cutoffs."""
    counts = [j for j in sample.frequencies if j >= 4][:_MOST_CUTOFFS]
    return [j for j in counts if not _objection(method, j)] or [10]


def _distinct(results: dict[int, Estimate]) -> dict[int, Estimate]:
    """Without the cutoffs that the method lowered, at a gap or a lumped tail, to one that it had used already."""
    first: dict[Any, int] = {}
    for cutoff, result in results.items():
        lowered = any(warning.code == "cutoff-lowered" for warning in result.warnings)
        first.setdefault(result.details.get("cutoff", cutoff) if lowered else cutoff, cutoff)
    return {cutoff: results[cutoff] for cutoff in first.values()}


def _span(cutoffs: list[int]) -> str:
    return f"{len(cutoffs)} cutoffs from {cutoffs[0]} to {cutoffs[-1]}" if cutoffs[1:] else f"the cutoff {cutoffs[0]}"


def _row(sample: Sample, method: str, cutoff: int, result: Estimate) -> dict[str, Any]:
    details, unseen_classes = result.details, result.unseen
    within = sum(f for j, f in sample.frequencies.items() if j <= cutoff)
    parameters = details.get("parameters")
    return {
        "sample": sample.name,
        "method": method,
        "cutoff": cutoff,
        "status": result.status.value,
        "within_cutoff": within,
        "unseen": unseen_classes,
        "total_within_cutoff": None if unseen_classes is None else within + unseen_classes,
        **{key: getattr(result, key) for key in ("estimate", "se", "lower", "upper")},
        "se_lower_bound": details.get("interval", {}).get("se_lower_bound"),
        **{
            f"{name}_{key}": getattr(test, key)
            for name, test in result.gof.items()
            for key in ("statistic", "df", "p_value")
        },
        "missed": details.get("missed"),
        "aicc": details.get("aicc"),
        "formula": result.formula,
        "warning_codes": " ".join(warning.code for warning in result.warnings),
        "warnings": [warning.message for warning in result.warnings],
        **({f"parameter_{key}": value for key, value in parameters.items()} if isinstance(parameters, Mapping) else {}),
    }


def _fitted_counts(sample: Sample, method: str, cutoffs: list[int], seed: int) -> list[dict[str, Any]]:
    top = min(max(sample.frequencies, default=0), _EVERY_COUNT)
    counts = sorted({*range(1, top + 1), *sample.frequencies})
    rows = [{"sample": sample.name, "method": method, "count": j, "observed": sample.f(j)} for j in counts]
    for cutoff in cutoffs:
        within = [j for j in counts if j <= cutoff]
        expected = unseen.expected_counts(sample, unseen.fit(sample, _at(method, cutoff), rng=seed), np.array(within))
        for row, value in zip(rows, expected.tolist(), strict=False):
            row[f"cutoff_{cutoff}"] = value
    return rows


def _for_people(analysis: list[dict[str, Any]], output: Output) -> str:
    """A table for each sample and method, without the columns that only programs need, and then its warnings."""
    groups: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in analysis:
        groups.setdefault((row["sample"], row["method"]), []).append(row)
    parts = []
    for (sample, method), rows in groups.items():
        shown = [
            {key: row[key] for key in ("cutoff", "estimate", "se", "lower", "upper")}
            | {f"p ({key.removesuffix('_p_value')})": value for key, value in row.items() if key.endswith("_p_value")}
            | {"formula": ": ".join(filter(None, [row["status"] * (row["status"] != "ok"), row["formula"]]))}
            for row in rows
        ]
        where: dict[str, list[int]] = {}
        for row in rows:
            for message in row["warnings"]:
                where.setdefault(message, []).append(row["cutoff"])
        notes = [
            output.paragraph(message if len(at) == len(rows) else f"At {', '.join(map(str, at))}: {message}", "- ")
            for message, at in where.items()
        ]
        parts.append(
            output.paragraph(f"{sample}: {method}") + "\n" + output.table(shown) + "\n" * bool(notes) + "".join(notes)
        )
    return "\n".join(parts)
