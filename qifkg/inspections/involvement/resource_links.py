"""Follow links between resources, of any length and across documents."""

from collections.abc import Callable, Container, Iterable, Iterator
from functools import lru_cache

from qifkg.inspections.elements import Elements
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.inventory import Inventory, inventory_of
from qifkg.inspections.involvement.named_resources import Resource, resources_of
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import qif


class Links:
    """Results cite the same few plans and resources over and over, so what is found is kept."""

    def __init__(self, elements: Elements, document_of: Callable[[str], Document]) -> None:
        self.elements = elements
        self._document_of = document_of
        self._inventory = lru_cache(64)(self._read_inventory)
        self.resources = lru_cache(4096)(self._read_resources)

    def node(self, term: str) -> Node | None:
        """The node that a reference leads to, if it is at hand."""
        return self.elements.lookup(term) if term[0] == "<" else None

    def nodes(self, terms: Iterable[str]) -> list[Node]:
        """Those of the nodes that are at hand."""
        return [node for term in terms if (node := self.node(term))]

    def traceability(self, node: Node | None) -> Node | None:
        """The traceability of a part, a component, results, a set of results or a study."""
        return next(iter(self.nodes(places.values(node, "traceability"))), None)

    def inventory(self, term: str) -> Inventory:
        """The inventory of the document that holds a node."""
        return self._inventory(document_term(term))

    def inventories(self, document: Document) -> list[Inventory]:
        """Those of a document and of all that it cites, however indirectly; the nearest first."""
        found = [self.inventory(document.root.term)]
        seen = {document.root.term}
        for each in found:
            cited = [term for term in dict.fromkeys(each.cites) if term not in seen]
            seen.update(cited)
            found.extend(map(self.inventory, cited))
        return found

    def defined_in(self, document: Document) -> list[Resource]:
        """The measurement resources and people that a document describes."""
        own = self.inventory(document.root.term)
        of_steps = (each for term in own.steps for each in self.resources(term))
        return [
            *(each for term in (*own.equipment, *own.inspectors) for each in self.resources(term)),
            *(each for each in of_steps if each.kind == "operator"),
        ]

    def kind(self, term: str) -> str | None:
        """The kind of a measurement resource that is at hand."""
        node = self.node(term)
        return places.equipment_kind(node.type) if node else None

    def with_linked_steps(self, terms: Iterable[str]) -> list[str]:
        """The terms, and all the previous and associated operations of those that are steps."""
        found = list(dict.fromkeys(terms))
        seen = set(found)
        for term in found:
            for linked in places.values(self.node(term), "linked_step"):
                if linked not in seen:
                    seen.add(linked)
                    found.append(linked)
        return found

    def associated_machine(self, step: Node) -> list[str]:
        """A step's own machine; else that of the nearest record that is associated with it."""
        chain = [step]
        for each in chain:
            if places.texts(each, "machine"):
                return places.values(each, "machine")[:1]
            linked = self.nodes(each.properties.get(qif("AssociatedTraceabilityId"), ()))
            chain.extend([node for node in linked if node not in chain])
        return []

    def holders(self, term: str, near: list[Inventory]) -> list[str]:
        """What a tool or sensor is mounted on, as its own document and those `near` have it."""
        inventories = [self.inventory(term), *near] if self.node(term) else near
        return list(dict.fromkeys(t for each in inventories for t in each.holders.get(term, ())))

    def mounted_on(self, terms: Iterable[str], but: Container[str]) -> Iterator[str]:
        """All that is mounted on some equipment, however deep, `but` for some kinds."""
        waiting = [term for term in terms if self.kind(term)]
        seen = set(waiting)
        for term in waiting:
            for member in self.inventory(term).mounted.get(term, ()):
                if member not in seen and (kind := self.kind(member)) and kind not in but:
                    seen.add(member)
                    waiting.append(member)
                    yield member

    def _read_inventory(self, term: str) -> Inventory:
        return inventory_of(self._document_of(term))

    def _read_resources(self, term: str) -> list[Resource]:
        node = self.node(term)
        return resources_of(self.elements, node) if node else []


def document_term(term: str) -> str:
    """The term of the document that a node lies in."""
    return term[:-1].partition("#")[0] + ">"
