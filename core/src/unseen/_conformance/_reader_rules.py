"""The rules for readers. All are advice, bar the comparison with their reference files."""

import codecs
import gzip
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._contract._catalogues import Catalogues
from .._contract._file_format import Reader, Source
from .._data._errors import UnseenError, describe
from .._data._sample import Sample
from .._loading import _specs
from .._reading._account import Account
from .._reading._read import read
from .._reading._settings import Settings
from .._reading._source import FileSource
from ._references import Data, FileCase
from ._shared_rules import documented
from ._subject import BrokenRuleError, NotCheckedError, difference

# What the core reads as plain text. A reader that claims one takes it from every user who installs the plugin.
_PLAIN = {
    "a frequency table": b"frequency,species\n1,118\n2,74\n3,44\n4,24\n",
    "a list of counts": b"species,count\noak,41\nash,12\nelm,2\nyew,1\n",
    "a column of numbers": b"41\n12\n2\n2\n1\n1\n",
    "a table of classes by samples": b"taxon\tA\tB\noak\t4\t0\nash\t12\t3\nelm\t1\t1\n",
    "a long table": b"sample,species,count\nA,oak,4\nA,ash,12\nB,ash,3\nB,elm,1\n",
    "a list of words": b"oak\nash\noak\nelm\noak\n",
}
_NO_DATA = {
    "an empty file": b"",
    "a file of blank lines": b"\n \n\n",
    "a file of one word": b"oak",
    "a file of one comment": b"# nothing\n",
    "a JSON object": b'{"rows": 3}',
    "text in Latin-1": "espèce;nombre\nchêne;4\n".encode("latin-1"),
    "a binary file": bytes(range(256)),
}
# What a number becomes in a damaged file.
_DAMAGE = (b"", b"x", b"-1", b"2.5")
# The places in a file that are damaged, evenly spread. That is about 80 readings of it, in well under a second.
_PLACES = 12


@dataclass(frozen=True)
class ReaderSubject:
    """A reader, with the reference files of all readers."""

    reader: Reader
    registry: Catalogues
    files: Sequence[FileCase]

    @property
    def own(self) -> list[FileCase]:
        return [file for file in self.files if file.entry.reader == self.reader.name]

    def examples(self) -> list[FileCase]:
        """Its own files that can be read here."""
        if not (usable := [file for file in self.own if not file.missing]):
            raise NotCheckedError("It has no reference file to try.")
        return usable

    def compare(self, file: FileCase) -> None:
        if file.missing:
            raise NotCheckedError(f"{file.missing[0]} is not installed.")
        found = self.samples(file, file.content)
        if len(found) != len(file.samples):
            raise BrokenRuleError(f"It finds {len(found)} samples, expected {len(file.samples)}.")
        for number, (sample, expected) in enumerate(zip(found, file.samples, strict=True), 1):
            for fact in (*Data.model_fields, "name"):
                value, wanted = getattr(sample, fact), getattr(expected, fact)
                if value != wanted and not (wanted is None and fact in ("name", "individuals")):
                    raise BrokenRuleError(f"Sample {number} has the {fact} {value}, expected {wanted}.")

    def samples(self, file: FileCase, content: bytes) -> list[Sample]:
        spec = {"name": self.reader.name, **file.entry.options}
        stream = io.BytesIO(content)
        stream.name = file.name
        return list(read(stream, reader=spec, registry=self.registry))

    def source(self, content: bytes, name: str = "input") -> Source:
        return FileSource(name, content, Settings(), self.registry, Account())

    def claims(self, what: str, content: bytes, name: str = "input") -> bool:
        return bool(self.attempt("recognises", what, lambda: self.reader.recognises(self.source(content, name))))

    def attempt(self, member: str, what: str, call: Callable[[], Any]) -> Any:
        """What the call gives, or None if it refuses the file as a reader should."""
        try:
            return call()
        except UnseenError:
            return None
        except Exception as error:
            raise BrokenRuleError(
                f"`{member}` raised {describe(error)} on {what}. Check the content first, or raise source.error."
            ) from None


def description(subject: ReaderSubject) -> None:
    """It says what the format is, and where that is documented."""
    documented(subject.reader)


