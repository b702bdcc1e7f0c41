"""The unit of work: a block of one cell's replicates, which every method sees."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from itertools import islice

import numpy as np

import unseen

from . import _mean_share
from ._design import Cell
from ._models import Floats

WORKER_ERROR = "worker-error"
# Enough to fill a cluster, and few enough that finished blocks do not pile up.
_IN_FLIGHT = 1024


@dataclass(frozen=True)
class Outcome:
    """The classes seen in each replicate (NaN if the block was lost), and each method's estimates."""

    observed: Floats
    estimates: list[unseen.BatchEstimate]


@dataclass(frozen=True)
class Block:
    cell: Cell
    start: int
    rows: int
    level: float
    registry: unseen.Catalogues | None

    def run(self) -> Outcome:
        rng = np.random.default_rng([self.cell.seed, self.start])
        if self.cell.mean_share:
            names = [method.spec for method in self.cell.methods]
            return Outcome(*_mean_share.errors(self.cell.sampler, rng, self.rows, self.cell.mean_share, names))
        batch = self.cell.sampler.draw(rng, self.rows)
        seed = int(rng.integers(2**53))
        estimates = [
            unseen.estimate_batch(batch, method.spec, se=method.se, level=self.level, rng=seed, registry=self.registry)
            for method in self.cell.methods
        ]
        observed = batch.observed if isinstance(batch, unseen.Batch) else np.array([s.observed for s in batch], float)
        return Outcome(observed, estimates)

    def lost(self, error: BaseException) -> Outcome:
        kind = "" if isinstance(error, unseen.UnseenError) else f"{type(error).__name__}: "
        reason = unseen.Caveat(WORKER_ERROR, f"The worker gave no result: {kind}{error}")
        none, reasons = np.full(self.rows, np.nan), dict.fromkeys(range(self.rows), reason)
        nothing = unseen.BatchEstimate(estimate=none, se=none, lower=none, upper=none, reasons=reasons)
        return Outcome(none, [nothing] * len(self.cell.methods))


def divide(cell: Cell, replicates: int, level: float, registry: unseen.Catalogues | None) -> Iterator[Block]:
    """Blocks large enough for batched methods and many enough for workers, whatever the number of workers."""
    size = min(max(replicates // 8, 25), 1000, cell.sampler.most_rows)
    for start in range(0, replicates, size):
        yield Block(cell, start, min(size, replicates - start), level, registry)


def run_all(blocks: Iterable[Block], executor: Executor | None) -> Generator[tuple[Block, Outcome], None, None]:
    """Each block's outcome, as it is finished."""
    if executor is None:
        yield from ((block, block.run()) for block in blocks)
        return
    waiting, running = iter(blocks), dict[Future[Outcome], Block]()
    try:
        while True:
            for block in islice(waiting, _IN_FLIGHT - len(running)):
                try:
                    running[executor.submit(Block.run, block)] = block
                except BrokenExecutor as error:
                    running[refused := Future[Outcome]()] = block
                    refused.set_exception(error)
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                block, lost = running.pop(future), future.exception()
                if isinstance(lost, KeyboardInterrupt):
                    raise lost
                yield block, future.result() if lost is None else block.lost(lost)
    finally:
        for future in running:
            future.cancel()
