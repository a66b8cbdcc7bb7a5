"""On the reference samples, audit, pages, queries and forms agree on every measurement."""

import json
import re
from collections import defaultdict
from urllib.parse import parse_qs, urlsplit

import pytest

from qifkg import AmbiguousKeyError, Store
from qifkg.reports.first_article.form3_rows import NOT_MEASURED, PARTLY_CHECKED
from qifkg.reports.first_article.forms import fill_forms
from qifkg.server.pages.addresses import node_address
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from tests.server.pages.visits import text_of, visit
from tests.server.servers import serving

pytestmark = pytest.mark.slow

FAILED = ("FAIL", "REWORK")


@pytest.fixture(scope="module")
def store(reference, tmp_path_factory):
    """The path of a store with the samples that have measurements, and the plans that they cite."""
    folder = reference / "samples"
    files = [path for name in ("3.0", "field") for path in (folder / name).rglob("*.[qQ][iI][fF]")]
    marks = (b"<MeasuredCharacteristics", b"<Plan>")
    path = tmp_path_factory.mktemp("samples")
    chosen = [file for file in files if any(mark in file.read_bytes() for mark in marks)]
    assert Store(path).ingest(chosen, validate=False).ok
    return path


@pytest.fixture(scope="module")
def measurements(store):
    """The rows of the query, by file and id."""
    rows = Store(store).query("measurements")
    found = {(row["file"], row["id"]): row for row in rows}
    assert len(found) == len(rows) > 1000
    assert {row["conformance"] for row in rows} >= {"inside", "outside", "untoleranced"}
    return found


@pytest.fixture(scope="module")
def adverse(measurements):
    """The keys of those that failed or are outside."""
    return {
        key
        for key, row in measurements.items()
        if row["status"] in FAILED or row["conformance"] == "outside"
    }


@pytest.fixture(scope="module")
def once(store, measurements):
    """Gives, for some keys, what is left when the copies of an inspection count as one."""
    found = Store(store).query(
        "SELECT ?file ?id ?inspection { ?results kg:inspection ?inspection ;"
        " kg:document/kg:fileName ?file . ?measurement kg:results ?results ; qif:id ?id }"
    )
    inspections = {(row["file"], row["id"]): row["inspection"] for row in found}
    columns = ("item", "feature", "value", "status")
    return lambda keys: {(inspections[key], *map(measurements[key].get, columns)) for key in keys}


def test_the_queries_agree(store, measurements, adverse, once):
    readings = defaultdict(set)
    for row in Store(store).query("readings"):
        readings[row["file"], row["id"]].add(row["conformance"])
    for key, row in measurements.items():
        assert ("outside" in readings[key]) == (row["conformance"] == "outside"), key
        if row["conformance"] == "inside":
            assert readings[key] - {"untoleranced"} == {"inside"}, key
    listed = Store(store).query("nonconformances", {"outside": "yes"})
    assert once((row["file"], row["id"]) for row in listed) == once(adverse)


def test_the_audit_agrees(run, store, measurements, once):
    findings = json.loads(run("audit", "--store", store, "--format", "json").out)["findings"]
    found = {(f["file"], int(f["id"])) for f in findings if f["rule"] == "verdict-mismatch"}
    passed_outside, failed_inside = set(), set()
    for key, row in measurements.items():
        if row["conformance"] == "outside" and row["status"] not in FAILED:
            passed_outside.add(key)
        elif row["conformance"] == "inside" and row["status"] == "FAIL":
            failed_inside.add(key)
    # A failure that may rest on something else is counted as not checked.
    assert once(found - failed_inside) == once(passed_outside) != set()


def test_the_pages_agree(store, measurements, adverse, tmp_path):
    files = {str(row["document"]): row["file"] for row in Store(store).query("documents")}
    shown = {}
    with serving(store, tmp_path, "--workers", 1) as server:
        for results in Store(store).query("SELECT ?iri { ?iri a kg:Results }"):
            for row in table_rows(visit(server, node_address(str(results["iri"]), "results"))):
                (iri,) = parse_qs(urlsplit(row.xpath("td[3]//a/@href")[0]).query)["iri"]
                document, _, qif_id = iri.partition("#")
                conformance = text_of(row.find("td[2]/small"))
                shown[files[document], int(qif_id)] = conformance, row.get("class") == "failed"
    assert shown == {key: (row["conformance"], key in adverse) for key, row in measurements.items()}


def table_rows(page):
    yield from page.root.xpath("//*[@aria-label='Measurements']//tbody/tr[td]")
    if page.root.xpath("//main//a[. = 'Next']"):
        yield from table_rows(page.follow("Next"))


def test_the_forms_agree(store, measurements, adverse):
    """Each part's form shows its readings as the query has them, and owns up to what is wrong."""
    by_serial = defaultdict(list)
    for row in Store(store).query("readings"):
        by_serial[row["serial"]].append(row)
    compared = 0
    with open_index(StoreFolder(store)) as index:
        for serial in filter(None, by_serial):
            try:
                forms = fill_forms(index, serial)
            except AmbiguousKeyError:
                continue
            shown = {
                (id_in(line.source), line.conformance.replace(PARTLY_CHECKED, "inside").lower())
                for line in forms.lines
                if line.conformance != NOT_MEASURED
            }
            assert shown == {(row["id"], row["conformance"]) for row in by_serial[serial]}, serial
            if any((row["file"], row["id"]) in adverse for row in by_serial[serial]):
                assert forms.nonconformance.value == "Yes", serial
            compared += len(by_serial[serial])
    assert compared > 2000


def id_in(source):
    found = re.search(r"\bid (\d+)", source)
    return found and int(found[1])
