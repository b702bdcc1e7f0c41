"""The time of an estimate, and of a curve of 40 points with its bands, as samples grow. Beside iNEXT."""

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
    shares = rng.lognormal(0, 2, min(individuals // 20, 50_000))
    return unseen.Sample.from_counts(rng.multinomial(individuals, shares / shares.sum()))


def counts(sample):
    return "".join(f"{j}\n" * f for j, f in sample.frequencies.items())


def ours(samples):
    for sample in samples:
        title = f"{sample.individuals:,} individuals of {sample.observed:,} classes"
        for name, call, most in (("estimate", unseen.estimate, 5), ("curve", curve, 20)):
            yield _bench.report(
                f"{name} of {title}", 1000 * _bench.seconds(partial(call, sample), 50), "ms", at_most=most
            )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_text("".join(f"{j},{f}\n" for j, f in samples[-1].frequencies.items()))
        seconds = min(_bench.process(_bench.COMMAND, "curve", path, "--layout", "frequencies")[0] for _ in range(3))
    yield _bench.report("the last curve by the command, from start to end", seconds, "s")


def start_up(earlier):
    """The two commands take turns, so that a busy machine slows both."""
    arguments = ("estimate", "--example", "butterfly")
    now, then = np.min(
        [[_bench.process(c, *arguments)[0] for c in (_bench.COMMAND, earlier)] for _ in range(15)], axis=0
    )
    note = f"{now:.2f} s against {then:.2f} s"
    return _bench.report(
        "unseen estimate --example butterfly", now / then, "of the earlier's time", at_most=1, note=note
    )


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
    parser.add_argument("--earlier", type=Path, help="the command of an earlier release, to compare start-up with")
    given = parser.parse_args()
    tables = _bench.tables(given.tables) if given.tables else [generated(10**power) for power in (3, 4, 5, 6, 9)]
    tables = sorted((sample for sample in tables if not sample.abundant), key=lambda sample: sample.individuals)
    met = all([*ours(tables), not given.earlier or start_up(given.earlier)])
    if _bench.has_r("iNEXT"):
        beside_inext(tables, given.patience)
    sys.exit(not met)
