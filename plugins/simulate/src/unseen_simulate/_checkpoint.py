"""The finished rows of a study, one to a line of a file, so that an interrupted study can go on."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import unseen

_HEADER = {"format": "unseen-simulate-checkpoint", "format_version": 1}


class Checkpoint:
    """With no path it keeps the results only in memory."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.results: dict[str, dict[str, Any]] = {}
        if path is not None and not self._load(path):
            self._append(json.dumps(_HEADER))

    def _load(self, path: Path) -> bool:
        if not os.path.lexists(path):
            return False
        if not path.is_file():
            raise unseen.UsageError(f"The checkpoint {path} is not a file.")
        try:
            with path.open("rb") as file:
                if not (header := file.readline(1000)):
                    return False
                if _parsed(header) != _HEADER:
                    raise unseen.UsageError(f"{path} is not a checkpoint that this version can read. It is left alone.")
                # A line that was cut short does not parse, and its cell is run again.
                for line in map(_parsed, file):
                    if isinstance(line.get("key"), str) and isinstance(line.get("result"), dict):
                        self.results[line["key"]] = line["result"]
        except OSError as error:
            raise unseen.UsageError(f"The checkpoint {path} cannot be read: {error.strerror}.") from None
        return True

    def keep(self, results: Mapping[str, dict[str, Any]]) -> None:
        self.results |= results
        # Each line begins with its newline, so that it never joins one that was cut short.
        self._append("".join("\n" + json.dumps({"key": key, "result": result}) for key, result in results.items()))

    def _append(self, text: str) -> None:
        if self.path is None:
            return
        try:
            with self.path.open("a", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise unseen.UsageError(f"The checkpoint {self.path} cannot be written: {error.strerror}.") from None


def _parsed(line: bytes) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(found := json.loads(line), dict):
            return found
    return {}
