"""Populations and sampling, against distributions worked out in another way."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import unseen
from unseen_simulate import Population

EVERY_MODEL = [
    ("equal", {}),
    ("zipf", {}),
    ("zipf-mandelbrot", {"offset": -0.1}),
    ("power-decay", {}),
    ("exponential-decay", {"decay": 0.02}),
    ("broken-stick", {}),
    ("lognormal", {"sigma": 1.5}),
    ("gamma", {"shape": 0.5}),
    ("negative-binomial", {}),
    ("mixture", {"means": [0.2, 3.1], "weights": [0.8, 0.2]}),
    ("mixture", {"means": [0.2, 3.1], "weights": [0.8, 0.2], "components": "exponential"}),
    *(("poisson-tweedie", {"mu": 1, "dispersion": 1.5, "index": a}) for a in (-1, 0, 0.5, 0.9)),
    ("census", {"counts": [*range(1, 201)]}),
]


def near(values, expected):
    """Whether the mean is within four standard errors."""
    return abs(np.mean(values) - expected) <= 4 * np.std(values) / math.sqrt(len(values)) + 1e-9


@pytest.mark.parametrize(("model", "parameters"), EVERY_MODEL)
def test_every_model_reaches_the_depth_asked_for(model, parameters):
    population = Population(model, classes=200, **parameters)
    assert population.abundances().sum() == pytest.approx(1)
    assert {sample.individuals for sample in population.sample(5, per_class=2.5)} == {500}
    assert near([sample.individuals for sample in population.sample(200, scheme="poisson", individuals=300)], 300)
    assert near([sample.observed for sample in population.sample(200, scheme="poisson", seen=0.6)], 120)
    visits = population.sample(200, scheme="binomial", occasions=5, detection=0.3)
    assert near([sample.individuals for sample in visits], 200 * 5 * 0.3)
    assert {sample.occasions for sample in visits} == {5}


@pytest.mark.parametrize(
    ("model", "parameters", "weights"),
    [
        ("zipf", {}, [1, 1 / 2, 1 / 3]),
        ("power-decay", {}, [1, 2**-1.2, 3**-1.2]),
        ("zipf-mandelbrot", {"offset": -0.1, "exponent": 2}, [0.9**-2, 1.9**-2, 2.9**-2]),
        ("exponential-decay", {"decay": 1}, np.exp([-1, -2, -3])),
        ("census", {"counts": [1, 0, 5, 2.5]}, [5, 2.5, 1]),
    ],
)
def test_ranked_abundances(model, parameters, weights):
    assert Population(model, classes=3, **parameters).abundances() == pytest.approx(np.divide(weights, sum(weights)))


def test_a_broken_stick_shows_the_classes_that_bose_and_einstein_expect():
    samples = Population("broken-stick", classes=50).sample(2000, individuals=80)
    assert near([sample.observed for sample in samples], 50 * 80 / (50 + 80 - 1))


def test_binomial_sampling_of_an_equal_population():
    samples = Population("equal", classes=100).sample(500, scheme="binomial", occasions=4, detection=0.25)
    for j in range(1, 5):
        assert near([sample.f(j) for sample in samples], 100 * special.comb(4, j) * 0.25**j * 0.75 ** (4 - j))


def recursion(mu, d, a, length):
    """The Poisson–Tweedie probabilities of El-Shaarawi, Zhu and Joe, in Kumphakarm's section 4.2.5."""
    b, c = mu * (1 - a) ** (1 - a) / ((d - 1) * (d - a) ** -a), (d - 1) / (d - a)
    p, r = [math.exp(b / a * ((1 - c) ** a - 1)) if a else (1 - c) ** b], [None, (1 - a) * c]
    for k in range(length):
        p.append((b * c * p[k] + sum(i * r[k + 1 - i] * p[i] for i in range(1, k + 1))) / (k + 1))
        r.append((k + a) / (k + 2) * c * r[k + 1])
    return p


