"""Whether a characteristic or a measurement holds something that cannot be read.

A misspelt or repeated element may be a limit or a reading, so nothing beside it counts as inside.
"""

from functools import cache

from qifkg.inspections.elements import Elements, core_text, present
from qifkg.mapping.nodes import Node
from qifkg.mapping.units import specified_number
from qifkg.rdf.terms import kg, text_of
from qifkg.vocabulary.schema_types import Form
from qifkg.vocabulary.toml_tables import table

#: The forms in which one element gives one value.
_SINGLE = (Form.LITERAL, Form.NODE, Form.REFERENCE)


def is_faulty(elements: Elements, node: Node | None) -> bool:
    """Whether a node has an element that is unknown or repeated, or a boolean that is none."""
    if node is None or node.type is None:
        return False
    is_number = node.type.builtin == "decimal"
    for term in node.properties.get(kg("irregularity"), ()):
        odd = elements.lookup(term)
        if odd and (odd.is_a(kg("UnknownElement")) or odd.is_a(kg("RepeatedElement"))):
            return True
        # An attribute that a number does not have may be meant as its unit.
        if odd and is_number and not core_text(odd, "namespace"):
            return True
    return any(
        (len(values) > 1 and slot.form in _SINGLE and not slot.many)
        or (slot.type.builtin == "boolean" and text_of(values[0]) not in ("true", "false"))
        for slot, values in present(node)
    )


def holds_fault(elements: Elements, node: Node | None) -> bool:
    """The same for all of a definition or nominal that bears on a result, and for its numbers."""
    if node is None or node.type is None:
        return False
    if node.type.builtin == "decimal" and specified_number(node) is None:
        return True
    ignored = _without_bearing()
    inner = (
        child
        for slot, _ in present(node)
        if slot.name not in ignored
        for child in elements.children(node, slot.name)
        if child.parent is node or slot.name == "DefinitionId"
    )
    return is_faulty(elements, node) or any(holds_fault(elements, child) for child in inner)


@cache
def _without_bearing() -> frozenset[str]:
    names = table("readings")["requirement"]["no_bearing"].values()
    return frozenset(table("callouts")["left_out"]).union(*names)
