"""Read the places that `mappings/involvement.toml` lists, by their role."""

from functools import cache

from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import text_of
from qifkg.vocabulary.schema_types import Type
from qifkg.vocabulary.toml_tables import table


def values(node: Node | None, role: str) -> list[str]:
    """The terms that a node has at the places of a role."""
    if node is None or node.type is None:
        return []
    found: list[str] = []
    for predicate in predicates(node.type, role):
        found += node.properties.get(predicate, ())
    return found


def texts(node: Node | None, role: str) -> list[str]:
    """The texts at the places of a role, without those that are blank."""
    return [text for term in values(node, role) if (text := text_of(term).strip())]


def element_values(node: Node, name: str) -> list[str]:
    """The terms of an element, whether it has its term from QIF 3 or from QIF 2."""
    found: list[str] = []
    for predicate in _named(node.type, frozenset([name])) if node.type else ():
        found += node.properties.get(predicate, ())
    return found


@cache
def predicates(type_: Type, role: str) -> tuple[str, ...]:
    """The properties under which a type has the places of a role."""
    places = (place.split(".") for place in table("involvement")["followed"][role])
    return _named(type_, frozenset(name for holder, name in places if holder in type_.names))


@cache
def _named(type_: Type, names: frozenset[str]) -> tuple[str, ...]:
    slots = type_.slots.values() if names else ()
    return tuple(dict.fromkeys(slot.predicate for slot in slots if slot.name in names))


@cache
def equipment_kind(type_: Type | None) -> str | None:
    """`device`, `sensor`, `fixture` and so on; None for what is no measurement resource."""
    kinds: dict[str, str] = table("involvement")["equipment"]
    lineage = type_.lineage if type_ else ()
    return next((kinds[each.name] for each in lineage if each.name in kinds), None)
