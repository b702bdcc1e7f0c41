"""Feature tables of amplicon sequencing: BIOM in its three forms, QIIME 2 artifacts and DADA2's tables."""

import re
from typing import Any

import unseen

from ._anndata import HDF5, is_anndata
from ._common import Found, ending, header_at, is_small, opening
from ._zip import archive, members


class Biom(unseen.Reader):
    """A BIOM table: version 1 (JSON) or 2 (HDF5)."""

    name = "biom"
    words = "OTUs,reads"
    citation = "The BIOM format's documentation, biom-format.org"

    def recognises(self, source: unseen.Source) -> bool:
        if source.head.startswith(HDF5):
            return not is_anndata(source)
        if not opening(source).lstrip().startswith("{"):
            return False
        # The keys come in any order, and a truncated file has only the first few.
        marks = 'Biological Observation Matrix|"matrix_(element_)?type"'
        if is_small(source):
            return bool(re.search(marks, source.text))
        return bool(re.search(marks + r'|"id"\s*:[^{}]*"metadata"\s*:', opening(source) + ending(source)))

    def read(self, source: unseen.Source, options: Any) -> Found:
        from . import _biom_hdf5, _biom_json

        table = (_biom_hdf5 if source.head.startswith(HDF5) else _biom_json).read(source)
        samples, classes = table.counts.shape
        source.note(f"It has {samples} samples in columns, and {classes} classes.")
        return [table]


class Qza(unseen.Reader):
    """A QIIME 2 artifact of the type FeatureTable[Frequency] or FeatureTable[PresenceAbsence]."""

    name = "qza"
    words = "features,reads"
    citation = "The QIIME 2 developer documentation, Anatomy of an Archive"
    container = True

    def recognises(self, source: unseen.Source) -> bool:
        names = members(source)
        root = "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/"
        if names is None:
            return bool(re.match(root.encode(), source.head[30:]))  # The name of the first member.
        return any(re.fullmatch(root + "VERSION", name) for name in names)

    def read(self, source: unseen.Source, options: Any) -> Found:
        with archive(source) as found:
            # The provenance folder has files of the same names, which describe earlier steps.
            about = next((name for name in found.namelist() if re.fullmatch(r"[^/]+/metadata\.yaml", name)), None)
            if about is None:
                raise source.error("it has no metadata.yaml, so it is not a QIIME 2 artifact.")
            with found.open(about) as file:
                typed = re.search(r"(?m)^type: *['\"]?([^'\"\r\n]+)", file.read(2**16).decode(errors="replace"))
            kind = typed[1].strip() if typed else "an unknown type"
            if not re.match(r"FeatureTable\[(Frequency|PresenceAbsence)\b", kind):
                raise source.error(f"it holds {kind}. Raw counts are needed, which are FeatureTable[Frequency].")
            table = about.replace("metadata.yaml", "data/feature-table.biom")
            if table not in found.namelist():
                raise source.error("it is corrupt: it has no data/feature-table.biom.")
            source.check_size(found.getinfo(table).file_size)
            content = found.read(table)
        source.note(f"It holds {kind}.")
        return source.read_part("feature-table.biom", content)


class BiomTsv(unseen.Reader):
    """The text that `biom convert --to-tsv` writes, or a classic QIIME OTU table."""

    name = "biom-tsv"
    words = "OTUs,reads"
    citation = "The BIOM format's documentation, Converting between file formats"

    def recognises(self, source: unseen.Source) -> bool:
        return header_at(source, "#otuid") == 0

    def read(self, source: unseen.Source, options: Any) -> Found:
        return source.read_table(samples_in="columns", header=True, layout="table")


class Dada2(unseen.Reader):
    """A DADA2 sequence table, saved from R as text."""

    name = "dada2"
    words = "ASVs,reads"
    citation = "The DADA2 manual, makeSequenceTable"

    def recognises(self, source: unseen.Source) -> bool:
        headings = source.preview[0][1:50] if len(source.preview) > 1 else []
        return bool(headings) and all(re.fullmatch("[ACGTN]{20,}", heading) for heading in headings)

    def read(self, source: unseen.Source, options: Any) -> Found:
        return source.read_table(samples_in="rows", header=True, layout="table")
