"""Time the command against its imports, and a count of 10^12 against a count of 10.

Run it with the Python of an environment that has the product installed from a wheel or a path. An editable
install without cached bytecode would time the compiler. The exit status is 1 if a target is missed.
"""

import argparse
import platform
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import unseen

COMMAND = Path(sysconfig.get_path("scripts")) / "unseen"
IMPORTS = "import numpy, pydantic, click, rich.console"
# Two timings of the same work differ by a few percent.
SAME_COST = 1.05


def compare(title, subject, baseline, rounds, target):
    """Time the two in turn, so that a busy machine slows both alike, and judge the median of their ratios."""
    times = {subject: [], baseline: []}
    for turn in range(rounds + 2):
        for action in (subject, baseline) if turn % 2 else (baseline, subject):
            start = time.perf_counter()
            action()
            times[action].append(time.perf_counter() - start)
    ours, theirs = times[subject][2:], times[baseline][2:]
    ratio = statistics.median(a / b for a, b in zip(ours, theirs, strict=True))
    return report(title, 1000 * statistics.median(ours), 1000 * statistics.median(theirs), "ms", ratio, target)


def report(title, ours, theirs, unit, ratio, target):
    verdict = "met" if ratio <= target else "MISSED"
    print(
        f"{title}\n    {ours:.1f} {unit} against {theirs:.1f} {unit}: ratio {ratio:.2f}, target {target:.2f}, {verdict}"
    )
    return ratio <= target


def process(*command):
    return partial(subprocess.run, command, check=True, capture_output=True)


def peak_memory(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1024


def write_table(path, frequencies):
    path.write_text("".join(f"{j},{f}\n" for j, f in frequencies.items()))
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", type=Path, help="further files to time the command on")
    parser.add_argument("--rounds", type=int, default=40)
    arguments = parser.parse_args()
    print(f"unseen {unseen.__version__}, Python {platform.python_version()}, {platform.machine()}")

    met = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        butterfly = unseen.example("butterfly")
        shipped = write_table(folder / "butterfly.csv", {**butterfly.frequencies, 26: butterfly.abundant})
        for table in [shipped, *arguments.tables]:
            title = f'unseen estimate {table.name} -m chao1, against python -c "{IMPORTS}"'
            command, imports = (
                process(COMMAND, "estimate", table, "-m", "chao1"),
                process(sys.executable, "-c", IMPORTS),
            )
            met.append(compare(title, command, imports, arguments.rounds, target=2))

        def every_method(path):
            return unseen.estimate_many(unseen.read(path), "all")

        huge, small = (
            partial(every_method, write_table(folder / f"{count}.csv", {1: 50000, 2: 20000, 3: 9000, count: 1}))
            for count in (10**12, 10)
        )
        title = "Reading a table and running every method, with a count of 10^12 against a count of 10"
        met.append(compare(title, huge, small, 5 * arguments.rounds, SAME_COST))
        peaks = peak_memory(huge), peak_memory(small)
        met.append(report("The same, in peak memory", *peaks, "KiB", peaks[0] / peaks[1], SAME_COST))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
