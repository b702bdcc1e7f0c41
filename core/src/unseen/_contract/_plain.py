"""Values as JSON and the command line hold them."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._data._errors import PluginError


def plain(value: Any) -> Any:
    """A copy made of what JSON holds, so that a result is the same after being stored."""
    if type(value) is str or type(value) is int:  # The usual leaves, without the cost of the tests below.
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (dict, Mapping)):
        return {str(key): plain(item) for key, item in value.items()}
    if type(value) is np.ndarray and value.ndim and value.dtype == np.float64 and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    raise PluginError(f"its details hold a {type(value).__name__}, which JSON cannot")


def spec_text(name: str, options: Mapping[str, Any]) -> str:
    """A method with its options, as `-m` takes it: `ace:cutoff=12`."""
    pairs = (f"{key}={value if isinstance(value, str) else json.dumps(value)}" for key, value in options.items())
    return f"{name}:{','.join(pairs)}" if options else name
