"""The overview, the search, the thread, the audit and the vocabulary."""

import pytest

from qifkg.query.plant_aliases import DEFAULT_NAME
from tests.documents import qpid
from tests.server.pages.odd import MARKUP
from tests.server.pages.visits import found, visit


def test_an_empty_store_says_what_to_do_and_new_documents_then_show(odd):
    assert {page.status for page in odd.empty.values()} == {200}
    assert "qifkg ingest" in odd.empty["/"].text
    assert f"{len(odd.files)} documents" in visit(odd.server, "/").text
    assert "0 inspections" in odd.empty["/audit"].text
    assert "PASS" not in odd.empty["/audit"].title
    assert "6 inspections" in visit(odd.server, "/audit").text


def test_the_overview_counts_what_was_made(server, demo_archive):
    page, inspections = visit(server, "/"), demo_archive.inspections
    assert f"{len(demo_archive.files)} documents" in page.text
    assert f"{sum(len(each.measurements) for each in inspections):,} measurements" in page.text
    failed = [each.serial for each in reversed(inspections) if each.status == "FAIL"]
    listed = page.follow(f"{len(failed)} failed or out of tolerance").rows("Inspections")
    assert [row[0] for row in listed] == failed


def test_search_by_each_kind_of_key(server, demo_archive):
    one = demo_archive.inspections[5]
    expected = {
        one.serial: f"{one.serial} ✓ PASS",
        one.lot.lower(): one.lot,
        f"{{{one.qpid.upper()}}}": one.path.name,
        one.qpid[:8]: one.path.name,
        one.path.name: one.path.name,
        demo_archive.part_number: "Bearing housing",
        "ring hous": "Bearing housing",
    }
    assert {q: visit(server, "/search", q=q).rows("Matches")[0][0] for q in expected} == expected


def test_an_unknown_key_gets_near_ones(server, odd):
    assert visit(server, "/search", q="SN-0004").follow("SN-00004").rows("Matches")
    page = visit(server, "/thread", key="SN-0004")
    assert (page.status, "SN-00004" in page.text) == (404, True)
    assert "cited, but not in the store" in visit(odd.server, "/search", q=qpid(99)).text


def test_an_ambiguous_key_offers_each_meaning(odd):
    page = visit(odd.server, "/thread", key="two.qif")
    assert page.status == 409
    assert page.follow("The file two.qif").title == "File two.qif"
    assert page.follow("The part with the serial number two.qif").title == "Serial two.qif"


@pytest.mark.slow
def test_a_box_of_many_nodes_lists_them(odd):
    page = visit(odd.server, "/thread", key="serial:many")
    boxes = page.root.xpath("//svg//g")
    assert boxes
    assert all(box.getparent().tag == "a" for box in boxes)
    (href,) = page.root.xpath("//svg/a[contains(., '129 measurements, PASS but')]/@href")
    assert "1 to 50 of 129 objects" in visit(odd.server, href).text


def test_the_audit_links_each_finding_to_its_line(odd):
    page = visit(odd.server, "/audit").follow("unresolved-link")
    ((*_, where),) = page.rows("Findings")
    assert where == "orphan.qif, line 3"
    assert qpid(99) in page.follow("line 3").root.get_element_by_id("L3").text_content()


def test_the_audit_is_made_again_only_when_something_has_changed(odd):
    server = odd.server
    before = visit(server, "/audit").text
    # An audit reads the tables, so it cannot be made again without them.
    kept = {file: file.read_bytes() for file in server.store.rglob("results.parquet")}
    assert kept
    try:
        for file in kept:
            file.write_bytes(b"")
        assert visit(server, "/audit").text == before
    finally:
        for file, data in kept.items():
            file.write_bytes(data)
    aliases = server.store / DEFAULT_NAME
    aliases.write_text(f"Renamed = ['''{MARKUP}''']", encoding="utf-8")
    try:
        assert "Renamed" in visit(server, "/audit").text
    finally:
        aliases.unlink()


def test_a_node_leads_to_its_terms(odd):
    node = found(odd.server, "at-mmc").follow("All its data")
    assert ["inspection", "Actual component"] in [r[1:3] for r in node.rows("What refers to it")]
    term = node.follow("Serial")
    assert "The serial number of an actual component or a device." in term.text
    assert ["at-mmc", "at-mmc"] in term.follow("Find it in the store").rows("Answer")


def test_the_terms_of_qif_show_their_members_and_values(odd):
    listed = visit(odd.server, "/terms", text="actual component type")
    members = listed.follow("qif:ActualComponentType").rows("Elements and attributes")
    assert ["qif:SerialNumber", "xsd:string"] in members
    modifier = visit(odd.server, "/terms/qif:MaterialModifierEnumType").text
    assert "MAXIMUM_RPR" in modifier
    assert "material modifier enum type" in modifier and "3.0/IntermediatesPMI.xsd" in modifier


def test_a_thread_lists_its_parts_with_an_open_failure(server, demo_archive):
    page = visit(server, "/thread", key=demo_archive.trace_serial)
    (row,) = page.rows("Parts with an open failure or a conflict")
    assert demo_archive.trace_serial in str(row)
    assert "FAIL" in str(row)
