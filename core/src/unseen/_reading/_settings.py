"""What the user says about a file, over what its content suggests."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

from .._contract._protocols import Spec
from .._data._errors import UsageError
from .._data._words import unknown
from ._limits import Limits

Layout = Literal["frequencies", "counts", "table", "long", "observations"]
Axis = Literal["columns", "rows"]
Role = Literal["sample", "class", "count"]

# The settings that describe delimited text, and mean nothing to a format that fixes its own layout.
OF_TABLES = ("layout", "header", "labels", "columns", "missing", "totals")

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `read` that concern one file.

    Attributes:
        described: The values of each column of the metadata, among which are the samples' names.
    """

    reader: Spec | None = None
    layout: Layout | None = None
    samples_in: Axis | None = None
    header: bool | None = None
    labels: Sequence[str | int] | None = None
    columns: Mapping[str, str | int] | None = None
    missing: Literal["zero", "refuse"] | None = None
    totals: bool | None = None
    sheet: str | int | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    max_size: int | str | None = None
    keep_unclassified: bool = False
    by: str | None = None
    incidence: bool = False
    described: Sequence[Collection[str]] = ()

    def __post_init__(self) -> None:
        for what, value, valid in (
            ("layout", self.layout, get_args(Layout)),
            ("axis", self.samples_in, get_args(Axis)),
            ("treatment of missing values", self.missing, ("zero", "refuse")),
            *(("role of a column", role, get_args(Role)) for role in self.columns or ()),
        ):
            if value is not None and value not in valid:
                raise UsageError(unknown(what, value, valid))
        if not isinstance(self.by, str | None):
            raise UsageError(f"by names a column, or several as in 'site+year'. It was {self.by!r}.")
        if self.decimal not in (None, ".", ","):
            raise UsageError(f"The decimal mark is '.' or ',', not {self.decimal!r}.")
        if self.mark is not None and (len(self.mark) != 1 or self.mark in '"\r\n'):
            raise UsageError(f"The delimiter is one character, 'tab' or 'space', not {self.delimiter!r}.")
        if self.columns and self.layout not in (None, "long") and (self.layout, *self.columns) != ("table", "class"):
            raise UsageError(f"--columns describes a long table, and the layout given is {self.layout!r}.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, UnicodeError):
                raise UsageError(f"There is no encoding {self.encoding!r}. Try utf-8, cp1250 or shift-jis.") from None
        Limits.of(self.max_size)

    @property
    def mark(self) -> str | None:
        """The delimiter as a character."""
        return None if self.delimiter is None else _DELIMITERS.get(self.delimiter, self.delimiter)

    @property
    def grouping(self) -> set[str]:
        """The headings that `by` may mean, in lower case."""
        return {name.strip().casefold() for name in (self.by, *self.by.split("+"))} if self.by else set()

    @cached_property
    def limits(self) -> Limits:
        return Limits.of(self.max_size)
