"""What a plugin provides to read a file format."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import IO, TYPE_CHECKING, Any, Literal, Self

from .._data._records import Coded, Records
from ._protocols import Method

if TYPE_CHECKING:
    from .._data._errors import DataError
    from .._data._sample import Sample


@dataclass(frozen=True, eq=False)
class CountTable:
    """Samples whose classes can be told apart, so that they can be pooled or turned into incidence data.

    Attributes:
        counts: One row a sample and one column a class: an array, a scipy sparse matrix or a list of rows.
        samples: Their names. Without them a lone sample takes the file's name, and others are numbered.
        classes: Their names, by which the tables of different files are matched.
        occasions: For incidence data, what the counts are out of: one number, or one for each sample.
        samples_in: Which way the samples ran in the file, if the user may overrule that.
        assemblage: Where a file holds separate studies, the name of this one. It is pooled with no other.
        metadata: Facts about the samples, for `--by` and `compare`: each column has a value for each sample.
    """

    counts: Any
    _: KW_ONLY
    samples: Sequence[str] | None = None
    classes: Sequence[str] | None = None
    occasions: int | Sequence[int] | None = None
    samples_in: Literal["columns", "rows"] | None = None
    assemblage: str | None = None
    metadata: Mapping[str, Sequence[Any]] | None = None
    _records: Records | None = field(default=None, repr=False)

    @classmethod
    def from_records(
        cls,
        samples: Sequence[str] | Coded | None,
        classes: Sequence[str] | Coded,
        counts: Any = None,
        *,
        columns: Mapping[str, Sequence[str] | Coded] | None = None,
    ) -> Self:
        """A table from one entry a record. Records of one sample and class add up, and with no `counts` each is 1.

        A sample whose counts are all 0 is kept. Each of the other `columns` can be named in `--by`; those that are
        the same throughout each sample are its metadata.

        >>> table = CountTable.from_records("AAB", ["oak", "oak", "ash"], columns={"soil": ["clay", "clay", "sand"]})
        >>> table.counts.tolist(), table.metadata
        ([[2, 0], [0, 1]], {'soil': ['clay', 'sand']})
        """
        records = Records.of(samples, classes, counts, columns or {})
        return cls(
            records.tabulated(),
            samples=None if samples is None else records.samples.levels,
            classes=records.classes.levels,
            metadata=records.constant(),
            _records=records,
        )


class Source(ABC):
    """One file, already out of gzip, bzip2 or xz. Only `unseen.read` makes one.

    Attributes:
        name: What messages call the file.
        sheet: The sheet of a workbook that the user chose, by name or number, or None.
    """

    name: str
    sheet: str | int | None

    @abstractmethod
    def open(self) -> IO[bytes]:
        """The bytes, as a new seekable file."""

    @property
    @abstractmethod
    def head(self) -> bytes:
        """The first 4,096 bytes."""

    @property
    @abstractmethod
    def text(self) -> str:
        """The content, decoded, with `\\n` for every line end. Raises DataError if it is not text."""

    @property
    @abstractmethod
    def rows(self) -> Sequence[tuple[int, list[str]]]:
        """The number and the trimmed cells of each line that holds anything. Raises DataError if there are none."""

    @property
    @abstractmethod
    def preview(self) -> list[list[str]]:
        """The cells of the first 20 rows, without empty ones at their ends. Empty if this is not delimited text."""

    @abstractmethod
    def stream(self, delimiter: str | None = None, *, quoted: bool = True) -> Iterator[tuple[int, list[str]]]:
        """As `rows`, a line at a time, for a file of any size. Unless `quoted`, `"` and `#` are plain text."""

    @abstractmethod
    def counts(self, cells: Sequence[str], line: int, column: int = 1) -> list[int]:
        """The counts in cells that lie on this line from this column on, however they are spelled."""

    @abstractmethod
    def note(self, sentence: str) -> None:
        """Tell the user something that was decided, or left out."""

    @abstractmethod
    def warn(self, code: str, message: str) -> None:
        """Report a guess that could change the answer. It goes with the file's samples into every result."""

    @abstractmethod
    def error(self, cause: str, line: int | None = None, column: int | None = None) -> DataError:
        """An error to raise, which names the file and the place."""

    @abstractmethod
    def check_size(self, size: int) -> None:
        """Refuse the file if what the reader is about to unpack, in bytes, is more than the user allows."""

    @abstractmethod
    def read_table(self, **defaults: Any) -> list[Sample | CountTable]:
        """Read this as plain delimited text. The keywords are those of `unseen.read`, and the user's own win."""

    @abstractmethod
    def read_part(self, name: str, content: Any, **defaults: Any) -> list[Sample | CountTable]:
        """For a container: read a sheet or member, as bytes, text or a data frame, in whatever format it has.

        The keywords are as for `read_table`.
        """


class Reader(Method, ABC):
    """A file format. `citation` says where it is documented.

    Attributes:
        container: Whether the format only wraps others, as a workbook does. A reader that the user names is then
            applied to the parts that this one passes to `source.read_part`.
        words: The default for `--words`, such as `"OTUs,reads"`, where the file's headings and names show none.
    """

    container: bool = False
    words: str | None = None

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
