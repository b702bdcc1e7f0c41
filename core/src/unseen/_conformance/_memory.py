"""Several rules look at the same fit. It is made once, and made again only by the rules that are about repeating it."""

import copy
from collections.abc import Hashable
from dataclasses import fields
from typing import Any

from .._contract._catalogues import Catalogues
from .._contract._context import Context
from .._contract._fit import BatchFit, Fit
from .._contract._protocols import Estimator
from .._data._batch import Batch
from .._data._sample import Sample


def remembering(registry: Catalogues) -> Catalogues:
    """A registry of the same methods, whose estimators answer a repeated call from memory."""
    twin = copy.copy(registry)
    twin.estimators = copy.copy(registry.estimators)
    twin.estimators._methods = {name: _remembering(estimator) for name, estimator in registry.estimators.items()}
    return twin


def _remembering(estimator: Estimator) -> Estimator:
    fits: dict[Hashable, tuple[Fit, Any]] = {}
    batches: dict[Hashable, BatchFit | None] = {}

    def fit(sample: Sample, options: Any, context: Context) -> Fit:
        if "rng" in vars(context):  # Another method has drawn from it, so the seed does not say what comes next.
            return estimator.fit(sample, options, context)
        # Equal samples may differ in their histories.
        key = (
            repr(sample.to_dict()),
            sample.individuals,
            options.model_dump_json(),
            context.level,
            context._seed,
            context._stream,
        )
        if key not in fits:
            fits[key] = estimator.fit(sample, options, context), copy.deepcopy(vars(context).get("rng"))
        found, rng = fits[key]
        if rng is not None:  # The caller may go on drawing, from where the fit left off.
            vars(context)["rng"] = copy.deepcopy(rng)
        return found

    def fit_batch(batch: Batch, options: Any) -> BatchFit | None:
        key = options.model_dump_json(), *(getattr(batch, array.name).tobytes() for array in fields(batch))
        if key not in batches:
            batches[key] = estimator.fit_batch(batch, options)
        return batches[key]

    return with_members(estimator, fit=fit, fit_batch=fit_batch)


def with_members(estimator: Estimator, **members: Any) -> Estimator:
    """A copy of the same class, so that nothing that looks at the estimator can tell."""
    twin = copy.copy(estimator)
    vars(twin).update(members)
    return twin
