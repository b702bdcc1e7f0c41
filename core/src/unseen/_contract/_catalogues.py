"""The methods on offer, as a plugin sees them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .._data._errors import PluginError, UsageError
from .._data._words import unknown

if TYPE_CHECKING:
    from ._file_format import Reader
    from ._measure import Measure, PairMeasure
    from ._protocols import Estimator, GoodnessOfFit, Method, SEMethod
    from ._section import ReportSection

M = TypeVar("M", bound="Method")


class UnknownMethodError(UsageError, KeyError):
    """Also a KeyError, so that `in` and `get` work on a catalogue."""

    __str__ = Exception.__str__


class Catalogue(Mapping[str, M], Generic[M]):
    """The methods of one kind, by name. A missing name raises an error that suggests others."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self._methods: dict[str, M] = {}
        self._disputed: dict[str, str] = {}

    def __getitem__(self, name: str) -> M:
        if name in self._disputed:
            raise PluginError(self._disputed[name])
        if name not in self._methods:
            raise UnknownMethodError(unknown(self.noun, name, self._methods))
        return self._methods[name]

    def __contains__(self, name: object) -> bool:
        return name in self._methods

    def __iter__(self) -> Iterator[str]:
        return iter(self._methods)

    def __len__(self) -> int:
        return len(self._methods)

    def __repr__(self) -> str:
        return repr(self._methods)


class Catalogues:
    """The methods on offer, to look up but not to add to. Every `registry=` takes one, and a `Registry` is one.

    Attributes:
        estimators, se_methods, goodness_tests, measures, readers, report_sections: Read-only mappings by name.
        problems: One message for each plugin that could not be loaded, and each name that two claim.
    """

    def __init__(self) -> None:
        self.estimators: Catalogue[Estimator] = Catalogue("method")
        self.se_methods: Catalogue[SEMethod] = Catalogue("SE method")
        self.goodness_tests: Catalogue[GoodnessOfFit] = Catalogue("goodness-of-fit test")
        self.measures: Catalogue[Measure | PairMeasure] = Catalogue("measure")
        self.readers: Catalogue[Reader] = Catalogue("reader")
        self.report_sections: Catalogue[ReportSection] = Catalogue("report section")
        self.problems: list[str] = []
        self._packages: dict[str, str] = {}
        self._versions: dict[str, str] = {}
        self._references: dict[Path, str] = {}

    def _catalogues(self) -> tuple[Catalogue[Any], ...]:
        return self.estimators, self.se_methods, self.goodness_tests, self.measures

    def _find(self, name: str) -> Method:
        """An estimator, SE method, test or measure."""
        for catalogue in self._catalogues():
            if name in catalogue or name in catalogue._disputed:
                method: Method = catalogue[name]
                return method
        raise UsageError(unknown("method", name, self._packages.keys() - {*self.readers, *self.report_sections}))

    def _versions_of(self, methods: Iterable[Method]) -> dict[str, str]:
        """The versions of the core, of numpy and of the packages that provide these methods."""
        packages = [self._packages.get(method.name) for method in methods]
        return base_versions() | {name: version for name, version in self._versions.items() if name in packages}


@cache
def base_versions() -> dict[str, str]:
    return {name: import_module(name).__version__ for name in ("unseen", "numpy")}
