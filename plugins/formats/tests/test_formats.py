"""Each format, from a small file written here after its documentation."""

import gzip
import io
import json
import re
import sys
import uuid
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

import unseen
from unseen_formats import _biom_json

COUNTS = np.array([[1, 0], [2, 5], [1, 1]])
TWO = [("A", {1: 2, 2: 1}, None), ("007", {1: 1, 5: 1}, None)]
ONE = [("input", {1: 2, 7: 1}, None)]
CAUGHT = [("input", {1: 3, 2: 1}, 3)]


def read(content, **keywords):
    return unseen.read(io.BytesIO(content if isinstance(content, bytes) else text(content)), **keywords)


def text(lines):
    """` / ` separates lines, and `~` is a tab."""
    return (lines.replace(" / ", "\n").replace("~", "\t") + "\n").encode()


def facts(samples):
    return [(sample.name, dict(sample.frequencies), sample.occasions) for sample in samples]


def biom_json(indent=None, **changes):
    document = {
        "id": None,
        "format": "Biological Observation Matrix 1.0.0",
        "matrix_type": "sparse",
        "shape": [3, 2],
        "data": [[int(i), int(j), float(COUNTS[i, j])] for i, j in zip(*COUNTS.nonzero(), strict=True)],
        "rows": [{"id": name, "metadata": None} for name in "xyz"],
        "columns": [{"id": name, "metadata": None} for name in ("A", "007")],
    }
    return json.dumps(document | changes, indent=indent).encode()


def biom_hdf5(counts=COUNTS, **changes):
    matrix = sparse.csc_array(counts.astype(float))
    with h5py.File(content := io.BytesIO(), "w") as root:
        root["sample/ids"], root["observation/ids"] = ["A", "007"], list("xyz")
        for name, values in (
            {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr} | changes
        ).items():
            root.create_dataset(f"sample/matrix/{name}", data=values, compression="gzip")
    return content.getvalue()


def qza(kind="FeatureTable[Frequency]"):
    root = uuid.UUID(int=7)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{root}/provenance/metadata.yaml", "type: SampleData[Sequences]\n")
        archive.writestr(f"{root}/VERSION", "QIIME 2\narchive: 5\n")
        archive.writestr(f"{root}/metadata.yaml", f"uuid: {root}\ntype: {kind}\nformat: BIOMV210DirFmt\n")
        archive.writestr(f"{root}/data/feature-table.biom", biom_hdf5())
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in members.items():
            archive.writestr(name.replace("_", "."), text(lines))
    return content.getvalue()


def h5ad(**matrices):
    with h5py.File(content := io.BytesIO(), "w") as root:
        root["obs/_index"], root["var/_index"] = ["A", "007"], list("xyz")
        root["obs/soil/codes"], root["obs/soil/categories"] = [1, -1], ["clay", "sand"]
        root["obs/depth"] = [2.0, 0.5]
        root["obs"].attrs.update({"_index": "_index", "column-order": ["soil", "depth"]})
        root["var"].attrs["_index"] = "_index"
        for name, cells in matrices.items():
            matrix, group = sparse.csc_array(cells), root.create_group(name if name == "X" else f"layers/{name}")
            group.attrs.update({"encoding-type": "csc_matrix", "shape": matrix.shape})
            group.update({part: getattr(matrix, part) for part in ("data", "indices", "indptr")})
    return content.getvalue()


def event_archive(occurrences="1~x~2~ / 1~y~1~ / 2~x~~absent / 2~z~5~present"):
    def table(kind, name, link, *terms):
        fields = "".join(f'<field index="{i}" term="{DWC}{term}"/>' for i, term in enumerate(terms, 1))
        return (
            f'<{kind} fieldsTerminatedBy="\\t" rowType="{DWC}{name}"><files><location>{name}.txt</location></files>'
            f'<{link} index="0"/>{fields}<field default="Peru" term="{DWC}country"/></{kind}>'
        )

    core = table("core", "Event", "id", "eventID", "parentEventID", "habitat")
    extension = table("extension", "Occurrence", "coreid", "scientificName", "individualCount", "occurrenceStatus")
    return zipped(
        meta_xml=f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{core}{extension}</archive>',
        Event_txt='0~survey~~ / 1~A~survey~"wet / 2~B~survey~dry / 3~C~survey~dry',
        Occurrence_txt=occurrences,
    )


