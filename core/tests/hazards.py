"""Methods that stall, crash or are interrupted. They are in a module of their own so that workers can import them."""

import os
import signal
import time
from pathlib import Path

import unseen
from unseen import Fit


class Hazard(unseen.Estimator):
    """A random number, unless the sample has `at` singletons."""

    name = "hazard"
    default_se = None
    smooth = False

    class Options(unseen.Options):
        at: int = -1
        action: str = "die"
        # With a folder, the hazard strikes once, and leaves the number of its process there.
        folder: str = ""

    def fit(self, sample, options, context):
        mark = Path(options.folder, "pid")
        if options.at in (sample.f(1), 0) and not (options.folder and mark.exists()):
            if options.folder:
                mark.with_name("draft").write_text(str(os.getpid()))
                mark.with_name("draft").replace(mark)
            if options.action == "die":
                os._exit(9)
            if options.action == "stall":
                time.sleep(60)
            else:
                signal.raise_signal(getattr(signal, options.action))
        return Fit(context.rng.random(), details={"has_executor": context.executor is not None})


def stalled_process(folder):
    """Wait for the hazard to strike."""
    for _ in range(3000):
        if (folder / "pid").exists():
            return int((folder / "pid").read_text())
        time.sleep(0.01)
    raise TimeoutError("the hazard never struck")
