"""Give nodes their classes in the core ontology, and connect them to their identifiers."""

from functools import cache

from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.references import References
from qifkg.mapping.source import uuid_of
from qifkg.rdf.terms import TYPE, document_iri, integer, kg, kgi, qif, string, text_of
from qifkg.vocabulary.schema_types import Form, Type
from qifkg.vocabulary.toml_tables import table

_DOCUMENT = kg("document")
_KIND = kg("kind")


@cache
def core_class(type_: Type, element_name: str) -> str | None:
    """The name of the core class of an element."""
    by_type = table("core")["types"]
    found = next((by_type[t.name] for t in type_.lineage if t.name in by_type), None)
    name: str | None = found or table("core")["elements"].get(element_name)
    return name if type_.is_complex else None


@cache
def core_classes() -> frozenset[str]:
    """The terms of all the classes that `classify` gives to elements."""
    return frozenset(
        map(kg, [*table("core")["types"].values(), *table("core")["elements"].values()])
    )


def classify(document: Document, nodes: list[Node]) -> list[tuple[Node, str]]:
    """Add the core classes; return each node that has one, with the name of the class."""
    found = []
    root, named = document.root.term, table("core")["named"]
    for node in nodes:
        if node.type and (name := core_class(node.type, node.name)):
            found.append((node, name))
            node.properties[TYPE].append(kg(name))
            node.properties[_DOCUMENT] = [root]
            if kind := _kind(node.type, name):
                node.properties[_KIND] = [kind]
            if name in named:
                _add_named(document, node, name)
    return found


@cache
def _kind(type_: Type, class_name: str) -> str | None:
    """`Diameter` for a `DiameterCharacteristicItemType`."""
    for suffix in table("core")["kinds"].get(class_name, ()):
        if type_.name.endswith(suffix):
            return string(type_.name.removesuffix(suffix))
    return None


def _add_named(document: Document, node: Node, class_name: str) -> None:
    for element_name, rule in table("core")["named"][class_name].items():
        if name := node.text(qif(element_name)):
            annex = document.annex(node, rule["property"], kg(rule["class"]), node.element)
            annex.add(kg("name"), string(name))
            annex.add(_DOCUMENT, document.root.term)
            node.add(kg(rule["property"]), annex.term)


def identify(document: Document) -> None:
    """Connect whatever carries or cites a QPId or UUID to the node `urn:uuid:...`."""
    for node in document.nodes.values():
        if node.type is None:
            continue
        for predicate, carried in _identifier_slots(node.type):
            for value in node.properties.get(predicate, ()):
                if uuid := uuid_of(text_of(value)):
                    _connect(document, node, uuid, carried)
        if node.name == "AttributeStr":
            name = (node.text(qif("name")) or "").lower()
            uuid = uuid_of(node.text(qif("value")))
            if uuid and name in table("identity")["string_attributes"]:
                _connect(document, node, uuid, True)


def _connect(document: Document, node: Node, uuid: str, carried: bool) -> None:
    holder = _carrier(node) if carried else node
    holder.add(kg("identifier" if carried else "refersTo"), f"<urn:uuid:{uuid}>")
    holder.add(_DOCUMENT, document.root.term)


@cache
def _identifier_slots(type_: Type) -> tuple[tuple[str, bool], ...]:
    """The properties of a type that hold a UUID, and whether it is the holder's own."""
    rules = table("identity")
    return tuple(
        (slot.predicate, slot.type.name == rules["carrier"])
        for slot in type_.slots.values()
        if slot.form is Form.LITERAL
        and slot.type.name in (rules["carrier"], rules["citation"])
        and slot.name != rules["hint"]
    )


def _carrier(node: Node) -> Node:
    envelopes = table("identity")["envelopes"]
    return next(n for n in node.lineage() if not (n.type and n.type.names.intersection(envelopes)))


def describe_links(document: Document, references: References, links: list[Node]) -> None:
    """Say of each `ExternalQIFDocument` which document it means, and what is cited through it."""
    for node in links:
        link = references.links.get(node.element)
        if link is None:
            continue
        node.add(kg("linkStatus"), string(link.status))
        found = [f"<{document_iri(digest)}>" for digest in link.candidates]
        node.properties[kg("resolvesTo" if link.target else "candidate")] = found
        if len(found) > 1:
            # With these, no rule need read the candidates, of which many links may share hundreds.
            node.add(kgi("candidateCount"), integer(len(found)))
            for name in (*link.names[:1], *link.names[-1:]):
                node.add(kgi("candidateName"), string(name))
        node.properties[kg("cites")] = list(references.cited.get(node.term, ()))
        if link.target:
            cited = node.properties[kg("cites")]
            absent = (term[:-1].partition("#")[2] for term in cited if term.startswith("<urn:"))
            node.properties[kgi("absentId")] = list(map(string, absent))
            document.root.properties.setdefault(kg("dependsOn"), []).extend(found)
    if depends := document.root.properties.get(kg("dependsOn")):
        depends[:] = dict.fromkeys(depends)
    if document.unknown:
        document.root.add(kg("unknownCount"), integer(document.unknown))
