"""Reports of read classifiers. Their taxa nest, so the classes are the taxa of one rank."""

import re
from typing import Any, Literal

from pydantic import Field, field_validator

import unseen

from ._common import Found, Row, check_width, header_at, is_total, is_whole, lowered, opening, trimmed

_RANKS = {"S": "species", "G": "genus", "F": "family", "O": "order", "C": "class", "P": "phylum"}


class _Ranked(unseen.Options):
    rank: Literal["S", "G", "F", "O", "C", "P"] = Field("S", description="The rank whose taxa are the classes.")

    @field_validator("rank", mode="before")
    @classmethod
    def _code(cls, rank: Any) -> Any:
        """`g` and `genus` mean G."""
        return next((code for code, word in _RANKS.items() if str(rank).lower() in (code.lower(), word)), rank)


def _say_rank(source: unseen.Source, reader: str, rank: str, taxa: int) -> None:
    source.note(
        f"The classes are its {taxa} taxa of the rank {_RANKS[rank]}, each with all the reads at or below it; "
        f"--reader {reader}:rank={'G' if rank == 'S' else 'S'} takes another rank."
    )


def _rank_column(cells: list[str]) -> int | None:
    """The rank follows three numbers, or five with --report-minimizer-data, and precedes the taxon's id."""
    for at in (3, 5):
        if len(cells) > at + 2 and re.fullmatch("[URDKPCOFGS][0-9]*|-", cells[at]) and is_whole(cells[at + 1]):
            return at if re.fullmatch("[0-9]+([.,][0-9]+)?%?", cells[0]) and all(map(is_whole, cells[1:at])) else None
    return None


def _is_per_read(cells: list[str]) -> bool:
    return len(cells) >= 5 and cells[0] in ("C", "U") and bool(re.match("[0-9A]+:[0-9]+", cells[4]))


def _adds_up(cells: list[str]) -> bool:
    """Whether this is a percentage, two totals, the same two counts for several samples, a rank, an id and a name."""
    numbers = cells[1:-3]
    if len(numbers) < 6 or len(numbers) % 2 or not all(map(str.isdecimal, numbers)):
        return False
    ranked = _rank_column(cells[:3] + cells[-3:]) is not None
    return ranked and int(numbers[0]) == sum(map(int, numbers[2::2]))


def _is_combined(source: unseen.Source) -> bool:
    headed = re.match(r"\s*#(Number of Samples:|perc\ttot_all)", opening(source))
    return bool(headed) or any(map(_adds_up, source.preview[:1]))


class Kraken(unseen.Reader):
    """A report of Kraken, Kraken 2 or KrakenUniq, or one in their style."""

    name = "kraken"
    words = "taxa,reads"
    citation = "The Kraken 2 manual, Sample Report Output Format; reports that KrakenUniq wrote"
    Options = _Ranked

    def recognises(self, source: unseen.Source) -> bool:
        if not source.preview or _is_combined(source):
            return False
        unique = header_at(source, "reads", "taxreads", "taxid", "rank") is not None
        return unique or any(map(_rank_column, source.preview[:3])) or _is_per_read(source.preview[0])

    def read(self, source: unseen.Source, options: _Ranked) -> Found:
        rows = trimmed(source)
        if _is_per_read(rows[0][1]):
            raise source.error("this is Kraken's output for each read, at mixed ranks. Give the file of --report.")
        if (at := header_at(source, "reads", "taxreads", "taxid", "rank")) is not None:
            rank, taxon = map(lowered(rows[at][1]).index, ("rank", "taxid"))
            rows = rows[at + 1 :]
        else:
            at = next((i for i, (_, cells) in enumerate(rows[:3]) if _rank_column(cells)), None)
            if at is None:
                raise source.error("a report's lines hold a percentage, two counts, a rank, an id and a name.", 1)
            rows = rows[at:]
            rank = _rank_column(rows[0][1]) or 0
            taxon = rank + 1
        reads: dict[str, int] = {}
        direct = classified = 0
        for line, cells in rows:
            if is_total(cells[0]):
                continue
            if len(cells) < (width := max(rank, taxon) + 2):
                check_width(source, (line, cells), width)
            clade, own = source.counts(cells[1:3], line, 2)
            direct += own if cells[taxon] != "0" else 0
            classified = clade if cells[taxon] == "1" else classified
            # S1 and S2 lie below a species, and their reads are in its count already.
            if cells[rank] in (options.rank, _RANKS[options.rank]):
                if cells[taxon] in reads:
                    raise source.error("this taxon is listed twice. Give each report a file of its own.", line)
                reads[cells[taxon]] = clade
        _say_rank(source, self.name, options.rank, len(reads))
        if direct < classified:
            source.note(f"Its lines hold only {direct} of the root's {classified} reads: is it truncated or filtered?")
        return [unseen.CountTable([list(reads.values())], classes=list(reads))]


