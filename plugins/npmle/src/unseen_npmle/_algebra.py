"""Linear algebra on stacks of matrices, one matrix a table."""

import numpy as np

from ._likelihood import Floats


def apply(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def solve(matrices: Floats, vectors: Floats) -> Floats:
    """A singular matrix gives NaN for its own table, where numpy would refuse the whole stack."""
    try:
        return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0], float)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full_like(vectors, np.nan)
        return np.concatenate([solve(matrices[i : i + 1], vectors[i : i + 1]) for i in range(len(matrices))])


def diagonals(matrices: Floats) -> Floats:
    """A view that can be written to."""
    view: Floats = np.einsum("tii->ti", matrices)
    return view
