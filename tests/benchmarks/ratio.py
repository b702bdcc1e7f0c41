"""breakaway against R's breakaway, and the time to cross-validate a bandwidth."""

import subprocess
import sys
import time
from functools import partial

import _bench
import numpy as np

import unseen
from unseen_ratio import smooth

KERNELS = "uniform geometric li-racine aitchison-aitken triangular poisson binomial negative-binomial"

# Reads one table a line, as frequencies and then their numbers of classes, and prints each one's CPU time:
# NaN where it gives no estimate.
PEER = """
suppressMessages(library(breakaway))
tables <- lapply(strsplit(readLines("stdin"), " "), function(x) as.data.frame(matrix(as.numeric(x), ncol = 2)))
run <- function(table) try(suppressMessages(suppressWarnings(breakaway(table))), silent = TRUE)
invisible(run(tables[[1]]))
timed <- function(table) {
  spent <- system.time(found <- run(table), gcFirst = FALSE)
  if (inherits(found, "try-error") || !isTRUE(is.finite(found$estimate))) NaN else spent[[1]] + spent[[2]]
}
times <- sapply(tables, timed)
cat("\\n", times, "\\n")
"""


def peer_seconds(samples):
    lines = (" ".join(map(str, [*sample.frequencies, *sample.frequencies.values()])) + "\n" for sample in samples)
    done = subprocess.run(["Rscript", "-e", PEER], input="".join(lines), capture_output=True, text=True, check=True)
    return np.array(done.stdout.split()[-len(samples) :], float)


def cpu_seconds(sample):
    start = time.process_time()
    unseen.estimate(sample, "breakaway")
    return time.process_time() - start


def breakaway(samples):
    results = [unseen.estimate(sample, "breakaway") for sample in samples]
    counts = {status: sum(result.status == status for result in results) for status in unseen.Status}
    reasoned = len(samples) - counts[unseen.Status.FAILED]
    note = ", ".join(f"{count} {status}" for status, count in counts.items() if count)
    yield _bench.report("breakaway, an answer or a reason", reasoned, "tables", at_least=len(samples), note=note)

    ours = np.min([[cpu_seconds(sample) for sample in samples] for _ in range(3)], axis=0)
    yield _bench.report("breakaway with its SE", 1000 * ours.mean(), "ms a table", at_most=10)
    if _bench.has_r("breakaway"):
        theirs = peer_seconds(samples)
        ours, theirs = ours[answered := np.isfinite(theirs)], theirs[answered]
        note = f"R takes {1000 * theirs.mean():.0f} ms a table, on the {answered.sum()} that it answered"
        note += f"; {_bench.typical(theirs, ours)}"
        yield _bench.report("breakaway against R's", theirs.sum() / ours.sum(), "times as fast", at_least=60, note=note)


def bandwidths(samples):
    samples = [sample for sample in samples if sample.f(1)]
    for kernel in KERNELS.split():
        times = [1000 * _bench.seconds(partial(smooth, sample, kernel), 5) for sample in samples]
        title, note = f"cross-validated {kernel} bandwidth, slowest table", f"mean {sum(times) / len(times):.2g} ms"
        yield _bench.report(title, max(times), "ms", at_most=5, note=note)


if __name__ == "__main__":
    tables = _bench.tables(_bench.parser(__doc__).parse_args().tables)
    sys.exit(not all([*breakaway(tables), *bandwidths(tables)]))
