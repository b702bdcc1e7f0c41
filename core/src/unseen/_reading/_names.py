"""What a list of names shows: that they are those of classes, or of samples."""

import re
from collections.abc import Callable, Iterable, Sequence

_LOOKED_AT = 200
# A genus and an epithet, as R and spreadsheets join them. Sites such as `North meadow` lack a Latin ending.
_BINOMIAL = re.compile(
    r"[A-Z][a-z]*[ ._]+(?:(?:cf|aff|x)[ ._]+)?"
    r"(?:spp?(?![a-z])|[a-zëæ-]{2,}(?:a|us|um|is|i|ae|[ae]ns|or|[aeiy]x|es|ps|on|[fgt]er|o|[al]e|as|ys)(?![a-z]))"
)
_LINEAGE = re.compile(r"(?:^|[;|.])\s*[dkpcofgs]__|[A-Za-z]{3}[^;]*;[^;]*[A-Za-z]{3}[^;]*;")
_HIGHER_TAXON = re.compile(r"[A-Z][a-z]+(?:idae|aceae|ales|inae|ptera|oidea|poda|phyta|mycota|bacteria)(?![a-z])")
_NUMBERED_CLASS = re.compile(r"(?i)(z?otu|asv|spp?|species|taxon|denovo|gene|clone)[ _.-]?[0-9]+")
_NUMBERED_SAMPLE = re.compile(
    r"(?i)(sample|site|plot|station|stn|transect|quadrat|trap|core|lake|pond|day|week|subject|barcode|[sed]rr)"
    r"[ _.-]?[0-9]+|x?[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/][0-9a-z]{1,3}[-/][0-9]{2,4}"
)

_OF_PROSE = {"the", "of", "and", "a", "to", "in", "is", "it", "that", "with", "which", "would", "people", "time"}


def is_sequence(name: str) -> bool:
    return len(name) >= 8 and not name.upper().strip("ACGTN")


def is_numbered_class(name: str) -> bool:
    """`Otu001`, `ASV_12`, `sp3`."""
    return bool(_NUMBERED_CLASS.fullmatch(name))


def is_binomial(name: str) -> bool:
    return bool(_BINOMIAL.match(name))


def is_taxon(name: str) -> bool:
    """A binomial, a lineage, or a family or the like."""
    return bool(_BINOMIAL.match(name) or _LINEAGE.search(name[:300]) or _HIGHER_TAXON.match(name))


def may_be_taxon(name: str) -> bool:
    """Whether it could be a class among named ones, as a genus or `Carex 2` could."""
    return bool(re.match(r"[A-Z][a-z]{2,}(?:a|us|um|is|es|x|on|i|ae|ps)(?![a-z])", name))


def is_catch_all(name: str) -> bool:
    """`Unknown`, `UNID`, `other beetles`."""
    return bool(re.match(r"(?i)un[ikdca]|other|indet", name))


def is_class(name: str) -> bool:
    return is_sequence(name) or is_numbered_class(name) or is_taxon(name)


def is_numbered_sample(name: str) -> bool:
    """`Site 3`, `SRR1301329`, or a date."""
    return bool(_NUMBERED_SAMPLE.match(name))


def has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def share(names: Sequence[str] | None, test: Callable[[str], object]) -> float:
    """The share of the names that pass the test, judged from some spread evenly among them."""
    looked = names[:: len(names) // _LOOKED_AT + 1] if names else []
    return sum(map(bool, map(test, looked))) / len(looked) if looked else 0.0


def are_taxa(names: Sequence[str] | None) -> bool:
    """Two names or fewer can be Latin by chance."""
    return names is not None and len(names) > 2 and share(names, is_taxon) >= 0.7


def are_words(names: Iterable[str]) -> bool:
    """Whether they are English words, among which `unknown` and `total` are classes like the rest."""
    return len(_OF_PROSE.intersection(map(str.lower, names))) > 1


def are_row_numbers(names: Sequence[str] | None) -> bool:
    return names is not None and len(names) > 2 and all(name.isdecimal() and len(name) < 6 for name in names[:50])
