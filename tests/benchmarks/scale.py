"""Studies of thousands of samples: against vegan and scikit-bio, as the samples grow, and on two workers."""

import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import _bench
import numpy as np

import unseen

METHODS = ["chao1", "ace"]
VEGAN = """
suppressMessages(library(vegan))
args <- commandArgs(TRUE)
counts <- matrix(readBin(args[1], "integer", file.size(args[1]) / 4), as.integer(args[2]), byrow = TRUE)
integers <- sum(system.time(found <- estimateR(counts))[1:2])
storage.mode(counts) <- "double"
cat(sum(system.time(estimateR(counts))[1:2]), integers, format(found["S.ACE", ], digits = 15))
"""


def study(samples, classes=5000):
    """One row a sample. The classes have log-normal abundances, and the samples differ in depth."""
    rng = np.random.default_rng(1)
    rates = rng.lognormal(-1, 2, classes)
    return np.array([rng.poisson(rates * depth) for depth in rng.lognormal(0, 0.3, samples)])


def as_matrix(samples):
    counts = np.zeros((len(samples), max(sample.observed for sample in samples)), np.int64)
    for row, sample in zip(counts, samples, strict=True):
        row[: sample.observed - sample.abundant] = np.repeat(*zip(*sample.frequencies.items(), strict=True))
    return counts


def ours(counts):
    return unseen.estimate_many(counts, METHODS, samples_in="rows")


def ours_as_frame(counts):
    return ours(counts).to_frame()


def ours_as_arrays(counts):
    batch = unseen.Batch.from_samples(unseen.Sample.from_table(counts, samples_in="rows"), cutoff=10)
    return [unseen.estimate_batch(batch, method) for method in METHODS]


def cpu_seconds(function, counts):
    start = time.process_time()
    function(counts)
    return time.process_time() - start


def against_vegan(counts, folder):
    """vegan's speed depends on how R stores the counts, and it returns bare numbers. So both vary here."""
    if not _bench.has_r("vegan"):
        return True
    counts.astype(np.int32).tofile(path := folder / "counts.bin")
    rounds = []
    for _ in range(2):
        done = subprocess.run(["Rscript", "-e", VEGAN, path, str(len(counts))], capture_output=True, check=True)
        doubles, integers, *ace = (float(word) for word in done.stdout.replace(b"NA", b"NaN").split())
        rounds.append(
            [
                doubles,
                integers,
                *(min(cpu_seconds(f, counts) for _ in range(5)) for f in (ours_as_frame, ours_as_arrays)),
            ]
        )
    doubles, integers, results, arrays = np.min(rounds, axis=0)
    gap = np.nanmax(np.abs(np.array([result.estimate for result in ours(counts)[1::2]], float) / ace - 1))
    print(f"{'':8} ACE differs from vegan's by at most {gap:.0e} of its value")
    met = [
        _bench.report(
            f"Chao1 and ACE with SEs by {function}, against vegan on {storage}",
            theirs / own,
            "times as fast",
            at_least=15,
            note=f"{own:.3f} s against {theirs:.2f} s",
        )
        for function, own in (("estimate_many and to_frame", results), ("estimate_batch", arrays))
        for storage, theirs in (("doubles", doubles), ("integers", integers))
    ]
    return all(met)


def against_scikit_bio(counts):
    if not find_spec("skbio"):
        print("skipped  scikit-bio is not installed, so it was not timed")
        return True
    from skbio.diversity import alpha_diversity

    theirs = _bench.seconds(lambda: [alpha_diversity(name, counts) for name in ("chao1", "chao1_ci", "ace")], 3)
    own = _bench.seconds(lambda: ours(counts), 5)
    note = f"{own:.3f} s against {theirs:.2f} s, which gives no interval for ACE"
    return _bench.report("estimate_many, against scikit-bio", theirs / own, "times as fast", at_least=1, note=note)


def growth():
    large = study(10_000, 2000)
    parts = np.split(large, 10)
    # The ten parts hold the same data as the whole, so neither side has more of it in the processor's cache.
    pairs = [
        (_bench.seconds(lambda: ours(large)), sum(_bench.seconds(partial(ours, part)) for part in parts) / 10)
        for _ in range(9)
    ]
    ratio = median(whole / part for whole, part in pairs)
    note = "{:.3f} s against {:.3f} s".format(*map(median, zip(*pairs, strict=True)))
    return _bench.report("10,000 samples against 1,000", ratio, "times the time", at_most=11, note=note)


def two_workers(samples, folder):
    """The whole command. Starting it and its workers takes about a second, so a run of a few seconds gains less."""
    if "npmle" not in unseen.estimators():
        print("skipped  npmle is not installed, so two workers were not timed")
        return True
    np.savetxt(table := folder / "table.csv", as_matrix(samples).T, "%d", ",")
    command = [_bench.COMMAND, "estimate", table, "--layout", "table", "-m", "npmle"]
    one, two = (_bench.process(*command, "--jobs", jobs, "-o", folder / f"{jobs}.json")[0] for jobs in (1, 2))
    first, second = (json.loads((folder / f"{jobs}.json").read_text("utf-8")) for jobs in (1, 2))
    title = f"npmle with its bootstrap on {len(samples)} samples, two workers against one"
    note = f"{two:.1f} s against {one:.1f} s; the results {'are identical' if first == second else 'DIFFER'}"
    return _bench.report(title, one / two, "times as fast", at_least=1.7, note=note) and first == second


def main():
    parser = _bench.parser(__doc__)
    parser.add_argument("--only", choices=["peers", "growth", "workers"], help="run one part")
    arguments = parser.parse_args()
    met = []
    with tempfile.TemporaryDirectory() as folder:
        if arguments.only in (None, "peers"):
            counts = as_matrix(_bench.tables(arguments.tables)) if arguments.tables else study(2000)
            print(f"{'':8} {len(counts):,} samples by {counts.shape[1]:,} classes, {np.mean(counts > 0):.0%} filled")
            met += [against_vegan(counts, Path(folder)), against_scikit_bio(counts)]
        if arguments.only in (None, "growth"):
            met.append(growth())
        if arguments.only in (None, "workers"):
            met.append(two_workers(_bench.tables(arguments.tables, count=600), Path(folder)))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
