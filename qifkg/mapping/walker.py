"""Mirror a document's XML as nodes, edges and literals, as the generated tables direct.

An element of a complex type is a node, one of a simple type a literal, a reference an edge, and a
pure list gives way to its members. Wherever the literal or edge alone would lose something that the
element says, a detail node holds the element in full.
"""

from collections import Counter
from functools import cache

from qifkg.mapping import leftovers
from qifkg.mapping.canonical import inner_xml, outer_xml
from qifkg.mapping.datatypes import unindent
from qifkg.mapping.nodes import Document, Node, below
from qifkg.mapping.reader import Element
from qifkg.mapping.references import References
from qifkg.mapping.source import Source, fragment_of
from qifkg.mapping.tables import table
from qifkg.mapping.terms import TYPE, VALUE, integer, kg, typed
from qifkg.mapping.vocabulary import Form, Slot, Type
from qifkg.mapping.xsitype import stated_type

_POSITION = kg("position")
_WHITE_SPACE = " \t\r\n"


def walk(source: Source, references: References) -> Document:
    document = Document(source)
    root_type = source.vocabulary.root
    root = Node(f"<{document.iri}>", root_type, None, "QIFDocument", source.root, {})
    _Walker(document, references).fill(root, root_type)
    return document


@cache
def _ordered_lists(type_: Type) -> frozenset[str]:
    return frozenset(name for held in type_.names for name in table("order").get(held, ()))


