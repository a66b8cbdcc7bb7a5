"""Which items, in whatever files, are the same characteristic."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qifkg.inspections.elements import Elements, core_text, text
from qifkg.inspections.products import (
    product_keys,
    product_of_document,
    product_of_record,
    products_in,
    records_in,
)
from qifkg.mapping.nodes import Node
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.name_keys import folded
from qifkg.rdf.terms import BASE, kg, kgi, qif, string


@dataclass(frozen=True, slots=True)
class CharacteristicKey:
    item: Node
    #: A term that the items of one characteristic share.
    characteristic: str
    #: `uuid`, `product` or `item list`; `item` where nothing ties the item to any other.
    joined_by: str
    #: The kind, and the designator or else the name.
    label: str | None
    #: What tells the item from others of its document that have its key or its label.
    sibling: str | None
    #: For an item with a UUID, the term that it has in a file of its product that gives none.
    balloon_key: str | None = None


def shared_term(folder: str, *texts: str) -> str:
    """A node that belongs to no document: equal texts give the same one in all."""
    digest = hashlib.sha256("\0".join(texts).encode()).hexdigest()[:32]
    return f"<{BASE}{folder}/{digest}>"


def item_list_key(elements: Elements, shortcuts: Shortcuts, root: Node) -> str:
    """Equal for documents that list the same items, in whatever order and with whatever limits."""
    items = elements.children(elements.child(root, "Characteristics"), "CharacteristicItems")
    lines = [f"{core_text(item, 'kind')} {_label(elements, shortcuts, item)}" for item in items]
    names = [folded(text(item, "Name") or "") for item in items]
    return shared_term("items", *sorted(map("\n".join, zip(lines, names, strict=True))))


def characteristic_keys(
    elements: Elements, shortcuts: Shortcuts, root: Node, items: Sequence[Node]
) -> Iterator[CharacteristicKey]:
    """The key of each item of a document."""
    if not items:
        return
    owners, usual = _owners(elements, root), _usual_product(elements, root)
    item_list = item_list_key(elements, shortcuts, root)
    found, balloon_keys = [], {}
    for item in items:
        label = _label(elements, shortcuts, item)
        identity = shortcuts.text(item, "CharacteristicItem", "identity") or ""
        product = owners.get(item.one(qif("CharacteristicNominalId")) or "", usual)
        if identity.startswith("urn:uuid:"):
            found.append((item, f"<{identity}>", "uuid", label))
            if label and product:
                balloon_keys[item] = shared_term("characteristic", product, label)
        elif label is None:
            found.append((item, item.term, "item", label))
        elif product:
            found.append((item, shared_term("characteristic", product, label), "product", label))
        else:
            term = shared_term("characteristic", item_list, label)
            found.append((item, term, "item list", label))
    uses = Counter(key for _, term, _, label in found for key in (term, label) if key)
    namesakes: Counter[tuple[str, str]] = Counter()
    for item, term, joined_by, label in found:
        sibling = None
        if uses[term] > 1 or uses[label or ""] > 1:
            name = folded(text(item, "Name") or "")
            namesakes[term, name] += 1
            sibling = f"{name} {namesakes[term, name]}"
        yield CharacteristicKey(item, term, joined_by, label, sibling, balloon_keys.get(item))


def write_characteristic_key(key: CharacteristicKey) -> None:
    properties = key.item.properties
    properties[kg("characteristic")] = [key.characteristic]
    properties[kg("joinedBy")] = [string(key.joined_by)]
    properties[kgi("balloonKey")] = [key.balloon_key] if key.balloon_key else []
    if key.joined_by in ("product", "item list"):
        said = [folded(core_text(key.item, "name") or "")]
        said += [key.item.text(kg(name)) or "" for name in ("lowerSI", "upperSI")]
        properties[kg("variant")] = [shared_term("variant", key.characteristic, *said)]
    for name, value in (("itemLabel", key.label), ("sibling", key.sibling)):
        properties[kgi(name)] = [string(value)] if value else []


def _label(elements: Elements, shortcuts: Shortcuts, item: Node) -> str | None:
    designator = shortcuts.text(item, "CharacteristicItem", "designator")
    name = text(item, "Name") or text(elements.child(item, "CharacteristicNominalId"), "Name")
    called = f"#{designator}" if designator else name
    return folded(f"{core_text(item, 'kind')} {called}") if called else None


def _first_key(elements: Elements, product: Node | None) -> str | None:
    return next(iter(product_keys(elements, product).values()), None)


def _owners(elements: Elements, root: Node) -> dict[str, str | None]:
    """By the term of a nominal, the key of the product that lists it as its own."""
    owners: dict[str, str | None] = {}
    for product in products_in(elements, root):
        nominals = product.properties.get(qif("CharacteristicNominalIds"), ())
        owners.update(dict.fromkeys(nominals, _first_key(elements, product)))
    return owners


def _usual_product(elements: Elements, root: Node) -> str | None:
    """The key of the one product that a document's parts were made to, else of the document's."""
    products = {product_of_record(elements, record) for record in records_in(elements, root)}
    keys = {_first_key(elements, product) for product in products} - {None}
    if len(keys) == 1:
        return keys.pop()
    return _first_key(elements, product_of_document(elements, root))
