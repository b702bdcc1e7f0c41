"""The root distribution is the union of the parts, and the parts keep to their own."""

import ast
import configparser
import graphlib
import tomllib
from pathlib import Path

import pytest

import unseen
import unseen.cli
import unseen.toolkit

ROOT = Path(__file__).parents[1]
CORE, PLUGINS = ROOT / "core", sorted(path.parent for path in ROOT.glob("plugins/*/pyproject.toml"))
PARTS = [CORE, *PLUGINS]


def config(folder):
    return tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))


def union(get):
    return {item for part in PARTS for item in get(config(part)["project"])}


@pytest.mark.parametrize(
    "get",
    [
        lambda project: [need for need in project["dependencies"] if not need.startswith("unseen")],
        lambda project: project.get("entry-points", {}).get("unseen", {}).items(),
        lambda project: project.get("scripts", {}).items(),
        lambda project: [(k, need) for k, needs in project.get("optional-dependencies", {}).items() for need in needs],
        lambda project: [project["requires-python"], project["version"].removesuffix("+all")],
    ],
    ids=["dependencies", "entry points", "scripts", "extras", "versions"],
)
def test_the_root_is_the_union_of_the_parts(get):
    assert set(get(config(ROOT)["project"])) == union(get)


def test_the_lowest_versions_are_the_declared_ones():
    project = config(ROOT)["project"]
    declared = [
        *project["dependencies"],
        *(need for needs in project["optional-dependencies"].values() for need in needs),
    ]
    pins = [line for line in (ROOT / "tests/lowest.txt").read_text("utf-8").splitlines() if not line.startswith("#")]
    assert pins == sorted(need.replace(">=", "==") for need in declared)


def test_the_root_builds_every_package():
    packages = {path.parent for part in PARTS for path in part.glob("src/*/__init__.py")}
    assert {ROOT / path for path in config(ROOT)["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]} == packages
    assert all((package / "py.typed").exists() for package in packages)
    assert config(ROOT)["project"]["version"] == f"{unseen.__version__}+all"


@pytest.mark.parametrize("plugin", PLUGINS, ids=lambda path: path.name)
def test_a_plugin_imports_only_the_cores_public_names(plugin):
    used = set()
    for path in plugin.glob("src/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and not node.level:
                used |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "unseen":
                used.add(f"unseen.{node.attr}")
    public = {f"{module.__name__}.{name}" for module in (unseen, unseen.cli, unseen.toolkit) for name in module.__all__}
    assert {name for name in used if name.startswith("unseen")} <= {"unseen", "unseen.cli", "unseen.toolkit", *public}


@pytest.mark.parametrize("plugin", PLUGINS, ids=lambda path: path.name)
def test_tox_tests_each_plugin_with_only_what_it_names(plugin):
    tox = configparser.ConfigParser(interpolation=None)
    tox.read(ROOT / "tox.ini")
    named = config(plugin).get("dependency-groups", {}).get("test", [])
    beside = tox.get(f"testenv:{plugin.name}", "set_env", fallback="").removeprefix("BESIDE =").split()
    assert plugin.name in tox["tox"]["env_list"].replace(",", " ").split()
    assert beside == [name.replace("unseen-", "./plugins/") for name in named if name.startswith("unseen-")]


def test_the_rules_on_imports_cover_every_plugin():
    rules = config(ROOT)["tool"]["importlinter"]
    plugins = [f"unseen_{plugin.name}" for plugin in PLUGINS]
    assert rules["root_packages"] == ["unseen", *plugins]
    assert rules["contracts"][-1]["modules"] == plugins


def imports_that_run(node):
    if isinstance(node, ast.ImportFrom) and node.level:
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_that_run(child)


@pytest.mark.parametrize("part", PARTS, ids=lambda path: path.name)
def test_no_circle_of_imports_runs(part):
    """Those inside functions count too."""

    def module(path):
        return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.exists()), None)

    graph = {path: set() for path in part.glob("src/**/*.py")}
    for path, needs in graph.items():
        for node in imports_that_run(ast.parse(path.read_text("utf-8"))):
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            needs |= {module(base / alias.name) or module(base) for alias in node.names}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_help_points_to_every_plugin_that_has_public_names():
    public = [f"unseen_{plugin.name}" for plugin in PLUGINS if __import__(f"unseen_{plugin.name}").__all__]
    assert [name for name in public if name not in unseen.__doc__] == []
