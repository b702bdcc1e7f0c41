"""The designs that judge an SE, or a real fit, against figures printed in their papers."""

import math

import pytest

from unseen_simulate import simulate
from unseen_simulate._files import as_list, read

# A design, the cell, the paper's replicates and ours, and the printed figures of some methods.
PRINTED = [
    ("kumphakarm-4.1", {"dispersion": 2, "index": 0}, 10_000, 4000, {"WLR": {"bias": -7.99, "sd": 30.23}}),
    ("kumphakarm-4.2", {"dispersion": 1.5, "index": 0.5}, 10_000, 4000, {"WLR": {"bias": 2.09, "rms_se": 11.25}}),
    ("kumphakarm-4.3", {"dispersion": 2, "index": 0}, 10_000, 4000, {"WLR": {"bias": -175.15, "rms_se": 58.17}}),
    ("kumphakarm-4.4", {"dispersion": 1.1, "index": -1}, 10_000, 4000, {"WLR": {"sd": 23.99, "rms_se": 23.17}}),
    ("willis-bunge-2", {"classes": 50_000}, 10_000, 300, {"breakaway": {"mean_se": 20.69, "sd": 20.84}}),
    ("wang-lindsay-14", {}, 200, 200, {"NWL": {"median": 9158, "mae": 560}, "Nc1": {"median": 10_211}}),
]


@pytest.mark.parametrize(("name", "cell", "theirs", "ours", "printed"), PRINTED, ids=[case[0] for case in PRINTED])
def test_printed_figures_are_within_monte_carlo_error(name, cell, theirs, ours, printed):
    design = read(name)
    methods = [method for method in design["methods"] if method["label"] in printed]
    rows = simulate(design, population=as_list(design["population"])[0] | cell, methods=methods, replicates=ours)
    assert {row["method"] for row in rows} == set(printed)
    for row in rows:
        for measure, figure in printed[row["method"]].items():
            error = row["mc_mean_se" if measure == "rms_se" else f"mc_{measure}"]
            assert abs(row[measure] - figure) < 3 * error * math.sqrt(1 + ours / theirs), measure
