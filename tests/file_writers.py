"""For each reader, ways to write a table of counts in its format, and the samples that the file then holds.

A writer takes one list of counts for each sample, and the samples' names. It gives the file's content and `Written`.
"""

import csv
import io
import json
import struct
import uuid
import zipfile
from collections import Counter
from itertools import chain
from typing import NamedTuple

import h5py
import numpy as np
import openpyxl
import pandas as pd
import xlwt
from scipy import sparse

WRITERS = {}


class Written(NamedTuple):
    """`names` is None where the format does not keep them."""

    content: str | bytes
    counts: list[list[int]]
    names: list[str] | None = None
    occasions: int | None = None


def writes(reader):
    def register(writer):
        WRITERS[writer.__name__] = (reader, writer)
        return writer

    return register


def lines(*rows, delimiter="\t"):
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def by_class(table):
    return [[f"Aus b{i}", *counts] for i, counts in enumerate(zip(*table, strict=True))]


def frequencies(counts):
    return sorted(Counter(filter(None, counts)).items())


def small(counts):
    """For formats whose size grows with the counts."""
    return [count and (count - 1) % 30 + 1 for count in counts]


@writes("text")
def wide(table, names):
    return Written(lines(["taxon", *names], *by_class(table), delimiter=","), table, names)


@writes("text")
def turned(table, names):
    classes = [row[0] for row in by_class(table)]
    rows = ([name, *counts] for name, counts in zip(names, table, strict=True))
    return Written(lines(["site", *classes], *rows, delimiter=";"), table, names)


@writes("text")
def long(table, names):
    rows = ([name, row[0], count] for row in by_class(table) for name, count in zip(names, row[1:], strict=True))
    return Written(lines(["sample", "species", "count"], *rows), table, names)


@writes("text")
def frequency_table(table, names):
    return Written(lines(["frequency", "species"], *frequencies(table[0])), table[:1])


@writes("text")
def observations(table, names):
    counts = [2, *small(table[0])]
    return Written(lines(*([name] for name, count in by_class([counts]) for _ in range(count))), [counts])


@writes("excel")
def workbook(table, names):
    book = openpyxl.Workbook()
    for row in [["taxon", *names], *by_class(table)]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return Written(content.getvalue(), table, names)


@writes("biom")
def biom_json(table, names):
    document = {
        "id": None,
        "format": "Biological Observation Matrix 1.0.0",
        "matrix_type": "sparse",
        "shape": [len(table[0]), len(table)],
        "data": [[i, j, float(count)] for j, counts in enumerate(table) for i, count in enumerate(counts) if count],
        "rows": [{"id": row[0], "metadata": None} for row in by_class(table)],
        "columns": [{"id": name, "metadata": None} for name in names],
    }
    return Written(json.dumps(document), table, names)


@writes("biom")
def biom_hdf5(table, names):
    matrix = sparse.csr_array(np.array(table, float))
    with h5py.File(content := io.BytesIO(), "w") as root:
        root["sample/ids"], root["observation/ids"] = names, [row[0] for row in by_class(table)]
        for part in ("data", "indices", "indptr"):
            root[f"sample/matrix/{part}"] = getattr(matrix, part)
    return Written(content.getvalue(), table, names)


@writes("qza")
def qza(table, names):
    root = uuid.UUID(int=7)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{root}/VERSION", "QIIME 2\narchive: 5\n")
        archive.writestr(f"{root}/metadata.yaml", f"uuid: {root}\ntype: FeatureTable[Frequency]\n")
        archive.writestr(f"{root}/data/feature-table.biom", biom_hdf5(table, names).content)
    return Written(content.getvalue(), table, names)


@writes("biom-tsv")
def biom_tsv(table, names):
    rows = ([i, *map(float, row[1:]), "k__A; p__B"] for i, row in enumerate(by_class(table)))
    return Written(lines(["# Constructed from biom file"], ["#OTU ID", *names, "taxonomy"], *rows), table, names)


@writes("dada2")
def dada2(table, names):
    sequences = ["ACGT" * 6 + "T" * i for i in range(len(table[0]))]
    rows = ([name, *counts] for name, counts in zip(names, table, strict=True))
    return Written(lines(["", *sequences], *rows, delimiter=","), table, names)


@writes("mothur-shared")
def shared(table, names):
    header = ["label", "Group", "numOtus", *(f"Otu{i}" for i in range(len(table[0])))]
    rows = (["0.03", name, len(counts), *counts] for name, counts in zip(names, table, strict=True))
    return Written(lines(header, *rows), table, names)


@writes("mothur-sabund")
def sabund(table, names):
    counts = small(table[0])
    return Written(lines(["unique", max(counts), *np.bincount(counts)[1:]]), [counts], ["unique"])


