"""Estimators for capture lists of unequal size."""

import unseen

__all__: list[str] = []


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return []
