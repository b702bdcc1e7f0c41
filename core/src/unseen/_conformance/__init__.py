"""The conformance harness: does a method give its reference outputs, and keep the rules that every method must?"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

from .._contract._catalogues import Catalogues
from .._contract._file_format import Reader
from .._contract._measure import AnyMeasure, PairMeasure
from .._contract._protocols import Estimator, Method, SEMethod
from .._data._errors import DataError, UsageError
from .._data._words import listed, unknown
from .._loading import _specs
from .._loading._registry import resolve_registry
from . import (
    _advice,
    _estimator_rules,
    _interval_rules,
    _measure_rules,
    _program,
    _references,
    _shared_rules,
    _test_rules,
)
from ._check import Check
from ._lists import KnownFailures, matches
from ._reader_rules import ReaderSubject
from ._references import References
from ._subject import SEED, BrokenRuleError, NotCheckedError, Subject

File = str | PathLike[str]


def checks(
    *methods: str,
    registry: Catalogues | None = None,
    references: File | Iterable[File] = (),
    known_failures: File | None = None,
    program: str | Sequence[str] | None = None,
    only: str | Iterable[str] = (),
    strict: bool | None = False,
    warn: Callable[[str], object] = lambda message: None,
    seed: int = SEED,
) -> list[Check]:
    """The checks that `unseen.testing.check` describes. `warn` is told of what the user's files name in vain."""
    registry = resolve_registry(registry)
    paths = [references] if isinstance(references, str | PathLike) else references
    extra = {path: _references.load(path) for path in map(Path, paths)}
    known = None if known_failures is None else KnownFailures(Path(known_failures))
    other = None if program is None else _program.Program(program, registry)
    recorded, unreadable = _shipped(registry)
    for own in extra.values():
        recorded.extend(own)

    if other:
        available = [*registry.estimators]
        available += [case.entry.method for case in recorded.cases if not case.is_of_measure(registry)]
        specs = _program_methods(methods, extra, available, registry)
        names = list(specs)
    else:
        available = _installed(registry)
        names = _installed_methods(methods, extra, registry, warn) if methods or extra else available

    found: list[Check] = []
    for name in names:
        if other:
            found += _apart(_of_program(name, specs[name], recorded, other, seed))
        else:
            found += _apart(_of_method(_find(name, registry), recorded, unreadable, registry, seed))
    found = [replace(c, strict=bool(strict), known=known.place(c.method, c.name) if known else None) for c in found]
    for message in known.unused(set(available) - set(names)) if known else ():
        warn(message)
    patterns = [only] if isinstance(only, str) else list(only)
    found = _selected(found, patterns)
    if strict is None:
        # A caller that does not speak of advice may predate it, and expect every outcome to be `passed`.
        named = bool(methods or extra)
        return [
            check
            for check in found
            if (named if check.method in registry.readers else not check.advisory or check.name in patterns)
        ]
    return found


def _installed(registry: Catalogues) -> list[str]:
    return [name for catalogue in (*registry._catalogues(), registry.readers) for name in catalogue]


def _find(name: str, registry: Catalogues) -> Method:
    if name in registry.readers:
        return registry.readers[name]
    if name not in registry._packages:
        raise UsageError(unknown("method", name, _installed(registry)))
    return registry._find(name)


def _shipped(registry: Catalogues) -> tuple[References, dict[str, str]]:
    """The plugins' cases, and by package what is wrong with any file that cannot be read."""
    recorded, unreadable = References(), {}
    for path, package in registry._references.items():
        try:
            recorded.extend(_references.load(path))
        except DataError as error:
            unreadable[package] = str(error)
    return recorded, unreadable


