"""The curves that Willis and Bunge (2015) fit to y_j = f_{j+1}/f_j, and their criteria for accepting one."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from scipy.linalg import lapack

from ._least_squares import NoSolutionError, Solution, solve, solve_linear
from ._line import Line
from ._table import Floats

# The degrees of the numerator and the denominator, in the order in which they are tried.
_DEGREES = ((1, 1), (2, 1), (2, 2), (3, 2), (3, 3), (4, 3), (4, 4))
_LERCH_SHIFTS = np.geomspace(0.01, 100, 9)

Number = TypeVar("Number", float, Floats)


class Rational(NamedTuple):
    """Equation 11: (β0 + β1·x + … + βp·x^p)/(1 + α1·x + … + αq·x^q), with x = j − centre."""

    parameters: Floats
    cutoff: int
    p: int
    centre: float

    @property
    def numerator(self) -> list[float]:
        return list(self.parameters[: self.p + 1].tolist())

    @property
    def denominator(self) -> list[float]:
        return [1.0, *self.parameters[self.p + 1 :].tolist()]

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
    """A curve, and a function that gives the covariance of its parameters."""

    curve: Curve
    covariance: Callable[[], Floats]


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
    beta0, beta1 = solution.parameters.tolist()
    if not beta0 > 0:
        return "negative-intercept"
    if not beta0 + beta1 * (cutoff - 1) > 0:
        return "root-in-range"
    # The paper's b > 0. Here it asks for a negative binomial shape, β0/β1, above the mean of j.
    # That reading gives both its Table 1, where model 1/1 is chosen, and its Table 2, where 1/0 is.
    if not beta0 - beta1 * centre > 0:
        return "too-dispersed"
    return CurveFit(Line(solution.parameters, cutoff, "linear"), solution.covariance)


def _fit_rational(above: Floats, below: Floats, start: Floats, y: Floats, w: Floats) -> Solution:
    """`Rational`, with the powers of x worked out once, since this is where the time goes."""
    split, root_w = len(above), np.sqrt(w)
    weighted, lowered, denominator = above * root_w, -below, y

    def curve(theta: Floats) -> Floats:
        nonlocal denominator
        denominator = theta[split:].dot(below)
        denominator += 1.0
        ratio: Floats = theta[:split].dot(weighted) / denominator
        return ratio

    def slopes(theta: Floats, ratio: Floats, out: Floats) -> None:
        np.divide(weighted, denominator, out[:split])
        np.multiply(lowered, ratio / denominator, out[split:])

    return solve(curve, slopes, start, root_w * y)


def lerch(j: Floats, y: Floats, w: Floats) -> Iterator[Attempt]:
    """At a fixed β the logarithm is linear in ln α and ν, so the best of a few such fits is the start."""
    cutoff, root_w = int(j[-1]) + 1, np.sqrt(w)

    def curve(theta: Floats) -> Floats:
        return root_w * Lerch(theta, cutoff).ratio(j)

    def slopes(theta: Floats, _: Floats, out: Floats) -> None:
        np.multiply(Lerch(theta, cutoff).gradient(j), root_w, out)

    def start_at(beta: float) -> Floats:
        terms = np.array([np.ones_like(j), np.log1p(-1 / (beta + j + 1))])
        log_alpha, nu = solve_linear(terms, np.log(y), w).parameters
        return np.array([np.exp(log_alpha), beta, nu])

    start = min(map(start_at, _LERCH_SHIFTS), key=lambda theta: np.square(root_w * y - curve(theta)).sum())
    try:
        solution = solve(curve, slopes, start, root_w * y)
    except NoSolutionError as error:
        yield Attempt("Lerch", str(error))
    else:
        found = Lerch(solution.parameters, cutoff)
        yield Attempt("Lerch", found.objection() or CurveFit(found, solution.covariance))


def _polynomial(coefficients: list[float], x: Number) -> Number:
    value: Any = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return cast(Number, value)


def _has_root(coefficients: list[float], low: float, high: float) -> bool:
    if not _polynomial(coefficients, low) * _polynomial(coefficients, high) > 0:
        return True
    if len(coefficients) == 2:
        return False
    if not coefficients[-1]:
        return _has_root(coefficients[:-1], low, high)
    if len(coefficients) == 3:  # With one sign at both ends, it has roots between them if its vertex has the other.
        vertex = -coefficients[1] / (2 * coefficients[2])
        return low < vertex < high and _polynomial(coefficients, vertex) * _polynomial(coefficients, low) <= 0
    # The roots are the eigenvalues of the companion matrix. numpy's `roots` takes five times as long.
    companion = np.eye(len(coefficients) - 1, k=-1)
    companion[0] = [-coefficient / coefficients[-1] for coefficient in coefficients[-2::-1]]
    real, imaginary = lapack.dgeev(companion, compute_vl=0, compute_vr=0)[:2]
    return any(not part and low <= root <= high for root, part in zip(real.tolist(), imaginary.tolist(), strict=True))
