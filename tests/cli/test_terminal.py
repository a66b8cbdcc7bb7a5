"""What a user sees on a terminal, and the commands that messages suggest."""

import re
import shlex
import zipfile
from pathlib import Path, PureWindowsPath

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

from qifkg import Store, StoreError
from qifkg.cli import console, demo_command, stats_command, trace_command
from qifkg.cli.app import app
from qifkg.data_folders import DATA
from qifkg.suggested_commands import command_for, quoted
from qifkg.text_layout import fitted, width_of
from tests import part_files
from tests.documents import plan_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def terminal(monkeypatch):
    def switch_on():
        for module in (console, trace_command, demo_command, stats_command):
            monkeypatch.setattr(module, "screen_size", lambda: (79, 24))

    return switch_on


def fits(text, height=None):
    lines = text.splitlines()
    return max(map(width_of, lines)) <= 79 and len(lines) <= (height or len(lines))


@given(
    st.lists(st.lists(st.text("ab 漢", max_size=60), min_size=4, max_size=4), max_size=4),
    st.integers(20, 120),
)
def test_a_table_fits_any_width_and_loses_no_character(cells, width):
    rows = [[cell and cell + str(number) for cell in row] for number, row in enumerate(cells)]
    lines = list(fitted(["C", "D", "F", "G"], rows, width))
    assert all(width_of(line) <= width for line in lines)
    for char in "ab漢":
        assert "".join(lines).count(char) == sum(cell.count(char) for row in rows for cell in row)


def test_a_table_says_which_columns_it_leaves_out():
    rows = [
        ["a long name of a file.qif", "", "1", "two words"],
        ["a long name of a file.qif", "", "2", "x"],
    ]
    assert list(fitted(["file", "lot", "id", "note"], rows, 30)) == [
        *("id  note", "--  ---------", "1   two words", "2   x", "In every row:"),
        *("  file: a long name of a", "  file.qif", "Empty, so not shown: lot"),
    ]


def test_a_long_serial_number_stays_whole_to_be_copied():
    rows = [[f"{n}" * 56, "p" * 40] for n in (1, 2)] + [["3", "q"]]
    assert "1" * 56 in "\n".join(fitted(["serial", "part"], rows, 79))


@pytest.mark.slow
def test_statistics_on_a_terminal_end_with_their_answers(run, demo_store, terminal):
    assert run("stats", "--store", demo_store).out.splitlines()[2].startswith("Fails most")
    terminal()
    shown = run("stats", "--store", demo_store).out
    assert shown.count("Fails most") == 1
    assert "\nFails most" in "\n".join(shown.splitlines()[-12:])


def test_a_terminal_gets_a_fitted_table_and_a_file_every_column(run, demo_store, terminal):
    asked = ("query", "part-record", "--param", "serial=SN-00004", "--store", demo_store)
    piped = run(*asked).out
    assert not fits(piped)
    terminal()
    assert fits(run(*asked).out)
    run(*asked, "-o", "table.txt")
    assert Path("table.txt").read_text(encoding="utf-8") == piped


@pytest.mark.slow
def test_a_trace_is_one_screen_with_its_failures_first(run, demo_store, terminal):
    asked = ("trace", "SN-00004", "--store", demo_store)
    whole = run(*asked, "--all").out
    assert not fits(run(*asked).out, 22)
    terminal()
    shown = run(*asked).out
    assert fits(shown, 22)
    failures = shown.partition("failed or out of tolerance")[2].partition("upstream")[0]
    assert re.findall("item ([^,]+)", failures) == ["Bore diameter", "Bore position"]
    assert "47.0480 mm, FAIL" in failures
    assert "--all" in shown.splitlines()[-1]
    assert run(*asked, "--all").out == whole


def test_many_threads_are_listed_with_the_failed_one_first(run, terminal):
    def file(number):
        verdict = "FAIL" if number == 7 else "PASS"
        design = part_files.product(f"PN-{number}")
        return part_files.results_file(number, verdict, part_files.taken(verdict), design=design)

    write("files", **{f"f{number}": file(number) for number in range(1, 25)})
    run("ingest", "files", "--no-validate", "--jobs", "1")
    terminal()
    shown = run("trace", "SN-1").out
    assert fits(shown, 22)
    assert "f7.qif" in shown.splitlines()[1]
    assert "more, 0 of them with a failure" in shown


