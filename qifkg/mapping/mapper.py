"""Map documents of a library, each with the others that it cites at hand."""

from collections.abc import Container
from dataclasses import dataclass, replace
from functools import lru_cache

from qifkg.mapping import core_classes, gaps
from qifkg.mapping.declarations import Declaration
from qifkg.mapping.links import Library, resolve
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.qif2_shared_ids import resolve_shared_ids
from qifkg.mapping.references import References
from qifkg.mapping.shape_facts import record_facts
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.mapping.source import Source
from qifkg.mapping.units import Unit, Units
from qifkg.mapping.walker import walk
from qifkg.rdf.terms import DOCUMENTS, kg, kgi, qif, string

#: Cited documents kept in memory. Results cite a handful of plans and designs, over and over.
_KEPT = 16
_DIGEST = slice(len(DOCUMENTS) + 1, len(DOCUMENTS) + 33)
_IN_A_DOCUMENT = "<" + DOCUMENTS


@dataclass(frozen=True)
class _Draft:
    """A document whose shortcuts are not all written yet."""

    document: Document
    units: Units
    classified: list[tuple[Node, str]]


def map_as_written(source: Source) -> Document:
    """A QIF 2 document in the terms of its own schema: all that the shapes of structure read."""
    written = source.as_written()
    document = walk(written, References(written, {}, lambda digest: ()))
    record_facts(document)
    return document


class Mapper:
    """A graph depends on the library's contents alone, which must not change meanwhile."""

    def __init__(self, library: Library, *, whole: bool = True) -> None:
        """Unless `whole`, it leaves out declarations, and all else that no built-in shape reads."""
        self.library = library
        self._whole = whole
        self._cited = lru_cache(_KEPT)(self._draft)
        self._ids = lru_cache(_KEPT)(self._read_ids)
        self._current: _Draft | None = None
        self.shortcuts = Shortcuts(self.node)

    def map(self, digest: str) -> Document:
        self._current = None
        self._current = draft = self._draft(digest)
        if self._whole:
            results = [node for node, name in draft.classified if name == "Results"]
            self.prepare(results)
            gaps.fill_plant(draft.document, self.shortcuts, results)
        for node, class_name in draft.classified if self._whole else ():
            self.shortcuts.write(node, class_name)
        if self._whole:
            self.interpret(draft.document, draft.classified)
        record_facts(draft.document)
        first, *others = sorted(self.library.names(digest))
        draft.document.root.add(kg("fileName"), string(first))
        draft.document.root.properties[kg("otherFileName")] = list(map(string, others))
        if (schema := draft.document.source.schema) != "3.0":
            # The namespace decides this, not versionQIF alone, and it is in no other triple.
            draft.document.root.add(kgi("readAs"), string(schema or "2.1"))
        return draft.document

    def prepare(self, results: list[Node]) -> None:
        """Where `InspectionMapper` settles what the shortcuts must go by."""

    def interpret(self, document: Document, classified: list[tuple[Node, str]]) -> None:
        """Where `InspectionMapper` adds what the nodes mean. Each comes with its core class."""

    def declare(self, document: Document) -> None:
        """Where `InspectionMapper` fills the gaps that citing documents must find filled."""

    def node(self, term: str) -> Node | None:
        """The node that a term names, in the document last mapped or in one that it leads to."""
        found = self._current.document.nodes.get(term) if self._current else None
        if found or not term.startswith(_IN_A_DOCUMENT):
            return found
        return self._holder(term).document.nodes.get(term)

    def source_of(self, node: Node) -> Source:
        return self._holder(node.term).document.source

    def document_of(self, term: str) -> Document:
        """The document that holds a node which `node` finds."""
        return self._holder(term).document

    def _holder(self, term: str) -> _Draft:
        current = self._current
        digest = term[_DIGEST]
        is_current = current and current.document.source.digest == digest
        return current if current and is_current else self._cited(digest)

    def unit_of(self, node: Node) -> Unit | None:
        """The unit of a quantity, by the declarations of the document that holds it."""
        return self._holder(node.term).units.unit_of(node)

    def _read_ids(self, digest: str) -> Container[str]:
        return self.library.source(digest).ids

    def _draft(self, digest: str) -> _Draft:
        source = self.library.source(digest)
        if source.declaration and not self._whole:
            source = replace(source, declaration=Declaration())
        links = {e: resolve(cited, self.library, digest) for e, cited in source.citations.items()}
        references = References(source, links, self._ids)
        document = walk(source, references)
        resolve_shared_ids(document)
        links_only = document.children(document.root, qif("ExternalQIFReferences"))
        classified = core_classes.classify(
            document, [*document.nodes.values()] if self._whole else links_only
        )
        if self._whole:
            core_classes.identify(document)
        if qpid := source.identity.qpid:
            document.root.add(kg("qpid"), f"<urn:uuid:{qpid}>")
        link_nodes = [node for node, name in classified if name == "DocumentLink"]
        core_classes.describe_links(document, references, link_nodes)
        units = Units(document)
        units.annotate()
        if self._whole:
            gaps.note_units(document, units)
            gaps.fill_time_zone(document)
            self.declare(document)
        return _Draft(document, units, classified)
