import copy

import pytest
from lxml import etree

from qifkg.errors import InputError
from qifkg.rdf.terms import document_iri
from qifkg.reading.canonical import content_digest
from qifkg.reading.xml_tree import read_tree
from qifkg.vocabulary.schema_types import qif2
from tests.documents import MM, Graph, characteristics, document, link, listed, qpid, units
from tests.documents import measurement as measured
from tests.documents import results as results30
from tests.mapping.qif2.documents import (
    as21,
    characteristics20,
    document20,
    document21,
    results20,
    source_of,
    study20,
    walked,
)

pytestmark = pytest.mark.usefixtures("core_ontology_only")

ROW = """SELECT ?serial ?name ?status ?si ?lower ?upper {
    ?m a kg:CharacteristicMeasurement, qif:DiameterCharacteristicMeasurementType ;
      kg:actualComponent/kg:serial ?serial ; kg:item/kg:name ?name ; kg:status ?status ;
      kg:valueSI ?si ; kg:lowerSI ?lower ; kg:upperSI ?upper }"""
STATISTICS = """<TotalNumber>3</TotalNumber>
    <Average decimalPlaces="2">10.05</Average>
    <SubgroupAverage subgroupId="41">10.04</SubgroupAverage>
    <Maximum>10.07</Maximum>
    <MaximumId>21</MaximumId>"""
KEY = f"""<QPId>{qpid(5)}</QPId>
    <KeyCharacteristic><Designator>7</Designator><Criticality>MAJOR</Criticality></KeyCharacteristic>"""
PART = f"""<Product><PartSet N="1"><Part id="50">
    <Attributes N="1"><AttributeQPId name="QPId" value="{qpid(6)}"/></Attributes>
    <Name>Bracket</Name><QPId>{qpid(7)}</QPId><Material>steel</Material>
    <DefinitionInternal label="B-1" originMassProperty="0 0 0">
      <BodyIds N="1"><Id>51</Id></BodyIds>
    </DefinitionInternal></Part></PartSet></Product>"""
BODY = units(MM) + PART + characteristics20(KEY) + results20() + study20(STATISTICS)


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    return Graph(tmp_path_factory.mktemp("qif2"), a=document20(BODY))


def test_a_measurement_has_its_part_item_and_default_tolerance(graph):
    assert graph.rows(ROW) == [("SN-1", "Bore", "PASS", "0.01005", "0.0098", "0.0101")]


def test_a_valid_document_has_nothing_irregular(graph):
    assert graph.values("{ ?s kg:irregularity ?v } UNION { ?v a kg:ListDetail }") == []


def test_the_version_stays_and_the_qpid_comes_from_under_version(graph):
    assert graph.rows("SELECT ?v ?q { ?d kg:version ?v ; kg:qpid ?q }") == [
        ("2.0.0", f"urn:uuid:{qpid(1)}")
    ]


def test_a_document_may_have_no_qpid():
    assert source_of(document20(BODY, number=0)).identity.qpid is None


