"""A revision of the inspection plan."""

from pathlib import Path

from qifkg.demo.characteristic_aspects import planned_characteristics
from qifkg.demo.document import Document
from qifkg.demo.feature_aspects import planned_features
from qifkg.demo.housing import PART_NUMBER
from qifkg.demo.markup import element, leaf, leaves, list_element
from qifkg.demo.plants import CMMS
from qifkg.demo.revisions import FIRST, SECOND, Revision
from qifkg.demo.sources import Sources
from qifkg.demo.truth import Plan


def write_plan(folder: Path, revision: Revision, sources: Sources) -> Plan:
    document = sources.plans[revision.name]
    paths = [f"path support {side} housing" for side in ("left", "right")]
    traceability = element(
        "PreInspectionTraceability",
        document.refs("AsmPathIds", paths, sources.design),
        leaf("InspectionScope", "DETAIL"),
        document.ref("FormalStandardId", "standard", sources.design),
    )
    path = document.write(
        folder,
        f"Inspection plan for {PART_NUMBER}, revision {revision.name}.",
        revision.created,
        planned_features(document, revision.requirements, sources.design),
        planned_characteristics(document, revision.requirements, sources.design),
        element(
            "Plan",
            document.version(revision.created),
            sources.rules.instance("RulesUsedQPId"),
            element("OrderedPlanRoot", _steps(document, revision, sources)),
        ),
        history=_history(sources) if revision is SECOND else "",
        counts=leaves(
            CharacteristicItemsCount=len(revision.requirements), MeasurementsPlanPresent="true"
        ),
        preamble=traceability,
    )
    return Plan(path, document.qpid, revision.name, document.instance_qpid, revision.created)


def _history(sources: Sources) -> str:
    earlier = leaves(
        TimeCreated=FIRST.created.isoformat(), QPIdReference=sources.plans[FIRST.name].qpid
    )
    return list_element("VersionHistory", [element("EarlierVersion", earlier)])


def _steps(document: Document, revision: Revision, sources: Sources) -> str:
    """First what a CMM measures, then the checks by hand."""
    items: dict[bool, list[str]] = {False: [], True: []}
    for requirement in revision.requirements:
        items[requirement.style == "attribute"].append(f"item {requirement.designator}")
    cmms = [f"device {device.serial}" for device in CMMS]
    steps = [
        element(
            "NumberedPlanElement",
            leaf("SequenceNumber", number),
            element(
                "MeasureEvaluateSpecified",
                "" if by_hand else document.refs("PreferredResourceIds", cmms, sources.resources),
                document.refs("CharacteristicItemIds", keys),
            ),
        )
        for number, (by_hand, keys) in enumerate(items.items(), start=1)
    ]
    return list_element("Steps", steps)
