"""Chao's lower bound and its refinements. Equation numbers are Kumphakarm's (2016)."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

import unseen
from unseen import Batch

from ._closed_form import (
    ClosedForm,
    Floats,
    Formula,
    When,
    factor_left_out,
    hidden_by_tail,
    inverse_size,
    no_repeats,
    unknown_individuals,
)

Form = Literal["classic", "bias-corrected"]


class SmallSampleOptions(unseen.Options):
    small_sample: bool = Field(True, description="Apply the factor (M − 1)/M, for M individuals or occasions.")


class ChaoOptions(SmallSampleOptions):
    form: Form = Field("classic", description="f1²/(2·f2), or f1(f1 − 1)/(2(f2 + 1)), which is defined for f2 = 0.")


def chao(data: Batch, form: Form, small_sample: bool) -> Formula:
    """f0 = A·f1²/(2·f2), or A·f1(f1 − 1)/(2(f2 + 1)), with A = (M − 1)/M: equations 2.6 and 2.11."""
    f1, f2 = data.f(1), data.f(2)
    a = 1 - inverse_size(data, small_sample)

    ratio = f1 / f2
    classic = a * f1 * ratio / 2
    classic_variance = f2 * (a * ratio**2 / 2 + a**2 * ratio**3 + a**2 * ratio**4 / 4)  # Equation 2.7.

    corrected = a * np.maximum(f1 * (f1 - 1), 0) / (2 * (f2 + 1))
    from_f1 = f1 * (a * (2 * f1 - 1) / (2 * (f2 + 1))) ** 2
    from_f2 = f2 * (corrected / (f2 + 1)) ** 2
    # Chao's variance for f2 = 0 keeps a term of the delta method that she drops otherwise.
    last = np.where(f2 > 0, from_f2, -((a * f1**2) ** 2) / (4 * (data.observed + corrected)))
    corrected_variance = corrected + from_f1 + last

    is_classic = (f2 > 0) & (form == "classic")
    message = "No class was seen exactly twice, so the bias-corrected form of Chao's bound replaces the classic one."
    return Formula(
        np.where(is_classic, classic, corrected),
        "{form}",
        variance=np.where(is_classic, classic_variance, corrected_variance),
        details={"form": np.where(is_classic, "classic", "bias-corrected"), "small_sample": a < 1},
        refusals=[hidden_by_tail(data, 2)],
        fallbacks=[When((f2 == 0) & (form == "classic"), "no-doubletons", message)],
        remarks=[factor_left_out(data, small_sample)],
    )


def chao_without_singletons(data: Batch) -> Formula:
    """Chao's inequality twice: f1 ≥ 2·f2²/(3·f3), and then f0 ≥ f1²/(2·f2). It builds on K − f1."""
    f2, f3 = data.f(2), data.f(3)
    f1 = 2 * f2**2 / (3 * f3)
    f0 = f1**2 / (2 * f2)
    trusted = data.observed - data.f(1)
    # The delta method: f2·∂/∂f2 and f3·∂/∂f3 of f0 + f1.
    variance = f0 + f1 + (3 * f0 + 2 * f1) ** 2 / f2 + (2 * f0 + f1) ** 2 / f3
    needs = "Predicting the singletons needs some classes seen twice and some seen three times."
    builds_on = "The singletons are set aside: `observed` counts only the classes seen at least twice."
    return Formula(
        f0 + f1,
        "singletons predicted from f2 and f3",
        variance=variance,
        observed=trusted,
        details={"predicted_singletons": f1},
        refusals=[hidden_by_tail(data, 3), When((f2 == 0) | (f3 == 0), "too-few-frequencies", needs)],
        remarks=[When(data.f(1) > 0, "singletons-set-aside", builds_on)],
    )


class Chao1(ClosedForm):
    """Chao's lower bound, from the classes seen once and twice."""

    name = "chao1"
    citation = "Chao (1984), Scandinavian Journal of Statistics 11, 265–270; Chao (1987), Biometrics 43, 783–791"
    target = "lower-bound"
    default_se = "analytic"
    offers = ("variance",)
    without_singletons = "chao1:singletons=predicted"

    class Options(ChaoOptions):
        singletons: Literal["observed", "predicted"] = Field(
            "observed",
            description="`predicted` distrusts the singletons and infers them from f2 and f3. The other options "
            "then have no effect.",
        )

    def largest_count(self, options: Options) -> int:
        return 3 if options.singletons == "predicted" else 2

    def formula(self, data: Batch, options: Options) -> Formula:
        if options.singletons == "predicted":
            return chao_without_singletons(data)
        return chao(data, options.form, options.small_sample)


