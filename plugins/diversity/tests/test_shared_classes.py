"""What two samples share."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest

import unseen
import unseen.testing
from unseen_diversity import _shared, shared

INDICES = ("shared", "chao-jaccard", "chao-sorensen", "morisita")


@unseen.testing.parametrize_with_checks("chao-overlap")
def test_conformance(check):
    check()


def study(rows, **options):
    return unseen.read(np.array(rows), samples_in="rows", **options)


def by_the_papers(x, y):
    both = (x > 0) & (y > 0)
    n1, n2, x1, y1 = x.sum(), y.sum(), x[both], y[both]
    k1, k2 = 1 - 1 / n1, 1 - 1 / n2
    a, b, c = ([hits(j).sum() for j in (1, 2)] for hits in (x1.__eq__, y1.__eq__, lambda j: (x1 == j) & (y1 == j)))
    unseen_a, unseen_b, unseen_c = (f1**2 / f2 if c[1] else f1 * (f1 - 1) / (f2 + 1) for f1, f2 in (a, b, c))
    u = min((x1.sum() + k2 * b[0] / (2 * max(b[1], 1)) * x1[y1 == 1].sum()) / n1, 1)
    v = min((y1.sum() + k1 * a[0] / (2 * max(a[1], 1)) * y1[x1 == 1].sum()) / n2, 1)
    within = x @ (x - 1) / (n1 * (n1 - 1)) + y @ (y - 1) / (n2 * (n2 - 1))
    classes = both.sum() + k1 * unseen_a / 2 + k2 * unseen_b / 2 + k1 * k2 * unseen_c / 4
    return [classes, u * v / (u + v - u * v), 2 * u * v / (u + v), min(2 * (x @ y) / (n1 * n2) / within, 1)]


@pytest.mark.parametrize("intervals", [False, True])
def test_blocks_of_common_and_rare_classes_give_what_each_pair_gives_alone(intervals, monkeypatch):
    monkeypatch.setattr(_shared, "_BLOCK", 25)
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(-3, 2, 3000), (27, 3000))
    found = shared(study(counts), intervals=intervals)
    squares = np.array([found.matrix(index) for index in INDICES])
    for i, j in combinations(range(27), 2):
        assert squares[:, i, j] == pytest.approx(by_the_papers(counts[i], counts[j]))
        assert (squares[:, j, i] == squares[:, i, j]).all()
    with ThreadPoolExecutor(2) as workers:
        assert shared(study(counts), intervals=intervals, executor=workers).to_rows() == found.to_rows()


@pytest.mark.parametrize("occasions", [None, 12])
def test_the_intervals_of_the_similarities_hold_the_truth(occasions):
    rng = np.random.default_rng(1)
    held, widths, errors = [], [], []
    for _ in range(100):
        p = rng.lognormal(0, 1, 120) * rng.lognormal(0, 0.7, (2, 120)) * (rng.random((2, 120)) < 0.7)
        p = -np.expm1(-p / 8) if occasions else p
        shares = p / p.sum(axis=1, keepdims=True)
        counts = rng.binomial(occasions, p) if occasions else rng.multinomial(400, shares)
        (row,) = shared(study(counts, occasions=occasions)).to_rows()
        u, v = shares[:, shares.all(axis=0)].sum(axis=1)
        truth = {"chao_jaccard": u * v / (u + v - u * v), "morisita": 2 * np.dot(*shares) / (shares**2).sum()}
        held.append([row[f"{key}_lower"] <= value <= row[f"{key}_upper"] for key, value in truth.items()])
        widths.append(row["chao_jaccard_upper"] - row["chao_jaccard_lower"])
        errors.append(row["chao_jaccard"] - truth["chao_jaccard"])
    # They do not hold by being wide: twice the width that an oracle would need is the most.
    assert np.mean(widths) < 2 * 3.92 * np.sqrt(np.mean(np.square(errors)))
    assert (np.mean(held, axis=0) >= 0.9).all()


def test_the_intervals_hold_where_a_class_common_in_one_place_is_rare_in_the_other():
    rng = np.random.default_rng(3)
    held = []
    for _ in range(100):
        p = rng.lognormal(0, 1.5, 150) * rng.lognormal(0, 2, (2, 150)) * (rng.random((2, 150)) < 0.95)
        shares = p / p.sum(axis=1, keepdims=True)
        (row,) = shared(study(rng.multinomial(1000, shares))).to_rows()
        u, v = shares[:, shares.all(axis=0)].sum(axis=1)
        assert row["shared_upper"] is None
        if row["observed"]:
            assert (row["shared_lower"] is None) == ("nothing-unseen" in row["warning_codes"])
            held.append(row["chao_jaccard_lower"] <= u * v / (u + v - u * v) <= row["chao_jaccard_upper"])
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize(
    ("rows", "expected", "code"),
    [
        ([[3, 1, 2], [0, 0, 0]], [None] * 4, "empty-sample"),
        ([[1, 0, 0], [4, 1, 2]], [None] * 4, "single-unit"),
        ([[1, 2, 3, 0, 0, 0], [0, 0, 0, 1, 2, 3]], [0] * 4, "none-shared"),
        ([[5, 0], [9, 0]], [1] * 4, "nothing-unseen"),
        ([[1, 1, 1, 0], [1, 1, 0, 1]], [2 + 4 / 3 + 2 / 9, 1, 1, None], "no-repeats"),
        ([[4, 4, 0], [5, 5, 10]], [2, 1 / 2, 2 / 3, 0.5 / (3 / 7 + 13 / 38)], "nothing-unseen"),
    ],
)
def test_hard_pairs(rows, expected, code):
    (row,) = shared(study(rows)).to_rows()
    assert [row[index.replace("-", "_")] for index in INDICES] == pytest.approx(expected)
    assert code in row["warning_codes"].split()
    assert row["status"] == ("inapplicable" if expected[0] is None else "ok")


def test_no_similarity_or_limit_leaves_the_unit_interval():
    counts = np.random.default_rng(2).choice([0, 0, 1, 1, 2, 3, 10**9], (22, 5))
    for row in shared(study(counts)).to_rows():
        for key in ("chao_jaccard", "chao_sorensen", "morisita"):
            numbers = [0, *(row[name] for name in (f"{key}_lower", key, f"{key}_upper") if row[name] is not None), 1]
            assert numbers == sorted(numbers)


def test_counters_are_matched_by_key_and_lists_by_position():
    by_key = shared({"a": Counter("xxyzz"), "b": Counter("wzzzy")})
    assert by_key.to_rows() == shared({"a": [2, 1, 2, 0], "b": [0, 1, 3, 1]}).to_rows()
    assert by_key.matrix("observed")[0, 1] == 2


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        ([unseen.example("butterfly"), unseen.example("tomato")], "the classes' names"),
        ({"a": [1, 2], "b": [1, 2, 3]}, "the classes' names"),
        (study([[1, 2, 3]]), "two samples"),
    ],
)
def test_what_cannot_be_paired_is_refused(samples, words):
    with pytest.raises(unseen.DataError, match=words):
        shared(samples)


class Sorensen(unseen.PairMeasure):
    name = "plain-sorensen"

    def between(self, pair, options, context):
        x, y = pair.counts.toarray() > 0
        return unseen.Measurement(2 * (x & y).sum() / (x.sum() + y.sum()))


def test_another_plugins_index():
    registry = unseen.Registry.installed()
    registry.add(Sorensen())
    found = shared(study([[1, 2, 0], [0, 2, 5], [0, 0, 0], [7, 1, 0]]), "plain-sorensen", registry=registry)
    assert [row["plain_sorensen"] for row in found.to_rows()] == [0.5, None, 1, None, 0.5, None]
    assert found.to_rows()[1]["warning_codes"] == "empty-sample"
    assert found.distances("plain-sorensen")[3].tolist()[:2] == [0, 0.5]
