"""Keep what the schema does not know or does not allow where it stands."""

from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.xsi_type import XSI, XSI_TYPE
from qifkg.rdf.terms import RDF, VALUE, integer, kg, string, typed
from qifkg.reading.canonical import outer_xml, split_tag
from qifkg.reading.whitespace import collapse
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import Slot

XML_LITERAL = RDF + "XMLLiteral"

_SCHEMA_HINTS = {f"{{{XSI}}}schemaLocation", f"{{{XSI}}}noNamespaceSchemaLocation"}


def unknown_element(document: Document, owner: Node, element: Element) -> None:
    _unknown(
        document,
        owner,
        element,
        "Element",
        str(element.tag),
        typed(outer_xml(element), XML_LITERAL),
    )


def other_attribute(document: Document, owner: Node, name: str, value: str) -> None:
    """An attribute that the element's type does not declare."""
    if name in _SCHEMA_HINTS:
        owner.add(kg("schemaLocation"), string(collapse(value)))
    elif name != XSI_TYPE or owner.type is None or owner.type.name != value:
        text = collapse(value) if name.startswith(f"{{{XSI}}}") else value
        _unknown(document, owner, owner.element, "Attribute", name, string(text))


def stray_text(document: Document, owner: Node, element: Element, text: str) -> None:
    _unknown(document, owner, element, "Text", "", string(text))


def misplaced(document: Document, owner: Node, element: Element, slot: Slot, after: Slot) -> None:
    """An element that follows one which it should precede."""
    node = _irregularity(document, owner, element, "MisplacedElement")
    node.add(kg("element"), slot.predicate)
    node.add(kg("follows"), after.predicate)


def repeated(document: Document, owner: Node, element: Element, slot: Slot) -> None:
    """A second occurrence that adds no value of its own to the property, and so would not show."""
    _irregularity(document, owner, element, "RepeatedElement").add(kg("element"), slot.predicate)


def _unknown(
    document: Document, owner: Node, element: Element, kind: str, tag: str, value: str
) -> None:
    document.unknown += 1
    node = _irregularity(document, owner, element, "Unknown" + kind)
    node.add(VALUE, value)
    namespace, name = split_tag(tag)
    if name:
        node.add(kg("name"), string(name))
    if namespace:
        node.add(kg("namespace"), string(namespace))


def _irregularity(document: Document, owner: Node, element: Element, class_name: str) -> Node:
    known = owner.properties.setdefault(kg("irregularity"), [])
    node = document.annex(owner, f"irregularity.{len(known) + 1}", kg(class_name), element)
    node.add(kg("position"), integer(len(known) + 1))
    known.append(node.term)
    return node
