"""Results that list one identified part, and beside it components of which nothing is known."""

from collections.abc import Sequence

from qifkg.inspections.elements import Elements, has, text
from qifkg.inspections.part_identities import serial_of
from qifkg.inspections.verdicts import is_failure
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import kg, qif

_LISTED, _NAMED = qif("ActualComponentIds"), qif("ActualComponentId")


def attribute_to_identified_parts(elements: Elements, results: Sequence[Node]) -> None:
    """Give such results that one part. This must come before their shortcuts are written."""
    for each in results:
        listed = elements.children(each, "ActualComponentIds")
        if len(listed) < 2 or len(listed) != len(each.properties[_LISTED]):
            continue
        identified = [record for record in listed if serial_of(record)]
        others = [record for record in listed if not serial_of(record)]
        if (
            len(identified) == 1
            and all(_is_empty(elements, record, identified[0]) for record in others)
            and _fits_one_part(elements, each, identified[0])
        ):
            each.properties[kg("actualComponent")] = [identified[0].term]
            each.properties[kg("attributedTo")] = [identified[0].term]
            each.properties[kg("emptyComponent")] = [record.term for record in others]


def without_empty(records: Sequence[Node], results: Sequence[Node]) -> list[Node]:
    """The records that stand for a part."""
    empty, named = (
        {term for each in results for term in each.properties.get(kg(name), ())}
        for name in ("emptyComponent", "actualComponent")
    )
    return [record for record in records if record.term in named or record.term not in empty]


def _is_empty(elements: Elements, record: Node, identified: Node) -> bool:
    path = qif("AsmPathId")
    return not (
        any(has(record, name) for name in ("Traceability", "Attributes", "AdditionalChanges"))
        or is_failure(text(elements.child(record, "Status"), "InspectionStatusEnum"))
        or record.one(path) not in (None, identified.one(path))
    )


def _fits_one_part(elements: Elements, results: Node, identified: Node) -> bool:
    """Nothing names another part, and nothing was measured twice, as it would be on two."""
    listing = elements.child(results, "MeasuredCharacteristics")
    measurements = elements.children(listing, "CharacteristicMeasurements")
    features = elements.children(results, "MeasuredFeatures")
    if any(each.one(_NAMED) not in (None, identified.term) for each in (*measurements, *features)):
        return False
    taken = {
        (
            each.one(qif("CharacteristicItemId")),
            *(
                f.one(qif("FeatureItemId"))
                for f in elements.children(each, "FeatureMeasurementIds")
            ),
        )
        for each in measurements
    }
    return len(taken) == len(measurements) > 0
