"""A curve of 40 points with its bands, beside iNEXT."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import _bench
import numpy as np

import unseen
from unseen_curves import curve

# Reads the counts, and prints the seconds that iNEXT's default curve took: 40 knots and 50 bootstrap replicates.
PEER = """
suppressMessages(library(iNEXT))
counts <- scan("stdin", quiet = TRUE)
cat("\\n", system.time(iNEXT(counts, q = 0, knots = 40))[["elapsed"]], "\\n")
"""


def generated(individuals):
    rng = np.random.default_rng(1)
    shares = rng.lognormal(0, 2, individuals // 20)
    return unseen.Sample.from_counts(rng.multinomial(individuals, shares / shares.sum()))


def counts(sample):
    return "".join(f"{j}\n" * f for j, f in sample.frequencies.items())


def ours(sample):
    title = f"{sample.individuals:,} individuals of {sample.observed:,} classes"
    yield _bench.report(f"curve of {title}", _bench.seconds(partial(curve, sample), 3), "s", at_most=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_text("".join(f"{j},{f}\n" for j, f in sample.frequencies.items()))
        seconds = min(_bench.process(_bench.COMMAND, "curve", path, "--layout", "frequencies")[0] for _ in range(3))
    yield _bench.report("the same by the command, from start to end", seconds, "s", at_most=1)


def beside_inext(samples, patience):
    for sample in samples:
        title = f"against iNEXT on {sample.individuals:,} individuals"
        try:
            done = subprocess.run(
                ["Rscript", "-e", PEER], input=counts(sample), capture_output=True, text=True, timeout=patience
            )
        except subprocess.TimeoutExpired:
            done = None
        if done is None or done.returncode:
            print(f"{'':8} {title}: iNEXT {'failed' if done else f'did not finish in {patience:g} s'}")
            return
        theirs, mine = float(done.stdout.split()[-1]), _bench.seconds(partial(curve, sample), 3)
        _bench.report(title, theirs / mine, "times as fast", note=f"{mine:.2g} s against {theirs:.3g} s")


if __name__ == "__main__":
    parser = _bench.parser(__doc__)
    parser.add_argument("--patience", type=float, default=60, help="the seconds that iNEXT gets for a sample")
    given = parser.parse_args()
    tables = _bench.tables(given.tables) if given.tables else [generated(10**power) for power in (3, 4, 5, 6)]
    tables = sorted((sample for sample in tables if not sample.abundant), key=lambda sample: sample.individuals)
    met = all(list(ours(tables[-1])))
    if _bench.has_r("iNEXT"):
        beside_inext(tables, given.patience)
    sys.exit(not met)
