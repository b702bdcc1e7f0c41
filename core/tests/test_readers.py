"""The Reader protocol, and choosing, pooling and making incidence data."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import sparse

import toys
import unseen
from unseen._cli import _terminal, main

TABLE = "taxon,A1,A2,B\nt1,1,0,0\nt2,2,5,0\nt3,1,1,1\nt4,0,0,0\n"


class Tally(unseen.Reader):
    """Tally marks."""

    name = "tally"

    class Options(unseen.Options):
        mark: str = "I"

    def recognises(self, source):
        return source.head.startswith(b"TALLY")

    def read(self, source, options):
        lines = source.text.split()[1:]
        source.note("Marks are counted.")
        return [unseen.CountTable([[line.count(options.mark) for line in lines]])]


class Rival(Tally):
    name = "rival"


class Clumsy(unseen.Reader):
    name = "clumsy"

    def recognises(self, source):
        raise RuntimeError("sniff")

    def read(self, source, options):
        raise RuntimeError("read")


def registry(*readers):
    found = unseen.Registry()
    for reader in readers:
        found.add(reader)
    return found


def read(text, *readers, **keywords):
    return unseen.read(io.StringIO(text), registry=registry(*readers), **keywords)


def facts(samples):
    return [(sample.name, dict(sample.frequencies), sample.occasions) for sample in samples]


def test_a_reader_is_found_by_content_or_by_name():
    samples = read("TALLY II I Ixx", Tally())
    assert (facts(samples), samples.notes) == (
        [("input", {1: 2, 2: 1}, None)],
        ["Format: tally.", "Marks are counted."],
    )
    assert read("other II I Ixx", Tally(), reader="tally:mark=x")[0].frequencies == {2: 1}
    assert read("TALLY\n1\n2", Tally(), reader="text")[0].observed == 2
    assert read("TALLY\n1\n2", Tally(), layout="counts")[0].observed == 2
    assert "no use for --header" in read("TALLY I", Tally(), header=True).notes[-1]
    with pytest.raises(unseen.UsageError, match="Did you mean tally"):
        read("1", Tally(), reader="taly")


def test_two_readers_of_one_file_are_both_named():
    with pytest.raises(unseen.DataError, match="--reader tally or --reader rival"):
        read("TALLY I", Tally(), Rival())
    assert read("TALLY I", Tally(), Rival(), reader="rival")[0].observed == 1


def test_a_faulty_reader_stops_no_other():
    samples = read("TALLY I", Clumsy(), Tally())
    assert samples[0].observed == 1
    assert "clumsy failed" in " ".join(samples.notes)
    with pytest.raises(unseen.DataError, match=r"^input.*clumsy has a fault \(RuntimeError: read\)"):
        read("1", Clumsy(), reader="clumsy")


def test_the_hook_registers_readers():
    class Plugin:
        @unseen.hookimpl
        def unseen_readers(self):
            return [Tally()]

    found = unseen.Registry()
    found.add_plugin(Plugin())
    assert list(found.readers) == ["tally"]
    with pytest.raises(unseen.PluginError, match="provides it"):
        found.add(Tally())


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ({"pool": True}, [("input", {1: 1, 3: 1, 7: 1}, None)]),
        ({"incidence": True}, [("input", {1: 1, 2: 1, 3: 1}, 3)]),
        ({"samples": "B"}, [("B", {1: 1}, None)]),
        ({"samples": ["B", "A2"]}, [("A2", {1: 1, 5: 1}, None), ("B", {1: 1}, None)]),
        ({"samples": "A*", "pool": True}, [("input", {1: 1, 2: 1, 7: 1}, None)]),
        ({"samples": "A*", "incidence": True}, [("input", {1: 1, 2: 2}, 2)]),
        ({"samples": "B", "occasions": 2}, [("B", {1: 1}, 2)]),
        ({"occasions": 5, "pool": True}, [("input", {1: 1, 3: 1, 7: 1}, 15)]),
    ],
)
def test_choosing_pooling_and_incidence(keywords, expected):
    assert facts(read(TABLE, **keywords)) == expected


@pytest.mark.parametrize("kind", [np.array, sparse.csc_array, sparse.coo_matrix])
def test_tables_in_memory_are_pooled_too(kind):
    table = kind(np.array([[100, 100, 0], [1, 0, 0]], np.int8))
    assert unseen.read(table, pool=True)[0].frequencies == {1: 1, 200: 1}
    assert facts(unseen.read(table, samples=["1", "3"], incidence=True)) == [("table", {1: 2}, 2)]


def test_files_are_pooled_by_the_names_of_their_classes():
    def files(*texts):
        return [io.StringIO(text) for text in texts]

    texts = "oak,1\nash,2", "elm,1\noak,4"
    assert facts(unseen.read(files(*texts), pool=True)) == [("pooled", {1: 1, 2: 1, 5: 1}, None)]
    assert facts(unseen.read(files(*texts), incidence=True)) == [("pooled", {1: 2, 2: 1}, 2)]
    with pytest.raises(unseen.DataError, match="name of its own"):
        unseen.read(files("oak,1\nash,2", "1\n4"), pool=True)


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("j,A,B\n1,5,4\n2,1,1", {"pool": True}, "but not which"),
        ("a,1\nb,2", {"incidence": True}, "two samples or more"),
        (TABLE, {"pool": True, "incidence": True}, "Choose one"),
        (TABLE, {"samples": "A3"}, "no sample 'A3'.*A1"),
        (f"id,A,B\nx,{2**62},{2**62}\ny,1,1", {"pool": True}, "add up to more"),
        (TABLE, {"max_size": "big"}, "not a size"),
        (TABLE, {"encoding": "rot13"}, "no encoding"),
        (TABLE, {"labels": "taxa"}, "no column 'taxa'.*taxon"),
    ],
)
def test_what_cannot_be_done_is_refused(text, keywords, message):
    with pytest.raises(unseen.UnseenError, match=message):
        read(text, **keywords)


def test_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", lambda: toys.registry(Tally()))
    Path("table.csv").write_text(TABLE)
    Path("long.csv").write_text("w,p,k\nx,A,1\ny,A,2\nx,B,3")
    Path("marks.txt").write_text("TALLY II xI")

    def run(line):
        return CliRunner().invoke(main, line, catch_exceptions=False)

    def observed(line):
        return [
            (r["sample"], r["observed"]) for r in json.loads(run(f"estimate {line} -m batched --format json").stdout)
        ]

    assert observed("table.csv --sample A2 --sample B --pool") == [("table", 2)]
    assert observed("table.csv marks.txt --sample marks") == [("marks", 2)]
    assert observed("table.csv --labels taxon,A1,3") == [("B", 1)]
    assert observed("long.csv --columns sample=p,class=w") == [("A", 2), ("B", 1)]
    assert observed("marks.txt --reader tally:mark=x") == [("marks", 1)]
    partial = run("estimate table.csv absent.csv --pool -m batched")
    assert (partial.exit_code, partial.stdout) == (2, "")
    assert "Tally marks." in run("list").stdout
    assert "mark=I" in run("list tally").stdout
