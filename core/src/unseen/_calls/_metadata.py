"""Metadata, for a plugin that has estimates rather than samples to join it to."""

from collections.abc import Collection
from typing import Any

from .._contract._catalogues import Catalogues
from .._loading._registry import resolve_registry
from .._reading._metadata import Metadata
from .._reading._rows import rows_of


def read_rows(table: Any, *, registry: Catalogues | None = None) -> list[dict[str, str]]:
    """The rows of a table that holds no counts, as text. It is anything that `read` takes as `metadata`."""
    return rows_of(table, resolve_registry(registry))[1]


def read_metadata(
    table: Any, names: Collection[str], id_column: str | None = None, *, registry: Catalogues | None = None
) -> dict[str, dict[str, str]]:
    """Each row under its sample's name, as `read` matches them to the `names`. Rows for other samples are kept."""
    return Metadata.of(table, id_column, resolve_registry(registry)).by_name(names)
