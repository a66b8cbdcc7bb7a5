"""What one document defines and plans, whichever part it may turn out to bear on."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from qifkg.inspections.involvement import schema_places as places
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import kg, qif
from qifkg.vocabulary.schema_types import Type

_ROLES = ("planned_in_file", "group_made_by", "linked_step", "item_devices", "inspector")


@dataclass
class Inventory:
    """It holds terms and no nodes, so keeping it does not keep the document."""

    document: str
    #: The documents that it cites itself.
    cites: list[str]
    #: The kind of each measurement resource.
    equipment: dict[str, str] = field(default_factory=dict)
    #: What each carriage, tool, sensor or tip is mounted on or built into.
    holders: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    #: The other way round.
    mounted: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    steps: list[str] = field(default_factory=list)
    inspectors: list[str] = field(default_factory=list)
    #: The resources that are planned for all that follows the document.
    planned: dict[str, None] = field(default_factory=dict)
    #: The devices that its characteristic items name.
    item_devices: dict[str, None] = field(default_factory=dict)
    #: The steps that made each characteristic item, by the groups that it is in.
    item_steps: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    #: The components of the design that have traceability.
    components: list[str] = field(default_factory=list)


def inventory_of(document: Document) -> Inventory:
    """Go through a document once."""
    found = Inventory(document.root.term, list(document.root.properties.get(kg("dependsOn"), ())))
    for node in document.nodes.values():
        if node.type and _has_a_place(node.type):
            _add(found, node)
    return found


@cache
def _has_a_place(type_: Type) -> bool:
    if places.equipment_kind(type_) or "ComponentType" in type_.names:
        return True
    return any(places.predicates(type_, role) for role in _ROLES)


def _add(found: Inventory, node: Node) -> None:
    if kind := places.equipment_kind(node.type):
        found.equipment[node.term] = kind
        around = (n.term for n in node.lineage() if n is not node and n.term in found.equipment)
        pairs = [(holder, node.term) for holder in list(around)[:1]]
        pairs += [(node.term, member) for member in places.values(node, "mounted")]
        for holder, member in pairs:
            found.holders[member].append(holder)
            found.mounted[holder].append(member)
        return
    if node.type and places.predicates(node.type, "linked_step"):
        found.steps.append(node.term)
    if places.values(node, "traceability"):
        found.components.append(node.term)
    found.inspectors += places.values(node, "inspector")
    found.planned.update(dict.fromkeys(places.values(node, "planned_in_file")))
    found.item_devices.update(dict.fromkeys(places.values(node, "item_devices")))
    for step in places.values(node, "group_made_by"):
        for item in node.properties.get(qif("CharacteristicItemIds"), ()):
            found.item_steps[item].append(step)
