"""Assembling the report."""

from __future__ import annotations

import warnings
from base64 import b64encode
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from hashlib import sha256
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

import unseen
from unseen import Estimate, Registry, ReportData, Sample, Status, UsageError
from unseen.toolkit import listed

from . import _text
from ._analysis import Request, SESpec, Spec, as_samples, name_of, names, split_methods
from ._page import _answer, _methods_text, _overview, _sections
from ._page._blocks import Picture, Problem
from ._page._chapter import Chapter, chapter
from ._plots import _samples

if TYPE_CHECKING:
    from concurrent.futures import Executor

FEW = 6  # Up to this many samples are each shown in full.


def report(
    samples: Sample | Iterable[Sample] | Any,
    methods: Spec | Iterable[Spec] | None = None,
    *,
    title: str | None = None,
    detail: str | Iterable[str] | None = None,
    bootstrap: bool | None = None,
    se: SESpec = None,
    level: float = 0.95,
    rng: Any = 0,
    executor: Executor | None = None,
    registry: Registry | None = None,
    **options: Any,
) -> str:
    """The report, as one HTML page in ASCII that loads nothing.

    Args:
        samples: One sample or many, or a table of them.
        methods: The first gives the answer. If there are more they are compared with it, and otherwise all are.
        title: The heading.
        detail: The names of the samples to show in full, with * as a wildcard. By default all of up to six are.
        bootstrap: Whether methods that were not named get an interval that needs resampling. By default they do
            where one sample is shown in full.
        **options: Those of the sections that plugins add.

    The other arguments are those of `unseen.estimate_many`. A part that fails is named on the page, and in a
    RuntimeWarning.
    """
    job = Job.checked(methods, se, level, registry or Registry.installed(), options)
    page, problems = job.run(as_samples(samples, job.request.registry), title, detail, bootstrap, rng, executor)
    for problem in problems:
        warnings.warn(problem.message, RuntimeWarning, stacklevel=2)
    return page


@dataclass(frozen=True)
class Job:
    """A call that has been checked, so that a mistyped name does not wait for a large file."""

    request: Request
    all_asked: bool
    sections: list[tuple[unseen.ReportSection, unseen.Options]]

    @classmethod
    def checked(
        cls,
        methods: Spec | Iterable[Spec] | None,
        se: SESpec,
        level: float,
        registry: Registry,
        options: Mapping[str, Any],
    ) -> Job:
        named, every = split_methods(methods)
        request = Request(registry, named, every or len(named) < 2, se, level)
        request.check()
        return cls(request, every, _sections.with_options(registry, options))

    def run(
        self,
        samples: unseen.Study,
        title: str | None,
        detail: str | Iterable[str] | None,
        bootstrap: bool | None,
        rng: Any,
        executor: Executor | None,
    ) -> tuple[str, list[Problem]]:
        titles = names(sample.name for sample in samples)
        detailed = _chosen(titles, detail)
        request = replace(self.request, bootstrap=len(detailed) == 1 if bootstrap is None else bootstrap)
        registry, level = request.registry, request.level
        answers = unseen.estimate_many(
            samples, request.main, se=request.se, level=level, rng=rng, executor=executor, registry=registry
        )
        seed = answers[0].seed
        chapters = _chapters(request, {place: (samples[place], answers[place]) for place in detailed}, executor)
        compared = [result for made in chapters.values() for result in made.results]
        parts: dict[str, Any] = {"chapters": chapters, "names": titles}
        if len(samples) > 1:
            label = listed(dict.fromkeys(_text.label(r, registry) for r in {a.method: a for a in answers}.values()))
            columns = [_overview.Column(label, answers, named=True)]
            columns += _overview.other_columns(request, samples, label, seed, executor, slow=self.all_asked)
            compared += [result for column in columns[1:] for result in column.results]
            parts["overview"] = _overview_parts(request, samples, titles, columns, detailed, slow=self.all_asked)

        data = ReportData(
            samples=unseen.Study(samples, samples.notes),
            results=tuple(answers),
            method=request.main,
            level=level,
            seed=seed,
            registry=registry,
            executor=executor,
        )
        built = (_sections.built(section, options, data) for section, options in self.sections)
        sections = [section for section in built if section.blocks]
        methods = _methods_text.written(samples, answers, compared, sections, registry, seed)
        default = titles[0] if len(samples) == 1 else f"{len(samples):,} samples"
        page = _rendered(title=title or default, sections=sections, methods=methods, **parts)
        asked = {answer.method for answer in answers} | set(map(name_of, request.named))
        problems = _failures([*answers, *compared], registry.estimators if self.all_asked else asked)
        problems += [problem for made in chapters.values() for problem in made.problems]
        problems += [problem for section in sections for problem in section.problems]
        return page, list(dict.fromkeys(problems))


