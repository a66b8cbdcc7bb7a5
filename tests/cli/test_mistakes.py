"""The mistakes that people make get one clear line, and cost them nothing."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.documents import plan_file, qpid, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def process(*arguments, stdout):
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "qifkg", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=buffered, text=True)


WRITERS = [["status"], ["query", "measurements", "--format", "csv"], ["retrieve", "design.qif"]]


@pytest.mark.slow
@pytest.mark.parametrize("command", WRITERS, ids=" ".join)
def test_a_closed_pipe_is_quiet_and_is_not_taken_for_findings(command, demo_store):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        done = process(*command, "--store", demo_store, stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.slow
@pytest.mark.posix("Windows has no device that is always full")
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
@pytest.mark.parametrize("command", WRITERS, ids=" ".join)
def test_output_redirected_to_a_full_disk(command, demo_store):
    with Path("/dev/full").open("wb") as full:
        done = process(*command, "--store", demo_store, stdout=full)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert line.startswith("error: ")
    assert "No space left" in line


def test_paths_that_the_system_refuses(run, demo_store, tmp_path):
    (tmp_path / "file").touch()
    done = run("trace", "SN-00004", "--store", demo_store, "-o", "file/thread.svg")
    assert done.code == 2
    assert "thread.svg: cannot be written" in done.err
    done = run("status", "--store", "x" * 300)
    assert (done.code, done.err[:10]) == (2, "error: xxx")


@pytest.mark.slow
@pytest.mark.parametrize("target", ["in/plan.qif", "qifkg-store/log.jsonl", "qifkg-store/FORMAT"])
def test_an_output_replaces_neither_a_qif_file_nor_a_part_of_the_store(run, tmp_path, target):
    write(tmp_path / "in", plan=plan_file())
    run("ingest", "in")
    before = (tmp_path / target).read_bytes()
    for command in (["audit"], ["query", "documents", "--format", "json"], ["trace", "plan.qif"]):
        assert run(*command, "-o", target).code == 2
    assert (tmp_path / target).read_bytes() == before
    assert run("retrieve", "plan.qif", "-o", "copy.qif").code == 0


@pytest.mark.parametrize(
    "command",
    [
        "query documents -o rows.ods",
        "audit -o audit.PDF",
        "trace SN-00004 -o thread.png",
        "fair SN-00004 -o forms.csv",
    ],
)
def test_no_file_gets_the_ending_of_another_format(run, demo_store, tmp_path, command):
    done = run(*command.split(), "--store", demo_store)
    assert done.code == 2
    assert f"error: {command.split()[-1]}: " in done.err
    assert not list(tmp_path.iterdir())


def test_any_ending_will_do_with_a_format(run, demo_store, tmp_path):
    run("query", "documents", "--format", "csv", "-o", "rows.xls", "--store", demo_store)
    assert "document,qpid" in (tmp_path / "rows.xls").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command", ["retrieve", "remove", "archive show", "archive export bag", "fair -o forms.xlsx"]
)
def test_a_key_in_another_encoding(run, demo_store, command):
    done = run(*command.split(), "Geh\udce4use", "--store", demo_store)
    assert done.code == 2
    assert "is not text in this terminal's encoding" in done.err


def test_importing_from_inside_a_bag_does_not_spoil_it(run, tmp_path, monkeypatch):
    write(tmp_path / "in", plan=plan_file())
    run("ingest", "in")
    run("archive", "export", "bag")
    monkeypatch.chdir(tmp_path / "bag")
    assert run("archive", "import", ".").code == 2
    assert run("archive", "verify", ".").code == 0


@pytest.mark.parametrize(
    "command",
    [
        "query recall-device --param device=CMM-N-02 --param from={} --param until={}",
        "archive search --from {} --until {}",
        "audit --from {} --until {}",
    ],
)
def test_a_period_that_is_the_wrong_way_round(run, demo_store, command):
    done = run(*command.format("2025-09-01", "2025-01-01").split(), "--store", demo_store)
    assert (done.code, done.out) == (2, "")
    assert "starts (2025-09-01) after it ends" in done.err


@pytest.mark.parametrize("format_", ["table", "csv", "json"])
def test_a_misspelt_name_is_told_from_a_recall_of_no_parts(run, demo_store, format_):
    recall = ["query", "recall-device", "--format", format_, "--store", demo_store]
    misspelt = run(*recall, "--param", "device=CMM-M-02")
    assert "warning: nothing in the store has the device 'CMM-M-02'; did you mean " in misspelt.err
    idle = run(*recall, "--param", "device=CMM-N-02", "--param", "from=2099-01-01")
    assert "warning" not in idle.err
    assert (misspelt.code, misspelt.out) == (0, idle.out)


def test_a_mistyped_qpid(run, tmp_path):
    write(tmp_path / "in", plan=plan_file())
    run("ingest", "in")
    (known,) = run("query", "documents", "--format", "csv").out.splitlines()[1:]
    old = known.split(",")[1].upper()
    done = run("query", "plan-changes", "--param", f"old={old}", "--param", f"new={qpid(99)}")
    assert [line for line in done.err.splitlines() if "warning" in line] == [
        f"warning: nothing in the store has the QPId or UUID '{qpid(99)}'"
    ]


def test_a_filter_that_fits_no_document_names_the_values_there_are(run, demo_store, caplog):
    search = ["archive", "search", "--store", demo_store]
    run(*search, "--area", "plan", "--serial", "SN-00004")
    assert "no document has" not in caplog.text
    run(*search, "--area", "result")
    assert "no document has the area 'result'; there are 'design', 'plan'," in caplog.text


def test_an_audit_of_an_empty_period_says_what_it_covered(run, demo_store):
    done = run("audit", "--from", "2099-01-01", "--store", demo_store)
    assert done.out.splitlines()[0] == "Audit of the records from 2099-01-01: no inspections"
    assert "0 inspections" in done.out
