"""What the benchmarks share: tables to run on, clocks, and the line that reports a measure."""

import argparse
import json
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import numpy as np

import unseen

COMMAND = Path(sysconfig.get_path("scripts")) / "unseen"

# A child's peak memory starts at its parent's, so a small process starts the one that is measured.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""

_ABUNDANCES = {
    "equal": lambda rng, n: np.ones(n),
    "gamma": lambda rng, n: rng.gamma(rng.uniform(0.3, 3), size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, rng.uniform(0.5, 2.2), n),
    "zipf": lambda rng, n: (np.arange(n) + rng.uniform(1, 10)) ** -rng.uniform(0.5, 1.3),
    "two-point": lambda rng, n: rng.choice([1, rng.uniform(3, 30)], n, p=[0.7, 0.3]),
}


def parser(description):
    """The arguments of a benchmark, which always takes further tables by path."""
    found = argparse.ArgumentParser(description=description)
    found.add_argument("tables", nargs="*", type=Path, help="files to use instead of the generated tables")
    return found


def tables(paths=(), count=40):
    """The samples in these files, or else `count` generated ones of many shapes and depths.

    A .json file is a list of objects with `frequencies` and an optional `id`. Other files go to `unseen.read`.
    """
    if paths:
        return [sample for path in paths for sample in _read(Path(path))]
    rng = np.random.default_rng(1)
    samples = []
    for index in range(count):
        family = list(_ABUNDANCES)[index % len(_ABUNDANCES)]
        rates = _ABUNDANCES[family](rng, int(10 ** rng.uniform(2.3, 3.7)))
        rates *= 10 ** rng.uniform(-0.4, 0.5) / np.median(rates)
        samples.append(unseen.Sample.from_counts(rng.poisson(rates), name=f"{family}-{index}"))
    return samples


def _read(path):
    if path.suffix != ".json":
        return unseen.read(path)
    return [
        unseen.Sample.from_frequencies({int(j): f for j, f in item["frequencies"].items()}, name=item.get("id"))
        for item in json.loads(path.read_text("utf-8"))
    ]


def seconds(action, rounds=1):
    """The shortest of several runs, by the wall clock."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*command):
    """Run a program to its end. Gives the seconds that it took, and its peak memory in MB."""
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)], capture_output=True, check=True)
    elapsed, peak = map(float, done.stdout.split())
    return elapsed, peak / (1e6 if sys.platform == "darwin" else 1e3)


def has_r(package):
    """Whether R and this package are installed. If not, says that the comparison is skipped."""
    code = f"library({package})"
    found = shutil.which("Rscript") and not subprocess.run(["Rscript", "-e", code], capture_output=True).returncode
    if not found:
        print(f"skipped  R's {package} is not installed, so it was not timed")
    return bool(found)


def typical(theirs, ours):
    """A note for a ratio of total times, which the few tables on which the peer is slow can decide."""
    return f"{np.median(np.divide(theirs, ours)):.0f} times on the median table"


def report(title, value, unit, *, at_most=None, at_least=None, note=""):
    """Print one measure beside its target, if it has one. Gives whether the target was met."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    targets = [f"{word} {bound:g}" for word, bound in (("at most", at_most), ("at least", at_least)) if bound]
    verdict = "" if not targets else "met" if met else "MISSED"
    remarks = "; ".join(filter(None, [*targets, note]))
    print(f"{verdict:8} {title}: {float(f'{value:.3g}'):g} {unit}" + (f" ({remarks})" if remarks else ""), flush=True)
    return met
