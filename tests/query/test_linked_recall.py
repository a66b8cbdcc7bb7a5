"""A recall says of each part what linking has found across its files."""

from pathlib import Path

from qifkg.query.library import packaged_query
from qifkg.query.parameters import recall_terms
from qifkg.query.plant_aliases import Aliases
from qifkg.query.recall import Question, recall
from qifkg.rdf.sparql_text import bind
from qifkg.reports.recall_formats import part_object, text_lines
from qifkg.store.index.select_rows import text_rows
from tests.documents import write
from tests.memory_index import indexed

CASES = Path(__file__).parents[1] / "cases/thread"


def lines(index, subject, key):
    return list(map(part_object, recall(index, Question(subject, key), Aliases()).parts))


def test_another_suppliers_pass_does_not_clear_a_lot():
    index = indexed(CASES / "two-suppliers")
    (line,) = lines(index, "lot", "A-7")
    said = [line[name] for name in ("disposition", "lot", "supplier", "order")]
    assert said == ["FAIL", "A-7; B-3", "V100; V200", "PO-1; PO-2"]
    assert "B-3 (b-001.qif)" in line["conflict"]
    query = bind(packaged_query("recall-lot").text, recall_terms("lot", "B-3", None, None))
    assert [(r["status"], r["disposition"]) for r in text_rows(index, query)] == [("PASS", "FAIL")]


def test_assemblies_are_followed_across_files():
    (line,) = lines(indexed(CASES / "genealogy"), "lot", "HEAT-9")
    around = [(each["serial"], each["certainty"]) for each in line["assemblies"]]
    assert (around, line["conflict"]) == ([("G1", "certain"), ("E1", "certain")], None)


def test_an_assembly_that_is_in_doubt_is_called_possible(tmp_path):
    text = (CASES / "assembly-form.qif").read_text(encoding="utf-8")
    more = """<Traceability><LotNumber>L</LotNumber></Traceability></ActualComponent>
        <ActualComponent id="29"><SerialNumber>A2</SerialNumber><AsmPathId>4</AsmPathId>"""
    last = "<AsmPathId>10</AsmPathId>"
    index = indexed(*write(tmp_path, a=text.replace(last, last + more)))
    shown = "\n".join(text_lines(recall(index, Question("lot", "L"), Aliases())))
    assert "possibly Housing assy A1; possibly Housing assy A2" in shown


def test_a_replaced_record_lists_its_part_as_possible():
    index = indexed(CASES / "reissue-serial")
    (old,), (new,) = lines(index, "lot", "L1"), lines(index, "lot", "L2")
    assert (old["serial"], old["lot"], old["certainty"]) == ("S21", "L2", "possible")
    assert old["reason"] == "a later issue replaces the record of S12 that says so"
    assert (new["serial"], new["certainty"]) == ("S21", "certain")


def test_a_recall_by_supplier_or_order():
    index = indexed(CASES / "supplier", CASES / "reissue-serial")

    def asked(*question):
        found = recall(index, Question(*question), Aliases())
        listed = [(each.part.serial, each.certainty) for each in found.parts]
        return listed, [each.serial for each in found.caveats.not_ruled_out], found.caveats.warning

    assert asked("supplier", "v100") == ([("S1", "certain")], ["S21"], None)
    assert asked("order", "PO-4712", "2026") == ([("S2", "certain")], ["S21"], None)
    assert asked("order", "PO-4712", None, "2020") == ([], [], None)
    assert "V100" in asked("supplier", "V101")[2]


def test_a_corrected_supplier_lists_its_part_as_possible(tmp_path):
    texts = {
        f"issue{n}": (CASES / f"reissue/S1-issue{n}.qif")
        .read_text(encoding="utf-8")
        .replace("<ReportNumber>", f"<SupplierCode>V{n}</SupplierCode><ReportNumber>")
        for n in (1, 2)
    }
    index = indexed(*write(tmp_path, **texts))
    found = [lines(index, "supplier", code)[0]["certainty"] for code in ("V1", "V2")]
    assert found == ["possible", "certain"]
