"""A program that embeds `unseen`, and writes down what each step changed in its process. Run by test_embedding.py."""

import csv
import decimal
import gc
import io
import json
import locale
import logging
import multiprocessing
import os
import random
import signal
import sys
import threading
import warnings

# These add warnings filters of their own when first imported, whoever imports them.
import numpy as np
import scipy.sparse
import scipy.special


def state():
    return {
        "garbage collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), list(gc.callbacks)),
        "signal handlers": [signal.getsignal(number) for number in sorted(signal.valid_signals())],
        "signal mask": hasattr(signal, "pthread_sigmask") and signal.pthread_sigmask(signal.SIG_BLOCK, []),
        "environment": dict(os.environ),
        "numpy's error state": np.geterr(),
        "numpy's print options": np.get_printoptions(),
        "scipy's error state": scipy.special.geterr(),
        "warnings filters": (list(warnings.filters), warnings.showwarning),
        "random state": (random.getstate(), repr(np.random.get_state()[1:3])),  # noqa: NPY002
        "logging": (logging.root.level, list(logging.root.handlers), logging.root.manager.disable),
        "streams and hooks": (sys.stdin, sys.stdout, sys.stderr, sys.excepthook, sys.displayhook),
        "import path": list(sys.path),
        "limits": (sys.getrecursionlimit(), sys.get_int_max_str_digits(), csv.field_size_limit()),
        "locale and decimals": (locale.setlocale(locale.LC_ALL), decimal.getcontext().prec),
        "start method": multiprocessing.get_start_method(allow_none=True),
        "threads": threading.enumerate(),
        "files": (os.getcwd(), sorted(os.listdir())),
    }


def changes():
    return [name for name, value in state().items() if value != before[name]]


def load():
    import unseen

    unseen.estimators()


def read():
    import unseen

    unseen.read(io.StringIO("taxon,A,B\nx,1,0\ny,2,5\n"))
    unseen.read(sys.argv[2])


def estimate():
    import unseen

    samples = [unseen.example(name) for name in ("beetles-old-growth", "cottontails")]
    unseen.estimate_many(samples, "all", se=False)
    unseen.estimate_many(samples[:1] * 20, ["auto", "ace", "poisson"])
    unseen.estimate(samples[0], "poisson", se="bootstrap-poisson", gof="chi2-binned", rng=None)


def while_fitting():
    """Another thread of the host sees what holds during a fit, even if it is put back afterwards."""
    import unseen

    seen = set()

    class Watched(type(unseen.estimators()["chao1"])):
        name = "watched"

        def fit_batch(self, batch, options):
            # numpy's error state belongs to the thread, so no other can see it.
            seen.update({"fitted", *changes()} - {"numpy's error state"})
            return super().fit_batch(batch, options)

    registry = unseen.Registry.installed(["uncertainty"])
    registry.add(Watched())
    unseen.estimate_many([unseen.example("tomato")] * 20, "watched", registry=registry)
    seen.remove("fitted")
    return seen


def use_workers():
    import unseen

    with unseen.Workers(1) as workers:
        unseen.estimate_many([unseen.example("tomato")] * 2, "chao1", executor=workers)


if __name__ == "__main__":
    found = {}
    for step in (load, read, estimate, while_fitting, use_workers):
        before = state()
        changed = {*(step() or ()), *changes()}
        found[step.__name__] = {"changed": sorted(changed), "modules": sorted(sys.modules)}
    with open(sys.argv[1], "w") as report:
        json.dump(found, report)
