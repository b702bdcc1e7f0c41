"""The headings that people give a column of names."""

import re
from functools import lru_cache

SAMPLE_WORDS = {
    *("sample", "samples", "sampleid", "samplename", "site", "sites", "siteid", "plot", "plots", "plotid"),
    *("station", "library", "quadrat", "transect", "trap", "location", "locality", "assemblage", "community"),
    *("stn", "stationid", "deployment", "deploymentid", "locationid", "subplot", "checklist", "sitename", "sitecode"),
    *("sitio", "parcela", "parcelle", "transecto", "muestra", "amostra", "localidad", "estación", "standort"),
}
CLASS_WORDS = {
    *("taxon", "taxa", "taxonomy", "taxid", "species", "sp", "spp", "scientific", "scientificname"),
    *("otu", "otus", "otuid", "asv", "asvid", "feature", "featureid", "class", "type", "gene", "word", "sequence"),
    *("spcode", "sppcode", "speciesid", "speciescode", "speciesname", "taxonid", "morphospecies", "lemma"),
    *("especie", "especies", "espécie", "espèce", "espece", "specie", "soort", "artname", "epithet"),
}
_LABEL_WORDS = {"id", "ids", "name", "names", "label", "code", "row", "common", "latin"}
_FILLER = {"of", "per", "seen", "observed", "caught"}


@lru_cache(64)  # Each heading is asked several questions in a row.
def words_of(heading: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-zA-Z])", " ", heading[:100])
    return frozenset(re.findall(r"[^\W_]+", spaced.lower())) - _FILLER


def names_labels(heading: str) -> bool:
    """`taxon`, `#OTU ID`, `sample name`; but not `sample_1` or `OTU 12`, which name one thing."""
    words = words_of(heading)
    return bool(words) and words <= _LABEL_WORDS | CLASS_WORDS | SAMPLE_WORDS
