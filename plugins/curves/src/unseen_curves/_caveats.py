"""Why a sample has no curve, and what to beware of in one that has."""

from collections.abc import Iterator

from unseen import Caveat, Sample

from ._accumulation import Accumulation
from ._table import Floats

SUPPORTED = 2  # times the sample's size (Chao et al. 2014)


def refusal(sample: Sample) -> Caveat | None:
    if not sample.observed:
        return Caveat("empty-sample", "Nothing was observed, so there is no curve.")
    if sample.individuals is None:
        return Caveat("unknown-size", "The lumped tail hides the total of the counts. Give it with --individuals.")
    if sample.lumped_above is not None and sample.lumped_above < 2:
        return Caveat("lumped-tail", "The lumped tail hides the classes seen once or twice, which the curve needs.")
    in_tail = sample.individuals - sum(j * f for j, f in sample.frequencies.items())
    if sample.occasions and in_tail > sample.occasions * sample.abundant:
        return Caveat("impossible-total", "The total of the counts is more than the classes and occasions allow.")
    if (sample.occasions or sample.individuals) < 2:
        return Caveat("single-unit", "One individual or occasion says nothing of how classes accumulate.")
    return None


def caveats(curve: Accumulation, sizes: Floats) -> Iterator[Caveat]:
    sample = curve.table.sample
    if not sample.f(1):
        yield Caveat(
            "no-singletons",
            "No class was seen exactly once, so coverage looks complete. Denoising or filtering may have removed the "
            "rare classes: do not read a flat curve as a complete census.",
        )
    elif sample.f(1) < 5 or sample.f(2) < 3:
        yield Caveat(
            "few-rare-classes",
            "Few classes were seen once or twice. Coverage and extrapolation rest on those, so they and their bands "
            "are rough.",
        )
    if (sizes > SUPPORTED * curve.table.n).any():
        yield Caveat(
            "long-extrapolation",
            "The data support extrapolation to about twice the sample's size. Beyond that, richness and the size that "
            "a coverage needs depend on the model and are often too low, which the bands do not allow for.",
        )
    if (sizes < (smallest := curve.smallest_size())).any():
        yield lumped(smallest)


def lumped(smallest: float) -> Caveat:
    return Caveat("lumped-tail", f"Below a size of {smallest:,.0f} the curve depends on counts that are lumped.")


UNREACHED = Caveat("coverage-not-reached", "The curve does not reach this coverage within 10⁹ times the sample's size.")


def failed_refits(failed: int, replicates: int) -> Caveat:
    return Caveat(
        "failed-replicates",
        f"The method had no answer for {failed} of {replicates} bootstrap samples. The extrapolation's band leaves "
        "those out, and is withheld if they are more than a fifth.",
    )
