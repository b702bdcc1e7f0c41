"""R's files, as R writes them."""

import gzip
import io
import shutil
import struct
import subprocess

import pytest

import unseen

SCRIPT = r"""
m <- matrix(c(1, 2, 1, 0, 5, 1), 3, dimnames = list(species = c("x", "y", "Ærø"), site = c("A", "007")))
save_as <- function(name, x, ...) saveRDS(x, paste0(name, ".rds"), ...)
save_as("matrix", m)
save_as("turned", t(m), compress = "xz")
save_as("old", m, version = 2, compress = "bzip2")
save_as("ascii", m, ascii = TRUE)
writeBin(serialize(m, NULL, xdr = FALSE), "native.rds")
save_as("frame", data.frame(taxon = rownames(m), m, check.names = FALSE, row.names = NULL))
long <- as.data.frame(as.table(m), responseName = "count")
save_as("long", long)
save_as("table", xtabs(count ~ site + species, long))
save_as("list", list(A = c(1L, 2L, 1L), "007" = c(1, 5)))
terms <- c("scientificName", "eventID", "individualCount", "eventDate")
save_as("records", setNames(cbind(long, as.Date("2020-01-02")), terms))
if (requireNamespace("Matrix", quietly = TRUE)) save_as("sparse", as(m, "CsparseMatrix"))

soil <- data.frame(soil = factor(c("sand", "clay")), row.names = c("007", "A"))
setClass("otu_table", contains = "matrix", representation(taxa_are_rows = "logical"))
setClass("sample_data", contains = "data.frame")
setClass("phyloseq", representation(otu_table = "ANY", sam_data = "ANY", phy_tree = "ANY"))
study <- new("phyloseq", otu_table = new("otu_table", t(m), taxa_are_rows = FALSE), sam_data = new("sample_data", soil))
save_as("phyloseq", study)
setClass("Bag", representation(listData = "ANY", rownames = "ANY", data = "ANY"))
setClass("Experiment", representation(assays = "ANY", colData = "ANY", NAMES = "ANY"))
assays <- new("Bag", data = new("Bag", listData = list(log = log1p(m), counts = unname(m))))
about <- new("Bag", listData = list(soil = c("clay", "sand")), rownames = colnames(m))
save_as("experiment", new("Experiment", assays = assays, colData = about, NAMES = rownames(m)))

compiled <- compiler::cmpfun(function(x, ...) { for (i in 1:3) x <- x + f(i, function(y) y); file.create("ran") })
model <- lm(dist ~ speed, cars)
things <- list(as.raw(1:3), 1i, sum, new.env(), globalenv(), asNamespace("stats"), quote(a + b), stdin(), y ~ x)
delayedAssign("promise", file.create("ran"))
save(compiled, model, things, promise, m, file = "workspace.rds", eval.promises = FALSE)
save(compiled, model, things, m, file = "ascii workspace.rds", ascii = TRUE)
save(m, soil, study, file = "beside.rds")
nested <- list(May = m, June = list(a = c(1, 1, 4)))
save(m, nested, file = "two.rds")

save_as("sequence", 1:4)
save_as("sorted", sort(c(4, 1, 1)))
save_as("counted", table(c("a", "b", "b")))
save_as("factor", factor(c("a", "b", "b", NA)))
save_as("strings", as.character(c(7, 8, 8)))
save_as("spader", matrix(c(1, 9, 2, 4, 3, 1, 7, 1), dimnames = list(1:8, NULL)))
save_as("inext", list(wood = c(9, 7, 1, 1), field = c(4, 2, 1)))
save_as("raw", list(wood = rbind(c(1, 1, 0), c(0, 1, 0)), field = rbind(c(1, 1), c(1, 1))))
save_as("histories", cbind(a = c(1, 0, 1), b = c(0, 1, 1), freq = c(180, 10, 20)))
save_as("capthist", structure(array(c(1, 0, 1, 1, 0, 0, -1, 0), c(2, 2, 2)), class = "capthist", session = "S"))
save_as("huge", 1:2e9)
save_as("missing", list(a = c(1L, NA, 3L)))
save_as("shares", m / 7)
save_as("model", model)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed.")
    folder = tmp_path_factory.mktemp("r")
    (folder / "write.R").write_text(SCRIPT, "utf-8")
    subprocess.run(["Rscript", "write.R"], cwd=folder, check=True, capture_output=True)
    return folder


def read(folder, name, **keywords):
    if name == "sparse" and not (folder / "sparse.rds").exists():
        pytest.skip("R's package Matrix is not installed.")
    return unseen.read(folder / f"{name}.rds", **keywords)


@pytest.mark.parametrize(
    "name",
    [
        *("matrix", "turned", "old", "ascii", "native", "frame", "long", "table", "list", "records"),
        *("phyloseq", "experiment", "workspace", "ascii workspace", "beside"),
    ],
)
def test_one_table_however_it_is_saved(folder, name):
    assert [(s.name, dict(s.frequencies)) for s in read(folder, name)] == [("A", {1: 2, 2: 1}), ("007", {1: 1, 5: 1})]
    assert not (folder / "ran").exists()


def test_a_sparse_matrix(folder):
    assert read(folder, "sparse", samples_in="columns") == read(folder, "matrix")


@pytest.mark.parametrize("name", ["phyloseq", "experiment"])
def test_sample_data_are_metadata(folder, name):
    assert [sample.group for sample in read(folder, name, by="soil")] == ["clay", "sand"]


@pytest.mark.parametrize(
    ("name", "keywords", "expected"),
    [
        ("sequence", {}, [({1: 1, 2: 1, 3: 1, 4: 1}, None)]),
        ("sorted", {}, [({1: 2, 4: 1}, None)]),
        *((name, {}, [({1: 1, 2: 1}, None)]) for name in ("counted", "factor", "strings")),
        ("two", {"sheet": "nested$June"}, [({1: 2, 4: 1}, None)]),
        ("inext", {"reader": "r:data=incidence"}, [({1: 2, 7: 1}, 9), ({1: 1, 2: 1}, 4)]),
        ("spader", {}, [({1: 9, 2: 4, 3: 1, 7: 1}, None)]),
        ("raw", {}, [({1: 1, 2: 1}, 3), ({2: 2}, 2)]),
        ("histories", {}, [({1: 190, 2: 20}, 2)]),
        ("capthist", {}, [({1: 1, 2: 1}, 2)]),
    ],
)
def test_other_objects(folder, name, keywords, expected):
    assert [(dict(sample.frequencies), sample.occasions) for sample in read(folder, name, **keywords)] == expected


def test_a_first_number_that_may_be_the_units_is_a_warning(folder):
    assert "r:data=incidence" in read(folder, "inext")[0].warnings[0].message
    assert not read(folder, "inext", reader="r:data=abundance")[0].warnings


@pytest.mark.parametrize(
    ("name", "keywords", "cause"),
    [
        ("two", {}, "m and nested.*--sheet m"),
        ("two", {"sheet": "nested"}, r"--sheet 'nested\$May'"),
        ("two", {"sheet": "n"}, "no object 'n'"),
        ("huge", {}, "--max-size"),
        ("missing", {}, "(?i)missing|nan"),
        ("shares", {}, "not a whole number"),
        ("model", {}, "class lm"),
    ],
)
def test_refusals(folder, name, keywords, cause):
    with pytest.raises(unseen.DataError, match=cause):
        read(folder, name, **keywords)


def test_a_file_cut_anywhere_is_truncated(folder):
    content = gzip.decompress((folder / "workspace.rds").read_bytes())
    for size in range(12, len(content), len(content) // 40):
        with pytest.raises(unseen.DataError, match="truncated"):
            unseen.read(io.BytesIO(content[:size]))


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [((14, 10**6), "truncated"), ((19, 2**31 - 1), "--max-size"), ((13, -5), "corrupt"), ((19, 1) * 5000, "deeply")],
)
def test_a_stated_length_is_not_believed(numbers, cause):
    with pytest.raises(unseen.DataError, match=cause):
        unseen.read(io.BytesIO(b"X\n" + struct.pack(f">{3 + len(numbers)}i", 2, 262658, 131840, *numbers)))
