"""Which records, in whatever files, are of one part."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from qifkg.inspections.characteristic_keys import item_list_key, shared_term
from qifkg.inspections.elements import Elements, core_text, text
from qifkg.inspections.products import product_keys, product_of_document, product_of_record, root_of
from qifkg.mapping.nodes import Node
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.name_keys import folded, tidied
from qifkg.rdf.terms import kg, kgi, string

#: The schema has a model number and a serial number tell a part from all others. A product's UUID
#: may change with its revision, and some programs make a new one for every file.
_BEST_FIRST = ("model", "uuid", "name")


@dataclass(frozen=True, slots=True)
class PartIdentity:
    #: An actual component; or results that name none, which stand for a part of their own.
    record: Node
    #: A term that the records of one product and serial number share.
    part: str
    product: Node | None = None
    product_key: str | None = None
    serial_key: str | None = None
    #: The terms that the same part gets in files which say less about its product.
    covers: tuple[str, ...] = ()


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
            keys = _best_first(elements, product)
            yield PartIdentity(each, each.term, product, keys[0] if keys else None)
    for record in records:
        product = product_of_record(elements, record)
        keys = _best_first(elements, product)
        product_key = keys[0] if keys else None
        serial = tidied(core_text(record, "serial") or "")
        if not serial:
            yield PartIdentity(record, record.term, product, product_key)
            continue
        keys += [*sorted(plans[record.term]), *sorted(item_lists[record.term])]
        keys = keys or _cited(elements, record)
        part, *covers = (shared_term("part", key, serial) for key in (*keys, ""))
        yield PartIdentity(record, part, product, product_key, folded(serial), tuple(covers))


def _best_first(elements: Elements, product: Node | None) -> list[str]:
    known = product_keys(elements, product)
    return [known[kind] for kind in _BEST_FIRST if kind in known]


def _cited(elements: Elements, record: Node) -> list[str]:
    """One key for all the documents that a record's own cites. They need not be at hand."""
    links = elements.children(root_of(record), "ExternalQIFReferences")
    qpids = sorted({folded(text(link, "QPId") or "") for link in links})
    return [" ".join(qpids)] if qpids else []


def write_part_identity(identity: PartIdentity) -> None:
    properties = identity.record.properties
    properties[kg("part")] = [identity.part]
    properties[kgi("covers")] = list(identity.covers)
    if identity.product:
        properties[kg("product")] = [identity.product.term]
    for name, key in (("productKey", identity.product_key), ("serialKey", identity.serial_key)):
        properties[kgi(name)] = [string(key)] if key else []
