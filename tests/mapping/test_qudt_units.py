import re
from decimal import Decimal
from itertools import combinations

import pytest

from qifkg import Store
from qifkg.mapping.declarable_units import declarable_unit
from qifkg.mapping.qudt_units import qudt_unit
from qifkg.rdf.terms import PREFIXES
from qifkg.vocabulary.toml_tables import table
from tests.documents import (
    INCH,
    MM,
    Graph,
    characteristics,
    document,
    listed,
    measurement,
    results,
    tolerance,
    unit,
    units,
    write,
)

UNIT = PREFIXES["unit"]
CONVERSION = re.compile(
    rb"<(?:PMI)?(\w+Unit)>\s*(?:<SIUnitName>[^<]*</SIUnitName>\s*)?<UnitName>([^<]*)</UnitName>"
    rb"\s*<UnitConversion>\s*<Factor>([^<]*)<"
)
DECLARABLE = """
    mm MilliM, inch IN, um MicroM, cm CentiM, meter M, foot FT, degree DEG, radian RAD,
    mm2 MilliM2, in2 IN2, m2 M2, celsius DEG_C, fahrenheit DEG_F, kelvin K,
    gram GM, kilogram KiloGM, pound LB, ounce OZ, newton N, kN KiloN, lbf LB_F,
    bar BAR, pascal PA, kPa KiloPA, MPa MegaPA, psi PSI,
    mm/s MilliM-PER-SEC, in/s IN-PER-SEC, m/s M-PER-SEC, second SEC, minute MIN, hour HR"""


def matched(kind, factor, offset=0):
    term = qudt_unit(kind, Decimal(factor), Decimal(offset))
    return term and term[1:-1].removeprefix(UNIT)


def found(graph, subject):
    return [iri.removeprefix(UNIT) for iri in graph.values(f"{subject} qudt:hasUnit ?v")]


def test_every_declarable_unit_is_a_qudt_unit():
    every = [declarable_unit(n) for names in table("units")["declarable"].values() for n in names]
    expected = dict(pair.split() for pair in DECLARABLE.split(","))
    assert {each.name: matched(each.kind, each.factor, each.offset) for each in every} == expected


def test_no_factor_can_match_two_units():
    rules = table("qudt")
    near = Decimal(rules["tolerance"])
    assert set(rules["units"]) == set(table("units")["kinds"]) - {"unitName"}
    for rows in rules["units"].values():
        for one, other in combinations(rows.values(), 2):
            low, high = sorted(Decimal(row["factor"]) for row in (one, other))
            assert low * (1 + near) < high * (1 - near) or ("offset" in one) != ("offset" in other)


@pytest.mark.parametrize(
    ("kind", "factor", "offset", "expected"),
    [
        ("angularUnit", "0.017453293", 0, "DEG"),
        ("angularUnit", "0.0174533", 0, "DEG"),
        ("angularUnit", "0.01745", 0, None),
        ("linearUnit", "0.3048", 0, "FT"),
        ("linearUnit", "0.3048006096012192", 0, "FT_US"),
        ("linearUnit", "0.3048003", 0, None),
        ("linearUnit", "0.0254000508", 0, None),  # the US survey inch
        ("linearUnit", "1609.3439999999998", 0, "MI"),
        ("linearUnit", "1609.3472", 0, "MI_US"),
        ("linearUnit", "25.4", 0, None),
        ("linearUnit", "0.001", "1", None),
        ("massUnit", "0.0254", 0, None),
        ("temperatureUnit", "0.555556", "459.67", "DEG_F"),
        ("temperatureUnit", "0.555555556", "459.67000000000002", "DEG_F"),
        ("temperatureUnit", "0.555555556", 0, "DEG_R"),
        ("temperatureUnit", "0.555555556", "255.372", None),
        ("temperatureUnit", "1", "273", None),
        ("temperatureUnit", "1", "-273.15", None),
        ("unitName", "1", 0, None),
    ],
)
def test_rounded_factors_match_and_near_misses_do_not(kind, factor, offset, expected):
    assert matched(kind, factor, offset) == expected


@pytest.mark.parametrize(
    ("stated", "value", "name", "expected"),
    [
        ("", "2", "meter", ["M"]),
        (units(MM), "2", "mm", ["MilliM"]),
        (units(unit("inch", "0.001")), "2", "inch", ["MilliM"]),
        (units("<LinearUnit><UnitName>mm</UnitName></LinearUnit>"), "2", "mm", ["M"]),
        (units(MM, unit("in", "0.0254", "PMILinearUnit")), "2", "in", ["IN"]),
        (units(MM, other=[INCH]), '<Value linearUnit="inch">2</Value>', "inch", ["IN"]),
        (units(MM), '<Value linearUnit="inch">2</Value>', "inch", []),
        (units(unit("mm", "0,001")), "2", "mm", []),
        (units(unit("mm", "0.002")), "2", "mm", []),
    ],
)
def test_a_measurement_and_its_value_have_the_unit_of_their_factor(
    tmp_path, stated, value, name, expected
):
    graph = Graph(tmp_path, a=document(stated + results(measurement(value=value))))
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:unit ?v") == [name]
    assert found(graph, "?m a kg:CharacteristicMeasurement ;") == expected
    assert found(graph, "?m kg:quantity ?q . ?q rdf:value 2.0 ;") == expected


