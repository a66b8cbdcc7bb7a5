"""Each reading of each type of measurement: inside, on and outside each limit.

The types and their elements come from the generated tables. What to expect is worked out here.
"""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import pytest
from lxml import etree

from qifkg.vocabulary.schema_types import qif2, qif3
from tests.inspections.characteristics import Case, File, kinds, reported, tolerance

VERSIONS = {"3.0": qif3, "2.0": qif2}
STEP = Decimal("0.0001")
#: Numbers of a measurement that say how it was taken or judged.
NO_READINGS = {"Bonus", "ReferenceLength", "Distance"}
SEGMENT_WIDTHS = {"Second": "0.16", "Third": "0.12", "Fourth": "0.08"}
#: The base of eight other types. No element has it, and no definition goes with it.
NO_ELEMENT = "WeldGroove"


def slots(type_):
    return {slot.name: slot for slot in type_.slots.values()}


def numbers(type_):
    return [
        n for n, s in slots(type_).items() if s.type.builtin == "decimal" and n not in NO_READINGS
    ]


def around(lower, upper):
    """Values with their conformance. A width has no lower limit but zero."""
    upper = Decimal(upper)
    found = [(upper - STEP, "inside"), (upper, "inside"), (upper + STEP, "outside")]
    if lower is None:
        return [(Decimal(0), "inside"), *found]
    lower = Decimal(lower)
    return [(lower - STEP, "outside"), (lower, "inside"), (lower + STEP, "inside"), *found]


def of_width(kind, name, width):
    is_signed = kind == "PointProfile" or "Deviation" in name
    return around(-Decimal(width) / 2, Decimal(width) / 2) if is_signed else around(None, width)


def sizes(kind, definition, measurement):
    for limits in (tolerance("-0.1", "0.2"), tolerance("9.9", "10.2", "true")):
        nominal = {"TargetValue": "10"}
        plan = Case(kind, {"Tolerance": limits}, nominal)
        if "Tolerance" not in slots(definition):
            plan = Case(kind, {}, nominal | limits)
        for name in numbers(measurement):
            for value, expected in around("9.9", "10.2"):
                yield plan.measured(**{name: value}), name, expected


def zones(kind, definition, measurement):
    plan = Case(kind, {"ToleranceValue": "0.2"})
    if kind == "SurfaceProfileNonUniform":
        plan = plan.but(ToPointToleranceValue="0.2")
    for name in numbers(measurement):
        for value, expected in of_width(kind, name, "0.2"):
            yield plan.measured(**{name: value}), name, expected
    if "PointDeviations" in slots(measurement):
        for value, expected in of_width(kind, "Deviation", "0.2"):
            points = {"PointDeviation": [{"Deviation": "0"}, {"Deviation": value}]}
            yield plan.measured(PointDeviations=points), "PointDeviations/2/Deviation", expected
    yield from zones_per_unit(plan, definition)
    yield from segments(plan, definition, measurement)


def zones_per_unit(plan, definition):
    overall = f"Max{plan.kind}"
    for name in (name for name in slots(definition) if "PerUnit" in name):
        per_unit = {name: {"ToleranceValuePerUnit": "0.05"}}
        both = plan.but(**per_unit)
        for value, expected in around(None, "0.2"):
            yield both.measured("0", **{overall: value}), overall, expected
        for reading in ("Value", "MaxValue", "MinValue"):
            for value, expected in around(None, "0.05"):
                yield both.measured(**{reading: value, overall: "0.1"}), reading, expected
                yield Case(plan.kind, per_unit).measured(**{reading: value}), reading, expected


def segments(plan, definition, measurement):
    def named(type_):
        return {o: n for o in SEGMENT_WIDTHS for n in slots(type_) if n.startswith(o + "Composite")}

    widths = {n: {"ToleranceValue": SEGMENT_WIDTHS[o]} for o, n in named(definition).items()}
    others = {name: reported(Value="0") for name in named(measurement).values()}
    for ordinal, segment in named(measurement).items():
        for name in numbers(slots(measurement)[segment].type):
            for value, expected in of_width(plan.kind, name, SEGMENT_WIDTHS[ordinal]):
                elements = others | {segment: reported(**{name: value})}
                yield plan.but(**widths).measured("0", **elements), f"{segment}/{name}", expected


def weld_parameters(type_):
    """The path of each fraction, number and word."""
    for name, slot in slots(type_).items():
        if slot.type.builtin or slot.type.name == "FractionType":
            yield name
        else:
            yield from (f"{name}/{rest}" for rest in weld_parameters(slot.type))


