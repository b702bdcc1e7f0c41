"""What a plugin provides to read a file format."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal

from ._protocols import Method

if TYPE_CHECKING:
    from ._reading._source import Source
    from ._sample import Sample


@dataclass(frozen=True, eq=False)
class CountTable:
    """Samples whose classes can be told apart, so that they can be pooled or turned into incidence data.

    Attributes:
        counts: One row a sample and one column a class: an array, a scipy sparse matrix or a list of rows.
        samples: Their names. Without them a lone sample takes the file's name, and others are numbered.
        classes: Their names, by which the tables of different files are matched.
        occasions: For incidence data, what each sample's counts are out of.
        samples_in: Which way the samples ran in the file, if the user may overrule that.
        assemblage: Where a file holds separate studies, the name of this one. It is pooled with no other.
    """

    counts: Any
    _: KW_ONLY
    samples: Sequence[str] | None = None
    classes: Sequence[str] | None = None
    occasions: Sequence[int] | None = None
    samples_in: Literal["columns", "rows"] | None = None
    assemblage: str | None = None


class Reader(Method, ABC):
    """A file format. `citation` says where it is documented.

    Attributes:
        container: Whether the format only wraps others, as a workbook does. A reader that the user names is then
            applied to the parts that this one passes to `source.read_part`.
    """

    container: bool = False

    def recognises(self, source: Source) -> bool:
        """Whether the content shows this format, even in a damaged file. Asked of every file, so keep it quick.

        A reader that recognises nothing runs only when the user names it.
        """
        return False

    def hint(self, source: Source) -> str | None:
        """Optional: a note for a file that was read as plain text, since nothing shows that it is in this format."""
        return None

    @abstractmethod
    def read(self, source: Source, options: Any) -> Iterable[Sample | CountTable]:
        """The file's samples. Say what was decided with `source.note`, and raise `source.error` for a fault."""