def test_the_qpid_of_the_root_beats_that_under_version():
    version = f"<Version><ThisInstanceQPId>{qpid(2)}</ThisInstanceQPId></Version>"
    source = source_of(document21(version))
    assert source.identity.qpid == qpid(1)
    assert walked(source).unknown == 0


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?i a kg:CharacteristicItem ; kg:identifier ?v", [f"urn:uuid:{qpid(5)}"]),
        ("?p a kg:Part ; kg:identifier ?v", [f"urn:uuid:{qpid(n)}" for n in (6, 7)]),
        ("?i a kg:CharacteristicItem ; kg:designator ?v", ["7"]),
        ("?d qif:Criticality/qif:OtherLevel ?v", ["MAJOR"]),
        ("?d qif:DimensionType ?v", ["REFERENCE_OR_AUXILIARY"]),
        ("?p a kg:Part ; kg:name ?v", ["Bracket"]),
        ("?p a kg:Part ; qif:label ?v ; qif:BodyIds ?body", ["B-1"]),
        ("?p a kg:Part ; qif:Attributes/qif:name ?v", ["QPId"]),
        ("?p qif2:Material ?v", ["steel"]),
        (
            "?c qif2:FormalStandard [ a qif2:FormalStandardType ; qif2:FormalStandardEnum ?v ]",
            ["JIS"],
        ),
        ("?s qif:Average/qif:Value [ qif:decimalPlaces 2 ; kg:valueSI ?v ]", ["0.01005"]),
        ("?s qif:TotalNumber/qif:Value ?v", ["3"]),
        ("?s qif:Maximum [ qif:Value/kg:value '10.07' ; qif:Id/qif:id ?v ]", ["21"]),
        ("?s qif:SubgroupAverages/qif:Values/qif:subgroupId/qif:id ?v", ["41"]),
        ("?s a kg:CharacteristicStatistics ; kg:measurement/qif:id ?v", ["21"]),
        ("?s a kg:Study ; kg:results/qif:id ?v", ["20"]),
    ],
)
def test_forms_of_2_0(graph, pattern, expected):
    assert graph.values(pattern) == expected


def test_a_verdict_stays_as_written(tmp_path):
    graph = Graph(tmp_path, a=document20(results20("BASIC")))
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:status ?v") == ["BASIC"]


def test_2_1_gives_the_graph_of_3_0(tmp_path):
    body = units(MM) + characteristics() + results30()

    def triples(text):
        source = source_of(text, "0" * 32)
        return {
            t
            for t in walked(source).ntriples().splitlines()
            if "qif#CharacteristicM" in t or "#2" in t
        }

    assert triples(document21(as21(body))) == triples(document(body)) != set()


def test_software_in_place_is_reached_as_that_which_3_0_refers_to(tmp_path):
    software = "<CADSoftware><ApplicationName>{}</ApplicationName></CADSoftware>"
    both = software.format("A") + software.format("B")
    items = f"<InspectionSoftwareItems>{both}</InspectionSoftwareItems>"
    text = document20(f"<PreInspectionTraceability>{items}</PreInspectionTraceability>")
    found = Graph(tmp_path, a=text).values("?i qif:CADSoftware [ a kg:Software ; kg:name ?v ]")
    assert found == ["A", "B"]


def features(kind, definition="", nominal=""):
    def aspect(name, qif_id, body):
        tag = f"{kind}Feature{name}"
        return f'<Feature{name}s><{tag} id="{qif_id}">{body}</{tag}></Feature{name}s>'

    return (
        "<Features>"
        + aspect("Definition", 1, definition)
        + aspect("Nominal", 2, f"<FeatureDefinitionId>1</FeatureDefinitionId>{nominal}")
        + aspect("Item", 3, "<FeatureNominalId>2</FeatureNominalId>")
        + "</Features>"
    )


@pytest.mark.parametrize(
    ("kind", "definition", "expected"),
    [
        ("Arc", "", "CircularArc"),
        ("OppositeLines", "", "OppositeParallelLines"),
        ("OppositeLines", "<TaperAngle>2</TaperAngle>", "OppositeAngledLines"),
        ("OppositePlanes", "<DraftAngle>2</DraftAngle>", "OppositeAngledPlanes"),
        ("Cuboid", "", "Cuboid"),
    ],
)
def test_all_aspects_of_a_feature_are_of_one_kind(tmp_path, kind, definition, expected):
    graph = Graph(tmp_path, a=document20(features(kind, definition)))
    assert graph.values("?f kg:kind ?v") == [expected] * 3
    assert graph.values("?i kg:nominal/kg:definition/qif:id ?v") == ["1"]


