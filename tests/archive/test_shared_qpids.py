"""Many results cite a QPId that many documents hold. The holders must not be read for each."""

import json
import re

import pyoxigraph as ox
import pytest

from qifkg import Store
from qifkg.archive.dependencies import dependencies
from qifkg.audit.scope import documents_around
from qifkg.query.inspection_copies import read_inspections
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows
from qifkg.store.index.queryable import OxigraphIndex
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.folder import StoreFolder
from tests.documents import document, link, listed, qpid, results, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

MANY = 12


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each results file links to QPId 1 and cites plan 2, which every plan file has."""
    home = tmp_path_factory.mktemp("shared")
    version = f"<Version><ThisInstanceQPId>{qpid(2)}</ThisInstanceQPId></Version>"
    cited = f"<ReferencedQIFPlanInstance><ItemQPId>{qpid(2)}</ItemQPId></ReferencedQIFPlanInstance>"
    body = listed("ExternalQIFReferences", link(1, 1, "no  such.qif"))
    body += results(before=f"<InspectionTraceability>{cited}</InspectionTraceability>")
    files = {}
    for n in range(MANY):
        header = f"<Header><Description>{n}</Description></Header>"
        files[f"plan{n:02}"] = document(f"{header}<Plan>{version}</Plan>", 1)
        files[f"results{n:02}"] = document(body, 100 + n)
    assert Store(home / "store").ingest(write(home, **files), validate=False).ok
    return StoreFolder(home / "store")


def test_the_bags_page_lists_them_once_and_its_fields_stay_whole(folder, tmp_path):
    Store(folder.path).export_bag(tmp_path / "bag")
    page = (tmp_path / "bag/data/index.html").read_text(encoding="utf-8")
    # Once in the table of documents, and once for each of the two QPIds.
    assert len(re.findall(r'href="#d-\w+">plan03.qif<', page)) == 3
    assert page.count(f'href="#q-{qpid(1)}">{MANY} documents') == MANY
    assert page.count(f'id="q-{qpid(1)}"') == 1
    package = json.loads((tmp_path / "bag/data/package.json").read_bytes())
    needs = [need for each in package["documents"] for need in each["dependencies"]]
    assert [len(need["documents"]) for need in needs] == [MANY] * 2 * MANY


def test_the_audit_and_the_export_read_no_row_for_each_pair(folder):
    with open_catalog(folder) as catalog, open_index(folder) as index:
        quads = index.query("SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o } }")
        every = [ox.Quad(*quad) for quad in quads]
        graph = ox.Store()
        graph.extend(quad for quad in every if not quad.predicate.value.endswith("#candidate"))
        assert len(every) - len(graph) == MANY * MANY
        # What gives the same without the candidates' triples does not read them.
        lean = OxigraphIndex(graph, index.tables)
        found = dependencies(lean, catalog, catalog.digests())
        assert {len(need.documents) for needs in found.values() for need in needs} == {MANY}
        message = f"{MANY} documents have the QPId {qpid(1)}, among them plan00.qif and plan11.qif"
        assert [row["message"] for row in rows(lean, "audit/ambiguous-link")] == [message] * MANY
        assert len(documents_around(index, read_inspections(index, Aliases())[:1])) == 1 + MANY
