import os
import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

os.environ.pop("COLUMNS", None)  # It would wrap the sentences that tests look for.

# A shell ignores Ctrl-C for a job in the background, which the tests of interruption would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
