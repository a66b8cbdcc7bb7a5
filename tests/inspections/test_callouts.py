"""Requirements as a drawing would give them, and when two of them are the same."""

import pytest

from qifkg.rdf.terms import kg
from qifkg.vocabulary.schema_types import qif2
from tests.inspections.characteristics import Case, outcome, outcomes, size, tolerance, zone

BORE = size()
PRECEDENCES = ("PRIMARY", "SECONDARY", "TERTIARY", "QUATERNARY", "QUINARY", "SENARY")


def simple(label, condition="NONE", component="ACTUAL", **more):
    datum = {"DatumDefinitionId": label, "MaterialModifier": condition, **more}
    return {"SimpleDatum": datum | {"ReferencedComponent": component}}


def compound(*members, order=1, **more):
    numbered = [{**each, "SequenceNumber": n} for n, each in enumerate(members, 1)]
    return {"CompoundDatum": {"Datum": numbered[::order], **more}}


def datums(*boxes, order=1):
    ranked = [
        {"Precedence/PrecedenceEnum": p, **box} for p, box in zip(PRECEDENCES, boxes, strict=False)
    ]
    return {"Datums/Datum": ranked[::order]}


def runout(*boxes, order=1):
    return zone("TotalRunout", DatumReferenceFrameId=datums(*boxes, order=order))


def thread(form, **parts):
    return Case("Thread", {f"ThreadSpecificationId/{form}Specification": parts})


def fraction(numerator, denominator):
    return {"Numerator": numerator, "Denominator": denominator}


A, B, C, D = map(simple, "ABCD")
ROUND = {"ZoneShape/DiametricalZone/Dimensionality": "THREEDIMENSIONAL"}
COMPOSITE = zone(
    "Position",
    "0.5",
    MaterialCondition="MAXIMUM",
    ProjectedToleranceZoneValue="15",
    DatumReferenceFrameId=datums(compound(A, B), simple("C", "MAXIMUM")),
    SecondCompositeSegmentPositionDefinition={
        "ToleranceValue": "0.1",
        "MaterialCondition": "MAXIMUM",
        "DatumReferenceFrameId": datums(compound(A, B)),
        **ROUND,
    },
    **ROUND,
)
AREA = {"RectangularUnitAreaLength": "25", "RectangularUnitAreaWidth": "25"}
PER_AREA = {"ToleranceValuePerUnit": "0.05", "RectangularUnitArea": AREA}
METRIC = {"Diameter": "10", "ThreadSeries/ThreadSeriesEnum": "M"}
H7 = {"FormVariance": "H", "Grade": "7", "@zoneVariance": "HOLE"}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (BORE.but(EnvelopeRequirement="true"), "Diameter Ø10 ±0.1 mm (E)"),
        (BORE.but(EnvelopeRequirement="false", FreeState="0"), "Diameter Ø10 ±0.1 mm"),
        (size("Width", lower="0", upper="0.2"), "Width 10 +0.2/-0 mm"),
        (size("Width", lower=None), "Width 10 mm +0.1 mm max"),
        (size("Width", None, "9", "11", "true"), "Width 9 mm to 11 mm"),
        (size("Width", "10", "9", None, "true"), "Width 9 mm min (target 10 mm)"),
        (size("Width", None), "Width (no target) ±0.1 mm"),
        (
            size("Width", "11.034000000000001", "-0.01600000000006", "0.01600000000006"),
            "Width 11.034 ±0.016 mm",
        ),
        (
            size("Width", lower="-0.01000000000004", upper="0.02000000000008"),
            "Width 10 +0.02/-0.01 mm",
        ),
        (size("Radius").but(ControlledRadius="true"), "Radius CR10 ±0.1 mm; controlled radius"),
        (
            size("LinearCoordinate").but({"Direction": "YAXIS"}),
            "Linear coordinate 10 ±0.1 mm; Y axis",
        ),
        (
            Case(
                "Length",
                {"DimensionType": "BASIC_OR_TED", "NonTolerance": "MEASURED"},
                BORE.nominal,
            ),
            "Length 10 mm basic",
        ),
        (Case("Length", {"NonTolerance": "MEASURED"}, BORE.nominal), "Length 10 mm no tolerance"),
        (
            Case("Diameter", {"LimitsAndFitsSpecification": H7}, BORE.nominal),
            "Diameter Ø10 mm H7 (hole)",
        ),
        (
            Case("SurfaceTexture", {"RoughnessAverage": "0.0016"}),
            "Surface texture Ra 0.0016 mm max",
        ),
        (
            Case(
                "UserDefinedAttribute",
                {"WhatToMeasure": "Burrs"},
                {"PassValues/StringValue": ["none", "few"]},
            ),
            "Attribute; Burrs; pass: none, few",
        ),
        (
            COMPOSITE,
            "⌖ Position | Ø0.5 mm (M) (P) 15 mm | A-B | C(M) / ⌖ Position | Ø0.1 mm (M) | A-B; 3D",
        ),
        (
            zone("Flatness", "0.3", ToleranceZonePerUnitArea=PER_AREA),
            "⏥ Flatness | 0.3 mm / ⏥ Flatness | 0.05 mm per 25 mm x 25 mm",
        ),
        (
            zone("SurfaceProfile", OuterDisposition="0.05", **{"Extent/ExtentEnum": "ALL_AROUND"}),
            "⌓ Surface profile | 0.2 mm (U) 0.05 mm; ALL AROUND",
        ),
        (
            zone("SurfaceProfile", **{"Extent/ExtentEnum": "UNDEFINED"}),
            "⌓ Surface profile | 0.2 mm",
        ),
        (thread("TextThread", TextSpecification="M10 x 1.5 - 6H"), "Thread M10 x 1.5 - 6H"),
        (
            thread(
                "SingleLead",
                **METRIC,
                **{"ThreadToleranceClass/ThreadClassEnum": "EXT_6G"},
                LeftHanded="true",
                ThreadDensity="0.8",
            ),
            "Thread M, Ø10 mm, density 0.8 per mm, class 6g, LH",
        ),
        (
            thread(
                "MultiLead",
                **METRIC,
                **{"ThreadToleranceClass/ThreadClassEnum": "6H"},
                ThreadPitch="1.5",
                ThreadLeadDistance="3",
                ThreadLeadStarts="2",
            ),
            "Thread M, Ø10 mm, pitch 1.5 mm, lead 3 mm, 2 starts, class 6H",
        ),
        (
            Case(
                "WeldFillet",
                {},
                {
                    "AllAround": "true",
                    "LocationSignificance": "ARROW_SIDE",
                    "OneSide/EqualLegLength": {"Size": fraction(1, 4), "Pitch": "50"},
                },
            ),
            "Weld fillet; ARROW SIDE; equal leg length size 1/4 pitch 50 mm; all around",
        ),
        (BORE.but(Ovality="0.01"), "Diameter Ø10 ±0.1 mm [see the file: Ovality 0.01]"),
        (
            BORE.but({"CharacteristicDefinitionId": "nothing"}),
            "Diameter Ø10 mm; definition [not in the store]",
        ),
        (Case("Thread", {"ThreadSpecificationId": "nothing"}), "Thread [not in the store]"),
    ],
)
def test_callout(case, expected):
    assert outcome(case).callout == expected


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (runout(C, A, B, D, order=-1), "C | A | B | D"),
        (runout(compound(B, simple("A", "LEAST"), order=-1)), "B-A(L)"),
        (runout(compound(compound(A, B), C)), "(A-B)-C"),
        (runout(compound(A, B, ReducedDatum="PT")), "(A-B)[PT]"),
        (runout(simple("A", "MAXIMUM", ProjectedDatum="5")), "A(M)(P) 5 mm"),
        (runout(simple("A", **{"DegreesOfFreedom/DegreeOfFreedom": ["X", "U"]})), "A[X, U]"),
        (runout(simple("A", **{"DatumTranslation/DatumTranslationAllowed": "true"})), "A▷"),
        (runout({"MeasuredDatumFeature/MaterialModifier": "MAXIMUM"}), "left(M)"),
        (runout(A, {"NominalDatumFeature": {}}), "A | left; nominal datums: left"),
        (runout(simple("A", component="NOMINAL")), "A; nominal datums"),
        (zone("TotalRunout", DatumReferenceFrameId="nothing"), "[not in the store]"),
    ],
)
def test_datums(case, expected):
    assert outcome(case).callout == f"⌰ Total runout | 0.2 mm | {expected}"