class CombinedKraken(unseen.Reader):
    """The Kraken reports of several samples, as KrakenTools combines them."""

    name = "kraken-combined"
    words = "taxa,reads"
    citation = "KrakenTools, combine_kreports.py"
    Options = _Ranked

    def recognises(self, source: unseen.Source) -> bool:
        return _is_combined(source)

    def read(self, source: unseen.Source, options: _Ranked) -> Found:
        header: list[str] = []
        rows: list[Row] = []
        for line, cells in source.stream("\t", quoted=False):
            if cells[0] == "#perc":
                header = cells
            elif not cells[0].startswith("#"):
                rows.append((line, cells))
        width = len(header or (rows[0][1] if rows else ()))
        if not rows or width < 6 or width % 2:
            raise source.error("its lines should hold a percentage, pairs of counts, a rank, an id and a name.")
        reads: dict[str, list[int]] = {}
        for line, cells in rows:
            check_width(source, (line, cells), width)
            if cells[-3] == options.rank:
                if cells[-2] in reads:
                    raise source.error("this taxon is listed twice.", line)
                # With --only-combined there are only the totals.
                total, *each = source.counts(cells[1:-3], line, 2)[::2]
                if each and sum(each) != total:
                    raise source.error(f"the samples' reads add up to {sum(each)}, and not to {total}.", line, 2)
                reads[cells[-2]] = each or [total]
        _say_rank(source, self.name, options.rank, len(reads))
        counts = [[each[i] for each in reads.values()] for i in range(max((width - 6) // 2, 1))]
        names = [heading.removesuffix("_all") for heading in header[3:-3:2]]
        return [unseen.CountTable(counts, samples=names or None, classes=list(reads))]


class Mpa(unseen.Reader):
    """A Kraken report in MetaPhlAn's style (--use-mpa-style), of one sample or several."""

    name = "kraken-mpa"
    words = "taxa,reads"
    citation = "The Kraken manual, on kraken-mpa-report"
    Options = _Ranked

    def recognises(self, source: unseen.Source) -> bool:
        lineages = {cells[0] for cells in source.preview if "|" in cells[0] and "__" in cells[0]}
        parents = {cells[0] for cells in source.preview}
        return any(lineage.rpartition("|")[0] in parents for lineage in lineages)

    def read(self, source: unseen.Source, options: _Ranked) -> Found:
        rows = trimmed(source)
        start = next((i for i, (_, cells) in enumerate(rows) if re.match("[a-z]__", cells[0])), 0)
        names = rows[start - 1][1][1:] if start else None
        width = len(rows[start][1])
        reads = {}
        for line, cells in rows[start:]:
            check_width(source, (line, cells), width)
            if cells[0].rpartition("|")[2].startswith(f"{options.rank.lower()}__"):
                reads[cells[0]] = source.counts(cells[1:], line, 2)
        _say_rank(source, self.name, options.rank, len(reads))
        counts = [[values[i] for values in reads.values()] for i in range(width - 1)]
        return [
            unseen.CountTable(counts, samples=names if len(names or ()) == width - 1 else None, classes=list(reads))
        ]


class Bracken(unseen.Reader):
    """Bracken's abundances, for one sample or combined."""

    name = "bracken"
    words = "taxa,reads"
    citation = "The Bracken manual, Abundance Estimation; the description in combine_bracken_outputs.py"

    def recognises(self, source: unseen.Source) -> bool:
        return header_at(source, "taxonomyid", "taxonomylvl") is not None

    def read(self, source: unseen.Source, options: Any) -> Found:
        at = header_at(source, "taxonomyid", "taxonomylvl")
        if at is None:
            raise source.error("Bracken's header has the columns taxonomy_id and taxonomy_lvl.", 1)
        (first, headings), *rows = trimmed(source)[at:]
        keys = lowered(headings)
        columns = [i for i, key in enumerate(keys) if key == "newestreads" or key.endswith("num")]
        if not columns:
            raise source.error("it has no column new_est_reads, nor any that ends in _num.", first)
        rows = [row for row in rows if not any(map(is_total, row[1][:1] + row[1][-1:]))]
        if not rows:
            raise source.error("it has a header and no taxa.")
        for row in rows:
            check_width(source, row, len(keys))
        if len(ranks := {cells[keys.index("taxonomylvl")] for _, cells in rows}) > 1:
            raise source.error(f"it mixes the ranks {', '.join(sorted(ranks))}, whose taxa overlap.")
        counts = [[source.counts([cells[i]], line, i + 1)[0] for line, cells in rows] for i in columns]
        combined = keys[columns[0]] != "newestreads"
        source.note(f"The counts are in {'the columns that end in _num' if combined else 'new_est_reads'}.")
        source.note("They are Bracken's estimates, and its threshold drops the rarest taxa unless it ran with -t 0.")
        return [
            unseen.CountTable(
                counts,
                samples=[headings[i][: -len("_num")] for i in columns] if combined else None,
                classes=[cells[keys.index("taxonomyid")] for _, cells in rows],
            )
        ]
