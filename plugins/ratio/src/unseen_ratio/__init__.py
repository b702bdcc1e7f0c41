"""Regressions on the ratios of neighbouring frequencies, and kernel smoothing of a frequency table."""

from pathlib import Path

import unseen

from ._breakaway import Breakaway
from ._smoothing import Smoothed, smooth
from ._wlrm import Wlrm

__all__ = ["Smoothed", "smooth"]


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [Wlrm(), Breakaway()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
