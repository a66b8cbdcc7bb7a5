"""A mapped document in memory: its nodes, each with its properties and the element it came from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from qifkg.mapping.source import Source
from qifkg.rdf.terms import TYPE, document_iri, text_of
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import Type


@dataclass(eq=False, slots=True)
class Node:
    """A subject of the graph. Predicates and values are terms in N-Triples text."""

    term: str
    #: None for a node that mirrors no element of the schema.
    type: Type | None
    parent: Node | None
    #: The name of the element.
    name: str
    element: Element
    properties: dict[str, list[str]]

    def add(self, predicate: str, value: str) -> None:
        values = self.properties.setdefault(predicate, [])
        if value not in values:
            values.append(value)

    def one(self, predicate: str) -> str | None:
        """The value of a property, unless it has none or several."""
        values = self.properties.get(predicate)
        return values[0] if values and len(values) == 1 else None

    def text(self, predicate: str) -> str | None:
        value = self.one(predicate)
        return None if value is None else text_of(value)

    def is_a(self, class_term: str) -> bool:
        return class_term in self.properties[TYPE]

    def lineage(self) -> Iterator[Node]:
        """This node, then the nodes around it, up to the document."""
        node: Node | None = self
        while node is not None:
            yield node
            node = node.parent


@dataclass(eq=False)
class Document:
    source: Source
    #: By term, in the order of the file.
    nodes: dict[str, Node] = field(default_factory=dict)
    #: Elements, attributes and texts that the schema does not know.
    unknown: int = 0

    @property
    def iri(self) -> str:
        return document_iri(self.source.digest)

    @property
    def root(self) -> Node:
        return self.nodes[f"<{self.iri}>"]

    def child(self, node: Node | None, predicate: str) -> Node | None:
        """The one node of this document that a property leads to."""
        return self.nodes.get(node.one(predicate) or "") if node else None

    def children(self, node: Node | None, predicate: str) -> list[Node]:
        values = node.properties.get(predicate, ()) if node else ()
        return [self.nodes[value] for value in values if value in self.nodes]

    def annex(self, parent: Node, step: str, class_term: str, element: Element) -> Node:
        """Add a node that mirrors no element of the schema below `parent`."""
        node = Node(below(parent, step), None, parent, step, element, {TYPE: [class_term]})
        self.nodes[node.term] = node
        return node

    def ntriples(self) -> str:
        return self._lines(" .\n")

    def nquads(self) -> str:
        return self._lines(f" <{self.iri}> .\n")

    def _lines(self, end: str) -> str:
        return "".join(
            [
                f"{subject} {predicate} {value}{end}"
                for subject, node in self.nodes.items()
                for predicate, values in node.properties.items()
                for value in values
            ]
        )


def below(parent: Node, step: str) -> str:
    """The term of a node that has no id: the path to it from the nearest node that has one."""
    return f"{parent.term[:-1]}{'/' if parent.parent else '#/'}{step}>"
