"""The options of `mao-lindsay`."""

from typing import Annotated, Literal

from pydantic import Field

import unseen

HIGHEST_ORDER = 15


class BoundOptions(unseen.Options):
    order: Annotated[int, Field(ge=1, le=HIGHEST_ORDER)] | Literal["max", "best-lower-limit"] = Field(
        "best-lower-limit",
        description="The order, or the last before the bounds fall, or that with the best lower limit.",
    )
    min_count: int = Field(0, ge=0, lt=2**63, description="Use only frequencies that at least this many classes had.")