def welds(kind, measurement):
    if kind == "WeldCompound":
        ids = [name for name in slots(measurement) if name.startswith("WeldCharacteristic")]
        plan = Case(kind, {"WeldCharacteristicDefinitionIds/Id": ["definition"] * 2})
        plan = plan.but({"WeldCharacteristicNominalIds/Id": ["nominal"] * 2})
        plan = replace(plan, item={"WeldCharacteristicItemIds/Id": ["item"] * 2})
        member = Case("WeldFillet", {"@id": "definition"}, {"@id": "nominal"}, item={"@id": "item"})
        yield member.measured(**{"@id": "weld"}), None, "undecided"
        yield plan.measured(**{f"{ids[0]}/Id": ["weld"] * 2}), None, "undecided"
    for name, slot in slots(measurement).items():
        for rest in weld_parameters(slot.type) if "Side" in name else ():
            if not rest.endswith("LocationSignificance"):
                yield Case(kind).measured(**{f"{name}/{rest}": {}}), f"{name}/{rest}", "undecided"


def trials(kind, definition, measurement):
    """Cases, each with the path of the reading that it tries and that reading's conformance."""
    if kind.startswith("Weld"):
        yield from welds(kind, measurement)
    elif kind == "Thread":
        plan = Case(kind, {"ThreadSpecificationId/SingleLeadSpecification": {}})
        yield from ((plan.measured(**{n: "3"}), n, "undecided") for n in numbers(measurement))
    elif kind == "UserDefinedAttribute":
        plan = Case(kind, {}, {"PassValues/StringValue": "go", "FailValues/StringValue": "no go"})
        for word, expected in {"go": "inside", "no go": "outside", "gone": "undecided"}.items():
            yield plan.measured(word), "Value", expected
    elif kind == "SurfaceTexture":
        plan = Case(kind, {"RoughnessAverage": "0.0016"})
        for name in numbers(measurement):
            for value, expected in around(None, "0.0016"):
                yield plan.measured(**{name: value}), name, expected
    elif "ToleranceValue" in slots(definition):
        yield from zones(kind, definition, measurement)
    else:
        yield from sizes(kind, definition, measurement)


@cache
def tried(version):
    vocabulary = VERSIONS[version]()
    definitions = kinds(vocabulary, "Definition")
    found = [
        trial
        for kind, measurement in kinds(vocabulary, "Measurement").items()
        if kind != NO_ELEMENT
        for trial in trials(kind, definitions[kind], measurement)
    ]
    return found, File([case for case, _, _ in found], vocabulary)


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_each_reading_is_judged_at_each_limit(version):
    found, file = tried(version)
    wrong = []
    for (case, path, expected), got in zip(found, file.outcomes(), strict=True):
        path = path and path.replace("Actual", "Measurement")
        reading = got.readings.get(path) if path else expected
        contradicted = bool(got.contradiction)
        if (got.conformance, reading, contradicted) != (expected, expected, expected == "outside"):
            wrong.append((case, expected, got.result, got.readings))
    assert wrong == []


def test_all_74_types_are_tried():
    types = kinds(qif3(), "Measurement")
    assert len(types) == 74
    assert {case.kind for case, _, _ in tried("3.0")[0]} == types.keys() - {NO_ELEMENT}
    assert types[NO_ELEMENT].name not in {each["type"] for each in qif3().elements.values()}
    assert types[NO_ELEMENT].slots.keys() == types["WeldBevel"].slots.keys()


@pytest.mark.parametrize("version", VERSIONS)
def test_a_measurement_without_readings_is_never_inside(version):
    plans = {case.kind: case for case, _, _ in tried(version)[0] if case.kind != "WeldCompound"}
    bare = [replace(case, measurement=reported()) for case in plans.values()]
    assert {each.conformance for each in File(bare, VERSIONS[version]()).outcomes()} == {
        "undecided"
    }


def errors(schema, version):
    schema.validate(etree.fromstring(tried(version)[1].text))
    return [error.message for error in schema.error_log]


@pytest.mark.slow
def test_the_file_of_qif_3_is_valid(official_xsd):
    assert errors(official_xsd, "3.0") == []


def test_the_file_of_qif_2_is_valid(reference):
    schema = etree.XMLSchema(file=str(reference / "schema/2.0/QIFApplications/QIFDocument.xsd"))
    assert errors(schema, "2.0") == []
