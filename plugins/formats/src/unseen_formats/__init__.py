"""Readers of the file formats of ecology, sequencing and capture–recapture."""

from pathlib import Path

import unseen

from ._anndata import AnnData
from ._barplot import Barplot
from ._biom import Biom, BiomTsv, Dada2, Qza
from ._capture_tables import HistoryColumns, Secr
from ._captures import Histories, Mark
from ._chao import INext, SpadeR
from ._clonotypes import Clonotypes
from ._darwin_core import DarwinCore
from ._ebird import EBird
from ._estimates import EstimateS
from ._histograms import Histogram
from ._kaiju import Kaiju
from ._kraken import Bracken, CombinedKraken, Kraken, Mpa
from ._mothur import Rabund, Sabund, Shared
from ._mothur_sequences import CountFile, List
from ._parquet import Parquet
from ._picard import Picard
from ._r import R
from ._workbooks import Excel
from ._zip import Zipped

__all__: list[str] = []

_CONTAINERS = Excel, R, Parquet, Zipped
_AMPLICONS = Biom, BiomTsv, Qza, Barplot, Dada2, Shared, Sabund, Rabund, List, CountFile
_READS = Kraken, CombinedKraken, Mpa, Bracken, Kaiju, Histogram, Picard, Clonotypes, AnnData
_FIELDWORK = DarwinCore, EBird, Mark, Histories, HistoryColumns, Secr, EstimateS, INext, SpadeR


@unseen.hookimpl
def unseen_readers() -> list[unseen.Reader]:
    return [reader() for reader in (*_CONTAINERS, *_AMPLICONS, *_READS, *_FIELDWORK)]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
