"""What to call a node, so that no page shows an IRI where a name will do."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from qifkg.linking.physical_parts import Part
from qifkg.query.parts import part_name, parts_by_iri
from qifkg.rdf.terms import BASE, DOCUMENTS, KG
from qifkg.server.pages.addresses import address, document_of, node_address, term_name
from qifkg.server.pages.page_wording import sentence, when, words
from qifkg.store.index.queryable import Index
from qifkg.trace.facts import Facts
from qifkg.trace.thread_nodes import ThreadNode, thread_nodes

_UUID = "urn:uuid:"
#: A node in no document, at which the records of one part or characteristic meet.
_SHARED = re.compile(re.escape(BASE) + r"(part|characteristic|variant)/([0-9a-f]{8})[0-9a-f]*")
#: Where the pages have a plainer word than a trace.
_KINDS = {
    "actual component": "part",
    "part": "part design",
    "assembly": "assembly design",
    "results": "inspection",
    "item": "characteristic",
    "nominal": "characteristic nominal",
    "process": "process step",
}


@dataclass(frozen=True)
class Name:
    iri: str
    text: str
    #: The address is None where the store has no page on the node.
    href: str | None
    kind: str = ""
    role: str = ""
    file: str | None = None
    status: str | None = None
    conformance: str | None = None


def names_of(index: Index, iris: Iterable[str]) -> dict[str, Name]:
    wanted = set(iris)
    facts = Facts(index)
    nodes = thread_nodes(facts, (i for i in wanted if i.startswith(BASE) and not term_name(i)))
    facts.fetch(filter(None, map(document_of, nodes)))
    names = {iri: _stored(facts, nodes[iri]) if iri in nodes else _outside(iri) for iri in wanted}
    if physical := [iri for iri in nodes if KG + "PhysicalPart" in facts.all(iri, "type")]:
        names |= {iri: _physical(part) for iri, part in parts_by_iri(index, physical).items()}
    return names


def _physical(part: Part) -> Name:
    href = address("/part", iri=part.iri)
    return Name(part.iri, part_name(part), href, "part", "object", status=part.latest_disposition)


def name_of(index: Index, iri: str) -> Name:
    return names_of(index, [iri])[iri]


def _outside(iri: str) -> Name:
    if iri.startswith(_UUID):
        uuid, _, qif_id = iri.removeprefix(_UUID).partition("#")
        if qif_id:
            return Name(iri, f"id {qif_id} of {uuid}", node_address(iri), "object not in the store")
        return Name(iri, uuid, node_address(iri), "QPId or UUID")
    if shared := _SHARED.fullmatch(iri):
        return Name(iri, f"{shared[1]} key {shared[2]}", None)
    name = term_name(iri)
    return Name(iri, name or iri, node_address(iri) if name else None)


def _stored(facts: Facts, node: ThreadNode) -> Name:
    iri, role = node.iri, node.role
    if node.is_document:
        kind = "document" if role == "document" else f"{role} document"
        return Name(iri, node.file or kind, node_address(iri, "document"), kind, "document")
    if role == "missing":
        if not iri.startswith(DOCUMENTS):
            return _outside(iri)
        text = iri.partition("#")[2].strip("/") or "a document"
        return Name(iri, text, node_address(iri), "object not in the store", role)
    kind = _KINDS.get(role, role) if role != "object" else _class_of(facts, iri)
    text = _text(facts, node) or (f"id {node.id}" if node.id else kind)
    file = facts.one(document_of(iri), "fileName")
    return Name(
        iri,
        text,
        node_address(iri, role),
        kind,
        role,
        file,
        node.status,
        node.conformance if role == "measurement" else None,
    )


def _class_of(facts: Facts, iri: str) -> str:
    """The type in QIF's schema, which says more than the core class."""
    classes = sorted(facts.all(iri, "type"), key=lambda name: name.startswith(KG))
    return words(classes[0].removesuffix("Type"))


def _text(facts: Facts, node: ThreadNode) -> str | None:
    iri = node.iri
    if node.role == "actual component":
        return facts.one(iri, "serial") or f"no serial number (id {node.id})"
    if node.role == "results":
        serials = (
            facts.one(actual_part, "serial") for actual_part in facts.all(iri, "actualComponent")
        )
        named = " and ".join(filter(None, serials))
        parts = [named and f"Serial {named}", when(facts.one(iri, "time"))]
        return ", ".join(filter(None, parts))
    if node.role == "item":
        parts = [facts.one(iri, "designator") or "", facts.one(iri, "name") or ""]
        return " · ".join(dict.fromkeys(filter(None, parts))) or facts.one(iri, "kind")
    value = facts.one(iri, "value")
    if value or node.role == "measurement":
        amount = " ".join(filter(None, (value, facts.one(iri, "unit"))))
        kind, feature = sentence(words(facts.one(iri, "kind") or "")), facts.one(iri, "featureName")
        return " ".join(filter(None, (kind, amount, feature and f"on {feature}")))
    return ", ".join(part for part in node.label.split(", ") if part != node.status)
