"""What the files of real tools do, in QIF 3.0 and in 2.1."""

import pytest

from tests.documents import (
    MM,
    Graph,
    characteristics,
    document,
    link,
    listed,
    measurement,
    qpid,
    results,
    tolerance,
    unit,
    units,
)
from tests.mapping.qif2.documents import as21, document21

MEASURED = "?m a kg:CharacteristicMeasurement"


@pytest.fixture(params=["3.0", "2.1"])
def written(request):
    if request.param == "3.0":
        return document
    return lambda body="", number=1: document21(as21(body), number)


@pytest.fixture
def graph_of(written, tmp_path):
    return lambda body: Graph(tmp_path, a=written(body))


def serials(graph):
    serial = "OPTIONAL { ?m kg:actualComponent/kg:serial ?serial }"
    return graph.rows(f"SELECT ?id ?serial {{ {MEASURED} ; qif:id ?id {serial} }} ORDER BY ?id")


def limits(graph):
    optional = "OPTIONAL { ?m kg:lowerSI ?lower } OPTIONAL { ?m kg:upperSI ?upper }"
    (row,) = graph.rows(f"SELECT ?lower ?upper {{ {MEASURED} {optional} }}")
    return row


def test_a_windows_uri_and_an_untidy_qpid_find_their_document(written, tmp_path):
    cited = link(1, 1, r".\Plans\Right.QIF").replace(qpid(1), f"\n  {qpid(1).upper()} ")
    body = listed("ExternalQIFReferences", cited) + results(measurement(item="1", xid="13"))
    plans = {name: written(characteristics(name=name)) for name in ("right", "wrong")}
    graph = Graph(tmp_path, results=written(body, 2), **plans)
    assert graph.values(f"{MEASURED} ; kg:item/kg:name ?v") == ["right"]


def test_the_part_is_named_on_the_results(graph_of):
    assert serials(graph_of(results())) == [("21", "SN-1")]


def test_the_part_is_named_on_each_measurement(graph_of):
    each = [
        measurement(i, more=f"<ActualComponentId>{i + 10}</ActualComponentId>") for i in (21, 22)
    ]
    assert serials(graph_of(results(*each, serials=("A", "B")))) == [("21", "A"), ("22", "B")]


@pytest.mark.parametrize("named", [(), ("",), ("A", "B")])
def test_no_part_no_serial_number_or_several_parts_give_a_row_without_serial(graph_of, named):
    body = results(serials=named).replace("<SerialNumber></SerialNumber>", "")
    assert serials(graph_of(body)) == [("21", None)]


def test_an_item_measured_several_times_gives_each_measurement(graph_of):
    graph = graph_of(characteristics() + results(measurement(21), measurement(22), measurement(23)))
    assert graph.values(f"{MEASURED} ; kg:item/kg:name 'Bore' ; qif:id ?v") == ["21", "22", "23"]


def test_results_may_hold_only_attributes(graph_of):
    body = results(before=listed("Attributes", '<AttributeStr name="leak" value="none"/>'))
    start, end = body.index("<MeasuredCharacteristics>"), body.index("<InspectionStatus>")
    graph = graph_of(body[:start] + body[end:])
    assert graph.rows(
        """SELECT ?serial ?status ?leak { ?r a kg:Results ; kg:status ?status ;
        kg:actualComponent/kg:serial ?serial ; qif:Attributes/qif:value ?leak }"""
    ) == [("SN-1", "PASS", "none")]


def test_a_result_reaches_only_the_feature_of_its_item(graph_of):
    nominals = [f'<CircleFeatureNominal id="{i}"/>' for i in (1, 2)]
    items = [
        f'<CircleFeatureItem id="{i + 2}"><FeatureNominalId>{i}</FeatureNominalId>'
        f"<FeatureName>Hole {i}</FeatureName></CircleFeatureItem>"
        for i in (1, 2)
    ]
    features = listed("FeatureNominals", *nominals) + listed("FeatureItems", *items)
    both = listed("FeatureNominalIds", "<Id>1</Id>", "<Id>2</Id>")
    one = listed("FeatureItemIds", "<Id>4</Id>")
    toleranced = characteristics(nominal=both).replace("</Name>", "</Name>" + one)
    graph = graph_of(f"<Features>{features}</Features>" + toleranced + results())
    assert graph.values(f"{MEASURED} ; kg:item/kg:feature/kg:name ?v") == ["Hole 2"]


