import base64
import hashlib
import io

import pyoxigraph as ox
import pytest

from qifkg import convert, limits
from qifkg.conversion import map_all, open_files
from qifkg.conversion import write as serialise
from qifkg.mapping.index_quads import index_nquads
from qifkg.rdf.terms import PREFIXES
from qifkg.vocabulary.schema_types import qif3
from qifkg.vocabulary.toml_tables import table
from tests.documents import document, listed, results, write

LIMIT = limits.MAX_INDEXED_CHARACTERS


def mapped(folder, text):
    (found,) = map_all(open_files(write(folder, a=text)))
    return found


def rows(nquads, query):
    store = ox.Store()
    store.load(nquads, ox.RdfFormat.N_QUADS)
    assert len(store) == nquads.count("\n")
    found = store.query(query, prefixes=PREFIXES, use_default_graph_as_union=True)
    return {tuple(term and term.value.rpartition("#")[2] for term in row) for row in found}


def cloud(points):
    clouds = listed("PointCloudSet", f'<PointCloud id="5">{points}</PointCloud>')
    return document(f"<Product><TopologySet>{clouds}</TopologySet></Product>{results()}")


BULK = """SELECT ?holder ?element ?count ?digest { ?holder kg:bulkValue
    [ a kg:BulkValue ; kg:element ?element ; kg:valueCount ?count ; kg:valueDigest ?digest ] }"""


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def test_a_point_cloud_gives_way_to_its_count_and_digest(tmp_path):
    lines = [f"{n}.5 -2 3e1" for n in range(40_000)]
    found = mapped(
        tmp_path, cloud('<Points count="40000">{}</Points>'.format("\r\n\t ".join(lines)))
    )
    whole = found.nquads()
    slimmed = index_nquads(found, geometry=True)
    assert rows(slimmed, BULK) == {("5/Points", "value", "120000", sha256(" ".join(lines)))}
    assert rows(slimmed, "SELECT ?n { ?cloud qif:Points/qif:count ?n }") == {("40000",)}
    (lost,) = set(whole.splitlines()) - set(slimmed.splitlines())
    assert " ".join(lines) in lost
    assert found.nquads() == whole


def test_the_digest_of_a_document_is_blind_to_the_indentation_of_a_cloud(tmp_path):
    def digest(indent, last="3"):
        points = f"{indent}1 2 3" * 100_000 + f"{indent}1 2 {last}{indent}"
        return mapped(tmp_path, cloud(f"<Points>{points}</Points>")).iri

    assert digest("\n") == digest(" \r\n\t\t") != digest("\n", "4")


@pytest.mark.parametrize("size", [240_000, 240_001, 240_002])
def test_binary_data_is_counted_in_bytes(tmp_path, size):
    text = base64.encodebytes(bytes(size)).decode()
    found = mapped(tmp_path, cloud(f'<PointsBinary sizeElement="24">{text}</PointsBinary>'))
    expected = ("5/PointsBinary", "value", str(size), sha256(text.replace("\n", "")))
    assert rows(index_nquads(found, geometry=True), BULK) == {expected}


def test_the_limit_counts_the_characters_of_the_text(tmp_path):
    def described(text):
        return mapped(tmp_path, document(f"<Header><Description>{text}</Description></Header>"))

    found = described('"' * LIMIT)
    assert (
        index_nquads(found, geometry=True) == index_nquads(found, geometry=False) == found.nquads()
    )
    text = '"é\n' + "x" * (LIMIT - 2)
    expected = ("/Header", "Description", "2", sha256(text))
    assert rows(index_nquads(described(text), geometry=True), BULK) == {expected}


@pytest.mark.slow
def test_a_value_too_long_for_the_rdf_parser_is_converted_whole(tmp_path):
    points = "1.5 " * 4_500_000 + "7"
    found = mapped(tmp_path, cloud(f"<Points>{points}</Points>"))
    output = io.BytesIO()
    serialise([found], output, "ttl")
    assert output.getvalue().count(f'"{points}"'.encode()) == 1
    graph = convert(tmp_path)
    assert len(graph) == found.nquads().count("\n")
    assert points in set(map(str, graph.objects()))


MODEL = document(
    "<Product><GeometrySet>"
    + listed("PointSet", '<Point id="1"><XYZ>1 2 3</XYZ></Point>')
    + "</GeometrySet><TopologySet>"
    + listed("VertexSet", '<Vertex id="2"><Point><Id>1</Id></Point></Vertex>')
    + listed("EdgeSet", '<Edge id="3"><VertexBeg><Id>2</Id></VertexBeg></Edge>')
    + listed("FaceSet", '<Face id="4" label="Top" turned="true"/>', '<Face id="5"/>')
    + "</TopologySet><VisualizationSet><Unheard/></VisualizationSet>"
    + listed("PartSet", '<Part id="6"><ModelNumber>P-1</ModelNumber></Part>')
    + "</Product><Features>"
    + listed(
        "FeatureNominals",
        '<PlaneFeatureNominal id="7">'
        + listed("EntityInternalIds", "<Id>3</Id>", "<Id>4</Id>")
        + "</PlaneFeatureNominal>",
    )
    + "</Features>"
    + results()
)


def test_without_geometry_references_keep_their_targets(tmp_path):
    found = mapped(tmp_path, MODEL)
    whole = found.nquads()
    slimmed = index_nquads(found, geometry=False)
    assert rows(slimmed, "SELECT ?x ?p ?v { ?f qif:EntityInternalIds ?x . ?x ?p ?v }") == {
        ("3", "type", "EdgeType"),
        ("3", "id", "3"),
        ("3", "leftOut", "topology"),
        ("4", "type", "FaceType"),
        ("4", "id", "4"),
        ("4", "label", "Top"),
        ("4", "leftOut", "topology"),
    }
    ids = rows(slimmed, "SELECT ?id { ?x qif:id ?id }")
    assert ids == {(str(n),) for n in (3, 4, 6, 7, 20, 21, 31)}
    said = rows(slimmed, "SELECT ?what { ?d a kg:Document ; kg:leftOut ?what }")
    assert said == {("geometry",), ("topology",), ("visualisation",)}
    assert not [name for name in ("GeometrySet", "TopologySet", "Unheard") if name in slimmed]
    assert found.nquads() == whole == index_nquads(found, geometry=True)


def test_the_table_names_real_types():
    names = [name for types in table("geometry")["left_out"].values() for name in types]
    assert [name for name in names if not qif3().has_type(name)] == []


@pytest.mark.slow
@pytest.mark.parametrize("version", ["2.0", "2.1", "3.0"])
def test_official_models_lose_their_geometry_and_nothing_else(reference, version):
    models = (p for p in (reference / "samples" / version).rglob("*") if p.suffix.lower() == ".qif")
    fitting = [p for p in models if b"<EntityInternalIds" in p.read_bytes()]
    (found,) = map_all(open_files(min(fitting, key=lambda p: (p.stat().st_size, p.name))))
    slimmed = index_nquads(found, geometry=False)
    for query in (
        "SELECT ?f ?x ?class { ?f qif:EntityInternalIds ?x . ?x a ?class }",
        "SELECT ?f ?p ?v { ?f a kg:FeatureNominal ; ?p ?v }",
    ):
        assert rows(slimmed, query) == rows(found.nquads(), query) != set()
    assert rows(slimmed, "SELECT ?x { ?x qif:Surface|qif:XYZ|qif:CoEdges ?y }") == set()
