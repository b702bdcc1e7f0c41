"""The metrics file of Picard's MarkDuplicates, whose histogram of duplicate sets is a frequency table."""

import re
from typing import Literal

from pydantic import Field

import unseen

from ._common import Found, Row, check_width, opening


class Picard(unseen.Reader):
    """The histogram of duplicate sets from the MarkDuplicates of Picard or GATK."""

    name = "picard"
    words = "molecules,reads"
    citation = "Metrics files that Picard wrote"

    class Options(unseen.Options):
        sets: Literal["all", "non_optical"] = Field(
            "all", description="`non_optical` leaves out the duplicates that arose on the flow cell."
        )

    def recognises(self, source: unseen.Source) -> bool:
        marks = r"(?m)^## ?(METRICS CLASS|(htsjdk|net\.sf)\.[\w.]+Header)|^LIBRARY\tUNPAIRED_READS_EXAMINED"
        return bool(re.search(marks, opening(source)))

    def read(self, source: unseen.Source, options: Options) -> Found:
        sections = _sections(source)
        (_, metrics), *libraries = sections.get("METRICS") or [(0, [])]
        if "READ_PAIR_DUPLICATES" not in metrics:
            raise source.error("these are not the metrics of MarkDuplicates, the only ones of Picard that hold counts.")
        (_, header), *rows = sections.get("HISTOGRAM") or [(0, [])]
        column = f"{options.sets}_sets"
        if column not in header:
            raise source.error(
                f"it has no histogram with the column {column}, and totals alone do not show how many molecules were "
                "seen once or twice. Recent versions of MarkDuplicates write one for paired reads."
            )
        place, table = header.index(column), {}
        for line, cells in rows:
            check_width(source, (line, cells), len(header))
            (size,) = source.counts([re.sub("[.,]0$", "", cells[0])], line)
            (table[size],) = source.counts([cells[place]], line, place + 1)
        sample = unseen.Sample.from_frequencies(table)
        source.note(f"The classes are the sets of duplicate read pairs in {column}; unpaired reads are not in it.")
        if len(libraries) > 1:
            source.note(f"Its {len(libraries)} libraries share one histogram, and so are one sample.")
        pairs, optical = (
            _total(source, metrics, libraries, f"READ_{what}") for what in ("PAIRS_EXAMINED", "PAIR_OPTICAL_DUPLICATES")
        )
        if options.sets == "all" and optical:
            source.note(
                f"Optical duplicates ({optical:,}) are included; --reader picard:sets=non_optical leaves them out."
            )
        if options.sets == "all" and sample.individuals != pairs:
            source.note(f"The histogram holds {sample.individuals:,} of the {pairs:,} pairs: is the file truncated?")
        return [sample]


def _sections(source: unseen.Source) -> dict[str, list[Row]]:
    """The table of metrics and the histogram, each from its header on."""
    sections: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for line, cells in source.stream("\t", quoted=False):
        if title := {"LIBRARY": "METRICS", "BIN": "HISTOGRAM", "set_size": "HISTOGRAM"}.get(cells[0]):
            if title in sections:
                raise source.error("a second report starts here. Give each a file of its own.", line)
            rows = sections[title] = []
        if any(cells) and not cells[0].startswith("#"):
            rows.append((line, cells))
    return sections


def _total(source: unseen.Source, header: list[str], libraries: list[Row], metric: str) -> int:
    if metric not in header:
        return 0
    place = header.index(metric)
    return sum(source.counts(cells[place : place + 1] or [""], line, place + 1)[0] for line, cells in libraries)
