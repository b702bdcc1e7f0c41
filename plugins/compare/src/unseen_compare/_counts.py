"""From samples of counts to a comparison: of their totals, or of what they reach at one size or coverage."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

import unseen
from unseen import Caveat, DataError, Sample, UsageError
from unseen.toolkit import measure

from . import _caveats, _depth, _evenness, _responses
from ._fit import Floats
from ._responses import Response
from ._results import Comparison, Standard
from ._study import Model, Study
from ._subsamples import depth_of, subsamples

if TYPE_CHECKING:
    from concurrent.futures import Executor

Spec = str | Mapping[str, Any]
Depth = Literal["auto", "own"] | int

RICHNESS: Spec = {"name": "hill-number", "q": 0}
_WORTH_SAYING = 2  # times the depth, or the odds of coverage, that the other groups would have without the shallowest


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to find for each sample. Without an `index` that is richness."""

    measure: Standard = "total"
    index: Spec | None = None
    depth: Depth = "auto"
    coverage: float | None = None
    method: Spec | None = None
    se: Spec | None = None
    executor: Executor | None = None
    registry: unseen.Catalogues | None = None


def of_samples(model: Model, request: Request, samples: Sequence[Sample], known: Sequence[Response] = ()) -> Comparison:
    """Only the samples that the metadata places are estimated, and those that are `known` are not estimated again."""
    if len({sample.kind for sample in samples}) > 1:
        raise UsageError("Abundances and incidence data cannot be compared in one regression.")
    counts = _Counts(model, request, {str(sample.name): sample for sample in samples})
    # Until they are estimated, the numbers observed stand in, so that a bad design is refused before the work.
    draft = Study(model, [_responses.from_sample(sample) for sample in samples])
    if request.measure == "total":
        return counts.totals(draft, known)
    return counts.at_equal_size(draft) if request.measure == "equal-size" else counts.at_equal_coverage(draft)[0]


def at_own_depths(study: Study) -> list[Caveat]:
    """What to beware of where the depths were not equalised."""
    notes = list(_caveats.of_depths(study.used, study.confounding(), bool(study.design.terms)))
    if not np.isnan(study.depths).any():
        _, floor, _ = _to_one_level(study, study.depths, None, _caveats.depth_in(study.used[0].unit))
        if shallow := [r for r, depth in zip(study.used, study.depths, strict=True) if depth < floor]:
            notes.append(_caveats.strays(shallow, int(floor)))
    return notes


