"""Mirror a document's XML as nodes, edges and literals, as the generated tables direct.

An element of a complex type is a node, one of a simple type a literal, a reference an edge, and a
pure list gives way to its members. Wherever the literal or edge alone would lose something that the
element says, a detail node holds the element in full.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cache

from qifkg.mapping import irregularities
from qifkg.mapping.nodes import Document, Node, below
from qifkg.mapping.references import References, is_canonical
from qifkg.mapping.source import Source, fragment_of
from qifkg.mapping.xsi_type import XSI_TYPE, stated_type
from qifkg.rdf.terms import TYPE, VALUE, integer, kg, typed
from qifkg.reading.canonical import inner_xml, outer_xml
from qifkg.reading.whitespace import Memo, unindent
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import Form, Slot, Type
from qifkg.vocabulary.toml_tables import table

_POSITION = kg("position")
# A member of an enumeration is slow to look up, and these are asked for at every element.
_NODE, _LITERAL, _REFERENCE = Form.NODE, Form.LITERAL, Form.REFERENCE
_LIST, _PACKED = Form.LIST, Form.PACKED_REFERENCES

_Attributes = list[tuple[str, str]]


def walk(source: Source, references: References) -> Document:
    document = Document(source)
    root_type = source.vocabulary.root
    root = Node(f"<{document.iri}>", root_type, None, "QIFDocument", source.root, {})
    _Walker(document, references).fill(root, root_type, source.root.items())
    return document


@cache
def _ordered_lists(type_: Type) -> frozenset[str]:
    return frozenset(name for held in type_.names for name in table("order").get(held, ()))


class _Walker:
    def __init__(self, document: Document, references: References) -> None:
        self.document = document
        self.references = references
        self.nodes, self.iri = document.nodes, document.iri
        self.shared = {fragment for fragment, count in document.source.ids.items() if count > 1}
        self.unindented = Memo(unindent)
        self.holders: Counter[str] = Counter()
        #: The values of each repeated element so far, as a set, for there may be very many.
        self.had: dict[tuple[str, str], set[str]] = {}
        self.reference_attributes: dict[str, str] = table("references")["attributes"]

    def fill(self, node: Node, type_: Type, attributes: _Attributes, default: str = "") -> None:
        """Register a node, and give it its class, attributes, text and children."""
        element, properties = node.element, node.properties
        self.nodes[node.term] = node
        properties[TYPE] = [*type_.classes]
        if attributes:
            self.describe(node, type_, attributes)
        text = element.text or ""
        if type_.builtin:
            properties[VALUE] = [type_.of_text[(unindent(text) or default) if default else text]]
        elif type_.is_open:
            properties[VALUE] = [typed(inner_xml(element), irregularities.XML_LITERAL)]
            return
        elif self.unindented[text]:
            irregularities.stray_text(self.document, node, element, unindent(text))
        if len(element):
            self.children(node, type_)

    def describe(self, node: Node, type_: Type, found: _Attributes) -> None:
        declared = type_.attributes
        for name, text in sorted(found) if len(found) > 1 else found:
            attribute = declared.get(name)
            if attribute is None:
                irregularities.other_attribute(self.document, node, name, text)
            elif name in self.reference_attributes:
                partner = self.reference_attributes[name]
                target = self.references.target(
                    text, node.element.get(partner) if partner else None
                )
                node.properties[attribute.predicate] = [target]
                node.add(kg("writtenId"), attribute.type.literal(text))
            else:
                node.properties[attribute.predicate] = [attribute.type.of_attribute[text]]

    def children(self, owner: Node, type_: Type) -> None:
        slots, properties, unindented = type_.slots, owner.properties, self.unindented
        counts: dict[int, int] = {}
        previous: Slot | None = None
        for element in owner.element:
            slot = slots.get(element.tag)  # type: ignore[arg-type]
            if slot is None:
                irregularities.unknown_element(self.document, owner, element)
            else:
                rank, form = slot.rank, slot.form
                if previous is not None and rank < previous.rank:
                    irregularities.misplaced(self.document, owner, element, slot, previous)
                previous = slot
                counts[rank] = count = counts[rank] + 1 if rank in counts else 1
                # Nearly every element is the only one of its name, and takes a short way.
                if count > 1 or slot.many or slot.predicate in properties:
                    self.child(owner, element, slot, count)
                elif form is _NODE:
                    properties[slot.predicate] = [self.node(owner, element, slot, slot.name).term]
                elif form is _LITERAL or form is _REFERENCE:
                    properties[slot.predicate] = [self.value(owner, element, slot, slot, slot.name)]
                else:
                    self.child(owner, element, slot, count)
            if tail := unindented[element.tail or ""]:
                irregularities.stray_text(self.document, owner, element, tail)

    def child(self, owner: Node, element: Element, slot: Slot, count: int) -> None:
        step = f"{slot.name}.{count}" if slot.many or count > 1 else slot.name
        if slot.form is _LIST:
            values = self.flat_list(owner, element, slot, step)
        elif slot.form is _PACKED:
            self.detail(owner, element, slot, slot, step)
            values = self.references.unpack(element)
        else:
            position = count if slot.many else 0
            ordered = slot.many and slot.form is not _NODE
            values = [self.value(owner, element, slot, slot, step, position, ordered)]
        known = owner.properties.get(slot.predicate)
        if known is None:
            owner.properties[slot.predicate] = (
                [*dict.fromkeys(values)] if len(values) > 1 else values
            )
        elif slot.form is _NODE:
            known += values
        else:
            had = self.had.get(key := (owner.term, slot.predicate)) or set(known)
            fresh = [value for value in dict.fromkeys(values) if value not in had]
            known += fresh
            had.update(fresh)
            self.had[key] = had
            if not slot.many and (not fresh or slot.form in (_LIST, _PACKED)):
                irregularities.repeated(self.document, owner, element, slot)

    def value(
        self,
        owner: Node,
        element: Element,
        slot: Slot,
        under: Slot,
        step: str,
        position: int = 0,
        ordered: bool = False,
    ) -> str:
        """The term for an element. `under` is the slot that names the property, if it is a list."""
        form = slot.form
        if form is _NODE:
            return self.node(owner, element, slot, step, position, ordered).term
        if form is _LITERAL:
            text = (unindent(element.text) or slot.default) if slot.default else element.text
            value, plain = slot.type.of_text[text or ""], not element.keys()
        elif form is _REFERENCE:
            value, plain = self.reference(element, slot)
            # One of several kinds of reference in a list: only its type tells which.
            plain = plain and (under is slot or len(under.type.slots) == 1)
        else:
            return typed(outer_xml(element), irregularities.XML_LITERAL)
        if ordered or not plain or len(element):
            detail = self.detail(owner, element, slot, under, step)
            if slot.form is _REFERENCE:
                detail.add(kg("pointsAt"), value)
            if position:
                detail.add(_POSITION, integer(position))
        return value

    def reference(self, element: Element, slot: Slot) -> tuple[str, bool]:
        """The target, and whether the edge alone tells all that the element's own markup says."""
        text, names = element.text or "", element.keys()
        if not names and is_canonical(text):
            return f"<{self.iri}#{text}>", True
        text = unindent(text)
        external = element.get("xId") if "xId" in slot.type.attributes else None
        plain = len(names) == (external is not None) and self.references.is_plain(text, external)
        return self.references.target(text, external), plain

    def node(
        self,
        owner: Node,
        element: Element,
        slot: Slot,
        step: str,
        position: int = 0,
        ordered: bool = False,
    ) -> Node:
        type_, fragment, attributes = slot.type, "", element.items()
        for name, text in attributes:
            if name == "id":
                fragment = fragment_of(text)
            elif name == XSI_TYPE:
                type_ = stated_type(element, type_)
        if fragment and "id" in type_.attributes:
            term = f"<{self.iri}#{fragment}>"
            term = self.told_apart(term, fragment, element) if fragment in self.shared else term
        else:
            term, fragment = below(owner, step), ""
        node = Node(term, type_, owner, slot.name, element, {})
        self.fill(node, type_, attributes, slot.default)
        if position and (ordered or not fragment):
            node.properties[_POSITION] = [integer(position)]
        return node

    def told_apart(self, term: str, fragment: str, element: Element) -> str:
        """The term for one of several holders of an id. A reference to the id reaches none."""
        self.holders[fragment] += 1
        own = f"{term[:-1]}={self.holders[fragment]}>"
        shared = Node(term, None, self.document.root, "id", element, {TYPE: [kg("DuplicateId")]})
        self.nodes.setdefault(term, shared).add(kg("heldBy"), own)
        return own

    def detail(self, owner: Node, element: Element, slot: Slot, under: Slot, step: str) -> Node:
        type_ = stated_type(element, slot.type)
        node = Node(below(owner, step), type_, owner, slot.name, element, {})
        self.fill(node, type_, element.items(), slot.default)
        return self.attach(owner, node, under, "Detail")

    def attach(self, owner: Node, node: Node, under: Slot, class_name: str) -> Node:
        node.add(TYPE, kg(class_name))
        node.add(kg("element"), under.predicate)
        owner.properties.setdefault(kg("detail"), []).append(node.term)
        return node

    def flat_list(self, owner: Node, element: Element, slot: Slot, step: str) -> list[str]:
        type_ = slot.type
        slots: Mapping[object, Slot] = type_.slots  # type: ignore[assignment]
        members = [(child, member) for child in element if (member := slots.get(child.tag))]
        ordered = owner.type is not None and slot.name in _ordered_lists(owner.type)
        if len(members) > 1 and members[0][1].form is not _NODE:
            # Equal members would melt into one triple.
            distinct = {(unindent(child.text), child.get("xId")) for child, _ in members}
            ordered = ordered or len(distinct) < len(members)
        if not self.is_regular(element, type_, members):
            self.list_detail(owner, element, slot, step, len(members))
        has_count = type_.vocabulary.count in type_.attributes
        return [
            self.value(owner, child, member, slot, f"{step}/{at}", at if has_count else 0, ordered)
            for at, (child, member) in enumerate(members, 1)
        ]

    def is_regular(
        self, element: Element, type_: Type, members: list[tuple[Element, Slot]]
    ) -> bool:
        """Whether a list says nothing that its members do not."""
        count, unindented = len(members), self.unindented
        if count == 0 or count != len(element) or unindented[element.text or ""]:
            return False
        for child, _ in members:
            if unindented[child.tail or ""]:
                return False
        if type_.vocabulary.count in type_.attributes:
            return element.items() == [(type_.vocabulary.count, str(count))]
        return count == 1 and not element.keys()

    def list_detail(self, owner: Node, element: Element, slot: Slot, step: str, count: int) -> None:
        node = Node(below(owner, step), slot.type, owner, slot.name, element, {})
        self.nodes[node.term] = node
        # The members hang on the owner, so this node is no instance of the list's type.
        node.properties[TYPE] = []
        self.describe(node, slot.type, element.items())
        node.add(kg("listType"), slot.type.term)
        node.add(kg("memberCount"), integer(count))
        self.attach(owner, node, slot, "ListDetail")
        if text := unindent(element.text):
            irregularities.stray_text(self.document, node, element, text)
        for child in element:
            if child.tag not in slot.type.slots:
                irregularities.unknown_element(self.document, node, child)
            if text := unindent(child.tail):
                irregularities.stray_text(self.document, node, child, text)