def test_definitions_and_requirements_have_it_too_but_user_defined_units_do_not(tmp_path):
    own = "<UserDefinedUnit><WhatIsMeasured>x</WhatIsMeasured><UnitName>mm</UnitName>"
    taken = measurement(value='<Value unitName="mm">2</Value>', kind="UserDefinedUnit")
    stated = units(MM, other=[INCH, own + "</UserDefinedUnit>"])
    graph = Graph(tmp_path, a=document(stated + characteristics() + results(taken)))
    assert found(graph, "?u qif:UnitName [] ;") == ["IN", "MilliM"]
    assert found(graph, "?r a kg:Requirement ;") == ["MilliM"]
    assert graph.values("?m a kg:CharacteristicMeasurement ; kg:unit ?v") == ["mm"]
    assert found(graph, "?m a kg:CharacteristicMeasurement ;") == []


def test_a_unit_that_rules_only_name_is_not_taken_for_a_meter(tmp_path):
    named = "<LinearUnit><UnitName>mm</UnitName></LinearUnit>"
    body = f"<Rules><RulesUnits>{named}</RulesUnits></Rules>"
    graph = Graph(tmp_path, a=document(body))
    assert graph.values("?u a qif:LinearUnitType ; qif:UnitName ?v") == ["mm"]
    assert found(graph, "?u") == []


@pytest.mark.parametrize(("scale", "expected"), [(1, ["MilliM"]), (2, []), (1000, ["MicroM"])])
def test_a_scaled_length_is_not_in_the_unit_that_is_named(tmp_path, scale, expected):
    product = f"<Product><Header><ScaleCoefficient>{scale}</ScaleCoefficient></Header></Product>"
    circle = '<CircleFeatureDefinition id="3"><Diameter>10</Diameter></CircleFeatureDefinition>'
    features = f"<Features>{listed('FeatureDefinitions', circle)}</Features>"
    graph = Graph(tmp_path, a=document(units(MM) + product + features))
    assert found(graph, "?f qif:Diameter ?d . ?d") == expected
    assert found(graph, "?u qif:UnitName [] ;") == ["MilliM"]


@pytest.mark.parametrize(
    ("factor", "offset", "level", "difference"),
    [("1", "273.15", "DEG_C", "K"), ("0.555555556", "459.67", "DEG_F", "DEG_R")],
)
def test_a_difference_in_temperature_has_a_unit_without_offset(
    tmp_path, factor, offset, level, difference
):
    kind = "UserDefinedTemperature"
    figures = "".join(f"<{n}><Value>2</Value></{n}>" for n in ("Average", "Range"))
    stats = f"<{kind}CharacteristicStats><ValueStats>{figures}</ValueStats>"
    listing = listed("CharacteristicsStats", f"{stats}</{kind}CharacteristicStats>")
    study = f'<SimpleStudyResults id="3">{listing}</SimpleStudyResults>'
    body = (
        units(unit("degrees", factor, "TemperatureUnit", offset))
        + characteristics(kind, tolerance("2", "-2"), "<TargetValue>20</TargetValue>")
        + f"<Statistics>{listed('StatisticalStudiesResults', study)}</Statistics>"
    )
    graph = Graph(tmp_path, a=document(body))
    for path in ("qif:TargetValue", "qif:Average/qif:Value"):
        assert found(graph, f"?x {path} ?q . ?q") == [level]
    for path in ("qif:MaxValue", "qif:Range/qif:Value"):
        assert found(graph, f"?x {path} ?q . ?q") == [difference]


@pytest.mark.usefixtures("core_ontology_only")
def test_a_declared_unit_counts_and_a_query_may_have_its_own_prefix(tmp_path):
    store = Store(tmp_path / "store")
    store.ingest(write(tmp_path / "in", a=document(results())), units="inch", validate=False)
    query = "SELECT ?v { [] a kg:CharacteristicMeasurement ; kg:value ?v ; qudt:hasUnit unit:IN }"
    assert [row["v"] for row in store.query(query)] == ["10.05"]
    assert list(store.query("PREFIX unit: <urn:example:> " + query)) == []


def test_the_units_of_the_samples(reference, tmp_path):
    """Each conversion that any sample has, in one file. Some have their factor upside down."""
    conversions = set()
    for path in (p for p in (reference / "samples").rglob("*") if p.suffix.lower() == ".qif"):
        conversions.update(CONVERSION.findall(path.read_bytes()))
    others = [
        unit(name.decode(), factor.decode(), element.decode())
        for element, name, factor in sorted(conversions)
    ]
    graph = Graph(tmp_path, a=document(units(other=others)))
    rows = graph.rows("SELECT ?name ?v { ?u qif:UnitName ?name OPTIONAL { ?u qudt:hasUnit ?v } }")
    assert {(name, iri and iri.removeprefix(UNIT)) for name, iri in rows} == {
        *{"degree": "DEG", "revolution": "REV", "square inch": "IN2", "inch": "IN"}.items(),
        *{"um": "MicroM", "mm": "MilliM", "cm": "CentiM", "km": "KiloM", "ft": "FT"}.items(),
        *{"uin": "MicroIN", "mil": "MilliIN", "mi": "MI", "g": "TONNE", "t": "GM"}.items(),
        *((name, None) for name in ("mi", "Slug", "lbm", "mg", "oz")),
    }
