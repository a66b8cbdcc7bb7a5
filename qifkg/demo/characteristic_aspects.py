"""The definition, nominal and item aspects of characteristics."""

from collections.abc import Sequence

from qifkg.demo.document import Document
from qifkg.demo.housing import ACCEPTED, DESIGNED, FEATURES, REJECTED, Requirement
from qifkg.demo.markup import element, leaf, leaves, list_element

_ANALYSED = ("DistanceBetween", "AngleBetween")
_KEY = ("1", "20")


def definition(document: Document, requirement: Requirement) -> str:
    return element(
        f"{requirement.kind}CharacteristicDefinition",
        _tolerance(document, requirement),
        id=document.id(f"definition {requirement.designator}"),
    )


def nominal(document: Document, requirement: Requirement, design: Document) -> str:
    features = [f"feature nominal {name}" for name in requirement.features]
    verdicts = list_element("PassValues", [leaf("StringValue", ACCEPTED)])
    verdicts += list_element("FailValues", [leaf("StringValue", REJECTED)])
    return element(
        f"{requirement.kind}CharacteristicNominal",
        document.ref("CharacteristicDefinitionId", f"definition {requirement.designator}"),
        document.refs("FeatureNominalIds", features, design),
        leaves(Name=requirement.name, TargetValue=requirement.target),
        leaf("AnalysisMode", "THREEDIMENSIONAL") if requirement.kind in _ANALYSED else "",
        verdicts if requirement.style == "attribute" else "",
        id=document.id(f"nominal {requirement.designator}"),
    )


def planned_characteristics(
    document: Document, requirements: Sequence[Requirement], design: Document
) -> str:
    """Items for the requirements, with a definition and a nominal where the design has none."""
    own = [requirement for requirement in requirements if requirement not in DESIGNED]
    return element(
        "Characteristics",
        document.ref("FormalStandardId", "standard", design),
        list_element("CharacteristicDefinitions", [definition(document, each) for each in own]),
        list_element("CharacteristicNominals", [nominal(document, each, design) for each in own]),
        list_element(
            "CharacteristicItems", [_item(document, each, design) for each in requirements]
        ),
    )


def _item(document: Document, requirement: Requirement, design: Document) -> str:
    number = requirement.designator
    holder = design if requirement in DESIGNED else document
    x, y, _ = FEATURES[requirement.features[0]].location
    return element(
        f"{requirement.kind}CharacteristicItem",
        leaf("Name", requirement.name),
        element(
            "CharacteristicDesignator",
            leaves(Designator=number, UUID=requirement.uuid),
            element("Criticality", leaf("LevelEnum", "KEY" if number in _KEY else "MINOR")),
        ),
        document.refs("FeatureItemIds", [f"feature item {name}" for name in requirement.features]),
        document.ref("CharacteristicNominalId", f"nominal {number}", holder),
        element(
            "LocationOnDrawing",
            document.ref("DrawingId", "drawing", design),
            leaves(SheetNumber=1, DrawingZone=f"{'ABC'[int(y) // 30]}{int(x) // 30 + 1}"),
        ),
        id=document.id(f"item {number}"),
    )


def _tolerance(document: Document, requirement: Requirement) -> str:
    match requirement.style:
        case "attribute":
            return leaf("WhatToMeasure", requirement.name)
        case "basic":
            return leaves(DimensionType="BASIC_OR_TED", NonTolerance="MEASURED")
        case "zone":
            return _zone(document, requirement)
        case "default":
            values = document.ref("DefinitionId", "default tolerance")
        case _:
            values = leaves(MaxValue=requirement.high, MinValue=requirement.low)
    as_limit = "true" if requirement.style == "limits" else "false"
    return element("Tolerance", values, leaf("DefinedAsLimit", as_limit))


def _zone(document: Document, requirement: Requirement) -> str:
    zone = leaf("ToleranceValue", requirement.high)
    if requirement.datums:
        zone += document.ref("DatumReferenceFrameId", f"frame {requirement.datums}")
    if requirement.kind not in ("Position", "Perpendicularity"):
        return zone
    zone += leaf("MaterialCondition", "MAXIMUM" if requirement.size else "REGARDLESS")
    if requirement.size:
        zone += document.ref("SizeCharacteristicDefinitionId", f"definition {requirement.size}")
    on_axis = FEATURES[requirement.features[0]].kind == "Cylinder"
    return zone + element("ZoneShape", element("DiametricalZone" if on_axis else "PlanarZone"))
