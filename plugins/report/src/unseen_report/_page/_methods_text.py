"""A methods paragraph to paste into a paper, with its references and the software's versions."""

import platform
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from unseen import Estimate, Estimator, Registry, Sample, SEMethod, Status
from unseen.toolkit import listed

from .._text import continued, counted, interval, label, level, settings, total
from ._answer import assumption_of, effort
from ._sections import Section

_AUTHORS_AND_YEAR = re.compile(r"((?:[A-Z][\w’'-]+(?:,? and |, | )?)+(?:et al\. )?)\((\d{4}[a-z]?)\)")
_LEAD_IN = re.compile(r"^[^()]*(: |\bas in )")  # What a citation is for, which has no place in a list of references.


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: list[str]
    others: list[tuple[str, str]]  # Each method compared, with its citation.


def written(
    samples: Sequence[Sample],
    answers: Sequence[Estimate],
    compared: Sequence[Estimate],
    sections: Sequence[Section],
    registry: Registry,
    seed: int,
) -> Methods:
    sentences, citations = [], []
    by_method = {result.method: [r for r in answers if r.method == result.method] for result in _one_each(answers)}
    for name, results in by_method.items():
        sentences += _describe(results, registry, many=len(samples) > 1, share=len(by_method) > 1)
        citations.append(registry.estimators[name].citation)
        if (se := results[0].se_method) and any(result.lower is not None for result in results):
            citations.append(registry.se_methods[se].citation)
    if len(samples) == 1:
        sentences.append(_outcome(samples[0], answers[0]))

    main = {label(results[0], registry) for results in by_method.values()}
    others = {label(result, registry): registry.estimators[result.method].citation for result in _one_each(compared)}
    others = {name: citation for name, citation in others.items() if name not in main}
    if len(others) > 5:
        sentences.append(f"For comparison we applied {len(others)} other estimators.")
    elif others:
        sentences.append(f"For comparison we applied {listed(name + _cited(others[name]) for name in others)}.")
        citations += others.values()
        others = {}
    for section in sections:
        if not section.problems:
            sentences.append(section.methods_text)
            citations.append(section.citation)

    versions = {
        name: version for result in _one_each([*answers, *compared]) for name, version in result.versions.items()
    }
    software = [*(f"{name} {version}" for name, version in versions.items()), f"Python {platform.python_version()}"]
    sentences.append(f"The calculations used {listed(software)}, with the random seed {seed}.")
    parts = (_LEAD_IN.sub("", part.strip()) for citation in citations for part in citation.split("; "))
    references = sorted(set(filter(None, parts)))
    return Methods(" ".join(filter(None, sentences)), references, sorted(others.items()))


def _one_each(results: Sequence[Estimate]) -> list[Estimate]:
    return list({(result.method, repr(result.options)): result for result in results}.values())


def _describe(results: Sequence[Estimate], registry: Registry, *, many: bool, share: bool) -> list[str]:
    first, estimator = results[0], registry.estimators[results[0].method]
    what = "a lower bound for the number of classes" if first.target == "lower-bound" else "the total number of classes"
    where = f" in {'each of ' * (len(results) > 1)}{counted(len(results), 'sample')}" if many or share else ""
    options = {key: value for key, value in first.options.items() if value is not None}
    sentences = [f"We estimated {what}{where} with {_introduced(estimator, options)}"]
    sentences += list(dict.fromkeys(filter(None, map(assumption_of, results))))[:2]
    if first.se_method and any(result.lower is not None for result in results):
        se = _introduced(registry.se_methods[first.se_method], first.se_options)
        noun = "intervals were" if many else "interval was"
        sentences.append(f"The {level(first.level)} {noun} found with {se}")
    statuses = Counter(result.status if result.estimate is not None else None for result in results)
    if many and statuses[Status.FALLBACK]:
        sentences.append(
            f"The method fell back on its second choice for {counted(statuses[Status.FALLBACK], 'sample')}."
        )
    if many and statuses[None]:
        sentences.append(f"It gave no estimate for {counted(statuses[None], 'sample')}.")
    return sentences


def _outcome(sample: Sample, result: Estimate) -> str:
    seen = f"We observed {counted(sample.observed, 'class', 'classes')}{effort(sample)}"
    if result.estimate is None:
        return f"{seen}, and the method gave no estimate."
    limits = "" if result.lower is None else f" ({level(result.level)} interval {interval(result)})"
    fallback = f", by the method's fallback ({result.formula or 'see the warnings'})" * (
        result.status == Status.FALLBACK
    )
    return f"{seen}, and the estimate was {total(result.estimate, result)}{limits}{fallback}."


def _cited(citation: str) -> str:
    """` (Chao 1984; Chao 1987)` from full citations."""
    found = _AUTHORS_AND_YEAR.findall(citation)
    short = dict.fromkeys(f"{re.sub(',.*', ' et al.', authors.strip())} {year}" for authors, year in found)
    return f" ({'; '.join(short) or citation})" if citation else ""


def _introduced(method: Estimator | SEMethod, options: Mapping[str, Any]) -> str:
    """The end of a sentence that names, cites and describes a method, and another for its options."""
    gloss = continued(method.summary.partition(". ")[0].rstrip("."), method.citation)
    text = f"the method “{method.name}”{_cited(method.citation)}{f': {gloss}' if gloss else ''}."
    return f"{text} Its settings were {settings(options)}." if options else text
