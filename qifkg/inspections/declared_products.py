"""Give a document's product the part number that was declared for it."""

from qifkg.inspections.elements import Elements
from qifkg.inspections.products import (
    DECLARED_PRODUCT,
    model_number,
    own_product,
    product_of_document,
    products_in,
    root_of,
)
from qifkg.mapping.declarations import Declaration
from qifkg.mapping.gaps import DECLARED, declared_node, note_filled, note_gap
from qifkg.mapping.nodes import Document
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.rdf.terms import kgi, qif, string


def offer_part_number(document: Document) -> None:
    """Look at this document alone, so that the documents which cite it find the same."""
    number, root = document.source.declaration.part_number, document.root
    if number is None:
        return
    elements = Elements(document.nodes.get, lambda _: None)
    product = own_product(elements, root) if products_in(elements, root) else None
    if not products_in(elements, root) and _is_about_a_product(document):
        product = declared_node(document, "Part")
        root.add(DECLARED_PRODUCT, product.term)
    if product and not model_number(product):
        product.add(DECLARED["part-number"], string(number))


def settle_part_number(elements: Elements, shortcuts: Shortcuts, document: Document) -> None:
    """A product that a cited document defines goes before one that is only declared."""
    root = document.root
    product = product_of_document(elements, root)
    if offered := document.child(root, DECLARED_PRODUCT):
        if offered is product:
            shortcuts.write(offered, "Part")
        else:
            del document.nodes[offered.term], root.properties[DECLARED_PRODUCT]
    if product is None:
        if _is_about_a_product(document) and not _defines_or_cites(elements, document):
            note_gap(document, "part-number")
    elif number := product.text(DECLARED["part-number"]):
        note_filled(document, Declaration(part_number=number))
    elif not model_number(product) and root_of(product) is root:
        note_gap(document, "part-number")
        root.add(kgi("unnumberedProduct"), product.term)


def _is_about_a_product(document: Document) -> bool:
    sections = ("Characteristics", "Features", "Results")
    return any(qif(name) in document.root.properties for name in sections)


def _defines_or_cites(elements: Elements, document: Document) -> bool:
    """Several products with no root are no gap, and a cited document answers for its own."""
    return bool(products_in(elements, document.root) or document.source.citations)
