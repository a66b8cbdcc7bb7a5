"""What plans and studies say about results that do not link to them, for queries to join."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from qifkg.inspections.elements import is_a
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.involvement_records import Doubt, Mention
from qifkg.inspections.involvement.named_resources import Resource
from qifkg.inspections.involvement.resource_links import Links, document_term
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.shortcut_functions import FUNCTIONS
from qifkg.rdf.terms import kg, qif


def plan_mentions(links: Links, document: Document) -> Iterator[Mention]:
    """What a document plans, for the results that cite it or its plan by QPId alone."""
    root = document.root
    plan = links.elements.child(root, "Plan")
    if not plan and qif("Results") in root.properties:
        return
    qpids = [root.one(kg("qpid")), plan.one(kg("sectionQPId")) if plan else None]
    inventory = links.inventory(root.term)
    terms = [*inventory.planned, *inventory.item_devices]
    for each in links.inventories(document) if plan else [inventory]:
        terms += (step for steps in each.item_steps.values() for step in steps)
        for component in links.nodes(each.components):
            terms += places.values(links.traceability(component), "planned_for_component")
    if (resources := _resources(links, terms)) and any(qpids):
        yield Mention(root.term, tuple(filter(None, qpids)), resources, Doubt.CITED_PLAN)


def group_mentions(links: Links, document: Document) -> Iterator[Mention]:
    """The steps that a document's groups give to the items of another, for all results of those."""
    root = document.root
    # The groups in a file of results speak of the parts in that file.
    if qif("Results") in root.properties:
        return
    items = defaultdict(list)
    for item, steps in links.inventory(root.term).item_steps.items():
        if links.node(item) and document_term(item) != root.term:
            for step in steps:
                items[step].append(item)
    for step, made in items.items():
        if resources := _resources(links, [step]):
            yield Mention(root.term, tuple(made), resources, Doubt.GROUP)


def study_mentions(links: Links, studies: list[Node], statistics: list[Node]) -> Iterator[Mention]:
    """What each study names, for the results that it is made of."""
    for study in studies:
        traceability = links.traceability(study)
        terms = places.values(study, "studied")
        terms += places.values(traceability, "inspector") + places.values(traceability, "program")
        if not (resources := _resources(links, terms)):
            continue
        cited = list(study.properties.get(kg("results"), ()))
        for each in (each for each in statistics if each.one(kg("study")) == study.term):
            cited += each.properties.get(kg("measurement"), ())
        reaches = [*study.properties.get(kg("citesResults"), ()), *_inspections(links, cited)]
        if reaches:
            yield Mention(study.term, tuple(dict.fromkeys(reaches)), resources, Doubt.STUDY)


def _inspections(links: Links, terms: Iterable[str]) -> Iterator[str]:
    """The `kg:inspection` of the results that are, or hold, these nodes."""
    for node in filter(None, map(links.node, dict.fromkeys(terms))):
        for results in (n for n in node.lineage() if is_a(n, "MeasurementResultsType")):
            written = results.properties.get(qif("ThisResultsInstanceQPId"), [])
            yield from FUNCTIONS["uuid"](written) or [results.term]


def _resources(links: Links, terms: list[str]) -> tuple[Resource, ...]:
    terms = links.with_linked_steps(terms)
    terms += list(links.mounted_on(terms, but=()))
    return tuple(resource for term in terms for resource in links.resources(term))
