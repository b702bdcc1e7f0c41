"""The options of `breakaway`."""

from typing import Literal

from pydantic import Field

from ._table import CutoffOptions


class BreakawayOptions(CutoffOptions):
    model: Literal["kemp", "kemp-r", "lerch"] = Field(
        "kemp", description="Ratios of polynomials, as in the paper or as R's breakaway fits them; or the Lerch curve."
    )
    weights: Literal["adaptive", "equal"] | None = Field(
        None, description="By default as published: adaptive for `kemp`, and equal for `lerch`."
    )
    singletons: Literal["observed", "predicted"] = Field(
        "observed", description="`predicted` ignores the observed singletons, and reads f1 from the curve."
    )
