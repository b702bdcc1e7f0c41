"""Reference files: outputs that a paper or another program printed, and the comparison with them."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationError, model_validator

from .._calls._estimate import estimate
from .._calls._measure import measure
from .._contract._catalogues import Catalogues
from .._contract._fit import Status
from .._contract._plain import spec_text
from .._data._errors import DataError, UnseenError, first_problem
from .._data._examples import example
from .._data._sample import Sample
from .._data._study import Study
from .._loading import _specs
from ._pairs import pair_of
from ._subject import BrokenRuleError, NotCheckedError

VERSION = 2


_Quantity = Literal["observed", "estimate", "se", "lower", "upper", "size", "coverage"]
_TestQuantity = Literal["statistic", "df", "p_value"]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


def _keys(**schema: Any) -> Any:
    """Not every release of pydantic says in a schema which keys a dict takes."""
    return Field(json_schema_extra={"propertyNames": schema})


class Data(_Strict):
    """A sample: `frequencies` maps j to the number of classes seen j times."""

    frequencies: Annotated[dict[int, int], _keys(pattern="^[0-9]+$")]
    abundant: int = 0
    lumped_above: int | None = None
    individuals: int | None = None
    occasions: int | None = None


class ReferenceData(Data):
    """A sample, with any `histories` that add up to its frequencies: 0110, and the number of classes that had it."""

    histories: dict[str, int] | None = None


class PairData(_Strict):
    """Two samples, as a row of `counts` each, with a column for each class. Incidence data give both `occasions`."""

    counts: list[list[int]] = Field(min_length=2, max_length=2)
    occasions: list[int] | None = Field(None, min_length=2, max_length=2)


def _form_of(data: Any) -> str:
    return "example" if isinstance(data, str) else "pair" if isinstance(data, dict) and "counts" in data else "table"


_AnyData = Annotated[
    Annotated[ReferenceData, Tag("table")] | Annotated[PairData, Tag("pair")] | Annotated[str, Tag("example")],
    Discriminator(_form_of),
]


class Expected(_Strict):
    """A value, and the largest absolute difference from it that passes."""

    value: float
    tolerance: float = Field(ge=0)


class Entry(_Strict):
    """One call and what it should give. `data` is a table, or the name of a shipped example.

    A measure is taken at a `size`, at a `coverage`, or else for the population.
    """

    data: _AnyData
    method: str = Field(min_length=1)
    options: dict[str, Any] = {}
    size: float | None = Field(None, ge=1)
    coverage: float | None = Field(None, gt=0, le=1)
    se: str | None = None
    level: float = Field(0.95, gt=0, lt=1)
    seed: int = Field(0, ge=0)
    status: Status | None = None
    expect: Annotated[dict[_Quantity, Expected], _keys(enum=list(get_args(_Quantity)))] = {}
    gof: dict[str, Annotated[dict[_TestQuantity, Expected], _keys(enum=list(get_args(_TestQuantity)))]] = {}
    source: str = Field(min_length=1)
    note: str | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not (self.status or self.expect or any(self.gof.values())):
            raise ValueError("a case must expect something: give status, expect or gof")
        if ":" in self.method:
            raise ValueError(f"the method {self.method!r} must be a bare name, with its options in `options`")
        return self

    @property
    def has_interval(self) -> bool:
        return bool(self.expect.keys() & {"se", "lower", "upper"})


class ReadSample(Data):
    """A sample that a file holds. Its name is compared only if it is given."""

    name: str | None = None


class FileEntry(_Strict):
    """A file in a reader's format, as `text` or at a `path` from the reference file, and the samples in it.

    The case is skipped where a module that it `needs` is not installed.
    """

    reader: str = Field(pattern="^[^:]+$")
    options: dict[str, Any] = {}
    text: str | None = None
    path: str | None = None
    needs: list[Annotated[str, Field(pattern=r"^\w+$")]] = []
    samples: list[ReadSample] = Field(min_length=1)
    source: str = Field(min_length=1)
    note: str | None = None

    @model_validator(mode="after")
    def _has_one_content(self) -> Self:
        if (self.text is None) == (self.path is None):
            raise ValueError("a file needs either text or path")
        return self


class ReferenceFile(_Strict):
    """Outputs that a paper or a program printed, for `unseen check`. Version 2 adds `files`, for readers."""

    json_schema: str | None = Field(None, alias="$schema")
    format_version: Literal[1, 2]
    cases: list[Entry] = []
    files: list[FileEntry] = []

    @model_validator(mode="after")
    def _suits_its_version(self) -> Self:
        if self.format_version == 1 and self.files:
            raise ValueError("files needs format_version 2")
        if not self.model_fields_set & {"cases", "files"}:
            raise ValueError("it needs cases or files")
        return self


@dataclass(frozen=True)
class FileCase:
    entry: FileEntry
    content: bytes
    samples: list[Sample]

    def __str__(self) -> str:
        entry = self.entry
        return f"{spec_text(entry.reader, entry.options)} on {entry.path or 'text'} ({entry.source})"

    @property
    def name(self) -> str:
        """What the reader is told that the file is called, since some formats differ only in their suffix."""
        return Path(self.entry.path or "input").name

    @property
    def missing(self) -> list[str]:
        return [module for module in self.entry.needs if find_spec(module) is None]


@dataclass(frozen=True)
class Case:
    entry: Entry
    sample: Sample
    pair: Study | None = None

    def __str__(self) -> str:
        entry = self.entry
        call = spec_text(entry.method, entry.options) + (f" with {entry.se}" if entry.se else "")
        call += "".join(f" at {key} {value:g}" for key in ("size", "coverage") if (value := getattr(entry, key)))
        return f"{call} on {self.sample.name} ({entry.source})"

    def is_of_measure(self, registry: Catalogues) -> bool:
        return bool(self.entry.method in registry.measures or self.pair or self.entry.size or self.entry.coverage)

    def se(self, registry: Catalogues) -> str | None:
        """The SE method whose output the case records."""
        if not self.entry.has_interval:
            return None
        if self.entry.se or self.entry.method not in registry.estimators:
            return self.entry.se
        return registry.estimators[self.entry.method].default_se

    def exercises(self, registry: Catalogues) -> list[str]:
        """The names of the methods that the case counts for, the estimator first."""
        specs = [self.entry.method, self.se(registry) or self.entry.se, *self.entry.gof]
        return [_specs.split(spec)[0] for spec in specs if spec]

    def compare(self, registry: Catalogues) -> None:
        """Compare all that the installed methods can give. What they cannot is reported as not checked."""
        entry = self.entry
        if self.is_of_measure(registry):
            self._compare_measure(registry)
            return
        if entry.method not in registry.estimators:
            raise NotCheckedError(f"{entry.method} is not installed.")
        se = self.se(registry)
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
        answer = result.model_dump(exclude={"se", "lower", "upper"} if se in absent else None)
        if entry.expect.keys() & {"size", "coverage"}:
            raise BrokenRuleError("Only a measure gives a size or a coverage.")
        if problems := self.differences(answer)[0]:
            reasons = " ".join(warning.message for warning in result.warnings) if result.lower is None else ""
            raise BrokenRuleError(f"{'; '.join(problems)}. {reasons}".strip())
        if absent:
            raise NotCheckedError(f"The rest agrees, but {' and '.join(absent)} is not installed.")

    def _compare_measure(self, registry: Catalogues) -> None:
        entry = self.entry
        (value,) = measure(
            self.pair or self.sample,
            {"name": entry.method, **entry.options},
            sizes=entry.size,
            coverages=entry.coverage,
            level=entry.level,
            rng=entry.seed,
            registry=registry,
        )
        problems, missing = self.differences(asdict(value))
        if problems := problems + [f"a measure gives no {name}" for name in missing]:
            reasons = " ".join(warning.message for warning in value.warnings) if value.estimate is None else ""
            raise BrokenRuleError(f"{'; '.join(problems)}. {reasons}".strip())

    def differences(self, answer: Mapping[str, Any]) -> tuple[list[str], list[str]]:
        """Where the fields of an Estimate differ from those expected, and which of the expected are left out."""
        entry = self.entry
        wanted: list[tuple[str, Mapping[str, Any], str, Expected]] = [
            (key, answer, key, expected) for key, expected in entry.expect.items()
        ]
        for spec, fields in entry.gof.items():
            outcome = answer.get("gof", {}).get(_specs.split(spec)[0], {})
            wanted += [(f"{spec} {key}", outcome, key, expected) for key, expected in fields.items()]
        problems, missing = [], []
        for name, given, key, expected in wanted:
            if key not in given:
                missing.append(name)
            elif (found := given[key]) is None or abs(found - expected.value) > expected.tolerance:
                problems.append(
                    f"{name} is {found and round(found, 6)}, expected {expected.value} ± {expected.tolerance:g}"
                )
        if entry.status and "status" not in answer:
            missing.append("status")
        elif entry.status and answer["status"] != entry.status:
            problems.append(f"the status is {answer['status']}, expected {entry.status}")
        return problems, missing


@dataclass
class References:
    cases: list[Case] = field(default_factory=list)
    files: list[FileCase] = field(default_factory=list)

    def extend(self, other: Self) -> None:
        self.cases += other.cases
        self.files += other.files


def load(path: Path) -> References:
    """The cases of a reference file, or an error that names the place of its first mistake."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is not valid JSON: {error}.") from None
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise DataError(f"{path} has format version {version}, and this release reads up to {VERSION}. Upgrade unseen.")
    try:
        stored = ReferenceFile.model_validate(content)
    except ValidationError as error:
        raise DataError(f"{path} is not a valid reference file: {first_problem(error)}.") from None
    return References(_cases(path, stored.cases), _files(path, stored.files))


