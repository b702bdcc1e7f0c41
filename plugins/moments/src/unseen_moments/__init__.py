"""Mao and Lindsay's sequence of lower bounds for the number of classes, from the moments of their abundances."""

from pathlib import Path

import unseen

from ._estimator import MaoLindsay
from ._undercount import undercounts

__all__ = ["undercounts"]


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [MaoLindsay()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
