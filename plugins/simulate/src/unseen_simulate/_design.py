"""A design, checked and crossed into its cells. Every mistake is refused here, before any work, by its key."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import blake2b
from itertools import product
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

import unseen

from . import _mean_share
from ._files import as_list
from ._models import Model
from ._population import Population, build
from ._sampling import Sampler, Sampling
from ._settings import Settings

_MOST_CELLS = 100_000
# One value of these keys is a list already, so only a list of lists crosses.
_LISTS = ("means", "weights", "counts", "chances")


class Keys(Settings):
    format_version: Literal[1] = 1
    title: str = ""
    replicates: int = Field(1000, ge=2, le=10_000_000)
    seed: int = Field(0, ge=0)
    level: float = Field(0.95, gt=0, lt=1)
    population: Any
    sampling: Any = Field(default_factory=dict)
    methods: Any = None
    se: Any = None
    mean_share: int | None = Field(None, ge=1, le=10**12)


@dataclass(frozen=True)
class Method:
    """An estimator with its SE method. `identity` holds all that could change its numbers.

    `missing_se` names its default SE method, if that was wanted and is not installed.
    """

    label: str
    spec: Any
    se: Any
    se_method: str | None
    missing_se: str | None
    identity: str


@dataclass(frozen=True)
class Cell:
    """One population at one depth, and the methods that take its kind of data.

    Its seed comes from what it is, not where it stands, so that editing a design leaves the other cells' numbers.
    With `mean_share`, the methods estimate the mean share of the classes seen that many times, and not the total.
    """

    columns: Mapping[str, Any]
    sampler: Sampler
    seed: int
    methods: tuple[Method, ...]
    mean_share: int | None = None


@dataclass(frozen=True)
class Design:
    title: str
    replicates: int
    seed: int
    level: float
    cells: tuple[Cell, ...]

    def key(self, cell: Cell, method: Method) -> str:
        """Names one row's result, in a checkpoint."""
        return f"{digest(cell.seed, self.replicates, method.identity):032x}"


def digest(*facts: Any) -> int:
    return int.from_bytes(blake2b(json.dumps(facts, sort_keys=True).encode(), digest_size=16).digest())


@contextmanager
def at(place: object) -> Iterator[None]:
    """Says where in the design an error lies."""
    try:
        yield
    except (unseen.UsageError, unseen.DataError) as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


def resolve(given: Mapping[str, Any], registry: unseen.Catalogues | None) -> Design:
    keys = Keys.checked(given)
    populations = list(_populations(keys.population))
    samplings = list(_samplings(keys.sampling))
    _check_size(len(populations) * len(samplings))
    methods = _methods(keys, {sampling.incidence for _, sampling in samplings}, registry)

    cells = {}
    for columns, model in populations:
        population_seed = digest(keys.seed, columns["population"], model.model_dump())
        for place, sampling in samplings:
            with at(f"{place} of {columns['population']}"):
                sampler = Sampler(model, sampling, population_seed)
            seed = digest(population_seed, sampling.model_dump(exclude_defaults=True))
            shown = _flat({"scheme": sampling.scheme, **sampling.model_dump(exclude_defaults=True)})
            if keys.mean_share:
                shown["mean_share"] = keys.mean_share
                with at(f"mean_share of {columns['population']}"):
                    model.check_rates()
            cell = Cell({**columns, **shown}, sampler, seed, methods[sampling.incidence], keys.mean_share)
            cells[digest(seed, cell.columns)] = cell
    return Design(keys.title, keys.replicates, keys.seed, keys.level, tuple(cells.values()))


def _populations(given: Any) -> Iterator[tuple[dict[str, Any], Model]]:
    for place, table in _numbered("population", given):
        with at(place):
            if isinstance(table, Population):
                yield _columns(table._name, table._model, {}), table._model
                continue
            for parameters in _crossed(table):
                if "model" not in parameters:
                    raise unseen.UsageError("model is missing.")
                name, label = parameters.pop("model"), parameters.pop("label", None)
                model = build(name, parameters)
                source = {"label": label, "file": parameters.get("file"), "sample": parameters.get("sample")}
                yield _columns(name, model, source), model


def _columns(name: str, model: Model, source: Mapping[str, Any]) -> dict[str, Any]:
    columns: dict[str, Any] = {"population": name}
    columns |= {key: Path(value).name if key == "file" else str(value) for key, value in source.items() if value}
    return columns | _flat(model.model_dump(exclude={"counts"}))


