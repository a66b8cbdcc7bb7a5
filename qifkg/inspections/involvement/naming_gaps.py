"""The kinds of resource that a part met without naming one, although it may name others."""

from collections.abc import Collection, Iterable

from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.inventory import Inventory
from qifkg.inspections.involvement.measured_evidence import Evidence
from qifkg.inspections.involvement.resource_links import Links
from qifkg.rdf.terms import qif

#: What every manufacturing step has, whether or not its record says so.
STEP_KINDS = frozenset({"step", "machine", "operator"})


def equipment_gaps(
    links: Links, near: list[Inventory], evidence: list[Evidence], of_part: Collection[str]
) -> set[str]:
    """The kinds of equipment that some of a part's measurements name and others do not.

    Equipment `of_part` holds for every measurement, and an item's devices for those of the item.
    """
    setups = {setup for each in evidence for setup in each.setups}
    for item in {item for each in evidence for item in each.items_without_device}:
        setups.add(frozenset(places.values(links.node(item), "item_devices") if item else ()))
    setups = setups or {setup for each in evidence for setup in each.loose_setups}
    if len(setups) <= 1:
        return set()
    kinds = [_kinds_with(links, near, [*setup, *of_part]) for setup in setups]
    return set.union(*kinds) - set.intersection(*kinds)


def _kinds_with(links: Links, near: list[Inventory], terms: list[str]) -> set[str]:
    """The kinds of some equipment, of what carries it, and of what is mounted on those."""
    found = list(terms)
    for term in found:
        found += [holder for holder in links.holders(term, near) if holder not in found]
    return set(filter(None, map(links.kind, [*found, *links.mounted_on(found, but=())])))


def step_gaps(links: Links, terms: Iterable[str]) -> set[str]:
    """Which of `STEP_KINDS` some step lacks. Associated records describe one step together."""
    steps = [
        node
        for node in links.nodes(terms)
        if node.type and places.predicates(node.type, "linked_step")
    ]
    together = {step.term: {step.term} for step in steps}
    for step in steps:
        for other in step.properties.get(qif("AssociatedTraceabilityId"), ()):
            joined = together[step.term] | together.get(other, set())
            together.update(dict.fromkeys(joined, joined))
    gaps: set[str] = set()
    for records in together.values():
        met = (each for term in records for each in links.resources(term))
        gaps |= STEP_KINDS - {each.kind for each in met if not each.is_anonymous}
    return gaps
