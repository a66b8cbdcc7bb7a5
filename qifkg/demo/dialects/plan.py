"""The product, its features and its characteristics, for a shared plan or for a results file."""

from qifkg.demo.characteristic_aspects import definition, nominal
from qifkg.demo.dialects.history import REQUIREMENTS, Product
from qifkg.demo.document import Document, identifier
from qifkg.demo.feature_aspects import unlinked_features
from qifkg.demo.housing import Requirement
from qifkg.demo.markup import element, leaf, leaves, list_element

_ITEMS = [f"item {each.designator}" for each in REQUIREMENTS]


def product_section(
    document: Document, product: Product, *, uuids: bool, path: bool, planned: str = ""
) -> str:
    """One part and one component of it. `planned` is the content of the latter's traceability."""
    uuid = identifier(f"dialect product {product.number}") if uuids else None
    part = element(
        "Part",
        element("Header", leaf("Name", product.name)),
        leaves(UUID=uuid, ModelNumber=product.number),
        id=document.id("model"),
    )
    component = element(
        "Component",
        element("Traceability", planned) if planned else "",
        element("Part", document.ref("Id", "model")),
        id=document.id("component"),
    )
    components = document.refs("ComponentIds", ["component"])
    paths = [element("AsmPath", components, id=document.id("path"))] if path else []
    return element(
        "Product",
        list_element("PartSet", [part]),
        list_element("ComponentSet", [component]),
        list_element("AsmPaths", paths),
    )


def aspects(
    document: Document, product: Product, *, uuids: bool, devices: str, process: str = ""
) -> str:
    """Features and characteristics. Each item names `devices`, and their group names `process`."""
    items = [_item(document, product, each, uuids, devices) for each in REQUIREMENTS]
    return unlinked_features(document, REQUIREMENTS) + element(
        "Characteristics",
        document.ref("FormalStandardId", "standard"),
        list_element(
            "CharacteristicDefinitions", [definition(document, each) for each in REQUIREMENTS]
        ),
        list_element(
            "CharacteristicNominals", [nominal(document, each, document) for each in REQUIREMENTS]
        ),
        list_element("CharacteristicItems", items),
        list_element("CharacteristicGroups", [_group(document, process)] if process else []),
    )


def plan_section(document: Document) -> str:
    """A plan to measure every item."""
    action = element("MeasureEvaluateSpecified", document.refs("CharacteristicItemIds", _ITEMS))
    return element(
        "Plan",
        element("Version", leaf("ThisInstanceQPId", document.instance_qpid)),
        element("UnorderedPlanRoot", list_element("Steps", [action])),
    )


def _item(
    document: Document, product: Product, requirement: Requirement, uuids: bool, devices: str
) -> str:
    number = requirement.designator
    uuid = identifier(f"dialect characteristic {product.number} {number}") if uuids else None
    return element(
        f"{requirement.kind}CharacteristicItem",
        leaf("Name", requirement.name),
        element("CharacteristicDesignator", leaves(Designator=number, UUID=uuid)),
        document.refs("FeatureItemIds", [f"feature item {name}" for name in requirement.features]),
        devices,
        document.ref("CharacteristicNominalId", f"nominal {number}"),
        id=document.id(f"item {number}"),
    )


def _group(document: Document, process: str) -> str:
    return element(
        "CharacteristicManufacturingProcessGroup",
        document.refs("CharacteristicItemIds", _ITEMS),
        process,
        id=document.id("group"),
    )
