"""For each way to break a rule, a change to a clean document and the one finding it gives."""

import re
from dataclasses import dataclass
from pathlib import Path

CLEAN = Path(__file__).with_name("clean.qif").read_text(encoding="utf-8")
PLAN = Path(__file__).with_name("plan.qif").read_text(encoding="utf-8")
OWN_QPID = "aaaaaaaa-0000-4000-8000-000000000001"
ROOM = (
    '<MeasurementResources><MeasurementRooms n="1"><MeasurementRoom id="90"><Name>Lab</Name>{}'
    "</MeasurementRoom></MeasurementRooms></MeasurementResources>"
).format(
    "".join(
        f"<Temperature{name}><Temperature>290</Temperature>"
        f"<TimeStamp>2024-05-31T08:00:00</TimeStamp></Temperature{name}>"
        for name in ("RangeMin", "RangeMax", "ControlMin", "ControlMax")
    )
    + "".join(
        f"<RelativeHumidity{name}><Numerator>{over}</Numerator><Denominator>2</Denominator>"
        f"</RelativeHumidity{name}>"
        for name, over in (("RangeMin", 1), ("RangeMax", 201), ("ControlMin", 1), ("ControlMax", 2))
    )
)


@dataclass(frozen=True)
class Case:
    rule: str
    #: A regular expression, and what takes the place of its first match.
    old: str
    new: str
    id: str | None
    words: str
    severity: str = "error"

    @property
    def text(self):
        changed, count = re.subn(self.old, self.new, CLEAN, count=1, flags=re.DOTALL)
        assert count, self.old
        return changed

    @property
    def files(self):
        return {"main.qif": self.text.encode(), "plan.qif": PLAN.encode()}


def _warning(*fields):
    return Case(*fields, severity="warning")


