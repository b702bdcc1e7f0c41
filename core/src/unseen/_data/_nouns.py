"""The user's own words for classes, individuals and occasions."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import zip_longest

from ._errors import UsageError

_OURS = (("class", "classes"), ("individual", "individuals"), ("occasion", "occasions"))
_NOUN = r"class(?:es)?|individuals?|occasions?"
_HAS_NOUN = re.compile(rf"\b(?:{_NOUN})\b", re.IGNORECASE)
_QUOTED = r"""(?<!\w)'[^'\n]*'(?!\w)|"[^"\n]*"|“[^”\n]*”|`[^`\n]*`"""
# A noun that is joined to something is part of a flag, a code, a path or an option.
_PROSE = (
    r"(?:\b(?P<article>[Aa]n?) )?(?<![\w=/\\.:-])"
    r"(?P<noun>[Cc]lass(?:es)?|[Ii]ndividuals?|[Oo]ccasions?)(?![\w=/\\-]|\.\w)"
)
_IRREGULAR = {
    "taxa": "taxon",
    "genera": "genus",
    "phyla": "phylum",
    "people": "person",
    "children": "child",
    "women": "woman",
    "men": "man",
    "mice": "mouse",
    "larvae": "larva",
    "loci": "locus",
    "geese": "goose",
    "fungi": "fungus",
    "bacteria": "bacterium",
    "leaves": "leaf",
    "wolves": "wolf",
    "algae": "alga",
}
_ENDINGS = ((r"(species|series)$", r"\1"), (r"(ss|sh|tch|x|irus|nsus)es$", r"\1"), (r"ies$", "y"), (r"(?<![su])s$", ""))
# An abbreviation is spelled out, so `an SNV` but `a UMI`.
_TAKES_AN = re.compile(r"[AEFHILMNORSX](?:[A-Z]|-)|[mn][A-Z-]|hour|(?![Uu]ni|[Uu]s[eua]|[Ee]u|U[A-Z])[aeiouAEIOU]")
_LONGEST = 40


@dataclass(frozen=True)
class Words:
    """What to call classes, individuals and occasions in text for people.

    >>> words = Words.of("OTUs,reads")
    >>> words("Classes seen in one individual. A class of `--individuals` is unknown-individuals.")
    'OTUs seen in one read. An OTU of `--individuals` is unknown-individuals.'

    Each attribute is a plural. `singular/plural` gives a singular that English's common rules would get wrong.
    """

    classes: str = "classes"
    individuals: str = "individuals"
    occasions: str = "occasions"
    _kept: frozenset[str] = field(default=frozenset(), kw_only=True, repr=False, compare=False)

    @classmethod
    def of(cls, given: "Words | str | Sequence[str] | None", others: "Words | None" = None) -> "Words":
        """From `"species,trees"` or `("species", "trees")`. A word that is left out or empty is that of `others`."""
        if given is None or isinstance(given, Words):
            return given or others or cls()
        words = given.split(",") if isinstance(given, str) else list(given) if isinstance(given, Sequence) else [given]
        if len(words) > len(_OURS) or not all(map(_is_word, words)):
            raise UsageError(
                f"The words {given!r} should be up to three short plurals, for the classes, the individuals and the "
                "occasions: species,trees or OTUs,reads or species,mites,cores."
            )
        others = others or cls()
        chosen = (word.strip() or other for word, other in zip_longest(words, others._all, fillvalue=""))
        return cls(*chosen, _kept=others._kept)

    def __call__(self, text: str, keep: Iterable[object] = ()) -> str:
        """Our prose in these words. Quotations, flags, codes and the names in `keep` stay as they are.

        Apply it once: with the words `individuals,captures`, a second pass would change the first's work.
        """
        if self == _PLAIN or not _HAS_NOUN.search(text):
            return text
        return _pattern(self.keeping(keep)._kept).sub(self._reworded, text)

    def keeping(self, names: Iterable[object]) -> "Words":
        """The same words, which also leave these names alone: a sample may be called `class A`."""
        found = frozenset(filter(_HAS_NOUN.search, map(str, names)))
        return replace(self, _kept=self._kept | found) if found else self

    @property
    def _all(self) -> tuple[str, str, str]:
        return self.classes, self.individuals, self.occasions

    def _reworded(self, match: re.Match[str]) -> str:
        if (noun := match["noun"]) is None:
            return match[0]
        forms = (zip(ours, _forms(theirs), strict=True) for ours, theirs in zip(_OURS, self._all, strict=True))
        word = next(theirs for pairs in forms for ours, theirs in pairs if ours == noun.lower())
        if noun[0].isupper() and word.islower() and not re.match(r"\w-", word):  # Not `MRNAs` or `K-mers`.
            word = word[0].upper() + word[1:]
        if article := match["article"]:
            return f"{article[0]}{'n' * bool(_TAKES_AN.match(word))} {word}"
        return word


_PLAIN = Words()


def shared_words(each: Iterable[Words]) -> Words:
    """The words on which all agree."""
    found = {words._all for words in each}
    return Words.of([words[0] if len(set(words)) == 1 else "" for words in zip(*found, strict=True)])


def _is_word(word: object) -> bool:
    if not isinstance(word, str):
        return False
    forms = word.split("/")
    return word.isprintable() and len(word) <= _LONGEST and (len(forms) == 1 or (len(forms) == 2 and all(forms)))


def _forms(plural: str) -> tuple[str, str]:
    singular, slash, stated = plural.partition("/")
    if slash:
        return singular.strip(), stated.strip()
    before, space, last = plural.rpartition(" ")
    if last in _IRREGULAR:
        return before + space + _IRREGULAR[last], plural
    for ending, replacement in _ENDINGS:
        if re.search(ending, plural):
            return re.sub(ending, replacement, plural), plural
    return plural, plural


@lru_cache(16)
def _pattern(kept: frozenset[str]) -> re.Pattern[str]:
    # A name that is one bare noun could follow an article, which would otherwise match first.
    names = [rf"(?<!\w)(?:[Aa]n? )?{re.escape(name)}(?!\w)" for name in sorted(kept, key=len, reverse=True)]
    return re.compile("|".join([*names, _QUOTED, _PROSE]))
