"""The pages and the audit agree on what a part is, and on which copy of an inspection counts."""

import json
from pathlib import Path
from statistics import mean, stdev

import pytest

from qifkg import Store
from tests.audit.cases import inspection, plan
from tests.documents import qpid, write
from tests.server.pages.visits import found, visit
from tests.server.servers import serving

pytestmark = pytest.mark.slow

CASES = Path(__file__).parents[2] / "cases/parts"
VALUES = {"f": "10.04", "a": "10.00", "b": "10.01", "c": "10.02"}


def files():
    """Five inspections. The last has two copies, of which the one that failed must count."""
    made = {
        name: inspection(n, value=v, serials=[name])
        for n, (name, v) in enumerate(VALUES.items(), 12)
    }
    failed = inspection(6, value="10.30", own=77, serials=["d"]).replace(">PASS<", ">FAIL<")
    return made | {"d": inspection(5, value="10.03", own=77, serials=["d"]), "e": failed}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copies")
    paths = write(folder / "in", plan=plan(), **files())
    cases = [CASES / "rework", CASES / "batch.qif"]
    assert Store(folder / "store").ingest([*paths, *cases], validate=False).ok
    with serving(folder / "store", folder, "--workers", 1) as started:
        yield started


def test_the_page_and_the_audit_give_one_ppk(server):
    values = [*map(float, VALUES.values()), 10.30]
    expected = f"{(10.1 - mean(values)) / (3 * stdev(values)):.2f}"
    (audited,) = [c for c in Store(server.store).audit().characteristics if c.uuid == qpid(501)]
    (shown,) = visit_item(server).rows("Statistics")
    assert (f"{audited.overall.ppk:.2f}", shown[7]) == (expected, expected)
    history = Store(server.store).query("characteristic-history", {"uuid": qpid(501)})
    assert sorted(float(row["value"]) for row in history) == sorted(values)


def visit_item(server):
    query = (
        f"SELECT ?item {{ ?item <https://w3id.org/qifkg/core#identity> <urn:uuid:{qpid(501)}> }}"
    )
    (row,) = Store(server.store).query(query)
    return visit(server, "/characteristic", iri=row["item"])


def test_a_parts_page_gives_its_own_verdict_and_disposition(server):
    (row,) = found(server, "B3").rows("Inspections")
    assert row[1].endswith("PASS the whole inspection: FAIL")
    reworked = found(server, "SN1")
    assert [row[1][-4:] for row in reworked.rows("Inspections")] == ["PASS", "FAIL"]
    assert "PASS, at first" in reworked.text


def test_yields_by_part_on_the_pages_and_in_the_audit(server, run):
    expected = ["A", "Bracket, PN-100", "12", "83.3%", "91.7%", "0"]
    for path in ("/", "/audit"):
        assert visit(server, path).rows("Yield by product")[0] == expected
    text = run("audit", "--store", server.store).out
    assert " ".join(expected) in " ".join(text.split())
    assert "<td>83.3%</td><td>91.7%</td>" in Store(server.store).audit().html()
    narrowed = run("audit", "--serial", "b0", "--format", "json", "--store", server.store).out
    (only,) = json.loads(narrowed)["part_yields"]
    assert (only["parts"], only["first_pass_yield"], only["final_yield"]) == (1, 0, 0)
