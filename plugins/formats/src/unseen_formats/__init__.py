"""Readers of the file formats of ecology, sequencing and capture–recapture."""

import unseen

from ._biom import Biom, BiomTsv, Dada2, Qza
from ._captures import Histories, Mark
from ._chao import INext, SpadeR
from ._estimates import EstimateS
from ._excel import Excel
from ._histograms import Histogram
from ._kraken import Bracken, Kraken, Mpa
from ._mothur import Rabund, Sabund, Shared

__all__: list[str] = []


@unseen.hookimpl
def unseen_readers() -> list[unseen.Reader]:
    return [
        Excel(),
        Biom(),
        BiomTsv(),
        Qza(),
        Dada2(),
        Shared(),
        Sabund(),
        Rabund(),
        Kraken(),
        Mpa(),
        Bracken(),
        Histogram(),
        Mark(),
        Histories(),
        EstimateS(),
        INext(),
        SpadeR(),
    ]
