"""Immune repertoires: tables with a row for each clonotype, each sequence, or each chain of a cell."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from pydantic import Field

import unseen
from unseen.toolkit import listed

from ._columns import Columns, headings, key, read_columns
from ._common import Found


class _Dialect(NamedTuple):
    """A program's table. One of `marks` shows it, and the other columns are in order of preference."""

    program: str
    marks: list[set[str]]
    sequence: tuple[str, ...]
    counts: tuple[str, ...] = ()
    genes: tuple[str, ...] = ()
    clone: tuple[str, ...] = ()
    cell: tuple[str, ...] = ()


def _dialect(program: str, marks: str, *columns: str) -> _Dialect:
    return _Dialect(program, [set(each.split()) for each in marks.split("|")], *(tuple(c.split()) for c in columns))


# Molecules and cells come before reads, which PCR multiplies.
_DIALECTS = [
    _dialect(
        "AIRR",
        "sequenceid vcall junction | sequenceid vcall junctionaa | vcall jcall junction | vcall jcall junctionaa",
        "junction cdr3 junctionaa cdr3aa",
        "umicount duplicatecount dupcount consensuscount",
        "vcall",
        "cloneid clone",
        "cellid",
    ),
    _dialect("10x", "barcode contigid rawclonotypeid", "cdr3nt cdr3", "", "vgene", "rawclonotypeid", "barcode"),
    _dialect("10x", "clonotypeid frequency cdr3saa | clonotypeid frequency cdr3snt", "cdr3snt cdr3saa", "frequency"),
    _dialect(
        "MiXCR",
        "cloneid clonecount | cloneid readcount readfraction | clonecount clonefraction",
        "targetsequences clonalsequence clonalsequences nseqcdr3 aaseqcdr3 cdr3",
        "uniquecellcount uniquetagcountcell uniquemoleculecount uniqueumicount uniquetagcountumi clonecount readcount",
        "allvhitswithscore allvhits bestvgene bestvhit",
    ),
    _dialect("immunarch", "clones proportion cdr3nt | clones proportion cdr3aa", "cdr3nt cdr3aa", "clones", "vname"),
    _dialect("TRUST4", "count frequency cdr3nt v j", "cdr3nt", "count", "v"),
    _dialect("TRUST4", "barcode celltype chain1 chain2", "chain1 chain2", "", "", "", "barcode"),
    _dialect(
        "VDJtools",
        "count freq cdr3nt v j | seqcount percent nsequence",
        "cdr3nt nsequence",
        "count seqcount",
        "v vsegments",
    ),
    _dialect(
        "immunoSEQ",
        "rearrangement aminoacid templates | nucleotide aminoacid counttemplatesreads",
        "rearrangement nucleotide",
        "templates counttemplatesreads reads",
    ),
]
_SAMPLES = ("repertoireid", "sampleid", "sample", "samplename")
_FALSE = {"F", "FALSE", "False", "false", "0"}
_LOCI = {"TRA", "TRB", "TRG", "TRD", "IGH", "IGK", "IGL"}


class _Member(NamedTuple):
    """Some cells or molecules of one clonotype. Ids mean nothing outside their sample, so it has a sequence too."""

    sample: str
    clone: Hashable
    sequence: str
    size: int


def _dialect_of(source: unseen.Source) -> _Dialect | None:
    found = headings(source)
    return next((dialect for dialect in _DIALECTS if any(mark <= found for mark in dialect.marks)), None)


class Clonotypes(unseen.Reader):
    """A repertoire from AIRR, MiXCR, immunarch, VDJtools, TRUST4, immunoSEQ or 10x's Cell Ranger."""

    name = "clonotypes"
    words = "clonotypes"
    citation = "The AIRR Rearrangement schema, TRUST4's README, and files that each program wrote"

    class Options(unseen.Options):
        count: str | None = Field(None, description="The column of counts. Cells and molecules come before reads.")
        clone: str | None = Field(None, description="The column that tells clonotypes apart, such as junction_aa.")
        locus: str | None = Field(None, description="Only the rows whose V gene starts with this, such as TRB.")

    def recognises(self, source: unseen.Source) -> bool:
        return _dialect_of(source) is not None

    def read(self, source: unseen.Source, options: Options) -> Found:
        dialect = _dialect_of(source)
        if dialect is None:
            raise source.error(f"its headings are not those of {listed({d.program: 0 for d in _DIALECTS}, 'or')}.", 1)
        wanted = {*dialect.sequence, *dialect.counts, *dialect.genes, *dialect.clone, *dialect.cell, *_SAMPLES}
        columns = read_columns(
            source, {*wanted, "iscell", "productive", key(options.count or ""), key(options.clone or "")}
        )
        source.note(f"It is a table of {dialect.program}.")
        sample = columns.filled(*_SAMPLES)
        sample = sample if len(set(columns.get(sample))) > 1 else None
        if sample:
            source.note(f"The samples are in {columns.heading(sample)}.")
        cell = None if options.count else columns.filled(*dialect.cell)
        rows = _of_locus(columns, dialect, options.locus, paired=cell is not None)
        # Cell Ranger gives no id to a cell without a clonotype. Elsewhere, the ids are used only if they are complete.
        clone = columns.named(options.clone) if options.clone else columns.filled(*dialect.clone)
        if not (options.clone or cell) and not all(columns.get(clone)):
            clone = None
        if cell is not None:
            members = _cells(columns, dialect, rows, columns.get(sample), clone, cell)
        else:
            members = _sequences(columns, dialect, rows, columns.get(sample), clone, options.count)
        if not members:
            raise source.error("none of its rows has a clonotype.")
        samples = [member.sample or "(none)" for member in members] if sample else None
        names = _sequence_names(members)
        return [unseen.CountTable.from_records(samples, names, [member.size for member in members])]


