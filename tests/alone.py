"""Check one plugin in an environment that holds only it and the core. tox runs this: `python tests/alone.py NAME`."""

import importlib
import pkgutil
import subprocess
import sys

import unseen


def main(name):
    registry = unseen.Registry.installed()
    assert not registry.problems, registry.problems
    package = importlib.import_module(f"unseen_{name}")
    # Plugins import their heavy dependencies late, so one that is undeclared would otherwise pass.
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
    for method, estimator in registry.estimators.items():
        sample = unseen.example("tomato" if "abundance" in estimator.data else "cottontails")
        result = unseen.estimate(sample, method)
        assert result.status != "failed", result.warnings
    done = subprocess.run([sys.executable, "-m", "unseen", "--help"], capture_output=True, text=True, check=True)
    assert not done.stderr, done.stderr


if __name__ == "__main__":
    main(sys.argv[1])
