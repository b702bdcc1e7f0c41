"""How often `compare` calls two groups different, when one was sampled ten times as deeply as the other."""

import argparse
import sys

import _bench
import numpy as np

from unseen_compare import compare
from unseen_simulate import Population

# Each family's parameters, and the individuals in a shallow sample. There are 1000 classes.
FAMILIES = {
    "equal": ({}, 700),
    "gamma": ({"shape": 0.5}, 1000),
    "lognormal": ({"sigma": 2}, 2000),
    "zipf": ({"exponent": 1}, 2000),
    "mixture": ({"means": [1, 20], "weights": [0.7, 0.3]}, 1500),
}


def study(family, each, rng, *, classes=1000, scatter=0.0):
    """The deep group has `classes`, and each sample's ln depth has the SD `scatter`."""
    parameters, shallow = FAMILIES[family]
    samples = []
    for size, depth in ((1000, shallow), (classes, 10 * shallow)):
        population = Population(family, classes=size, **parameters)
        for individuals in depth * rng.lognormal(0, scatter, each):
            samples += population.sample(1, individuals=int(individuals), rng=int(rng.integers(2**32)))
    names = [str(place) for place in range(1, len(samples) + 1)]
    named = [type(s).from_frequencies(s.frequencies, name=name) for s, name in zip(samples, names, strict=True)]
    return named, {name: {"group": "shallow" if place < each else "deep"} for place, name in enumerate(names)}


def rate(family, each, studies, design, **options):
    rng = np.random.default_rng(1)
    results = (compare(*study(family, each, rng, **design), "group", rng=seed, **options) for seed in range(studies))
    return 100 * np.mean([result.global_test.p_value < 0.05 for result in results])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=40, help="simulated studies for each measure")
    parser.add_argument("--each", type=int, default=5, help="samples in a group")
    parser.add_argument("--scatter", type=float, default=0, help="the SD of ln depth within a group")
    parser.add_argument("--classes", type=int, default=1000, help="the deep group's richness; others measure power")
    parser.add_argument("--depth", nargs="+", default=["auto", "own"])
    parser.add_argument("--method")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    given = parser.parse_args()
    design, met = {"classes": given.classes, "scatter": given.scatter}, []
    for family in given.families:
        for depth in given.depth:
            found = rate(family, given.each, given.studies, design, depth=depth, method=given.method)
            target = 7 if (depth, given.classes) == ("auto", 1000) else None
            title = f"{family}, {given.each} samples a group, --depth {depth}"
            met.append(
                _bench.report(title, found, "% called different", at_most=target, note=f"{given.studies} studies")
            )
    sys.exit(not all(met))
