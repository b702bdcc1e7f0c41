"""The options that the estimators share."""

from collections.abc import Iterable, Mapping, Set
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_serializer, field_validator, model_validator

import unseen

# The models that have a shape, with its usual value in the thesis.
SHAPES = {
    "zipf": 1.0,
    "zipf-mandelbrot": 1.0,
    "power-decay": 1.2,
    "exponential-decay": 1.0,
    "lognormal": 1.0,
    "negative-binomial": 4.0,
}
_Q, _R, _SUBSAMPLES = -0.1, 0.04, 10


class AbundanceOptions(unseen.Options):
    abundance: Literal[
        "equal",
        "zipf",
        "zipf-mandelbrot",
        "power-decay",
        "exponential-decay",
        "broken-stick",
        "lognormal",
        "negative-binomial",
    ] = Field("equal", description="The model of the classes' relative abundances.")
    shape: Annotated[float, Field(gt=0)] | None = Field(
        None, description="The model's α, β, σ or s. By default 1; 1.2 for power-decay, and 4 for negative-binomial."
    )
    q: float = Field(_Q, gt=-1, le=1e9, description="What zipf-mandelbrot adds to each rank.")
    r: float = Field(_R, ge=1e-9, lt=1, description="The probability of success in negative-binomial.")

    @model_validator(mode="after")
    def _suits_the_model(self) -> Self:
        if self.shape is not None and self.abundance not in SHAPES:
            raise ValueError(f"{self.abundance} abundances have no shape. Name a model with one, as in abundance=zipf.")
        if self.shape is not None and self.shape > (most := 1e6 if self.abundance == "negative-binomial" else 10):
            raise ValueError(f"the shape of {self.abundance} abundances can be at most {most:,.0f}.")
        if self.q != _Q and self.abundance != "zipf-mandelbrot":
            raise ValueError("q is only for abundance=zipf-mandelbrot.")
        if self.r != _R and self.abundance != "negative-binomial":
            raise ValueError("r is only for abundance=negative-binomial.")
        return self


class SubsampleOptions(AbundanceOptions):
    shape: Annotated[float, Field(gt=0)] | None = Field(
        None, description="The model's α, β, σ or s. By default it is estimated; for power-decay it is 1.2."
    )
    scheme: Literal["overlapping", "non1", "non2", "non3"] = Field(
        "overlapping", description="Growing subsamples; or separate ones, equal or as 1:2:3:4 or 1:1:2:3:3."
    )
    subsamples: int = Field(_SUBSAMPLES, ge=2, le=100, description="How many, for overlapping and non1.")
    shuffles: Annotated[int, Field(ge=1)] | Literal["all"] = Field(
        20, description="The random orders to average over, if the order of collection is not given."
    )
    order: tuple[int, ...] | None = Field(
        None, description="Each individual's class, in the order of collection: a list, or labels between spaces."
    )

    @property
    def free_shape(self) -> bool:
        """Power decay is the name of the Zipf model with a given exponent."""
        return self.shape is None and self.abundance in SHAPES and self.abundance != "power-decay"

    @field_validator("order", mode="before")
    @classmethod
    def _numbered(cls, labels: Any) -> tuple[int, ...] | None:
        """Classes are numbered as they first appear, so that a result can hold any labels as JSON."""
        if labels is None:
            return None
        if isinstance(labels, str):
            labels = labels.split()
            if len(labels) == 1 and not labels[0].isdigit():
                raise ValueError("Give the labels themselves, with spaces between them, and not the name of a file.")
        if not isinstance(labels, Iterable) or isinstance(labels, Mapping | Set | bytes):
            raise ValueError("It takes a list with the class of each individual, in the order of collection.")
        numbers: dict[Any, int] = {}
        order = []
        for position, label in enumerate(labels, 1):
            try:
                if label is None or label != label:
                    raise TypeError
                order.append(numbers.setdefault(label, len(numbers)))
            except (TypeError, ValueError):
                raise ValueError(f"Entry {position} is not the label of a class.") from None
        if not order:
            raise ValueError("It lists no individuals.")
        return tuple(order)

    @field_serializer("order", when_used="json-unless-none")
    def _as_text(self, order: tuple[int, ...]) -> str:
        """Without commas, so that what a result records can also be typed after `-m`."""
        return " ".join(map(str, order))

    @model_validator(mode="after")
    def _suits_the_scheme(self) -> Self:
        if self.subsamples != _SUBSAMPLES and self.scheme in ("non2", "non3"):
            raise ValueError(f"scheme={self.scheme} has a fixed number of subsamples.")
        if self.free_shape and self.scheme == "non1":
            raise ValueError("subsamples of one size cannot tell N from a shape. Give shape, or another scheme.")
        return self
