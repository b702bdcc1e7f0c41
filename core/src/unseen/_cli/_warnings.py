"""The warnings of many results, each kind said once."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from .._contract._fit import Status
from .._contract._results import Estimate
from .._data._words import listed
from .._engine._guard import PLUGIN_ERROR

_MOST_NAMES = 5
_MOST_GROUPS = 3
_FEW_METHODS, _ALIKE = 10, 3


@dataclass
class _Kind:
    """A warning whose wording may differ between samples, and the methods that gave it for each sample."""

    message: str
    sample: str
    method: str
    varies: bool = False
    methods: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))


def summarise(
    results: Sequence[Estimate], labels: Sequence[str], wanted: Callable[[str], bool] = lambda code: True
) -> list[str]:
    """Each kind of warning once, with the samples and methods that it concerns unless that is all of them."""
    methods_of: dict[str, set[str]] = defaultdict(set)
    for result, label in zip(results, labels, strict=True):
        methods_of[result.sample or ""].add(label)
    many = len(methods_of) > 1

    # Where many methods meet one obstacle, the words of one of them serve for all.
    shared = _reworded(results) if not many and len(results) > _FEW_METHODS else set()

    kinds: dict[object, _Kind] = {}
    for result, label in zip(results, labels, strict=True):
        sample = result.sample or ""
        for code, message in _messages(result):
            if not wanted(code):
                continue
            key = code if many else (code, result.status) if (code, result.status) in shared else message
            kind = kinds.get(key) or kinds.setdefault(key, _Kind(message, sample, label))
            kind.varies |= message != kind.message
            kind.methods[sample][label] = None

    found = []
    for kind in kinds.values():
        groups = _groups(kind, methods_of)
        places = [_where(methods, samples, len(methods_of)) for methods, samples in groups.items()]
        where = "; ".join(places)
        if kind.varies:
            several = () not in groups and len({m for methods in kind.methods.values() for m in methods}) > 1
            where += f". For example, {f'{kind.method} on ' * several}{kind.sample}" if many else f". For {kind.method}"
            where = where.removeprefix(". ")
        found.append((() not in groups, f"{where}: {kind.message}" if where else kind.message))
    # What concerns every method concerns the data, and comes first.
    return [text for _, text in sorted(found, key=lambda item: item[0])]


def _reworded(results: Sequence[Estimate]) -> set[tuple[str, Status]]:
    """The kinds of warning that come in several wordings with one status."""
    wordings = {(code, result.status, message) for result in results for code, message in _messages(result)}
    return {key for key, times in Counter(wording[:2] for wording in wordings).items() if times >= _ALIKE}


def _messages(result: Estimate) -> Iterator[tuple[str, str]]:
    """Each message and its kind. That is the code, except for faults and tests, where only the words tell the cause."""
    for warning in result.warnings:
        yield _without_numbers(warning.message) if warning.code == PLUGIN_ERROR else warning.code, warning.message
    for test, found in result.gof.items():
        if found.reason:
            yield f"{test}: {_without_numbers(found.reason)}", f"{test}: {found.reason}"


@lru_cache(1024)
def _without_numbers(message: str) -> str:
    """The digits of a name such as `chao1` stay."""
    return re.sub(r"(?<![\w.])[-−]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?", "#", message)


def _groups(kind: _Kind, methods_of: dict[str, set[str]]) -> dict[tuple[str, ...], list[str]]:
    """The samples of each set of methods, where no methods stands for all. Too many sets are merged into one."""
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for sample, methods in kind.methods.items():
        groups[() if methods.keys() == methods_of[sample] else tuple(methods)].append(sample)
    if len(groups) <= _MOST_GROUPS:
        return groups
    every = dict.fromkeys(method for methods in kind.methods.values() for method in methods)
    return {(f"one or more of {listed(every)}",): list(kind.methods)}


def _where(methods: tuple[str, ...], samples: list[str], total: int) -> str:
    names = listed(samples[: _MOST_NAMES + 1])
    if all(map(str.isdecimal, samples)):
        names = f"sample{'s' * (len(samples) > 1)} {names}"
    if len(samples) == total:
        names = "all samples"
    elif len(samples) > _MOST_NAMES + 1:
        names = f"{', '.join(samples[:_MOST_NAMES])} and {len(samples) - _MOST_NAMES:,} more samples"
    parts = [listed(methods)] if methods else []
    return " on ".join([*parts, names] if total > 1 else parts)
