"""The harness, tried on readers that each have one fault."""

import io
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import unseen.testing
from unseen._cli import _terminal, main

SHEET = "SHEET\nplant A B\noak 9 4\nash 1 0\nelm 1 2\n"
HELD = [{"name": "A", "frequencies": {"1": 2, "9": 1}}, {"frequencies": {"2": 1, "4": 1}}]


class Sheet(unseen.Reader):
    """After the line SHEET, a row of names and a row for each class."""

    name = "sheet"
    citation = "Made for these tests"

    class Options(unseen.Options):
        occasions: int | None = None

    def recognises(self, source):
        return source.preview[:1] == [["SHEET"]]

    def read(self, source, options):
        if len(source.rows) < 3:
            raise source.error("expected the names of samples, and then counts.")
        names, columns = source.rows[1][1][1:], []
        for line, cells in source.rows[2:]:
            if len(cells) != len(names) + 1:
                raise source.error(f"expected {len(names)} counts.", line)
            columns.append(self.counts(source, cells[1:], line))
        return [unseen.CountTable(self.turned(columns), samples=names, occasions=options.occasions)]

    def counts(self, source, cells, line):
        return source.counts(cells, line, 2)

    def turned(self, columns):
        return [list(row) for row in zip(*columns, strict=True)]


class Uncited(Sheet):
    """Has no citation."""

    citation = ""


class Greedy(Sheet):
    """Claims any table."""

    def recognises(self, source):
        return len(source.preview) > 2


class Nosy(Sheet):
    """Looks at a row that may not be there."""

    def recognises(self, source):
        return source.preview[0] == ["SHEET"]


class Decoding(Sheet):
    """Takes every file for UTF-8."""

    def recognises(self, source):
        return source.head.decode().startswith("SHEET")


class BadHint(Sheet):
    """Has a hint that raises."""

    def hint(self, source):
        return source.preview[1][5]


class Blind(Sheet):
    """Looks for the wrong word."""

    def recognises(self, source):
        return source.preview[:1] == [["sheet"]]


class UnixOnly(Sheet):
    """Looks at the raw bytes."""

    def recognises(self, source):
        return source.head.startswith(b"SHEET\n")


class BareInt(Sheet):
    """Lets `int` raise."""

    def counts(self, source, cells, line):
        return list(map(int, cells))


class Remembering(Sheet):
    """Keeps the rows of earlier files."""

    def __init__(self):
        self.columns = []

    def turned(self, columns):
        self.columns += columns
        return super().turned(self.columns)


class DropsARow(Sheet):
    """Takes the first class for a heading."""

    def turned(self, columns):
        return super().turned(columns[1:])


class Rival(Sheet):
    """Claims the same files."""

    name = "rival"


def registry(*readers):
    found = unseen.Registry()
    for reader in readers:
        found.add(reader)
    return found


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    references()


def references(version=2, **changes):
    case = {"reader": "sheet", "text": SHEET, "samples": HELD, "source": "typed"} | changes
    Path("files.json").write_text(json.dumps({"format_version": version, "files": [case]}))


def outcomes(*readers, **keywords):
    found = unseen.testing.check("sheet", registry=registry(*readers), **{"references": "files.json"} | keywords)
    return {outcome.check.partition(":")[0]: outcome for outcome in found}


def test_a_sound_reader_passes():
    assert [outcome.status for outcome in outcomes(Sheet(), strict=True).values()] == ["passed"] * 6


@pytest.mark.parametrize(
    ("faulty", "rule", "message"),
    [
        (Uncited, "description", "no citation"),
        (Greedy, "other files", "It claims a frequency table"),
        (Nosy, "other files", "`recognises` raised IndexError: list index out of range on an empty file"),
        (Decoding, "other files", "UnicodeDecodeError"),
        (BadHint, "other files", "`hint` raised IndexError"),
        (Blind, "recognition", "recognises none"),
        (UnixOnly, "saved otherwise", "with CR LF line ends: it is not recognised"),
        (Remembering, "saved otherwise", "read again"),
        (BareInt, "damaged files", "`read` raised ValueError"),
    ],
)
def test_a_faulty_reader_gets_advice_and_fails_only_a_strict_run(faulty, rule, message):
    lenient, strict = outcomes(faulty()), outcomes(faulty(), strict=True)
    assert (lenient[rule].status, strict[rule].status) == ("advice", "failed")
    assert message in lenient[rule].message
    assert "failed" not in {outcome.status for outcome in lenient.values()}


def test_two_readers_that_claim_one_file():
    assert "rival claims it too" in outcomes(Sheet(), Rival())["recognition"].message
    (rival,) = unseen.testing.check(
        "rival", registry=registry(Sheet(), Rival()), references="files.json", only="other files"
    )
    assert rival.message.startswith("It claims a file for sheet")


@pytest.mark.parametrize(
    ("reader", "changes", "status", "message"),
    [
        (DropsARow, {}, "failed", "Sample 1 has the frequencies {1: 2}, expected {1: 2, 9: 1}."),
        (Sheet, {"samples": HELD[:1]}, "failed", "It finds 2 samples, expected 1."),
        (Sheet, {"samples": [HELD[0], HELD[1] | {"name": "C"}]}, "failed", "has the name B, expected C"),
        (Sheet, {"options": {"occasions": 9}}, "failed", "has the occasions 9, expected None"),
        (Sheet, {"options": {"occasions": 9}, "samples": [held | {"occasions": 9} for held in HELD]}, "passed", ""),
        (Sheet, {"text": None, "path": "a.sheet"}, "passed", ""),
        (Sheet, {"needs": ["no_such_module"]}, "skipped", "no_such_module is not installed"),
    ],
)
def test_reference_files(reader, changes, status, message):
    Path("a.sheet").write_text(SHEET)
    references(**changes)
    outcome = outcomes(reader())["reference"]
    assert outcome.status == status
    assert message in outcome.message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 1}, "files needs format_version 2"),
        ({"path": "a.sheet"}, "files.0: a file needs either text or path"),
        ({"text": None, "path": "absent"}, "files.0: its content cannot be read"),
        ({"reader": "shet"}, "files.0.reader: There is no reader 'shet'. Did you mean sheet?"),
        ({"samples": [{"frequencies": {"1": -1}}]}, "files.0.samples"),
    ],
)
def test_a_mistake_in_a_reference_file_is_placed(changes, message):
    references(**changes)
    with pytest.raises(unseen.DataError, match=message):
        unseen.testing.check(registry=registry(Sheet()), references="files.json")


def test_without_reference_files_what_needs_them_is_skipped():
    found = outcomes(Sheet(), references=())
    assert [name for name in found if found[name].status != "skipped"] == ["description", "other files"]


def test_the_command_checks_every_reader_and_python_only_if_asked(monkeypatch):
    monkeypatch.setattr(_terminal, "shared_registry", lambda: registry(Greedy()))
    lenient, strict = (CliRunner().invoke(main, command) for command in ("check", "check --strict"))
    assert (lenient.exit_code, strict.exit_code, "- sheet: other files" in lenient.stdout) == (0, 1, True)
    assert unseen.testing.check(registry=registry(Greedy())) == []


@pytest.mark.parametrize("occasions", [9, [9, 9]])
def test_a_count_table_takes_one_number_of_occasions_for_all_its_samples(occasions):
    class Fixed(Sheet):
        def read(self, source, options):
            return [unseen.CountTable([[1, 9], [2, 0]], occasions=occasions)]

    assert [sample.occasions for sample in unseen.read(io.StringIO(SHEET), registry=registry(Fixed()))] == [9, 9]
