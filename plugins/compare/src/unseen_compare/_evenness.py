"""Groups whose abundances differ in shape, so that an estimator misses a different share of each.

Two communities of one shape look alike at equal coverage, however many classes each has and however deeply each was
sampled: both then show the same number of individuals for each class seen. So the logarithm of that number is regressed
as richness is, and a difference in it is one of shape alone.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from unseen import Caveat
from unseen.toolkit import listed

from ._fit import projection
from ._study import Study
from ._summary import p_value

_CLEAR = 0.01  # the share of studies with one shape that are warned on this ground
# A weaker sign counts where the totals differ, and by so little that the shapes could account for half of it.
_SUGGESTIVE, _FINDING = 0.15, 0.05
# ln total moved by about this, times the share missed, for each unit of shape: with Chao1, among lognormal abundances.
_BIAS_PER_SHAPE = 6


def unequal(totals: Study, shapes: Study, singletons: Mapping[str, int]) -> Iterator[Caveat]:
    """`shapes` holds each sample's individuals for each class seen, and compares them on the log scale."""
    estimates = np.array([response.estimate for response in totals.used], float)
    unseen_each = [max((r.estimate or 0) - (r.observed or 0), singletons[r.sample]) for r in totals.used]
    cells, fitted = totals.design.cells, projection(estimates, totals.design.matrix)[0]
    missed = (np.bincount(cells, unseen_each) / np.bincount(cells)).max()
    error = np.std(estimates - fitted) / np.sqrt(len(estimates))
    # Where little is missed, beside the error of the mean and the differences found, there is no room for bias.
    if shapes.is_exact or missed <= max(error, np.ptp(fitted) / 10, 0.5):
        return
    effects, found = shapes.design.effects(), {}
    for term, contrasts in effects.items():
        p, gap = shapes.robust.test(contrasts).p_value, _range(shapes, term)
        if p < _CLEAR / len(effects) or (
            p < _SUGGESTIVE and _could_explain(_BIAS_PER_SHAPE * missed * gap, totals, term, estimates.mean())
        ):
            found[term] = p, gap
    if found:
        p, gap = min(found.values())
        conclusion = (
            "You can conclude that the communities differ, and by how much"
            if p < _FINDING
            else "The sign is weak, but the gap could account for much of the difference in totals. You can say how "
            "the communities compare"
        )
        yield Caveat(
            "unequal-evenness",
            f"Evenness {'differs' if p < _FINDING else 'may differ'} with {listed(found)}: at equal coverage, the "
            f"individuals for each class seen differ by {np.expm1(gap):.0%} ({p_value(p)}). "
            "An estimator misses more of a less even community, so the totals "
            "can differ where the true richness does not, or hide a difference, and more samples will not mend that. "
            f"{conclusion} at equal coverage (--measure equal-coverage, also with --q 1 or 2), but not which has more "
            "classes in all.",
        )


def _range(study: Study, term: str) -> float:
    columns = study.design.terms[term]
    return float(np.ptp(study.design.matrix[:, columns] @ study.robust.beta[columns]))


def _could_explain(bias: float, totals: Study, term: str, mean: float) -> bool:
    if totals.is_exact or totals.robust.test(totals.design.effects()[term]).p_value >= _FINDING:
        return False
    return bias > _range(totals, term) * (mean if totals.model.scale == "log" else 1) / 2
