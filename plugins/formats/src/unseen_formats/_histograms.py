"""Histograms of k-mers and reads that are more than two plain columns. The plain ones are frequency tables."""

import re

from pydantic import Field

import unseen

from ._common import Found, check_width, header_at, is_total, is_whole, lowered, trimmed

# Jellyfish counts every k-mer above its --high, by default 10,000, in one last line.
_CATCH_ALL = "10001"
# The headings of the frequency and of its classes, and any other that marks the format.
_HEADERS = (("abundance", "count", "cumulative"), ("#depth", "count"), ("#depth", "uniquekmers"))


def _header(source: unseen.Source) -> tuple[int, int, int] | None:
    """The header's row, and the columns of the frequency and of its classes."""
    for names in _HEADERS:
        if (at := header_at(source, *names)) is not None:
            keys = lowered(source.preview[at])
            return at, keys.index(names[0]), keys.index(names[1])
    return None


class Histogram(unseen.Reader):
    """A histogram from preseq, Jellyfish, KMC, ntCard, khmer or BBMap."""

    name = "histogram"
    citation = "The manual of Jellyfish (histo), and the output of the other programs"

    class Options(unseen.Options):
        tail: bool | None = Field(
            None, description="Whether the last line holds all higher counts too. By default it does if it is 10001."
        )

    def recognises(self, source: unseen.Source) -> bool:
        rows = source.preview
        if len(rows) < 2:
            return False
        if _header(source) or ({rows[0][0], rows[1][0]} == {"F0", "F1"} and self._lists_f1(rows)):
            return True
        pairs = all(len(cells) == 2 and all(map(is_whole, cells)) for cells in rows)
        return pairs and rows[0][0] in ("0", "1", "2") and source.rows[-1][1][0] == _CATCH_ALL

    @staticmethod
    def _lists_f1(rows: list[list[str]]) -> bool:
        return len(rows) > 2 and len(rows[2]) == 2 and rows[2][0] in ("1", "f1")

    def read(self, source: unseen.Source, options: Options) -> Found:
        at, first, column = _header(source) or (-1, 0, 1)
        width = len(source.preview[at]) if at >= 0 else 2
        rows = [row for row in trimmed(source)[at + 1 :] if not is_total(row[1][0])]
        moments: dict[str, int] = {}
        table: dict[int, int] = {}
        for line, cells in rows:
            check_width(source, (line, cells), width)
            (classes,) = source.counts([cells[column]], line, column + 1)
            if re.fullmatch("F[01]", cells[0]):
                moments[cells[0]] = classes
                continue
            (times,) = source.counts([cells[first].removeprefix("f")], line, first + 1)
            if times in table:
                raise source.error(f"frequency {times} is listed twice.", line, 1)
            table[times] = classes
        if not table:
            raise source.error("it has no frequencies.")
        last = max(table)
        abundant = 0
        if (str(last) == _CATCH_ALL if options.tail is None else options.tail) and last:
            abundant, last = table.pop(last), last - 1
            source.note(f"The last line is a lumped tail above {last}; if not, use --reader histogram:tail=false.")
        # ntCard gives the distinct k-mers as F0, and stops listing at its --cov.
        if (beyond := moments.get("F0", 0) - abundant - sum(f for j, f in table.items() if j)) > 0:
            abundant += beyond
            source.note(f"F0 exceeds the k-mers listed by {beyond}, which are a lumped tail above {last}.")
        least = sum(j * f for j, f in table.items()) + abundant * (last + 1)
        total = moments["F1"] if abundant and moments.get("F1", -1) >= least else None
        return [unseen.Sample.from_frequencies(table, abundant=abundant, lumped_above=last, individuals=total)]
