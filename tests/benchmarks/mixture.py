"""Time `catchall`, beside the program CatchAll 4.0 if its path is given."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

from _bench import parser, report, seconds, tables

import unseen

# CatchAll's time on one table is cut off here, so the ratio is a lower bound.
PATIENCE = 60


def program_seconds(program, sample):
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        table.write_text("".join(f"{j},{f}\n" for j, f in sample.frequencies.items()))
        command = [*([] if sys.platform == "win32" else ["mono"]), program, table, folder, "1"]
        start = time.perf_counter()
        try:
            subprocess.run(command, check=True, capture_output=True, timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            return PATIENCE
        return time.perf_counter() - start


def main():
    options = parser(__doc__)
    options.add_argument("--catchall", type=Path, metavar="EXE", help="CatchAll's command-line program")
    arguments = options.parse_args()
    samples = tables(arguments.tables)
    unseen.estimate(unseen.example("butterfly"), "catchall")  # Imports scipy.
    times = [seconds(partial(unseen.estimate, sample, "catchall"), rounds=2) for sample in samples]
    slowest = samples[times.index(max(times))]
    tracemalloc.start()
    unseen.estimate(slowest, "catchall")
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()

    where = f"{slowest.name}, {len(slowest.frequencies)} distinct frequencies"
    met = [
        report(f"catchall, mean of {len(samples)} tables", sum(times) / len(times), "s", at_most=0.25),
        report("catchall, slowest table", max(times), "s", at_most=2, note=where),
        report("catchall, memory allocated for that table", peak, "MB", at_most=500),
    ]
    if arguments.catchall:
        theirs = sum(program_seconds(arguments.catchall, sample) for sample in samples)
        met.append(report("catchall against CatchAll 4.0", theirs / sum(times), "times as fast", at_least=20))
    else:
        print("skipped  CatchAll 4.0 was not timed: give its path with --catchall")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
