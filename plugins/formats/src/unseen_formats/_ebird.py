"""eBird's records: a row for each taxon on each checklist."""

import re

from pydantic import Field

import unseen
from unseen.toolkit import listed

from ._columns import Columns, headings, key, read_columns
from ._common import Found
from ._sightings import tabulate

_CHECKLISTS = ("samplingeventidentifier", "submissionid", "checklistid")
_COUNTS = ("observationcount", "count")
_FACTS = (
    *("location", "locationid", "locality", "localityid", "county", "state", "stateprovince", "country"),
    *("latitude", "longitude", "date", "observationdate", "observerid", "protocol", "protocoltype", "protocolname"),
    *("durationmin", "durationminutes", "allobsreported", "allspeciesreported"),
)
# A binomial, with anything that narrows it. Not `Larus sp.`, `Aythya marila/affinis` or `Anas acuta x crecca`.
_SPECIES = re.compile(r"([A-Z][a-z]+ (?!sp\b)[a-z-]+)( (?!x ).*)?")


class EBird(unseen.Reader):
    """My eBird Data, or the eBird Basic Dataset."""

    name = "ebird"
    words = "species,birds"
    citation = "The documentation of auk (auk_rollup, auk_unique), and files that eBird wrote"

    class Options(unseen.Options):
        unit: str | None = Field(None, description="The column that names the samples. The default is the checklist.")
        rollup: bool = Field(
            True,
            description="Count subspecies with their species; leave out spuhs, slashes, hybrids and domestic types.",
        )

    def recognises(self, source: unseen.Source) -> bool:
        found = headings(source)
        if {"samplingeventidentifier", "allspeciesreported"} <= found:
            return True
        if "scientificname" not in found or found.isdisjoint(_COUNTS):
            return False
        if not found.isdisjoint(_CHECKLISTS[:2]):
            return True
        # A download that was cut down to a few columns still shows its origin by its X.
        cut_down = "location" in found and found <= {*_FACTS, *_COUNTS, "scientificname", "commonname"}
        return cut_down and any("X" in cells for cells in source.preview)

    def read(self, source: unseen.Source, options: Options) -> Found:
        wanted = {*_CHECKLISTS, *_COUNTS, *_FACTS, "scientificname", "subspeciesscientificname", "groupidentifier"}
        columns = read_columns(source, {*wanted, key(options.unit or "")})
        count = columns.filled(*_COUNTS)
        if count is None or "scientificname" not in columns.cells:
            raise source.error("it has no species with counts. If it lists sampling events, give the observations.")
        cells = columns.cells[count]
        numbers = columns.counts(count, ["0" if cell in ("X", "x", "") else cell for cell in cells])
        counts = [None if cell in ("X", "x", "") else number for cell, number in zip(cells, numbers, strict=True)]
        species = _species(columns) if options.rollup else _taxa(columns)
        checklist = columns.filled(*_CHECKLISTS)
        checklists = _unshared(columns, columns.get(checklist), species)
        sample = columns.named(options.unit) if options.unit else checklist or columns.filled("location")
        samples = None if sample is None else checklists if sample == checklist else columns.cells[sample]
        if sample is not None:
            source.note(f"Each {columns.heading(sample)} is a sample; --incidence makes each an occasion.")
        complete = columns.get(columns.filled("allspeciesreported", "allobsreported"))
        if partial := {name for name, cell in zip(checklists, complete, strict=True) if cell in ("0", "FALSE")}:
            source.note(f"Checklists that do not report every species seen are included: {len(partial):,}.")
        return [tabulate(source, samples, species, counts, columns.facts(_FACTS))]


def _taxa(columns: Columns) -> list[str]:
    pairs = zip(columns.get("subspeciesscientificname"), columns.cells["scientificname"], strict=True)
    return [narrow or name for narrow, name in pairs]


def _species(columns: Columns) -> list[str]:
    names = _taxa(columns)
    # The Basic Dataset gives the species beside any narrower name.
    broad = dict(zip(names, columns.cells["scientificname"], strict=True))
    species = {
        name: found[1] if (found := _SPECIES.fullmatch(each)) and "(Domestic type)" not in name else ""
        for name, each in broad.items()
    }
    if vague := [name for name, each in species.items() if name and not each]:
        columns.source.note(
            f"Spuhs, slashes, hybrids and domestic types are left out: {listed(vague, most=3)}. "
            "--reader ebird:rollup=false keeps them."
        )
    if narrow := sum(each not in ("", name) for name, each in species.items()):
        columns.source.note(f"Subspecies and forms are counted with their species: {narrow:,}.")
    return list(map(species.__getitem__, names))


def _unshared(columns: Columns, checklists: list[str], species: list[str]) -> list[str]:
    """Each record's checklist, with those of a party as one. Blanks the species of the records that are copies."""
    groups = columns.get("groupidentifier")
    first: dict[tuple[str, str], str] = {}
    copies = 0
    for row, group in enumerate(groups):
        if group and species[row] and first.setdefault((group, species[row]), checklists[row]) != checklists[row]:
            species[row] = ""
            copies += 1
    if first:
        columns.source.note(
            f"Checklists that a party shares are one, named by its group; records left out as copies: {copies:,}."
        )
    return [group or checklist for group, checklist in zip(groups, checklists, strict=True)]
