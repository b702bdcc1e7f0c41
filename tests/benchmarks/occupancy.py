"""The occupancy distribution at N = M = 10,000, and its estimators on a table of samples."""

import sys
from functools import partial

import numpy as np
from _bench import parser, report, seconds, tables

import unseen
from unseen_occupancy import APPROXIMATIONS, Occupancy

SIZE = 10_000
METHODS = ("mle", "mle:likelihood=altham", "mle:abundance=lognormal", "pseudo", "ls", "pseudo:abundance=zipf")


def distribution(title, classes):
    exact, k = Occupancy(classes, SIZE), np.arange(SIZE + 1)
    report(f"exact distribution, {title}", seconds(lambda: exact.pmf(k)), "s")
    report(f"all approximations, {title}", seconds(lambda: [exact.approximation(a) for a in APPROXIMATIONS]), "s")
    error = abs(exact.pmf(k) @ (k - exact.mean()) ** 2 / exact.var() - 1)
    return report(f"its variance against equation 6.3, {title}", error, "relative error", at_most=1e-8)


def main():
    samples = tables(parser(__doc__).parse_args().tables)
    met = [distribution("equal abundances", SIZE), distribution("Zipf abundances", 1 / np.arange(1, SIZE + 1))]
    unseen.estimate(unseen.example("tomato"), "occupancy-mle")  # Imports are not timed.
    for method in METHODS:
        taken = seconds(partial(unseen.estimate_many, samples, f"occupancy-{method}"))
        report(f"occupancy-{method}, with its interval", 1000 * taken / len(samples), "ms a sample")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
