import subprocess
import sys
from pathlib import Path

import pydantic
import pytest
from click.testing import CliRunner

import unseen
from unseen._cli import main


class Notes(unseen.ReportSection):
    name = "notes"
    title = "Notes"

    class Options(unseen.Options):
        notes_file: Path | None = pydantic.Field(None, description="A file of notes.")
        loud: bool = False
        tags: tuple[int, ...] = ()

    def blocks(self, data, options):
        if options.notes_file and not options.notes_file.exists():
            raise unseen.DataError(f"{options.notes_file} does not exist.")
        yield f"loud={options.loud} tags={options.tags}"


class Broken(unseen.Estimator):
    name = "broken"

    def fit(self, sample, options, context):
        raise RuntimeError("out of order")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("counts.csv").write_text("taxon,A,B\nt1,1,0\nt2,2,0\nt3,1,0\nt4,3,0\n")
    registry = unseen.Registry.installed(only=["coverage", "uncertainty"])
    registry.add(Notes())
    registry.add(Broken())
    monkeypatch.setattr("unseen_report._commands._registry", lambda context: registry)
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_a_sections_options_are_flags(run):
    assert "--notes-file FILE A file of notes." in " ".join(run("report --help").stdout.split())
    done = run("report counts.csv --sample B --loud --tags 1 --tags 2 --title Ponds -o -")
    assert done.exit_code == 0
    assert "loud=True tags=(1, 2)" in done.stdout
    assert "<h1>Ponds</h1>" in done.stdout


def test_bad_input_to_a_section_leaves_the_rest_of_the_page(run):
    done = run("report counts.csv --sample B --notes-file absent.txt -o page.html")
    assert done.exit_code == 2
    assert "absent.txt does not exist" in done.stderr
    assert "absent.txt does not exist" in Path("page.html").read_text()


@pytest.mark.parametrize(("flags", "status"), [("", 0), ("-m chao1 -m broken", 1)])
def test_a_failed_method_fails_the_command_only_if_it_was_asked_for(run, monkeypatch, flags, status):
    monkeypatch.setattr("unseen_report._style.svg", lambda plot, width: b"")
    done = run(f"report counts.csv {flags} -o page.html")
    assert done.exit_code == status
    assert "broken failed on A" in done.stderr
    assert "<h1>counts.csv</h1>" in Path("page.html").read_text()


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_the_ending_sets_a_plots_format(run, ending, start):
    assert run(f"plot samples counts.csv --title $x^$ -o plot.{ending}").exit_code == 0
    assert Path(f"plot.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("report counts.csv -o counts.csv", "is also an input"),
        ("report counts.csv --notes-file old.png -o old.png", "is also an input"),
        ("report counts.csv --tags many -o old.png", "notes: tags: Input should be a valid integer"),
        ("report absent.csv -o old.png", "absent.csv"),
        ("report counts.csv -o absent/page.html", "does not exist"),
        ("plot ratio counts.csv -o old.png", "--sample NAME"),
        ("plot ratio counts.csv --sample B -o old.png", "The ratio plot cannot be drawn"),
        ("plot ratio counts.csv -o plot.txt", "must end in .png"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_no_file(run, line, words):
    Path("old.png").write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run(line)
    assert done.exit_code == 2
    assert words in done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_listing_the_commands_imports_nothing_heavy():
    code = (
        "import sys, unseen_report; unseen_report.unseen_commands(); print({'matplotlib', 'jinja2'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