def _flat(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: " ".join(f"{item:g}" for item in value) if key in _LISTS else value for key, value in keys.items()}


def _samplings(given: Any) -> Iterator[tuple[str, Sampling]]:
    for place, table in _numbered("sampling", given):
        with at(place):
            for settings in _crossed(table):
                yield place, Sampling.checked(settings)


def _numbered(key: str, given: Any) -> list[tuple[str, Any]]:
    if not (items := as_list(given)):
        raise unseen.UsageError(f"{key} is empty.")
    return [(f"{key} {number}" if len(items) > 1 else key, item) for number, item in enumerate(items, 1)]


def _crossed(table: Any) -> Iterator[dict[str, Any]]:
    """Every combination of the values in a table's lists."""
    if not isinstance(table, Mapping):
        raise unseen.UsageError(f"it should be a table of keys, not {table!r}.")
    choices = {}
    for key, value in table.items():
        if not (values := as_list(value)):
            raise unseen.UsageError(f"{key} is empty.")
        choices[key] = [value] if key in _LISTS and not isinstance(values[0], list | tuple) else values
    _check_size(math.prod(map(len, choices.values())))
    return (dict(zip(choices, values, strict=True)) for values in product(*choices.values()))


def _check_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise unseen.UsageError(f"The lists cross into {cells} cells. The most is {_MOST_CELLS}.")


def _methods(keys: Keys, kinds: set[bool], registry: unseen.Catalogues | None) -> dict[bool, tuple[Method, ...]]:
    """The methods for samples without occasions (False) and with them (True)."""
    found: dict[bool, dict[str, Method]] = {incidence: {} for incidence in sorted(kinds)}
    for place, given in _numbered("methods", keys.methods):
        with at(place):
            suited = [(kind, method) for kind in found for method in _resolved(given, keys, kind, registry)]
            if not suited:
                needs = "multinomial or poisson" if True in kinds else "binomial"
                raise unseen.UsageError(f"{_text(given)} does not take this kind of data: it needs the scheme {needs}.")
            for kind, method in suited:
                if found[kind].setdefault(method.label, method).identity != method.identity:
                    raise unseen.UsageError(f"Two methods are called {method.label!r}. Give one another label.")
    for incidence, methods in found.items():
        if not methods:
            raise unseen.UsageError(f"methods: none takes {'incidence' if incidence else 'abundance'} data.")
    return {incidence: tuple(methods.values()) for incidence, methods in found.items()}


def _resolved(given: Any, keys: Keys, incidence: bool, registry: unseen.Catalogues | None) -> Iterator[Method]:
    """The core checks a call on an empty sample as on any other, and records what the call resolved to."""
    if keys.mean_share:
        if incidence or keys.se not in (None, False, "none"):
            raise unseen.UsageError("mean_share takes neither the binomial scheme nor an SE method.")
        for text, estimator in _mean_share.labelled(given):
            yield Method(text, estimator, False, None, None, json.dumps([estimator, keys.mean_share]))
        return
    label, se = None, keys.se
    if isinstance(given, Mapping):
        given = dict(given)
        label, se = given.pop("label", None), given.pop("se", se)
    if se is True:
        raise unseen.UsageError("se cannot be true: name an SE method, or leave se out for the method's default.")
    if se == "none":
        se = False
    empty = unseen.Sample.from_counts([], occasions=2 if incidence else None)
    estimators = unseen.estimators() if registry is None else registry.estimators
    for result in unseen.estimate_many([empty], given, se=se, level=keys.level, registry=registry):
        if empty.kind in estimators[result.method].data:
            spec = result.method if given in (None, "all") else given
            recipe = result.model_dump(include={"method", "options", "se_method", "se_options", "level", "versions"})
            name = _text(spec) if label is None else str(label)
            missing = estimators[result.method].default_se if se is None and not result.se_method else None
            yield Method(name, spec, se if result.se_method else False, result.se_method, missing, json.dumps(recipe))


def _text(spec: Any) -> str:
    """A method as `-m` takes it."""
    if not isinstance(spec, Mapping):
        return str(spec)
    options = (f"{k}={v if isinstance(v, str) else json.dumps(v, default=str)}" for k, v in spec.items() if k != "name")
    return f"{spec['name']}:{','.join(options)}".removesuffix(":")
