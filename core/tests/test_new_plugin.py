"""`unseen new-plugin`. tests/test_installation.py installs what it writes."""

import importlib
import sys
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import toys
import unseen.testing
from unseen._cli import _terminal, main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", toys.registry)


def new_plugin(*arguments):
    return CliRunner().invoke(main, ["new-plugin", *arguments], catch_exceptions=False)


@pytest.mark.parametrize(("name", "place"), [("my-method", "deep/er"), ("class", "."), ("a_1", "with space")])
def test_it_writes_a_plugin_that_passes(name, place, monkeypatch):
    Path(".git").mkdir()
    assert f"unseen check {name}" in new_plugin(name, place).stdout
    (module,) = tomllib.loads(Path(place, "pyproject.toml").read_text())["project"]["entry-points"]["unseen"].values()
    monkeypatch.syspath_prepend(Path(place, "src").resolve())
    registry = unseen.Registry()
    try:
        registry.add_plugin(importlib.import_module(module))
        outcomes = unseen.testing.check(name, registry=registry)
        assert "already installed" in new_plugin(name, "again").stderr
    finally:
        del sys.modules[module], sys.modules[f"{module}.estimator"]
    assert [outcome.check for outcome in outcomes if outcome.status != "passed"] == ["default interval"]
    assert not any(outcome.status == "failed" for outcome in outcomes)


@pytest.mark.parametrize(
    ("name", "place", "message"),
    [
        ("My Method", "new", "lower-case"),
        ("../up", "new", "lower-case"),
        ("trailing-", "new", "lower-case"),
        ("all", "new", "meaning of its own"),
        ("singletons", "new", "is taken"),
        ("mine", ".", "is not empty: it holds README.md"),
        ("mine", "README.md", "is a file"),
        ("mine", "README.md/inside", "cannot be written"),
    ],
)
def test_a_refusal_changes_nothing(name, place, message):
    Path("README.md").write_text("Mine")
    result = new_plugin(name, place)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"README.md": "Mine"}


@pytest.mark.parametrize("place", [".", "new"])
def test_a_full_disk_leaves_nothing_behind(place, monkeypatch):
    def write_text(path, *_):
        path.touch()
        if path.suffix == ".json":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", write_text)
    assert "No space left" in new_plugin("mine", place).stderr
    assert not list(Path().iterdir())
