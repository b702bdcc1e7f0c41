"""Kernel smoothing of a frequency table (Kumphakarm 2016, chapter 5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

import unseen
from unseen import Batch, Sample
from unseen.toolkit import as_sample

from ._kernels import KERNELS, KernelName, weights
from ._table import Floats, dense

# Classes seen more often are set aside, so that the work does not grow with the largest count.
LARGEST_SMOOTHED = 100
# How far past the largest count the smoothed table goes on.
_MARGIN = 10
_MOST_CELLS = 100_000

Rule = Literal["lscv", "plug-in"]


class SmoothingOptions(unseen.Options):
    smoothing: KernelName | None = Field(None, description="The kernel that smooths the frequencies first.")
    bandwidth: Rule | Annotated[float, Field(ge=0, le=100)] = Field(
        "lscv", description="The kernel's bandwidth, or the rule that chooses it."
    )
    arm: int = Field(1, ge=1, le=_MARGIN, description="How far the uniform and triangular kernels reach on each side.")

    @model_validator(mode="after")
    def _suit_the_kernel(self) -> Self:
        if self.smoothing is None and self.bandwidth != "lscv":
            raise ValueError("a bandwidth needs a kernel: give smoothing too.")
        if self.arm != 1 and self.smoothing not in ("uniform", "triangular"):
            raise ValueError("only the uniform and triangular kernels have an arm.")
        if (
            self.smoothing
            and not isinstance(self.bandwidth, str)
            and KERNELS[self.smoothing].widest == 1 < self.bandwidth
        ):
            raise ValueError(f"the bandwidth of the {self.smoothing} kernel must lie from 0 to 1.")
        return self


@dataclass(frozen=True)
class Smoothed:
    """A smoothed frequency table.

    Attributes:
        frequencies: `{j: the smoothed f_j}`, from j = 1 with no gaps.
        bandwidth: The bandwidth that was used.
    """

    frequencies: Mapping[int, float]
    bandwidth: float


def smooth(
    sample: Sample, kernel: KernelName = "li-racine", *, bandwidth: Rule | float = "lscv", arm: int = 1
) -> Smoothed:
    """Replace each f_j, up to j = 100, by a weighted mean of its neighbours (Kumphakarm 2016, equation 5.2).

    >>> table = smooth(Sample.from_frequencies({1: 12, 2: 6, 4: 2}), "uniform", bandwidth=0.5)
    >>> table.frequencies[3]
    2.0
    """
    sample = as_sample(sample)
    if not isinstance(kernel, str) or kernel not in KERNELS:
        raise unseen.UsageError(f"There is no kernel {kernel!r}. The kernels are {', '.join(KERNELS)}.")
    try:
        options = SmoothingOptions(smoothing=kernel, bandwidth=bandwidth, arm=arm)
    except ValidationError as error:
        causes = "; or ".join(
            problem["msg"].removeprefix("Value error, ").lower().rstrip(".") for problem in error.errors()
        )
        raise unseen.UsageError(f"Cannot smooth with bandwidth={bandwidth!r} and arm={arm!r}: {causes}.") from None
    batch = Batch.from_samples([sample], cutoff=LARGEST_SMOOTHED)
    f, h = smooth_batch(batch, options)
    if np.isnan(h[0]):
        raise unseen.DataError(f"There is nothing to smooth: too few frequencies up to {LARGEST_SMOOTHED} are known.")
    return Smoothed(dict(enumerate(f[0].tolist(), 1)), float(h[0]))


def smooth_batch(batch: Batch, options: SmoothingOptions) -> tuple[Floats, Floats]:
    """The smoothed f_1, f_2, … of each row, and its bandwidth. That is NaN for a row with nothing to smooth."""
    from . import _bandwidth

    assert options.smoothing
    kernel, arm = options.smoothing, options.arm
    largest = np.where(batch.classes > 0, batch.counts.clip(max=LARGEST_SMOOTHED), 0).max(axis=1, initial=0)
    # Aitchison and Aitken's kernel spreads evenly over the outcomes, so it must not be given more than occur.
    margin = 0 if kernel == "aitchison-aitken" else _MARGIN
    sizes = np.where(np.isfinite(batch.lumped_above), batch.lumped_above, largest + margin)
    sizes = np.fmin(sizes, batch.occasions).clip(max=LARGEST_SMOOTHED).astype(int)
    f = dense(batch, sizes.max())
    usable = f.any(axis=1) & (sizes > 1)

    h = np.full(len(f), np.nan)
    for size in set(sizes[usable].tolist()):
        alike = np.flatnonzero(usable & (sizes == size))
        step = _MOST_CELLS // size**2
        for rows in np.split(alike, range(step, len(alike), step)):
            table = f[rows, :size]
            if isinstance(options.bandwidth, str):
                rule = _bandwidth.cross_validated if options.bandwidth == "lscv" else _bandwidth.plug_in
                h[rows] = rule(table, kernel, arm)
            else:
                h[rows] = options.bandwidth
            f[rows, :size] = np.einsum("sxy,sy->sx", weights(kernel, h[rows], size, arm), table)
    return f, h
