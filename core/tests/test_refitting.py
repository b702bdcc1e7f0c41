"""What an SE method may do with a Fitted: refit it with fresh random numbers, and send it to a worker."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import unseen
from toys import Random

SAMPLE = unseen.Sample.from_counts([1, 1, 2, 5])


@pytest.fixture
def fitted():
    kept = []

    class Keeper(unseen.SEMethod):
        name = "keeper"

        def interval(self, fitted, options, context):
            kept.append(fitted)
            return unseen.Interval(lower=fitted.observed)

    registry = unseen.Registry.installed(only=[])
    registry.add(Random())
    registry.add(Keeper())
    with ThreadPoolExecutor(1) as executor:
        unseen.estimate(SAMPLE, "random", se="keeper", executor=executor, registry=registry)
    return kept[0]


def test_rows_share_the_fits_random_numbers_unless_given_a_seed(fitted):
    batch = unseen.Batch.from_samples([SAMPLE] * 3)
    assert fitted.refit_batch(batch).unseen.tolist() == [fitted.unseen] * 3
    first, again, other = (fitted.refit_batch(batch, rng=seed).unseen.tolist() for seed in (1, 1, 2))
    assert first == again
    assert len({*first, *other}) == 6


def test_a_context_travels_without_its_executor():
    with ThreadPoolExecutor(1) as executor:
        context = unseen.Context(0.95, unseen.Registry.installed(only=[]), executor, 3, "fit")
        arrived = pickle.loads(pickle.dumps(context))
    assert (arrived.executor, arrived.rng.random()) == (None, context.rng.random())
