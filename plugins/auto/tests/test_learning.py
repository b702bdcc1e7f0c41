import json
import sys

import numpy as np
import pytest

from unseen_auto.__main__ import main


def run(monkeypatch, folder):
    monkeypatch.setattr(sys, "argv", ["unseen_auto", str(folder)])
    main()


def test_the_fit_finds_the_shape_and_size_of_simulated_censuses(tmp_path, monkeypatch, capsys):
    rng, members = np.random.default_rng(0), np.arange(1, 200_000)
    chances = members**-1.4 / (1 + members / np.exp(5)) ** 2
    for index in range(10):
        counts, classes = np.unique(rng.choice(members, 3000, p=chances / chances.sum()), return_counts=True)
        rows = "".join(f"{j},{f}\n" for j, f in zip(counts, classes, strict=True))
        (tmp_path / f"{index}.csv").write_text("frequency,classes\n" + rows)
    run(monkeypatch, tmp_path)
    parts = json.loads(capsys.readouterr().out)["census"]
    assert sum(part["weight"] for part in parts) == pytest.approx(1, abs=1e-3)
    slope, knee, steepening, excess, log_classes = parts[0]["mean"]
    assert (slope, excess, steepening) == pytest.approx((0.4, 0, np.log(2)), abs=0.25)
    assert (knee, log_classes) == pytest.approx((5, np.log(3000)), abs=0.5)


def test_too_few_censuses_are_refused(tmp_path, monkeypatch, capsys):
    with pytest.raises(SystemExit):
        run(monkeypatch, tmp_path)
    assert "at least 10" in capsys.readouterr().err
