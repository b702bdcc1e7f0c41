"""Figures in a real Jupyter kernel."""

from base64 import b64decode

import pytest

nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
pytest.importorskip("ipykernel")

SETUP = """
import sys, threading
import unseen, unseen_compare, unseen_curves, unseen_diversity, unseen_report
names = ["$\\\\bad{$", "_b", "c", "d"]
study = [unseen.Sample.from_frequencies({1: 9 + 4 * i, 2: 5, 3: 4, 9: 2}, name=name) for i, name in enumerate(names)]
found = unseen_curves.curves(study, method="chao")
"""
# Each cell, and the pictures that it must show.
CELLS = [
    ("unseen_curves.plot(found)", 1),
    ("axes = unseen_curves.plot(found, x='coverage')", 1),
    ("pass", 0),
    ("axes.figure", 1),
    ("unseen_curves.plot(found).figure", 1),
    ("display(unseen_curves.plot(found).figure);", 1),
    ("for y in ('estimate', 'coverage'): unseen_curves.plot(found, y=y)", 2),
    ("unseen_diversity.plot(unseen_diversity.diversities(study, method='chao'));", 1),
    ("unseen_report.plot('samples', study, 'chao1')", 1),
    ("rows = {n: {'g': g} for n, g in zip(names, 'aabb')}", 0),
    ("unseen_compare.plot(unseen_compare.compare(study, rows, 'g', method='chao1'))", 1),
    ("page = unseen_report.report(study[:1], methods='chao1', se=False)", 0),
    ("thread = threading.Thread(target=unseen_curves.plot, args=[found]); thread.start(); thread.join()", 0),
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    monkeypatch.delenv("MPLBACKEND", raising=False)

    def outputs(*sources):
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        nbclient.execute(notebook, cwd=tmp_path, kernel_name="python3", timeout=300)
        return [cell.outputs for cell in notebook.cells]

    return outputs


def pictures(outputs):
    return [b64decode(output.data["image/png"]) for output in outputs if "image/png" in output.get("data", {})]


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("", ("assert 'matplotlib.pyplot' not in sys.modules", 0)),
        ("import matplotlib.pyplot as plt; plt.close(plt.figure())", ("unseen_curves.plot(found, plt.gca())", 1)),
    ],
    ids=["fresh", "with pyplot"],
)
def test_each_figure_appears_once(run, first, last):
    cells = [*CELLS, last]
    sources = [source for source, _ in cells]
    _, *outputs, plain, titled = run(first + SETUP, *sources, sources[0], sources[0] + ".set_title('Mine')")
    assert list(zip(sources, map(len, map(pictures, outputs)), strict=True)) == cells
    assert not [output for own in outputs for output in own if output.get("name") == "stderr"]
    assert pictures(outputs[0]) == pictures(plain) != pictures(titled)
