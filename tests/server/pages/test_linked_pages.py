"""The pages say of a part what linking has found across its files."""

from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from lxml import html

from qifkg.query.parts import read_parts
from qifkg.server.pages import lists, node_page, overview_page, part_page, search_page
from qifkg.server.pages.audit_page import scope_of
from qifkg.server.pages.characteristic_page import characteristic
from qifkg.server.pages.list_rows import INSPECTIONS, PARTS
from qifkg.server.pages.rendering import TEMPLATES
from qifkg.server.pages.views import Asked
from qifkg.store.record.folder import StoreFolder
from tests.memory_index import indexed
from tests.server.pages.visits import Page

CASES = Path(__file__).parents[2] / "cases/thread"
JOBS = {
    "/": lambda index, folder, asked: overview_page.overview(index, folder),
    "/part": part_page.part,
    "/inspection": part_page.inspection,
    "/characteristic": characteristic,
    "/search": search_page.search,
    "/node": node_page.node,
    **{
        f"/{kind.name}": lambda index, folder, asked, kind=kind: lists.list_view(
            kind, lists.listed(index, folder, kind.read, scope_of(asked)), asked
        )
        for kind in (PARTS, INSPECTIONS)
    },
}


@cache
def index_of(case):
    return indexed(CASES / case)


@pytest.fixture
def show(tmp_path):
    """The page at an address, or that of the first link with each further text."""

    def page(case, address, *links):
        parts = urlsplit(address)
        asked = Asked(parts.path, dict(parse_qsl(parts.query)))
        view = JOBS[asked.path](index_of(case), StoreFolder(tmp_path), asked)
        template = TEMPLATES.get_template(view.template)
        text = template.render(view.values, asked=asked, path=asked.path, logged_in=False)
        shown = Page(None, view.status, html.fromstring(text))
        return page(case, shown.href(links[0]), *links[1:]) if links else shown

    return page


def test_an_assembly_and_its_failed_component_lead_to_each_other(show):
    engine = show("genealogy", "/search?q=E1", "E1")
    assert "1 component has an open failure" in engine.text
    assert engine.rows("Components") == [
        ["Shaft S1", "✗ FAIL", "HEAT-9", "in Gearbox G1"],
        ["Gearbox G1", "✓ PASS", "", "in Engine E1"],
    ]
    shaft = show("genealogy", engine.href("Shaft S1"))
    assert [row[0] for row in shaft.rows("Built into")] == ["Gearbox G1", "Engine E1"]
    ((what, *rest),) = shaft.rows("Open failures")
    assert what.startswith("1 · Bore")
    assert rest == ["shaft-S1.qif", "NCR-1", "No pass is known to follow it."]


def test_a_conflict_is_shown_with_the_pass_that_it_keeps_from_clearing(show):
    page = show("two-suppliers", "/search?q=001", "001")
    assert "Identity conflict: the serial number 001 is in the lots A-7" in page.text
    assert "SupplierV100, V200 OrderPO-1, PO-2" in page.text
    ((*_, why),) = page.rows("Open failures")
    assert why.startswith("Not cleared by the pass in b-001.qif: it may be of another part")
    (row,) = show("two-suppliers", "/parts").rows("Parts")
    assert (row[3], row[6]) == ("✗ FAIL conflict", "V100, V200 PO-1, PO-2")


@pytest.mark.parametrize("text", ["v100", "po-2", "ncr-1"])
def test_a_part_is_found_by_supplier_order_and_nonconformance(show, text):
    assert show("two-suppliers", f"/search?q={text}", "Shaft 001").title == "001"


@pytest.mark.parametrize(
    ("asked", "serials"),
    [("lot=l1", ["S1", "S2"]), ("supplier=V100", ["S1"]), ("order=PO-4712", ["S2"])],
)
def test_lists_are_filtered_by_lot_supplier_and_order(show, asked, serials):
    for name in ("Parts", "Inspections"):
        rows = show("supplier", f"/{name.lower()}?{asked}").rows(name)
        assert sorted(row[0] for row in rows) == serials


def test_the_iri_of_a_physical_part_leads_to_its_page(show):
    (part,) = read_parts(index_of("two-suppliers"))
    assert show("two-suppliers", f"/search?q={part.iri}", "Shaft 001").title == "001"
    assert show("two-suppliers", f"/node?iri={part.iri}", "Go to the part").title == "001"


def test_a_replaced_inspection_is_marked_and_counts_nowhere(show):
    page = show("reissue", "/search?q=S1", "S1")
    assert "FAIL became PASS" in page.text
    assert page.rows("Replaced inspections") == [
        ["S1-issue1.qif", "FAIL replaced", "the correction"]
    ]
    assert (len(page.rows("Measurements")), page.rows("Open failures")) == (1, [])
    old = show("reissue", page.href("S1-issue1.qif"))
    assert "This inspection is replaced by a later issue, S1-issue2.qif" in old.text
    assert "Copy" not in old.text
    assert "replaced" not in show("reissue", old.href("S1-issue2.qif")).text
    bore = show("reissue", page.href("1 · Bore"))
    assert "Left out: 1 measurement that a later issue has replaced" in bore.text
    assert "0 of 1 failed" in bore.text
    assert "1 part 1 inspection 0 failed" in show("reissue", "/").text
    assert len(show("reissue", "/inspections").rows("Inspections")) == 1


def test_a_corrected_serial_number_leads_to_the_correction(show):
    assert "S12 corrected to S21" in show("reissue-serial", "/search?q=S12").text
    page = show("reissue-serial", "/search?q=S12", "S12")
    assert page.title == "S21"
    assert "A later issue has replaced the record S12 in issue1.qif" in page.text


def test_characteristics_that_share_a_balloon_have_a_page_each(show):
    bore = show("operations", "/search?q=bore", "1 · Bore")
    hole = show("operations", bore.href("Cross hole"))
    assert ("1 of 1 failed" in bore.text, "0 of 1 failed" in hole.text) == (True, True)
