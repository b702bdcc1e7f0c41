"""The table of models, for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from unseen import Caveat
from unseen.toolkit import listed, rounded

Row = Mapping[str, Any]

KEY = (
    "The intervals are the profile likelihood's. "
    "With t each list has its own size, and with h classes differ in how easily they are caught. chao is a lower "
    "bound if the lists are independent. A lower ΔAIC is a better fit, and a small p rejects the model. Models that "
    "fit alike can differ widely in the total, and the data cannot choose between them."
)


def label(row: Row) -> str:
    return " ".join(filter(None, [row["model"], row["heterogeneity"]]))


def cells(rows: Sequence[Row], level: float) -> list[dict[str, Any]]:
    """A record for each of one sample's models that has an estimate."""
    return [
        {
            "Model": label(row),
            **_total(row, level),
            "ΔAIC": f"{row['delta_aic']:,.1f}",
            "ΔBIC": f"{row['bic'] - min(other['bic'] for other in rows if other['bic'] is not None):,.1f}",
            "p": None if row["p_value"] is None else "<0.001" if row["p_value"] < 0.001 else f"{row['p_value']:.3f}",
        }
        for row in rows
        if row["estimate"] is not None
    ]


def _total(row: Row, level: float) -> dict[str, str]:
    estimate, lower, upper, se = rounded(row["estimate"], row["lower"], row["upper"], beside=[row["se"]], most=1)
    interval = f"{lower} or more" if row["upper"] is None else f"{lower} to {upper}"
    return {"Estimate": estimate, "SE": se, f"{100 * level:g}% interval": interval}


def warnings(rows: Sequence[Row]) -> list[Caveat]:
    """Each warning once, with its models unless it concerns all, or all that answer. The key tells of lower bounds."""
    concerned: dict[Caveat, list[str]] = {}
    for row in rows:
        for warning in row["warnings"]:
            concerned.setdefault(warning, []).append(label(row))
    general = [label(row) for row in rows], [label(row) for row in rows if row["estimate"] is not None]
    return [
        warning if labels in general else Caveat(warning.code, f"{listed(labels)}: {warning.message}")
        for warning, labels in concerned.items()
        if warning.code != "lower-bound"
    ]
