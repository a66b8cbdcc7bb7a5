"""Plain facts that shapes cannot work out from the graph: counts, lengths and namespaces.

Nothing is judged here. Each fact costs room in every store, so the usual case is left unsaid.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeVar

from qifkg.mapping.array_sizes import array_recorders
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import VALUE, double, integer, kg, string, text_of
from qifkg.reading.canonical import split_tag
from qifkg.reading.whitespace import unindent
from qifkg.vocabulary import content_model
from qifkg.vocabulary.schema_types import Form, Slot, Type
from qifkg.vocabulary.toml_tables import table

_Recorder = Callable[[Document, Node], None]
_Entry = TypeVar("_Entry")

#: A length this close to 1 is 1, as far as sixteen written digits can say.
_ROUNDING = 1e-12
_CHUNK = 1 << 20
_COUNT = kg("actualCount")


def record_facts(document: Document) -> None:
    for node in [node for node in document.nodes.values() if node.type and _recorders(node.type)]:
        for record in _recorders(node.type):
            record(document, node)


@cache
def _recorders(type_: Type) -> tuple[_Recorder, ...]:
    found: list[_Recorder] = [*array_recorders(type_)]
    if names := _entry(table("counts")["values"], type_):
        found.append(partial(_count_values, [type_.vocabulary.tag(name) for name in names]))
    elif type_.vocabulary.count in type_.attributes and not type_.builtin:
        found.append(partial(_count_members, _member_tags(type_)))
    elif "N" in type_.attributes and len({slot.rank for slot in type_.slots.values()}) == 1:
        # A repetition that only QIF 2 has.
        found.append(partial(_count_members, frozenset(type_.slots)))
    if type_.is_open:
        found.append(_namespaces)
    dimensions = table("vectors")["dimensions"]
    if type_.is_complex and (size := _entry(dimensions, type_)):
        found.append(partial(_own_vectors, size))
    for slot in type_.slots.values():
        if slot.form is Form.LITERAL and (size := _entry(dimensions, slot.type)):
            found.append(partial(_literal_vectors, slot, size))
    return tuple(found)


def _entry(entries: dict[str, _Entry], type_: Type) -> _Entry | None:
    return next((entries[t.name] for t in type_.lineage if t.name in entries), None)


def _member_tags(type_: Type) -> frozenset[str]:
    member_names = _entry(table("counts")["members"], type_)
    vocabulary = type_.vocabulary
    tags = frozenset(
        vocabulary.tag(name)
        for particle, _ in content_model.elements(type_.model)
        if not member_names or content_model.name_of(particle) in member_names
        for name in vocabulary.declarations(particle)
    )
    # Members that only QIF 2 has stand among the others, in their own namespace.
    ranks = {slot.rank for tag, slot in type_.slots.items() if tag in tags}
    earlier = (tag for tag in type_.slots if not tag.startswith(vocabulary.tag("")))
    return tags.union(tag for tag in earlier if type_.slots[tag].rank in ranks)


def _count_members(tags: frozenset[str], document: Document, node: Node) -> None:
    node.properties[_COUNT] = [integer(sum(child.tag in tags for child in node.element))]


def _count_values(tags: list[str], document: Document, node: Node) -> None:
    for child in node.element.iterchildren(*tags):
        node.add(_COUNT, integer(sum(map(len, _words(child.text or "")))))


def _namespaces(document: Document, node: Node) -> None:
    """The namespaces of what open content holds. Bare text is in none."""
    element = node.element
    found = {split_tag(str(child.tag))[0] for child in element}
    if unindent(element.text) or any(unindent(child.tail) for child in element):
        found.add("")
    node.properties[kg("contentNamespace")] = list(map(string, sorted(found)))


def _own_vectors(size: int, document: Document, node: Node) -> None:
    if length := _worst_length(node.text(VALUE) or "", size):
        node.properties[_length_property(node)] = [length]


def _literal_vectors(slot: Slot, size: int, document: Document, node: Node) -> None:
    for number, value in enumerate(node.properties.get(slot.predicate, ()), 1):
        if length := _worst_length(text_of(value), size):
            element = node.element.findall(slot.type.vocabulary.tag(slot.name))[number - 1]
            vector = document.annex(node, f"{slot.name}/vector.{number}", kg("Vector"), element)
            vector.add(_length_property(node), length)
            node.add(kg("vector"), vector.term)


def _length_property(node: Node) -> str:
    types = table("vectors")["measured"]
    measured = any(n.type and n.type.names.intersection(types) for n in node.lineage())
    return kg("measuredLength" if measured else "length")


def _worst_length(text: str, size: int) -> str | None:
    """Of the vectors in a text, the length that is farthest from 1, unless that is 1 too."""
    worst, left = 1.0, list[float]()
    for words in _words(text):
        try:
            numbers = left + list(map(float, words))
        except ValueError:
            return None
        lengths = list(map(math.hypot, *(numbers[at::size] for at in range(size))))
        left = numbers[len(lengths) * size :]
        # A vector with a coordinate that is no number has no length to speak of.
        finite = (length if math.isfinite(length) else 0.0 for length in lengths)
        worst = max([worst, *finite], key=lambda length: abs(length - 1))
    return double(worst) if abs(worst - 1) > _ROUNDING and not left else None


def _words(text: str) -> Iterator[list[str]]:
    """A text's words, a chunk at a time: a point cloud has too many to hold at once."""
    start = 0
    while start < len(text):
        end = text.find(" ", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield text[start:end].split()
        start = end
