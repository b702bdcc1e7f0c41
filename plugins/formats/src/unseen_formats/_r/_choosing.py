"""What kind of data an R object holds, and which of a file's objects to read."""

import shlex
from typing import Literal

import unseen
from unseen.toolkit import listed, unknown

from ._objects import Object

Kind = Literal["phyloseq", "experiment", "captures", "sparse", "frame", "matrix", "vector", "labels", "list"]

# An object of these kinds is a study's counts, and whatever lies beside it in a workspace is not.
_STUDIES = ("phyloseq", "experiment", "captures")


def kind_of(found: Object) -> Kind | None:
    if found.inherits("otu_table") or len(found["otu_table"]):
        return "phyloseq"
    if "assays" in found.attributes and "colData" in found.attributes:
        return "experiment"
    if found.inherits("capthist"):
        return "captures"
    if found.inherits("dgCMatrix", "dgRMatrix", "dgTMatrix", "lgCMatrix", "ngCMatrix"):
        return "sparse"
    if found.inherits("data.frame") or "listData" in found.attributes:
        return "frame"
    if found.type == "list":
        # A list with a class of its own is a fitted model or the like.
        plain = found.inherits("list") or not len(found["class"])
        return "list" if plain and any(map(kind_of, found.value)) else None
    if len(found.shape) > 2 or len(found) < 2:
        return None
    if found.is_numeric:
        return "matrix" if len(found.shape) == 2 else "vector"
    return "labels" if len(found.shape) == 1 and (found.type == "character" or found.inherits("factor")) else None


def choose(source: unseen.Source, objects: dict[str, Object]) -> tuple[str, Object]:
    """The object that the user names, or the only one with data, and its name."""
    name, found = _named(source, objects) if source.sheet is not None else _only(source, objects)
    while kind_of(found) == "list" and not _are_samples(found):
        name, found = _only(source, {f"{name}${part}".lstrip("$"): item for part, item in found.items()})
    if kind_of(found) is None:
        raise source.error(f"{name or 'it'} is {_described(found)}, and holds no counts.")
    if name:
        others = [other for other in objects if other and other != name.partition("$")[0]]
        source.note(
            f"The object is {name}" + (f", and not {listed(others, 'or', most=5)}; --sheet chooses." if others else ".")
        )
    return name, found


def _are_samples(found: Object) -> bool:
    """Whether a list's elements are all alike, so that each is a sample or a table of them."""
    kinds = set(map(kind_of, found.value))
    if kinds in ({"vector"}, {"labels"}) or all(item.is_numeric and len(item.shape) == 1 for item in found.value):
        return True
    if not kinds <= {"matrix", "frame"}:
        return False
    return are_presences(found) or (
        kinds == {"frame"} and len({tuple(item["names"].texts()) for item in found.value}) == 1
    )


def are_presences(found: Object) -> bool:
    """Whether this holds nothing but 0 and 1."""
    if found.type == "list":
        return all(map(are_presences, found.value))
    return found.is_numeric and bool(((found.value == 0) | (found.value == 1)).all())


def _named(source: unseen.Source, objects: dict[str, Object]) -> tuple[str, Object]:
    """`a$b` is the part b of a. The name of a file's one object can be left out."""
    path = str(source.sheet).split("$")
    if len(objects) == 1 and path[0] not in objects:
        path = [*objects, *path]
    for step in path:
        if step not in objects:
            raise source.error(unknown("object", step, objects) if objects else f"it has no part {step!r}.")
        found = objects[step]
        objects = dict(found.items())
    return "$".join(filter(None, path)), found


def _only(source: unseen.Source, objects: dict[str, Object]) -> tuple[str, Object]:
    if len(objects) == 1:
        return next(iter(objects.items()))
    kinds = {name: kind for name, found in objects.items() if (kind := kind_of(found)) and not name.startswith(".")}
    names = [name for name in kinds if kinds[name] in _STUDIES] or [name for name in kinds if kinds[name] != "labels"]
    names = names or list(kinds)
    if not names:
        raise source.error(f"none of its objects holds counts: {listed(objects, most=8) or 'it is empty'}.")
    if len(names) > 1:
        raise source.error(
            f"it has data in {listed(names, most=12)}. "
            f"Choose one, as in --sheet {shlex.quote(names[0])} (sheet= in Python)."
        )
    return names[0], objects[names[0]]


def _described(found: Object) -> str:
    if classes := found["class"].texts():
        return f"of the class {classes[0]}"
    if len(found.shape) > 2:
        return f"an array of {len(found.shape)} dimensions"
    return "code or an environment" if found.type == "other" else f"of the type {found.type} and length {len(found)}"