def test_what_3_0_lacks_is_typed_ordered_and_linked(tmp_path):
    point = '<MeasurePoint id="{}"><SensorId asmPath="4">3</SensorId></MeasurePoint>'
    points = f"<PointList>{point.format(9)}{point.format(8)}</PointList>"
    body = units(MM) + features("Cuboid", "<Length>5</Length>", points)
    graph = Graph(tmp_path, a=document20(body))
    cuboid = "?d a qif2:CuboidFeatureDefinitionType, qif:FeatureDefinitionBaseType"
    assert graph.values(cuboid + " ; qif2:Length/kg:valueSI ?v") == ["0.005"]
    assert graph.rows(
        """SELECT ?id ?to { ?n qif2:PointList/qif2:MeasurePoint ?p .
        ?p qif:id ?id ; kg:position ?at ; qif:SensorId/qif:id ?to } ORDER BY ?at"""
    ) == [("9", "3"), ("8", "3")]
    assert [v.rpartition("#")[2] for v in graph.values("?d qif:asmPathId ?v")] == ["4", "4"]
    assert graph.values("?d kg:unknownCount ?v") == []


def test_an_element_whose_place_is_taken_keeps_its_own_term(tmp_path):
    header = "<Header><Name>inner</Name></Header><BodyIds"
    graph = Graph(tmp_path, a=document20(PART.replace("<BodyIds", header)))
    assert graph.rows("SELECT ?a ?b { ?p qif2:Name ?a ; kg:name ?b }") == [("Bracket", "inner")]


def test_a_wrong_count_shows_under_the_term_of_3_0(tmp_path):
    text = document20(results20().replace('<ActualComponentIds N="1"', '<ActualComponentIds N="2"'))
    found = Graph(tmp_path, a=text).rows(
        "SELECT ?n ?c { ?l qif:n ?n ; kg:memberCount ?c ; a kg:ListDetail }"
    )
    assert found == [("2", "1")]


def test_members_that_3_0_lacks_are_counted_and_keep_their_turn(tmp_path):
    rules = listed("IfThenElseFeatureRules", "<IfThenCuboidRule/>", "<IfThenCircleRule/>")
    graph = Graph(tmp_path, a=document21(f"<Rules><FeatureRules>{rules}</FeatureRules></Rules>"))
    assert graph.rows(
        """SELECT ?count ?first ?second { ?r kg:actualCount ?count ;
        qif2:IfThenCuboidRule/kg:position ?first ; qif:IfThenCircleRule/kg:position ?second }"""
    ) == [("2", "1", "2")]


def test_what_no_version_knows_is_kept_as_written(tmp_path):
    extra = '<KeyCharacteristic N="1"><Designator>9</Designator></KeyCharacteristic>'
    graph = Graph(tmp_path, a=document20(results20(before=extra)))
    (kept,) = graph.values("?u a kg:UnknownElement ; rdf:value ?v")
    assert kept == extra.replace(" N=", f' xmlns="{qif2().namespace}" N=')


def test_changing_any_value_changes_the_graph():
    def graph_of(root):
        return walked(source_of(etree.tostring(root), "0" * 32)).ntriples()

    root = read_tree(document20(BODY).encode(), "a.qif")
    before, tried = graph_of(root), 0
    for at, element in enumerate(root.iter()):
        for name in [*element.attrib, *([None] if (element.text or "").strip() else [])]:
            changed = copy.deepcopy(root)
            target = list(changed.iter())[at]
            if name:
                target.set(name, "77")
            else:
                target.text = "77"
            assert graph_of(changed) != before, (element.tag, name)
            tried += 1
    assert tried > 50


@pytest.mark.parametrize("blank_lines", [0, 70_000])
def test_every_element_keeps_its_line(blank_lines):
    text = document20("\n" * blank_lines + BODY)

    def lines(root):
        leaves = (e for e in root.iter() if not len(e))
        return sorted((e.text or "", e.get("name", ""), e.sourceline) for e in leaves)

    source = source_of(text)
    written = lines(source.as_written().root)
    assert [leaf for leaf in lines(source.root) if any(leaf[:2])] == written
    line = text[: text.index("<SubgroupAverage")].count("\n") + 1
    assert source.root.find(".//{*}SubgroupAverages").sourceline == line
    assert all(element.sourceline for element in source.root.iter())


