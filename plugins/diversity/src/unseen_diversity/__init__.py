"""Hill numbers, and what two samples share."""

import unseen

__all__: list[str] = []


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return []