@pytest.mark.parametrize(
    "attribute",
    [
        f'<AttributeQPId name="QPId"><Value>{qpid(9).upper()}</Value></AttributeQPId>',
        f'<AttributeStr name="_3dv.QPID" value="{qpid(9)}"/>',
    ],
)
def test_a_uuid_may_come_as_an_attribute(graph_of, attribute):
    graph = graph_of(
        characteristics().replace("<Name>", listed("Attributes", attribute) + "<Name>")
    )
    assert graph.values("?i a kg:CharacteristicItem ; kg:identifier ?v") == [f"urn:uuid:{qpid(9)}"]


def test_without_file_units_lengths_are_metres(graph_of):
    query = f"SELECT ?unit ?si {{ {MEASURED} ; kg:unit ?unit ; kg:valueSI ?si }}"
    assert graph_of(results()).rows(query) == [("meter", "10.05")]


def test_an_inverted_factor_is_not_put_right_by_a_guess(graph_of):
    weighed = results(measurement(kind="UserDefinedMass", value="2.50"))
    graph = graph_of(units(unit("gram", "1000", "MassUnit")) + weighed)
    query = f"SELECT ?v ?unit ?si {{ {MEASURED} ; kg:value ?v ; kg:unit ?unit ; kg:valueSI ?si }}"
    assert graph.rows(query) == [("2.50", "gram", "2500")]


@pytest.mark.parametrize("kind", ["Perpendicularity", "PointProfile"])
def test_a_negative_zone_is_kept_but_is_no_limit(graph_of, kind):
    zone = characteristics(kind, "<ToleranceValue>-0.13</ToleranceValue>", "")
    graph = graph_of(units(MM) + zone + results(measurement(kind=kind, value="0.008")))
    assert limits(graph) == (None, None)
    assert graph.values("?d qif:ToleranceValue/kg:value ?v") == ["-0.13"]


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        (tolerance("0", "0"), (None, None)),
        (tolerance("0.000", "-0", "true"), (None, None)),
        (tolerance("0", "-0.1"), ("0.0099", "0.01")),
        (tolerance("0", None), (None, "0.01")),
    ],
)
def test_limits_of_0_and_0_are_a_basic_dimension(graph_of, definition, expected):
    graph = graph_of(units(MM) + characteristics(definition=definition) + results())
    assert limits(graph) == expected
    assert graph.values("?n kg:targetSI ?v") == ["0.01"]


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("2017-07-18T09:24:30", "2017-07-18T09:24:30Z"),
        ("2017-07-18T09:24:30.1234567-04:00", "2017-07-18T09:24:30.1234567-04:00"),
    ],
)
def test_a_time_without_zone_or_with_seven_decimals_compares(graph_of, time, expected):
    start = f"<InspectionStart>{time}</InspectionStart>"
    start = f"<InspectionTraceability>{start}</InspectionTraceability>"
    later = "FILTER (?v > '2017-07-18T09:00:00Z'^^xsd:dateTime)"
    assert graph_of(results(before=start)).values(f"{MEASURED} ; kg:time ?v {later}") == [expected]


def test_user_data_is_kept_whole_and_its_ids_are_not_qif_ids(graph_of):
    graph = graph_of(
        results() + '<UserDataXML><Note xmlns="##other" id="21">x</Note></UserDataXML>'
    )
    assert graph.values("?d qif:UserDataXML/rdf:value ?v") == [
        '<Note xmlns="##other" id="21">x</Note>'
    ]
    assert serials(graph) == [("21", "SN-1")]
    assert graph.values("?v a kg:DuplicateId") == []


def test_a_position_over_its_tolerance_keeps_its_pass(graph_of):
    zone = "<ToleranceValue>0.2</ToleranceValue><MaterialCondition>MAXIMUM</MaterialCondition>"
    bonus = measurement(kind="Position", value="<Value>0.25</Value><Bonus>0.1</Bonus>")
    graph = graph_of(units(MM) + characteristics("Position", zone, "") + results(bonus))
    assert limits(graph) == (None, "0.0002")
    query = (
        f"SELECT ?status ?bonus {{ {MEASURED} ; kg:status ?status ; qif:Bonus/kg:valueSI ?bonus }}"
    )
    assert graph.rows(query) == [("PASS", "0.0001")]
