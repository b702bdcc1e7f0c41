"""Results in words and tables for people."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from unseen import Caveat
from unseen.toolkit import listed, rounded

from ._diversity import Diversity
from ._names import PAIR_LABELS
from ._pairs import Shared

_MOST_NAMES = 5
_FORMS = {
    "hill": "A diversity is the number of equally common classes that would be as diverse. The higher the order q, "
    "the less the rare classes count.",
    "shannon": "Entropy is in natural logarithms.",
    "simpson": "Simpson's index is 1 − Σp².",
    "evenness": "Evenness is (diversity − 1)/(richness − 1).",
    "pielou": "Pielou's evenness is entropy/ln richness.",
}


class Concerns:
    """Each warning once, with which it concerns `among` so many samples or pairs."""

    def __init__(self, among: int) -> None:
        self._names: dict[Caveat, list[str]] = defaultdict(list)
        self._counts: dict[Caveat, int] = defaultdict(int)
        self._all = among

    def add(self, name: str, warnings: Iterable[Caveat]) -> None:
        for warning in dict.fromkeys(warnings):
            self._counts[warning] += 1
            if self._counts[warning] <= _MOST_NAMES:
                self._names[warning].append(name)

    def warnings(self, plural: str) -> list[Caveat]:
        """Where a code comes with many messages, each with one sample's figures, the first few stand for all."""
        found, by_code = [], defaultdict(list)
        for warning in self._names:
            by_code[warning.code].append(warning)
        for code, alike in by_code.items():
            shown = alike if len(alike) <= _MOST_NAMES else alike[:1]
            found += [Caveat(code, self._where(warning, plural) + warning.message) for warning in shown]
            if rest := sum(self._counts[warning] for warning in alike[len(shown) :]):
                found[-1] = Caveat(code, f"{found[-1].message} The like holds for {rest:,} more {plural} ({code}).")
        return found

    def _where(self, warning: Caveat, plural: str) -> str:
        count, names = self._counts[warning], self._names[warning]
        if count == self._all:
            return f"All {plural}: " if count > 1 else ""
        return ", ".join(names) + (f" and {count - len(names):,} more: " if count > len(names) else ": ")


def warnings(found: Sequence[Diversity]) -> list[Caveat]:
    by_sample: dict[str, list[Caveat]] = defaultdict(list)
    for one in found:
        by_sample[str(one.sample)] += one.warnings
    concerns = Concerns(len(by_sample))
    for name, own in by_sample.items():
        concerns.add(name, own)
    return concerns.warnings("samples")


def rows(found: Sequence[Diversity]) -> list[dict[str, Any]]:
    """The columns worth reading."""
    group = ("group",) if any(one.group not in (None, one.sample) for one in found) else ()
    place = ("size", "coverage") if any(one.size for one in found) else ()
    sample = ("sample",) if len({one.sample for one in found}) > 1 else ()
    keys = (*sample, *group, "index", *place, "observed", "estimate", "lower", "upper")
    return [{key: _shown(key, getattr(one, key)) for key in keys} for one in found]


def _shown(key: str, value: Any) -> Any:
    return round(value) if key == "size" and value is not None and (value >= 100 or value % 1 == 0) else value


def explanation(found: Sequence[Diversity]) -> str:
    units = " or ".join(sorted({one.unit for one in found}))
    what = f"a sample of that many {units}" if any(one.size for one in found) else "the whole population"
    text = [f'The estimate is for {what}, with its {100 * found[0].level:g}% interval. "observed" is for the sample.']
    text += [_intervals(found)]
    text += [_FORMS[form] for form in dict.fromkeys(one.form for one in found)]
    if len({one.sample for one in found}) > 1:
        text.append("Each sample is taken by itself, not pooled with the others.")
    elif found[0].sample:
        text.insert(0, f"{found[0].sample}:")
    return " ".join(text)


def _intervals(found: Sequence[Diversity]) -> str:
    calculated = "from the variance of samples from the bootstrap population of Chao et al. (2014)"
    if all(one.method == "chao" for one in found):
        return f"The intervals are {calculated}."
    return f"The intervals are {calculated}, and beyond the sample's size from the limits of the total as well."


def pair_row(row: dict[str, Any], found: Shared) -> dict[str, Any]:
    """A pair with each estimate and its interval in one cell."""
    shown = {key: row[key] for key in ("first", "second", "observed")}
    for name in found.indices:
        key = name.replace("-", "_")
        estimate, lower, upper = (row.get(key + field) for field in ("", "_lower", "_upper"))
        if name in PAIR_LABELS and name != "shared":  # On one scale, so with one precision.
            value, low, high = (f"{x or 0:.2f}" for x in (estimate, lower, upper))
        else:
            value, low, high = rounded(estimate, lower, upper, most=1 if name == "shared" else 4)
        interval = "" if lower is None else f" ({low} or more)" if upper is None else f" ({low} to {high})"
        shown[name] = None if estimate is None else value + interval
    return shown


def pair_explanation(found: Shared, intervals: bool) -> str:
    text = ['"observed" counts the classes seen in both samples.']
    if "shared" in found.indices:
        text.append('"shared" is a lower bound for those that the populations share, so it has no upper limit.')
    if similarities := [name for name in found.indices if name in PAIR_LABELS and name != "shared"]:
        text.append(f"The scale of {listed(similarities)} runs from 0, for nothing in common, to 1.")
    if intervals:
        text.append(f"In brackets are {100 * found.level:g}% intervals, by the delta method.")
    if len(set(found.groups)) < len(found.groups) and any(found.groups):
        text.append("These are pairs of samples. For pairs of groups, add --pool or --incidence.")
    return " ".join(text)