class Chao2(ClosedForm):
    """Chao's lower bound, from the classes seen on one and on two occasions."""

    name = "chao2"
    citation = "Chao (1987), Biometrics 43, 783–791"
    data = ("incidence",)
    target = "lower-bound"
    default_se = "analytic"
    offers = ("variance",)
    Options = ChaoOptions

    def largest_count(self, options: ChaoOptions) -> int:
        return 2

    def formula(self, data: Batch, options: ChaoOptions) -> Formula:
        return chao(data, options.form, options.small_sample)


class IChao1(ClosedForm):
    """Chao's bound, raised with the classes seen three and four times.

    Adds (M − 3)/M · f3/(4·f4) · max(f1 − (M − 3)/(M − 1) · f2·f3/(2·f4), 0): equations 2.14 and 2.15.
    """

    name = "ichao1"
    citation = "Chiu, Wang, Walther and Chao (2014), Biometrics 70, 671–682"
    target = "lower-bound"
    Options = SmallSampleOptions

    def largest_count(self, options: SmallSampleOptions) -> int:
        return 4

    def formula(self, data: Batch, options: SmallSampleOptions) -> Formula:
        f1, f2, f3, f4 = map(data.f, (1, 2, 3, 4))
        u = inverse_size(data, options.small_sample)
        ratio = f3 / np.where(f4 > 0, f4, 1)
        bias = (1 - 3 * u) * ratio / 4 * np.maximum(f1 - (1 - 3 * u) / (1 - u) * f2 * ratio / 2, 0)
        bound = _with_bias(chao(data, "classic", options.small_sample), np.where(f3 > 0, bias, 0), "f3 and f4")
        message = "No class was seen exactly four times, so the formula takes that number as 1."
        return replace(
            bound,
            refusals=[hidden_by_tail(data, 4)],
            fallbacks=[*bound.fallbacks, When((f4 == 0) & (f3 > 0) & (f1 > 0), "no-quadrupletons", message)],
        )


class IChao2(IChao1):
    """Chao's bound, raised with the classes seen on three and four occasions."""

    name = "ichao2"
    data = ("incidence",)


class Kumphakarm1(ClosedForm):
    """Chao's bound, raised with Good–Turing abundances ("new1").

    Adds the bias of equation 2.13, o3·(o1 − o3)·2·f2/(M(M − 1)), where o_k = (1 − α_k)/α_k and α_k is the mean
    abundance of the classes seen k times. α3 is from equation 2.27, and α1 from 2.12.
    """

    name = "kumphakarm1"
    citation = "Kumphakarm (2016), Statistical Methods for Biodiversity Assessment, section 2.5"
    Options = SmallSampleOptions

    def largest_count(self, options: SmallSampleOptions) -> int:
        return 2

    def weighted_singleton_odds(self, f1: Floats, f2: Floats, m: Floats) -> Floats:
        """o1·2·f2, which stays finite for f2 = 0."""
        return (m - 1) * f1

    def formula(self, data: Batch, options: SmallSampleOptions) -> Formula:
        f1, f2, m = data.f(1), data.f(2), data.individuals
        o3 = _coverage_odds(3, f1, m)
        bias = o3 * (self.weighted_singleton_odds(f1, f2, m) - o3 * 2 * f2) / (m * (m - 1))
        # A lower bound cannot be too high, so a negative bias counts as none.
        bias = np.where(o3 > 0, np.maximum(bias, 0), 0)
        bound = _with_bias(chao(data, "classic", options.small_sample), bias, "coverage")
        return replace(bound, refusals=[*bound.refusals, unknown_individuals(data), no_repeats(f1 >= m)])


class Kumphakarm2(Kumphakarm1):
    """Chao's bound, raised with the sample coverage ("new2").

    As `kumphakarm1`, with α1 from equation 2.27 too.
    """

    name = "kumphakarm2"

    def weighted_singleton_odds(self, f1: Floats, f2: Floats, m: Floats) -> Floats:
        return _coverage_odds(1, f1, m) * 2 * f2


def _coverage_odds(k: int, f1: Floats, m: Floats) -> Floats:
    """(1 − α)/α for α = (1 − f1/M)·k/M, equation 2.27."""
    return m**2 / (k * (m - f1)) - 1


def _with_bias(bound: Formula, bias: Floats, source: str) -> Formula:
    return replace(
        bound,
        unseen=bound.unseen + bias,
        name=f"{bound.name} + bias from {source}",
        variance=None,
        details=bound.details | {"bias": bias},
    )