def test_the_digest_is_that_of_the_tree_as_written():
    text = document20(BODY)
    source = source_of(text)
    assert source.digest == content_digest(read_tree(text.encode(), "a.qif"))
    assert walked(source.as_written()).iri == document_iri(source.digest)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (document20(results20()), "Diameter"),
        (document21(as21(results30())), "Diameter"),
        (document21(as21(results30(measured(kind="Sphericity")))), "Sphericity"),
    ],
)
def test_needless_types_give_the_same_document(text, kind):
    name = f"{kind}CharacteristicActual"
    typed = text.replace(f"<{name} ", f'<CharacteristicActual xsi:type="{name}Type" ')
    typed = typed.replace(f"</{name}>", "</CharacteristicActual>")
    typed = typed.replace("<Value>", '<Value xsi:type="ActualLinearValueType">')
    assert source_of(typed).digest == source_of(text).digest


@pytest.mark.parametrize(
    ("text", "version", "schema"),
    [(document20(), "2.0.0", "2.0"), (document21(), "2.1.0", None), (document(), "3.0.0", "3.0")],
)
def test_a_source_tells_its_version_and_schema(text, version, schema):
    source = source_of(text)
    assert (source.version, source.schema) == (version, schema)


def test_as_written_lists_count_with_capital_n():
    written = walked(source_of(document20(results20())).as_written())
    assert written.unknown == 0
    assert f"#20> {qif2().term('ActualComponentIds')} <{written.iri}#31>" in written.ntriples()
    assert "ListDetail" not in written.ntriples()


@pytest.mark.parametrize(
    ("attributes", "named"),
    [
        ('xmlns="http://qifstandards.org/xsd/qif4" versionQIF="4.0.0"', "QIF 4 .*4.0.0"),
        ('xmlns="http://qifstandards.org/xsd/qif1"', "QIF 1 "),
        ('versionQIF="1.0"', "no namespace, versionQIF 1.0"),
        ('xmlns="https://qifstandards.org/xsd/qif3"', "unknown namespace https://"),
    ],
)
def test_another_version_is_refused_by_name(attributes, named):
    with pytest.raises(InputError, match=f"a.qif.*{named}.*reads QIF 2.0, 2.1 and 3.0"):
        source_of(f"<QIFDocument {attributes}/>")


@pytest.mark.slow
def test_versions_link_to_each_other_and_trace(tmp_path, run):
    def citing(number):
        cites = listed("ExternalQIFReferences", link(1, number))
        return (
            cites + units(MM) + results30(measured(item="1", xid="13"), serials=(f"SN-{number}",))
        )

    graph = Graph(
        tmp_path / "in",
        plan20=document20(units(MM) + characteristics20(), 1),
        results30=document(citing(1), 2),
        plan30=document(units(MM) + characteristics(name="Pin"), 3),
        results21=document21(as21(citing(3)), 4),
    )
    assert sorted(graph.rows(ROW)) == [
        ("SN-1", "Bore", "PASS", "0.01005", "0.0098", "0.0101"),
        ("SN-3", "Pin", "PASS", "0.01005", "0.0099", "0.0101"),
    ]
    assert run("ingest", "in", "--no-validate").code == 0
    assert "plan20.qif" in run("trace", "SN-1").out
    assert "results21.qif" in run("trace", qpid(3)).out


def test_a_studys_list_of_statistics_is_text_and_no_reference():
    wanted = "<StatsValuesPerChar>AVG MAX</StatsValuesPerChar>"
    plan = f'<SimpleStudyPlan id="1">{wanted}</SimpleStudyPlan>'
    text = document20(
        f"<Statistics><StatisticalStudyPlans>{plan}</StatisticalStudyPlans></Statistics>"
    )
    assert '<https://w3id.org/qifkg/qif#Stats> "AVG MAX"' in walked(source_of(text)).ntriples()