DWC = "http://rs.tdwg.org/dwc/terms/"
SHEET = [["Survey"], [], ["taxon", "A", "007"], ["x", 1, None], ["y", 2.0, "5"], ["z", 1, 1], ["Total", "=SUM(B4:B6)"]]
SHARED = (
    "label~Group~numOtus~Otu1~Otu2~Otu3~ / unique~A~3~1~2~1~ / unique~007~3~0~5~1~ / 0.10~A~2~3~1~ / 0.10~007~2~5~1~"
)
KRAKEN = (
    " 10.00~1~1~U~0~unclassified /  90.00~9~0~R~1~root /  80.00~8~0~G~10~  Aus /  70.00~7~3~S~11~    Aus, s.l. / "
    " 40.00~4~4~S1~12~      Aus bus K /  10.00~1~1~S~13~    Aus cus / "
    " 10.00~1~0~G~20~  Dus /  10.00~1~1~S~21~    Dus eus"
)
BRACKEN = "name~taxonomy_id~taxonomy_lvl~kraken_assigned_reads~added_reads~new_est_reads~fraction_total_reads"
COMBINED = (
    "#Number of Samples: 2 / #A~a.txt / #007~b.txt / "
    "#perc~tot_all~tot_lvl~A_all~A_lvl~007_all~007_lvl~lvl_type~taxid~name / 100.0~10~0~4~0~6~0~G~9~Aus / "
    "10.0~1~1~1~1~0~0~S~10~  x / 70.0~7~7~2~2~5~5~S~11~  y / 20.0~2~2~1~1~1~1~S~12~  z"
)
COMPRESSED = (
    "#Compressed Format: groupIndex,abundance. / #1,A~2,007~ / Representative_Sequence~total~A~007 / "
    "x~1~1,1 / y~7~1,2~2,5 / z~2~1,1~2,1"
)
KAIJU = "file~percent~reads~taxon_id~taxon_name / input~7~7~11~a / input~1~1~12~b / input~1~1~13~c"
PICARD = (
    "## htsjdk.samtools.metrics.StringHeader / ## METRICS CLASS~picard.sam.DuplicationMetrics / "
    "LIBRARY~READ_PAIRS_EXAMINED~READ_PAIR_DUPLICATES~READ_PAIR_OPTICAL_DUPLICATES / a~9~6~1 /  / ## HISTOGRAM~x / "
    "BIN~CoverageMult~all_sets~non_optical_sets / 1.0~1~2~2 / 6.0~1.9~0~1 / 7.0~2.1~1~0"
)
AIRR = "sequence_id~v_call~junction~duplicate_count / a~TRBV1~TGT~3 / b~TRBV1~TGT~4 / c~TRAV2~TGC~1 / d~TRBV3~TGA~1"
TEN_X = (
    "barcode,is_cell,contig_id,productive,cdr3_nt,reads,raw_clonotype_id / A-1,True,a1,True,TGT,900,clonotype1 / "
    "A-1,True,a2,True,TGC,800,clonotype1 / C-1,True,c1,True,TGT,70,clonotype1 / G-1,True,g1,True,TGA,5,clonotype2 / "
    "T-1,True,t1,False,None,5,None / N-1,False,n1,True,TGG,5,clonotype3"
)
CELLS = [("input", {1: 1, 2: 1}, None)]
MY_EBIRD = (
    "Submission ID,Common Name,Scientific Name,Count,Location,Checklist Comments / A,a,Anas crecca,X,Pond / "
    "A,b,Junco hyemalis,1,Pond / A,c,Junco hyemalis [oreganus Group],1,Pond / A,d,Pica pica,1,Pond / "
    'A,e,Larus sp.,9,Pond,"wet, cold" / A,f,Aythya marila/affinis,2,Pond / A,g,Anas acuta x crecca,1,Pond / '
    "007,h,Junco hyemalis hyemalis/carolinensis,5,Wood / 007,i,Anser anser (Domestic type),3,Wood / "
    "007,d,Pica pica,1,Wood"
)
EBD = (
    "SCIENTIFIC NAME~OBSERVATION COUNT~SAMPLING EVENT IDENTIFIER~GROUP IDENTIFIER~TRIP COMMENTS~ / "
    'Pica pica~2~S1~G1~"wet~ / Pica pica~2~S2~G1~~ / Anas crecca~1~S2~G1~~ / Larus sp.~4~S3~~~'
)
DNA = [base * 24 for base in "ACG"]

