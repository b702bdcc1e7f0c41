"""The accuracy of `auto` beside other methods, on populations of known size, and that of its forecasts.

The unfamiliar families are not in its prior, and no part of its design was chosen on them.
"""

import sys
from functools import partial

import numpy as np
from _bench import COMMAND, parser, process, report, seconds, tables

import unseen
from unseen_curves import curve
from unseen_simulate import Population

OTHERS = (
    *("chao1", "ichao1", "ace", "ace1", "jackknife", "breakaway", "npmle"),
    *("poisson-lognormal", "poisson-inverse-gaussian", "catchall"),
)


def log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def sequential_stick(rng, classes):
    """Sugihara's model: a random piece is broken, again and again."""
    pieces = [1.0]
    for share in rng.triangular(0.5, 0.75, 1, classes - 1):
        piece = rng.integers(len(pieces))
        pieces.append(pieces[piece] * (1 - share))
        pieces[piece] *= share
    return np.array(pieces)


FAMILIAR = {
    "equal": lambda rng, n: np.ones(n),
    "gamma": lambda rng, n: rng.gamma(log_uniform(rng, 0.3, 5), size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, rng.uniform(0.4, 2.3), n),
    "Zipf-Mandelbrot": lambda rng, n: (np.arange(1, n + 1) + log_uniform(rng, 0.5, 50)) ** -rng.uniform(0.5, 1.6),
    "two levels": lambda rng, n: np.where(rng.random(n) < rng.uniform(0.1, 0.9), 1, log_uniform(rng, 2, 30)),
    "inverse Gaussian": lambda rng, n: rng.wald(1, log_uniform(rng, 0.08, 4), n),
    "sequential stick": sequential_stick,
    "Fréchet": lambda rng, n: 1 / rng.weibull(log_uniform(rng, 0.6, 3), n),
    "inverse gamma": lambda rng, n: 1 / rng.gamma(log_uniform(rng, 0.8, 5), size=n),
    "product of gammas": lambda rng, n: rng.gamma(log_uniform(rng, 0.6, 4), size=(3, n)).prod(axis=0),
    "beta": lambda rng, n: rng.beta(log_uniform(rng, 0.4, 3), log_uniform(rng, 0.4, 3), n),
    "log-Laplace": lambda rng, n: np.exp(rng.laplace(0, rng.uniform(0.3, 1.3), n)),
    "half-Cauchy": lambda rng, n: np.abs(rng.standard_cauchy(n)) + rng.uniform(0, 0.2),
    "gamma and lognormal": lambda rng, n: np.where(
        rng.random(n) < rng.uniform(0.2, 0.8), rng.gamma(2, 0.5, n), rng.lognormal(rng.uniform(0, 3), 1, n)
    ),
}
UNFAMILIAR = {
    "Weibull": lambda rng, n: rng.weibull(log_uniform(rng, 0.45, 2.5), n),
    "log-uniform": lambda rng, n: np.exp(rng.uniform(0, rng.uniform(1.5, 7), n)),
    "Pareto": lambda rng, n: 1 + rng.pareto(log_uniform(rng, 0.8, 3), n),
    "log-logistic": lambda rng, n: np.exp(rng.logistic(0, rng.uniform(0.25, 1), n)),
    "uniform": lambda rng, n: rng.random(n),
    "Lomax": lambda rng, n: rng.pareto(log_uniform(rng, 1, 4), n),
    "two lognormals": lambda rng, n: (
        rng.lognormal(0, rng.uniform(0.3, 1), n)
        * np.where(rng.random(n) < rng.uniform(0.1, 0.5), log_uniform(rng, 4, 40), 1)
    ),
}


def draw(families, each, seen, rng, **sampling):
    """Samples of populations of 150 to 6,000 classes, with the truth and the family of each."""
    found = []
    for name, abundances in families.items():
        for _ in range(each):
            weights = abundances(rng, int(log_uniform(rng, 150, 6000)))
            population = Population("census", counts=np.maximum(weights / weights.sum(), 1e-11).tolist())
            found.append((population.sample(seen=rng.uniform(*seen), rng=rng, **sampling)[0], population.classes, name))
    samples, truth, names = zip(*found, strict=True)
    return samples, np.array(truth), np.array(names)


