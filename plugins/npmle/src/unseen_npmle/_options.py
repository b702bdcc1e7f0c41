"""The options of the two estimators."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_serializer, field_validator, model_validator

import unseen

DEFAULT_CUTOFF = 15
# The work grows as the cube of the cutoff, and counts this large say nothing about the classes unseen.
LARGEST_CUTOFF = 100


class CutoffOptions(unseen.Options):
    cutoff: int = Field(
        DEFAULT_CUTOFF, ge=2, le=1_000_000_000, description="Classes seen more often are set aside, and added back."
    )


class PenalizedOptions(CutoffOptions):
    penalty: Literal["adaptive", "unconditional", "linear", "none"] = Field(
        "adaptive",
        description="adaptive: quadratic above Chao's bound. unconditional: mimics the full likelihood. "
        "linear: gamma times the odds of being missed. none: the conditional likelihood.",
    )
    gamma: float | None = Field(
        None, ge=1e-9, le=1e9, description="The weight of the linear penalty. Larger gives a smaller estimate."
    )
    modified: bool = Field(
        False, description="With penalty=none: where there is no finite maximum, fit one component fewer."
    )

    @model_validator(mode="after")
    def _suit_the_penalty(self) -> Self:
        if self.penalty == "linear" and self.gamma is None:
            raise ValueError("penalty=linear needs its weight, such as gamma=1")
        if self.penalty != "linear" and self.gamma is not None:
            raise ValueError("gamma is the weight of the linear penalty, so it needs penalty=linear")
        if self.modified and self.penalty != "none":
            raise ValueError("modified applies to the conditional estimator, so it needs penalty=none")
        return self


class FullOptions(CutoffOptions):
    profile: tuple[Annotated[float, Field(ge=0, le=1e18)], ...] | None = Field(
        None,
        max_length=1000,
        description="The totals at which to give the profile likelihood, parted by spaces. "
        "By default they spread around the estimate.",
    )

    @field_validator("profile", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        """The command line gives text, and its commas already part the options."""
        return str(value).split() if isinstance(value, str | int | float) else value

    @field_serializer("profile", when_used="json-unless-none")
    def _as_text(self, totals: tuple[float, ...]) -> str:
        """So that the label of a result can be typed again."""
        return " ".join(repr(total).removesuffix(".0") for total in totals)