def other_files(subject: ReaderSubject) -> None:
    """It is asked about every file, so it claims none that is plain text or another reader's, and fails on none."""
    trials = [(what, content, "input") for what, content in (_PLAIN | _NO_DATA).items()]
    others = [file for file in subject.files if file.entry.reader != subject.reader.name]
    for what, content, name in trials + [(f"a file for {f.entry.reader}", f.content, f.name) for f in others]:
        if subject.claims(what, content, name):
            raise BrokenRuleError(f"It claims {what}, which could then not be read as before.")
        subject.attempt("hint", what, lambda: subject.reader.hint(subject.source(content, name)))  # noqa: B023


def recognition(subject: ReaderSubject) -> None:
    """If it tries to recognise its files, it recognises one; and none that it does is claimed by another too."""
    if type(subject.reader).recognises is Reader.recognises:
        return
    recognised = [file for file in subject.examples() if subject.claims(str(file), file.content, file.name)]
    if not recognised:
        raise BrokenRuleError("It recognises none of its reference files. If it must be named, leave out `recognises`.")
    for file in recognised:
        for other in subject.registry.readers.values():
            claimed = False
            with suppress(Exception):  # That is the other's fault, and is reported there.
                claimed = other is not subject.reader and other.recognises(subject.source(file.content, file.name))
            if claimed:
                raise BrokenRuleError(f"{file}: {other.name} claims it too, so the user would have to choose.")


def saved_otherwise(subject: ReaderSubject) -> None:
    """A file gives the same samples when it is read again, gzipped, or saved as Windows saves text."""
    for file in subject.examples():
        forms = {"read again": file.content, "gzipped": gzip.compress(file.content)}
        if _is_text(file.content):
            unix = file.content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
            forms["with CR LF line ends"] = unix.replace(b"\n", b"\r\n")
            forms["with a byte-order mark"] = codecs.BOM_UTF8 + unix
        first = [sample.to_dict() for sample in subject.samples(file, file.content)]
        claimed = subject.claims(str(file), file.content, file.name)
        for how, content in forms.items():
            try:
                found = difference(first, [sample.to_dict() for sample in subject.samples(file, content)], 0)
            except UnseenError as error:
                found = f"it is refused: {error}"
            if not found and claimed and not subject.claims(f"{file}, {how}", content, file.name):
                found = "it is not recognised"
            if found:
                raise BrokenRuleError(f"{file}, {how}: {found.strip().rstrip('.')}.")


def damaged_files(subject: ReaderSubject) -> None:
    """A damaged text file, or a file of another kind, gives samples or an error that says what is wrong.

    The libraries behind binary formats may raise anything, which the core reports as a corrupt file.
    """
    reader = subject.reader
    trials = [(what, content, file.entry.options) for file in subject.examples() for what, content in _damaged(file)]
    trials += [(what, content, {}) for what, content in (_PLAIN | _NO_DATA).items()]
    binary = not all(_is_text(file.content) for file in subject.own)
    for what, content, given in trials:
        subject.claims(what, content)
        if not binary:
            options = _specs.validated(reader, given)
            subject.attempt("read", what, lambda: list(reader.read(subject.source(content), options)))  # noqa: B023


def _damaged(file: FileCase) -> Iterator[tuple[str, bytes]]:
    content = file.content
    for end in sorted({len(content) * place // _PLACES for place in range(1, _PLACES)}):
        yield f"its file cut after {end} bytes", content[:end]
    if not _is_text(content):
        return
    lines = content.splitlines(keepends=True)
    for line in _spread(range(len(lines))):
        yield f"its file without line {line + 1}", b"".join(lines[:line] + lines[line + 1 :])
    for number in _spread(list(re.finditer(rb"\d+", content))):
        line = content.count(b"\n", 0, number.start()) + 1
        for damage in _DAMAGE:
            what = f"its file with {damage.decode()!r} for the {number[0].decode()} on line {line}"
            yield what, content[: number.start()] + damage + content[number.end() :]


def _spread(items: Sequence[Any]) -> Sequence[Any]:
    return items[:: -(len(items) // _PLACES + 1)]


def _is_text(content: bytes) -> bool:
    try:
        return "\0" not in content.decode()
    except UnicodeDecodeError:
        return False


RULES = {
    "description": description,
    "other files": other_files,
    "recognition": recognition,
    "saved otherwise": saved_otherwise,
    "damaged files": damaged_files,
}