@pytest.mark.parametrize("a", [-1, 0, 0.25, 0.5, 0.9])
@pytest.mark.parametrize("redraw", [True, False], ids=["from the probabilities", "from drawn rates"])
def test_poisson_tweedie_counts(a, redraw):
    population = Population("poisson-tweedie", classes=50_000, mu=2, dispersion=2, index=a)
    (sample,) = population.sample(scheme="poisson", redraw=redraw)
    expected = 50_000 * np.array(recursion(2, 2, a, 9))
    found = np.array([50_000 - sample.observed, *map(sample.f, range(1, 10))])
    assert special.chdtrc(10, ((found - expected) ** 2 / expected).sum()) > 0.001


def test_a_population_that_is_not_redrawn_stays_the_same():
    population = Population("lognormal", classes=3, sigma=2)
    for redraw in (True, False):
        samples = population.sample(20, individuals=10**12, redraw=redraw)
        assert (np.ptp([max(sample.frequencies) / 1e12 for sample in samples]) > 1e-4) == redraw


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(EVERY_MODEL[:-1]), st.integers(1, 50), st.integers(1, 10**12), st.integers(0, 100))
def test_any_sample_is_valid_and_seeded(model, classes, individuals, seed):
    population = Population(model[0], classes=classes, **model[1])
    for scheme in ("multinomial", "poisson"):
        samples = population.sample(2, scheme=scheme, individuals=individuals, rng=seed)
        assert samples == population.sample(2, scheme=scheme, individuals=individuals, rng=seed)
        assert samples == [unseen.Sample.from_frequencies(sample.frequencies) for sample in samples]
        assert all(sample.observed <= classes for sample in samples)


def test_a_census_from_a_file_or_a_sample(tmp_path):
    (file := tmp_path / "plots.csv").write_text("taxon,A,B\nt1,1,0\nt2,2,5\nt3,7,1\nt4,3,0\n")
    assert Population("census", file=file, sample="B").abundances() == pytest.approx([5 / 6, 1 / 6])
    assert Population("census", counts=unseen.read(file)[0]).sample()[0].individuals == 13
    with pytest.raises(unseen.UsageError, match="sample is missing"):
        Population("census", file=file)
    with pytest.raises(unseen.UsageError, match="lumped tail"):
        Population("census", counts=unseen.example("butterfly"))


@pytest.mark.parametrize(
    ("model", "parameters", "sampling", "message"),
    [
        ("zipff", {}, {}, "Did you mean zipf"),
        ("zipf", {"exponant": 2}, {}, "no key 'exponant'. Did you mean exponent"),
        ("zipf", {"classes": 0}, {}, "classes cannot be 0"),
        ("zipf", {"classes": True}, {}, "classes cannot be True"),
        ("gamma", {}, {}, "shape is missing"),
        ("broken-stick", {"shape": 2}, {}, "no key 'shape'"),
        ("mixture", {"means": [1, 2], "weights": [0.5, 0.6]}, {}, "weights adds up to 1.1"),
        ("census", {"counts": [1, 2]}, {}, "the census holds 2"),
        ("equal", {}, {}, "The depth is missing"),
        ("equal", {}, {"seen": 0.5, "individuals": 9}, "individuals and seen both"),
        ("equal", {}, {"seen": 0.5, "scheme": "binomial"}, "occasions is missing"),
        ("equal", {}, {"seen": 0.5, "occasions": 4}, "occasions is only for the binomial"),
        ("equal", {}, {"per_class": 1e-9}, "less than one individual"),
        ("equal", {}, {"per_class": 1e30}, "per_class asks for"),
        ("exponential-decay", {"decay": 5}, {"seen": 0.9}, "seen cannot be 0.9"),
        ("poisson-tweedie", {"mu": 9, "dispersion": 1.001, "index": 0.1}, {}, "index is so near 0"),
    ],
)
def test_what_cannot_be_sampled_is_refused(model, parameters, sampling, message):
    with pytest.raises(unseen.UsageError, match=message):
        Population(model, **{"classes": 100, **parameters}).sample(**sampling)
