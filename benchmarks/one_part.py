"""Synthetic files on one part, with many characteristics, features or inspections.

Every tenth measurement fails at first. A last inspection measures all again, and passes half of
those that failed.
"""

import uuid
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path

SERIAL, DEVICE = "SN-1", "CMM-1"
_START = datetime(2026, 1, 1, tzinfo=UTC)
_DOCUMENT = """<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0"
  idMax="99999999">
<QPId>{qpid}</QPId>
<StandardsDefinitions n="1"><Standard id="1"><Organization><StandardsOrganizationEnum>ISO\
</StandardsOrganizationEnum></Organization><Designator>1101</Designator></Standard>
</StandardsDefinitions>
<MeasurementResources><MeasurementDevices n="1"><MeasurementDevice id="2"><Name>{device}</Name>
</MeasurementDevice></MeasurementDevices></MeasurementResources>
<Product><PartSet n="1"><Part id="3"><ModelNumber>PN-1</ModelNumber></Part></PartSet></Product>
<Features><FeatureDefinitions n="1"><CircleFeatureDefinition id="4">
<InternalExternal>INTERNAL</InternalExternal><Diameter>10</Diameter></CircleFeatureDefinition>
</FeatureDefinitions>{features}</Features>
<Characteristics><FormalStandardId>1</FormalStandardId>
<CharacteristicDefinitions n="1"><DiameterCharacteristicDefinition id="5"><Tolerance>
<MaxValue>0.1</MaxValue><MinValue>-0.1</MinValue><DefinedAsLimit>false</DefinedAsLimit>
</Tolerance></DiameterCharacteristicDefinition></CharacteristicDefinitions>
{characteristics}</Characteristics>
<Results><MeasurementResultsSet n="1"><MeasurementResults id="6"><InspectionTraceability>
<InspectionStart>{start}</InspectionStart></InspectionTraceability>{probed}
<MeasuredCharacteristics>{measurements}</MeasuredCharacteristics>
<InspectionStatus><InspectionStatusEnum>{status}</InspectionStatusEnum></InspectionStatus>
<ActualComponentIds n="1"><Id>7</Id></ActualComponentIds></MeasurementResults>
</MeasurementResultsSet><ActualComponentSets n="1"><ActualComponentSet n="1">
<ActualComponent id="7"><SerialNumber>{serial}</SerialNumber>
<Status><InspectionStatusEnum>{status}</InspectionStatusEnum></Status>
<Traceability><LotNumber>L-1</LotNumber></Traceability></ActualComponent>
</ActualComponentSet></ActualComponentSets></Results></QIFDocument>
"""
# The first digit of an id says what it is of.
_FEATURE_NOMINAL = """<CircleFeatureNominal id="1{0:06}">
<FeatureDefinitionId>4</FeatureDefinitionId><Location>{0} 0 0</Location><Normal>0 0 1</Normal>
</CircleFeatureNominal>"""
_FEATURE = """<CircleFeatureItem id="2{0:06}"><FeatureNominalId>1{0:06}</FeatureNominalId>
<FeatureName>H{0}</FeatureName><DeterminationMode><Checked/></DeterminationMode>
</CircleFeatureItem>"""
_PROBED = """<CircleFeatureMeasurement id="3{0:06}"><FeatureItemId>2{0:06}</FeatureItemId>
</CircleFeatureMeasurement>"""
_NOMINAL = """<DiameterCharacteristicNominal id="4{0:06}">
<CharacteristicDefinitionId>5</CharacteristicDefinitionId><TargetValue>10</TargetValue>
</DiameterCharacteristicNominal>"""
_ITEM = """<DiameterCharacteristicItem id="5{0:06}"><Name>Bore {0}</Name><CharacteristicDesignator>
<Designator>{0}</Designator></CharacteristicDesignator>{1}
<CharacteristicNominalId>4{0:06}</CharacteristicNominalId></DiameterCharacteristicItem>"""
_MEASUREMENT = """<DiameterCharacteristicMeasurement id="6{0:06}">
<Status><CharacteristicStatusEnum>{2}</CharacteristicStatusEnum></Status>
<CharacteristicItemId>5{1:06}</CharacteristicItemId>
<FeatureMeasurementIds n="1"><Id>3{0:06}</Id></FeatureMeasurementIds>
<MeasurementDeviceIds n="1"><Id>2</Id></MeasurementDeviceIds><Value>{3}</Value>
</DiameterCharacteristicMeasurement>"""


def _listed(tag: str, members: Iterable[str]) -> str:
    found = list(members)
    return f'<{tag} n="{len(found)}">' + "\n".join(found) + f"</{tag}>"


def _write(folder: Path, turn: int, items: int, features_each: int, failing: range) -> None:
    """One inspection. `failing` has the numbers of the features on which it fails."""
    holes = range(items * features_each)

    def item(number: int) -> str:
        own = holes[number * features_each : (number + 1) * features_each]
        return _ITEM.format(number, _listed("FeatureItemIds", (f"<Id>2{n:06}</Id>" for n in own)))

    def measurement(hole: int) -> str:
        outcome = ("FAIL", 10.2) if hole in failing else ("PASS", 10.01)
        return _MEASUREMENT.format(hole, hole // features_each, *outcome)

    text = _DOCUMENT.format(
        qpid=uuid.UUID(int=turn, version=4),
        device=DEVICE,
        serial=SERIAL,
        start=(_START + timedelta(hours=turn)).isoformat(),
        status="FAIL" if failing else "PASS",
        features=_listed("FeatureNominals", map(_FEATURE_NOMINAL.format, holes))
        + _listed("FeatureItems", map(_FEATURE.format, holes)),
        characteristics=_listed("CharacteristicNominals", map(_NOMINAL.format, range(items)))
        + _listed("CharacteristicItems", map(item, range(items))),
        probed=_listed("MeasuredFeatures", map(_PROBED.format, holes)),
        measurements=_listed("CharacteristicMeasurements", map(measurement, holes)),
    )
    (folder / f"inspection-{turn}.qif").write_text(text, encoding="utf-8")


def write_characteristics(folder: Path, count: int) -> None:
    for turn, step in enumerate((10, 20)):
        _write(folder, turn, count, 1, range(0, count, step))


def write_features(folder: Path, count: int) -> None:
    """One characteristic, on a pattern of holes."""
    for turn, step in enumerate((10, 20)):
        _write(folder, turn, 1, count, range(0, count, step))


def write_inspections(folder: Path, count: int) -> None:
    """Of two characteristics. The last inspection leaves one failure open."""
    for turn in range(count - 1):
        _write(folder, turn, 2, 1, range(0 if turn % 10 else 2))
    _write(folder, count - 1, 2, 1, range(1))
