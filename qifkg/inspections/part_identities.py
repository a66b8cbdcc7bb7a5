"""What one document says of the identity of its parts. `linking` joins the records on that."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from qifkg.inspections.characteristic_keys import item_list_key, shared_term
from qifkg.inspections.elements import Elements, text
from qifkg.inspections.products import (
    best_product_key,
    best_product_keys,
    product_of_document,
    product_of_record,
    revision_of,
    root_of,
)
from qifkg.mapping.nodes import Node
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.name_keys import folded, stated, stem
from qifkg.rdf.terms import kg, kgi, string


@dataclass(frozen=True, slots=True)
class PartIdentity:
    #: An actual component; or results that name none, which stand for a part of their own.
    record: Node
    #: A term that the records of one product and serial number share.
    part: str
    product: Node | None = None
    product_key: str | None = None
    serial: str | None = None
    #: All that says what kind of part it is, the best first.
    known_by: tuple[str, ...] = ()


def serial_of(record: Node) -> str | None:
    """An actual component's serial number, unless that is only a placeholder."""
    return stated(text(record, "SerialNumber"))


def records_of(elements: Elements, results: Node) -> list[Node]:
    """The actual components that results are about, as far as they are at hand."""
    found = map(elements.lookup, results.properties.get(kg("actualComponent"), ()))
    return [node for node in found if node and node.is_a(kg("ActualComponent"))]


def part_identities(
    elements: Elements, shortcuts: Shortcuts, records: Sequence[Node], results: Sequence[Node]
) -> Iterator[PartIdentity]:
    """The identity of each actual component of a document, and of results that name none."""

    @cache
    def item_list(term: str) -> str:
        root = elements.lookup(term)
        return item_list_key(elements, shortcuts, root) if root else term

    # Where no product is named, what was planned or measured says what kind of part it is.
    plans: dict[str, set[str]] = defaultdict(set)
    item_lists: dict[str, set[str]] = defaultdict(set)
    for each in results:
        named = each.properties.get(kg("actualComponent"), ())
        for term in named:
            plans[term].update(each.properties.get(kg("citesPlan"), ()))
            item_lists[term].update(map(item_list, each.properties.get(kg("itemsFrom"), ())))
        if not records_of(elements, each):
            # A record that is named but not at hand may be of any product.
            product = None if named else product_of_document(elements, root_of(each))
            yield PartIdentity(each, each.term, product, best_product_key(elements, product))
    for record in records:
        product = product_of_record(elements, record)
        keys = best_product_keys(elements, product)
        product_key = keys[0] if keys else None
        if not (serial := serial_of(record)):
            yield PartIdentity(record, record.term, product, product_key)
            continue
        keys += [*sorted(plans[record.term]), *sorted(item_lists[record.term])]
        keys = keys or _cited(elements, record)
        part = shared_term("part", keys[0] if keys else "", serial)
        yield PartIdentity(record, part, product, product_key, serial, tuple(map(_in_words, keys)))


def _in_words(key: str) -> str:
    """Such as `plan 5f0c…` for a term, like the keys of a product."""
    if not key.startswith("<"):
        return key
    kind = "plan" if key.startswith("<urn:") else "items"
    return f"{kind} {re.split('[:/]', key[:-1])[-1]}"


def _cited(elements: Elements, record: Node) -> list[str]:
    """One key for all the documents that a record's own cites. They need not be at hand."""
    links = elements.children(root_of(record), "ExternalQIFReferences")
    qpids = sorted({folded(text(link, "QPId") or "") for link in links})
    return [" ".join(qpids)] if qpids else []


def write_part_identity(elements: Elements, identity: PartIdentity) -> None:
    properties = identity.record.properties
    properties[kg("part")] = [identity.part]
    properties[kgi("knownBy")] = list(map(string, identity.known_by))
    if identity.product:
        properties[kg("product")] = [identity.product.term]
    texts = {
        "productKey": identity.product_key,
        "revision": revision_of(elements, identity.product),
        "serialKey": folded(identity.serial or ""),
        "serialStem": stem(identity.serial or ""),
    }
    properties.update((kgi(name), [string(key)]) for name, key in texts.items() if key)
