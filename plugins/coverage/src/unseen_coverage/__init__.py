"""Closed-form estimators of the number of classes: Chao, ACE, jackknife, Good–Turing and their relatives."""

from pathlib import Path

import unseen

from ._ace import Ace, Ace1, ChaoBunge, Ice, Ice1
from ._chao import Chao1, Chao2, IChao1, IChao2, Kumphakarm1, Kumphakarm2
from ._chiu import Chiu
from ._finite import ChaoLin
from ._jackknife import Jackknife
from ._recapture import LanumteangBohning, Zelterman
from ._simple import GoodTuring, HorvitzThompson, Observed

__all__: list[str] = []


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [
        Observed(),
        Chao1(),
        IChao1(),
        Kumphakarm1(),
        Kumphakarm2(),
        Chiu(),
        ChaoLin(),
        Jackknife(),
        GoodTuring(),
        HorvitzThompson(),
        Ace(),
        Ace1(),
        ChaoBunge(),
        Chao2(),
        IChao2(),
        Ice(),
        Ice1(),
        Zelterman(),
        LanumteangBohning(),
    ]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
