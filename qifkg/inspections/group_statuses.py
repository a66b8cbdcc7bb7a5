"""The statuses that results give to groups of characteristics."""

from collections.abc import Iterator, Sequence

from qifkg.inspections.elements import Elements, text
from qifkg.inspections.readings import status_of
from qifkg.inspections.verdicts import is_failure
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import kg, kgi, qif, string


def adverse_groups(
    elements: Elements, results: Node, measurements: Sequence[Node]
) -> Iterator[tuple[str, str]]:
    """The name and status of each group that did not pass, unless a failed member says as much."""
    measured = elements.child(results, "MeasuredCharacteristics")
    for each in elements.children(measured, "CharacteristicGroupStatuses"):
        status, group = status_of(elements, each), elements.child(each, "GroupId")
        if status is None or status in ("PASS", "BASIC_OR_TED"):
            continue
        members = set(group.properties.get(qif("CharacteristicItemIds"), ())) if group else set()
        if not any(
            members.intersection(measurement.properties.get(kgi("failedItem"), ()))
            for measurement in measurements
            if measurement.one(kg("results")) == results.term
        ):
            name = text(group, "Name") or text(group, "id")
            yield f"the characteristic group {name}" if name else "a characteristic group", status


def write_adverse_groups(elements: Elements, results: Node, measurements: Sequence[Node]) -> None:
    for name, status in dict.fromkeys(adverse_groups(elements, results, measurements)):
        results.add(kgi("failedGroup" if is_failure(status) else "openGroup"), string(name))
