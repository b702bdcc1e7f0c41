"""Lists of names in messages."""

from collections.abc import Iterable


def listed(names: Iterable[object], most: int = 8) -> str:
    every = [str(name) for name in names]
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest
