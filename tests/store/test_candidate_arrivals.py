"""Wherever several documents are listed for one QPId or key, each has its source and time."""

import re

import pytest

from qifkg import Store
from qifkg.store.record.folder import StoreFolder
from tests.documents import document, link, listed, qpid, results, write
from tests.server.pages.visits import found, visit
from tests.server.servers import serving

pytestmark = pytest.mark.usefixtures("core_ontology_only")

MANY = 7


def told(text):
    """The stems of the files that a text gives with source path and time."""
    return set(
        re.findall(r"(\w+)\.qif \(from [^()]+[/\\]\1\.qif, ingested [\d :-]{19} UTC\)", text)
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("holders")
    header = "<Header><Description>{}</Description></Header>"
    files = {f"plan{n}": document(header.format(n), 1) for n in range(MANY)}
    files |= {f"twin{n}": document(header.format(n), 2) for n in range(2)}
    version = f"<Version><ThisInstanceQPId>{qpid(3)}</ThisInstanceQPId></Version>"
    files |= {f"copy{n}": document(f"<Plan>{version}</Plan>", 50 + n) for n in range(2)}
    cited = f"<ReferencedQIFPlanInstance><ItemQPId>{qpid(3)}</ItemQPId></ReferencedQIFPlanInstance>"
    files["citing"] = document(
        results(before=f"<InspectionTraceability>{cited}</InspectionTraceability>"), 60
    )
    for n in (1, 2):
        links = listed("ExternalQIFReferences", link(1, n, "other.qif"))
        files[f"results{n}"] = document(links + results(), 100 + n)
    assert Store(home / "store").ingest(write(home, **files), validate=False).ok
    return home


@pytest.mark.slow
def test_the_audit_names_a_few_holders_and_counts_the_rest(home):
    report = Store(home / "store").audit()
    said = {(each.rule, each.file): each.message for each in report.findings}
    assert told(said["qpid-clash", "plan5.qif"]) == {"plan0", "plan5"}
    assert told(said["ambiguous-link", "results1.qif"]) == {"plan0", "plan1", "plan6"}
    assert said["ambiguous-link", "results1.qif"].endswith("; and 4 more]")
    assert told(said["ambiguous-link", "results2.qif"]) == {"twin0", "twin1"}
    assert told(report.html()) >= {"plan0", "plan1", "plan6", "twin0", "twin1"}


def test_the_bags_page_tells_of_the_holders_that_it_has(home, tmp_path):
    def page(bag, *keys):
        Store(home / "store").export_bag(tmp_path / bag, *keys)
        return (tmp_path / bag / "data/index.html").read_text(encoding="utf-8")

    assert told(page("all")) == {
        "twin0",
        "twin1",
        "copy0",
        "copy1",
        *(f"plan{n}" for n in range(MANY)),
    }
    assert told(page("some", "results2.qif")) == {"twin0", "twin1"}


@pytest.mark.slow
def test_the_servers_pages_tell_holders_apart(home, tmp_path):
    twins = {"twin0", "twin1"}
    with serving(home / "store", tmp_path, "--workers", 1) as server:
        assert told(visit(server, "/node", iri=f"urn:uuid:{qpid(2)}").text) == twins
        assert told(visit(server, "/search", q=qpid(2)).text) == twins
        assert told(visit(server, "/thread", key=qpid(2)).text) == twins
        assert told(found(server, "citing.qif").text) == {"copy0", "copy1"}
        query = "SELECT ?link { ?link kg:candidate/kg:fileName 'twin0.qif' }"
        (row,) = Store(server.store).query(f"PREFIX kg: <https://w3id.org/qifkg/core#> {query}")
        assert told(visit(server, "/node", iri=row["link"]).text) == twins
        assert not told(visit(server, "/search", q=qpid(101)).text)


def test_repair_takes_in_what_the_log_lacks_and_reports_what_remains(tmp_path):
    store, folder = Store(tmp_path / "store"), StoreFolder(tmp_path / "store")
    store.ingest(write(tmp_path, a=document()), validate=False)
    folder.log.unlink()
    assert store.repair() == []
    assert store.retrieve("a.qif") == (tmp_path / "a.qif").read_bytes()
    (original,) = (path for path in folder.originals.rglob("*") if path.is_file())
    original.chmod(0o600)
    original.write_bytes(b"cut")
    assert any("a.qif: the stored original is damaged" in each for each in store.repair())
