import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

# A shell ignores Ctrl-C for a job in the background, which the tests of interruption would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
