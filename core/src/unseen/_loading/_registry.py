"""Loading plugins, and checking what they provide."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self, get_args

import pluggy

from .._contract import _hooks
from .._contract._catalogues import Catalogue, Catalogues, base_versions
from .._contract._file_format import Reader
from .._contract._fit import Capability
from .._contract._measure import AnyMeasure, Measure, PairMeasure
from .._contract._protocols import Estimator, GoodnessOfFit, Method, Options, SEMethod, capabilities
from .._contract._results import Target
from .._contract._section import ReportSection
from .._data._errors import PluginError, UsageError, describe
from .._data._sample import DataKind
from .._data._words import unknown

# Keywords of `estimate`, and the key that names a method in a mapping of its options.
_RESERVED_OPTIONS = {"name", "sample", "method", "se", "gof", "level", "rng", "executor", "registry"}
# Words that the command line uses, and the core's own reader.
RESERVED_NAMES = ("all", "none", "text")
_UNPACKAGED = "the program itself"

# The version of the plugin protocol, and the oldest that still works. Optional members do not change it.
PROTOCOL = 1
_OLDEST_PROTOCOL = 1


class Registry(Catalogues):
    """A set of methods. It starts empty; `Registry.installed()` holds those of the installed plugins."""

    def __init__(self) -> None:
        super().__init__()
        self._entry_points: dict[str, metadata.EntryPoint] = {}

    @classmethod
    def installed(cls, only: Collection[str] | None = None) -> Self:
        """A new registry of the installed plugins, or of those whose entry points are named in `only`."""
        points = sorted(metadata.entry_points(group="unseen"), key=lambda point: (point.name, point.value))
        for name in sorted(set(only or ()) - {point.name for point in points}):
            raise UsageError(unknown("installed plugin", name, {point.name for point in points}))
        registry = cls()
        for point in points:
            # The whole product and one of its parts, installed together, declare the same plugin.
            if (only is None or point.name in only) and point.value not in registry._entry_points:
                registry._load(point)
        return registry

    def add(
        self, method: Estimator | SEMethod | GoodnessOfFit | Measure | PairMeasure | Reader | ReportSection
    ) -> None:
        """Register one method, measure, reader or report section, with no packaging."""
        self._add_all([method], _UNPACKAGED)

    def add_plugin(self, plugin: object) -> None:
        """Register what a module or object provides through its hooks, with no packaging."""
        self._add_plugin(plugin, getattr(plugin, "__name__", type(plugin).__name__))

    def _load(self, point: metadata.EntryPoint) -> None:
        about = point.dist.metadata if point.dist else None
        package = about["Name"] if about else point.value
        try:
            self._add_plugin(_imported(point), package, dispute=True)
        except (Exception, SystemExit) as error:
            self.problems.append(f"The plugin {point.name!r} of {package} could not be loaded: {describe(error)}")
        else:
            self._entry_points[point.value] = point
            if about:
                self._versions[package] = about["Version"]

    def _add_plugin(self, plugin: object, package: str, *, dispute: bool = False) -> None:
        _require_protocol(getattr(plugin, "UNSEEN_PROTOCOL", 1))
        provided = hooks_of(plugin)
        hooks = "estimators", "se_methods", "goodness_tests", "measures", "readers", "report_sections"
        methods = [method for hook in hooks for method in provided(f"unseen_{hook}")]
        references = {Path(path): package for path in provided("unseen_references")}
        self._add_all(methods, package, dispute=dispute)
        self._references |= references

    def _add_all(self, methods: list[Any], package: str, *, dispute: bool = False) -> None:
        """Add all the methods or none. With `dispute`, a name claimed twice is withdrawn rather than raised."""
        owners = dict(self._packages)
        disputed = {}
        for method in methods:
            _validate(method)
            if method.name in owners:
                disputed[method.name] = (
                    f"Both {owners[method.name]} and {package} provide a method named {method.name!r}, "
                    "so neither is used. Remove or rename one of them."
                )
                if not dispute:
                    raise PluginError(f"{package} cannot add {method.name!r}: {owners[method.name]} provides it.")
            owners[method.name] = package
        self._packages = owners
        for method in methods:
            self._catalogue_of(method)._methods[method.name] = method
        for catalogue in (*self._catalogues(), self.readers, self.report_sections):
            catalogue._disputed |= disputed
            for name in disputed:
                catalogue._methods.pop(name, None)
        self.problems += disputed.values()

    def _catalogue_of(self, method: Method) -> Catalogue[Any]:
        if isinstance(method, Estimator):
            return self.estimators
        if isinstance(method, AnyMeasure):
            return self.measures
        if isinstance(method, Reader):
            return self.readers
        if isinstance(method, ReportSection):
            return self.report_sections
        return self.se_methods if isinstance(method, SEMethod) else self.goodness_tests


def _imported(point: metadata.EntryPoint) -> object:
    try:
        return point.load()
    except Exception:
        # A plugin for another protocol is likely to fail at import, before it can be asked for its version.
        declared = None
        with suppress(Exception):
            spec = find_spec(point.module)
            source = Path(spec.origin).read_text("utf-8") if spec and spec.origin else ""
            declared = re.search(r"^UNSEEN_PROTOCOL\b[^=\n]*=\s*(\d+)", source, re.MULTILINE)
        if declared:
            _require_protocol(int(declared[1]))
        raise


def _require_protocol(version: object) -> None:
    if type(version) is not int:
        raise PluginError(f"UNSEEN_PROTOCOL must be a whole number, such as {PROTOCOL}. It is {version!r}.")
    if not _OLDEST_PROTOCOL <= version <= PROTOCOL:
        remedy = "Upgrade unseen, or install an older" if version > PROTOCOL else "Install a newer"
        raise PluginError(
            f"The plugin was written for version {version} of the plugin protocol, and unseen "
            f"{base_versions()['unseen']} has version {PROTOCOL}. {remedy} release of the plugin."
        )


def hooks_of(plugin: object) -> Callable[[str], list[Any]]:
    """A function that calls one of the plugin's hooks and lists what it provides.

    Each plugin has a manager of its own, so that a fault is laid at the right door and stops no other.
    """
    manager = pluggy.PluginManager("unseen")
    manager.add_hookspecs(_hooks)
    manager.register(plugin, "plugin")
    for name, caller in vars(manager.hook).items():
        if not caller.has_spec() and not all(hook.optionalhook for hook in caller.get_hookimpls()):
            raise PluginError(unknown("hook", name, (known for known in vars(_hooks) if known.startswith("unseen_"))))
    if not manager.get_hookcallers(plugin):
        raise PluginError("it has no hooks. Mark each with @unseen.hookimpl.")
    return lambda name: [item for items in getattr(manager.hook, name)() for item in items]


def _validate(method: Any) -> None:
    if not isinstance(method, Estimator | SEMethod | GoodnessOfFit | Measure | PairMeasure | Reader | ReportSection):
        raise PluginError(
            f"{method!r} is not an instance of unseen.Estimator, SEMethod, GoodnessOfFit, Measure, PairMeasure, "
            "Reader or ReportSection."
        )
    name = getattr(method, "name", None)
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", name) or name in RESERVED_NAMES:
        raise PluginError(
            f"{type(method).__name__} needs a name in lower case, such as 'my-method', and not 'all', 'none' or 'text'."
        )
    model = method.Options
    if not (isinstance(model, type) and issubclass(model, Options)) or model.model_config.get("extra") != "forbid":
        raise PluginError(f"The Options of {name} must be a subclass of unseen.Options that forbids unknown keys.")
    for option, field in model.model_fields.items():
        if option in _RESERVED_OPTIONS:
            raise PluginError(f"{name} cannot have an option {option!r}: unseen.estimate uses that word.")
        if field.is_required():
            raise PluginError(f"The option {option!r} of {name} needs a default.")
    if isinstance(method, Reader | ReportSection):
        return
    declared: list[tuple[str, Iterable[str], Any]]
    if isinstance(method, Estimator):
        declared = [
            ("capability", capabilities(method), Capability),
            ("kind of data", method.data, DataKind),
            ("target", [method.target], Target),
        ]
    elif isinstance(method, AnyMeasure):
        declared = [("kind of data", method.data, DataKind)]
    else:
        declared = [("capability", method.needs, Capability)]
    for what, values, valid in declared:
        for value in sorted(set(values) - set(get_args(valid))):
            raise PluginError(f"{name} declares what does not exist. {unknown(what, value, get_args(valid))}")


@cache
def shared_registry() -> Registry:
    """The installed plugins, loaded once."""
    return Registry.installed()


def resolve_registry(registry: Catalogues | None) -> Catalogues:
    """The caller's registry, or else the shared one, with a Python warning for each broken plugin."""
    if registry is not None:
        return registry
    for problem in shared_registry().problems:
        warnings.warn(problem, RuntimeWarning, stacklevel=3)
    return shared_registry()


def estimators() -> dict[str, Estimator]:
    """The installed estimators, by name."""
    return dict(resolve_registry(None).estimators)
