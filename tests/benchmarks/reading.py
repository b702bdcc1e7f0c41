"""Large text tables against pandas.read_csv, and the time to refuse a file that is past the limits."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from _bench import COMMAND, parser, process, report, seconds

ROUNDS = 3


def write_wide(path, megabytes):
    """20,000 classes in rows, with counts as sparse and skewed as those of amplicons."""
    rng, classes = np.random.default_rng(1), 20_000
    samples = int(megabytes * 1e6 / classes / 2.03)
    with path.open("w") as file:
        print("taxon", *(f"s{i}" for i in range(samples)), sep=",", file=file)
        for i, mean in enumerate(rng.lognormal(-2, 2, classes)):
            print(f"t{i}", *rng.negative_binomial(0.3, 0.3 / (0.3 + mean), samples).tolist(), sep=",", file=file)


def write_long(path, megabytes):
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        print("site,species,count", file=file)
        for site in range(int(megabytes * 1e6 / 10_000 / 21)):
            found = zip(
                rng.choice(20_000, 10_000, replace=False).tolist(), rng.geometric(0.3, 10_000).tolist(), strict=True
            )
            file.write("".join(f"site {site},taxon{kind},{count}\n" for kind, count in found))


def best(*command):
    return np.min([process(*command) for _ in range(ROUNDS)], axis=0)


def against_pandas(path, title, folder):
    theirs = best(sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})")
    met = []
    for method in ("chao1", "auto"):
        ours = best(COMMAND, "estimate", path, "-m", method, "-o", folder / "results.csv")
        time, memory = ours / theirs
        note = f"{ours[0]:.2f} s against {theirs[0]:.2f} s"
        met.append(report(f"{title}, {method}: the whole command", time, "times pandas's time", at_most=1.5, note=note))
        met.append(
            report(
                "its memory", memory, "times pandas's", at_most=1, note=f"{ours[1]:.0f} MB against {theirs[1]:.0f} MB"
            )
        )
    return met


def refusal(folder):
    path = folder / "large.csv.gz"
    path.write_bytes(gzip.compress(b"1,2,3,4\n" * 1_250_000) * 100)

    def run():
        done = subprocess.run([COMMAND, "estimate", path], capture_output=True, text=True)
        assert done.returncode == 2 and "--max-size" in done.stderr  # noqa: PT018

    return report(
        f"refusing {path.stat().st_size / 1e6:.1f} MB of gzip that unpack to 1 GB", seconds(run), "s", at_most=5
    )


def main():
    paths, met = parser(__doc__).parse_args().tables, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in paths:
            met += against_pandas(path, path.name, folder)
        for write, layout in () if paths else ((write_wide, "wide"), (write_long, "long")):
            for megabytes in (12, 120):
                write(path := folder / "table.csv", megabytes)
                met += against_pandas(path, f"A {layout} table of {path.stat().st_size / 1e6:.0f} MB", folder)
        met += [] if paths else [refusal(folder)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
