"""breakaway against R's breakaway, and the time to cross-validate a bandwidth."""

import subprocess
import sys
from functools import partial

import _bench

import unseen
from unseen_ratio import smooth

KERNELS = "uniform geometric li-racine aitchison-aitken triangular poisson binomial negative-binomial"

# Reads one table a line, as frequencies and then their numbers of classes, and prints the seconds that all took.
PEER = """
suppressMessages(library(breakaway))
tables <- lapply(strsplit(readLines("stdin"), " "), function(x) as.data.frame(matrix(as.numeric(x), ncol = 2)))
run <- function(table) try(suppressMessages(suppressWarnings(breakaway(table))), silent = TRUE)
invisible(run(tables[[1]]))
cat("\\n", system.time(for (table in tables) run(table))[["elapsed"]], "\\n")
"""


def peer_seconds(samples):
    lines = (" ".join(map(str, [*sample.frequencies, *sample.frequencies.values()])) + "\n" for sample in samples)
    done = subprocess.run(["Rscript", "-e", PEER], input="".join(lines), capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1])


def breakaway(samples):
    def one_by_one():
        return [unseen.estimate(sample, "breakaway") for sample in samples]

    results = one_by_one()
    counts = {status: sum(result.status == status for result in results) for status in unseen.Status}
    reasoned = len(samples) - counts[unseen.Status.FAILED]
    note = ", ".join(f"{count} {status}" for status, count in counts.items() if count)
    yield _bench.report("breakaway, an answer or a reason", reasoned, "tables", at_least=len(samples), note=note)

    ours = _bench.seconds(one_by_one, 3)
    yield _bench.report("breakaway with its SE", 1000 * ours / len(samples), "ms a table", at_most=10)
    if _bench.has_r("breakaway"):
        theirs = peer_seconds(samples)
        note = f"R takes {1000 * theirs / len(samples):.0f} ms a table"
        yield _bench.report("breakaway against R's", theirs / ours, "times as fast", at_least=30, note=note)


def bandwidths(samples):
    samples = [sample for sample in samples if sample.f(1)]
    for kernel in KERNELS.split():
        times = [1000 * _bench.seconds(partial(smooth, sample, kernel), 5) for sample in samples]
        title, note = f"cross-validated {kernel} bandwidth, slowest table", f"mean {sum(times) / len(times):.2g} ms"
        yield _bench.report(title, max(times), "ms", at_most=5, note=note)


if __name__ == "__main__":
    tables = _bench.tables(_bench.parser(__doc__).parse_args().tables)
    sys.exit(not all([*breakaway(tables), *bandwidths(tables)]))
