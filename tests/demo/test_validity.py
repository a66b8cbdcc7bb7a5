import math
import re

import pytest
from lxml import etree

from qifkg.demo import write_archive
from tests.demo.reader import Reader, root_of

# What references point at, by the name of the reference or of its list.
TARGETS = {
    "ActualComponentIds": "ActualComponent",
    "AsmPathId": "AsmPath",
    "AsmPathIds": "AsmPath",
    "CharacteristicItemId": "{kind}CharacteristicItem",
    "CharacteristicItemIds": r"\w+CharacteristicItem",
    "CharacteristicNominalId": "{kind}CharacteristicNominal",
    "DatumReferenceFrameId": "DatumReferenceFrame",
    "DrawingId": "PrintedDrawing",
    "EntityExternalIds": "Entity",
    "FeatureItemId": "{kind}FeatureItem",
    "FeatureMeasurementIds": r"\w+FeatureMeasurement",
    "FeatureNominalId": "{kind}FeatureNominal",
    "FeatureNominalIds": r"\w+FeatureNominal",
    "FormalStandardId": "Standard",
    "Ids": "{kind}CharacteristicMeasurement",
    "MeasurementDeviceIds": "CartesianCMM|GageDevice",
    "PreferredResourceIds": "CartesianCMM",
    "ResultsIds": "MeasurementResults",
    "SizeCharacteristicDefinitionId": "DiameterCharacteristicDefinition",
}


@pytest.fixture(scope="module")
def readers(clean, faulty):
    return Reader(clean.folder), Reader(faulty.folder)


@pytest.mark.slow
def test_every_file_is_valid_against_the_official_schema(official_xsd, clean, faulty, tmp_path):
    for archive in (clean, faulty, write_archive(tmp_path, results=1)):
        for file in archive.files:
            official_xsd.assertValid(etree.parse(file.path))


def test_counts_ids_vectors_and_headers_are_right(readers):
    for root in (root for reader in readers for root in reader.paths):
        assert [
            node.tag for node in root.iterfind(".//*[@n]") if int(node.get("n")) != len(node)
        ] == []
        ids = sorted(map(int, root.xpath("//@id")))
        assert ids == list(range(1, int(root.get("idMax")) + 1))
        for node in root.iter("Normal", "Direction"):
            assert math.hypot(*map(float, node.text.split())) == pytest.approx(1, abs=1e-9)
        for count in root.xpath("ValidationCounts/*[contains(name(), 'Count')]"):
            assert int(count.text) == len(root.find(f".//{count.tag.removesuffix('Count')}"))
        assert root.findtext("FileUnits/PrimaryUnits/LinearUnit/UnitName") in ("mm", "inch")
        assert "synthetic" in root.findtext("Header/Description")


def test_every_uri_leads_to_the_document_with_that_qpid(readers):
    reader = readers[0]
    qpids = {path.resolve(): root.findtext("QPId") for root, path in reader.paths.items()}
    assert len({path.name for path in qpids}) == len(set(qpids.values())) == len(qpids)
    for root, path in reader.paths.items():
        for entry in root.iter("ExternalQIFDocument"):
            assert qpids[(path.parent / entry.findtext("URI")).resolve()] == entry.findtext("QPId")


def test_references_reach_objects_of_the_right_type(readers):
    seen = set()
    for reader in readers:
        for node in (node for root in reader.paths for node in root.iter("Id", *TARGETS)):
            name = node.getparent().tag if node.tag == "Id" else node.tag
            if len(node) or name not in TARGETS:
                assert node.get("xId") is None
                continue
            kinds = (
                re.match(r"(\w+?)(Characteristic|Feature)", a.tag) for a in node.iterancestors()
            )
            kind = next((match[1] for match in kinds if match), "")
            target = reader.follow(node)
            assert re.fullmatch(TARGETS[name].format(kind=kind), target.tag)
            assert (root_of(target) is root_of(node)) == (node.get("xId") is None)
            seen.add(name)
    assert seen == set(TARGETS)