def _of_locus(columns: Columns, dialect: _Dialect, locus: str | None, *, paired: bool) -> Iterable[int]:
    genes = columns.get(columns.filled(*dialect.genes))
    loci = sorted({gene[:3] for gene in genes} & _LOCI)
    if locus is None:
        # The alpha and delta chains share V genes.
        if not paired and len(set(loci) - {"TRD"}) > 1:
            columns.source.note(
                f"It mixes the chains {listed(loci)}, so a cell can count twice; "
                f"--reader clonotypes:locus={'TRB' if 'TRB' in loci else loci[0]} takes one."
            )
        return range(len(genes))
    if not (rows := [row for row, gene in enumerate(genes) if gene.upper().startswith(locus.upper())]):
        raise columns.source.error(f"none of its V genes starts with {locus!r}.")
    return rows


def _sequences(
    columns: Columns, dialect: _Dialect, rows: Iterable[int], samples: list[str], clone: str | None, count: str | None
) -> list[_Member]:
    source = columns.source
    sequence = columns.filled(*dialect.sequence)
    sequences = columns.get(sequence)
    count = columns.named(count) if count else columns.filled(*dialect.counts)
    if count is None and not dialect.clone:
        raise source.error("its column of counts is empty. Name another: --reader clonotypes:count=COLUMN.")
    sizes = columns.counts(count) if count else [1] * len(sequences)
    # A format without clone ids has a row for each clonotype already.
    clone = clone or (sequence if dialect.clone else None)
    if clone is None and dialect.clone:
        raise source.error("it has neither clone ids nor junctions.")
    source.note(
        f"Each {columns.heading(clone) if clone else 'row'} is a clonotype, "
        + (f"counted by {columns.heading(count)}." if count else "and each row counts once.")
    )
    clones = columns.cells[clone] if clone else range(1, len(sizes) + 1)
    names = sequences if clone is None or clone in dialect.clone else columns.cells[clone]
    members = [_Member(samples[row], clones[row], names[row], sizes[row]) for row in rows]
    if clone and (unnamed := sum(not member.clone for member in members)):
        source.note(f"Rows with no {columns.heading(clone)} are left out: {unnamed:,}.")
    return [member for member in members if member.clone]


def _cells(
    columns: Columns, dialect: _Dialect, rows: Iterable[int], samples: list[str], clone: str | None, cell: str
) -> list[_Member]:
    """A cell counts once, however many chains it has."""
    if "chain1" in dialect.sequence:
        # TRUST4 writes a chain as V, D, J, C, CDR3, ... in one cell, or as `*`.
        pairs = zip(*map(columns.get, dialect.sequence), strict=True)
        sequences = [";".join(part for chain in pair for part in chain.split(",")[4:5]) for pair in pairs]
    else:
        sequences = columns.get(columns.filled(*dialect.sequence))
    barcodes, real, productive, clones = map(columns.get, (cell, "iscell", "productive", clone))
    chains: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row in rows:
        if barcodes[row] and real[row] not in _FALSE:
            chains[samples[row], barcodes[row]].append(row)
    members = []
    for (sample, _), own in chains.items():
        sequence = ";".join(sorted({sequences[row] for row in own if productive[row] not in _FALSE} - {""}))
        name = ";".join(sorted({clones[row] for row in own} - {""})) if clone else sequence
        if name:
            members.append(_Member(sample, name, sequence if clone is None or clone in dialect.clone else name, 1))
    by = columns.heading(clone) if clone else "the junctions of its productive chains"
    columns.source.note(f"Each cell counts once, and its clonotype is given by {by}.")
    if lacking := len(set(zip(samples, barcodes, strict=True))) - len(members):
        columns.source.note(f"Barcodes that are no cell, or have no clonotype, are left out: {lacking:,}.")
    return members


def _sequence_names(members: list[_Member]) -> list[str]:
    """Name each clonotype by its commonest sequence, by which samples can be matched."""
    sizes: Counter[tuple[str, Hashable, str]] = Counter()
    for sample, clone, sequence, size in members:
        sizes[sample, clone, sequence] += size
    names: dict[tuple[str, Hashable], str] = {}
    uses: Counter[tuple[str, str]] = Counter()
    for (sample, clone, sequence), _ in sizes.most_common():
        if (sample, clone) not in names:
            name = sequence or f"clonotype {clone}"
            uses[sample, name] += 1
            names[sample, clone] = name if uses[sample, name] == 1 else f"{name} ({uses[sample, name]})"
    return [names[member.sample, member.clone] for member in members]