class _Walker:
    def __init__(self, document: Document, references: References) -> None:
        self.document = document
        self.references = references
        self.ids = document.source.ids
        self.holders: Counter[str] = Counter()
        #: The values of each repeated element so far, as a set, for there may be very many.
        self.had: dict[tuple[str, str], set[str]] = {}
        self.reference_attributes: dict[str, str] = table("references")["attributes"]

    def fill(self, node: Node, type_: Type, default: str = "") -> None:
        """Register a node, and give it its class, attributes, text and children."""
        element = node.element
        self.describe(node, type_)
        if type_.builtin:
            node.properties[VALUE] = [type_.literal(unindent(element.text) or default)]
        elif type_.is_open:
            node.properties[VALUE] = [typed(inner_xml(element), leftovers.XML_LITERAL)]
            return
        elif text := unindent(element.text):
            leftovers.stray_text(self.document, node, element, text)
        if len(element):
            self.children(node, type_)

    def describe(self, node: Node, type_: Type) -> None:
        self.document.nodes[node.term] = node
        node.properties[TYPE] = [*type_.classes]
        found = node.element.items()
        for name, text in sorted(found) if len(found) > 1 else found:
            attribute = type_.attributes.get(name)
            if attribute is None:
                leftovers.other_attribute(self.document, node, name, text)
            elif name in self.reference_attributes:
                partner = self.reference_attributes[name]
                target = self.references.target(
                    text, node.element.get(partner) if partner else None
                )
                node.properties[attribute.predicate] = [target]
                node.add(kg("writtenId"), attribute.type.literal(text))
            else:
                node.properties[attribute.predicate] = [attribute.type.literal(text)]

    def children(self, owner: Node, type_: Type) -> None:
        slots = type_.slots
        counts: dict[int, int] = {}
        previous: Slot | None = None
        for element in owner.element:
            slot = slots.get(element.tag)  # type: ignore[arg-type]
            if slot is None:
                leftovers.unknown_element(self.document, owner, element)
            else:
                if previous is not None and slot.rank < previous.rank:
                    leftovers.misplaced(self.document, owner, element, slot, previous)
                previous = slot
                counts[slot.rank] = count = counts.get(slot.rank, 0) + 1
                self.child(owner, element, slot, count)
            tail = element.tail
            if tail and tail.strip(_WHITE_SPACE):
                leftovers.stray_text(self.document, owner, element, unindent(tail))

    def child(self, owner: Node, element: Element, slot: Slot, count: int) -> None:
        step = f"{slot.name}.{count}" if slot.many or count > 1 else slot.name
        if slot.form is Form.LIST:
            values = self.flat_list(owner, element, slot, step)
        elif slot.form is Form.PACKED_REFERENCES:
            self.detail(owner, element, slot, slot, step)
            values = self.references.unpack(element)
        else:
            position = count if slot.many else 0
            ordered = slot.many and slot.form is not Form.NODE
            values = [self.value(owner, element, slot, slot, step, position, ordered)]
        known = owner.properties.get(slot.predicate)
        if known is None:
            owner.properties[slot.predicate] = list(dict.fromkeys(values)) if values[1:] else values
        elif slot.form is Form.NODE:
            known += values
        else:
            had = self.had.get(key := (owner.term, slot.predicate)) or set(known)
            fresh = [value for value in dict.fromkeys(values) if value not in had]
            known += fresh
            had.update(fresh)
            self.had[key] = had
            if not slot.many and (not fresh or slot.form in (Form.LIST, Form.PACKED_REFERENCES)):
                leftovers.repeated(self.document, owner, element, slot)

    def value(
        self,
        owner: Node,
        element: Element,
        slot: Slot,
        under: Slot,
        step: str,
        position: int,
        ordered: bool,
    ) -> str:
        """The term for an element. `under` is the slot that names the property, if it is a list."""
        if slot.form is Form.NODE:
            return self.node(owner, element, slot, step, position, ordered).term
        if slot.form is Form.FOREIGN:
            return typed(outer_xml(element), leftovers.XML_LITERAL)
        text = unindent(element.text)
        if slot.form is Form.LITERAL:
            value = slot.type.literal(text or slot.default)
            plain = not element.attrib
        else:
            external = element.get("xId") if "xId" in slot.type.attributes else None
            value = self.references.target(text, external)
            plain = (
                len(element.attrib) == (external is not None)
                and self.references.is_plain(text, external)
                # One of several kinds of reference in a list: only its type tells which.
                and (under is slot or len(under.type.slots) == 1)
            )
        if ordered or not plain or len(element):
            detail = self.detail(owner, element, slot, under, step)
            if slot.form is Form.REFERENCE:
                detail.add(kg("pointsAt"), value)
            if position:
                detail.add(_POSITION, integer(position))
        return value

    def node(
        self, owner: Node, element: Element, slot: Slot, step: str, position: int, ordered: bool
    ) -> Node:
        type_ = stated_type(element, slot.type)
        fragment = fragment_of(element.get("id", "")) if "id" in type_.attributes else ""
        term = self.own_term(fragment, element) if fragment else below(owner, step)
        node = Node(term, type_, owner, slot.name, element, {})
        self.fill(node, type_, slot.default)
        if position and (ordered or not fragment):
            node.properties[_POSITION] = [integer(position)]
        return node

    def own_term(self, fragment: str, element: Element) -> str:
        """`#id`; but holders of one id are told apart, and a reference to it reaches neither."""
        term = f"<{self.document.iri}#{fragment}>"
        if self.ids[fragment] < 2:
            return term
        self.holders[fragment] += 1
        own = f"{term[:-1]}={self.holders[fragment]}>"
        shared = Node(term, None, self.document.root, "id", element, {TYPE: [kg("DuplicateId")]})
        self.document.nodes.setdefault(term, shared).add(kg("heldBy"), own)
        return own

    def detail(self, owner: Node, element: Element, slot: Slot, under: Slot, step: str) -> Node:
        type_ = stated_type(element, slot.type)
        node = Node(below(owner, step), type_, owner, slot.name, element, {})
        self.fill(node, type_, slot.default)
        return self.attach(owner, node, under, "Detail")

    def attach(self, owner: Node, node: Node, under: Slot, class_name: str) -> Node:
        node.add(TYPE, kg(class_name))
        node.add(kg("element"), under.predicate)
        owner.properties.setdefault(kg("detail"), []).append(node.term)
        return node

    def flat_list(self, owner: Node, element: Element, slot: Slot, step: str) -> list[str]:
        slots = slot.type.slots
        members = [(child, slots[tag]) for child in element if (tag := str(child.tag)) in slots]
        ordered = owner.type is not None and slot.name in _ordered_lists(owner.type)
        if len(members) > 1 and members[0][1].form is not Form.NODE:
            # Equal members would melt into one triple.
            distinct = {(unindent(child.text), child.get("xId")) for child, _ in members}
            ordered = ordered or len(distinct) < len(members)
        if not self.is_regular(element, slot.type, len(members)):
            self.list_detail(owner, element, slot, step, len(members))
        counted = slot.type.vocabulary.count in slot.type.attributes
        return [
            self.value(owner, child, member, slot, f"{step}/{at}", at if counted else 0, ordered)
            for at, (child, member) in enumerate(members, 1)
        ]

    @staticmethod
    def is_regular(element: Element, type_: Type, count: int) -> bool:
        """Whether a list says nothing that its members do not."""
        if count == 0 or count != len(element) or unindent(element.text):
            return False
        if any(child.tail and child.tail.strip(_WHITE_SPACE) for child in element):
            return False
        if type_.vocabulary.count in type_.attributes:
            return element.items() == [(type_.vocabulary.count, str(count))]
        return count == 1 and not element.attrib

    def list_detail(self, owner: Node, element: Element, slot: Slot, step: str, count: int) -> None:
        node = Node(below(owner, step), slot.type, owner, slot.name, element, {})
        self.describe(node, slot.type)
        # The members hang on the owner, so this node is no instance of the list's type.
        node.properties[TYPE] = []
        node.add(kg("listType"), slot.type.term)
        node.add(kg("memberCount"), integer(count))
        self.attach(owner, node, slot, "ListDetail")
        if text := unindent(element.text):
            leftovers.stray_text(self.document, node, element, text)
        for child in element:
            if child.tag not in slot.type.slots:
                leftovers.unknown_element(self.document, node, child)
            if text := unindent(child.tail):
                leftovers.stray_text(self.document, node, child, text)