def test_an_unlabelled_datum_of_qif_2():
    datum = {"FeatureItemId": "right", "MaterialModifier": "LEAST"}
    case = zone("TotalRunout", DatumReferenceFrameId={"Datum/ActualDatumFeature": datum})
    assert outcome(case, qif2()).callout == "⌰ Total runout | 0.2 mm | right(L)"


def test_the_density_of_a_thread_in_qif_2_is_no_length():
    case = thread("SingleLead", ThreadDensity={"#": "20", "@linearUnit": "inch"})
    assert ", density 20 per inch, " in outcome(case, qif2()).callout


def test_each_segment_has_its_own_line_and_datums():
    found = outcome(COMPOSITE)
    nodes = [found.nominal, *found.document.children(found.nominal, kg("furtherRequirement"))]
    assert [node.text(kg("datums")) for node in nodes] == ["A-B C", "A-B"]
    assert nodes[1].text(kg("callout")) == "⌖ Position | Ø0.1 mm (M) | A-B"


def in_inches(text):
    return {"#": text, "@linearUnit": "inch"}


def lower_balloon(designator):
    path = "SecondCompositeSegmentPositionDefinition/CharacteristicDesignator/Designator"
    return zone("Position", **{path: designator})


DEFAULT = {"DefinitionId/LinearTolerance": {"MaxValue": "0.1", "MinValue": "-0.1"}}


@pytest.mark.parametrize(
    ("one", "other", "are_same"),
    [
        (BORE, size(target="10.000", lower="-0.10", upper="+.1"), True),
        (BORE, size(lower="9.9", upper="10.1", as_limit="true"), True),
        (BORE, BORE.but(Tolerance=DEFAULT), True),
        (BORE, BORE.but({"Name": "Bore", "FeatureNominalIds": {}}, FreeState="false"), True),
        (
            size("Width", "25.4", "0", "2.54"),
            size("Width", *map(in_inches, ("1", "0", "0.1"))),
            True,
        ),
        (runout(A, B, C), runout(A, B, C, order=-1), True),
        (runout(compound(A, B)), runout(compound(A, B, order=-1)), True),
        (runout(A, B, C), runout(A, C, B), False),
        (runout(compound(A, B)), runout(compound(B, A)), False),
        (runout(compound(A, B)), runout(A, B), False),
        (BORE, size("Width"), False),
        (BORE, size(upper="0.100001"), False),
        (BORE, size(target="10.05", lower="-0.15", upper="0.05"), False),
        (BORE, BORE.but(Tolerance=tolerance(None, "0.1")), False),
        (BORE.but(Ovality="1"), BORE.but(Ovality="2"), False),
        (lower_balloon("7b"), lower_balloon("7c"), False),
    ],
)
def test_the_digest_changes_with_the_requirement_alone(one, other, are_same):
    first, second = outcomes([one, other])
    assert (first.digest == second.digest) is are_same
