"""Design files: the user's own, and those of the published studies."""

import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

import unseen
from unseen.toolkit import unknown


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name("designs").glob("*.toml"))}


def locate(source: str | PathLike[str]) -> Path:
    """A file, or else a shipped design of that name."""
    path = Path(source)
    if path.is_file() or (str(source) not in shipped() and path.exists()):
        return path
    if str(source) in shipped():
        return shipped()[str(source)]
    if path.suffix == ".toml" or len(path.parts) != 1:
        raise unseen.UsageError(f"{source} does not exist.")
    raise unseen.UsageError(unknown("file or shipped design", str(source), shipped()))


def text(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig")
    except OSError as error:
        raise unseen.UsageError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise unseen.UsageError(f"{path} is not a design: it is not UTF-8 text.") from None


def read(source: str | PathLike[str]) -> dict[str, Any]:
    """The keys of a design file. A census's path is taken from the folder that holds the design."""
    path = locate(source)
    try:
        design = tomllib.loads(text(path))
    except tomllib.TOMLDecodeError as error:
        raise unseen.UsageError(f"{source} is not valid TOML: {error}.") from None
    for table in as_list(design.get("population")):
        if isinstance(table, dict) and "file" in table:
            table["file"] = [path.parent / file if isinstance(file, str) else file for file in as_list(table["file"])]
    return design


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]