class _Counts:
    def __init__(self, model: Model, request: Request, samples: Mapping[str, Sample]) -> None:
        self.model, self.request, self.samples = model, request, samples
        self.label = None
        if request.index is not None or request.measure != "total":
            label = self._measured(Sample.from_counts([])).label  # A wrong or missing measure is refused here.
            self.label = None if request.index is None else label

    def totals(self, draft: Study, known: Sequence[Response]) -> Comparison:
        asked, found = self.request.depth, draft.confounding()
        lumped = any(self.samples[response.sample].abundant for response in draft.used)
        if lumped and isinstance(asked, int):
            raise DataError("A sample with a lumped tail cannot be subsampled. Give its full counts, or no --depth.")
        depth: int | None = None
        notes: list[Caveat] = []
        if isinstance(asked, int) or (asked == "auto" and found and not lumped):
            draft, depth, notes = self._to_one_depth(draft)
        whole = [self.samples[response.sample] for response in draft.used]
        thinned = {s.name: subsamples(s, depth) for s in whole if depth and (depth_of(s) or 0) > depth}
        ready = {response.sample: response for response in known if response.sample not in thinned}
        parts = [thinned.get(sample.name, [sample]) for sample in whole if sample.name not in ready]
        results = iter(self._totals([part for these in parts for part in these]))
        fresh = [_responses.averaged([*islice(results, len(these))]) for these in parts]
        study = draft.with_values([*ready.values(), *(replace(r, depth=depth or r.depth) for r in fresh)])

        if depth and thinned:
            notes.insert(0, _caveats.subsampled(found, depth, draft.used))
            if _look_filtered([sample for sample in whole if sample.name in thinned]):
                notes.append(_caveats.FILTERED)
        else:
            notes += at_own_depths(study)
        beside, shape = self._beside(study)
        facts = {"subsampled": bool(thinned), "index": self.label, "at_equal_coverage": beside}
        return study.comparison([*shape, *notes], **facts)

    def at_equal_size(self, draft: Study) -> Comparison:
        draft, size, notes = self._to_one_depth(self._whole(draft))
        samples = [self.samples[response.sample] for response in draft.used]
        values = self._each(samples, sizes=size)
        study = draft.with_values([_response(s, v, size) for s, v in zip(samples, values, strict=True)])
        notes += _caveats.much_discarded(size, draft.used)
        subsampled = bool((draft.depths > size).any())
        return study.comparison(notes, measure="equal-size", index=self.label, subsampled=subsampled)

    def at_equal_coverage(self, draft: Study) -> tuple[Comparison, list[Response]]:
        """With the comparison come the shapes: each sample's size at that coverage, over its value there."""
        draft = self._whole(draft)
        samples = {response.sample: self.samples[response.sample] for response in draft.used}
        own = {name: self._measured(sample, sizes=depth_of(sample)) for name, sample in samples.items()}
        draft = draft.without({name: _caveats.no_coverage(value) for name, value in own.items() if not value.coverage})
        reached = np.array([own[response.sample].coverage for response in draft.used])
        draft, coverage, notes = _to_one_level(draft, reached, self.request.coverage, _caveats.COVERAGE)
        chosen = [samples[response.sample] for response in draft.used]
        values = list(zip(chosen, self._each(chosen, coverages=coverage), strict=True))
        study = draft.with_values([_response(s, v, round(v.size) if v.size else None) for s, v in values])
        shapes = [
            Response(str(s.name), v.size / v.estimate if v.size and v.estimate else None, None) for s, v in values
        ]
        if _look_filtered(chosen):
            notes.append(_caveats.NO_SINGLETONS)
        return study.comparison(notes, measure="equal-coverage", index=self.label, coverage=coverage), shapes

    def _beside(self, totals: Study) -> tuple[Comparison | None, list[Caveat]]:
        """The comparison at equal coverage, and what it shows of evenness."""
        if not totals.design.terms:
            return None, []
        try:
            beside, values = self.at_equal_coverage(totals)
        except (UsageError, DataError) as error:
            return None, [_caveats.evenness_unknown(str(error))]
        # Any other index is meant to depend on evenness, and at a coverage of 1 nothing was missed.
        if self.request.index is not None or beside.coverage == 1:
            return beside, []
        try:
            shapes = Study(replace(self.model, scale="log"), values)
        except DataError as error:
            return beside, [_caveats.evenness_unknown(str(error))]
        singletons = {name: sample.f(1) for name, sample in self.samples.items()}
        return beside, list(_evenness.unequal(totals, shapes, singletons))

    def _whole(self, draft: Study) -> Study:
        return draft.without({r.sample: "It has a lumped tail." for r in draft.used if self.samples[r.sample].abundant})

    def _to_one_depth(self, draft: Study) -> tuple[Study, int, list[Caveat]]:
        asked = self.request.depth if isinstance(self.request.depth, int) else None
        draft, depth, notes = _to_one_level(draft, draft.depths, asked, _caveats.depth_in(draft.used[0].unit))
        return draft, int(depth), notes

    def _totals(self, samples: Sequence[Sample]) -> list[Response]:
        request = self.request
        if request.index is not None:
            return [_response(s, v, depth_of(s)) for s, v in zip(samples, self._each(samples), strict=True)]
        settings: dict[str, Any] = {"se": request.se, "executor": request.executor, "registry": request.registry}
        results = unseen.estimate_many(samples, request.method, rng=self.model.seed, **settings)
        return [_responses.from_result(str(s.name), result) for s, result in zip(samples, results, strict=True)]

    def _each(self, samples: Sequence[Sample], **where: Any) -> list[unseen.Measurement]:
        values = []
        with unseen.progress(len(samples), "Measuring") as advance:
            for sample in samples:
                values.append(self._measured(sample, **where))
                advance(1)
        return values

    def _measured(self, sample: Sample, **where: Any) -> unseen.Measurement:
        index, registry = self.request.index or RICHNESS, self.request.registry
        return measure(sample, index, level=self.model.level, rng=self.model.seed, registry=registry, **where)[0]


def _response(sample: Sample, value: unseen.Measurement, depth: int | None) -> Response:
    whole = _responses.from_sample(sample)
    return replace(whole, estimate=value.estimate, se=value.se, warnings=value.warnings, depth=depth, observed=None)


def _look_filtered(samples: Sequence[Sample]) -> bool:
    """A small sample may lack singletons by chance, but filtering takes them from most."""
    return 2 * sum(not sample.f(1) for sample in samples) >= len(samples)


def _to_one_level(
    draft: Study, reached: Floats, asked: float | None, reach: _caveats.Reach
) -> tuple[Study, float, list[Caveat]]:
    """The study without the samples that fall short of the common depth or coverage; that; and warnings."""

    def at(floor: float) -> Study:
        return draft.without(
            {r.sample: reach.short(floor) for r, x in zip(draft.used, reached, strict=True) if x < floor}
        )

    if asked is not None:
        return at(asked), asked, []
    floor = _depth.shared(reached, draft.design)
    if (study := _if_possible(at, floor)) is None:
        study, floor = draft, float(reached.min())
    if other := _depth.shallowest_level(reached, draft.design):
        level, higher = other
        if reach.effort(higher) >= _WORTH_SAYING * reach.effort(floor) and _if_possible(at, higher):
            return study, floor, [reach.dragged(level, floor, higher)]
    return study, floor, []


def _if_possible(study: Callable[[float], Study], floor: float) -> Study | None:
    try:
        return study(floor)
    except (DataError, UsageError):
        return None
