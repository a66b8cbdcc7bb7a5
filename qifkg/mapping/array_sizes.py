"""The sizes of arrays, recorded only where they differ from what the file leads one to expect.

Values are counted in the literals that the mapper has made, so no array is split or decoded.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import VALUE, XSD, integer, kg, kgi, qif, string, text_of
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import Form, Slot, Table, Type
from qifkg.vocabulary.toml_tables import table

_BINARY, _INTEGER = f'"^^<{XSD}base64Binary>', f'"^^<{XSD}integer>'
_COUNT, _SIZE = qif("count"), qif("sizeElement")


@dataclass(frozen=True)
class _Size:
    """What an array holds, and how much of that makes one entry."""

    held: int
    unit: str
    per_entry: int = 1


def array_recorders(type_: Type) -> Iterator[Callable[[Document, Node], None]]:
    """What is to be done for each node of a type."""
    if "count" in type_.attributes and (_widths(type_) or _is_binary(type_)):
        yield _compare_with_count
    for rule in table("arrays")["parallel"]:
        if type_.names.intersection(rule["types"]):
            names = {*rule.get("arrays", ()), *rule.get("triplets", ())}
            slots = [slot for slot in type_.slots.values() if slot.name in names]
            yield partial(_compare_parallel, rule, slots)


@cache
def _widths(type_: Type) -> list[int]:
    listed: dict[str, list[int]] = table("arrays")["text"]
    return next((listed[t.name] for t in type_.lineage if t.name in listed), [])


@cache
def _is_binary(type_: Type) -> bool:
    return not type_.names.isdisjoint(table("arrays")["binary"]["types"])


def _number(term: str | None) -> int | None:
    return int(text_of(term)) if term and term.endswith(_INTEGER) else None


def _values(term: str) -> int:
    """The literal of a list has one space between each two values, and no other."""
    return 0 if term == '""' else term.count(" ") + 1


def _bytes(term: str) -> int:
    end = len(term) - len(_BINARY)
    return (end - 1) // 4 * 3 - term.count("=", max(end - 2, 0), end)


def _stated(array: Node) -> tuple[_Size, int] | None:
    """An array's size and its count. None if either is malformed, which is a fault of structure."""
    count, term = _number(array.one(_COUNT)), array.one(VALUE)
    if count is None or term is None or array.type is None:
        return None
    if widths := _widths(array.type):
        held = _values(term)
        # An array that is cut holds too little, so the least width that is enough is the one meant.
        width = next((width for width in widths if count * width >= held), widths[-1])
        return _Size(held, "values", width), count
    size = _number(array.one(_SIZE)) if "sizeElement" in array.type.attributes else 1
    if size is None or not term.endswith(_BINARY):
        return None
    return _Size(_bytes(term), "bytes", size), count


def _compare_with_count(document: Document, array: Node) -> None:
    if stated := _stated(array):
        size, count = stated
        if size.held != count * size.per_entry:
            _record(document, array, array.element, "Miscount", size, count)


def _compare_parallel(rule: Table, slots: list[Slot], document: Document, holder: Node) -> None:
    present = [slot for slot in slots if slot.predicate in holder.properties]
    entries = _entries(document, holder, rule["of"]) if present else None
    if entries is None:
        return
    for slot in present:
        size = _size_in(document, holder, slot, slot.name in rule.get("triplets", ()))
        if size and size.held != entries * size.per_entry:
            element = holder.element.find(f"{{*}}{slot.name}")
            place = holder.element if element is None else element
            mismatch = _record(document, holder, place, "Mismatch", size, entries)
            mismatch.add(kgi("entryName"), string(rule["each"]))


def _entries(document: Document, holder: Node, paths: list[str]) -> int | None:
    """The number of entries that the first of some arrays or numbers gives."""
    for path in paths:
        *steps, last = path.split("/")
        node: Node | None = holder
        for step in steps:
            node = document.child(node, qif(step))
        if node and qif(last) in node.properties:
            array = document.child(node, qif(last))
            if array is None:
                return _number(node.one(qif(last)))
            size = _sound_size(array, triplets=False)
            return size.held // size.per_entry if size else None
    return None


def _size_in(document: Document, holder: Node, slot: Slot, triplets: bool) -> _Size | None:
    if slot.form is Form.LITERAL:
        term = holder.one(slot.predicate)
        return _Size(_values(term), "values", 3 if triplets else 1) if term else None
    if slot.form is not Form.PACKED_REFERENCES:
        array = document.child(holder, slot.predicate)
        return _sound_size(array, triplets) if array else None
    # Equal ids are one edge, so it is the detail that has them all.
    for detail in document.children(holder, kg("detail")):
        if detail.one(kg("element")) == slot.predicate:
            ids = detail.one(qif("Ids")) or detail.one(qif("XIds")) or '""'
            if ids in document.nodes:
                return _sound_size(document.nodes[ids], triplets)
            # A list that differs from its own n is reported for that.
            held = _values(ids)
            return _Size(held, "ids") if held == _number(detail.one(qif("n"))) else None
    return None


def _sound_size(array: Node, triplets: bool) -> _Size | None:
    """The size of an array that agrees with its own count; any other is reported for that alone."""
    stated = _stated(array)
    if stated is None or stated[0].held != stated[1] * stated[0].per_entry:
        return None
    size, count = stated
    if size.unit == "values":
        return _Size(size.held, size.unit, 3 if triplets else size.per_entry)
    # A binary element may be a whole triplet, or one number of 1, 4 or 8 bytes.
    return _Size(count, "elements", 3 if triplets and size.per_entry % 3 else 1)


def _record(
    document: Document, owner: Node, element: Element, kind: str, size: _Size, entries: int
) -> Node:
    known = owner.properties.setdefault(kgi("arraySize"), [])
    node = document.annex(owner, f"size.{len(known) + 1}", kgi("Array" + kind), element)
    known.append(node.term)
    node.add(kgi("heldSize"), integer(size.held))
    node.add(kgi("sizeUnit"), string(size.unit))
    node.add(kgi("entries"), integer(entries))
    node.add(kgi("expectedSize"), integer(entries * size.per_entry))
    return node
