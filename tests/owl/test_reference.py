import posixpath
import re
from itertools import combinations

import pytest
from lxml import html

import qifkg
from qifkg.data_folders import DATA
from qifkg.owl.reference.core_diagram import core_diagram
from qifkg.owl.reference.reference_pages import single_page, site_files
from qifkg.owl.whole_ontology import alignment_names, ontology_triples
from qifkg.rdf.terms import KG, KGI, QIF, QIF2
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from tests.server.pages.conftest import browser  # noqa: F401


@pytest.fixture(scope="module")
def ontology():
    return ontology_triples(alignment_names())


@pytest.fixture(scope="module")
def page(ontology, tmp_path_factory):
    path = tmp_path_factory.mktemp("reference") / "qifkg.html"
    path.write_bytes(single_page(*ontology))
    return path


def names(ontology, namespace):
    subjects = {triple.subject.value for triple in ontology[0]}
    return {iri.removeprefix(namespace) for iri in subjects if iri.startswith(namespace)}


@pytest.mark.slow
def test_the_single_page_has_every_term_once_and_needs_nothing_else(ontology, page):
    root = html.fromstring(page.read_bytes())
    starts = {KG: "", KGI: "kgi:", QIF: "qif:", QIF2: "qif2:"}
    expected = [start + name for iri, start in starts.items() for name in names(ontology, iri)]
    assert sorted(root.xpath("//article/@id")) == sorted(expected)
    ids = root.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in root.xpath("//a/@href") if link[:4] != "http"} <= set(ids)
    assert root.xpath("//@src | //link/@href") == ["data:,"]
    assert qifkg.__version__ in root.findtext(".//title")

    def text(anchor):
        return " ".join(" ".join(root.get_element_by_id(anchor).itertext()).split())

    assert "Domain kg:Results Range kg:Plan" in text("plan")
    assert "Subclasses kg:CharacteristicMeasurement , kg:FeatureMeasurement" in text("Measurement")
    assert "qif:Value → qif:MeasuredLinearValueType" in text(
        "qif:LinearCharacteristicMeasurementBaseType"
    )
    assert "Mapped to qif:CharacteristicDesignator " in text("qif2:KeyCharacteristic")
    assert "3.0/Characteristics.xsd" in text("qif:Value") and "2.0, 3.0" in text("qif:Value")
    assert "at least 0, below 1" in text("qif:TransparencyType")
    assert {a.get("id")[4:] for a in root.xpath("//article[.//mark]")} == names(ontology, KGI)


@pytest.mark.slow
def test_each_term_of_the_site_is_at_its_iri_and_every_link_leads_somewhere(ontology):
    files = site_files(*ontology)
    pages = {path: content.decode() for path, content in files.items() if path.endswith(".html")}
    ids = {path: set(re.findall(r' id="([^"]+)"', text)) for path, text in pages.items()}
    for namespace in (KG, KGI, QIF, QIF2):
        assert names(ontology, namespace) < ids[f"{namespace[:-1].rpartition('/')[2]}/index.html"]
    for path, text in pages.items():
        for link in set(re.findall(r' (?:href|src)="(?!http|data:)([^"]+)"', text)):
            file, _, anchor = link.partition("#")
            target = posixpath.normpath(posixpath.join(path, "..", file)) if file else path
            assert target in files and (not anchor or anchor in ids[target]), (path, link)
    assert {"ontology.ttl", "ontology.owl", "ontology.jsonld", "core.svg"} < files.keys()
    shown = (DATA / "docs" / "images" / "core.svg").read_bytes()
    assert shown == files["core.svg"], "copy core.svg from `qifkg ontology -o FOLDER` to the docs"


def test_the_command_writes_a_folder_but_not_over_a_file(run, tmp_path, monkeypatch):
    files = {"index.html": b"first", "core/index.html": b"core"}
    monkeypatch.setattr("qifkg.owl.reference.reference_pages.site_files", lambda *_: files)
    assert run("ontology", "-o", tmp_path / "site").code == 0
    assert {name: (tmp_path / "site" / name).read_bytes() for name in files} == files
    (tmp_path / "notes").write_bytes(b"mine")
    done = run("ontology", "-o", tmp_path / "notes")
    assert done.code == 2 and "this is a file" in done.err


def test_all_that_the_diagram_shows_occurs_in_real_graphs(demo_store, cases_store):
    diagram = core_diagram()
    patterns = [
        f"?a a/rdfs:subClassOf* kg:{arrow.start.name} ; kg:{arrow.name} ?b . "
        f"?b a/rdfs:subClassOf* kg:{arrow.end.name}"
        for arrow in diagram.arrows
    ]
    patterns += [
        f"?a kg:{name} ?b ; a/rdfs:subClassOf* kg:{box.name}"
        for box in diagram.boxes
        for line in box.lines
        for name in line
    ]
    head = f"PREFIX kg: <{KG}> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>"
    for store in (cases_store, demo_store):
        with open_index(StoreFolder(store)) as index:
            patterns = [p for p in patterns if not index.query(f"{head} ASK {{ {p} }}")]
    assert patterns == []
    for a, b in combinations(diagram.boxes, 2):
        assert abs(a.x - b.x) * 2 > a.width + b.width or abs(a.y - b.y) * 2 > a.height + b.height


def test_the_search_finds_names_labels_and_definitions(page, browser):  # noqa: F811
    def search(text):
        field = browser.find_element("css selector", "input")
        field.clear()
        field.send_keys(text)
        script = "return [...document.querySelectorAll('#search-results a')].map(a => a.text)"
        return browser.execute_script(script)

    browser.get(page.as_uri())
    assert search("value")[:3] == ["kg:value", "qif:Value", "qif:value"]
    assert "qif:Nurbs13CoreType" in search("nurbs 13")
    assert "kg:designator" in search("balloon")
    assert search("<b>") == []
    search("qif2:Value\n")
    assert browser.current_url.endswith("#qif2:Value")
    assert browser.get_log("browser") == []
