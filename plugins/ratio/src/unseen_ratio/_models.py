"""The curves that Willis and Bunge (2015) fit to y_j = f_{j+1}/f_j, and their criteria for accepting one."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ._least_squares import NoSolutionError, Solution, solve, solve_linear
from ._line import Line
from ._table import Floats

# The degrees of the numerator and the denominator, in the order in which they are tried.
_DEGREES = ((1, 1), (2, 1), (2, 2), (3, 2), (3, 3), (4, 3), (4, 4))
_LERCH_SHIFTS = np.geomspace(0.01, 100, 9)


class Rational(NamedTuple):
    """Equation 11: (β0 + β1·x + … + βp·x^p)/(1 + α1·x + … + αq·x^q), with x = j − centre."""

    parameters: Floats
    cutoff: int
    p: int
    centre: float

    @property
    def numerator(self) -> Floats:
        return self.parameters[: self.p + 1]

    @property
    def denominator(self) -> Floats:
        return np.concatenate([[1], self.parameters[self.p + 1 :]])

    @property
    def names(self) -> list[str]:
        return [f"beta{i}" if i <= self.p else f"alpha{i - self.p}" for i in range(len(self.parameters))]

    def ratio(self, counts: Floats) -> Floats:
        x = np.asarray(counts) - self.centre
        return _polynomial(self.numerator, x) / _polynomial(self.denominator, x)

    def gradient(self, counts: Floats) -> Floats:
        x = counts - self.centre
        powers = x ** np.arange(self.p + 1)[:, None]
        terms = np.vstack([powers, -powers[1 : len(self.denominator)] * self.ratio(counts)])
        gradient: Floats = terms / _polynomial(self.denominator, x)
        return gradient

    def objection(self) -> str | None:
        ends = -self.centre, self.cutoff - 1 - self.centre
        if _has_root(self.denominator, *ends):
            return "pole-in-range"
        if not _polynomial(self.numerator, ends[0]) * _polynomial(self.denominator, ends[0]) > 0:
            return "negative-intercept"
        return "root-in-range" if _has_root(self.numerator, *ends) else None


class Lerch(NamedTuple):
    """Section 1: α·(1 − 1/(β + j + 1))^ν."""

    parameters: Floats
    cutoff: int

    @property
    def names(self) -> list[str]:
        return ["alpha", "beta", "nu"]

    def ratio(self, counts: Floats) -> Floats:
        alpha, beta, nu = self.parameters
        ratio: Floats = alpha * (1 - 1 / (beta + counts + 1)) ** nu
        return ratio

    def gradient(self, counts: Floats) -> Floats:
        alpha, beta, nu = self.parameters
        z, ratio = beta + counts, self.ratio(counts)
        return np.array([ratio / alpha, ratio * nu / (z * (z + 1)), ratio * np.log(z / (z + 1))])

    def objection(self) -> str | None:
        alpha, beta, nu = self.parameters
        if beta <= 0:
            return "root-in-range" if nu > 0 else "pole-in-range"
        return None if alpha > 0 else "negative-intercept"


Curve = Line | Rational | Lerch


class CurveFit(NamedTuple):
    """A curve, and the covariance of its parameters."""

    curve: Curve
    covariance: Floats


class Attempt(NamedTuple):
    """One model under one set of weights: its fit, or else the reason why it was rejected."""

    model: str
    outcome: CurveFit | str


Family = Callable[[Floats, Floats, Floats], Iterator[Attempt]]


def kemp(j: Floats, y: Floats, w: Floats, *, as_r: bool = False) -> Iterator[Attempt]:
    """The ratios of polynomials, simplest first. Each starts from the one before it (section 5).

    R's program starts model 1/1 from model 1/0, and centres j as if the ratios began at 1.
    """
    cutoff, centre = int(j[-1]) + 1, float((1 if as_r else j[0]) + j[-1]) / 2
    katz = solve_linear(np.array([1 / (1 + j), j / (1 + j)]), y, w)
    yield Attempt("1/0", _katz(katz, cutoff, centre))

    powers = np.vander(j - centre, _DEGREES[-1][0] + 1, increasing=True).T.copy()
    previous = None
    for p, q in _DEGREES:
        if p + q + 1 >= len(y):
            yield Attempt(f"{p}/{q}", "too-few-ratios")
            return
        start = np.zeros(p + q + 1)
        if as_r and (p, q) == (1, 1):
            beta0, beta1 = katz.parameters
            start[:] = np.array([beta0 + beta1 * centre, beta1, 1]) / (1 + centre)
        elif previous is None:
            start[: p + 1] = solve_linear(powers[: p + 1], y, w).parameters
        else:
            start[: previous.p + 1] = previous.numerator
            start[p + 1 : p + len(previous.denominator)] = previous.denominator[1:]
        try:
            solution = _fit_rational(powers[: p + 1], powers[1 : q + 1], start, y, w)
        except NoSolutionError as error:
            previous = None
            yield Attempt(f"{p}/{q}", str(error))
        else:
            previous = Rational(solution.parameters, cutoff, p, centre)
            yield Attempt(f"{p}/{q}", previous.objection() or CurveFit(previous, solution.covariance))


def _katz(solution: Solution, cutoff: int, centre: float) -> CurveFit | str:
    """(β0 + β1·j)/(1 + j): the binomial, the Poisson and the negative binomial."""
    beta0, beta1 = solution.parameters
    if not beta0 > 0:
        return "negative-intercept"
    if not beta0 + beta1 * (cutoff - 1) > 0:
        return "root-in-range"
    # The paper's b > 0. Here it asks for a negative binomial shape, β0/β1, above the mean of j.
    if not beta0 - beta1 * centre > 0:
        return "too-dispersed"
    return CurveFit(Line(solution.parameters, cutoff, "linear"), solution.covariance)


def _fit_rational(above: Floats, below: Floats, start: Floats, y: Floats, w: Floats) -> Solution:
    """`Rational`, with the powers of x worked out once, since this is where the time goes."""
    split, terms = len(above), np.concatenate([above, -below])
    denominator = y

    def curve(theta: Floats) -> Floats:
        nonlocal denominator
        denominator = theta[split:].dot(below) + 1.0
        ratio: Floats = theta[:split].dot(above) / denominator
        return ratio

    def slopes(theta: Floats, ratio: Floats) -> Floats:
        found = terms / denominator
        found[split:] *= ratio
        return found

    return solve(curve, slopes, start, y, w)


def lerch(j: Floats, y: Floats, w: Floats) -> Iterator[Attempt]:
    """At a fixed β the logarithm is linear in ln α and ν, so the best of a few such fits is the start."""
    cutoff = int(j[-1]) + 1

    def curve(theta: Floats) -> Floats:
        return Lerch(theta, cutoff).ratio(j)

    def start_at(beta: float) -> Floats:
        terms = np.array([np.ones_like(j), np.log1p(-1 / (beta + j + 1))])
        log_alpha, nu = solve_linear(terms, np.log(y), w).parameters
        return np.array([np.exp(log_alpha), beta, nu])

    start = min(map(start_at, _LERCH_SHIFTS), key=lambda theta: w @ (y - curve(theta)) ** 2)
    try:
        solution = solve(curve, lambda theta, _: Lerch(theta, cutoff).gradient(j), start, y, w)
    except NoSolutionError as error:
        yield Attempt("Lerch", str(error))
    else:
        found = Lerch(solution.parameters, cutoff)
        yield Attempt("Lerch", found.objection() or CurveFit(found, solution.covariance))


def _polynomial(coefficients: Floats, x: Floats | float) -> Floats:
    value: Floats = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def _has_root(coefficients: Floats, low: float, high: float) -> bool:
    if not _polynomial(coefficients, low) * _polynomial(coefficients, high) > 0:
        return True
    if len(coefficients) == 2:
        return False
    return any(not root.imag and low <= root.real <= high for root in np.roots(coefficients[::-1]).tolist())
