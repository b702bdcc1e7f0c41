"""The analysis table and the table of fitted counts, and the first of them for people."""

from collections.abc import Mapping
from typing import Any

import unseen
from unseen import Context, Estimate, Fitted, Goodness, GoodnessOfFit, Sample
from unseen.cli import Output

# Beyond this count, the table of fitted counts lists only those that occur.
_EVERY_COUNT = 1000


class FittedCounts(GoodnessOfFit):
    """Brings back the fitted counts with each result. Only a test sees the fit, which a result does not keep."""

    name = "sweep-fitted-counts"

    def test(self, fitted: Fitted, options: Any, context: Context) -> Goodness:
        within = [j for j in _counts(fitted.sample) if j <= fitted.options.cutoff]
        expected = unseen.expected_counts(fitted.sample, fitted.fit, within)
        return Goodness(reason="It tests nothing.", details={"expected": expected})


def _counts(sample: Sample) -> list[int]:
    top = min(max(sample.frequencies, default=0), _EVERY_COUNT)
    return sorted({*range(1, top + 1), *sample.frequencies})


def fitted_counts(sample: Sample, method: str, results: Mapping[int, Estimate]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        {"sample": sample.name, "method": method, "count": j, "observed": sample.f(j)} for j in _counts(sample)
    ]
    for cutoff, result in results.items():
        expected = iter(result.gof[FittedCounts.name].details.get("expected", ()))
        for row in rows:
            if row["count"] <= cutoff:
                row[f"cutoff_{cutoff}"] = next(expected, None)
    return rows


def analysis_row(sample: Sample, method: str, cutoff: int, result: Estimate) -> dict[str, Any]:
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
            if name != FittedCounts.name
            for key in ("statistic", "df", "p_value")
        },
        "missed": details.get("missed"),
        "aicc": details.get("aicc"),
        "formula": result.formula,
        "warning_codes": " ".join(warning.code for warning in result.warnings),
        "warnings": [warning.message for warning in result.warnings],
        **({f"parameter_{key}": value for key, value in parameters.items()} if isinstance(parameters, Mapping) else {}),
    }


def for_people(analysis: list[dict[str, Any]], output: Output) -> str:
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