def scores(samples, truth, method, stand_in="chao1"):
    """For each sample: |ln(estimate/truth)|, whether the interval holds the truth, and the interval score."""
    results = unseen.estimate_many(samples, method, se=False if method == "npmle" else None)
    answers = [r if r.estimate else unseen.estimate(s, stand_in) for r, s in zip(results, samples, strict=True)]
    limits = [
        [r.estimate or r.observed, r.lower or r.estimate or r.observed, r.upper or r.estimate or r.observed]
        for r in answers
    ]
    return measures(np.array(limits) / truth[:, None])


def measures(ratios):
    """From the estimate and its limits, each over the truth."""
    estimate, lower, upper = np.log(ratios).T
    miss = np.maximum(lower, 0) + np.maximum(-upper, 0)
    return np.array([np.abs(estimate), miss < 1e-9, upper - lower + 40 * miss])


def forecasts(each, rng):
    """Each method's scores for the classes that a sample shows once it has grown 2 to 100 times."""
    found = {method: [] for method in ("auto", "chao", "rational-function", "pitman-yor", "good-toulmin")}
    for abundances in [*UNFAMILIAR.values()] * each:
        weights = abundances(rng, int(log_uniform(rng, 150, 6000)))
        rates = weights / np.median(weights) * log_uniform(rng, 0.05, 2)
        first = rng.poisson(rates)
        larger = first + rng.poisson(rates * (rng.choice([2, 5, 10, 30, 100]) - 1))
        sample = unseen.Sample.from_counts(first)
        for method, rows in found.items():
            (point,) = curve(sample, float(larger.sum()), method=method, replicates=40).points
            numbers = [value or sample.observed for value in (point.estimate, point.lower, point.upper)]
            rows.append(np.divide(numbers, np.count_nonzero(larger)))
    return {method: measures(np.array(rows)) for method, rows in found.items()}


def show(name, found):
    error, coverage, interval = found.mean(axis=1)
    rest = "" if name == "npmle" else f", coverage {coverage:4.0%}, interval score {interval:.2f}"
    print(f"{'':9}{name:26} error {error:.3f}{rest}", flush=True)


def main():
    options = parser(__doc__)
    options.add_argument("--each", type=int, default=100, help="samples of each family")
    arguments = options.parse_args()
    rng, met = np.random.default_rng(2027), []
    for title, families in (("familiar", FAMILIAR), ("unfamiliar", UNFAMILIAR)):
        samples, truth, names = draw(families, arguments.each, (0.1, 0.99), rng)
        found = {method: scores(samples, truth, method) for method in ("auto", *OTHERS)}
        print(f"{len(samples)} samples of {title} families, with 10% to 99% of the classes seen")
        for method, table in found.items():
            show(method, table)
        for name in families:
            show(f"auto on {name}", found["auto"][:, names == name])
        ratio = found["auto"][0].mean() / min(found[method][0].mean() for method in OTHERS)
        met.append(report(f"auto's error on {title} families", ratio, "of the best other method's", at_most=0.9))
        met.append(report(f"auto's coverage on {title} families", 100 * found["auto"][1].mean(), "%", at_least=92))

    every = FAMILIAR | UNFAMILIAR
    for title, seen, sampling, other in (
        ("2% to 10% of the classes seen", (0.02, 0.1), {}, "ace1"),
        ("incidence over 10 occasions", (0.1, 0.99), {"scheme": "binomial", "occasions": 10}, "ice1"),
    ):
        samples, truth, _ = draw(every, arguments.each // 4, seen, rng, **sampling)
        print(f"{len(samples)} samples of all families, {title}")
        for method in ("auto", other):
            show(method, scores(samples, truth, method, "chao2" if sampling else "chao1"))
        warned = [any(w.code == "assumption-driven" for w in r.warnings) for r in unseen.estimate_many(samples)]
        report("auto warned assumption-driven on", 100 * np.mean(warned), "%")

    print("Forecasts 2 to 100 times beyond samples of the unfamiliar families")
    for method, table in (found := forecasts(arguments.each // 4, rng)).items():
        show(method, table)
    met.append(report("the coverage of auto's forecasts", 100 * found["auto"][1].mean(), "%", at_least=90))

    samples = tables(arguments.tables, count=300)
    each = 1000 * seconds(partial(unseen.estimate_many, samples), rounds=3) / len(samples)
    met.append(report("auto in a batch", each, "ms a sample", at_most=5))
    time, memory = min(process(COMMAND, "estimate", "--example", "butterfly") for _ in range(5))
    met.append(report("unseen estimate --example butterfly", time, "s", at_most=1))
    met.append(report("the same, in memory", memory, "MB", at_most=300))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
