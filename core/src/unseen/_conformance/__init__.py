"""The conformance harness: does a method give its reference outputs, and keep the rules that every method must?"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from .._contract._catalogues import Catalogues
from .._contract._measure import AnyMeasure, PairMeasure
from .._contract._protocols import Estimator, Method, SEMethod
from .._data._errors import DataError, UsageError
from .._data._words import listed, unknown
from .._loading import _specs
from .._loading._registry import resolve_registry
from . import _estimator_rules, _interval_rules, _measure_rules, _program, _references, _shared_rules, _test_rules
from ._check import Check
from ._lists import KnownFailures, matches
from ._references import Case
from ._subject import BrokenRuleError, NotCheckedError, Subject

File = str | PathLike[str]
_Test = tuple[str, Callable[[], None]]


def checks(
    *methods: str,
    registry: Catalogues | None = None,
    references: File | Iterable[File] = (),
    known_failures: File | None = None,
    program: str | Sequence[str] | None = None,
    only: str | Iterable[str] = (),
    warn: Callable[[str], object] = lambda message: None,
) -> list[Check]:
    """The checks that `unseen.testing.check` describes. `warn` is told of what the user's files name in vain."""
    registry = resolve_registry(registry)
    paths = [references] if isinstance(references, str | PathLike) else references
    extra = {path: _references.load(path) for path in map(Path, paths)}
    known = None if known_failures is None else KnownFailures(Path(known_failures))
    other = None if program is None else _program.Program(program, registry)
    cases, unreadable = _shipped(registry)
    cases += [case for own in extra.values() for case in own]

    if other:
        available = [*registry.estimators, *(case.entry.method for case in cases if not case.is_of_measure(registry))]
        specs = _program_methods(methods, extra, available, registry)
        names = list(specs)
    else:
        available = [name for catalogue in registry._catalogues() for name in catalogue]
        names = _installed_methods(methods, extra, registry, warn) if methods or extra else available

    found = []
    for name in names:
        tests = _of_program(name, specs[name], cases, other) if other else _of_method(name, cases, unreadable, registry)
        found += [
            Check(name, title, test, known.place(name, title) if known else None) for title, test in _apart(tests)
        ]
    for message in known.unused(set(available) - set(names)) if known else ():
        warn(message)
    return _selected(found, [only] if isinstance(only, str) else list(only))


def _shipped(registry: Catalogues) -> tuple[list[Case], dict[str, str]]:
    """The plugins' cases, and by package what is wrong with any file that cannot be read."""
    cases, unreadable = [], {}
    for path, package in registry._references.items():
        try:
            cases += _references.load(path)
        except DataError as error:
            unreadable[package] = str(error)
    return cases, unreadable


def _installed_methods(
    methods: Sequence[str], extra: dict[Path, list[Case]], registry: Catalogues, warn: Callable[[str], object]
) -> list[str]:
    """Those named, or else those of the user's files. A misspelt name there must not pass for want of a check."""
    for name in methods:
        if ":" in name:
            raise UsageError(f"Name {name.partition(':')[0]} without options. The checks choose their own.")
    named = [registry._find(name).name for name in methods]
    installed = [name for catalogue in registry._catalogues() for name in catalogue]
    recorded = []
    for path, cases in extra.items():
        for index, case in enumerate(cases):
            estimator, *aids = case.exercises(registry)
            if estimator not in registry.estimators and estimator not in registry.measures:
                choices = [*registry.estimators, *registry.measures]
                problem = f"{path}: cases.{index}.method: {unknown('method', estimator, choices)}"
                if not methods:
                    raise DataError(problem)
                warn(problem)
            for name in aids:
                if name not in installed:
                    known = [*registry.se_methods, *registry.goodness_tests]
                    warn(f"{path}: cases.{index}: {unknown('SE method or test', name, known)}")
            recorded += [name for name in (estimator, *aids) if name in installed]
    if not (named or recorded):
        raise DataError(f"There are no cases in {listed(map(str, extra), 'or')}.")
    return list(dict.fromkeys(named or recorded))


def _program_methods(
    methods: Sequence[str], extra: dict[Path, list[Case]], available: list[str], registry: Catalogues
) -> dict[str, str]:
    """Each method, with any options for the rules. It need not be installed, if a reference file speaks of it."""
    specs = methods or [
        case.entry.method for cases in extra.values() for case in cases if not case.is_of_measure(registry)
    ]
    if not specs:
        raise UsageError("Name the methods that the program computes, or give a reference file that does.")
    for name, options in map(_specs.split, specs):
        if name in registry.estimators:
            _specs.validated(registry.estimators[name], options)
        elif name not in available:
            raise UsageError(f"{unknown('estimator', name, set(available))} A new one needs a reference file.")
    return {_specs.split(spec)[0]: spec for spec in specs}


def _of_method(name: str, cases: list[Case], unreadable: dict[str, str], registry: Catalogues) -> Iterator[_Test]:
    own = [case for case in cases if name in case.exercises(registry)]
    yield from ((f"reference: {case}", partial(case.compare, registry)) for case in own)
    if problem := unreadable.get(registry._packages[name]):
        yield "reference", partial(_raise, BrokenRuleError(problem))
    elif not own:
        yield _NO_REFERENCES
    subject = Subject(registry._find(name), registry)
    yield from ((title, partial(rule, subject)) for title, rule in _rules(subject.method).items())


def _of_program(name: str, spec: str, cases: list[Case], program: _program.Program) -> Iterator[_Test]:
    own = [case for case in cases if case.entry.method == name]
    yield from ((f"reference: {case}", partial(program.compare, case)) for case in own)
    if not own:
        yield _NO_REFERENCES
    yield from ((title, partial(rule, program, spec)) for title, rule in _program.RULES.items())


def _rules(method: Method) -> dict[str, Callable[[Subject], None]]:
    if isinstance(method, AnyMeasure):
        own = _measure_rules.PAIR_RULES if isinstance(method, PairMeasure) else _measure_rules.RULES
        return {"description": _shared_rules.description, **own}
    if isinstance(method, Estimator):
        return {**_shared_rules.RULES, **_estimator_rules.RULES}
    return {**_shared_rules.RULES, **(_interval_rules.RULES if isinstance(method, SEMethod) else _test_rules.RULES)}


def _apart(tests: Iterable[_Test]) -> Iterator[_Test]:
    """Number the cases that share a call and a source, so that a report or a list can tell them apart."""
    seen: Counter[str] = Counter()
    for title, test in tests:
        seen[title] += 1
        yield title if seen[title] == 1 else f"{title} [{seen[title]}]", test


def _selected(found: list[Check], patterns: list[str]) -> list[Check]:
    for pattern in patterns:
        if not any(matches(pattern, check.name) for check in found):
            kinds = {"reference*" if check.name.startswith("reference") else check.name for check in found}
            raise UsageError(unknown("check", pattern, kinds))
    return [check for check in found if not patterns or any(matches(pattern, check.name) for pattern in patterns)]


def _raise(error: Exception) -> None:
    raise error


def _no_references() -> None:
    raise NotCheckedError("It has no reference outputs.")


_NO_REFERENCES: _Test = "reference", _no_references
