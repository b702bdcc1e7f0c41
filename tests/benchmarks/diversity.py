"""Hill numbers and shared classes: curves beside iNEXT, all pairs of a large table, and the accuracy of the default."""

import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import _bench
import numpy as np

import unseen
from unseen_curves import curves
from unseen_diversity import diversity

ORDERS = (0, 1, 2)
# iNEXT's defaults are 40 sizes and 50 bootstrap replicates.
INEXT = 'x <- scan("stdin", quiet = TRUE); cat("\\n", system.time(iNEXT::iNEXT(x, q = c(0, 1, 2)))[["user.self"]])'


def drawn(individuals, classes):
    rng = np.random.default_rng(1)
    shares = rng.lognormal(0, 2, classes)
    return rng.multinomial(individuals, shares / shares.sum())


def three_curves(counts):
    """The seconds of CPU, at best."""
    action = partial(curves, [unseen.Sample.from_counts(counts)], q=ORDERS)
    return min(timeit.repeat(action, timer=time.process_time, repeat=15, number=1))


def beside_inext():
    counts = drawn(10_000, 500)
    ours = three_curves(counts)
    yield _bench.report("three curves with bands, of 10,000 individuals", ours, "s")
    if _bench.has_r("iNEXT"):
        given = " ".join(map(str, counts[counts > 0]))
        done = subprocess.run(["Rscript", "-e", INEXT], input=given, capture_output=True, text=True, check=True)
        theirs = float(done.stdout.split()[-1])
        yield _bench.report("against iNEXT", theirs / ours, "times as fast", at_least=100, note=f"{theirs:.3g} s")


def by_individuals():
    """With very many classes the frequency table itself grows longer, and takes longer to read."""
    for classes, most in ((1000, 1), (100_000, None)):
        tables = [drawn(individuals, classes) for individuals in (10**6, 10**9)]
        million, billion = map(three_curves, tables)
        title = f"10^9 individuals against 10^6, of {classes:,} classes"
        note = f"{billion:.2g} s; {len(set(tables[1])):,} distinct counts against {len(set(tables[0])):,}"
        yield _bench.report(title, billion / million, "times as long", at_most=most, note=note)


def all_pairs(samples=1000, classes=20_000):
    rng = np.random.default_rng(1)
    rates = rng.lognormal(-1, 2, classes)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.tsv")
        with table.open("w") as file:
            print("taxon", *(f"s{i}" for i in range(samples)), sep="\t", file=file)
            for i, rate in enumerate(rates):
                print(f"t{i}", *rng.poisson(rate * rng.lognormal(0, 1, samples)).tolist(), sep="\t", file=file)
        for what, flag, name in (("a table", "--no-intervals", "pairs.csv"), ("a matrix", "--matrix", "pairs.tsv")):
            seconds, memory = _bench.process(_bench.COMMAND, "shared", table, flag, "-o", Path(folder, name))
            title = f"all pairs of {samples:,} samples by {classes:,} classes, as {what}"
            yield _bench.report(title, seconds, "s", at_most=30)
            yield _bench.report("its peak memory", memory, "MB", at_most=1000)


def accuracy(censuses, each=8):
    """Each table is taken for a population, and sampled until about a fifth to nine tenths of its classes are seen."""
    rng = np.random.default_rng(1)
    cases = []
    for census in censuses:
        shares = np.repeat(list(census.frequencies), list(census.frequencies.values())) / census.individuals
        sizes = np.geomspace(30, 1e9, 100)
        seen = [-np.expm1(-size * shares).mean() for size in sizes]
        for size in np.interp(rng.uniform(0.2, 0.9, each), seen, sizes).astype(int):
            cases.append((unseen.Sample.from_counts(rng.multinomial(size, shares)), shares))
    for q in (0.5, 1, 2):
        truths = [np.exp(-p @ np.log(p)) if q == 1 else (p**q).sum() ** (1 / (1 - q)) for _, p in cases]
        for method in (None, "chao"):
            found = [diversity(sample, q, method=method) for sample, _ in cases]
            numbers = np.array([(one.estimate, one.lower, one.upper) for one in found], float)
            errors = np.log(numbers.T / truths)
            note = f"the interval held {np.mean((errors[1] <= 0) & (errors[2] >= 0)):.0%} of {len(cases)}"
            _bench.report(f"q = {q}, {method or 'default'}", np.nanmean(abs(errors[0])), "mean |ln error|", note=note)


def populations(count=60):
    """Tables so deep that they stand for their populations."""
    rng = np.random.default_rng(1)
    shapes = list(_bench._ABUNDANCES.values())
    for index in range(count):
        weights = shapes[index % len(shapes)](rng, int(10 ** rng.uniform(2, 3.7)))
        yield unseen.Sample.from_counts(np.ceil(1e9 * weights / weights.sum()))


if __name__ == "__main__":
    paths = _bench.parser(__doc__).parse_args().tables
    given = [table for table in _bench.tables(paths) if not table.abundant and table.observed < 1e6] if paths else None
    accuracy(given or populations())
    sys.exit(not all([*beside_inext(), *by_individuals(), *all_pairs()]))
