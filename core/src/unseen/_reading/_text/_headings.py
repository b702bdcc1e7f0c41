"""What people call their columns."""

import re

from ..._data._labels import CLASS_WORDS, SAMPLE_WORDS, words_of
from ..._data._labels import names_labels as names_labels
from .._names import has_digit

_RANKS = {"domain", "kingdom", "phylum", "class", "order", "family", "genus", "taxonomy"}
_AMOUNT = {
    *("count", "counts", "abundance", "reads", "individuals", "n", "number", "num", "no", "freq", "frequency"),
    *("value", "total", "quantity"),
}
_TIMES = {
    *("j", "i", "k", "r", "x", "index", "var1", "times", "frequency", "frequencies", "freq", "abundance"),
    *("count", "counts", "captures", "occurrences", "individuals", "multiplicity", "incidence", "reads"),
}
_CLASSES = {
    *("f", "fj", "fi", "fk", "fx", "n", "nj", "ni", "nk", "nr", "frequency", "frequencies", "freq", "count", "counts"),
    *("classes", "species", "taxa", "otus", "types", "genes", "words", "animals", "number", "num", "no"),
}
_COVARIATES = {
    *("year", "month", "date", "lat", "latitude", "lon", "longitude", "elevation", "elev", "altitude", "ph"),
    *("temperature", "length", "confidence", "percent", "percentage", "proportion", "fraction", "relative"),
    *("easting", "northing", "lng", "utm", "salinity"),
}
# `Day` or `Treatment` can also be the name of a sample.
_OF_SAMPLES = {
    "day",
    "time",
    "week",
    "season",
    "replicate",
    "rep",
    "block",
    "treatment",
    "group",
    "long",
    "depth",
    "area",
}
_WITH_UNIT = r"[^\d(\[]+[(\[] ?([kcm]?m[2²]?|ha|[km]?g(/[lL])?|%|°C?|bp|min|h) ?[)\]]"
_IDENTIFIER = re.compile(r"(?i:[\W_](id|uuid|identifier)|[_.](code|key))$|[a-z](I[Dd]|Code|Key)$")
_VAGUE = {"type", "class", "sequence", "feature"}
# Words that turn `site` or `species` into a fact about one.
_NOT_NAMES = {
    *("type", "group", "rank", "status", "notes", "remarks", "description", "comments", "date", "time", "area"),
    *("size", "lat", "latitude", "lon", "long", "longitude", "elevation", "author", "authorship", "richness", "effort"),
}
_ONLY_AMOUNT = {"count", "counts", "abundance", "abund", "individuals", "ind", "reads", "quantity", "qty", "many"}
_ONLY_AMOUNT |= {"abundancia", "abundância", "abondance", "anzahl", "aantal", "cantidad", "effectif", "individuos"}
_SHARES = {"cover", "relative", "rel", "percent", "percentage", "pct", "proportion", "fraction", "density", "biomass"}
_SIZES = {"dbh", "diameter", "girth", "height", "length", "width", "weight", "mass", "age", "svl"}
_MEASURES = {
    *(
        "distance",
        "dist",
        "depth",
        "area",
        "slope",
        "aspect",
        "moisture",
        "humidity",
        "rain",
        "rainfall",
        "wind",
        "temp",
    ),
    *(
        "effort",
        "duration",
        "nights",
        "days",
        "hours",
        "minutes",
        "traps",
        "canopy",
        "score",
        "index",
        "mm",
        "cm",
        "km",
    ),
}
_SEEN = {"singletons": "1", "doubletons": "2", "tripletons": "3"}
_TOTALS = {
    kind + word
    for kind in ("", "grand", "sub", "row", "col", "column")
    for word in (
        "total",
        "totals",
        "sum",
        "sums",
        "totale",
        "totales",
        "totaal",
        "summe",
        "gesamt",
        "suma",
        "soma",
        "итого",
        "合计",
        "合計",
    )
}
_SPACING = str.maketrans("", "", " _.:-")


def names_identifiers(heading: str) -> bool:
    """`taxid`, `clone_id`, `Plot no.`: labels even where they are numbers, and are not the first column."""
    words = words_of(heading)
    if heading.lower().endswith("id") and names_labels(heading):
        return True
    numbered = (
        len(words) == 2 and words & {"no", "nr", "num", "number"} and words & SAMPLE_WORDS and " of " not in heading
    )
    return bool(
        numbered or _IDENTIFIER.search(heading) or ("code" in words and len(words) > 1 and names_labels(heading))
    ) and not has_digit(heading)


def names_samples(heading: str) -> bool:
    return names_labels(heading) and bool(words_of(heading) & SAMPLE_WORDS)


def names_kinds(heading: str) -> bool:
    """A column that says which class: `species`, `OTU ID`."""
    return names_labels(heading) and bool(words_of(heading) & CLASS_WORDS) and not names_samples(heading)


def hints_at_samples(heading: str) -> bool:
    """As `names_samples`, with other words beside: `Study site`, `trap_no`."""
    words = words_of(heading)
    return (
        bool(words & SAMPLE_WORDS) and not hints_at_kinds(heading) and not words & _NOT_NAMES and not has_digit(heading)
    )


