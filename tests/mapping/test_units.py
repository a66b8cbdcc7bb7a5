import pytest

from tests.documents import (
    INCH,
    MM,
    Graph,
    characteristics,
    document,
    link,
    listed,
    measurement,
    plan_file,
    results,
    tolerance,
    unit,
    units,
)

PMI_INCH = unit("inch", "0.0254", "PMILinearUnit")
CELSIUS = unit("celsius", "1", "TemperatureUnit", "273.15")
FEATURE = (
    '<CircleFeatureDefinition id="3"><InternalExternal>INTERNAL</InternalExternal>'
    "<Diameter>10</Diameter></CircleFeatureDefinition>"
)
FEATURES = f"<Features>{listed('FeatureDefinitions', FEATURE)}</Features>"


def measured(graph):
    (row,) = graph.rows(
        """SELECT ?unit ?si ?lower ?upper { ?m a kg:CharacteristicMeasurement
        OPTIONAL { ?m kg:unit ?unit } OPTIONAL { ?m kg:valueSI ?si }
        OPTIONAL { ?m kg:lowerSI ?lower } OPTIONAL { ?m kg:upperSI ?upper } }"""
    )
    return (row[0], *(cell and float(cell) for cell in row[1:]))


@pytest.mark.parametrize(
    ("declared", "value", "expected"),
    [
        ("", "2", ("meter", 2)),
        (units(MM), "2", ("mm", 0.002)),
        (units(MM, PMI_INCH), "2", ("inch", 0.0508)),
        (units(MM, PMI_INCH), '<Value linearUnit="mm">2</Value>', ("mm", 0.002)),
        (units(MM, other=[INCH]), '<Value linearUnit="inch">2</Value>', ("inch", 0.0508)),
        (units("<LinearUnit><UnitName>m</UnitName></LinearUnit>"), "2", ("m", 2)),
        (units(MM), '<Value linearUnit="furlong">2</Value>', ("furlong", None)),
        (units(unit("mm", "0,001")), "2", ("mm", None)),
        (units(MM, other=[unit("mm", "1")]), '<Value linearUnit="mm">2</Value>', ("mm", None)),
        (units(MM), "2,5", ("mm", None)),
    ],
)
def test_which_unit_applies(tmp_path, declared, value, expected):
    graph = Graph(tmp_path, a=document(declared + results(measurement(value=value))))
    assert measured(graph)[:2] == expected


def test_a_pmi_unit_does_not_reach_features(tmp_path):
    graph = Graph(tmp_path, a=document(units(MM, PMI_INCH) + FEATURES))
    assert graph.values("?f qif:Diameter/kg:valueSI ?v") == ["0.01"]


def test_the_scale_divides_features_and_not_characteristics(tmp_path):
    product = "<Product><Header><ScaleCoefficient>2</ScaleCoefficient></Header></Product>"
    graph = Graph(tmp_path, a=document(units(MM) + product + FEATURES + characteristics()))
    assert graph.values("?f qif:Diameter/kg:valueSI ?v") == ["0.005"]
    assert graph.values("?n kg:targetSI ?v") == ["0.01"]


def test_a_value_keeps_its_trailing_zeros(tmp_path):
    graph = Graph(tmp_path, a=document(results(measurement(value="10.0050"))))
    assert graph.values("?m kg:value ?v") == ["10.0050", "10.0050"]


DEFAULT = listed(
    "DefaultToleranceDefinitions",
    '<LinearTolerance id="9"><MaxValue>0.3</MaxValue><MinValue>-0.2</MinValue></LinearTolerance>',
)
BY_DEFAULT = (
    "<Tolerance><DefinitionId>9</DefinitionId><DefinedAsLimit>0</DefinedAsLimit></Tolerance>"
)
ZONE = "<ToleranceValue>0.4</ToleranceValue>"


@pytest.mark.parametrize(
    ("kind", "definition", "nominal", "limits"),
    [
        ("Diameter", tolerance(), None, (0.0099, 0.0101)),
        ("Diameter", tolerance("10.2", "9.7", "true"), None, (0.0097, 0.0102)),
        ("Diameter", tolerance("10.2", "9.7", "true"), "", (0.0097, 0.0102)),
        ("Diameter", tolerance(), "", (None, None)),
        ("Diameter", tolerance(lower=None), None, (None, 0.0101)),
        ("Diameter", tolerance(None, "9", "true"), None, (0.009, None)),
        ("Diameter", tolerance(as_limit="yes"), None, (None, None)),
        ("Diameter", BY_DEFAULT, None, (0.0098, 0.0103)),
        ("Diameter", "<NonTolerance>MEASURED</NonTolerance>", None, (None, None)),
        (
            "Diameter",
            tolerance(),
            '<TargetValue linearUnit="inch">1</TargetValue>',
            (0.0253, 0.0255),
        ),
        ("Flatness", ZONE, "", (None, 0.0004)),
        ("PointProfile", ZONE, "", (-0.0002, 0.0002)),
        ("PointProfile", ZONE + "<OuterDisposition>0.1</OuterDisposition>", "", (-0.0003, 0.0001)),
        (
            "PointProfile",
            ZONE + "<UnequallyDisposedZone>0.1</UnequallyDisposedZone>",
            "",
            (-0.0001, 0.0003),
        ),
    ],
)
def test_limits(tmp_path, kind, definition, nominal, limits):
    body = characteristics(kind, definition, nominal, defaults=DEFAULT)
    text = document(units(MM, other=[INCH]) + body + results(measurement(kind=kind)))
    assert measured(Graph(tmp_path, a=text))[2:] == limits


def test_an_offset_moves_a_temperature_but_not_its_tolerance(tmp_path):
    kind = "UserDefinedTemperature"
    body = characteristics(kind, tolerance("2", "-2"), "<TargetValue>20</TargetValue>")
    graph = Graph(
        tmp_path, a=document(units(CELSIUS) + body + results(measurement(21, "21", kind=kind)))
    )
    assert measured(graph) == ("celsius", 294.15, 291.15, 295.15)
    assert graph.values("?t qif:MaxValue/kg:valueSI ?v") == ["2"]


def test_a_value_on_its_limit_stays_on_it_across_units_and_documents(tmp_path):
    assert 0.7 * 0.0254 != (17.68 + 0.1) * 0.001
    plan = plan_file().replace("<TargetValue>10<", "<TargetValue>17.68<")
    cites = listed("ExternalQIFReferences", link(1, 1))
    taken = document(cites + units(INCH) + results(measurement(21, "0.7", "1", xid="13")), 2)
    _, value, _, upper = measured(Graph(tmp_path, plan=plan, taken=taken))
    assert value == upper == 0.01778


def test_statistics_take_their_unit_from_around_them(tmp_path):
    figures = "".join(f"<{n}><Value>2</Value></{n}>" for n in ("Average", "Range", "Cpk"))
    values = f'<ValueStats linearUnit="inch">{figures}</ValueStats>'
    stats = f"<DiameterCharacteristicStats>{values}</DiameterCharacteristicStats>"
    study = (
        f'<SimpleStudyResults id="3">{listed("CharacteristicsStats", stats)}</SimpleStudyResults>'
    )
    body = f"<Statistics>{listed('StatisticalStudiesResults', study)}</Statistics>"
    graph = Graph(tmp_path, a=document(units(MM, other=[INCH]) + body))
    assert graph.values("?s qif:Average|qif:Range [ qif:Value/kg:valueSI ?v ]") == ["0.0508"] * 2
    assert graph.values("?s qif:Cpk/qif:Value/kg:valueSI ?v") == []
