"""The classes of a table: those that are one under two spellings, and rows that are no class at all."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._contract._file_format import CountTable
from .._data._records import Coded, canonical
from .._data._words import listed, second_spelling
from ._account import Account
from ._names import are_words

_UNPLACED = (
    r"un(?:classified|assigned|known|identified|determined|annotated|mapped|aligned|binned)(?: (?:reads|species|taxa))?"
    r"|(?:not|cannot be) (?:assigned|classified|identified)(?: .*)?|no (?:blast )?hits?|no feature|indet|others?"
)
# In records, these hold the place of a sample that found nothing.
_NOTHING = re.compile(r"(?i)none|no (?:catch|species|birds|fish|animals?)|empty|nothing")
_MAY_BE = re.compile(r"(?i)\W*_*(?:[a-z]__)?(?:un|no|cannot|indet|other|empty)")


def settled(table: CountTable, keep_unclassified: bool, account: Account) -> CountTable:
    """The table without its unclassified rows, and with one column for each name however Unicode spells it."""
    if table.classes is None:
        return table
    names = list(map(str, table.classes))
    if table._records is None and not all(map(str.isascii, names)):
        table, names = _merged(table, names, account)
    if keep_unclassified or account.of_words or not (unplaced := _unplaced(names, table._records is not None)):
        return table
    counts = _matrix(table.counts)
    total = counts[:, unplaced].sum()
    account.note(
        f"Left out, as no class: {listed((repr(names[i][:40]) for i in unplaced), most=3)}, with a count of "
        f"{total:,.0f}. To count {'it' if len(unplaced) == 1 else 'them'}, use --keep-unclassified."
    )
    if 2 * total > (everything := counts.sum()):
        account.warn(
            "mostly-unclassified",
            f"{total / everything:.0%} of the count was left out as no class, under names such as "
            f"{names[unplaced[0]][:40]!r}. The result is of the rest alone; --keep-unclassified keeps them.",
        )
    kept = np.delete(np.arange(len(names)), unplaced)
    records = table._records and table._records.of_classes(kept)
    return replace(table, counts=counts[:, kept], classes=[names[i] for i in kept.tolist()], _records=records)


def _matrix(counts: Any) -> Any:
    return counts.tocsr() if hasattr(counts, "tocsr") else np.asarray(counts)


def _unplaced(names: list[str], records: bool) -> list[int]:
    found = [
        i
        for i, name in enumerate(names)
        if _MAY_BE.match(name) and (_is_no_class(name) or (records and _NOTHING.fullmatch(name)))
    ]
    if not found or len(found) == len(names) or are_words(names):
        return []
    # Where a name heads many rows, it is the taxonomy of classes that have no name of their own.
    uses = Counter(names[i] for i in found)
    return [i for i in found if uses[names[i]] == 1]


def _is_no_class(name: str) -> bool:
    """`unclassified`, `Unassigned;__;__`. A name that says anything more, as `Unknown beetle 2` does, is a class."""
    ranks = [re.sub(r"[\W_]+", " ", re.sub(r"^\s*[a-z]__", "", rank)).strip() for rank in re.split("[;|]", name)]
    return all(
        re.fullmatch(f"(?:{_UNPLACED})(?: (?:{_UNPLACED}))*", rank, re.IGNORECASE) or rank in ("", "NA")
        for rank in ranks
    )


def _merged(table: CountTable, names: list[str], account: Account) -> tuple[CountTable, list[str]]:
    if len(set(map(canonical, names))) == len(set(names)):
        return table, names
    from scipy import sparse

    # Rows that have exactly the same name are classes of their own, and stay so.
    uses, first = Counter(names), dict[str, int]()
    firsts = [first.setdefault(canonical(name), i) if uses[name] == 1 else i for i, name in enumerate(names)]
    codes, kept = Coded.ranked(np.array(firsts))
    same = Coded(codes, [names[i] for i in kept.tolist()])
    account.note(f"Names that differ only in their form of Unicode are one class: {len(names) - len(same.levels)}.")
    joins = sparse.csr_array((np.ones(len(names), np.int64), (np.arange(len(names)), same.codes)))
    return replace(table, counts=sparse.csr_array(_matrix(table.counts)) @ joins, classes=same.levels), same.levels


def note_spellings(names: Sequence[str], what: str, account: Account) -> None:
    """A second spelling of a class is a false singleton, which every estimator magnifies."""
    if warning := second_spelling(names, what):
        account.note(warning.message)
        account.warnings.append(warning)
