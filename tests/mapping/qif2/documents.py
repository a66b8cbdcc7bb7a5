"""Small QIF 2 documents for tests."""

from qifkg.mapping.references import References
from qifkg.mapping.source import read_source
from qifkg.mapping.walker import walk
from tests.documents import qpid

NAMESPACE = "http://qifstandards.org/xsd/qif2"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
PASSED = "<InspectionStatusEnum>PASS</InspectionStatusEnum>"


def document20(body="", number=1):
    own = f"<Version><ThisInstanceQPId>{qpid(number)}</ThisInstanceQPId></Version>"
    return _document("2.0.0", (own if number else "") + "\n" + body)


def document21(body="", number=1):
    return _document("2.1.0", f"<QPId>{qpid(number)}</QPId>\n{body}")


def _document(version, body):
    return f'<QIFDocument xmlns="{NAMESPACE}" {XSI} versionQIF="{version}">\n{body}\n</QIFDocument>'


def as21(body):
    """The body of a 3.0 document with the names of 2.1."""
    body = body.replace("CharacteristicMeasurement", "CharacteristicActual")
    return body.replace("<Results>", "<MeasurementsResults>").replace(
        "</Results>", "</MeasurementsResults>"
    )


def results20(status="PASS", before=""):
    """Results 20: measurement 21 of item 13, on actual component 31."""
    return f"""<MeasurementsResults><MeasurementResults id="20">{before}
      <MeasuredCharacteristics><CharacteristicActuals>
        <DiameterCharacteristicActual id="21">
          <Status><CharacteristicStatusEnum>{status}</CharacteristicStatusEnum></Status>
          <CharacteristicItemId>13</CharacteristicItemId><Value>10.05</Value>
        </DiameterCharacteristicActual>
      </CharacteristicActuals></MeasuredCharacteristics>
      <InspectionStatus>{PASSED}</InspectionStatus>
      <ActualComponentIds N="1"><Id>31</Id></ActualComponentIds>
    </MeasurementResults>
    <ActualComponentSet N="1"><ActualComponent id="31">
      <SerialNumber>SN-1</SerialNumber><Status>{PASSED}</Status>
    </ActualComponent></ActualComponentSet></MeasurementsResults>"""


def characteristics20(item=""):
    """Definition 11, nominal 12 and item 13."""
    return f"""<Characteristics>
      <FormalStandard><FormalStandardEnum>JIS</FormalStandardEnum></FormalStandard>
      <CharacteristicDefinitions><DiameterCharacteristicDefinition id="11">
        <DimensionType>REFERENCE</DimensionType>
        <Tolerance><DefinitionId>14</DefinitionId><DefinedAsLimit>false</DefinedAsLimit></Tolerance>
      </DiameterCharacteristicDefinition></CharacteristicDefinitions>
      <DefaultToleranceDefinitions><LinearTolerance id="14">
        <MaxValue>0.1</MaxValue><MinValue>-0.2</MinValue>
      </LinearTolerance></DefaultToleranceDefinitions>
      <CharacteristicNominals><DiameterCharacteristicNominal id="12">
        <CharacteristicDefinitionId>11</CharacteristicDefinitionId><TargetValue>10</TargetValue>
      </DiameterCharacteristicNominal></CharacteristicNominals>
      <CharacteristicItems><DiameterCharacteristicItem id="13">
        <Name>Bore</Name>{item}<CharacteristicNominalId>12</CharacteristicNominalId>
      </DiameterCharacteristicItem></CharacteristicItems>
    </Characteristics>"""


def study20(values):
    return f"""<Statistics><StatisticalStudiesResults><SimpleStudyResults id="40">
      <ResultsId>20</ResultsId>
      <CharacteristicsStats><DiameterCharacteristicStats>
        <Subgroup id="41"><ActualIds><Ids N="1"><Id>21</Id></Ids></ActualIds></Subgroup>
        <ValueStats>{values}</ValueStats>
      </DiameterCharacteristicStats></CharacteristicsStats>
    </SimpleStudyResults></StatisticalStudiesResults></Statistics>"""


def source_of(text, digest=None):
    return read_source(text if isinstance(text, bytes) else text.encode(), "a.qif", digest)


def walked(source):
    return walk(source, References(source, {}, lambda digest: ()))
