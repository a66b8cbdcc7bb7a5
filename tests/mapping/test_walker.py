import base64
import struct

import pytest

from tests.documents import (
    Graph,
    characteristics,
    document,
    link,
    listed,
    measurement,
    nquads,
    plan_file,
    qpid,
    results,
    write,
)

XSD = "http://www.w3.org/2001/XMLSchema#"
ID = 'BIND (STRAFTER(STR(?target), "#") AS ?v)'


def point_set(body):
    points = (
        f'<MeasuredPointSet id="40" count="2"><Points>0 0 0 1 1 1</Points>{body}</MeasuredPointSet>'
    )
    return results(before=listed("MeasuredPointSets", points))


def test_values_are_typed_by_the_schema(tmp_path):
    attributes = listed(
        "Attributes",
        '<AttributeBool name="b" value="1"/>',
        '<AttributeD1 name="d" value="1e3"/>',
        '<AttributeD3 name="p" value=" 1  2 3"/>',
        '<AttributeI1 name="i" value="+07"/>',
        '<AttributeStr name="s" value="a &quot;b&quot; \\ c"/>',
        '<AttributeTime name="t" value="2026-01-02T03:04:05Z"/>',
    )
    found = Graph(tmp_path, a=document(attributes)).rows(
        "SELECT ?v (DATATYPE(?v) AS ?type) { ?a kg:position ?at ; qif:value ?v } ORDER BY ?at"
    )
    assert [(value, datatype.removeprefix(XSD)) for value, datatype in found] == [
        ("true", "boolean"),
        ("1000", "double"),
        ("1 2 3", "string"),
        ("7", "integer"),
        ('a "b" \\ c', "string"),
        ("2026-01-02T03:04:05Z", "dateTime"),
    ]


def test_a_list_is_flattened_into_edges(tmp_path):
    ids = listed("FeatureMeasurementIds", "<Id>7</Id>", "<Id>8</Id>")
    graph = Graph(tmp_path, a=document(results(measurement(more=ids))))
    assert graph.values(f"?m qif:FeatureMeasurementIds ?target {ID}") == ["7", "8"]
    assert graph.values("?m kg:detail ?v") == []


def test_a_wrong_count_is_kept_beside_the_true_one(tmp_path):
    ids = '<FeatureMeasurementIds n="3"><Id>7</Id></FeatureMeasurementIds>'
    graph = Graph(tmp_path, a=document(results(measurement(more=ids))))
    assert graph.rows("SELECT ?n ?c { ?m kg:detail [ qif:n ?n ; kg:memberCount ?c ] }") == [
        ("3", "1")
    ]


@pytest.mark.parametrize("ids", [["9", "3", "5"], ["3", "9", "3"]])
def test_an_assembly_path_keeps_its_order(tmp_path, ids):
    path = f'<AsmPath id="1">{listed("ComponentIds", *(f"<Id>{i}</Id>" for i in ids))}</AsmPath>'
    graph = Graph(tmp_path, a=document(f"<Product>{listed('AsmPaths', path)}</Product>"))
    pattern = f"?p kg:detail [ kg:position ?at ; kg:pointsAt ?target ] {ID}"
    assert graph.rows(f"SELECT ?v {{ {pattern} }} ORDER BY ?at") == [(i,) for i in ids]


def test_a_reference_keeps_its_assembly_path_and_point_range(tmp_path):
    points = listed("PointList", '<RangePointSetId range="3 9">40</RangePointSetId>')
    feature = (
        '<PlaneFeatureMeasurement id="5"><ActualComponentId asmPathId="6">31</ActualComponentId>'
        f"{points}</PlaneFeatureMeasurement>"
    )
    graph = Graph(tmp_path, a=document(results(before=listed("MeasuredFeatures", feature))))
    assert graph.values(f"?f qif:PointList ?target {ID}") == ["40"]
    assert graph.values("?f kg:detail [ kg:element qif:PointList ; qif:range ?v ]") == ["3 9"]
    assert graph.values(f"?f qif:ActualComponentId ?target {ID}") == ["31"]
    assert graph.values(f"?f kg:detail [ qif:asmPathId ?target ] {ID}") == ["6"]


