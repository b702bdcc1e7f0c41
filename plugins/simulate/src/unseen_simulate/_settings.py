"""Settings that are checked as they are read, with errors that name the key."""

from collections.abc import Mapping
from reprlib import repr as brief
from typing import Any, Self

from pydantic import ValidationError, field_validator

import unseen
from unseen.toolkit import unknown


class Settings(unseen.Options):
    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        for key in given:
            if key not in cls.model_fields:
                raise unseen.UsageError(unknown("key", key, cls.model_fields))
        try:
            return cls(**given)
        except ValidationError as error:
            raise unseen.UsageError(_complaint(error.errors()[0])) from None

    @field_validator("*", mode="before")
    @classmethod
    def _not_a_switch(cls, value: Any, info: Any) -> Any:
        """Pydantic would read `true` as 1."""
        if isinstance(value, bool) and cls.model_fields[info.field_name].annotation not in (bool, Any):
            raise ValueError("it is not a switch")
        return value


def _complaint(problem: Mapping[str, Any]) -> str:
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
    if not problem["loc"]:
        return f"{cause}."
    if problem["type"] == "missing":
        return f"{problem['loc'][0]} is missing."
    return f"{problem['loc'][0]} cannot be {brief(problem['input'])}: {cause[0].lower()}{cause[1:]}."
