"""An R object as plain data, and its values as Python's."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

NA_INTEGER = -(2**31)
ATOMIC = ("logical", "integer", "double", "character")


@dataclass(eq=False)
class Object:
    """`value` is an array of numbers, a list of strings (None for NA), a list of objects, or None.

    Functions, calls and environments are of the type `other`, and keep nothing.
    """

    type: str = "other"
    value: Any = None
    attributes: dict[str, "Object"] = field(default_factory=dict)

    def __getitem__(self, attribute: str) -> "Object":
        """An attribute or slot; NULL if there is none."""
        return self.attributes.get(attribute, NULL)

    def __len__(self) -> int:
        return len(self.value) if self.type in (*ATOMIC, "list") else 0

    def inherits(self, *classes: str) -> bool:
        return not set(classes).isdisjoint(self["class"].texts())

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(int, self["dim"].value)) if len(self["dim"]) else (len(self),)

    @property
    def is_numeric(self) -> bool:
        return self.type in ATOMIC[:3] and not self.inherits("factor", "Date", "POSIXct", "dist")

    def items(self) -> list[tuple[str, "Object"]]:
        """A list's elements. One without a name has its number."""
        if self.type != "list":
            return []
        names = self["names"].texts() or [""] * len(self)
        return [(name or str(i), item) for i, (name, item) in enumerate(zip(names, self.value, strict=True), 1)]

    def names_along(self, axis: int) -> list[str] | None:
        names = self["dimnames"] if len(self["dimnames"]) else self["Dimnames"]
        return (names.value[axis].texts() or None) if names.type == "list" and axis < len(names) else None

    def numbers(self) -> Any:
        """In R's order, column by column, with NaN for NA. Whole numbers are integers."""
        values = self.value
        if self.inherits("integer64"):
            return values.view(np.int64)
        if self.type != "double":
            return np.where(values == NA_INTEGER, np.nan, values) if NA_INTEGER in values else values
        whole = (np.abs(values) < 2.0**63).all() and (values == np.floor(values)).all()
        return values.astype(np.int64) if whole else values

    def matrix(self) -> Any:
        return self.numbers().reshape(self.shape, order="F")

    def texts(self) -> list[str]:
        """The values as R would print them, with an empty text for NA."""
        if self.type == "character":
            return [text or "" for text in self.value]
        if self.type not in ATOMIC:
            return []
        numbers = self.numbers().tolist()
        if "levels" in self.attributes or self.type == "logical":
            levels = dict(enumerate(self["levels"].texts(), 1)) or {0: "FALSE", 1: "TRUE"}
            return [levels.get(number, "") for number in numbers]
        if self.inherits("Date", "POSIXct"):
            unit = "D" if self.inherits("Date") else "s"
            return [str(np.datetime64(int(n), unit)) if abs(n) < 2**40 else "" for n in numbers]  # type: ignore[call-overload]
        return ["" if n != n else str(int(n)) if float(n).is_integer() else repr(n) for n in numbers]


NULL = Object("NULL")
