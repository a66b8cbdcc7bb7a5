"""The design document: the product, its datums, and the housing's features and tolerances."""

from datetime import UTC, datetime
from pathlib import Path

from qifkg.demo.characteristic_aspects import definition, nominal
from qifkg.demo.document import Document
from qifkg.demo.feature_aspects import designed_features
from qifkg.demo.housing import DATUMS, DEFAULT_TOLERANCE, DESIGNED, FEATURES
from qifkg.demo.markup import element, leaf, leaves, list_element
from qifkg.demo.product import FRAMES, product
from qifkg.demo.truth import File

_PRECEDENCE = ("PRIMARY", "SECONDARY", "TERTIARY")


def standards(document: Document) -> str:
    """The tolerancing standard, under the key "standard"."""
    standard = element(
        "Standard",
        element("Organization", leaf("StandardsOrganizationEnum", "ASME")),
        leaves(Designator="Y14.5", Year=2018),
        id=document.id("standard"),
    )
    return list_element("StandardsDefinitions", [standard])


def write_design(folder: Path, design: Document) -> File:
    preamble = standards(design)
    path = design.write(
        folder,
        "Design of the shaft support SS-100 and its bearing housing.",
        datetime(2024, 11, 4, 9, tzinfo=UTC),
        list_element("DatumDefinitions", [_datum(design, label) for label in DATUMS]),
        list_element("DatumReferenceFrames", [_frame(design, labels) for labels in FRAMES]),
        product(design),
        designed_features(design),
        _characteristics(design),
        counts=leaves(
            DatumDefinitionsCount=len(DATUMS),
            DatumReferenceFramesCount=len(FRAMES),
            FeatureDefinitionsCount=len(FEATURES),
            FeatureNominalsCount=len(FEATURES),
            CharacteristicDefinitionsCount=len(DESIGNED),
            CharacteristicNominalsCount=len(DESIGNED),
        ),
        preamble=preamble,
    )
    return File(path, design.qpid)


def _datum(design: Document, label: str) -> str:
    return element(
        "DatumDefinition",
        leaf("DatumLabel", label),
        design.refs("FeatureNominalIds", [f"feature nominal {DATUMS[label]}"]),
        id=design.id(f"datum {label}"),
    )


def _frame(design: Document, labels: str) -> str:
    datums = [
        element(
            "Datum",
            element(
                "SimpleDatum",
                design.ref("DatumDefinitionId", f"datum {label}"),
                leaves(MaterialModifier="NONE", ReferencedComponent="ACTUAL"),
            ),
            element("Precedence", leaf("PrecedenceEnum", precedence)),
        )
        for label, precedence in zip(labels, _PRECEDENCE, strict=False)
    ]
    return element(
        "DatumReferenceFrame",
        list_element("Datums", datums),
        leaf("Name", "|".join(labels)),
        id=design.id(f"frame {labels}"),
    )


def _characteristics(design: Document) -> str:
    default = element(
        "LinearTolerance",
        leaves(MaxValue=DEFAULT_TOLERANCE, MinValue=-DEFAULT_TOLERANCE),
        id=design.id("default tolerance"),
    )
    return element(
        "Characteristics",
        design.ref("FormalStandardId", "standard"),
        list_element("CharacteristicDefinitions", [definition(design, each) for each in DESIGNED]),
        list_element("DefaultToleranceDefinitions", [default]),
        list_element(
            "CharacteristicNominals", [nominal(design, each, design) for each in DESIGNED]
        ),
    )
