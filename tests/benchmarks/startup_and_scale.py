"""Time the command against its imports, and a count of 10^12 against a small one.

Run it with the Python of an environment that has the product installed from a wheel or a path. An editable
install without cached bytecode would time the compiler.
"""

import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path
from statistics import median

from _bench import COMMAND, parser, report, seconds

import unseen

IMPORTS = "import numpy, pydantic, click, rich.console"
# Two timings of the same work differ by a few percent.
SAME_COST = 1.05


def compare(title, subject, baseline, rounds, at_most):
    """Time the two in turn, so that a busy machine slows both alike, and judge the median of their ratios."""
    pairs = [(seconds(subject), seconds(baseline)) for _ in range(rounds + 2)][2:]
    note = "{:.0f} ms against {:.0f} ms".format(*(1000 * median(times) for times in zip(*pairs, strict=True)))
    return report(title, median(a / b for a, b in pairs), "times the time", at_most=at_most, note=note)


def process(*command):
    return partial(subprocess.run, command, check=True, capture_output=True)


def peak_memory(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def write_table(path, frequencies):
    path.write_text("".join(f"{j},{f}\n" for j, f in frequencies.items()))
    return path


def main():
    options = parser(__doc__)
    options.add_argument("--rounds", type=int, default=30)
    arguments = options.parse_args()
    met = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        butterfly = unseen.example("butterfly")
        shipped = write_table(folder / "butterfly.csv", {**butterfly.frequencies, 26: butterfly.abundant})
        for table in arguments.tables or [shipped]:
            title = f'unseen estimate {table.name} -m chao1, against python -c "{IMPORTS}"'
            command = process(COMMAND, "estimate", table, "-m", "chao1")
            met.append(compare(title, command, process(sys.executable, "-c", IMPORTS), arguments.rounds, 2))

        def run(count, methods):
            path = write_table(folder / f"{count}.csv", {1: 50000, 2: 20000, 3: 9000, count: 1})
            return lambda: unseen.estimate_many(unseen.read(path), methods)

        closed = list(unseen.Registry.installed(only=["coverage"]).estimators)
        huge, small = run(10**12, closed), run(10, closed)
        title = "The closed forms with intervals, on a count of 10^12 against one of 10"
        met.append(compare(title, huge, small, 5 * arguments.rounds, SAME_COST))
        met.append(report("The same", peak_memory(huge) / peak_memory(small), "times the memory", at_most=SAME_COST))
        # A likelihood takes more steps to reach a far maximum, so this has no target.
        compare("Every method, on 10^12 against 10^4", run(10**12, "all"), run(10**4, "all"), 3, None)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
