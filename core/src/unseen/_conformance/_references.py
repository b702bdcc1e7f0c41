"""Reference files: outputs that a paper or another program printed, and the comparison with them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from .. import _specs
from .._errors import DataError, UnseenError, first_problem
from .._estimate import estimate
from .._examples import example
from .._fit import Status
from .._protocols import Method
from .._registry import Registry
from .._results import Estimate
from .._sample import Sample
from ._subject import BrokenRuleError, NotCheckedError

VERSION = 1


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Data(_Strict):
    """The arguments of `Sample.from_frequencies`."""

    frequencies: dict[int, int]
    abundant: int = 0
    lumped_above: int | None = None
    individuals: int | None = None
    occasions: int | None = None


class Expected(_Strict):
    """A value, and the largest absolute difference from it that passes."""

    value: float
    tolerance: float = Field(ge=0)


class Entry(_Strict):
    """One call and what it should give. `data` is a table, or the name of a shipped example."""

    data: Data | str
    method: str
    options: dict[str, Any] = {}
    se: str | None = None
    level: float = 0.95
    seed: int = 0
    status: Status | None = None
    expect: dict[Literal["observed", "estimate", "se", "lower", "upper"], Expected] = {}
    gof: dict[str, dict[Literal["statistic", "df", "p_value"], Expected]] = {}
    source: str = Field(min_length=1)
    note: str | None = None

    @model_validator(mode="after")
    def _expects_something(self) -> Self:
        if not (self.status or self.expect or any(self.gof.values())):
            raise ValueError("a case must expect something: give status, expect or gof")
        return self

    @property
    def has_interval(self) -> bool:
        return bool(self.expect.keys() & {"se", "lower", "upper"})


class ReferenceFile(_Strict):
    format_version: Literal[1]
    cases: list[Entry]


@dataclass(frozen=True)
class Case:
    entry: Entry
    sample: Sample

    def __str__(self) -> str:
        entry = self.entry
        call = _specs.join(entry.method, entry.options) + (f" with {entry.se}" if entry.se else "")
        return f"{call} on {self.sample.name} ({entry.source})"

    def _se(self, registry: Registry) -> str | None:
        """The SE method whose output the case records."""
        if not self.entry.has_interval or self.entry.method not in registry.estimators:
            return None
        return self.entry.se or registry.estimators[self.entry.method].default_se

    def exercises(self, method: Method, registry: Registry) -> bool:
        specs = [self.entry.method, self._se(registry) or self.entry.se, *self.entry.gof]
        return any(spec and _specs.split(spec)[0] == method.name for spec in specs)

    def compare(self, registry: Registry) -> None:
        """Compare all that the installed methods can give. What they cannot is reported as not checked."""
        entry = self.entry
        if entry.method not in registry.estimators:
            raise NotCheckedError(f"{entry.method} is not installed.")
        se = self._se(registry)
        absent = [se] if se and _specs.split(se)[0] not in registry.se_methods else []
        absent += [test for test in entry.gof if _specs.split(test)[0] not in registry.goodness_tests]
        result = estimate(
            self.sample,
            {"name": entry.method, **entry.options},
            se=se if se and se not in absent else False,
            gof=[test for test in entry.gof if test not in absent],
            level=entry.level,
            rng=entry.seed,
            registry=registry,
        )
        if problems := self._differences(result, with_interval=se not in absent):
            reasons = " ".join(warning.message for warning in result.warnings) if result.lower is None else ""
            raise BrokenRuleError(f"{'; '.join(problems)}. {reasons}".strip())
        if absent:
            raise NotCheckedError(f"The rest agrees, but {' and '.join(absent)} is not installed.")

    def _differences(self, result: Estimate, *, with_interval: bool) -> list[str]:
        entry = self.entry
        pairs: list[tuple[str, float | None, Expected]] = [
            (key, getattr(result, key), expected)
            for key, expected in entry.expect.items()
            if with_interval or key in ("observed", "estimate")
        ]
        for spec, fields in entry.gof.items():
            if outcome := result.gof.get(_specs.split(spec)[0]):
                pairs += [(f"{spec} {key}", getattr(outcome, key), expected) for key, expected in fields.items()]
        problems = [
            f"{name} is {found and round(found, 6)}, expected {expected.value} ± {expected.tolerance:g}"
            for name, found, expected in pairs
            if found is None or abs(found - expected.value) > expected.tolerance
        ]
        if entry.status and result.status != entry.status:
            problems.append(f"the status is {result.status}, expected {entry.status}")
        return problems


def load(path: Path) -> list[Case]:
    """The cases of a reference file, or an error that names the place of its first mistake."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise DataError(f"{path} is not valid JSON: {error}.") from None
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise DataError(f"{path} has format version {version}, and this release reads up to {VERSION}. Upgrade unseen.")
    try:
        entries = ReferenceFile.model_validate(content).cases
    except ValidationError as error:
        raise DataError(f"{path} is not a valid reference file: {first_problem(error)}.") from None
    cases = []
    for index, entry in enumerate(entries):
        try:
            if isinstance(entry.data, str):
                sample = example(entry.data)
            else:
                sample = Sample.from_frequencies(**entry.data.model_dump(), name=f"the table of case {index}")
        except UnseenError as error:
            raise DataError(f"{path} is not a valid reference file: cases.{index}.data: {error}") from None
        cases.append(Case(entry, sample))
    return cases
