"""The report in headless Chromium, at desktop and phone widths. `probe.html` does the looking."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import unseen
from unseen_report import report

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync
--disable-component-update --allow-file-access-from-files --enable-logging=stderr --dump-dom"""
HOSTILE = ["</title></script><marquee>", '"><marquee x="', "{{7*7}} $\\frac{$ &amp;", "森林 موقع", "W" * 300]
VIEWS = ["one 1280", "one 360", "many 1280", "many 360"]

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH, nor named in the variable CHROMIUM")


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    registry = unseen.Registry.installed(only=["coverage", "uncertainty"])
    one = unseen.Sample.from_frequencies({1: 90, 2: 9, 3: 4, 4: 2}, name=HOSTILE[0])
    names = [*HOSTILE, *(f"plot-{i}" for i in range(len(HOSTILE), 500))]
    many = [unseen.Sample.from_frequencies({1: i * 37 % 101, 2: i % 13}, name=name) for i, name in enumerate(names)]
    many = [replace(sample, group=HOSTILE[i % 3]) for i, sample in enumerate(many)]
    (folder / "one.html").write_text(report(one, registry=registry))
    (folder / "many.html").write_text(report(many, ["chao1", "ace"], detail=HOSTILE[0], registry=registry))
    probe = Path(shutil.copy(Path(__file__).with_name("probe.html"), folder))
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}", probe.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    # Errors in scripts, and anything that the page's policy refused.
    assert [line for line in done.stderr.splitlines() if "CONSOLE" in line] == []
    return json.loads(html.unescape(re.search('<pre id="found">(.*?)</pre>', done.stdout, re.DOTALL)[1]))


@pytest.mark.parametrize("view", VIEWS)
def test_it_loads_nothing_and_runs_only_its_own_script(seen, view):
    page = seen[view]
    assert page["loaded"] == []
    assert all(address.startswith(("data:", "#")) for address in page["addresses"])
    assert (page["scripts"], page["injected"]) == (1, 0)


@pytest.mark.parametrize("view", VIEWS)
def test_it_fits_the_screen_with_the_answer_on_top_and_legible_plots(seen, view):
    page = seen[view]
    assert page["styled"]
    assert page["overflow"] == 0
    assert page["answerTop"] < 400
    assert page["scales"]
    assert all(0.7 < scale < 1.3 for scale in page["scales"])


def test_names_stay_text(seen):
    assert seen["one 360"]["heading"] == HOSTILE[0]
    assert sorted(seen["many 360"]["groups"]) == sorted(HOSTILE[:3])
    assert seen["many 360"]["names"][: len(HOSTILE)] == HOSTILE


def test_five_hundred_samples_can_be_sorted_searched_and_opened(seen):
    page = seen["many 1280"]
    assert len(page["names"]) == 500
    (*rising, first_missing), (*falling, second_missing) = page["sorted"]
    assert rising == sorted(rising) == falling[::-1]
    assert first_missing == second_missing == -1
    assert page["filtered"] == 11
    assert page["opened"] == [HOSTILE[0]]
