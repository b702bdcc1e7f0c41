"""What is installed in a process. Its source is run on workers that may lack `unseen`, so it imports none of it."""

from collections.abc import Iterable
from importlib import import_module, metadata


def census(modules: Iterable[str]) -> dict[str, str]:
    """The version of each module, the core or a plugin, or else `!` and why it cannot be imported."""
    owners = {point.module: point.dist for point in metadata.entry_points(group="unseen")}
    found = {}
    for name in modules:
        try:
            module = import_module(name)
        except (Exception, SystemExit) as error:
            absent = isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}.")
            found[name] = "!" if absent else f"!{type(error).__name__}: {error}"
        else:
            version = owner.version if (owner := owners.get(name)) else getattr(module, "__version__", "")
            found[name] = str(version).partition("+")[0]  # The whole product is its parts' version with +all.
    return found
