"""The cost of a bootstrap as its sample grows, and beside drawing every class."""

import sys
import time
from functools import partial

import numpy as np
from _bench import parser, report, tables

import unseen

REPLICATES = 1000
PAIRS = [
    ("npmle", "bootstrap-multinomial"),
    ("npmle", "bootstrap-poisson"),
    ("npmle", "bootstrap-naive"),
    ("chao1", "bootstrap-hybrid"),
    ("mao-lindsay", "bootstrap-frequencies"),
]


def cpu(action):
    start = time.process_time()
    action()
    return time.process_time() - start


def bootstrap(sample, method, se):
    result = unseen.estimate(sample, method, se={"name": se, "replicates": REPLICATES})
    if result.lower is None:
        print(f"         {se} gave no interval on {sample.name}")


def enlarged(sample):
    """The same shape with 10^9 classes, and one of them seen 10^9 times."""
    factor = max(10**9 // sample.observed, 1)
    frequencies = {j: f * factor for j, f in sample.frequencies.items()}
    return unseen.Sample.from_frequencies(frequencies | {10**9: 1}, name=f"{sample.name}, enlarged")


def draw_classes(sample):
    """The baseline: resample the classes one by one and tabulate them, with no fit."""
    counts = np.repeat(list(sample.frequencies), list(sample.frequencies.values()))
    rng = np.random.default_rng(0)
    for _ in range(REPLICATES):
        np.unique(rng.choice(counts, len(counts)), return_counts=True)


def main():
    paths = parser(__doc__).parse_args().tables
    samples = tables(paths)[:5] if paths else [unseen.example("arabidopsis-root")]
    baseline = sum(cpu(partial(draw_classes, sample)) for sample in samples) / len(samples)
    report(f"resampling the classes {REPLICATES} times, with no fit", baseline, "s")
    met = []
    for method, se in PAIRS:
        bootstrap(samples[0], method, se)  # Imports and compiles.
        small, large = (
            sum(cpu(partial(bootstrap, sample, method, se)) for sample in group) / len(samples)
            for group in (samples, [enlarged(sample) for sample in samples])
        )
        title = f"{REPLICATES} replicates of {se} for {method}"
        met.append(report(title, small, "s", at_most=3, note=f"{small / baseline:.2g} times the baseline"))
        met.append(
            report("the same with 10^9 classes", large, "s", at_most=3, note=f"{large / small:.2g} times as long")
        )
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
