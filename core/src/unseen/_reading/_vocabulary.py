"""What a file calls its classes and individuals, as its headings and its classes' names show."""

import re
from collections.abc import Iterable, Mapping, Sequence

from .._data._labels import words_of
from .._data._nouns import Words
from ._account import Role
from ._names import is_binomial, is_sequence, share

_OF_CLASSES = {
    "species": ("species", "sp", "spp", "spcode", "sppcode", "speciesid", "speciescode", "speciesname"),
    "morphospecies": ("morphospecies",),
    "ASVs": ("asv", "asvs", "asvid"),
    "OTUs": ("otu", "otus", "otuid"),
    "genera": ("genus", "genera"),
    "families": ("family", "families"),
    "taxa": ("taxon", "taxa", "taxid", "taxonid", "taxonomy", "scientific", "scientificname"),
    "genes": ("gene", "genes"),
    "words": ("word", "words"),
    "features": ("feature", "featureid"),
}
_OF_INDIVIDUALS = {word: (word,) for word in ("reads", "cells", "tokens", "specimens", "stems", "trees", "colonies")}
_IMPLIED = {"ASVs": "reads", "OTUs": "reads", "sequences": "reads", "words": "tokens"}
_MOST_NAMES = 0.7  # As for the axis: a table's names include a few such as `Unknown sp. 1`.


def shown_by(roles: Sequence[Role], classes: Sequence[str] | None, stated: Words) -> Words:
    """The file's words. `stated` are its format's, which serve where the file itself shows none."""
    headings = [role.heading for role in roles if role.role in ("the class", "names of classes")]
    kind = _numbered(classes) or _heading(headings, _OF_CLASSES) or _spelled(classes, stated)
    amount = _heading((role.heading for role in roles if role.role == "the count"), _OF_INDIVIDUALS)
    implied = _IMPLIED.get(kind, "") if stated.individuals == Words().individuals else ""
    return Words.of([kind, amount or implied], stated)


def _heading(headings: Iterable[str | None], known: Mapping[str, Sequence[str]]) -> str:
    """The first of `known` that a heading holds: columns `genus` and `species` together name a species."""
    found = {word for heading in headings if heading for word in words_of(heading)}
    return next((plural for plural, spellings in known.items() if found.intersection(spellings)), "")


def _numbered(classes: Sequence[str] | None) -> str:
    """`ASV_12` under the customary heading `#OTU ID` is an ASV."""
    for prefix, plural in (("asv", "ASVs"), ("otu", "OTUs"), ("(?:spp?|species)", "species")):
        if share(classes, re.compile(rf"(?i){prefix}[ _.-]?[0-9]").match) >= _MOST_NAMES:
            return plural
    return ""


def _spelled(classes: Sequence[str] | None, stated: Words) -> str:
    if stated.classes != Words().classes or classes is None or len(classes) < 3:
        return ""
    if share(classes, is_binomial) >= _MOST_NAMES:
        return "species"
    return "sequences" if share(classes, is_sequence) >= _MOST_NAMES else ""
