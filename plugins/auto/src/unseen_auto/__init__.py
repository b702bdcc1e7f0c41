"""The default estimator: a Bayesian average over abundance distributions."""

from pathlib import Path

import unseen

from ._methods import Auto, Credible

__all__: list[str] = []


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [Auto()]


@unseen.hookimpl
def unseen_se_methods() -> list[unseen.SEMethod]:
    return [Credible()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