FILES = {
    "json": ("biom", biom_json(), TWO),
    "json, dense": ("biom", biom_json(2, matrix_type="dense", data=COUNTS.tolist()), TWO),
    "json, utf-16": ("biom", biom_json().decode().encode("utf-16"), TWO),
    "hdf5": ("biom", biom_hdf5(), TWO),
    "qza": ("qza", qza(), TWO),
    "workbook": ("excel", workbook(Notes=[["Counted in", 2019]], Data=SHEET, Empty=[]), TWO),
    "tsv": (
        "biom-tsv",
        "# Constructed from biom file / #OTU ID~A~007~taxonomy / 9~1.0~0.0~k; p / 4~2.0~5.0~k; q / 5~1.0~1.0~",
        TWO,
    ),
    "dada2": ("dada2", '"","{}","{}","{}" / "A",1,2,1 / "007",0,5,1'.format(*DNA), TWO),
    "dada2, write.table": ("dada2", "{}~{}~{} / A~1~2~1 / 007~0~5~1".format(*DNA), TWO),
    "shared": ("mothur-shared", SHARED, TWO),
    "shared, no header": ("mothur-shared", SHARED.partition(" / ")[2], TWO),
    "sabund": (
        "mothur-sabund",
        "unique~2~4~1 / 0.03~3~1~1~1",
        [("unique", {1: 4, 2: 1}, None), ("0.03", {1: 1, 2: 1, 3: 1}, None)],
    ),
    "rabund": (
        "mothur-rabund",
        "unique~3~2~1~1 / 0.03~2~3~1",
        [("unique", {1: 2, 2: 1}, None), ("0.03", {1: 1, 3: 1}, None)],
    ),
    "kraken": ("kraken", KRAKEN, ONE),
    "kraken, minimizers": ("kraken", re.sub(r"~([URGS]1?)~", r"~900~80~\1~", KRAKEN), ONE),
    "krakenuniq": (
        "kraken",
        "# KrakenUniq / %~reads~taxReads~kmers~dup~cov~taxID~rank~taxName / 100~9~0~99~1.1~NA~1~no rank~root / "
        "78~7~7~70~1~0.1~11~species~  a / 11~1~1~9~1~0.1~12~species~  b / 11~1~1~9~1~0.1~13~species~  c",
        ONE,
    ),
    "mpa": ("kraken-mpa", "d__B~9 / d__B|g__A~8 / d__B|g__A|s__A b~7 / d__B|g__A|s__A c~1 / d__B|s__D e~1", ONE),
    "bracken": ("bracken", f"{BRACKEN} / a b~11~S~5~2~7~0.778 / a c~12~S~1~0~1~0.111 / d e~13~S~1~0~1~0.111", ONE),
    "bracken, combined": (
        "bracken",
        "name~taxonomy_id~taxonomy_lvl~A_num~A_frac~007_num~007_frac / x~1~S~1~0.25~0~0 / y~2~S~2~0.5~5~0.8 / "
        "z~3~S~1~0.25~1~0.2",
        TWO,
    ),
    "khmer": ("histogram", "abundance,count,cumulative,cumulative_fraction / 0,0,0,0.0 / 1,2,2,0.667 / 7,1,3,1.0", ONE),
    "bbmap": ("histogram", "#Depth~Raw_Count~Unique_Kmers / 1~2~2 / 7~7~1", ONE),
    "ntcard": ("histogram", "F1~9 / F0~3 / 1~2 / 7~1", ONE),
    "mark": ("mark", "/* three; / nights */ / /* 7 */ 010 2; / 110 1; 001 -1; / 000 4;", CAUGHT),
    "mark, covariates": ("mark", "010 1 2.5; / 010 1 3; / 110 1 1.5; / 001 1 0;", CAUGHT),
    "mark, groups": (
        "mark",
        "glabel(1)=Males; / 010 1 0 2.5; / 010 0 1 3; / 110 1 0 1; / glabel(2)=Females;",
        [("Males", {1: 1, 2: 1}, 3), ("Females", {1: 1}, 3)],
    ),
    "mark, grouped": ("mark", "01 3 0; / 11 1 2;", [("group 1", {1: 3, 2: 1}, 2), ("group 2", {2: 2}, 2)]),
    "histories": ("histories", "010 / 010 / 110 / 001", CAUGHT),
    "histories, numbers": ("histories", "010 2 / 110 1 / 001 1", CAUGHT),
    "histories, rmark": (
        "histories",
        '"","ch","sex","freq" / "1","100","F",2 / "2","110","M",1 / "3","100","M",1',
        CAUGHT,
    ),
    "histories, tags": ("histories", "tag,nights / a7,010 / a8,010 / b1,110 / b2,001", CAUGHT),
    "estimates, labelled": ("estimates", "Wood~*SampleSet*~1~1~1 / 3~2 / ~A~007 / x~1~0 / y~2~5 / z~1~1", TWO),
    "estimates, turned": ("estimates", "The wood / 3~2 / ~x~y~z / A~1~2~1 / 007~0~5~1", TWO),
    "estimates, bare": (
        "estimates",
        "Wood / 2 3 / 1 0 1 / 2 5 0",
        [("1", {1: 1, 2: 1}, None), ("2", {5: 1}, None), ("3", {1: 1}, None)],
    ),
    "estimates, triplets": (
        "estimates",
        "Wood / 3~2 / 1~1~1 / 2~1~2 / 3~1~1 / 2~2~5 / 3~2~1 / -1~-1~-1",
        [("1", *TWO[0][1:]), ("2", *TWO[1][1:])],
    ),
    "inext": ("inext", ",A,B / nT,9,4 / x,1,4 / y,7,1 / z,1,NA", [("A", {1: 2, 7: 1}, 9), ("B", {1: 1, 4: 1}, 4)]),
    "spader": ("spader", "1 9 2 4 3 1 7 1", [("input", {1: 9, 2: 4, 3: 1, 7: 1}, None)]),
    "spader, incidence": ("spader", "18 / 1 / 9 / 2 / 4 / 3 / 1 / 4 / 0", [("input", {1: 9, 2: 4, 3: 1}, 18)]),
    "spader, pairs": ("spader", "18 / 1 9 / 2 4 / 3 1", [("input", {1: 9, 2: 4, 3: 1}, 18)]),
    "zip": ("zip", zipped(table_csv="taxon,A,007 / x,1,0 / y,2,5 / z,1,1"), TWO),
    "rds, ascii": ("r", b"A\n2\n262658\n131840\n14\n3\n1\n7\n1\n", ONE),
    "parquet": ("parquet", pd.DataFrame({"taxon": list("xyz"), "A": [1, 2, 1], "007": [0, 5, 1]}).to_parquet(), TWO),
    "anndata": ("anndata", h5ad(X=COUNTS.T / 3, counts=COUNTS.T), TWO),
    "barplot": (
        "qiime-barplot",
        "index,k__A;p__B,k__A;p__C,k__A;__,soil,day / A,1.0,2.0,1.0,clay,140.0 / 007,0.0,5.0,1.0,,1.0",
        TWO,
    ),
    "barplot, first level": ("qiime-barplot", "index,k__A,k__B,k__C,day / A,1,2,1,9 / 007,0,5,1,3", TWO),
    "shared, ASVs": ("mothur-shared", "label~Group~numASVs~a~b~c / ASV~A~3~1~2~1 / ASV~007~3~0~5~1", TWO),
    "shared, phylotypes": ("mothur-shared", "label~Group~numPhylos~a~b~c / 1~A~3~1~2~1 / 1~007~3~0~5~1", TWO),
    "shared, tidy": (
        "mothur-shared",
        "label~group~OTU~abundance / 0.03~A~x~1 / 0.03~A~y~2 / 0.03~A~z~1 / 0.03~007~y~5 / 0.03~007~z~1 / 0.05~A~x~4",
        TWO,
    ),
    "rabund, header": ("mothur-rabund", "label numotus Otu1~Otu2~Otu3 / 0.03~3~7~1~1", [("0.03", *ONE[0][1:])]),
    "sabund, header": ("mothur-sabund", "label~maxRank~1~2~3 / 0.03~3~4~2~1", [("0.03", {1: 4, 2: 2, 3: 1}, None)]),
    "list": ("mothur-list", "label~numOtus~Otu1~Otu2~Otu3 / 0.03~3~a,b,c~d~e", [("0.03", {1: 2, 3: 1}, None)]),
    "list, no header": (
        "mothur-list",
        "unique~3~a,b~c~d / 0.01~1~a,b,c,d",
        [("unique", {1: 2, 2: 1}, None), ("0.01", {4: 1}, None)],
    ),
    "count table": ("mothur-count", "Representative_Sequence~total~A~007 / x~1~1~0 / y~7~2~5 / z~2~1~1", TWO),
    "count table, compressed": ("mothur-count", COMPRESSED, TWO),
    "combined": ("kraken-combined", COMBINED, TWO),
    "combined, no header": (
        "kraken-combined",
        COMBINED.partition("name / ")[2],
        [("1", *TWO[0][1:]), ("2", *TWO[1][1:])],
    ),
    "kaiju": ("kaiju", KAIJU, ONE),
    "picard": ("picard", PICARD, ONE),
    "airr": ("clonotypes", AIRR, ONE),
    "airr, cells": (
        "clonotypes",
        "cell_id~v_call~j_call~junction~productive~umi_count / a~V~J~TGT~T~9 / a~V~J~TGC~T~8 / b~V~J~TGC~T~3 / "
        "b~V~J~TGT~T~4 / b~V~J~TTT~F~1 / c~V~J~TGT~T~2",
        CELLS,
    ),
    "10x": ("clonotypes", TEN_X, CELLS),
    "10x, clonotypes": ("clonotypes", "clonotype_id,frequency,cdr3s_aa / c1,2,TRB:CA;TRA:CS / c2,1,TRB:CW", CELLS),
    "mixcr": (
        "clonotypes",
        "cloneId~readCount~readFraction~uniqueMoleculeCount~allVAlignments / 0~90.0~0.9~7~1|2|3|4|5|6|7 / "
        "1~6.0~0.06~1~1|2|3|4|5|6|7;1|2|3|4|5|6|7 / 2~4.0~0.04~1~1|2|3|4|5|6|7",
        ONE,
    ),
    "immunarch": (
        "clonotypes",
        "# Exported / Clones~Proportion~CDR3.nt~V.name~VJ.ins / 7~0.8~TGT~V1~-1 / 1~0.1~TGT~V2~-1 / 1~0.1~TGC~V1~3",
        ONE,
    ),
    "vdjtools": ("clonotypes", "count~freq~cdr3nt~v~d~j / 7~.8~TGT~a~.~b / 1~.1~TGC~a~.~b / 1~.1~TGA~a~.~b", ONE),
    "trust4": ("clonotypes", "#count~frequency~CDR3nt~V~J / 7~.8~TGT~a~b / 1~.1~TGC~a~b / 1~.1~TGA~a~b", ONE),
    "trust4, barcodes": (
        "clonotypes",
        "#barcode~cell_type~chain1~chain2 / a~B~V,D,J,C,TGT,C,9~* / b~B~V,D,J,C,TGT,C,2~* / c~B~*~V,*,J,C,TGC,C,1",
        CELLS,
    ),
    "darwin core": (
        "darwin-core",
        "dwc:eventID,scientificName,individualCount,organismQuantity,organismQuantityType,occurrenceStatus / "
        "A,x,1,,,present / A,y,,2,individuals,present / A,z,,35,percentageCover,present / A,,4,,,present / "
        "007,x,3,,,ABSENT / 007,y,5,,, / 007,z,,,,present",
        TWO,
    ),
    "darwin core, gbif": (
        "darwin-core",
        'gbifID~species~scientificName~locality / 1~Aus bus~Aus bus L.~"Pond / 2~Aus bus~Aus bus cus~ / '
        "3~~Aus~Lake / 4~Aus dus~Aus dus L.~Lake",
        CELLS,
    ),
    "darwin core, events": (
        "darwin-core",
        event_archive(),
        [("A", {1: 1, 2: 1}, None), ("B", {5: 1}, None), ("C", {}, None)],
    ),
    "ebird": ("ebird", MY_EBIRD, TWO),
    "ebird, shared": ("ebird", EBD, [("G1", {1: 1, 2: 1}, None), ("S3", {}, None)]),
    "columns": ("history-columns", "A,B,C,freq / 0,1,0,2 / 1,1,0,1 / 0,0,1,1 / 0,0,0,NA", CAUGHT),
    "columns, ticked": ("history-columns", "Cases / x,y,z,freq / ,x,,2 / x,x,,1 / ,,x,1", CAUGHT),
    "airr, titled": ("clonotypes", f"Donor 7 / ids~~sequences / {AIRR} / Total~~~9", ONE),
    "columns, from R": (
        "history-columns",
        '"","A","B","C","Freq" / "1",FALSE,TRUE,FALSE,2 / "2",TRUE,TRUE,FALSE,1 / "3",FALSE,FALSE,TRUE,1',
        CAUGHT,
    ),
    "columns, groups": (
        "history-columns",
        "sex,a,b,freq / F,1,0,4 / F,0,1,2 / F,1,1,1 / M,1,0,3 / M,0,1,0 / M,1,1,1",
        [("input", {1: 9, 2: 2}, 2)],
    ),
    "secr": (
        "secr",
        "# Session ID Occasion Detector / S 1 1 A9 / S 1 1 A8 / S 2 1 A1 / S 1 2 A8 / S 3 -3 F6",
        [("S", {1: 2, 2: 1}, 3)],
    ),
}
CONTENT = {key: content if isinstance(content, bytes) else text(content) for key, (_, content, _) in FILES.items()}