def test_a_reference_keeps_whether_it_is_active(tmp_path):
    cameras = listed("CameraIds", '<Id active="false">7</Id>')
    views = listed("SavedViewSet", f'<SavedView id="5">{cameras}</SavedView>')
    graph = Graph(tmp_path, a=document(f"<Product><ViewSet>{views}</ViewSet></Product>"))
    assert graph.values(f"?view qif:CameraIds ?target {ID}") == ["7"]
    assert graph.values("?view kg:detail [ qif:active ?v ]") == ["false"]


def test_a_text_list_of_references_gives_edges_and_keeps_its_text(tmp_path):
    graph = Graph(tmp_path, a=document(point_set('<TipIds n="3"><Ids>7 8 7</Ids></TipIds>')))
    assert graph.values(f"?set qif:TipIds ?target {ID}") == ["7", "8"]
    assert graph.values("?set kg:detail/qif:Ids ?v") == ["7 8 7"]


def test_a_binary_array_of_external_references_gives_edges(tmp_path):
    packed = base64.b64encode(struct.pack("<2I", 13, 70000)).decode()
    ids = f'<BinaryTipIds><Id>1</Id><XIds count="2" sizeElement="4">{packed}</XIds></BinaryTipIds>'
    citing = document(listed("ExternalQIFReferences", link(1, 1)) + point_set(ids), 2)
    graph = Graph(tmp_path, plan=plan_file(), citing=citing)
    assert graph.values("?set qif:BinaryTipIds/kg:name ?v") == ["Bore"]
    assert f"urn:uuid:{qpid(1)}#70000" in graph.values("?set qif:BinaryTipIds ?v")


def test_user_data_is_kept_as_xml_and_its_ids_are_no_qif_ids(tmp_path):
    data = '<UserDataXML><x:a xmlns:x="urn:x" id="13">1 &lt; 2<x:b/></x:a></UserDataXML>'
    graph = Graph(tmp_path, a=document(characteristics() + data))
    assert graph.values("?d qif:UserDataXML/rdf:value ?v") == [
        '<a xmlns="urn:x" id="13">1 &lt; 2<b></b></a>'
    ]
    assert graph.values("?v a kg:DuplicateId") == graph.values("?d kg:unknownCount ?v") == []


def test_what_the_schema_does_not_know_is_kept_and_counted(tmp_path):
    body = '<Header mood="calm">loose<Colour shade="2">red</Colour></Header>'
    graph = Graph(tmp_path, a=document(body))
    assert graph.values("?d kg:unknownCount ?v") == ["3"]
    assert graph.values("?h kg:irregularity/rdf:value ?v") == [
        '<Colour xmlns="http://qifstandards.org/xsd/qif3" shade="2">red</Colour>',
        "calm",
        "loose",
    ]


def test_elements_out_of_place_or_said_twice_are_recorded(tmp_path):
    body = (
        "<Header><Scope>s</Scope><Description>d</Description><Description>d</Description></Header>"
    )
    graph = Graph(tmp_path, a=document(body))
    name = 'BIND (STRAFTER(STR(?e), "#") AS ?v)'
    assert graph.values(f"[ a kg:MisplacedElement ; kg:follows ?e ] {name}") == ["Scope"]
    assert graph.values(f"[ a kg:RepeatedElement ; kg:element ?e ] {name}") == ["Description"]


def test_a_reference_to_an_id_given_twice_reaches_neither_holder(tmp_path):
    graph = Graph(tmp_path, a=document(characteristics() + results(measurement(13))))
    assert len(graph.values("[ a kg:DuplicateId ; kg:heldBy ?v ]")) == 2
    assert graph.values("?m kg:item/kg:name ?v") == []
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:value ?v") == ["10.05"]


@pytest.mark.slow
def test_no_blank_nodes_and_no_triple_in_two_graphs(demo_archive):
    lines = nquads(demo_archive.folder).splitlines()
    assert not any(line.startswith("_:") for line in lines)
    assert len({line.rsplit(" ", 2)[0] for line in lines}) == len(lines) > 10_000


def test_the_digest_of_a_known_document_never_changes(tmp_path):
    (path,) = write(tmp_path, a=document('<Header b="2" a="1"><Scope> x\n  y </Scope></Header>'))
    assert (
        nquads(path).split(" ")[0]
        == "<https://w3id.org/qifkg/doc/d3bfbb8dd174b9eb111383a63fdc1d7d>"
    )
