"""The table of loglinear models at 6 and 15 lists, beside Rcapture's `closedp`, and at 18 and 100 lists.

At 15 lists closedp takes over 10 GB and many minutes, so it is stopped after --patience seconds.
"""

import subprocess
import sys
import time
import timeit
from collections import Counter
from functools import partial

import numpy as np
from _bench import has_r, parser, report

import unseen
from unseen_lists import models

# closedp also fits Mb and Mbh, so its time is taken pro rata for the ten models that are ours too.
_SHARED = 10 / 12
_CLOSEDP = """
library(Rcapture)
X <- as.matrix(read.table(file("stdin")))
runs <- if (ncol(X) <= 9) 10 else 1
once <- function() sum(system.time(for (i in 1:runs) r <<- closedp(X, dfreq = TRUE))[1:2])
taken <- replicate(if (runs > 1) 5 else 1, once())
cat(min(taken) / runs, format(r$results[1:10, "abundance"], digits = 12))
"""


def seconds(action, rounds):
    """The least processor time of several runs, as R's is taken."""
    return min(timeit.repeat(action, timer=time.process_time, repeat=rounds, number=1))


def generated(lists):
    rng = np.random.default_rng(lists)
    odds = rng.uniform(0.5, 3, lists) / lists * rng.lognormal(0, 0.8, (2000, 1))
    found = rng.random(odds.shape) < odds / (1 + odds)
    return unseen.Sample.from_histories(Counter("".join(map(str, row)) for row in found.astype(int)))


def beside_closedp(sample, title, ours, patience):
    rows = "".join(f"{' '.join(history)} {classes}\n" for history, classes in sample.histories.items())
    command = ["Rscript", "-e", _CLOSEDP]
    try:
        done = subprocess.run(command, input=rows, capture_output=True, text=True, check=True, timeout=patience)
    except subprocess.TimeoutExpired:
        note = f"a lower bound: closedp was stopped after {patience:g} s"
        return [
            report(
                f"as fast as closedp, {title}", _SHARED * max(patience - 1, 0) / ours, "times", at_least=10, note=note
            )
        ]
    theirs, *totals = map(float, done.stdout.split())
    pairs = zip(models(sample, brief=True), totals, strict=True)
    worst = max(abs(row["estimate"] / total - 1) for row, total in pairs if row["estimate"])
    note = f"closedp takes {theirs:.3g} s for 12 models"
    return [
        report(f"as fast as closedp, {title}", _SHARED * theirs / ours, "times", at_least=10, note=note),
        report(f"largest difference in a total, {title}", worst, "relative", at_most=1e-4),
    ]


def main():
    flags = parser(__doc__)
    flags.add_argument("--patience", type=float, default=20, help="the seconds allowed to R, of which 1 is to start")
    arguments = flags.parse_args()
    paths = arguments.tables
    samples = [sample for path in paths for sample in unseen.read(path)] or map(generated, (6, 10, 15, 18, 100))
    compared, met = has_r("Rcapture"), []
    for sample in samples:
        title = f"{sample.occasions} lists"
        ours = seconds(partial(models, sample, brief=True), rounds=20 if sample.occasions < 20 else 2)
        report(f"ten models with SE, deviance, AIC and BIC, as closedp gives them, {title}", 1000 * ours, "ms")
        report(f"with profile intervals and tests of fit, {title}", 1000 * seconds(partial(models, sample), 2), "ms")
        if compared and sample.histories and 3 <= sample.occasions <= 15:
            met += beside_closedp(sample, title, ours, arguments.patience)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