@pytest.mark.parametrize("key", FILES)
def test_a_format_is_recognised_and_read_plain_or_gzipped(key):
    reader, _, expected = FILES[key]
    samples = read(CONTENT[key])
    assert (samples.notes[0], facts(samples)) == (f"Format: {reader}.", expected)
    assert read(gzip.compress(CONTENT[key]), reader=reader) == samples


@pytest.mark.parametrize("key", [key for key, (_, content, _) in FILES.items() if isinstance(content, str)])
def test_text_formats_as_windows_saves_them(key):
    saved = (CONTENT[key].decode() + "\n").replace("\n", "\r\n").encode("utf-16")
    assert facts(read(saved)) == FILES[key][2]


def test_every_reader_has_a_sample_file():
    ours = unseen.Registry.installed(["formats"]).readers
    assert {reader for reader, _, _ in FILES.values()} == set(ours)


@pytest.mark.parametrize("key", FILES)
def test_no_reader_has_a_fault_on_a_file_cut_short_or_of_another_format(key):
    content, reader = CONTENT[key], FILES[key][0]
    cuts = [(content[:size], None) for size in range(1, len(content), max(len(content) // 15, 1))]
    for damaged, named in [*cuts, *((other, reader) for other in list(CONTENT.values())[::3])]:
        try:
            said = " ".join(read(damaged, reader=named).notes)
        except unseen.DataError as error:
            said = str(error)
        assert not re.search("has a fault|failed", said), damaged


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *((CONTENT[key][:-40], "truncated") for key in ("json", "hdf5", "qza", "workbook")),
        *((CONTENT[key][:-3], "truncated") for key in ("shared", "mark", "estimates, labelled")),
        (CONTENT["sabund"] + b"0.05\t6\t0\t0", "line 3.*truncated"),
        (CONTENT["bracken"][:-9], "line 4.*truncated"),
        (CONTENT["kraken"][:-16], "line 8.*truncated"),
        (CONTENT["estimates, triplets"][:-9].replace(b"Wood", b"W\t*SampleSet*\t3\t0\t0"), "truncated"),
        ("*MultipleSampleSets*~2 / W~*SampleSet*~1~0~0 / 1~2 / 1~1", "announces 2"),
        (b"sheet9.xml".join(CONTENT["workbook"].rsplit(b"sheet2.xml", 1)), "corrupt"),
        (qza()[:-500] + bytes(60) + qza()[-440:], "corrupt"),
        (qza("FeatureTable[RelativeFrequency]"), r"holds FeatureTable\[RelativeFrequency\]"),
        (biom_hdf5(COUNTS / 8), "proportions"),
        (biom_hdf5(indices=[0, 1, 2, 1, 9]), "corrupt"),
        (biom_json(data=[[3, 0, 1]]), "entry 1.*outside"),
        (biom_json(data=[[0, 0, -1]]), "'A'.*negative"),
        (biom_json(data=[[0, 0, "1"]]), "3 numbers"),
        (biom_json(shape=[4, 2]), "shape"),
        (workbook(Data=[["taxon", "A"], ["x", 1], ["y", "#N/A"]]), "sheet 'Data', line 3, column 2.*missing"),
        (workbook(Data=[["taxon", "A"], ["x", 1], ["y", "=1+1"]]), "line 3, column 2.*formula"),
        (workbook(Data=[["taxon", "A"], ["x", 7], ["y", 1.234]]), "not a whole number"),
        ("C~read1~562~150~562:13 0:4 / U~read2~0~150~0:116", "--report"),
        (f"{KRAKEN} / {KRAKEN}", "listed twice"),
        ("01. 1; / 110 1;", "line 1.*dot"),
        ("/* OCCASIONS=2 */ / 1001 1;", "states 2 occasions"),
        ("010 1; / 110 1 / 001 1;", "line 2.*semicolon"),
        ("ch / 10 / 110 / 1", "leading zeros"),
        *((CONTENT[key][:-40], "truncated") for key in ("parquet", "anndata")),
        *((CONTENT[key][:-5], "truncated") for key in ("count table, compressed", "list", "airr", "barplot")),
        (CONTENT["rds, ascii"][:-2], "truncated"),
        (COMPRESSED.replace("2,5", "3,5"), "line 5, column 4.*groups"),
        (COMBINED.replace("70.0~7", "70.0~8"), "line 7.*add up to 7"),
        (PICARD.replace("all_sets", "x"), "no histogram"),
        (PICARD.replace("READ_PAIR_DUP", "x"), "not the metrics of MarkDuplicates"),
        (" / ".join(f"C~read{i}~562" for i in range(5)), "kaiju2table"),
        (AIRR.replace("~4", "~4.5"), "line 3, column 4.*not a whole number"),
        (MY_EBIRD.replace(",5,", ",lots,"), "line 9, column 4"),
        (event_archive("1~x~2~ / 9~y~1~"), "line 2.*no event"),
        (event_archive("1~x~2~ / 1~y"), "line 2 of Occurrence.txt"),
        (event_archive("1~x~-2~"), "negative"),
        (h5ad(X=COUNTS.T / 3, spliced=COUNTS.T), "layer=spliced"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "file",
)
def test_a_faulty_file_is_named_with_the_cause(content, cause):
    with pytest.raises(unseen.DataError, match=f"^input.*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "flag", "keywords", "observed"),
    [
        (workbook(May=SHEET, June=SHEET[:-2]), "--sheet", {"sheet": "june"}, [2, 1]),
        (workbook(May=SHEET, June=SHEET[:-2]), "--sheet", {"sheet": 1}, [3, 2]),
        ("0.03~3~4~2~1", "mothur-sabund or --reader mothur-rabund", {"reader": "mothur-sabund"}, [7]),
        ("01 2 7; / 01 3 9;", "groups=1", {"reader": "mark:groups=1"}, [5]),
        ("01 2 7; / 01 3 9;", "groups=1", {"reader": "mark:groups=2,merge=true"}, [21]),
        ("W / 3 3 / 1 1 1 / 0 0 1 / 0 0 1", "format=1 or format=2", {"reader": "estimates:format=2"}, [3, 1, 1]),
        (biom_hdf5(), "--max-size", {}, None),
        (qza(), "--max-size", {}, None),
        *((CONTENT[key], "--max-size", {}, None) for key in ("parquet", "zip")),
        (workbook(Data=SHEET), "--max-size", {}, None),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_flag(content, flag, keywords, observed):
    with pytest.raises(unseen.DataError, match=flag):
        read(content, **({} if observed else {"max_size": 20}))
    assert [sample.observed for sample in read(content, **keywords)] == (observed or [3, 2])


@pytest.mark.parametrize(
    ("content", "keywords", "observed"),
    [
        (SHARED, {"reader": "mothur-shared:label=0.10"}, [2, 2]),
        (SHARED, {"incidence": True}, [3]),
        (KRAKEN, {"reader": "kraken:rank=genus"}, [2]),
        (biom_hdf5(), {"samples_in": "rows"}, [1, 2, 2]),
        (qza(), {"samples": "007"}, [2]),
        ("9 / 7 / 1 / 1", {"reader": "inext"}, [3]),
        ("Wood 9 7 1 1 / Field 4 2", {"reader": "inext"}, [3, 1]),
        ("Wood 9 7 1 1 / Field 4 2", {"reader": "inext:data=abundance"}, [4, 2]),
        (workbook(Data=[["A", "B"], [9, 4], [7, 1], [1, None]]), {"reader": "inext"}, [2, 1]),
        (workbook(Data=[["site", "species"], ["A", "x"], ["A", "y"], ["B", "x"]]), {}, [2, 1]),
        (workbook(Data=[["ch"], ["010"], ["110"]]), {}, [2]),
        (workbook(Data=[[1, 5], [2, 3], [2, 1]]), {"layout": "table"}, [3, 3]),
        (CONTENT["shared, tidy"], {"reader": "mothur-shared:label=0.05"}, [1]),
        (COMBINED, {"reader": "kraken-combined:rank=G"}, [1, 1]),
        (AIRR, {"reader": "clonotypes:locus=TRB"}, [2]),
        (AIRR, {"reader": "clonotypes:clone=sequence_id"}, [4]),
        (MY_EBIRD, {"reader": "ebird:rollup=false"}, [7, 3]),
        (MY_EBIRD, {"reader": "ebird:unit=Location", "samples": "Wood"}, [2]),
        (event_archive(), {"reader": "darwin-core:unit=all"}, [3]),
        (event_archive(), {"by": "habitat", "pool": True}, [2, 1]),
        (CONTENT["darwin core, gbif"], {"reader": "darwin-core:taxon=scientificName"}, [4]),
        ("id,a,b / x,1,0 / y,1,1 / z,0,1", {"reader": "history-columns"}, [3]),
        (h5ad(X=COUNTS.T, spliced=np.eye(2, 3)), {"reader": "anndata:layer=spliced"}, [1, 1]),
        ("1 9 2 4 3 1 7 1", {"layout": "counts"}, [8]),
        (
            "*MultipleSampleSets*~2 / W~*SampleSet*~1~0~0 / 2~2 / 1~1 / 0~3 / "
            "F~*SampleSet*~2~0~0 / 3~2 / 1~1~1 / 0~0~2",
            {"incidence": True},
            [2, 3],
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_options(content, keywords, observed):
    assert [sample.observed for sample in read(content, **keywords)] == observed


@pytest.mark.parametrize(
    "content",
    [
        "1 1 2 2 3 3 4 5",
        "100 / 110 / 101",
        "1,5,2,3,3,1",
        "t1,2,1,0 / t2,2,5,1",
        "Butterflies / 3 2 / 4 1 / 5 1 / 6 1",
        "A,B,C / 3,3, / 1,2,3 / 1,0,1 / 2,2,2",
        "10;3; / 101;1;",
        "id,A / 001,5 / 010,2 / 011,1",
        "base,n / A,3 / T,9 / G,1 / C,1",
        "1~50 / 2~20 / 9~1",
        "taxon~A / k__B|p__C~4 / k__B|p__D~1",
        "1~50 / 2~20 / 255~1",
        "A,B,C,freq / 1,0,0,1 / 1,1,0,2 / 1,1,1,3",
        "A,B,C / 1,0,9 / 0,1,4 / 1,1,7",
        "species,A,B,C / x,1,0,9 / y,0,1,4 / z,1,1,7",
        "plot,scientificName,individualCount / A,x,1 / A,y,2 / B,x,4",
        "Location,Scientific Name,Count / A,Aus sp.,1 / A,y,2 / B,y,4",
        "index,a,b / A,1,2 / B,3,4",
        "PAR1,5 / PAR2,1 / PAR3,1",
        "A / 2 / 5 / 1 / 1",
    ],
)
def test_plain_tables_that_resemble_a_format_are_left_alone(content):
    assert read(content) == read(content, reader="text")


def test_histograms_with_a_catch_all():
    (jellyfish,) = read("1 50 / 2 20 / 10001 3")
    assert (jellyfish.observed, jellyfish.abundant, jellyfish.lumped_above) == (73, 3, 10000)
    assert read("1 50 / 2 20 / 10001 3", reader="histogram:tail=false")[0].f(10001) == 3
    (ntcard,) = read("F1~900 / F0~75 / f1~50 / f2~20")
    assert (ntcard.observed, ntcard.lumped_above, ntcard.individuals) == (75, 2, 900)


def test_reports_are_pooled_by_taxon():
    other = KRAKEN.replace("~21~", "~22~")
    (pooled,) = unseen.read([io.BytesIO(text(KRAKEN)), io.BytesIO(text(other))], pool=True)
    assert pooled.frequencies == {1: 2, 2: 1, 14: 1}


@pytest.mark.parametrize("key", ["json", "json, dense"])
def test_large_json_is_read_in_pieces_with_the_same_result(key, monkeypatch):
    monkeypatch.setattr(_biom_json, "_LARGE", 9)
    assert isinstance(_biom_json._parsed_in_pieces(CONTENT[key].decode())["data"], np.ndarray)
    assert facts(read(CONTENT[key])) == TWO
    assert facts(read(biom_json(id={"data": [[0, 0, 9]]}))) == TWO
    assert read(biom_json(data=[[0, 0, 2.0], [1, 0, 1e17]]))[0].frequencies == {2: 1, 10**17: 1}
    with pytest.raises(unseen.DataError, match="3 numbers"):
        read(biom_json(data=[[0, 0, 1], [1, 1], [1, 1, 1, 1]]))
    assert read(biom_json(data=[[0, 0, 2**53 + 1]]))[0].individuals == 2**53 + 1


@pytest.mark.parametrize("units", ["txt,n", "(history),(animals)", ",count"])
def test_units_below_the_header_are_no_history(units):
    found = read(f"ch,freq / {units} / 010,3 / 101,1")
    assert facts(found) == CAUGHT
    assert "Line 2 holds no history, and is left out." in found.notes


def test_a_word_among_histories_is_refused_and_states_are_not():
    with pytest.raises(unseen.DataError, match="line 3: 'NA' is not a capture history"):
        read("ch / 01 / NA / 11")
    assert facts(read("ch / 01 / AB / A0")) == [("input", {1: 2, 2: 1}, 2)]


@pytest.mark.parametrize(
    "lines", ["59 / 1 / 1 / 2 / 33 / 3", "59 33 3 2 1 1", "A,B / 59,20 / 1,1 / 1,9 / 2,1 / 33,1 / 3,0"]
)
def test_a_first_count_that_may_be_the_number_of_units_is_noted(lines):
    assert "--reader inext" in read(lines).notes[-1]
    assert facts(read(lines, reader="inext"))[0][1:] == ({1: 2, 2: 1, 3: 1, 33: 1}, 59)
    assert "inext" not in " ".join(read(lines, reader="text").notes + read(lines.replace("59", "5")).notes)


def test_a_workbook_that_lost_a_byte_is_corrupt():
    openpyxl.Workbook().save(file := io.BytesIO())
    with pytest.raises(unseen.DataError, match="it is corrupt: some of its bytes are missing"):
        read(file.getvalue()[:60] + file.getvalue()[61:])


def codes(content, **keywords):
    return [warning.code for warning in read(content, **keywords)[0].warnings]


def test_a_kmc_histogram_that_ends_at_255_has_a_lumped_tail():
    lines = " / ".join(f"{j}~{9000 // j**2 + 40 * (j == 255)}" for j in range(1, 256))
    found = read(lines)
    assert (found[0].abundant, found[0].lumped_above) == (40, 254)
    assert "lumped tail" in " ".join(found.notes)
    assert not read(lines.removesuffix("40") + "0")[0].abundant


@pytest.mark.parametrize(
    ("content", "code", "mended"),
    [
        (MY_EBIRD, "uncounted", MY_EBIRD.replace(",X,", ",1,")),
        (CONTENT["darwin core"], "uncounted", event_archive()),
        (CONTENT["list"], "unique-sequences", CONTENT["list, no header"]),
        (f"{KAIJU} / input~3~3~NA~belong to a (non-viral) genus having less than 2 reads", "filtered", KAIJU),
        *(
            (table.format("genus"), "mixed-ranks", table.format("subspecies"))
            for table in ["scientificName,individualCount,taxonRank / Aus bus,2,species / Aus,3,{}"]
        ),
        *(
            (table.format("deaths"), "guessed-layout", table.format("n"))
            for table in ["A,B,C,{} / 1,0,0,30 / 0,1,0,25 / 0,0,1,20 / 1,1,0,8 / 1,0,1,6 / 0,1,1,5 / 1,1,1,2"]
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_could_change_the_answer_is_a_warning(content, code, mended):
    assert code in codes(content)
    assert code not in codes(mended)


@pytest.mark.parametrize(("term", "each", "samples"), [("eventID", 1, 1), ("eventID", 2, 6), ("locality", 1, 1)])
def test_a_term_that_names_each_record_makes_no_samples(term, each, samples):
    rows = " / ".join(f"p{i // each},Aus b{i},2" for i in range(12))
    assert len(read(f"{term},scientificName,individualCount / {rows}")) == samples


def test_ranks_above_species_can_be_left_out():
    table = "scientificName,individualCount,taxonRank / Aus bus L.,2,species / Aus,3,genus / Aus (X) bus cus,1,variety"
    assert read(table, reader="darwin-core:ranks=species")[0].frequencies == {3: 1}


def test_columns_that_are_no_counts_become_metadata():
    for key, groups in (("barplot", {"day": ["140.0", "1.0"]}), ("anndata", {"depth": ["2", "0.5"]})):
        ((column, values),) = groups.items()
        assert [sample.group for sample in read(CONTENT[key], by=column)] == values
    assert [sample.group for sample in read(event_archive(), by="country")] == ["Peru"] * 3


def test_histories_in_columns_keep_their_lists():
    (sample,) = read(CONTENT["columns"])
    assert (dict(sample.histories), sample.occasion_names) == ({"010": 2, "110": 1, "001": 1}, ("A", "B", "C"))


def test_optical_duplicates_can_be_left_out():
    assert read(PICARD, reader="picard:sets=non_optical")[0].frequencies == {1: 2, 6: 1}


def test_repertoires_are_pooled_by_sequence_and_not_by_id():
    other = TEN_X.replace("TGA", "TAA").replace("clonotype1", "clonotype7")
    (pooled,) = unseen.read([io.BytesIO(text(TEN_X)), io.BytesIO(text(other))], pool=True)
    assert pooled.frequencies == {1: 2, 4: 1}


def test_parquet_without_pyarrow_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(unseen.DataError, match="extra `parquet`"):
        read(CONTENT["parquet"])


class Large(unseen.Source):
    """A large file, of which only the head, the preview and the bytes can be had."""

    def __init__(self, content):
        self.name, self.sheet, self.content = "input", None, content

    def open(self):
        return io.BytesIO(self.content)

    def counts(self, cells, line, column=1):
        return [int(float(cell)) for cell in cells]

    head = property(lambda self: self.content[:4096])
    preview = property(lambda self: [line.split("\t") for line in self.head.decode().split("\n")[:20]])
    text = rows = property(lambda self: pytest.fail("The whole file was asked for."))
    stream = note = warn = error = check_size = read_table = read_part = None


@pytest.mark.parametrize(
    "lines",
    ["1~50 / 2~20", "9 / 1 / 1 / 2 / 3 / 3", "1 / 9 / 2 / 4 / 3 / 1", "a~b~c / 3~2 / 1~1~1", "01 1;", '{"a": 1'],
)
def test_no_reader_looks_at_all_of_a_large_file_to_recognise_it(lines):
    source = Large(text(lines) * 10**5)
    readers = unseen.Registry.installed(["formats"]).readers.values()
    assert {reader.name for reader in readers if reader.recognises(source) or reader.hint(source)} <= {"mark"}