def hints_at_kinds(heading: str) -> bool:
    """As `names_kinds`, with other words beside: `Tree species`. `Size class` and `habitat type` do not."""
    words = words_of(heading)
    return bool(words & (CLASS_WORDS - _VAGUE)) and not words & (_NOT_NAMES | _AMOUNT) and not has_digit(heading)


def is_vague(heading: str) -> bool:
    """`type` and `class`, which sort samples as often as they name classes."""
    return words_of(heading) <= _VAGUE


def names_rank(heading: str) -> bool:
    return heading.lower() in _RANKS


def names_amounts(heading: str) -> bool:
    """The counts of a long table: `count`, `n`, `number of individuals`."""
    words = words_of(heading)
    return bool(words & _AMOUNT) and words <= _AMOUNT | {"read", "individual"}


def names_numbers(heading: str) -> bool:
    """`No.`, `value`: as often a tag or a measurement as a count."""
    return bool(words_of(heading)) and words_of(heading) <= {"number", "num", "no", "value", "frequency"}


def hints_at_amounts(heading: str) -> bool:
    """As `names_amounts`, with other words beside: `Bird count`, `n_ind`."""
    words = words_of(heading)
    return bool(words & _ONLY_AMOUNT) and not words & _SHARES and not names_covariate(heading)


def names_shares(heading: str) -> bool:
    """How much of a class there is, other than by counting: `cover`, `relative abundance`, `%`."""
    return "%" in heading or bool(words_of(heading) & _SHARES)


def names_size(heading: str) -> bool:
    """What is measured of one individual: `dbh`, `body mass`."""
    return bool(words_of(heading) & _SIZES)


def names_time(heading: str) -> bool:
    return bool(
        words_of(heading) & {"year", "month", "week", "day", "date", "time", "season", "visit", "period", "census"}
    )


def names_trait(heading: str) -> bool:
    """What sorts the individuals of one sample."""
    return bool(words_of(heading) & {"sex", "stage", "age", "caste", "status", "behaviour", "behavior", "size"})


def names_words(heading: str) -> bool:
    return bool(words_of(heading) & {"word", "words", "lemma", "token", "term", "wordform"})


def hints_at_covariate(heading: str) -> bool:
    """`Canopy cover`, `rain_mm`: a word of measurement among others, which the name of a place may have too."""
    return bool(words_of(heading) & (_MEASURES | _SIZES | _SHARES | _COVARIATES)) and not has_digit(heading)


def names_status(heading: str) -> bool:
    return words_of(heading) <= {"status", "state", "record", "result", "value", "occurrence"}


def names_presence(heading: str) -> bool:
    return bool(words_of(heading) & {"present", "presence", "detected", "detection", "occurrence", "found", "pa"})


def names_covariate(heading: str, *, beside_samples: bool = True) -> bool:
    """Numbers that describe a sample or a class, and count nothing: `year`, `elevation (m)`, `%`."""
    words = words_of(heading)
    known = _COVARIATES | _OF_SAMPLES if beside_samples else _COVARIATES
    return heading == "%" or (bool(words & known) and words <= known | {"m", "cm", "abundance", "decimal"})


def has_unit(heading: str) -> bool:
    """`Depth (m)`."""
    return bool(re.fullmatch(_WITH_UNIT, heading))


def names_times(heading: str) -> bool:
    """The first column of a frequency table: `frequency`, `times seen`, `j`."""
    words = words_of(heading)
    return bool(words & _TIMES) and words <= _TIMES | {"number", "n", "no"}


def frequency_named(label: str) -> str | None:
    """The frequency that `f1`, `Q_2` or `singletons` stands for."""
    if symbol := re.fullmatch(r"(?i)[fq]_?([0-9]+\+?)", label):
        return symbol[1]
    return _SEEN.get(label.lower())


def names_classes(heading: str) -> bool:
    """The second column of a frequency table: `species`, `number of classes`, `f_j`."""
    words = words_of(heading)
    return bool(words & _CLASSES) and words <= _CLASSES | {"j", "i", "k"}


def is_total(heading: str) -> bool:
    return heading.lower().translate(_SPACING) in _TOTALS


def is_summary(heading: str) -> bool:
    """`Total`, and what stands beside it: `Total individuals`, `Number of species`, `Mean`."""
    if is_total(heading):
        return True
    if not heading.lower().startswith(("total", "mean", "average", "richness", "species rich", "species count", "n")):
        return False
    words = words_of(heading) - {"species", "taxa", "otus"}
    counted = "total" in words or (bool(words) and words != words_of(heading))
    return (counted and words <= _AMOUNT) or words in ({"mean"}, {"average"}, {"richness"})


def hints_at_total(heading: str) -> bool:
    """`All`, `Total reads`, or no name at all: totals if they add up."""
    return not heading or bool(words_of(heading) & {"all", "total", "totals", "sum", "pooled", "combined", "overall"})


def in_series(label: str, other: str) -> bool:
    """Whether two labels differ only in a number, as `t1` and `t2` do."""
    return label != other and not label.isdecimal() and re.sub(r"\d+", "0", label) == re.sub(r"\d+", "0", other)
