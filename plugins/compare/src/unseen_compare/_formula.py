"""Formulas, with no Python in them.

formulaic would pass any factor that is not a plain name to `eval`. So it only parses the text; each factor is then held
to the patterns below and computed here, and formulaic gets the terms back as look-ups of finished columns.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from formulaic.parser import DefaultFormulaParser  # type: ignore[import-untyped]

from unseen import UsageError
from unseen.toolkit import listed

from ._regression import Floats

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
_ALLOWED = f"A formula takes columns, + - : * / and parentheses, C(x), I(x**2), and {', '.join(FUNCTIONS)} of a column."
_MOST_TERMS = 1024


@dataclass(frozen=True)
class Factor:
    """A column, as it is or through `function`, which is `C`, `I` or one of FUNCTIONS."""

    label: str
    column: str
    function: str | None = None
    power: int = 1


Terms = list[tuple[Factor, ...]]


def parse(formula: str, columns: Collection[str]) -> Terms:
    """The terms, lowest order first. The intercept is the one with no factors."""
    if not isinstance(formula, str):
        raise UsageError(f"The formula must be text, such as 'treatment + age'. It was {formula!r}.")
    text = formula[response.end() :] if (response := _RESPONSE.match(formula)) else formula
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
    return sorted(terms, key=len)


def _check_operators(text: str) -> None:
    """What must be refused before parsing, which multiplies the terms out."""
    if not text.strip():
        raise UsageError("The formula is empty. Name the covariates, as in 'treatment + age', or write 1 for none.")
    if "~" in text:
        raise UsageError("Richness is always the response. Give only the right-hand side, as in 'treatment + age'.")
    if "|" in text:
        raise UsageError("Random effects such as (1 | site) are not supported. Add the column as a term instead.")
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