# fmt: off
CASES = [
    Case("structure", "<Designator>1101</Designator>", "", "2", "Standard 2: lacks Designator"),
    Case("structure", ' domain="0 1"', "", "11", "lacks the attribute domain"),
    Case("structure", "(<Job>Turn</Job>)", r"\1\1", "80", "Job is repeated"),
    Case("structure", "(<Job>Turn</Job>)", r"\1<Job>Mill</Job>", "80", "Job occurs 2 times"),
    Case("structure", r"(<Location>0 0 0</Location>)\s*(<Normal>.*?</Normal>)", r"\2\1", "41",
         "Location comes after Normal"),
    Case("structure", "<DiametricalZone/>", "<SphericalZone/><DiametricalZone/>", "51",
         "has SphericalZone + DiametricalZone; expected SphericalZone or DiametricalZone"),
    Case("structure", "<DiametricalZone/>", "", "51", "has none of its choices"),
    Case("structure", "<Designator>1101</Designator>", "<Desgnator>1101</Desgnator>", "2",
         "Desgnator is not allowed here; is Designator meant?"),
    Case("structure", "<PlaneFeatureDefinition ", "<PlainFeatureDefinition ", None,
         "is PlaneFeatureDefinition meant?"),
    Case("structure", ' domain="0 1"', ' Domain="0 1"', "11", "is domain meant?"),
    Case("structure", "<Job>", '<Job xmlns="">', "80", "it is in no namespace"),
    Case("structure", "<Tolerance>", "<Tolerance>tight", "50", 'has the text "tight"'),
    Case("structure", '<FeatureMeasurementIds n="1"><Id>61</Id>', '<FeatureMeasurementIds n="0">',
         "62", "FeatureMeasurementIds is empty; expected Id"),
    Case("structure", '<EdgeSet n="1">', "<EdgeSet>", None, "lacks the attribute n; expected n=1"),
    Case("structure", '<EdgeSet n="1">', '<EdgeSet n="one">', None, "n=one, which is no valid"),
    Case("structure", "<Curve><Id>11</Id>", "<Curve><Id>11</Id><Id>11</Id>", "21", "has 2 members"),
    Case("structure", "<Value>10.2<", "<Value>10,2<", "62", 'Value "10,2" has a decimal comma'),
    Case("structure", "<Location>0 0 0<", "<Location>0,5 0 0<", "41", "has a decimal comma"),
    Case("structure", "<Location>0 0 0<", "<Location>0 0<", "41", "has 2 values; expected 3"),
    Case("structure", "2024-05-31T09:00:00Z", "31.05.2024 09:00", "60", "date in a local spelling"),
    Case("structure", OWN_QPID, "{" + OWN_QPID + "}", None, "has braces around it"),
    Case("structure", "AAAAAAAA-0000-4000-8000-000000000002", "2", "1", "expected a QPId"),
    Case("structure", ">PASS<", ">pass<", "62", "is PASS meant?"),
    Case("structure", "<Size>8<", "<Size>0<", None, "at least 1"),
    Case("structure", ">meter<", ">metre<", None, "expected meter"),
    Case("structure", 'versionQIF="3.0.0"', 'versionQIF="2.0.0"', None, "expected 3.0.0"),
    Case("structure", "<FeatureDefinitionId>40", "<FeatureDefinitionId>x", "41", "expected an id"),
    Case("structure", 'asmPathId="35"', 'asmPathId="035"', "41", "has a leading zero"),
    Case("structure", ' xmlns="urn:example" id="3"', "", None, "without a namespace of its own"),
    Case("duplicate-id", '<Loop id="22"', '<Loop id="20"', "20",
         "Loop 20: its id is also that of a Vertex (line 74)"),
    Case("duplicate-id", "000000000009", "000000000001", None, "is given 2 times"),
    Case("duplicate-id", 'index="1"', 'index="0"', None, "@index 0 is given 2 times"),
    Case("duplicate-id", "<Name>limit", "<Name>runs", None, "runs is given to 2 variables"),
    Case("duplicate-id", '<Ids n="1">', '<Ids n="2"><Id>62</Id>', "70", "62 (line 182) 2 times"),
    Case("reference", "<CharacteristicItemId>53", "<CharacteristicItemId>99", "62",
         "99 is not the id of any object; expected a DiameterCharacteristicItem"),
    Case("reference", "<Id>61</Id>", "<Id>41</Id>", "62",
         "41 is a PlaneFeatureNominal (line 117); expected a FeatureMeasurement"),
    Case("reference", "DefinitionId>50", "DefinitionId>54", "52",
         "in DefaultCharacteristicDefinitions"),
    Case("reference", 'asmPathId="35"', 'asmPathId="34"', "41", "@asmPathId 34 is a Component"),
    Case("reference", ' xId="4"', "", "63", "is an ExternalQIFDocument, but there is no xId"),
    Case("reference", 'xId="4">1', 'xId="4">2', "63", "2 has an xId, but is a Standard"),
    Case("reference", "DefinitionId>50", 'DefinitionId xId="5">1', "52", "allows no xId here"),
    Case("reference", 'fontIndex="0"', 'fontIndex="7"', None, "@fontIndex 7 is not among"),
    Case("reference", "<Exclusion><Id>62", "<Exclusion><Id>63", "70", "63 is not among the Ids"),
    Case("reference", "<VariableName>runs", "<VariableName>rune", None, "rune is not declared"),
    Case("reference", '<Ids n="1">', '<Ids n="2"><Id>63</Id>', "70",
         "expected a DiameterCharacteristicMeasurement"),
    Case("unit-name", 'linearUnit="inch"', r'linearUnit="in\\ch"', "50", "(mm, inch)"),
    Case("unit-name", '<OtherUnits n="1">', '<OtherUnits n="3">'
         + "<LinearUnit><UnitName>span</UnitName></LinearUnit>" * 2, None, "span is given 2 times"),
    Case("list-count", '<CoEdges n="2">', '<CoEdges n="3">', "22", "CoEdges has n=3 but holds 2"),
    Case("list-count", '<OtherUnits n="1">', '<OtherUnits n="2">', None, "has n=2 but holds 1"),
    Case("validation-count", "SetCount>4", "SetCount>3", None, "is 3, but the document has 4"),
    Case("validation-count", "SignaturePresent>false", "SignaturePresent>true", None, "has 0"),
    Case("id-max", 'idMax="200"', 'idMax="80"', "81", "expected at most 80"),
    Case("external-document", r"000000000002(.*?)plan", r"000000000003\1gone", "1", "gone.qif"),
    Case("external-qpid", "000000000002", "000000000003", "1",
         "has the QPId aaaaaaaa-0000-4000-8000-000000000002"),
    Case("external-object", 'xId="4"', 'xId="8"', "63", "CharacteristicItemId xId 8 is not"),
    Case("external-type", 'xId="4"', 'xId="3"', "63",
         "is a FlatnessCharacteristicNominal (plan.qif:17); expected a FlatnessCharacteristicItem"),
    Case("external-type", "<Id>61</Id>", '<Id xId="4">1</Id>', "62", "a FeatureMeasurement"),
    Case("nurbs-curve", "<Order>2", "<Order>3", "11", "has 2 control points; expected 1"),
    Case("nurbs-surface", "<OrderU>3", "<OrderU>2", "13", "has 6 control points; expected 8"),
    Case("unit-vector", "<Normal>0 1 0", "<Normal>0 2 0", "41", "Normal has a vector of length 2"),
    Case("unit-vector", "0.6 0.8 0", "0.6 0.7 0", "3", "Rotation/XDirection has a vector"),
    _warning("unit-vector", "<Normal>1 0 0", "<Normal>0.9999 0 0", "61", "length 0.9999"),
    Case(
        "surface-degree",
        r'<OrderU>3(.*?)count="6">',
        r'<OrderU>10\1count="13">' + " 0" * 7 + " ",
        "13",
        "degree 9",
    ),
    _warning("array-count", " 1</Knots>", "</Knots>", "11", "Knots holds 3 values; expected 4"),
    _warning(
        "parallel-arrays",
        "</CPs>",
        '</CPs><Weights count="1">1</Weights>',
        "11",
        "Weights holds 1 values; expected 2 for 2 control points",
    ),
    Case("free-edge", r'<CoEdges n="2">.*?</CoEdge>', '<CoEdges n="1">', "21", "one co-edge"),
    Case("over-used-edge", r'<CoEdges n="2">(.*?</CoEdge>)', r'<CoEdges n="3">\1\1', "21", "more"),
    Case("fragmented-curve", 'count="3">', 'count="201">' + "0 0 0 " * 198, "12", "has 201 points"),
    Case("position-zero-tolerance", ">MAXIMUM<", ">LEAST<", "51", "LEAST; expected MAXIMUM"),
    Case("feature-topology", "<EntityInternalIds.*</EntityInternalIds>", "", "41", "no entity"),
    _warning("limits-reversed", "<MinValue>0.1", "<MinValue>0.3", "50", "MinValue 0.3 above"),
    _warning("negative-tolerance", "<ToleranceValue>0.0", "<ToleranceValue>-0.1", "51", "is -0.1"),
    _warning("unit-factor", "<Factor>0.0254", "<Factor>39.37", None, "39.37; expected 0.0254"),
    _warning("missing-units", '<FileUnits>.*</FileUnits>(.*) linearUnit="inch">0.01', r"\1>1", None,
             "no FileUnits"),
    _warning("humidity-range", "Humidity>100", "Humidity>100.5", "64", "RelativeHumidity is 100.5"),
    _warning("humidity-range", "<Product>", ROOM + "<Product>", "90", "is 201/2"),
    _warning("inspection-period", "T09:00:00Z", "T07:59:00Z", "60", "is before InspectionStart"),
    _warning("partial-inspection", "<PartialInspection>.*</PartialInspection>", "", "60",
             "no reason"),
    _warning("partial-inspection", "New tool", "", "60", "expected a reason"),
    _warning("component-cycle", "<Part><Id>30</Id></Part>", "<Assembly><Id>31</Id></Assembly>",
             "33", "is a part of itself"),
    _warning("process-cycle", "<Job>Turn</Job>", "<PreviousOperationId>81</PreviousOperationId>",
             "80", "comes before itself"),
    _warning("qpid-clash", OWN_QPID, "aaaaaaaa-0000-4000-8000-000000000002", None, "plan.qif"),
]
# fmt: on
