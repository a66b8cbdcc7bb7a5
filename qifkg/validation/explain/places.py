"""Where in the file a result stands, down to the element or attribute."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.source import fragment_of
from qifkg.rdf.terms import text_of
from qifkg.reading.canonical import split_tag
from qifkg.reading.whitespace import collapse, unindent
from qifkg.reading.xml_tree import Element
from qifkg.validation.engines import Result
from qifkg.validation.shape_parameters import Parameters
from qifkg.vocabulary.schema_types import Form, Slot

_SHOWN = 60


@dataclass(frozen=True)
class Place:
    #: The nearest node, and the element itself, which may be one of its literals or references.
    node: Node
    element: Element
    attribute: str | None = None

    @property
    def holder(self) -> Node:
        """The nearest enclosing object with an id, or else the document."""
        return next(n for n in self.node.lineage() if n.parent is None or id_of(n))

    @property
    def owner(self) -> Node:
        """The node whose content is at fault."""
        return self.node.parent if self.node.type is None and self.node.parent else self.node

    @property
    def text(self) -> str:
        """The value as it is written."""
        written = self.element.get(self.attribute) if self.attribute else self.element.text
        return collapse(written or "")


def name_of(element: Element) -> str:
    return split_tag(str(element.tag))[1]


def local_name(term: str) -> str:
    return term.strip("<>").replace("/", "#").rpartition("#")[2]


def id_of(node: Node) -> str | None:
    written = node.element.get("id") if node.type and "id" in node.type.attributes else None
    plain = (written or "").strip()
    return (fragment_of(plain) if plain.isdigit() else shortened(plain)) or None


def shortened(text: str) -> str:
    """Text fit for one line of a message, with nothing in it that a terminal would act on."""
    shown = text[:_SHOWN] + ("..." if len(text) > _SHOWN else "")
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in shown)


def slot_of(node: Node, name: str) -> Slot | None:
    slots = node.type.slots.values() if node.type else ()
    return next((slot for slot in slots if slot.name == name), None)


def children_named(node: Node, names: set[str]) -> list[Element]:
    slots = node.type.slots if node.type else {}
    return [e for e in node.element if (slot := slots.get(str(e.tag))) and slot.name in names]


class Places:
    def __init__(self, document: Document, parameters: Parameters) -> None:
        self.document = document
        self.parameters = parameters

    def of(self, result: Result) -> list[Place]:
        nodes = self.document.nodes
        focus = nodes.get(result.focus)
        how = self.parameters.one(result.shape, "kg:reportAt")
        if focus is None:
            return self._uses(result.focus, [])[:1]
        named = self.parameters.all(result.shape, "kg:element")
        if how in ("each use", "last use"):
            uses = self._uses(result.value or "", named)
            # What is cited through a link is used outside it.
            uses = [use for use in uses if focus in use.node.lineage()] or uses
            return (uses if how == "each use" else uses[-1:]) or [Place(focus, focus.element)]
        if how in ("value", "last value"):
            term = result.value or focus.properties[result.path or ""][-1]
            return [Place(nodes[term], nodes[term].element)]
        predicate = named[0] if len(named) == 1 else result.path
        if result.constraint in ("MaxCount", "QualifiedMaxCount"):
            return [self._surplus(focus, result, named or [result.path or ""])]
        is_about_one = predicate and "Count" not in result.constraint
        return [self._at(focus, predicate or "", result.value)] if is_about_one else [_own(focus)]

    def _surplus(self, node: Node, result: Result, predicates: list[str]) -> Place:
        found = children_named(node, set(map(local_name, predicates)))
        return Place(node, found[-1]) if found else _own(node)

    def _at(self, node: Node, predicate: str, value: str | None) -> Place:
        name = local_name(predicate)
        if (
            node.type
            and name in node.type.attributes
            and predicate == node.type.vocabulary.term(name)
        ):
            return Place(node, node.element, name)
        slot = slot_of(node, name)
        if slot is None or slot.predicate != predicate:
            return _own(node)
        held = self.document.nodes.get(value or "")
        found = children_named(node, {name})
        if held and held.element in found:
            return _own(held)
        if slot.form is Form.LIST and value:
            found = [member for wrapper in found for member in wrapper] or found
        matching = [element for element in found if value and _holds(element, value)]
        return Place(node, (matching or found or [node.element])[0])

    @cached_property
    def _index(self) -> dict[str, list[tuple[Node, str]]]:
        found = defaultdict(list)
        for node in self.document.nodes.values():
            own = "<" + (node.type.vocabulary.iri if node.type else " ")
            for predicate, values in node.properties.items():
                for value in values if predicate.startswith(own) else ():
                    found[value].append((node, predicate))
        return found

    def _uses(self, value: str, predicates: list[str]) -> list[Place]:
        """The places that have a value, in the order of the file."""
        pairs = self._index.get(value, ())
        return [self._at(n, p, value) for n, p in pairs if not predicates or p in predicates]


def _own(node: Node) -> Place:
    return Place(node, node.element)


def _holds(element: Element, value: str) -> bool:
    if value[0] == '"':
        return text_of(value) in (unindent(element.text), collapse(element.text or ""))
    wanted = value[1:-1].rpartition("#")[2].rpartition("xId=")[2]
    return fragment_of(element.get("xId") or element.text or "") == wanted
