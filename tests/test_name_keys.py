"""A key means the same in every command: exactly if it can, else in any case and spacing."""

import pytest

from qifkg import AmbiguousKeyError, Store, UnknownKeyError
from qifkg.name_keys import is_placeholder
from tests.documents import qpid, write
from tests.part_files import product, results_file, taken

pytestmark = pytest.mark.usefixtures("core_ontology_only")

SERIALS = {"First Part": "SN 4", "upper": "AB-1", "lower": "ab-1"}


def filled(folder):
    files = {
        name: results_file(
            n, "PASS", taken("PASS"), parts=[(serial, "PASS")], design=product(uuid=9)
        )
        for n, (name, serial) in enumerate(SERIALS.items(), 0xA1)
    }
    assert Store(folder / "store").ingest(write(folder / "in", **files), validate=False).ok
    return folder / "store"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("keys"))


COMMANDS = {
    "trace": lambda key: ["trace", key],
    "trace by kind": lambda key: ["trace", f"serial:{key}"],
    "query": lambda key: ["query", "part-record", f"--param=serial={key}", "--param=product=pn-1"],
    "audit": lambda key: ["audit", "--serial", key],
    "fair": lambda key: ["fair", key, "-o", "form.xlsx"],
    "archive export": lambda key: ["archive", "export", "bag", key],
}


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_serial_number_in_another_spelling(run, store, command):
    done = run(*COMMANDS[command]("sn4"), "--store", store)
    assert done.code == 0, done.err
    assert "nothing in the store" not in done.err
    several = run(*COMMANDS[command]("Ab-1"), "--store", store)
    assert several.code == 2
    assert "  AB-1\n" in several.err
    assert "  ab-1" in several.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "name"), [("AB-1", "upper"), ("ab-1", "lower"), (" s n4", "First Part")]
)
def test_an_exact_match_wins(run, store, key, name):
    opened, file = Store(store), f"{name}.qif"
    assert [row["file"] for row in opened.query("part-record", {"serial": key})] == [file]
    assert list(opened.trace(key).files) == [file]
    # The conflict between two spellings concerns both, and stands in the file of one.
    findings = [f for f in opened.audit(serial=key).findings if f.rule != "identity-conflict"]
    assert {finding.file for finding in findings} == {file}
    found = run("archive", "search", "--serial", key, "--store", store)
    assert (file in found.out, found.err.strip()) == (True, "1 document")


@pytest.mark.slow
@pytest.mark.parametrize("form", ["{%s}", "URN:UUID:%s", " {urn:uuid:%s} "])
def test_a_qpid_in_any_wrapping(run, store, form):
    opened, key = Store(store), form % qpid(0xA1).upper()
    assert b"SN 4" in opened.retrieve(key)
    assert list(opened.trace(key).files) == ["First Part.qif"]
    assert opened.query("qpid-uses", {"qpid": key})
    assert "First Part.qif" in run("archive", "search", "--qpid", key, "--store", store).out
    assert sum(plant.inspections for plant in opened.audit(part=form % qpid(9)).plants) == 3


def test_a_file_name_in_another_spelling(store):
    opened = Store(store)
    assert b"SN 4" in opened.retrieve("firstpart.QIF")
    assert opened.query("contents", {"file": "firstpart.QIF"})
    assert list(opened.trace("firstpart.QIF").files) == ["First Part.qif"]


@pytest.mark.slow
def test_remove_takes_no_name_that_is_merely_alike(tmp_path):
    opened = Store(filled(tmp_path))
    opened.ingest(write(tmp_path / "more", UPPER=results_file(7, "PASS")), validate=False)
    with pytest.raises(AmbiguousKeyError, match="names 2 documents"):
        opened.remove("Upper.qif")
    assert opened.remove("upper.qif") == ["upper.qif"]
    with pytest.raises(UnknownKeyError, match=r"nothing was removed; did you mean 'UPPER\.qif'"):
        opened.remove("upper.qif")
    assert opened.remove("{" + qpid(7).upper() + "}") == ["UPPER.qif"]


@pytest.mark.parametrize(
    "value",
    [
        *("N/A", "n.a.", "NA", "not applicable", " Unknown ", "none", "TBD", "---", "?", "XXXX"),
        *("Serial Number", "S/N", "SN#", "Serial No.:", "<serial_number>", "Lot No.", "Batch"),
        *("Supplier Code", "Purchase Order Number", "PO #", "Job No,", "Part Number"),
    ],
)
def test_a_caption_or_a_word_for_nothing_is_a_placeholder(value):
    assert is_placeholder(value)
    assert is_placeholder(value, of_product=True)


@pytest.mark.parametrize(
    "value",
    ["SN1", "SN-1", "S/N 4", "Lot1", "Lot A", "PO-4712", "NA-7", "0", "X", "Nano", "", None],
)
def test_a_real_or_absent_value_is_no_placeholder(value):
    assert not is_placeholder(value)
    assert not is_placeholder(value, of_product=True)


@pytest.mark.parametrize("value", ["Part #1", "Part Number 2", "Item No. 3"])
def test_a_numbered_caption_names_a_part_but_no_product(value):
    assert not is_placeholder(value)
    assert is_placeholder(value, of_product=True)
