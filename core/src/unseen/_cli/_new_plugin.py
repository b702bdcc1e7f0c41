"""`unseen new-plugin`."""

import re
import shlex
import shutil
from importlib.util import find_spec
from pathlib import Path
from string import Template

import click

from .. import __version__
from .._data._errors import UsageError
from .._data._words import printable
from .._loading._registry import PROTOCOL, RESERVED_NAMES, Registry
from . import _terminal

_TEMPLATES = Path(__file__).with_name("plugin_template")
_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "__init__.py": "src/$module/__init__.py",
    "estimator.py": "src/$module/estimator.py",
    "references.json": "src/$module/references.json",
    "test.py": "tests/test_$word.py",
}


@click.command("new-plugin", short_help="Start a package for a method of your own.")
@click.argument("name")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def command(name: str, folder: Path) -> None:
    """Write a package in FOLDER with a working estimator called NAME, a reference file and tests.

    \b
    unseen new-plugin my-method unseen-my-method
    pip install -e ./unseen-my-method
    unseen check my-method
    """
    words = _words(name, _terminal.installed_registry())
    files = {
        Template(place).substitute(words): Template((_TEMPLATES / f"{source}.in").read_text("utf-8")).substitute(words)
        for source, place in _FILES.items()
    }
    _write(files, folder)
    # pip would look for a bare name in its index.
    target = str(folder) if folder.is_absolute() or not folder.name else f"./{folder.as_posix()}"
    lines = [
        f"Wrote the package {words['package']}:",
        *(f"  {folder / place}" for place in files),
        "",
        "Install it and check it, and then put your formula in estimator.py:",
        f"  pip install -e {shlex.quote(target)}",
        f"  unseen check {name}",
    ]
    click.echo("\n".join(map(printable, lines)))


def _words(name: str, registry: Registry) -> dict[str, str]:
    """What the templates need, if the name will do for a method, a module and a distribution."""
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise UsageError(
            f"{name!r} cannot name a method. Use lower-case letters, digits and hyphens, starting with a letter, "
            "as in my-method."
        )
    if name in RESERVED_NAMES:
        raise UsageError(f"{name!r} has a meaning of its own on the command line. Choose another name.")
    if name in registry._packages:
        raise UsageError(f"{name!r} is taken: the package {registry._packages[name]} provides it. Choose another name.")
    word = name.replace("-", "_")
    if find_spec(f"unseen_{word}"):
        raise UsageError(f"The module unseen_{word} is already installed, and would be replaced. Choose another name.")
    return {
        "name": name,
        "word": word,
        "module": f"unseen_{word}",
        "package": f"unseen-{word.replace('_', '-')}",
        "cls": f"{word.title().replace('_', '')}Estimator",
        "protocol": str(PROTOCOL),
        "version": ".".join(__version__.split(".")[:2]),
    }


def _write(files: dict[str, str], folder: Path) -> None:
    """Write all the files or none. A new repository or a virtual environment may be there already."""
    tops = {folder / Path(place).parts[0] for place in files}
    ours: set[Path] = set()
    try:
        for path in sorted(folder.iterdir()) if folder.exists() else ():
            if not path.name.startswith("."):
                raise UsageError(f"{folder} is not empty: it holds {path.name}. Name a new folder.")
        ours = tops if folder.exists() else {folder}
        for place, text in files.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_text(text, "utf-8")
    except OSError as error:
        for path in filter(Path.exists, ours):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        raise UsageError(f"{folder} cannot be written: {error.strerror}.") from None
