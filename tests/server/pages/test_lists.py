"""The lists, with their filters, order and workbooks; and the page of a product."""

import io
from collections import Counter
from datetime import UTC

import pytest

from qifkg import Store
from qifkg.reports.stats.wording import answers
from tests import documents as d
from tests.export.test_table_export import read_sheets
from tests.server.pages.odd import MARKUP
from tests.server.pages.visits import found, visit
from tests.server.servers import serving

pytestmark = pytest.mark.slow

SERIALS = [f"=A{number}" for number in range(60)]


@pytest.fixture(scope="module")
def unchecked(tmp_path_factory):
    """A server of one file that was not validated, with more parts than a page shows."""
    folder = tmp_path_factory.mktemp("unchecked")
    components = d.results(serials=SERIALS)
    files = d.write(folder, batch=d.document(d.characteristics() + components, 1))
    Store(folder / "store").ingest(files, validate=False)
    with serving(folder / "store", folder, "--workers", 1) as server:
        yield server


def sheets(server, path, **fields):
    reply = server.get(path, {**fields, "download": "yes"})
    assert reply.status == 200, reply.text
    return read_sheets(io.BytesIO(reply.body))


def test_the_filters_are_those_of_an_export(server, demo_archive, tmp_path):
    middle = demo_archive.inspections[len(demo_archive.inspections) // 2]
    scope = {"plant": middle.plant, "part": demo_archive.part_number}
    day = middle.time.astimezone(UTC).date().isoformat()
    Store(server.store).export("inspections", tmp_path / "a.xlsx", until=day, **scope)
    serials = sorted({row["serial"] for row in read_sheets(tmp_path / "a.xlsx")[0]})
    assert 0 < len(serials) < len(demo_archive.inspections)
    for path in ("/inspections", "/parts"):
        rows, _ = sheets(server, path, until=day, sort="serial", **scope)
        assert [row["Serial number"] for row in rows] == serials


def test_a_workbook_has_the_rows_of_all_pages_as_text(unchecked):
    assert len(visit(unchecked, "/parts").rows("Parts")) < len(SERIALS)
    rows, _ = sheets(unchecked, "/parts", sort="-serial", page="2")
    assert [row["Serial number"] for row in rows] == SERIALS[::-1]


def test_results_and_counts_are_those_that_were_made(server, demo_archive):
    made = demo_archive.inspections
    for result, status in (("failed", "FAIL"), ("passed", "PASS")):
        rows, _ = sheets(server, "/parts", result=result)
        assert {row["Serial number"] for row in rows} == {
            each.serial for each in made if each.status == status
        }
    statuses = Counter(taken.status for each in made for taken in each.measurements)
    rows, _ = sheets(server, "/characteristics", sort="-failed")
    failed = [row["Failed or outside"] for row in rows]
    assert failed == sorted(failed, reverse=True)
    assert (sum(row["Measurements"] for row in rows), sum(failed)) == (
        statuses.total(),
        statuses["FAIL"],
    )


@pytest.mark.parametrize("path", ["/inspections", "/parts", "/characteristics", "/documents"])
def test_every_column_sorts_and_a_period_owns_up_to_undated_inspections(odd, path):
    note, label = "6 inspections included, though no time is on record", path[1:].title()
    page = visit(odd.server, path, until="2001-01-01")
    assert note in page.text
    assert {"This list": note} in sheets(odd.server, path, until="2001-01-01")[1]
    for href in page.root.xpath("//th/a/@href"):
        again = visit(odd.server, href)
        assert note in again.text
        assert sorted(again.rows(label)) == sorted(page.rows(label))


def test_documents_stored_without_validation_are_owned_up_to(unchecked, odd):
    assert "Not validated: 1 document" in visit(unchecked, "/").text
    (row,) = visit(unchecked, "/documents", result="unvalidated").rows("Documents")
    assert (row[0], row[2]) == ("batch.qif", "not validated")
    assert "0 documents" in visit(odd.server, "/documents", result="unvalidated").text


def test_empty_cells_come_last_either_way(odd):
    for order in ("plant", "-plant"):
        assert visit(odd.server, "/inspections", sort=order).rows("Inspections")[0][2] == MARKUP


@pytest.mark.parametrize("field", ["part", "plant", "from", "result", "sort"])
def test_a_wrong_filter_gives_an_error_and_no_list(odd, field):
    page = visit(odd.server, "/parts", **{field: f'">{MARKUP}!'})
    assert page.status in (400, 404)
    assert page.root.xpath("//*[@role='alert']")
    assert not page.root.xpath("//table | //*[@id='planted']")


def test_a_product_has_the_figures_of_stats(server, demo_archive):
    plant = demo_archive.inspections[0].plant
    page = visit(server, "/product", part=demo_archive.part_number, plant=plant)
    for _, answer in answers(Store(server.store).stats(part=demo_archive.part_number, plant=plant)):
        assert answer in page.text
    assert page.rows("Yield by product") == [
        row for row in visit(server, "/").rows("Yield by product") if row[0] == plant
    ]


def test_the_overview_the_search_and_a_part_lead_to_the_product(server, demo_archive):
    title = f"Bearing housing, {demo_archive.part_number}"
    part = found(server, demo_archive.trace_serial)
    pages = (
        visit(server, "/").follow(title),
        found(server, "Bearing housing"),
        part.follow("Its product's yield and failures"),
    )
    assert [page.title for page in pages] == [title] * 3
    assert visit(server, "/product", part="nothing").status == 404
