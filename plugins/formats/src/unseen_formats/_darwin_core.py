"""Darwin Core occurrences: which terms give the sample, the species and the count."""

import re
from typing import Literal

from pydantic import Field

import unseen
from unseen.toolkit import listed

from ._columns import Columns, headings, key, read_columns
from ._common import Found, is_whole
from ._sightings import tabulate
from ._zip import ZIP, members

# Many tables borrow a term or two. Only the first of these sets is seldom found outside the standard.
_OWN = {"occurrencestatus", "basisofrecord", "gbifid", "organismquantitytype"}
_BORROWED = {"occurrenceid", "eventid", "individualcount", "organismquantity"}
_OTHER_SAMPLES = re.compile(
    r"(sample|site|plot|station|transect|quadrat|trap|deployment|location(?!id))(id|name|code)?"
)
_OTHER_COUNTS = {"count", "abundance", "n", "number", "reads", "observationcount"}

_SAMPLES = ("eventid", "locationid", "locality")
_FACTS = (
    *("parenteventid", "eventdate", "year", "month", "samplingprotocol", "samplesizevalue", "habitat", "waterbody"),
    *("island", "municipality", "county", "stateprovince", "country", "countrycode", "decimallatitude"),
    *("decimallongitude", "recordedby", "datasetname", "datasetkey", "basisofrecord", "kingdom", "phylum", "class"),
    *("order", "family", *_SAMPLES),
)
_TERMS = {*_OWN, *_BORROWED, *_FACTS, "scientificname", "species", "taxonrank"} - {"occurrenceid"}

_ABSENT = r"(?i)absen|not.?(detected|found|present)|non.?detect|^excluded$"
# The kinds of organismQuantity that count things, and not cover, mass or density.
_COUNTED = r"(?i)(number ?of ?)?(individuals?|specimens?|cells|colonies|(dna ?)?(sequence ?)?reads)( ?count)?|count|"
_SPECIES_OR_BELOW = r"(?i)(sub|infra)?specie?s|infraspecific.*|(sub)?variet.*|(sub)?forma?|(sp|ssp|subsp|var)\.?|"
_NEARLY_ALL = 0.9  # A term for samples is filled in this share of the records, and has fewer values than that.
_FEW = 10  # So few records may each have a sample by chance.


class DarwinCore(unseen.Reader):
    """Darwin Core occurrences, in a table or an archive."""

    name = "darwin-core"
    words = "taxa"
    citation = "The Darwin Core text guide, and archives that GBIF and its IPT wrote"

    class Options(unseen.Options):
        unit: str | None = Field(
            None,
            description="The term that names the samples, or `all` for one. The default is the first of eventID, "
            "locationID and locality that nearly every record has.",
        )
        taxon: str | None = Field(
            None, description="The term that names the classes. The default is GBIF's species, or scientificName."
        )
        ranks: Literal["all", "species"] = Field(
            "all", description="`species` leaves out records whose taxonRank is higher, and merges lower ones."
        )

    def recognises(self, source: unseen.Source) -> bool:
        if source.head.startswith(ZIP):
            return any(re.fullmatch(r"([^/]+/)?meta\.xml", name) for name in _data_archive(source))
        found = headings(source)
        if "scientificname" not in found or not found.isdisjoint(_OTHER_COUNTS):
            return False
        plain = any(map(_OTHER_SAMPLES.fullmatch, found))
        return not found.isdisjoint(_OWN) or not (plain or found.isdisjoint(_BORROWED))

    def read(self, source: unseen.Source, options: Options) -> Found:
        wanted = {*_TERMS, key(options.unit or ""), key(options.taxon or "")}
        others = sorted(filter(_OTHER_SAMPLES.fullmatch, headings(source)))
        if source.head.startswith(ZIP):
            from ._darwin_core_archive import occurrences

            columns = occurrences(source, wanted)
        else:
            columns = read_columns(source, {*wanted, *others})
        species = _species(columns, options)
        counts = _counts(columns, species)
        sample = _sample_term(columns, options, [*others, *_SAMPLES])
        samples = None if sample is None else [name or "(none)" for name in columns.cells[sample]]
        return [tabulate(source, samples, species, counts, columns.facts([*others, *_FACTS]))]


def _data_archive(source: unseen.Source) -> list[str]:
    """The members, unless this is an OpenDocument file, which has a meta.xml too."""
    names = members(source) or []
    return [] if "content.xml" in names else names


