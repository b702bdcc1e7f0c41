"""What to beware of in a comparison."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from unseen import Caveat
from unseen.toolkit import listed

from ._depth import Confounding
from ._responses import Response

DEPTH_UNKNOWN = Caveat(
    "depth-unknown",
    "The samples' depths are not known, so it was not checked that the groups were sampled equally. Estimates rise "
    "with depth, which can pass for a difference. Give the counts, or a column named individuals beside the estimates.",
)

FILTERED = Caveat(
    "subsampled-filtered",
    "Some subsampled samples had no singletons, as after denoising or filtering. Subsampling gives them singletons "
    "that the shallower ones may lack, so the groups are still not alike. Compare unfiltered counts if you have them.",
)


def confounded(found: Confounding, subsampled: bool) -> Caveat:
    facts = (
        f"Sampling depth is confounded with {listed(found.terms)}: it differs {found.ratio:.3g}-fold across the design."
    )
    if subsampled:
        return Caveat(
            "depth-subsampled",
            f"{facts} Estimates change with depth, so the deeper samples were subsampled at random to match the "
            "shallower, and estimated there. --depth own uses them whole.",
        )
    return Caveat(
        "depth-confounded",
        f"{facts} Estimates change with depth, so a difference may show where the richness is equal, and the p-values "
        "cannot be trusted. --depth auto evens the depths out, given counts with no lumped tail.",
    )


def of_responses(responses: Sequence[Response]) -> Iterator[Caveat]:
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
            "were given the median of the others.",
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
