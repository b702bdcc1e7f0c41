"""How fast `compare` is, how often it calls groups different, and how often it warns of unequal evenness."""

import argparse
import sys
import time

import _bench
import numpy as np

import unseen
from unseen_compare import compare


def group(size=5, classes=1000, depth=3000, sigma=1.0, shape=None, spread=0.0, scatter=0.0, repeats=1, slope=0.0):
    """`size` subjects, each sampled `repeats` times.

    Abundances are lognormal with `sigma`, or gamma with `shape`. `spread` is the SD of ln richness and `scatter` that
    of ln depth. Each subject has a covariate x from 0 to 1. With a `slope`, ln depth grows by that along x, and the
    spread grows from nothing.
    """

    def draw(rng, name):
        for subject in range(size):
            x = rng.uniform()
            sd = spread * (2 * x if slope else 1)
            total = round(classes * rng.lognormal(-(sd**2) / 2, sd))
            weights = rng.gamma(shape, size=total) if shape else rng.lognormal(0, sigma, total)
            for repeat in range(repeats):
                counts = rng.multinomial(round(depth * rng.lognormal(slope * x, scatter)), weights / weights.sum())
                facts = {"g": name, "x": x, "subject": f"{name}{subject}"}
                yield unseen.Sample.from_counts(counts, name=f"{name}{subject}-{repeat}"), facts

    return draw


SUBJECTS = {"formula": "g + (1|subject)"}
ALIKE = {
    "5 a group": ([group()] * 2, {}),
    "three levels of 4, 8 and 16, the smallest most varied": (
        [group(4, spread=0.3), group(8, spread=0.1), group(16)],
        {},
    ),
    "three levels at 1, 3 and 10 times the depth": ([group(6, depth=n, sigma=2) for n in (1500, 4500, 15000)], {}),
    "a covariate with which depth and spread grow": ([group(20, sigma=2, spread=0.1, slope=1.5)], {"formula": "x"}),
    "3 against 20, with scattered depths": ([group(3, scatter=0.7), group(20, scatter=0.7)], {}),
    "3 varied subjects against 8, sampled 3 times": (
        [group(3, spread=0.25, repeats=3), group(8, spread=0.1, repeats=3)],
        SUBJECTS,
    ),
    "1.15 times the depth, 30 a group, ace": ([group(30, depth=n, sigma=2) for n in (2000, 2300)], {"method": "ace"}),
    "30 classes, 40 against 400 individuals": ([group(20, 30, n, shape=0.5) for n in (40, 400)], {}),
}
SHAPES = {
    "σ 1 against 2, 5 a group": ([group(), group(sigma=2)], {}),
    "σ 1 against 1.2, 10 a group": ([group(10), group(10, sigma=1.2)], {}),
    "σ 2 against 2.3, 10 a group": ([group(10, sigma=2), group(10, sigma=2.3)], {}),
    "gamma 0.5 against 0.4, 10 a group": ([group(10, shape=0.5), group(10, shape=0.4)], {}),
}
RICHER = {
    "20% more classes, 5 a group": ([group(), group(classes=1200)], {}),
    "20% more classes, σ 2, 10 a group": ([group(10, sigma=2), group(10, 1200, sigma=2)], {}),
    "20% more in one of three levels, 5 a group": ([group(), group(), group(classes=1200)], {}),
}


def study(groups, rng):
    members = [member for name, draw in zip("abc", groups, strict=False) for member in draw(rng, name)]
    return [sample for sample, _ in members], {sample.name: facts for sample, facts in members}


def rates(groups, keywords, studies, rng):
    """The percentages of studies with a finding and no warning, with the warning, and with one at equal coverage."""
    outcomes = []
    for _ in range(studies):
        result = compare(*study(groups, rng), **{"formula": "g"} | keywords)
        warned = any(warning.code == "unequal-evenness" for warning in result.warnings)
        found, beside = (x.global_test.p_value < 0.05 for x in (result, result.at_equal_coverage))
        outcomes.append([found and not warned, warned, beside])
    return 100 * np.mean(outcomes, axis=0)


def speed(rng):
    compare(*study([group()] * 2, rng), "g")
    for title, deep in (("", 3000), (", half of them subsampled", 9000)):
        samples, metadata = study([group(50, depth=n, spread=0.2, repeats=5) for n in (3000, deep)], rng)
        start = time.process_time()
        compare(samples, metadata, **SUBJECTS)
        yield _bench.report(f"500 samples of 100 subjects{title}", time.process_time() - start, "s of CPU", at_most=5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=20, help="simulated studies of each design")
    parser.add_argument("--only", default="", help="the designs whose names hold this")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    rng = np.random.default_rng(given.seed)
    met = [] if given.only else list(speed(rng))
    # 5%, and three of the simulation's own standard errors
    level = round(5 + 300 * np.sqrt(0.05 * 0.95 / max(given.studies, 1)), 1)
    for kind, designs, bar in (("alike", ALIKE, level), ("unequally even", SHAPES, None), ("richer", RICHER, None)):
        for name, design in designs.items():
            if given.studies and given.only in f"{kind}: {name}":
                found, warned, beside = rates(*design, given.studies, rng)
                note = f"{warned:.3g}% warned of evenness; {beside:.3g}% differ at equal coverage"
                met.append(_bench.report(f"{kind}: {name}", found, "% called different", at_most=bar, note=note))
    sys.exit(not all(met))
