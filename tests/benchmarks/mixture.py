"""Time `catchall`, beside the program CatchAll 4.0 if its path is given, and bootstraps of `poisson-tweedie`."""

import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from _bench import parser, report, tables

import unseen

# The seconds of CPU after which CatchAll counts as giving no answer.
PATIENCE = 60
# Long recursions, flat ridges and limits.
AWKWARD = [
    {1: 50000, 2: 20000, 3: 9000, 10**9: 1},
    {10: 2, 11: 1, 14: 1, 52: 1, 900: 1},
    {2: 2, 3: 1, 8: 1, 15: 1, 40: 1, 120: 1},
    {1: 900, 2: 40, 3: 25, 4: 18, 5: 12, 6: 9},
    {round(1.12**i): round(400 / 1.12 ** (i / 2)) + 1 for i in range(80)},
]


def cpu_seconds(sample, method, **keywords):
    start = time.process_time()
    unseen.estimate(sample, method, **keywords)
    return time.process_time() - start


def program_seconds(program, sample):
    """CatchAll's CPU time, or NaN if it fails or is stopped."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        table.write_text("".join(f"{j},{f}\n" for j, f in sample.frequencies.items()))
        before = sum(os.times()[2:4])
        done = subprocess.run(
            ["mono", program, table, folder, "1"],
            capture_output=True,
            cwd=folder,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE)),
        )
        answered = not done.returncode and any(Path(folder).glob("*BestModelsAnalysis.csv"))
        return sum(os.times()[2:4]) - before if answered else np.nan


def against_program(program, samples):
    """The two take turns on each table, so that a change in the machine's load falls on both."""
    times = np.array([(cpu_seconds(sample, "catchall"), program_seconds(program, sample)) for sample in samples])
    ours, theirs = times[answered := np.isfinite(times[:, 1])].sum(axis=0)
    note = f"{theirs:.1f} s against {ours:.2f} s, on the {answered.sum()} of {len(samples)} tables that it answered"
    return report(
        "catchall against CatchAll 4.0", theirs / ours if ours else 0, "times as fast", at_least=40, note=note
    )


def catchall(samples):
    times = [min(cpu_seconds(sample, "catchall") for _ in range(2)) for sample in samples]
    slowest = samples[times.index(max(times))]
    tracemalloc.start()
    unseen.estimate(slowest, "catchall")
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()

    where = f"{slowest.name}, {len(slowest.frequencies)} distinct frequencies"
    yield report(f"catchall, mean of {len(samples)} tables", sum(times) / len(times), "s", at_most=0.25)
    yield report("catchall, slowest table", max(times), "s", at_most=2, note=where)
    yield report("catchall, memory allocated for that table", peak, "MB", at_most=500)


def tweedie(samples):
    for se in ("bootstrap-poisson", "bootstrap-hybrid"):
        times = [cpu_seconds(sample, "poisson-tweedie", se=f"{se}:replicates=20") for sample in samples]
        note = f"{samples[times.index(max(times))].name}; mean {sum(times) / len(times):.2f} s"
        yield report(f"poisson-tweedie, 20 replicates of {se}, slowest table", max(times), "s", at_most=1, note=note)


def main():
    options = parser(__doc__)
    options.add_argument("--catchall", type=Path, metavar="EXE", help="CatchAll's command-line program, for mono")
    options.add_argument("--only", choices=["catchall", "peer", "tweedie"], help="run one part")
    arguments = options.parse_args()
    samples, met = tables(arguments.tables), []
    unseen.estimate(unseen.example("butterfly"), "catchall")  # Imports scipy.
    if arguments.only in (None, "catchall"):
        met += catchall(samples)
    if arguments.only in (None, "peer") and arguments.catchall:
        met.append(against_program(arguments.catchall.resolve(), samples))
    elif arguments.only in (None, "peer"):
        print("skipped  CatchAll 4.0 was not timed: give its path with --catchall")
    if arguments.only in (None, "tweedie"):
        awkward = [unseen.Sample.from_frequencies(table, name=f"awkward {i}") for i, table in enumerate(AWKWARD, 1)]
        met += tweedie(samples if arguments.tables else awkward)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
