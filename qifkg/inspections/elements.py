"""Read the elements of mapped nodes by their QIF names, across documents."""

from collections.abc import Callable, Iterator
from functools import cache

from qifkg.inspections.quantities import Quantity, without_noise
from qifkg.mapping.nodes import Node
from qifkg.mapping.section_digests import Lookup
from qifkg.mapping.units import Unit, specified_number
from qifkg.rdf.terms import kg, qif
from qifkg.vocabulary.schema_types import Slot, Type


class Elements:
    """Wherever a node is asked for, None is taken too, and gives nothing."""

    def __init__(self, lookup: Lookup, unit_of: Callable[[Node], Unit | None]) -> None:
        self.lookup = lookup
        self.unit_of = unit_of

    def child(self, node: Node | None, *path: str) -> Node | None:
        """The one node at the end of a path of elements and references."""
        for name in path:
            term = node and node.one(qif(name))
            node = self.lookup(term) if term and term[0] == "<" else None
        return node

    def children(self, node: Node | None, name: str) -> list[Node]:
        """The nodes that an element, a list or a reference leads to, as far as they are at hand."""
        terms = node.properties.get(qif(name), ()) if node else ()
        return [found for term in terms if term[0] == "<" and (found := self.lookup(term))]

    def quantity(self, node: Node | None, *path: str) -> Quantity | None:
        """The number at the end of a path, rounded as the file asks and without binary noise."""
        found = self.child(node, *path)
        value = specified_number(found) if found else None
        unit = found and self.unit_of(found)
        return Quantity(without_noise(value), unit) if value is not None and unit else None


def has(node: Node | None, name: str) -> bool:
    """Whether an element is there, and is not `false`."""
    return node is not None and qif(name) in node.properties and text(node, name) != "false"


def text(node: Node | None, name: str) -> str | None:
    """The text of an element that holds nothing else."""
    return node.text(qif(name)) if node else None


def core_text(node: Node | None, name: str) -> str | None:
    """The text of a core property."""
    return node.text(kg(name)) if node else None


def is_a(node: Node | None, *type_names: str) -> bool:
    """Whether a node is of one of these QIF types, or of one derived from it."""
    return bool(node and node.type and not node.type.names.isdisjoint(type_names))


def present(node: Node) -> Iterator[tuple[Slot, list[str]]]:
    """The elements that a node has, in the order of the schema, each with its values."""
    for slot in _slots(node.type) if node.type else ():
        if values := node.properties.get(slot.predicate):
            yield slot, values


@cache
def _slots(type_: Type) -> tuple[Slot, ...]:
    return tuple({slot.predicate: slot for slot in type_.slots.values()}.values())
