"""Wang and Lindsay's nonparametric maximum likelihood estimators of the number of classes."""

from pathlib import Path

import unseen

from ._estimators import Npmle, NpmleFull

__all__: list[str] = []


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [Npmle(), NpmleFull()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