@writes("mothur-rabund")
def rabund(table, names):
    counts = sorted(filter(None, table[0]), reverse=True)
    return Written(lines(["unique", len(counts), *counts]), [counts], ["unique"])


@writes("kraken")
def kraken(table, names):
    total = sum(table[0])
    rows = [
        [f"{100 * n / total:6.2f}", n, n, "S", 9 + i, f"  {name}"] for i, (name, n) in enumerate(by_class(table[:1]))
    ]
    return Written(lines(["100.00", total, 0, "R", 1, "root"], *rows), table[:1])


@writes("kraken-mpa")
def mpa(table, names):
    rows = ([f"d__B|s__{name}", *counts] for name, *counts in by_class(table))
    return Written(lines(["#Classification", *names], ["d__B", *map(sum, table)], *rows), table, names)


@writes("bracken")
def bracken(table, names):
    header = ["name", "taxonomy_id", "taxonomy_lvl", *(f"{name}_{part}" for name in names for part in ("num", "frac"))]
    rows = (
        [name, i, "S", *chain(*((n, f"{n / sum(sample):.5f}") for n, sample in zip(counts, table, strict=True)))]
        for i, (name, *counts) in enumerate(by_class(table), 9)
    )
    return Written(lines(header, *rows), table, names)


@writes("histogram")
def ntcard(table, names):
    totals = [["F1", sum(table[0]) + 1], ["F0", np.count_nonzero(table[0]) + 1]]
    return Written(lines(*totals, *frequencies([1, *table[0]])), [[1, *table[0]]])


def captures(counts):
    """Each count's binary digits are an animal's history."""
    histories = [f"{count:05b}" for count in small(counts) if count]
    return histories, [[history.count("1") for history in histories]]


@writes("mark")
def mark(table, names):
    histories, counts = captures(table[0])
    return Written("".join(f"{history} {n};\n" for history, n in Counter(histories).items()), counts, None, 5)


@writes("histories")
def rmark(table, names):
    histories, counts = captures(table[0])
    return Written(lines(["ch", "freq"], *Counter(histories).items(), delimiter=","), counts, None, 5)


@writes("estimates")
def estimates(table, names):
    title = [["Wood", "*SampleSet*", 1, 1, 1], [len(table[0]), len(table)]]
    return Written(lines(*title, ["", *names], *by_class(table)), table, names)


@writes("inext")
def inext(table, names):
    units = max(map(max, table))
    return Written(lines(["", *names], ["nT", *[units] * len(names)], *by_class(table)), table, names, units)


@writes("spader")
def spader(table, names):
    counts = [1, 1, 1, 2, 3, 4, *table[0]]
    return Written(lines(list(chain(*frequencies(counts))), delimiter=" "), [counts])


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


def records(table, names):
    """A sample, a species and a count, with those of 0 too."""
    return [
        (name, f"Aus b{chr(97 + i)}", count)
        for name, counts in zip(names, table, strict=True)
        for i, count in enumerate(counts)
    ]


@writes("zip")
def zipped_table(table, names):
    return Written(zipped(table_csv=wide(table, names).content), table, names)


