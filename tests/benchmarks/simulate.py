"""Times whole runs of `unseen simulate`, in one process, on two of Kumphakarm's studies."""

import argparse
import sys
import tempfile
from pathlib import Path

from _bench import COMMAND, process, report, seconds

import unseen
from unseen_simulate import Population

HER_SECONDS = 28 * 3600  # For Table 5.4: her section 5.6.
MEGABYTES = 1000


def study(title, arguments, at_most=None, published=None):
    with tempfile.TemporaryDirectory() as folder:
        took, peak = process(COMMAND, "simulate", *arguments, "-o", Path(folder) / "results.csv")
    note = f"{published / took:,.0f} times faster than the {published / 3600:g} hours reported" if published else ""
    return [report(title, took, "s", at_most=at_most, note=note), report("Its memory", peak, "MB", at_most=MEGABYTES)]


def arrays_against_results():
    samples = Population("lognormal", classes=200).sample(10_000, individuals=400)
    batch = unseen.Batch.from_samples(samples)
    arrays = seconds(lambda: unseen.estimate_batch(batch, "ace"), rounds=3)
    results = seconds(lambda: unseen.estimate_many(samples, "ace"), rounds=3)
    note = f"{results / arrays:.1f} times faster than estimate_many"
    report("estimate_batch: ACE with SEs on 10,000 samples", arrays, "s", note=note)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", type=Path, help="files of one sample each, to sample from as censuses")
    censuses = parser.parse_args().tables

    met = study("Table 2.3: 4 sizes, 10,000 samples, 6 estimators with SEs", ["kumphakarm-2.3"], 5)
    met += study("Table 5.4: 8 populations, 1,000 samples, 5 estimators with SEs", ["kumphakarm-5.4"], 60, HER_SECONDS)
    for path in censuses:
        flags = ["-p", f"census:file={path}", "--seen", "0.5,0.9", "-m", "chao1", "-m", "ace"]
        met += study(f"{path.name}: 2 depths, 1,000 samples, Chao1 and ACE with SEs", flags)
    arrays_against_results()
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
