"""The penalized NPMLE: its certificate, one fit against R's SPECIES, and a bootstrap of 1,000 replicates."""

import resource
import subprocess
import sys
import time

import numpy as np
from _bench import COMMAND, has_r, parser, process, report, tables, typical

import unseen

PEER = """
suppressMessages(library(SPECIES))
table <- matrix(scan(file("stdin"), quiet = TRUE), ncol = 2, byrow = TRUE)
spent <- system.time(capture.output(fit <- pnpmle(table, t = 15, dis = 0)))
cat(fit$Nhat, spent[[1]] + spent[[2]])
"""


def timed_fit(sample):
    """The result, and the median CPU time of three whole calls to `estimate`."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = unseen.estimate(sample, "npmle", se=False)
        times.append(time.process_time() - start)
    return result, np.median(times)


def peer_fit(sample, limit):
    """SPECIES' estimate and CPU time, without R's start. NaN if it gives no answer."""
    done = subprocess.run(
        ["Rscript", "-e", PEER],
        input=" ".join(f"{j} {f}" for j, f in sample.frequencies.items()) + "\n",
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
    )
    if done.returncode:
        return np.nan, np.nan
    return tuple(map(float, done.stdout.split()))


def against_peer(samples, limit):
    """The two take turns on each table, so that a change in the machine's load falls on both."""
    rows = []
    for sample in samples:
        result, spent = timed_fit(sample)
        rows.append((result.estimate, spent, *peer_fit(sample, limit)))
    ours, times, theirs, peer = np.array(rows, float).T
    answered = np.isfinite(theirs)
    report("SPECIES gave no answer", (~answered).sum(), f"of {len(samples)} tables", note=f"{limit} s each")
    if not answered.any():
        return False
    report("difference from SPECIES, median", 100 * np.nanmedian(np.abs(np.floor(ours) / theirs - 1)), "%")
    start = time.process_time()
    unseen.estimate_many([sample for sample, used in zip(samples, answered, strict=True) if used], "npmle", se=False)
    together, theirs = time.process_time() - start, peer[answered].sum()
    met = []
    for call, own in (("estimate", times[answered].sum()), ("estimate_many", together)):
        note = f"{theirs:.1f} s against {own:.3f} s, on the {answered.sum()} tables that it answered"
        if call == "estimate":
            note += f"; {typical(peer[answered], times[answered])}"
        met.append(report(f"{call} against SPECIES", theirs / own, "times as fast", at_least=150, note=note))
    return all(met)


def certified(result):
    certificate = result.details.get("certificate")
    return result.estimate is not None and certificate["largest_gradient"] <= certificate["tolerance"]


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--peer-tables", type=int, default=20, help="how many of the tables SPECIES fits")
    arguments.add_argument("--peer-seconds", type=int, default=10, help="the CPU time that SPECIES gets for each")
    args = arguments.parse_args()
    samples = tables(args.tables, count=300)

    timed_fit(samples[0])
    results, times = zip(*map(timed_fit, samples), strict=True)
    times = np.array(times)
    met = [
        report("certified maxima", sum(map(certified, results)), "tables", at_least=len(samples)),
        report("one fit, mean", 1000 * times.mean(), "ms", at_most=5, note=f"slowest {1000 * times.max():.1f} ms"),
    ]
    for method in ("npmle", "npmle:penalty=unconditional"):
        start = time.process_time()
        unseen.estimate_many(samples, method, se=False)
        report(f"{method} in a batch", 1000 * (time.process_time() - start) / len(samples), "ms a table")

    command = (COMMAND, "estimate", "--example", "arabidopsis-root", "-m", "npmle", "--seed", 1)
    wall, memory = min(process(*command, "--se", "bootstrap-multinomial:replicates=1000") for _ in range(3))
    met += [
        report("1,000 replicates on arabidopsis-root, whole command", wall, "s", at_most=3),
        report("1,000 replicates on arabidopsis-root, peak memory", memory, "MB", at_most=300),
    ]

    if args.peer_tables > 0 and has_r("SPECIES"):
        chosen = np.unique(np.linspace(0, len(samples) - 1, args.peer_tables).round().astype(int))
        met.append(against_peer([samples[i] for i in chosen], args.peer_seconds))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
