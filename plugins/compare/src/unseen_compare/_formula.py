"""Formulas, with no Python in them.

formulaic would pass any factor that is not a plain name to `eval`. So it only parses the text; each factor is then held
to the patterns below and computed here, and formulaic gets the terms back as look-ups of finished columns.
"""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np
from formulaic.parser import DefaultFormulaParser  # type: ignore[import-untyped]

from unseen import UsageError
from unseen.toolkit import listed

from ._fit import Floats

FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "center": lambda x: x - x.mean(),
    "scale": lambda x: (x - x.mean()) / x.std(ddof=1),
}
_COLUMN = r"(?:`(?P<quoted>[^`]+)`|(?P<bare>[^\W\d][\w.]*))"
_CALL = re.compile(rf"(?P<function>C|{'|'.join(FUNCTIONS)})\({_COLUMN}\)")
_POWER = re.compile(rf"I\({_COLUMN} ?(?:\*\*|\^) ?(?P<power>[2-4])\)")
_RESPONSE = re.compile(r"\s*(?:richness|estimate)?\s*~")
_NAME = r"(?:`[^`]+`|[^\W\d][\w.]*)"
_INTERCEPT = re.compile(rf"`[^`]*`|(?:^|\+)\s*\(\s*1\s*\|\s*({_NAME}(?:\s*[:/]\s*{_NAME})*)\s*\)\s*(?=$|[-+])")
_ALLOWED = (
    "A formula takes columns, + - : * / and parentheses, (1|subject), C(x), I(x**2), and "
    f"{', '.join(FUNCTIONS)} of a column."
)
_MOST_TERMS = 1024
_MOST_INTERCEPTS = 3


@dataclass(frozen=True)
class Factor:
    """A column, as it is or through `function`, which is `C`, `I` or one of FUNCTIONS."""

    label: str
    column: str
    function: str | None = None
    power: int = 1

    def __str__(self) -> str:
        return self.label if self.function else quoted(self.column)


@dataclass(frozen=True)
class Formula:
    """A parsed formula, whose `str` can be typed again.

    Attributes:
        terms: Lowest order first. The intercept is the one with no factors.
        subjects: For each random intercept, the columns that together name a subject.
    """

    terms: tuple[tuple[Factor, ...], ...]
    subjects: tuple[tuple[str, ...], ...] = ()

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(factor for term in self.terms for factor in term))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*(f.column for f in self.factors), *(c for names in self.subjects for c in names)]))

    def without(self, column: str) -> "Formula":
        terms = tuple(term for term in self.terms if all(factor.column != column for factor in term))
        return Formula(terms or ((),), tuple(names for names in self.subjects if column not in names))

    def with_subject(self, *columns: str) -> "Formula":
        return Formula(self.terms, (*self.subjects, columns))

    def __str__(self) -> str:
        fixed = [":".join(map(str, term)) for term in self.terms if term]
        random = [f"(1|{':'.join(map(quoted, names))})" for names in self.subjects]
        return " + ".join(["0"] * (() not in self.terms) + (fixed or ["1"]) + random)


def quoted(column: str) -> str:
    return column if column.isidentifier() else f"`{column}`"


def parse(formula: str, columns: Collection[str]) -> Formula:
    if not isinstance(formula, str):
        raise UsageError(f"The formula must be text, such as 'treatment + age'. It was {formula!r}.")
    text = formula[response.end() :] if (response := _RESPONSE.match(formula)) else formula
    groupings = [found[1] for found in _INTERCEPT.finditer(text) if found[1]]
    text = _INTERCEPT.sub(lambda found: "" if found[1] else found[0], text).strip() or "1" * bool(groupings)
    subjects = tuple(dict.fromkeys(names for grouping in groupings for names in _subjects(grouping, columns)))
    if len(subjects) > _MOST_INTERCEPTS:
        raise UsageError(f"A formula can have at most {_MOST_INTERCEPTS} random intercepts. Keep the outermost.")
    _check_operators(re.sub(r"`[^`]*`", "x", text))
    try:
        parsed = DefaultFormulaParser().get_terms(text).root
    except Exception as error:  # Besides its own errors, formulaic lets those of Python's parser through.
        cause = str(error).partition("\n")[0].rstrip(".")
        raise UsageError(f"The formula {formula!r} cannot be read: {cause}. {_ALLOWED}") from None
    terms = [
        tuple(
            _factor(factor.expr, factor.eval_method.value, columns)
            for factor in term.factors
            if (factor.expr, factor.eval_method.value) != ("1", "literal")
        )
        for term in parsed
    ]
    if not terms:
        raise UsageError(f"The formula {formula!r} has no terms.")
    return Formula(tuple(sorted(terms, key=len)), subjects)


def _subjects(grouping: str, columns: Collection[str]) -> Iterable[tuple[str, ...]]:
    """As in lme4, site/plot stands for site and for site:plot."""
    names: list[str] = []
    for name, joint in re.findall(rf"({_NAME})\s*([:/]?)", grouping):
        names.append(_factor(name.strip("`"), "lookup", columns).column)
        if joint != ":":
            yield tuple(names)


def _check_operators(text: str) -> None:
    """What must be refused before parsing, which multiplies the terms out."""
    if not text.strip():
        raise UsageError("The formula is empty. Name the covariates, as in 'treatment + age', or write 1 for none.")
    if "~" in text:
        raise UsageError("Richness is always the response. Give only the right-hand side, as in 'treatment + age'.")
    if "|" in text:
        raise UsageError(
            "The only random effects are intercepts, each added in its own parentheses: 'time + (1|subject)'. The "
            "default errors allow for slopes that vary between those subjects too."
        )
    if re.search(r"\*\*|\^", re.sub(r"\bI\([^()]*\)", "x", text)):
        raise UsageError("Write a square as I(x**2), and interactions as a:b or a*b.")
    # Only products multiply the terms, and a product has at most one for each choice from its sums.
    sums, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character in "+-" and depth == 0:
            sums.append("")
        else:
            sums[-1] += character
    for part in sums:
        choices = [piece.count("+") + 2.0 for piece in re.split(r"[*:/%]", part)]
        if np.log(choices).sum() > np.log(_MOST_TERMS):
            raise UsageError("The formula multiplies out to too many terms. Use fewer interactions.")


def _factor(text: str, kind: str, columns: Collection[str]) -> Factor:
    if kind == "lookup":
        factor = Factor(text, text)
    elif kind == "python" and (call := _CALL.fullmatch(text)):
        factor = Factor(text, call["quoted"] or call["bare"], call["function"])
    elif kind == "python" and (power := _POWER.fullmatch(text)):
        factor = Factor(text, power["quoted"] or power["bare"], "I", int(power["power"]))
    else:
        raise UsageError(f"{text!r} is not allowed in a formula. {_ALLOWED}")
    if factor.column not in columns:
        hint = " Put a name with spaces or signs in backticks." if not all(map(str.isidentifier, columns)) else ""
        raise UsageError(
            f"The metadata has no column {factor.column!r}. It has {listed(columns, most=30) or 'none'}.{hint}"
        )
    return factor
