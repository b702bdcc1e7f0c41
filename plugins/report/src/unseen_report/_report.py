"""Assembling the report."""

from __future__ import annotations

import warnings
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from typing import TYPE_CHECKING, Any

import unseen
from unseen import Estimate, Registry, ReportData, Sample, Status, UsageError
from unseen.toolkit import Words, figures, listed

from . import _text
from ._analysis import Request, SESpec, Spec, as_samples, name_of, split_methods
from ._page import _across_methods, _methods_text, _richness, _sections
from ._page._across_methods import Column
from ._page._blocks import Notice, Picture, Problem
from ._page._chapter import Chapter, chapter
from ._page._design import Design
from ._page._html import rendered
from ._plots import _samples

if TYPE_CHECKING:
    from concurrent.futures import Executor

WordsSpec = Words | str | Sequence[str] | None

FEW = 6  # Up to this many samples are each shown in full.


def report(
    samples: Sample | Iterable[Sample] | Any,
    methods: Spec | Iterable[Spec] | None = None,
    *,
    title: str | None = None,
    detail: str | Iterable[str] | None = None,
    bootstrap: bool | None = None,
    words: WordsSpec = None,
    fraction: float | None = None,
    population: float | None = None,
    se: SESpec = None,
    level: float = 0.95,
    rng: Any = 0,
    executor: Executor | None = None,
    registry: Registry | None = None,
    **options: Any,
) -> str:
    """The report, as one HTML page in ASCII that loads nothing.

    Args:
        samples: One sample or many, or a table of them. For groups, read them with `by`.
        methods: The first gives the answer. If there are more they are compared with it, and otherwise all are.
        title: The heading.
        detail: The names of the samples to show in full, with * as a wildcard. By default all of up to six are.
        bootstrap: Whether methods that were not named get an interval that needs resampling. By default they do
            where one sample is shown in full.
        words: What to call the classes and individuals, such as `"species,trees"`. By default, the Study's.
        **options: Those of the sections that plugins add.

    The other arguments are those of `unseen.estimate_many`. A part that fails is named on the page, and in a
    RuntimeWarning.
    """
    job = Job.checked(methods, se, level, registry or Registry.installed(), options, words, fraction, population)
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
    words: WordsSpec

    @classmethod
    def checked(
        cls,
        methods: Spec | Iterable[Spec] | None,
        se: SESpec,
        level: float,
        registry: Registry,
        options: Mapping[str, Any],
        words: WordsSpec,
        fraction: float | None,
        population: float | None,
    ) -> Job:
        named, every = split_methods(methods)
        whole = {key: x for key, x in {"fraction": fraction, "population": population}.items() if x is not None}
        request = Request(registry, named, every or len(named) < 2, se, level, whole=whole)
        request.check()
        Words.of(words)
        return cls(request, every, _sections.with_options(registry, options), words)

    def run(
        self,
        samples: unseen.Study,
        title: str | None,
        detail: str | Iterable[str] | None,
        bootstrap: bool | None,
        rng: Any,
        executor: Executor | None,
    ) -> tuple[str, list[Problem]]:
        registry, level = self.request.registry, self.request.level
        design = Design.of(samples := _sections.grouped(samples, self.sections, registry))
        words = Words.of(self.words, samples.words).keeping(_own_text(samples))
        detailed = _chosen(design.names, detail)
        request = replace(self.request, bootstrap=len(detailed) == 1 if bootstrap is None else bootstrap)
        settings = {"se": request.se, "level": level, "executor": executor, "registry": registry, **request.whole}
        answers = unseen.estimate_many(samples, request.main, rng=rng, **settings)
        seed, design = answers[0].seed, design.given(answers)
        work = {place: (samples[place], answers[place]) for place in detailed}
        chapters = _chapters(request, words, work, executor)
        compared = [result for made in chapters.values() for result in made.results]
        problems = [problem for made in chapters.values() for problem in made.problems]
        if len(samples) == 1:
            named: list[Sequence[Estimate]] = [answers, *([r] for r in compared[1 : len(request.named)])]
            opening, study = chapters[0].opening, None
        else:
            label = listed(dict.fromkeys(_text.label(r, registry) for r in {a.method: a for a in answers}.values()))
            columns = [Column(label, answers, named=True)]
            columns += _across_methods.other_columns(request, samples, label, seed, executor, slow=self.all_asked)
            compared += [result for column in columns[1:] for result in column.results]
            named = [column.results for column in columns if column.named]
            opening = _richness.opening(design, answers, label)
            study = self._study_parts(design, columns, detailed)
            try:
                if any(result.estimate is not None for result in answers):
                    plot = _samples.plot(answers, [label] * len(samples), figures.Key(samples, words=Words()))
                    plot = replace(plot, caption=plot.caption.replace("sample", design.noun))
                    study["picture"] = Picture.full(plot, words)
            except Exception as error:
                problems.append(Problem(f"The plot of the samples failed: {_text.described(error)}"))
                opening.warnings.append(Notice(problems[-1].message))

        data = ReportData(
            samples=unseen.Study(samples, samples.notes, Words()),
            results=tuple(answers),
            method=request.main,
            level=level,
            seed=seed,
            registry=registry,
            executor=executor,
        )
        built = [_sections.built(section, options, data, design, words) for section, options in self.sections]
        findings = [" ".join(filter(None, (text for made in built for text in made.findings)))]
        prose = [part for made in built for part in made.prose]
        page = rendered(
            words,
            title=title or (design.names[0] if len(samples) == 1 else f"{sum(samples.pooled):,} samples"),
            design=design,
            opening=opening,
            findings=[text for text in (*findings, *(part.results for part in prose)) if text],
            study=study,
            chapters=chapters,
            sections=[section for section in built if section.blocks],
            methods=_methods_text.written(design, named, prose, registry, seed),
            sources=_methods_text.sources_of(compared, registry),
        )
        asked = {answer.method for answer in answers} | set(map(name_of, request.named))
        failures = _failures([*answers, *compared], registry.estimators if self.all_asked else asked)
        return page, list(dict.fromkeys([*failures, *problems, *(p for made in built for p in made.problems)]))

    def _study_parts(self, design: Design, columns: list[Column], detailed: list[int]) -> dict[str, Any]:
        formulas_only = self.request.every and not self.all_asked and not self.request.whole
        return {
            "groups": _richness.groups_table(design, columns) if design.groups else None,
            "samples": _richness.samples_table(design, columns, set(detailed)),
            "picture": None,
            "methods": _across_methods.methods_table(columns, self.request, formulas_only=formulas_only)
            if len(columns) > 1
            else None,
        }


def _own_text(samples: unseen.Study) -> Iterator[str | None]:
    """The user's names, which stay as they are in any words."""
    for sample in samples:
        yield from (sample.name, sample.group, *(sample.occasion_names or ()))
    for row in samples.metadata.values():
        yield from (*row, *row.values())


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
    request: Request, words: Words, work: Mapping[int, tuple[Sample, Estimate]], executor: Executor | None
) -> dict[int, Chapter]:
    spread = executor.map if executor is not None and len(work) > 1 else map
    made = spread(partial(chapter, request, words), [s for s, _ in work.values()], [a for _, a in work.values()])
    chapters = {}
    with unseen.progress(len(work), "Comparing methods") as advance:
        for place, found in zip(work, made, strict=True):
            chapters[place] = found
            advance(1)
    return chapters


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