def _installed_methods(
    methods: Sequence[str], extra: dict[Path, References], registry: Catalogues, warn: Callable[[str], object]
) -> list[str]:
    """Those named, or else those of the user's files. A misspelt name there must not pass for want of a check."""
    for name in methods:
        if ":" in name:
            raise UsageError(f"Name {name.partition(':')[0]} without options. The checks choose their own.")
    named = [_find(name, registry).name for name in methods]
    installed = _installed(registry)
    recorded = []
    for path, own in extra.items():
        for index, file in enumerate(own.files):
            if (reader := file.entry.reader) in registry.readers:
                recorded.append(reader)
                continue
            problem = f"{path}: files.{index}.reader: {unknown('reader', reader, registry.readers)}"
            if not methods:
                raise DataError(problem)
            warn(problem)
        for index, case in enumerate(own.cases):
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
    methods: Sequence[str], extra: dict[Path, References], available: list[str], registry: Catalogues
) -> dict[str, str]:
    """Each method, with any options for the rules. It need not be installed, if a reference file speaks of it."""
    specs = methods or [
        case.entry.method for own in extra.values() for case in own.cases if not case.is_of_measure(registry)
    ]
    if not specs:
        raise UsageError("Name the methods that the program computes, or give a reference file that does.")
    for name, options in map(_specs.split, specs):
        if name in registry.estimators:
            _specs.validated(registry.estimators[name], options)
        elif name not in available:
            raise UsageError(f"{unknown('estimator', name, set(available))} A new one needs a reference file.")
    return {_specs.split(spec)[0]: spec for spec in specs}


def _of_method(
    method: Method, recorded: References, unreadable: dict[str, str], registry: Catalogues, seed: int
) -> Iterator[Check]:
    name = method.name
    subject: Subject | ReaderSubject
    if isinstance(method, Reader):
        subject = ReaderSubject(method, registry, recorded.files)
        own = [Check(name, f"reference: {file}", partial(subject.compare, file)) for file in subject.own]
        rules, advice = {}, _advice.of_reader(subject)
    else:
        subject = Subject(method, registry, seed)
        cases = [case for case in recorded.cases if name in case.exercises(registry)]
        own = [Check(name, f"reference: {case}", partial(case.compare, registry)) for case in cases]
        rules = {title: partial(rule, subject) for title, rule in _rules(method).items()}
        advice = _advice.of_method(subject)
    yield from own
    if problem := unreadable.get(registry._packages[name]):
        broken = partial(_raise, BrokenRuleError(problem))
        yield Check(name, "reference", broken, advisory=isinstance(method, Reader))
    elif not own:
        yield Check(name, "reference", _no_references)
    yield from (Check(name, title, rule) for title, rule in rules.items())
    yield from _advice.as_checks(name, advice, method.expected_advice)


def _of_program(name: str, spec: str, recorded: References, program: _program.Program, seed: int) -> Iterator[Check]:
    own = [case for case in recorded.cases if case.entry.method == name]
    yield from (Check(name, f"reference: {case}", partial(program.compare, case)) for case in own)
    if not own:
        yield Check(name, "reference", _no_references)
    yield from (Check(name, title, partial(rule, program, spec)) for title, rule in _program.RULES.items())
    yield from _advice.as_checks(name, _advice.of_program(program, spec, seed), {})


def _rules(method: Method) -> dict[str, Callable[[Subject], None]]:
    if isinstance(method, AnyMeasure):
        own = _measure_rules.PAIR_RULES if isinstance(method, PairMeasure) else _measure_rules.RULES
        return {"description": _shared_rules.description, **own}
    if isinstance(method, Estimator):
        return {**_shared_rules.RULES, **_estimator_rules.RULES}
    return {**_shared_rules.RULES, **(_interval_rules.RULES if isinstance(method, SEMethod) else _test_rules.RULES)}


def _apart(found: Iterable[Check]) -> Iterator[Check]:
    """Number the cases that share a call and a source, so that a report or a list can tell them apart."""
    seen: Counter[str] = Counter()
    for check in found:
        seen[check.name] += 1
        yield check if seen[check.name] == 1 else replace(check, name=f"{check.name} [{seen[check.name]}]")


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
