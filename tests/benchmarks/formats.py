"""A large sparse BIOM file from disk to CSV, and the time to read text."""

import csv
import json
import multiprocessing
import sys
import tempfile
from pathlib import Path

import numpy as np
from _bench import COMMAND, parser, process, report, seconds

import unseen

SAMPLES, CLASSES, FILLED = 10_000, 100_000, 0.01


def sparse_counts(samples):
    """Samples by classes, with counts as skewed as those of amplicons."""
    from scipy import sparse

    rng = np.random.default_rng(1)
    each, stride = int(CLASSES * FILLED), int(1 / FILLED)
    indices = (np.arange(each) * stride + rng.integers(0, stride, (samples, each))).astype(np.int32).ravel()
    counts = np.ceil(rng.lognormal(0.5, 1.8, indices.size))
    return sparse.csr_array((counts, indices, np.arange(samples + 1) * each), shape=(samples, CLASSES))


def write_hdf5(path, samples):
    """BIOM 2.1 as biom-format writes it: both copies of the matrix, in floats, compressed."""
    import h5py

    counts = sparse_counts(samples)
    with h5py.File(path, "w") as root:
        root.attrs.update({"format-version": [2, 1], "shape": counts.shape[::-1], "nnz": counts.nnz})
        for axis, matrix in (("sample", counts), ("observation", counts.T.tocsr())):
            root[f"{axis}/ids"] = [f"{axis}{i}" for i in range(matrix.shape[0])]
            for name, kind in (("data", "f8"), ("indices", "i4"), ("indptr", "i4")):
                root.create_dataset(f"{axis}/matrix/{name}", data=getattr(matrix, name), dtype=kind, compression="gzip")


def write_json(path, samples):
    counts = sparse_counts(samples).T.tocsr()
    document = {
        "format": "Biological Observation Matrix 1.0.0",
        "matrix_type": "sparse",
        "shape": counts.shape,
        "data": "DATA",
        "rows": [{"id": f"observation{i}", "metadata": None} for i in range(CLASSES)],
        "columns": [{"id": f"sample{i}", "metadata": None} for i in range(samples)],
    }
    before, after = json.dumps(document).split('"DATA"')
    rows = zip(np.split(counts.indices, counts.indptr[1:-1]), np.split(counts.data, counts.indptr[1:-1]), strict=True)
    pieces = (
        ",".join(f"[{i},{j},{n}]" for j, n in zip(columns.tolist(), values.tolist(), strict=True))
        for i, (columns, values) in enumerate(rows)
    )
    path.write_text(f"{before}[{','.join(filter(None, pieces))}]{after}")


def to_csv(path, folder):
    """The seconds and the megabytes that `unseen estimate` takes, and the rows that it writes."""
    output = folder / "results.csv"
    took, memory = process(COMMAND, "estimate", path, "-m", "chao1", "-m", "ace", "-o", output)
    with output.open(encoding="utf-8-sig") as file:
        return took, memory, sum(1 for _ in csv.DictReader(file))


def generated(write, samples, folder):
    # A child inherits its parent's peak memory, so the file is written in another process.
    writer = multiprocessing.get_context("spawn").Process(target=write, args=(folder / "table.biom", samples))
    writer.start()
    writer.join()
    took, memory, rows = to_csv(folder / "table.biom", folder)
    assert (writer.exitcode, rows) == (0, 2 * samples)
    return took, memory


def reading_text(folder):
    small, dense = folder / "small.csv", folder / "dense.csv"
    small.write_text("".join(f"{j},{120 // j}\n" for j in range(1, 25)))
    report("read a frequency table of 24 lines", 1e3 * seconds(lambda: unseen.read(small), 200), "ms")
    counts = np.random.default_rng(1).negative_binomial(0.2, 0.1, (5_000, 2_000))
    lines = [["taxon", *(f"s{i}" for i in range(2_000))], *([f"t{i}", *row] for i, row in enumerate(counts.tolist()))]
    dense.write_text("\n".join(",".join(map(str, line)) for line in lines))
    report("read a CSV of 2,000 samples by 5,000 classes", seconds(lambda: unseen.read(dense)), "s")


def main():
    paths = parser(__doc__).parse_args().tables
    met = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in paths:
            took, memory, rows = to_csv(path, folder)
            report(f"{path.name} to CSV, Chao1 and ACE", took, "s", note=f"{rows // 2} samples, {memory:.0f} MB")
        if paths:
            return 0
        times = {}
        for form, write in (("HDF5", write_hdf5), ("JSON", write_json)):
            times[form], memory = generated(write, SAMPLES, folder)
            title = f"BIOM ({form}) of {SAMPLES:,} samples by {CLASSES:,} classes to CSV, Chao1 and ACE"
            met += [report(title, times[form], "s", at_most=10), report("its memory", memory, "MB", at_most=1000)]
        tenth, _ = generated(write_hdf5, SAMPLES // 10, folder)
        met.append(report("ten times the samples, from HDF5", times["HDF5"] / tenth, "times the time", at_most=11))
        reading_text(folder)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