def _chosen(titles: list[str], detail: str | Iterable[str] | None) -> list[int]:
    if detail is None:
        return list(range(len(titles))) if len(titles) <= FEW else []
    places = {0} if len(titles) == 1 else set()
    for pattern in [detail] if isinstance(detail, str) else detail:
        matches = {place for place, name in enumerate(titles) if name == pattern}
        matches = matches or {place for place, name in enumerate(titles) if fnmatchcase(name, pattern)}
        if not matches:
            raise UsageError(f"No sample matches {pattern!r}. The samples are {listed(titles, most=5)}.")
        places |= matches
    return sorted(places)


def _chapters(
    request: Request, work: Mapping[int, tuple[Sample, Estimate]], executor: Executor | None
) -> dict[int, Chapter]:
    spread = executor.map if executor is not None and len(work) > 1 else map
    made = spread(partial(chapter, request), [s for s, _ in work.values()], [a for _, a in work.values()])
    chapters = {}
    with unseen.progress(len(work), "Comparing methods") as advance:
        for place, found in zip(work, made, strict=True):
            chapters[place] = found
            advance(1)
    return chapters


def _overview_parts(
    request: Request,
    samples: list[Sample],
    titles: list[str],
    columns: list[_overview.Column],
    detailed: list[int],
    *,
    slow: bool,
) -> dict[str, Any]:
    main = columns[0]
    answered = any(result.estimate is not None for result in main.results)
    return {
        "opening": _answer.for_many(samples, main.results, titles, main.label),
        "picture": Picture.full(_samples.plot(main.results, [main.label] * len(samples))) if answered else None,
        "samples": _overview.samples_table(samples, titles, columns, set(detailed)),
        "methods": _overview.methods_table(columns, request, formulas_only=request.every and not slow)
        if len(columns) > 1
        else None,
    }


def _failures(results: Sequence[Estimate], asked: Container[str]) -> list[Problem]:
    """One for each method that raised or did not converge. Only one that was asked for fails the command."""
    found = {}
    for result in results:
        errors = [warning for warning in result.warnings if warning.code == "plugin-error"]
        if result.method not in found and (errors or result.status == Status.FAILED):
            where = f" on {result.sample}" if result.sample else ""
            message = f"{result.method} failed{where}: {(errors or result.warnings)[-1]}"
            found[result.method] = Problem(message, int(result.method in asked))
    return list(found.values())


def _rendered(**parts: Any) -> str:
    folder = files(__package__) / "templates"
    style, script = ((folder / name).read_text("ascii") for name in ("report.css", "report.js"))
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Joining the characters again drops any claim of a str's subclass to be safe HTML.
    environment.filters["text"] = lambda value: "".join([*_text.printable(str(value))])
    # The browser then refuses any other script or style, and anything from the network.
    hashes = [f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'" for source in (style, script)]
    policy = f"default-src 'none'; img-src data:; style-src {hashes[0]}; script-src {hashes[1]}; base-uri 'none'"
    page = environment.get_template("report.html").render(
        {"overview": None} | parts, style=Markup(style), script=Markup(script), policy=Markup(policy)
    )
    return page.encode("ascii", "xmlcharrefreplace").decode() + "\n"
