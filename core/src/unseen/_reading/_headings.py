"""What people call their columns."""

import re

_SAMPLE = {"sample", "samples", "sampleid", "site", "sites", "plot", "plots", "station", "library", "quadrat"}
_LABEL = {
    *("id", "ids", "name", "names", "label", "code", "row", "taxid"),
    *("taxon", "taxa", "taxonomy", "species", "sp", "otu", "otus", "otuid", "asv", "feature", "featureid"),
    *("class", "type", "gene", "word", "sequence"),
}
_TIMES = {
    *("j", "i", "k", "r", "x", "index", "var1", "times", "frequency", "frequencies", "freq", "abundance"),
    *("count", "counts", "captures", "occurrences", "individuals", "multiplicity", "incidence", "reads"),
}
_CLASSES = {
    *("f", "fj", "fi", "fk", "fx", "n", "nj", "ni", "nk", "nr", "frequency", "frequencies", "freq", "count", "counts"),
    *("classes", "species", "taxa", "otus", "types", "genes", "words", "animals", "number", "num", "no"),
}
_FILLER = {"of", "per", "seen", "observed", "caught"}
_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum):?", re.IGNORECASE)
_SEQUENCE = re.compile(r"[ACGTN]{8,}")


def _words(heading: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return set(re.findall(r"[^\W_]+", spaced.lower())) - _FILLER


def names_labels(heading: str) -> bool:
    """`taxon`, `#OTU ID`, `sample name`; but not `sample_1` or `OTU 12`, which name one thing."""
    words = _words(heading)
    return bool(words) and words <= _LABEL | _SAMPLE


def names_samples(heading: str) -> bool:
    return names_labels(heading) and bool(_words(heading) & _SAMPLE)


def names_times(heading: str) -> bool:
    """The first column of a frequency table: `frequency`, `times seen`, `j`."""
    words = _words(heading)
    return bool(words & _TIMES) and words <= _TIMES | {"number", "n", "no"}


def names_classes(heading: str) -> bool:
    """The second column of a frequency table: `species`, `number of classes`, `f_j`."""
    words = _words(heading)
    return bool(words & _CLASSES) and words <= _CLASSES | {"j", "i", "k"}


def is_total(heading: str) -> bool:
    return bool(_TOTAL.fullmatch(heading))


def is_sequence(heading: str) -> bool:
    return bool(_SEQUENCE.fullmatch(heading))
