"""Histograms of k-mers and reads that are more than two plain columns. The plain ones are frequency tables."""

import re

from pydantic import Field

import unseen

from ._common import Found, check_width, ending, header_at, is_total, is_whole, lowered, trimmed

# Jellyfish counts every k-mer above its --high, by default 10,000, in one last line.
_JELLYFISH = 10001
# KMC lists every frequency up to its -cs, and counts higher ones as that: 255 by default, and often 10,000.
_KMC = (255, 10000, 65535)
# The headings of the frequency and of its classes, and any other that marks the format.
_HEADERS = (("abundance", "count", "cumulative"), ("#depth", "count"), ("#depth", "uniquekmers"))


def _header(source: unseen.Source) -> tuple[int, int, int] | None:
    """The header's row, and the columns of the frequency and of its classes."""
    for names in _HEADERS:
        if (at := header_at(source, *names)) is not None:
            keys = lowered(source.preview[at])
            return at, keys.index(names[0]), keys.index(names[1])
    return None


def _is_catch_all(before: int, last: int, classes: int) -> bool:
    """Whether a last line of this frequency, after one of that, holds all higher frequencies too."""
    return last == _JELLYFISH or (last in _KMC and before == last - 1 and classes > 0)


def _ends_in_catch_all(source: unseen.Source) -> bool:
    lines = [re.findall("[0-9]{1,18}", line) for line in ending(source).strip().split("\n")[-2:]]
    if list(map(len, lines)) != [2, 2]:
        return False
    return _is_catch_all(int(lines[0][0]), int(lines[1][0]), int(lines[1][1]))


class Histogram(unseen.Reader):
    """A histogram from preseq, Jellyfish, KMC, ntCard, khmer or BBMap."""

    name = "histogram"
    citation = "The manual of Jellyfish (histo), and the output of the other programs"

    class Options(unseen.Options):
        tail: bool | None = Field(
            None,
            description="Whether the last line holds all higher counts too. By default it does at Jellyfish's "
            "10001, and at KMC's 255, 10000 or 65535.",
        )

    def recognises(self, source: unseen.Source) -> bool:
        rows = source.preview
        if len(rows) < 2:
            return False
        if _header(source) or ({rows[0][0], rows[1][0]} == {"F0", "F1"} and self._lists_f1(rows)):
            return True
        pairs = all(len(cells) == 2 and all(map(is_whole, cells)) for cells in rows)
        return pairs and rows[0][0] in ("0", "1", "2") and _ends_in_catch_all(source)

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
        evident = _is_catch_all(max(table.keys() - {last}, default=0), last, table[last])
        if (evident if options.tail is None else options.tail) and last:
            abundant, last = table.pop(last), last - 1
            source.note(f"The last line is a lumped tail above {last}; if not, use --reader histogram:tail=false.")
        # ntCard gives the distinct k-mers as F0, and stops listing at its --cov.
        if (beyond := moments.get("F0", 0) - abundant - sum(f for j, f in table.items() if j)) > 0:
            abundant += beyond
            source.note(f"F0 exceeds the k-mers listed by {beyond}, which are a lumped tail above {last}.")
        least = sum(j * f for j, f in table.items()) + abundant * (last + 1)
        total = moments["F1"] if abundant and moments.get("F1", -1) >= least else None
        return [unseen.Sample.from_frequencies(table, abundant=abundant, lumped_above=last, individuals=total)]
