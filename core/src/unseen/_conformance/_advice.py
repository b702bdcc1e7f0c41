"""Which advisory rules apply to what. They fail only in a strict run, so adding one fails no plugin that passed."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from .._contract._protocols import Estimator, GoodnessOfFit, SEMethod
from .._data._words import unknown
from . import _reader_rules, _slope_rules, _test_rules, _truth_rules
from ._check import Check, OutOfTime
from ._estimator_rules import with_default_se
from ._program import Program, ProgramTrial
from ._reader_rules import ReaderSubject
from ._subject import BrokenRuleError, NotCheckedError, Subject
from ._trial import Installed

Rules = dict[str, Callable[[], None]]


def of_method(subject: Subject) -> Rules:
    return _time_allowing(_statistical(subject))


def _time_allowing(rules: Rules) -> Rules:
    """A method may be too slow to simulate, and yet be right."""

    def attempt(rule: Callable[[], None]) -> None:
        try:
            rule()
        except OutOfTime:
            raise NotCheckedError("It is too slow for the simulations. A plugin can set `check_options`.") from None

    return {title: partial(attempt, rule) for title, rule in rules.items()}


def _statistical(subject: Subject) -> Rules:
    method = subject.method
    if isinstance(method, SEMethod):
        return {"spread": partial(_spread_of_partners, subject)}
    if isinstance(method, GoodnessOfFit):
        return {"size": partial(_test_rules.size, subject)}
    if not isinstance(method, Estimator):
        return {}
    rules: Rules = {
        "saturation": lambda: _truth_rules.saturation(Installed(subject, *subject.plans())),
        "accuracy": lambda: _truth_rules.accuracy(Installed(subject, *subject.plans())),
    }
    if method.default_se or "variance" in method.offers:
        rules["spread"] = lambda: _truth_rules.spread(Installed(subject, with_default_se(subject)), subject.seed)
    if method.smooth:
        rules["smoothness"] = partial(_slope_rules.smoothness, subject)
        rules["individuals"] = partial(_slope_rules.individuals, subject)
    return rules


def _spread_of_partners(subject: Subject) -> None:
    plans, unchecked = subject.plans(), []
    for plan in plans:
        try:
            _truth_rules.spread(Installed(subject, plan), subject.seed)
        except NotCheckedError as reason:
            unchecked.append(reason)
        except BrokenRuleError as error:
            # A partner's excuse covers its own variance, and doubt about its model. Neither makes other SEs too small.
            inherited = isinstance(error, _truth_rules.TooWideError) or "variance" in getattr(
                subject.method, "needs", ()
            )
            if not (inherited and "spread" in plan.estimator.expected_advice):
                raise
            unchecked.append(NotCheckedError(f"It was tried on {plan.estimator.name}, which expects this advice."))
    if len(unchecked) == len(plans):
        raise unchecked[0]


def of_program(program: Program, method: str, seed: int) -> Rules:
    trial = ProgramTrial(program, method)
    rules: Rules = {
        "saturation": partial(_truth_rules.saturation, trial),
        "accuracy": partial(_truth_rules.accuracy, trial),
        "spread": partial(_truth_rules.spread, trial, seed),
    }
    return _time_allowing(rules)


def of_reader(subject: ReaderSubject) -> Rules:
    return {title: partial(rule, subject) for title, rule in _reader_rules.RULES.items()}


def as_checks(name: str, rules: Rules, expected: object) -> Iterator[Check]:
    """`expected` is the method's `expected_advice`. A mistake in it excuses nothing, and is itself advice."""
    excuses = expected if isinstance(expected, Mapping) else {}
    for title, rule in rules.items():
        excuse = excuses.get(title)
        yield Check(name, title, rule, advisory=True, excuse=excuse if _is_reason(excuse) else None)
    if problem := _mistake(expected, rules):
        yield Check(name, "expected advice", partial(_complain, problem), advisory=True)


def _mistake(expected: object, rules: Rules) -> str | None:
    if not isinstance(expected, Mapping) or not all(map(_is_reason, expected.values())):
        return "`expected_advice` must map the name of each rule to the reason for breaking it."
    for title in expected.keys() - rules.keys():
        return f"`expected_advice`: {unknown('advisory rule', str(title), rules)}"
    return None


def _is_reason(excuse: object) -> bool:
    return isinstance(excuse, str) and bool(excuse.strip())


def _complain(problem: str) -> None:
    raise BrokenRuleError(problem)
