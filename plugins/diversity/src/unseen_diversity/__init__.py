"""Hill numbers, and what two samples share."""

import unseen

__all__: list[str] = []


@unseen.hookimpl
def unseen_measures() -> list[unseen.Measure]:
    from ._measure import HillNumber

    return [HillNumber()]
