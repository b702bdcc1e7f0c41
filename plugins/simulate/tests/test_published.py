"""The shipped designs, against figures printed in their papers."""

import math
from dataclasses import replace

import pytest

from unseen_simulate import simulate
from unseen_simulate._checkpoint import Checkpoint
from unseen_simulate._design import resolve
from unseen_simulate._files import read, shipped
from unseen_simulate._study import run

# A design, the cell, the paper's replicates, and the printed figures of some methods.
PRINTED = [
    ("kumphakarm-2.3", {"individuals": 200}, 10_000, {"new1": {"bias": 21.31, "rmse": 35.98, "coverage": 0.8630}}),
    ("kumphakarm-2.5", {"individuals": 400}, 10_000, {"iChao1": {"bias": -26.94, "sd": 35.73, "coverage": 0.8654}}),
    ("kumphakarm-2.7", {"individuals": 1600}, 10_000, {"Jackknife1": {"bias": 16.03, "coverage": 0.3046}}),
    ("kumphakarm-4.5", {"dispersion": 2, "index": 0.9}, 10_000, {"new2": {"bias": 14.95, "rmse": 26.02}}),
    ("kumphakarm-4.6", {"dispersion": 1.1, "index": -1}, 10_000, {"WLR": {"bias": 2.08, "rmse": 9.22}}),
    ("kumphakarm-4.7", {"dispersion": 2, "index": 0.5}, 10_000, {"WLR": {"bias": -71.08, "rmse": 97.11}}),
    ("kumphakarm-4.8", {"dispersion": 1.25, "index": 0}, 10_000, {"Chao1": {"bias": -17.52, "rmse": 30.12}}),
    ("kumphakarm-5.1", {"classes": 1000, "dispersion": 2}, 1000, {"WLRu": {"bias": -180.38, "sd": 55.91}}),
    ("kumphakarm-5.4", {"classes": 1000, "dispersion": 2}, 1000, {"Chao1": {"bias": -48.48, "rmse": 57.41}}),
    ("kumphakarm-7.2", {"classes": 100, "per_class": 1}, 100, {"MLEpb": {"rmse": 12.5}, "GT": {"bias": -0.61}}),
    ("wang-lindsay-1", {"shape": 4, "seen": 0.75}, 200, {"NWL": {"median": 1008}, "Nc2": {"median": 981}}),
    ("wang-lindsay-2", {"means": [0.2, 1.3]}, 200, {"NWL": {"median": 764}, "Nc1": {"median": 628}}),
]


@pytest.mark.parametrize(("name", "cell", "theirs", "printed"), PRINTED, ids=[case[0] for case in PRINTED])
def test_printed_figures_are_within_monte_carlo_error(name, cell, theirs, printed):
    design = read(name)
    population = design["population"][0] if isinstance(design["population"], list) else design["population"]
    for key, value in cell.items():
        (population if key in population else design["sampling"])[key] = value
    methods = [method for method in design["methods"] if method["label"] in printed]
    ours = min(theirs, 4000)
    rows = simulate(design, population=population, methods=methods, replicates=ours)
    assert {row["method"] for row in rows} == set(printed)
    for row in rows:
        for measure, figure in printed[row["method"]].items():
            assert abs(row[measure] - figure) < 3 * row[f"mc_{measure}"] * math.sqrt(1 + ours / theirs), measure


@pytest.mark.parametrize("name", shipped())
def test_every_shipped_design_runs(name):
    design = resolve(read(name), None)
    rows = run(replace(design, cells=design.cells[-1:], replicates=3), Checkpoint(None), None, None)
    assert [row["method"] for row in rows if row["mean"]] == [method["label"] for method in read(name)["methods"]]
