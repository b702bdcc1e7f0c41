"""Why a sample has no curve, and what to beware of in one that has."""

from collections.abc import Iterable, Iterator

from unseen import Caveat, Sample
from unseen.toolkit import diagnose

from ._accumulation import Accumulation
from ._forecast import Forecast
from ._results import Point
from ._table import Floats

SUPPORTED = 2  # times the sample's size (Chao et al. 2014)
# Forecasts were tested on real data up to this many times the sample. A band wider than this ratio says little.
_FURTHEST_TESTED, _WIDEST = 100, 4


def refusal(sample: Sample, at_least: int = 1) -> Caveat | None:
    if not sample.observed:
        return Caveat("empty-sample", "Nothing was observed, so there is no curve.")
    if sample.individuals is None:
        return Caveat("unknown-size", "The lumped tail hides the total of the counts. Give it with --individuals.")
    if sample.lumped_above is not None and sample.lumped_above < 2:
        return Caveat("lumped-tail", "The lumped tail hides the classes seen once or twice, which the curve needs.")
    if sample.lumped_above is not None and sample.lumped_above + 1 < at_least:
        return Caveat("lumped-tail", f"The lumped tail hides which classes were seen {at_least} times or more.")
    if sample.occasions and sample.abundant:
        in_tail = sample.individuals - sum(j * f for j, f in sample.frequencies.items())
        if in_tail > sample.occasions * sample.abundant:
            return Caveat("impossible-total", "The total of the counts is more than the classes and occasions allow.")
    if (sample.occasions or sample.individuals) < 2:
        return Caveat("single-unit", "One individual or occasion says nothing of how classes accumulate.")
    return None


def of_the_sample(curve: Accumulation, sizes: Floats, *, whole: bool) -> Iterator[Caveat]:
    """`whole` says that the sizes were chosen to span the curve."""
    sample = curve.table.sample
    found = {warning.code: warning for warning in diagnose(sample)}
    if "no-singletons" in found:
        yield Caveat(
            "no-singletons",
            "No class was seen exactly once, so coverage looks complete. Denoising or filtering may have removed the "
            "rare classes: do not read a flat curve as a complete census.",
        )
    elif sample.f(1) and (sample.f(1) < 5 or sample.f(2) < 3):
        yield Caveat(
            "few-rare-classes",
            "Few classes were seen once or twice. Coverage and extrapolation rest on those, so they and their bands "
            "are rough.",
        )
    if "inflated-singletons" in found:
        yield found["inflated-singletons"]
    if (sizes < (smallest := curve.smallest_size())).any() or (whole and sample.abundant):
        yield Caveat("lumped-tail", f"Below a size of {smallest:,.0f} the curve depends on counts that are lumped.")


def of_the_reach(curve: Accumulation, points: Iterable[Point], total: float | None) -> Iterator[Caveat]:
    """Whether the extrapolated points go further than the method can vouch for."""
    beyond = [(p.size or 0, p.lower, p.estimate or 0, p.upper) for p in points if p.part == "extrapolated"]
    times = max((size for size, *_ in beyond), default=0) / curve.table.n
    if not isinstance(curve.beyond, Forecast):
        if times > SUPPORTED:
            yield Caveat(
                "long-extrapolation",
                "The data support extrapolation to about twice the sample's size. Beyond that, richness and the size "
                "that a coverage needs depend on the model and are often too low, which the bands do not allow for.",
            )
        return
    if times > _FURTHEST_TESTED or any((high or 0) > _WIDEST * (low or 0) + 10 for _, low, _, high in beyond):
        yield Caveat(
            "long-extrapolation",
            "The forecast reaches too far to mean much: out there it rests more on what populations are usually like "
            "than on these data. Quote its band, not its estimate.",
        )
    if total is not None and any(estimate > 1.02 * total + 1 for _, _, estimate, _ in beyond):
        yield Caveat(
            "forecast-above-total",
            f"The forecast passes the estimated total of {total:,.0f}. A total must assume a floor under the rarest "
            "class, and a forecast need not. If the population has that many individuals, take the total as too low.",
        )


def no_extrapolation(reason: str) -> Caveat:
    return Caveat("no-extrapolation", f"For this sample {reason}, so there is no extrapolation.")


UNREACHED = Caveat("coverage-not-reached", "The curve does not reach this coverage within 10⁹ times the sample's size.")


def failed_refits(failed: int, replicates: int) -> Caveat:
    return Caveat(
        "failed-replicates",
        f"The method had no answer for {failed} of {replicates} bootstrap samples. The extrapolation's band leaves "
        "those out, and is withheld if they are more than a fifth.",
    )
