import pickle
import subprocess
import sys
from importlib import metadata
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import toys
import unseen
from unseen._cli import main
from unseen._loading._registry import shared_registry

PLUGIN = """
import click, toys, unseen

class Mine(toys.Batched):
    "Mine."
    name = {name!r}

@unseen.hookimpl
def unseen_estimators():
    return [Mine()]

@unseen.hookimpl
def unseen_commands():
    return [click.Command({command!r}, callback=lambda: click.echo("ran"))]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay a distribution on the path, as pip would, and hide the plugins that are really installed."""

    def lay(package, source, module=None):
        module = module or package.replace("-", "_")
        (tmp_path / f"{module}.py").write_text(source)
        info = tmp_path / f"{package.replace('-', '_')}-1.2.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[unseen]\n{module} = {module}\n")
        modules.append(module)

    def entry_points(group):
        found = metadata.distributions(path=[str(tmp_path)])
        return [point for dist in found for point in dist.entry_points if point.group == group]

    modules = []
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(metadata, "entry_points", entry_points)
    shared_registry.cache_clear()
    yield lay
    shared_registry.cache_clear()
    for module in modules:
        sys.modules.pop(module, None)


def plugin(name, command=None):
    return PLUGIN.format(name=name, command=command or name)


def cli(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_plugins_load_in_sorted_order_and_record_their_version(install):
    install("pkg-b", plugin("first"))
    install("pkg-a", plugin("second"))
    assert list(unseen.estimators()) == ["second", "first"]
    versions = unseen.estimate(unseen.example("tomato"), "first").versions
    assert (versions["pkg-b"], "pkg-a" in versions) == ("1.2", False)
    assert list(unseen.Registry.installed(only=["pkg_b"]).estimators) == ["first"]
    with pytest.raises(unseen.UsageError, match="no installed plugin 'pkg_c'"):
        unseen.Registry.installed(only=["pkg_c"])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import absent_module", "No module named 'absent_module'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(4)", "SystemExit"),
        ("", "it has no hooks"),
        (plugin("half").replace("[Mine()]", "[Mine(), Mine]"), "is not an instance"),
        (plugin("half").replace("[Mine()]", "1 / 0"), "ZeroDivisionError"),
        (plugin("half").replace("unseen_estimators", "unseen_estimator"), "Did you mean unseen_estimators"),
    ],
)
def test_a_broken_plugin_is_reported_and_the_others_work(install, source, cause):
    install("a-broken", source)
    install("b-sound", plugin("sound"))
    with pytest.warns(RuntimeWarning, match=f"a-broken could not be loaded.*{cause}"):
        assert list(unseen.estimators()) == ["sound"]
    result = cli("estimate", "--example", "tomato", "-m", "sound")
    assert (result.exit_code, result.stderr.count("a-broken"), "2,078" in result.stdout) == (0, 1, True)
    assert (cli("check").exit_code, cli("check", "sound").exit_code) == (1, 0)


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("UNSEEN_PROTOCOL = 2", "version 2 of the plugin protocol, and unseen .* has version 1. Upgrade unseen"),
        ("from unseen import Future\nUNSEEN_PROTOCOL: int = 2", "version 2 of the plugin protocol"),
        ("from unseen import Future\nUNSEEN_PROTOCOL = 1", "ImportError"),
        ("UNSEEN_PROTOCOL = 0", "version 0 .* Install a newer release"),
        ("UNSEEN_PROTOCOL = '1'", "must be a whole number"),
    ],
)
def test_a_plugin_for_another_protocol_gets_a_clear_message(install, declaration, message):
    install("pkg-a", declaration + plugin("other"))
    install("pkg-b", "UNSEEN_PROTOCOL = 1" + plugin("declared"))
    install("pkg-c", plugin("undeclared"))
    with pytest.warns(RuntimeWarning, match=f"pkg-a could not be loaded.*{message}"):
        assert list(unseen.estimators()) == ["declared", "undeclared"]


def test_two_methods_of_one_name_are_an_error_that_names_both(install):
    install("pkg-a", plugin("same", "a"))
    install("pkg-b", plugin("same", "b"))
    install("pkg-c", plugin("other"))
    registry = unseen.Registry.installed()
    assert list(registry.estimators) == ["other"]
    with pytest.raises(unseen.PluginError, match="Both pkg-a and pkg-b"):
        unseen.estimate(unseen.example("tomato"), "same", registry=registry)


def test_one_plugin_declared_by_two_distributions_is_no_clash(install):
    install("whole", plugin("mine"), module="part")
    install("part", plugin("mine"))
    assert list(unseen.estimators()) == ["mine"]


def test_plugins_add_commands_but_replace_none(install):
    install("pkg-a", plugin("a", "sweep"))
    install("pkg-b", plugin("b", "estimate"))
    assert cli("sweep").stdout == "ran\n"
    overview = cli("--help")
    assert "sweep" in overview.stdout
    assert "Both unseen and pkg-b provide a command named 'estimate'" in overview.stderr


def test_the_core_alone_says_what_to_install(install):
    assert unseen.estimators() == {}
    result = cli("estimate", "--example", "butterfly")
    assert (result.exit_code, "unseen-coverage" in result.stderr) == (2, True)


def test_an_unreadable_reference_file_fails_its_own_package(install):
    install("pkg-a", plugin("a") + "\n@unseen.hookimpl\ndef unseen_references(): return ['absent.json']")
    install("pkg-b", plugin("b"))
    assert "absent.json cannot be read" in cli("check", "a").stdout
    assert (cli("check", "a").exit_code, cli("check", "b").exit_code) == (1, 0)


def test_a_private_registry_is_private_and_picklable():
    registry = unseen.Registry()
    registry.add_plugin(SimpleNamespace(unseen_se_methods=unseen.hookimpl(lambda: [toys.Own()])))
    registry.add(toys.Singletons())
    assert list(pickle.loads(pickle.dumps(registry)).se_methods) == ["own"]
    assert "singletons" not in unseen.estimators()
    with pytest.raises(unseen.PluginError, match="cannot add 'singletons'"):
        registry.add(toys.Singletons())


class Reserved(unseen.Options):
    level: float = 1


class Required(unseen.Options):
    cutoff: int


class Lax(unseen.Options, extra="allow"):
    pass


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [
        ("name", "My Method", "lower case"),
        ("name", "all", "not 'all'"),
        ("Options", dict, "subclass of unseen.Options"),
        ("Options", Lax, "forbids unknown keys"),
        ("Options", Reserved, "cannot have an option 'level'"),
        ("Options", Required, "needs a default"),
        ("offers", ["varaince"], "Did you mean variance"),
        ("data", ["counts"], "no kind of data 'counts'"),
        ("target", "upper", "no target 'upper'"),
    ],
)
def test_a_wrong_declaration_is_refused(attribute, value, message):
    method = toys.Singletons()
    setattr(method, attribute, value)
    with pytest.raises(unseen.PluginError, match=message):
        unseen.Registry().add(method)


def test_loading_is_silent_and_light():
    code = "import sys, unseen; unseen.estimators(); print({'scipy', 'rich', 'click', 'pytest'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("set()\n", "")
