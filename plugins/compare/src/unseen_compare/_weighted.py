"""Meta-regression, which weights each estimate by its precision (Willis, Bunge and Whitman 2017)."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, special

from ._fit import Codes, Combination, Fit, Floats
from ._reml import Whitened, variances
from ._results import Test


class Weighted(Fit):
    """Knapp and Hartung's (2003) correction scales by the residuals, here never downwards, and uses t and F."""

    def __init__(self, y: Floats, x: Floats, v: Floats, subjects: Sequence[Codes], corrected: bool) -> None:
        self.tau2, self.intercepts = variances(y, x, v, subjects)
        fit = Whitened.fit(y, x, v + self.tau2, list(zip(subjects, self.intercepts, strict=True)))
        inflation = max(fit.squares / (len(y) - x.shape[1]), 1) if corrected else 1
        self.beta = fit.beta
        self._factor = linalg.solve_triangular(fit.root, np.eye(x.shape[1])) * np.sqrt(inflation)
        self._df = _units_left(x, subjects) if corrected else None

    def combination(self, contrast: Floats) -> Combination:
        return Combination(float(contrast @ self.beta), float(np.linalg.norm(contrast @ self._factor)), self._df)

    def test(self, contrasts: Floats) -> Test:
        rank = len(contrasts)
        root = np.linalg.qr((contrasts @ self._factor).T)[1]
        wald = float(np.sum(linalg.solve_triangular(root.T, contrasts @ self.beta, lower=True) ** 2))
        if self._df is None:
            return Test(statistic=wald, df=rank, p_value=special.chdtrc(rank, wald))
        p_value = special.fdtrc(rank, self._df, wald / rank)
        return Test(statistic=wald / rank, df=rank, residual_df=self._df, p_value=p_value)


def _units_left(x: Floats, subjects: Sequence[Codes]) -> int:
    """The independent units, less the coefficients that only differences between them can show."""
    if not subjects:
        return len(x) - int(x.shape[1])
    firsts = np.unique(subjects[-1], return_index=True)[1]
    within = np.linalg.matrix_rank((x - x[firsts[subjects[-1]]]) / np.abs(x).max(axis=0), tol=1e-9)
    return max(len(firsts) - int(x.shape[1] - within), 1)


def homogeneity(y: Floats, x: Floats, v: Floats) -> Test | None:
    """Cochran's Q: do the estimates' errors alone explain the residuals?"""
    if not v.all():
        return None
    squares, df = Whitened.fit(y, x, v).squares, len(y) - x.shape[1]
    return Test(statistic=squares, df=df, p_value=special.chdtrc(df, squares))