def _sample_term(columns: Columns, options: DarwinCore.Options, terms: list[str]) -> str | None:
    if options.unit is not None:
        return None if options.unit == "all" else columns.named(options.unit)
    overrule = "--reader darwin-core:unit=TERM overrules that."
    # The empty events of an archive are no records.
    records = sum(map(bool, columns.lines))
    for term in filter(columns.filled, terms):
        names = columns.cells[term]
        # A locality is free text, which in a collection's records is seldom the same twice.
        most = records * (0.5 if term == "locality" else _NEARLY_ALL)
        if names.count("") <= (1 - _NEARLY_ALL) * len(names) and (records < _FEW or len(set(names[:records])) <= most):
            columns.source.note(f"Each {columns.heading(term)} is a sample; {overrule}")
            return term
    columns.source.note(f"No term sorts the records into samples, so all are one sample; {overrule}")
    return None


def _species(columns: Columns, options: DarwinCore.Options) -> list[str]:
    source = columns.source
    # GBIF adds the accepted species to each record. Elsewhere, a column of that name may hold only the epithet.
    interpreted = "gbifid" in columns.cells and any(" " in name for name in columns.get("species"))
    term = columns.named(options.taxon) if options.taxon else "species" if interpreted else "scientificname"
    if term not in columns.cells:
        raise source.error("it has no scientificName. Name the classes' term: --reader darwin-core:taxon=TERM.")
    names = columns.cells[term]
    source.note(f"The classes are in {columns.heading(term)}.")
    if unnamed := sum(not name and line > 0 for name, line in zip(names, columns.lines, strict=True)):
        source.note(f"Records with no {columns.heading(term)} are left out: {unnamed:,}.")
    if term != "scientificname":
        return names
    ranks = columns.get("taxonrank")
    higher = {rank for rank in set(ranks) if not re.fullmatch(_SPECIES_OR_BELOW, rank)}
    vague = sum(rank in higher for rank in ranks)
    if options.ranks == "species":
        source.note(f"Records above the rank of species are left out: {vague:,}.")
        binomials = {name: " ".join(re.sub(r"\([^)]*\)|[×]|\bx ", "", name).split()[:2]) for name in set(names)}
        return ["" if rank in higher else binomials[name] for name, rank in zip(names, ranks, strict=True)]
    if higher and len({rank.lower() for rank in ranks} - {""}) > 1:
        source.warn(
            "mixed-ranks",
            f"Records identified only to {listed(sorted(higher), 'or', most=3)} ({vague:,}) count as classes of their "
            "own, though they may be species already seen. --reader darwin-core:ranks=species leaves them out.",
        )
    return names


def _counts(columns: Columns, species: list[str]) -> list[int | None]:
    """0 for an absence, and None for a presence that was not counted."""
    source = columns.source
    terms = ("occurrencestatus", "individualcount", "organismquantity", "organismquantitytype")
    rows = list(zip(*map(columns.get, terms), strict=True))
    lines = dict(zip(reversed(rows), reversed(columns.lines), strict=True))
    values = {row: _count(source, lines[row], *row) for row in dict.fromkeys(rows)}
    counts = list(map(values.__getitem__, rows))
    if used := [columns.heading(term) for term in terms[1:3] if columns.filled(term)]:
        source.note(f"The counts are in {', or else '.join(used)}.")
    if absences := sum(count == 0 and bool(name) for count, name in zip(counts, species, strict=True)):
        source.note(f"Records of absence count as 0: {absences:,}.")
    unused = {f"{row[1] or row[2]} {row[3] * (not row[1])}".strip() for row, count in values.items() if count is None}
    if unused - {""}:
        source.note(
            f"Quantities that are not counts mean only presence: {listed(map(repr, sorted(unused - {''})), most=3)}."
        )
    if doubtful := {row[0] for row in values if not re.match("(?i)$|presen|detected", row[0]) and values[row] != 0}:
        source.note(f"An occurrenceStatus of {listed(sorted(doubtful), 'or', most=3)} is taken as present.")
    return counts


def _count(source: unseen.Source, line: int, status: str, individuals: str, quantity: str, kind: str) -> int | None:
    if re.search(_ABSENT, status):
        return 0
    if is_whole(individuals) or re.fullmatch("-[0-9]+", individuals):
        count = source.counts([individuals], line)[0]
    elif is_whole(quantity) and (re.fullmatch(_COUNTED, kind) or not quantity.strip("0.,")):
        count = source.counts([quantity], line)[0]
    else:
        return None
    # Some publishers write 0 for a number that they do not know.
    return None if count == 0 and status.lower().startswith("presen") else count