@writes("excel")
def old_workbook(table, names):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for i, row in enumerate([["taxon", *names], *by_class(table)]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    book.save(content := io.BytesIO())
    return Written(content.getvalue(), table, names)


@writes("parquet")
def parquet(table, names):
    frame = pd.DataFrame(records(table, names), columns=["sample", "species", "count"])
    return Written(frame.to_parquet(), table, names)


def serialized(value, **attributes):
    """An R vector in XDR: of texts, of numbers, or of vectors that are serialized already."""
    code = {str: 16, bytes: 19}.get(type(value[0]), 14)
    content = struct.pack(">ii", code | 512 * bool(attributes), len(value))
    for item in value:
        content += chars(item) if code == 16 else item if code == 19 else struct.pack(">d", item)
    for name, item in attributes.items():
        content += struct.pack(">ii", 1026, 1) + chars(name) + item
    return content + struct.pack(">i", 254) * bool(attributes)


def chars(text):
    return struct.pack(">ii", 9, len(text.encode())) + text.encode()


@writes("r")
def rds(table, names):
    classes = serialized([row[0] for row in by_class(table)])
    vectors = serialized([serialized(counts, names=classes) for counts in table], names=serialized(names))
    return Written(b"X\n" + struct.pack(">iii", 2, 262658, 131840) + vectors, table, names)


@writes("anndata")
def h5ad(table, names):
    with h5py.File(content := io.BytesIO(), "w") as root:
        root["X"], root["obs/name"], root["var/name"] = table, names, [row[0] for row in by_class(table)]
        root["obs"].attrs["_index"] = root["var"].attrs["_index"] = "name"
    return Written(content.getvalue(), table, names)


@writes("qiime-barplot")
def barplot(table, names):
    taxa = [f"k__A;p__B{i}" for i in range(len(table[0]))]
    rows = ([name, *map(float, counts), 7] for name, counts in zip(names, table, strict=True))
    return Written(lines(["index", *taxa, "day"], *rows, delimiter=","), table, names)


@writes("mothur-shared")
def tidy_shared(table, names):
    rows = (["0.03", *record] for record in records(table, names))
    return Written(lines(["label", "sample", "OTU", "abundance"], *rows), table, names)


@writes("mothur-list")
def otu_list(table, names):
    counts = list(filter(None, small(table[0])))
    otus = [",".join(f"r{i}_{j}" for j in range(count)) for i, count in enumerate(counts)]
    header = ["label", "numOtus", *(f"Otu{i}" for i in range(len(otus)))]
    return Written(lines(header, ["0.03", len(otus), *otus]), [counts], ["0.03"])


@writes("mothur-count")
def compressed_counts(table, names):
    groups = [name.replace(" ", "_") for name in names]
    rows = (
        [f"r{i}", sum(counts), *(f"{j},{n}" for j, n in enumerate(counts, 1) if n)]
        for i, (_, *counts) in enumerate(by_class(table))
    )
    key = "#" + "\t".join(f"{j},{name}" for j, name in enumerate(groups, 1))
    body = lines(["Representative_Sequence", "total", *groups], *rows)
    return Written(f"#Compressed Format: groupIndex,abundance.\n{key}\n{body}", table, groups)


@writes("kraken-combined")
def combined_reports(table, names):
    header = ["#perc", "tot_all", "tot_lvl", *(f"{name}_{part}" for name in names for part in ("all", "lvl"))]
    rows = (
        ["1.0000", *np.repeat([sum(counts), *counts], 2), "S", i, name]
        for i, (name, *counts) in enumerate(by_class(table), 9)
    )
    top = [f"#Number of Samples: {len(names)}"]
    return Written(lines(top, [*header, "lvl_type", "taxid", "name"], *rows), table, names)


@writes("kaiju")
def kaiju(table, names):
    rows = ([name, "1.0", count, ord(species[-1]), species] for name, species, count in records(table, names))
    return Written(lines(["file", "percent", "reads", "taxon_id", "taxon_name"], *rows), table, names)


@writes("picard")
def picard(table, names):
    metrics = [["LIBRARY", "READ_PAIRS_EXAMINED", "READ_PAIR_DUPLICATES"], ["a", sum(table[0]), 0]]
    histogram = [["set_size", "all_sets"], *([f"{size}.0", sets] for size, sets in frequencies(table[0]))]
    return Written(lines(["## METRICS CLASS"], *metrics, [], ["## HISTOGRAM"], *histogram), table[:1])


@writes("clonotypes")
def airr(table, names):
    header = ["sequence_id", "repertoire_id", "v_call", "junction", "duplicate_count"]
    rows = ([i, name, "TRBV1", "TGT" * ord(kind[-1]), n] for i, (name, kind, n) in enumerate(records(table, names)))
    return Written(lines(header, *rows), table, names if names[1:] else None)


@writes("darwin-core")
def occurrences(table, names):
    return Written(lines(["eventID", "scientificName", "individualCount"], *records(table, names)), table, names)


@writes("darwin-core")
def darwin_core_archive(table, names):
    terms = "".join(
        f'<field index="{i}" term="http://rs.tdwg.org/dwc/terms/{term}"/>'
        for i, term in enumerate(["eventID", "scientificName", "individualCount"])
    )
    core = f'<core rowType="http://rs.tdwg.org/dwc/terms/Occurrence"><files><location>o.csv</location></files>{terms}'
    content = zipped(meta_xml=f"<archive>{core}</core></archive>", o_csv=lines(*records(table, names), delimiter=","))
    return Written(content, table, names)


@writes("ebird")
def ebird(table, names):
    header = ["Submission ID", "Scientific Name", "Count"]
    return Written(lines(header, *records(table, names), delimiter=","), table, names)


@writes("history-columns")
def history_columns(table, names):
    histories, counts = captures([1, 1, 2, 4, *table[0]])
    rows = ([*history, n] for history, n in Counter(histories).items())
    return Written(lines([*"ABCDE", "freq"], *rows, delimiter=","), counts, None, 5)


@writes("secr")
def secr(table, names):
    histories, counts = captures([1, *table[0]])
    rows = (["S", i, j, "A1"] for i, history in enumerate(histories) for j, mark in enumerate(history, 1) if int(mark))
    return Written("# Session ID Occasion Detector\n" + lines(*rows, delimiter=" "), counts, ["S"], 5)
