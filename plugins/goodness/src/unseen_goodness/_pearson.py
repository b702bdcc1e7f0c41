"""Pearson's χ² for a probability model, with the cells as they are or pooled (Barger, section 2.2.3)."""

from typing import Any, ClassVar

import numpy as np

from unseen import Context, Fitted, Goodness, GoodnessOfFit, ProbabilityModel, Sample

from ._cells import Cells

_BARGER = "Barger (2006), MS thesis, Cornell University, section 2.2.3"
_NO_MODEL = Goodness(reason="This fit has no probability model.")


class Naive(GoodnessOfFit):
    """Pearson's χ² with a cell for each count. Too ready to reject where cells expect few classes."""

    name = "chi2-naive"
    citation = _BARGER
    needs = ("model",)
    expected_advice: ClassVar = {"size": "Cells that expect few classes make it reject too often. Use chi2-binned."}

    @np.errstate(all="ignore")
    def test(self, fitted: Fitted, options: Any, context: Context) -> Goodness:
        if (model := fitted.fit.model) is None:
            return _NO_MODEL
        cells = Cells.of(fitted.sample, model)
        return _outcome(cells.pearson, len(cells.ends), len(model.parameters), {})


class Binned(GoodnessOfFit):
    """Pearson's χ² with cells pooled until each expects five classes."""

    name = "chi2-binned"
    citation = _BARGER
    needs = ("model",)

    def test(self, fitted: Fitted, options: Any, context: Context) -> Goodness:
        return binned(fitted.sample, fitted.fit.model)


@np.errstate(all="ignore")
def binned(sample: Sample, model: ProbabilityModel | None) -> Goodness:
    if model is None:
        return _NO_MODEL
    cells = Cells.of(sample, model).pooled()
    details = {"ends": cells.ends, "observed": cells.observed, "expected": cells.expected}
    return _outcome(cells.pearson, len(cells.ends), len(model.parameters), details)


def _outcome(statistic: float, cells: int, parameters: int, details: dict[str, Any]) -> Goodness:
    from scipy.special import chdtrc

    if np.isnan(statistic):
        return Goodness(reason="The model cannot compute the probabilities of counts this large.")
    finite, df = statistic if np.isfinite(statistic) else None, cells - parameters - 1
    if df < 1:
        reason = f"No degrees of freedom are left: the model needs {parameters + 2} cells, and there are {cells}."
        return Goodness(statistic=finite, df=0, reason=reason, details=details)
    return Goodness(statistic=finite, df=df, p_value=float(chdtrc(df, statistic)), details=details)
