"""Writes the walk-throughs' data, all of it simulated: `python examples/simulate_data.py FOLDER`."""

import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

Rows = list[list[object]]
SPECIES = {"old growth": 140, "logged": 90, "plantation": 40}
OTUS = {"fibre": 600, "fat": 400}
PEOPLE = 1000


def survey(rng: np.random.RandomState) -> Rows:
    """Ten plots in each habitat, with about 60 trees a plot. Species are lognormal, and come in clumps."""
    most = max(SPECIES.values())
    rows: Rows = [["plot", "habitat", *(f"sp{i + 1:03}" for i in range(most))]]
    for habitat, species in SPECIES.items():
        shares = np.zeros(most)
        shares[rng.choice(most, species, replace=False)] = rng.lognormal(0, 1.3, species)
        for _ in range(10):
            local = shares * rng.gamma(2, 1, most)
            rows.append([f"P{len(rows):02}", habitat, *rng.multinomial(rng.poisson(60), local / local.sum())])
    return [list(row) for row in zip(*(column for column in zip(*rows, strict=True) if any(column[1:])), strict=True)]


def gut(rng: np.random.RandomState) -> tuple[Rows, Rows]:
    """Six mice on each diet, sampled in three weeks, at 2,000 to 8,000 reads. Each has its own OTUs out of 800."""
    common = rng.lognormal(0, 1.5, 800)
    facts: Rows = [["sample", "diet", "mouse", "week"]]
    columns = []
    for mouse, diet in enumerate(np.repeat(list(OTUS), 6), 1):
        own = common * rng.lognormal(0, 0.7, 800) * (rng.rand(800) < OTUS[diet] / 800 * rng.uniform(0.85, 1.15))
        for week in (1, 2, 3):
            now = own * rng.lognormal(0, 0.4, 800)
            columns.append(rng.multinomial(rng.randint(2000, 8000), now / now.sum()))
            facts.append([f"m{mouse:02}w{week}", diet, f"m{mouse:02}", week])
    counts = [[f"OTU{i}", *row] for i, row in enumerate(np.transpose(columns), 1) if row.any()]
    return [["OTU", *(row[0] for row in facts[1:])], *counts], facts


def registers(rng: np.random.RandomState) -> Rows:
    """Three lists that find about 45%, 25% and 10% of the people, some of whom are easier to find than others."""
    odds = np.array([0.8, 0.3, 0.1]) * rng.lognormal(0, 0.7, (PEOPLE, 1))
    histories = Counter(map(tuple, (rng.rand(PEOPLE, 3) < odds / (1 + odds)).astype(int).tolist()))
    found = [[*history, count] for history, count in sorted(histories.items(), reverse=True) if any(history)]
    return [["hospital", "clinic", "lab", "count"], *found]


def write(path: Path, rows: Iterable[Iterable[object]]) -> None:
    delimiter = "\t" if path.suffix == ".tsv" else ","
    path.write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows), newline="\n")


if __name__ == "__main__":
    folder, rng = Path(sys.argv[1]), np.random.RandomState(0)  # Its stream is the same in every version of numpy.
    write(folder / "survey.csv", survey(rng))
    for name, rows in zip(("gut.tsv", "gut-samples.csv"), gut(rng), strict=True):
        write(folder / name, rows)
    write(folder / "registers.csv", registers(rng))