@pytest.mark.slow
def test_the_demo_is_one_screen(run):
    done = run("demo", "--results", "2", "--store", "my store")
    assert fits(done.out + done.err, 23)
    assert "plan plan-A.qif" in done.out
    assert 'qifkg serve --store "my store"' in done.err


def test_an_answer_as_a_workbook_keeps_numbers_and_text_apart(run, demo_store):
    query = b'SELECT ("0042" AS ?text) (1.5 AS ?number) (1234567890123456789 AS ?long) {}'
    assert run("query", "-", "-o", "a.xlsx", "--store", demo_store, stdin=query).code == 0
    sheet = zipfile.ZipFile("a.xlsx").read("xl/worksheets/sheet1.xml").decode()
    assert all(cell in sheet for cell in (">0042</t>", "<v>1.5</v>", ">1234567890123456789</t>"))
    assert run("query", "measurements", "-o", "b.xlsx", "--store", demo_store).code == 0
    assert b"<v>0.047048</v>" in zipfile.ZipFile("b.xlsx").read("xl/worksheets/sheet1.xml")
    assert "needs a file" in run("query", "yield", "--format", "xlsx").err


def test_suggestions_and_remedies_name_the_store(run):
    write(".", plan=plan_file())
    assert '`qifkg query findings --store "a b"`' in run("ingest", "plan.qif", "--store", "a b").err
    assert "`qifkg ingest`" in run("status").err
    Path("a b/log.jsonl").write_text("{}\n")
    assert '`qifkg repair --store "a b"`' in run("reindex", "--store", "a b").err
    assert '`qifkg repair --store "a b"`' in run("check", "--store", "a b").out
    with pytest.raises(StoreError, match='`qifkg repair --store "a b"`'):
        Store("a b").reindex()


def test_a_command_gets_the_store_only_if_it_takes_one():
    def commands(group, name):
        for word, each in group.commands.items():
            more = hasattr(each, "commands")
            yield from commands(each, f"{name} {word}") if more else [(f"{name} {word}", each)]

    for name, command in commands(typer.main.get_command(app), "qifkg"):
        takes = any(getattr(each, "envvar", None) == "QIFKG_STORE" for each in command.params)
        assert command_for(name, Path("s")) == name + " --store s" * takes


def test_no_page_writes_a_command_without_the_store():
    pages = (DATA / "qifkg").rglob("*.html")
    bare = re.compile(r"<(?:code|pre)>qifkg (?!archive verify|ontology)")
    assert [page.name for page in pages if bare.search(page.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize(
    ("path", "spelt"),
    [
        (r"C:\qif\store", "C:/qif/store"),
        (r"C:\R&D (2026)\Bob's", '"C:/R&D (2026)/Bob\'s"'),
        (r"\\server\d$\a,b", '"//server/d$/a,b"'),
        (r"C:\$old\Bob's", "'C:/$old/Bob''s'"),
    ],
)
def test_a_windows_path_is_spelt_for_every_shell(path, spelt):
    assert command_for("qifkg check", PureWindowsPath(path)) == f"qifkg check --store {spelt}"


@given(st.text("a $`\"'\\!%&;-é", min_size=1))
def test_sh_reads_a_quoted_word_as_it_was(word):
    assert shlex.split(quoted(word, on_windows=False)) == [word]


def test_a_last_column_that_few_rows_fill_goes_under_them():
    rows = [["", "Car", "a-long-file-name.qif"], *([f"SN-000{n}", f"P{n}", ""] for n in range(3))]
    assert list(fitted(["serial", "part", "file"], rows, 30))[:5] == [
        "serial   part",
        "-------  ----",
        "         Car",
        "  file: a-long-file-name.qif",
        "SN-0000  P0",
    ]
