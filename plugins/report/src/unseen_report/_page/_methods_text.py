"""The methods for a paper: what was done to these samples, with the references and versions that it used."""

import platform
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from unseen import Estimate, Estimator, Registry, ReportProse, Sample, SEMethod, Status
from unseen.toolkit import listed

from .._text import continued, counted, label, level, settings, whole
from ._answer import assumption_of, coverage, effort, share_of_whole
from ._design import Design

_AUTHORS_AND_YEAR = re.compile(r"((?:[A-Z][\w’'-]+(?:,? and |, | )?)+(?:et al\. )?)\((\d{4}[a-z]?)\)")
_LEAD_IN = re.compile(r"^[^()]*(: |\bas in )")  # What a citation is for, which has no place in a list of references.
_NOUN_PHRASE = re.compile(r"(the|an?|\w+['’]s) ")
_MOST_FORMULAS = 3
_COVERAGE = {
    "abundance": ("Good (1953)", "Good (1953), Biometrika 40, 237–264"),
    "incidence": ("Chao and Jost (2012)", "Chao and Jost (2012), Ecology 93, 2533–2547"),
}


@dataclass(frozen=True)
class Methods:
    paragraphs: list[str]
    references: list[str]


def written(
    design: Design, named: Sequence[Sequence[Estimate]], sections: Iterable[ReportProse], registry: Registry, seed: int
) -> Methods:
    """`named` has each sample's results by each method that was asked for. The first gives the answer."""
    answers = named[0]
    richness = [*_estimating(design, answers, registry)]
    richness += [_alternative(results, registry) for results in named[1:]]
    kinds = sorted({s.kind for s, r in zip(design.samples, answers, strict=True) if coverage(s, r) is not None})
    if kinds:
        authors, citations = zip(*(_COVERAGE[kind] for kind in kinds), strict=True)
        sentence = f"Sample coverage was estimated following {listed(authors)}."
        richness.append(ReportProse(methods=sentence, citation="; ".join(citations)))
    versions = {name: version for results in named for r in results for name, version in r.versions.items()}
    software = [
        *(f"{name} {_release(version)}" for name, version in versions.items()),
        f"Python {platform.python_version()}",
    ]
    parts = [*richness, *(sections := [part for part in sections if part.methods])]
    paragraphs = [
        " ".join(_data(design, answers)),
        " ".join(part.methods for part in richness),
        *(part.methods for part in sections),
        f"The calculations used {listed(software)}, with the random seed {seed}.",
    ]
    sources = (_LEAD_IN.sub("", source.strip()) for part in parts for source in part.citation.split("; "))
    return Methods(paragraphs, sorted(set(filter(_is_reference, sources))))


def sources_of(results: Iterable[Estimate], registry: Registry) -> list[tuple[str, str]]:
    """Each method, with its citation."""
    each = {(result.method, repr(result.options)): result for result in results}.values()
    return sorted((label(result, registry), registry.estimators[result.method].citation) for result in each)


def _release(version: str) -> str:
    """Without a local label such as +all, which tells only how it was packaged."""
    return version.partition("+")[0]


def _is_reference(source: str) -> bool:
    """A remark such as "our own method" has no year, and stands in the text alone."""
    return any(map(str.isdigit, source))


def _data(design: Design, answers: Sequence[Estimate]) -> Iterator[str]:
    samples, count = design.samples, counted(sum(design.samples.pooled), "sample")
    groups = f" within {design.grouping()}" if design.rows_are_groups else ""
    if design.as_occasions:
        yield f"Each of {count} was reduced to presences and taken as one sampling unit{groups and ','}{groups}."
    elif design.pooled:
        yield f"The counts of {count} were added up{groups}."
    if len(samples) == 1:
        kind = "capture histories" if samples[0].marked else f"{samples[0].kind} data"
        yield f"We analysed {kind} of {counted(samples[0].observed, 'class', 'classes')}{effort(samples[0])}."
    else:
        for kind in sorted({sample.kind for sample in samples}):
            alike = [sample for sample in samples if sample.kind == kind]
            yield f"We analysed {kind} data from {counted(len(alike), design.noun)}{_depths(alike)}."
        if design.by is not None and not design.rows_are_groups:
            yield f"They formed {design.grouping()}."
    yield from (note for note in samples.notes if note.startswith("Left out"))
    if lumped := sum(bool(sample.abundant) for sample in samples):
        where = f"In {counted(lumped, design.noun)}, the" if len(samples) > 1 else "The"
        yield f"{where} most abundant classes had been lumped, with no separate counts."
    if share := share_of_whole(result.fraction for result in answers):
        yield f"{'Each' if len(samples) > 1 else 'The'} {design.noun} was taken to be {share} of a finite whole."
    if design.groups:
        yield (
            f"Each {design.noun} was analysed by itself, and we report the mean and standard deviation over the "
            f"{design.noun}s{' of each group' * (design.by is not None)}. The intervals of single "
            f"{design.noun}s, described below, are tabulated separately."
        )
        yield from filter(None, [design.omission()])