def _files(path: Path, entries: list[FileEntry]) -> list[FileCase]:
    files = []
    for index, entry in enumerate(entries):
        place = f"{path} is not a valid reference file: files.{index}"
        try:
            content = (entry.text or "").encode() if entry.path is None else (path.parent / entry.path).read_bytes()
        except (OSError, ValueError) as error:
            raise DataError(f"{place}: its content cannot be read: {getattr(error, 'strerror', error)}.") from None
        try:
            files.append(FileCase(entry, content, [Sample.from_dict(held.model_dump()) for held in entry.samples]))
        except UnseenError as error:
            raise DataError(f"{place}.samples: {error}") from None
    return files


def _cases(path: Path, entries: list[Entry]) -> list[Case]:
    cases = []
    for index, entry in enumerate(entries):
        try:
            for spec in filter(None, [entry.se, *entry.gof]):
                _specs.split(spec)
        except UnseenError as error:
            raise DataError(f"{path} is not a valid reference file: cases.{index}: {error}") from None
        pair = None
        try:
            if isinstance(entry.data, str):
                sample = example(entry.data)
            elif isinstance(entry.data, PairData):
                pair = pair_of(entry.data.counts, entry.data.occasions, f"the pair of case {index}")
                sample = pair[0]
            else:
                sample = Sample.from_dict(entry.data.model_dump() | {"name": f"the table of case {index}"})
        except UnseenError as error:
            raise DataError(f"{path} is not a valid reference file: cases.{index}.data: {error}") from None
        cases.append(Case(entry, sample, pair))
    return cases
