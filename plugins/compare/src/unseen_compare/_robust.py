"""The default regression: every sample counts alike, and the errors come from the scatter that each group shows.

An estimate's SE grows with the estimate, so weighting by it would pull every mean down. The coefficients are those of
least squares, or of the usual mixed model. Their covariance is the bias-reduced sandwich (CR2), whose units are the
outermost subjects, or else the samples. The degrees of freedom are Satterthwaite's.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, special

from ._fit import Codes, Combination, Fit, Floats, coded, sums
from ._reml import Whitened, variances
from ._results import Test

_ROUNDING = 1e-9
_SKEW_PER_CV = 3  # as for a lognormal
_MOST_SKEW = 0.1  # squared. This holds the level near 5% for CVs up to 0.45, and more would cost much power.


class Robust(Fit):
    """`cells` numbers the groups, each of which may have a spread of its own. `v` holds the squared SEs.

    Numbers of classes are `skewed`, and their logarithms are not. Where a unit's scatter cannot be seen, because it is
    fitted exactly or its whole group is tied, it borrows the pooled variance, or takes its own error if that is larger.

    Attributes:
        tied: Whether each sample is in a group of several units that shows no scatter.
    """

    def __init__(self, y: Floats, x: Floats, v: Floats, subjects: Sequence[Codes], cells: Codes, skewed: bool) -> None:
        residual, self.intercepts = variances(y, x, np.zeros_like(y), subjects)
        self.tau2 = max(residual - float(v.mean()), 0.0)
        fit = Whitened.fit(y, x, np.full_like(y, residual), list(zip(subjects, self.intercepts, strict=True)))
        self.beta, self._basis, self._root = fit.beta, fit.basis, fit.root
        self._units = units = subjects[-1] if subjects else np.arange(len(y))
        sizes = np.bincount(units)
        rows = np.split(np.argsort(units, kind="stable"), np.cumsum(sizes)[:-1])
        kinds = coded([frozenset(cells[inside].tolist()) for inside in rows])
        flat = np.bincount(kinds[units], fit.residuals**2) < _ROUNDING**2 * fit.squares
        tied = (flat & (np.bincount(kinds) > 1))[kinds]
        self.tied = tied[units]
        # Units with the same cells share a spread, and so do all those that have no like.
        self._kinds = coded(np.where(np.bincount(kinds)[kinds] > 1, kinds, -1).tolist())

        # Each unit's part of the basis is split: `_seen` is the part whose scatter shows, and `_adjusted` is that part
        # times (I − H)^−½, which makes up for what fitting takes from the residuals.
        self._seen, self._adjusted = np.zeros_like(x), np.zeros_like(x)
        freedom = np.zeros(len(sizes))
        for size in np.unique(sizes):
            these = np.flatnonzero(sizes == size)
            inside = np.array([rows[unit] for unit in these])
            left, singular, right = np.linalg.svd(fit.basis[inside], full_matrices=False)
            free = np.where(tied[these, None] | (singular**2 > 1 - _ROUNDING), 0, 1 - singular**2)
            shown = singular * (free > 0)
            self._seen[inside] = (left * shown[:, None]) @ right
            self._adjusted[inside] = (left * (shown / np.sqrt(np.maximum(free, _ROUNDING)))[:, None]) @ right
            freedom[these] = free[:, 0]
        self._scores = sums(self._adjusted * fit.residuals[:, None], units)
        unfitted = 1 - (fit.basis**2).sum(axis=1)
        self._pooled = fit.squares / unfitted[~self.tied].sum()
        self._pooled_df = max(float(freedom.sum()), 1.0)
        borrowed = np.maximum(self._pooled, v / (residual + sum(self.intercepts)))
        hidden = (fit.basis - self._seen) * np.sqrt(borrowed)[:, None]
        self._borrowed = hidden.T @ hidden
        self._skewness = np.zeros(len(sizes))
        if skewed:
            squares, left_free, total, count = sums(
                np.column_stack([(y - x @ fit.beta) ** 2, unfitted, y, np.ones_like(y)]), self._kinds[units]
            ).T
            sd = np.sqrt(squares / np.maximum(left_free, _ROUNDING))
            self._skewness = (_SKEW_PER_CV * sd * count / np.where(total > 0, total, np.inf))[self._kinds]

    def combination(self, contrast: Floats) -> Combination:
        covariance, df = self._covariance(linalg.solve_triangular(self._root, contrast, trans="T")[:, None])
        return Combination(float(contrast @ self.beta), float(np.sqrt(covariance[0, 0])), df)

    def test(self, contrasts: Floats) -> Test:
        """The hypothesis's sum of squares over what the scatter leads one to expect, with Box's two moments for F.

        Wald's test would invert the covariance, which groups of two or three leave nearly singular.
        """
        directions = np.linalg.qr(linalg.solve_triangular(self._root, contrasts.T, trans="T"))[0]
        covariance, df = self._covariance(directions)
        statistic = float(np.sum((directions.T @ self._root @ self.beta) ** 2) / np.trace(covariance))
        effective = float(np.trace(covariance) ** 2 / np.sum(covariance**2))
        return Test(
            statistic=statistic,
            df=len(contrasts),
            effective_df=effective if len(contrasts) > 1 else None,
            residual_df=df,
            p_value=special.fdtrc(effective, df, statistic),
        )

    def _covariance(self, directions: Floats) -> tuple[Floats, float]:
        """Of the whitened coefficients along these directions, and the degrees of freedom of its trace."""
        scores = self._scores @ directions
        seen, borrowed = scores.T @ scores, directions.T @ self._borrowed @ directions
        pooled = self._pooled * directions.T @ directions
        if np.trace(seen) <= _ROUNDING**2 * np.trace(pooled):
            return (borrowed if np.trace(borrowed) > np.trace(pooled) else pooled), self._pooled_df
        weights = self._seen @ directions
        expected = np.bincount(self._kinds[self._units], (weights**2).sum(axis=1))
        found = np.bincount(self._kinds, (scores**2).sum(axis=1))
        spreads = (found / np.maximum(expected, _ROUNDING * expected.max()))[self._kinds]
        # Welch's degrees of freedom are too many just when a small group happens to look steady. Those for equal
        # spreads are too many when it truly varies more. So take the fewer.
        df = self._satterthwaite(directions, spreads)
        # A skewed group that comes out low also looks steady. That widens the tails of t much as a larger 1/df does.
        df = max(1 / (1 / df + min(self._squared_skewness(weights, spreads), _MOST_SKEW)), 1)
        # The borrowed variance comes from the same residuals, so the errors of the two parts add.
        share = np.trace(borrowed) / np.trace(seen + borrowed)
        return seen + borrowed, float(((1 - share) / np.sqrt(df) + share / np.sqrt(self._pooled_df)) ** -2)

    def _squared_skewness(self, weights: Floats, spreads: Floats) -> float:
        """Of the estimate. It cancels between groups of like size and spread, and within subjects."""
        lengths = np.linalg.norm(weights, axis=1)
        signs = sums(weights, self._units) / np.maximum(np.bincount(self._units, lengths), _ROUNDING)[:, None]
        parts = np.bincount(self._units, lengths**2) * spreads
        return float(np.sum(((self._skewness * (parts / parts.sum()) ** 1.5) @ signs) ** 2))

    def _satterthwaite(self, directions: Floats, spreads: Floats) -> float:
        """The lesser tr(P)²/tr(P²), where P is the covariance of the scores with these variances or with equal ones.

        P has a row for each unit and direction. It is never formed, being D + B·C′ + C·B′ with D block-diagonal.
        """
        weights, each = self._adjusted @ directions, spreads[:, None, None]
        d = sums(weights[:, :, None] * weights[:, None, :], self._units)
        b = sums(weights[:, :, None] * self._basis[:, None, :], self._units)
        tall, db = b.reshape(-1, len(self.beta)), d @ b
        middle = self._basis.T @ (spreads[self._units, None] * self._basis)
        c = (tall @ (middle / 2)).reshape(b.shape) - each * b
        wide = c.reshape(tall.shape).T
        bb, cb, cc = tall.T @ tall, wide @ tall, wide @ wide.T
        moments = [
            (np.einsum("ikk->", d) - np.trace(bb), np.sum(d**2) - 2 * np.vdot(db, b) + np.sum(bb**2)),
            (
                np.einsum("ikk->", each * d) + 2 * np.trace(cb),
                np.sum((each * d) ** 2) + 4 * np.vdot(each * db, c) + 2 * np.sum(bb * cc + cb * cb.T),
            ),
        ]
        return max(min(float(first**2 / second) if second > 0 else 1 for first, second in moments), 1.0)