def _depths(samples: Sequence[Sample]) -> str:
    depths = sorted(depth for sample in samples if (depth := sample.occasions or sample.individuals) is not None)
    if len(depths) < len(samples):
        return ""
    most = counted(depths[-1], "occasion" if samples[0].occasions else "individual")
    if depths[0] == depths[-1]:
        return f" of {most}{' each' * (len(depths) > 1)}"
    return f" of {whole(depths[0])} to {most}" + f" (median {whole(median(depths))})" * (len(depths) > 2)


def _estimating(design: Design, answers: Sequence[Estimate], registry: Registry) -> Iterator[ReportProse]:
    def share(count: int) -> str:
        return "" if count == len(answers) else f" for {counted(count, design.noun)}"

    answered = [result for result in answers if result.estimate is not None]
    if answered and all(result.fraction == 1 for result in answered):
        yield ReportProse(methods="The whole was counted, so its number of classes is the number observed.")
        return
    for name in dict.fromkeys(result.method for result in answered or answers):
        results = [result for result in answered or answers if result.method == name]
        first, estimator = results[0], registry.estimators[name]
        what = "a lower bound for the" if first.target == "lower-bound" else "the total"
        opening = f"We {'estimated' if answered else 'tried to estimate'} {what} number of classes{share(len(results))}"
        sentences = [f"{opening} with {_introduced(estimator, results, first.options, design.noun)}"]
        sentences += _formulas(estimator, results, design.noun) if answered else []
        sentences += dict.fromkeys(filter(None, map(assumption_of, results)))
        yield ReportProse(methods=" ".join(sentences), citation=estimator.citation)
        if bounded := [result for result in results if result.lower is not None]:
            se = registry.se_methods[str(bounded[0].se_method)]
            found = f"The {level(first.level)} {'intervals were' if len(bounded) > 1 else 'interval was'} given"
            way = _introduced(se, bounded, bounded[0].se_options, design.noun, by_name=False)
            yield ReportProse(
                methods=f"{found}{share(len(bounded)) * (len(bounded) < len(results))} by {way}", citation=se.citation
            )
        elif answered:
            yield ReportProse(methods="No interval was calculated.")
    if lacking := len(answers) - len(answered):
        yield ReportProse(methods=f"The method gave no estimate{share(lacking)}.")


def _formulas(estimator: Estimator, results: Sequence[Estimate], noun: str) -> Iterator[str]:
    """What the method chose, unless it has put that in its own words."""
    formulas = Counter(result.formula for result in results if result.formula)
    if formulas and type(estimator).summary_for is Estimator.summary_for:
        each = [f"“{name}”" + f" for {counted(n, noun)}" * (n < len(results)) for name, n in formulas.most_common()]
        yield f"It used the formula{'s' * (len(each) > 1)} {listed(each, most=_MOST_FORMULAS)}."
    if count := sum(result.status == Status.FALLBACK for result in results):
        yield f"It fell back on its second choice{f' for {counted(count, noun)}' * (len(results) > 1)}."


def _alternative(results: Sequence[Estimate], registry: Registry) -> ReportProse:
    estimator = registry.estimators[results[0].method]
    text, citations = f"For comparison we applied “{label(results[0], registry)}”{_cited(estimator)}", [estimator]
    if se := next((registry.se_methods[str(r.se_method)] for r in results if r.lower is not None), None):
        text += f", with intervals by “{se.name}”{_cited(se)}"
    return ReportProse(methods=f"{text}.", citation="; ".join(m.citation for m in [*citations, se] if m))


def _cited(method: Estimator | SEMethod) -> str:
    """` (Chao 1984; Chao 1987)` from full citations."""
    found = _AUTHORS_AND_YEAR.findall(citation := method.citation)
    short = dict.fromkeys(f"{re.sub(',.*', ' et al.', authors.strip())} {year}" for authors, year in found)
    return f" ({'; '.join(short) or (citation if _is_reference(citation) else continued(citation))})" * bool(citation)


def _introduced(
    method: Estimator | SEMethod,
    results: Sequence[Estimate],
    options: Mapping[str, Any],
    noun: str,
    *,
    by_name: bool = True,
) -> str:
    """The end of a sentence that names, cites and describes a method, and another for its options.

    Unless it is wanted `by_name`, a description that is a noun phrase stands for the name, which is only a flag's.
    """
    counts: dict[str, int] = defaultdict(int)
    for result in results:
        counts[continued(method.summary_for(result).rstrip("."), method.citation)] += 1
    glosses = [f"for {counted(count, noun)}, " * (len(counts) > 1) + gloss for gloss, count in counts.items() if gloss]
    text = f"the method “{method.name}”{_cited(method)}{': ' * bool(glosses)}{'; '.join(glosses)}."
    if not by_name and len(glosses) == 1 and _NOUN_PHRASE.match(glosses[0]):
        text = f"{glosses[0]}{_cited(method)}."
    options = {key: value for key, value in options.items() if value is not None}
    return f"{text} Its settings were {settings(options)}." if options else text
