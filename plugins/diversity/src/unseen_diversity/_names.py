"""The indices on offer, and what people call them."""

from typing import Literal

Form = Literal["hill", "shannon", "simpson", "evenness", "pielou"]
PairIndex = Literal["shared", "chao-jaccard", "chao-sorensen", "morisita"]

# The forms that belong to one order.
ORDERS = {"shannon": 1.0, "simpson": 2.0, "pielou": 1.0}
PAIR_LABELS = {
    "shared": "Shared classes",
    "chao-jaccard": "Chao–Jaccard",
    "chao-sorensen": "Chao–Sørensen",
    "morisita": "Morisita",
}
_FORM_LABELS = {"shannon": "Shannon entropy", "simpson": "Simpson's index", "pielou": "Pielou's evenness"}
_ORDER_LABELS: dict[float, str] = {0: "Richness", 1: "Shannon diversity", 2: "Simpson diversity"}
# Nearer to 1 than this, the power 1/(1 − q) would magnify rounding errors more than the order matters.
_AS_ONE = 1e-5


def order(form: str, q: float) -> float:
    """The order that is calculated."""
    return ORDERS.get(form, 1 if abs(q - 1) < _AS_ONE else q)


def label(form: str, q: float) -> str:
    noun = "Evenness" if form == "evenness" else _ORDER_LABELS.get(q, "Diversity")
    return _FORM_LABELS.get(form, f"{noun} (q = {q:g})")
