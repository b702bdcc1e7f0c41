"""What to beware of in a comparison."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from unseen import Caveat, Measurement
from unseen.toolkit import listed

from ._depth import Confounding
from ._responses import Response
from ._summary import percent, shown

# These overturn the result, and come first.
LEADING = ("unequal-evenness", "repeated-subjects", "depth-confounded", "scatter-below-errors")

FILTERED = Caveat(
    "subsampled-filtered",
    "Most subsampled samples had no singletons, as after denoising or filtering. Subsampling gives them singletons "
    "that the shallower ones may lack, so the groups are still not alike. Compare unfiltered counts if you have them.",
)

NO_SINGLETONS = Caveat(
    "coverage-filtered",
    "Most samples have no singletons. If denoising or filtering removed them, the coverage is overstated, and "
    "--measure equal-size is the safer comparison.",
)

EXACT = Caveat(
    "zero-variance",
    "The values fit the formula exactly, so the comparison rests on their standard errors alone. Check that no sample "
    "was entered more than once.",
)


def tied(samples: Sequence[str]) -> Caveat:
    return Caveat(
        "zero-variance",
        f"The samples of a group all have the same value: {listed(samples, most=8)}. It is taken to vary as the other "
        "groups do. Check that no sample was entered more than once.",
    )


def too_steady(ratio: float) -> Caveat:
    return Caveat(
        "scatter-below-errors",
        f"The standard errors are about {shown(ratio)} times the scatter between like samples, which is far beyond "
        "chance. The intervals and p-values rest on the scatter alone, so they hold only if nearly all of the error "
        "is a bias that every sample shares. Check that the samples are independent, and that the errors are in the "
        "estimates' units. --correction knapp-hartung takes the errors at their word.",
    )


def evenness_unknown(reason: str) -> Caveat:
    return Caveat(
        "evenness-unknown",
        "It was not checked that the groups are equally even. Where they are not, their totals are biased differently. "
        f"The check compares them at equal coverage. {reason}",
    )


def no_coverage(value: Measurement) -> str:
    return " ".join(["Its coverage is zero or unknown.", *(warning.message for warning in value.warnings)])


@dataclass(frozen=True)
class Reach:
    """Depth or coverage: its flag, its words, and the effort that it stands for."""

    flag: str
    shown: Callable[[float], str]
    typed: Callable[[float], str]
    effort: Callable[[float], float]

    def short(self, floor: float) -> str:
        return f"It falls short of the {self.shown(floor)} at which the others are compared. {self.flag} sets that."

    def dragged(self, level: str, floor: float, higher: float) -> Caveat:
        return Caveat(
            "shallow-group",
            f"Because of {level}, every sample is compared at only {self.shown(floor)}. {self.flag} "
            f"{self.typed(higher)} compares at what the others reach, and leaves out the samples that fall short.",
        )


COVERAGE = Reach(
    "--coverage",
    lambda c: f"{percent(c)} coverage",
    lambda c: f"{math.floor(c * 1e4) / 1e4:g}",
    lambda c: c / max(1 - c, 1e-4),
)


def depth_in(unit: str) -> Reach:
    return Reach("--depth", lambda depth: f"{depth:,.0f} {unit}", lambda depth: f"{depth:.0f}", float)


def subsampled(found: Confounding | None, depth: int, whole: Sequence[Response]) -> Caveat:
    kept = depth / median(response.depth or depth for response in whole)
    why = f"{_confounded(found)} Estimates change with depth, so the" if found else "The"
    return Caveat(
        "depth-subsampled",
        f"{why} deeper samples were subsampled to {depth:,} {whole[0].unit}, which is {percent(kept)} of the median "
        "sample. The means are estimates at that depth. --depth own uses the samples whole.",
    )


def much_discarded(depth: int, whole: Sequence[Response]) -> Iterator[Caveat]:
    shallowest = min(whole, key=lambda response: response.depth or depth)
    if (kept := depth / median(response.depth or depth for response in whole)) < 0.5:
        yield Caveat(
            "depth-subsampled",
            f"The {depth:,} {shallowest.unit} compared are only {percent(kept)} of the median sample. The shallowest "
            f"is {shallowest.sample}, with {shallowest.depth:,}.",
        )


def strays(shallow: Sequence[Response], depth: int) -> Caveat:
    named = listed((f"{response.sample} ({response.depth:,})" for response in shallow), most=8)
    return Caveat(
        "shallow-samples",
        f"With under half the {shallow[0].unit} of most samples: {named}. Estimates change "
        f"with depth, so such a sample biases its group's mean. Given counts with no lumped tail, --depth {depth} "
        "compares the rest without it.",
    )


def of_depths(responses: Sequence[Response], found: Confounding | None, has_covariates: bool) -> Iterator[Caveat]:
    """For samples that are used at their own depths."""
    if found:
        yield Caveat(
            "depth-confounded",
            f"{_confounded(found)} Estimates change with depth, so a difference may show where the richness is equal, "
            "and the p-values cannot be trusted. --depth auto evens the depths out, given counts with no lumped tail.",
        )
    elif has_covariates and any(response.depth is None for response in responses):
        yield Caveat(
            "depth-unknown",
            "The samples' depths are not known, so it was not checked that the groups were sampled equally. Estimates "
            "rise with depth, which can pass for a difference. Give the counts, or a column named individuals beside "
            "the estimates.",
        )


def _confounded(found: Confounding) -> str:
    return (
        f"Sampling depth is confounded with {listed(found.terms)}: it differs {found.ratio:.3g}-fold across the design."
    )


def of_responses(responses: Sequence[Response], weighted: bool) -> Iterator[Caveat]:
    exact = [response.sample for response in responses if not response.se]
    if len(exact) == len(responses):
        message = (
            "Every standard error is zero or missing, so the comparison rests on the spread between samples alone."
        )
        yield Caveat("zero-errors", message)
    elif exact:
        yield Caveat(
            "zero-errors",
            f"The standard error is zero or missing for {listed(exact, most=8)}. No estimate is exact, so these "
            f"were given the median of the others{'' if weighted else ', which changes no mean'}.",
        )
    if any(response.lower_bound for response in responses):
        yield Caveat("lower-bounds", "The estimates are lower bounds, which can differ where the totals do not.")
    by_code: dict[str, dict[str, str]] = defaultdict(dict)
    for response in responses:
        for warning in response.warnings:
            by_code[warning.code][response.sample] = warning.message
    for code, messages in by_code.items():
        first, message = next(iter(messages.items()))
        where = "All samples" if len(messages) == len(responses) else listed(messages, most=5)
        example = f". For example, {first}" if len(set(messages.values())) > 1 else ""
        yield Caveat(code, f"{where}{example}: {message}")
