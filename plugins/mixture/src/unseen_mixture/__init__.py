"""Parametric mixed-Poisson models, fitted by zero-truncated maximum likelihood, and CatchAll's choice among them."""

from pathlib import Path
from typing import Any

import unseen

from . import _estimators

__all__: list[str] = []


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [
        _estimators.Poisson(),
        _estimators.NegativeBinomial(),
        _estimators.GeometricMixture(),
        _estimators.PoissonInverseGaussian(),
        _estimators.PoissonLognormal(),
        _estimators.PoissonTweedie(),
        _estimators.CatchAll(),
    ]


@unseen.hookimpl
def unseen_commands() -> list[Any]:
    from ._sweep import sweep

    return [sweep]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
