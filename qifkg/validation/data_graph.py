"""The data graph that an engine is given: a document, and what the shapes read beyond it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from qifkg.mapping.core_classes import core_classes
from qifkg.mapping.links import file_name_in
from qifkg.mapping.mapper import Mapper
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import KG, PREFIXES, TYPE, document_iri, integer, kg, kgi, qif, string
from qifkg.reading.whitespace import unindent
from qifkg.vocabulary.schema_types import Type

SUBCLASS = f"<{PREFIXES['rdfs']}subClassOf>"
#: The rules on cycles follow these properties from one document into the next.
_CHAINS = tuple(map(qif, ("Assembly", "ComponentIds", "PreviousOperationId")))
_CORE = "<" + KG
#: The engine is given this in place of the document's IRI, and so reads a quarter faster.
SHORT = "<d:d"


@dataclass(frozen=True)
class Neighbours:
    """What is known of other documents, beyond what a library tells. Documents are digests."""

    #: The documents that came in a file of this name, in any letter case, each with its QPId.
    named: Callable[[str], Iterable[tuple[str, str | None]]] = lambda name: ()
    #: The holders of a QPId, each with a file name, if there are more than links may resolve to.
    holders: Callable[[str], Sequence[tuple[str, str]]] = lambda qpid: ()
    #: How many links a document lies from the files that were given.
    level: Callable[[str], int] = lambda digest: 0
    #: Whether a URI of the document names a place outside the folders that were given.
    leads_out: Callable[[str], bool] = lambda uri: False


def types_and_properties(document: Document) -> tuple[set[Type], set[str]]:
    nodes = document.nodes.values()
    types = {node.type for node in nodes if node.type}
    return types, set[str]().union(*(node.properties for node in nodes))


def own_triples(document: Document, properties: set[str], read: frozenset[str]) -> list[str]:
    """The document's triples under `SHORT`, less the core terms that no shape reads."""
    unread = ({term for term in properties if term.startswith(_CORE)} | core_classes()) - read
    own = f"<{document.iri}"
    end = len(own)
    return [
        f"{subject} {predicate} {SHORT + value[end:] if value.startswith(own) else value} .\n"
        for term, node in document.nodes.items()
        for subject in [SHORT + term[end:]]
        for predicate, values in node.properties.items()
        if predicate not in unread
        for value in values
        if value not in unread
    ]


def white_space(document: Document, types: set[Type]) -> list[str]:
    """Triples, under `SHORT`, for the elements that must be empty and hold white space.

    The digest ignores that white space, so it is a fact of the file and not of the document.
    """
    empty = {type_ for type_ in types if not (type_.builtin or type_.slots or type_.is_open)}
    end = len(f"<{document.iri}")
    return [
        f"{SHORT}{term[end:]} {kgi('whiteSpace')} {integer(len(text))} .\n"
        for term, node in (document.nodes.items() if empty else ())
        if node.type in empty and (text := node.element.text)
        # Text and children have findings of their own.
        if not unindent(text) and not len(node.element)
    ]


@cache
def _derivation(type_: Type) -> frozenset[str]:
    pairs = pairwise(t.term for t in type_.lineage if t.is_complex)
    return frozenset(f"{derived} {SUBCLASS} {base} .\n" for derived, base in pairs)


def hierarchy(types: Iterable[Type]) -> set[str]:
    """What the ontology says of how these types derive from others."""
    return set[str]().union(*map(_derivation, types))


class Surroundings:
    """The triples of other documents that bear on a document's findings."""

    def __init__(self, mapper: Mapper, neighbours: Neighbours) -> None:
        self.mapper = mapper
        self.neighbours = neighbours
        self._described: dict[str, frozenset[str]] = {}
        #: The file names of documents that the mapper's library may not know.
        self.names: dict[str, str] = {}

    def triples(self, document: Document, clashes: bool) -> set[str]:
        found = set(self._qpid_clashes(document) if clashes else ())
        for link in document.children(document.root, qif("ExternalQIFReferences")):
            found.update(self._link(link))
            for node in self._cited(link, document):
                found |= self._describe(node)
        return found

    def _qpid_clashes(self, document: Document) -> Iterator[str]:
        qpid = document.source.identity.qpid
        if qpid is None:
            return
        known = [(h.digest, min(h.names)) for h in self.mapper.library.holders(qpid)]
        holders = sorted({*known, *self.neighbours.holders(qpid)})
        # The finding names only the first other document with the QPId, however many there are.
        for digest, name in [pair for pair in holders if pair[0] != document.source.digest][:1]:
            self.names[digest] = name
            yield f"<{document_iri(digest)}> {kg('qpid')} <urn:uuid:{qpid}> .\n"

    def _link(self, link: Node) -> Iterator[str]:
        target = link.one(kg("resolvesTo"))
        if target and (level := self.neighbours.level(target[1:-1].rpartition("/")[2])):
            yield f"{target} {kg('linkLevel')} {integer(level)} .\n"
        if link.text(kg("linkStatus")) != "missing":
            return
        uri = link.text(qif("URI")) or ""
        if uri and self.neighbours.leads_out(uri):
            yield f"{link.term} {kg('notFollowed')} {string(uri)} .\n"
        name = file_name_in(uri)
        for digest, qpid in self.neighbours.named(name) if name else ():
            yield f"<{document_iri(digest)}> {kg('otherFileName')} {string(name)} .\n"
            if qpid:
                yield f"<{document_iri(digest)}> {kg('qpid')} <urn:uuid:{qpid}> .\n"

    def _cited(self, link: Node, document: Document) -> Iterator[Node]:
        waiting = list(link.properties.get(kg("cites"), ()))
        seen = set(waiting)
        while waiting:
            term = waiting.pop()
            if term not in document.nodes and (node := self.mapper.node(term)):
                yield node
                fresh = {t for p in _CHAINS for t in node.properties.get(p, ())} - seen
                seen |= fresh
                waiting += fresh

    def _describe(self, node: Node) -> frozenset[str]:
        """An object's types, and the edges that tell where it stands."""
        if node.term not in self._described:
            lines = hierarchy([node.type] if node.type else [])
            for predicate in (TYPE, *_CHAINS):
                values = set(node.properties.get(predicate, ())) - core_classes()
                lines.update(f"{node.term} {predicate} {value} .\n" for value in values)
            for inner, outer in pairwise(node.lineage()):
                if predicate_in := holding_property(inner):
                    lines.add(f"{outer.term} {predicate_in} {inner.term} .\n")
            self._described[node.term] = frozenset(lines)
        return self._described[node.term]


def holding_property(node: Node) -> str | None:
    """The property by which a node's parent holds it."""
    parent, element = node.parent, node.element
    if parent is None or parent.type is None:
        return None
    wrapper = element.getparent()
    direct = element if wrapper is parent.element or wrapper is None else wrapper
    slot = parent.type.slots.get(str(direct.tag))
    return slot.predicate if slot else None
