"""R's .rds and .RData files."""

import re
from typing import Literal

from pydantic import Field

import unseen

from .._common import Found

# A workspace has a line of its own first. Then come the form (XDR, native or ASCII) and the format's version.
_START = re.compile(
    rb"RD[XBA][23]\r?\n[XBA]|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n"
)


class R(unseen.Reader):
    """An R object (.rds) or workspace (.RData, .rda). --sheet chooses an object, or a part such as 'data$May'."""

    name = "r"
    citation = "Files that R wrote, and R's reading of them"
    container = True

    class Options(unseen.Options):
        data: Literal["abundance", "incidence"] | None = Field(
            None,
            description="`incidence` takes a vector's first number as that of the sampling units, and a matrix of 0 "
            "and 1 as classes by units, as iNEXT does.",
        )

    def recognises(self, source: unseen.Source) -> bool:
        return bool(_START.match(source.head))

    def read(self, source: unseen.Source, options: Options) -> Found:
        from . import _choosing, _serialized, _tables

        if not self.recognises(source):
            raise source.error("it was not written by R's saveRDS or save.")
        name, chosen = _choosing.choose(source, _serialized.parse(source))
        return _tables.read(source, name, chosen, options.data)
