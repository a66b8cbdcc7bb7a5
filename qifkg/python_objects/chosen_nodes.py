"""Choose the nodes that become objects: those asked for, and all that they refer to.

To follow every edge would not do. Each node names its document, which holds everything in it, so
the measurements of one part would come with those of all others in the same file.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.python_objects.vocabulary_terms import lineage, linked_terms
from qifkg.rdf.terms import BASE, KG, PREFIXES, QIF, RDF, digest_of, document_iri

#: The triples of a document and those about it, given its IRI; none if it is not at hand. Given the
#: IRI of a node that only linking describes, such as a physical part, those of that node.
Fetch = Callable[[str], Iterable[ox.Triple | ox.Quad]]
#: The values of each property of a node.
Description = dict[str, list[ox.NamedNode | ox.Literal]]

#: A thread has only those of these that `trace` puts in it.
_INSPECTED = {KG + name for name in ("CharacteristicMeasurement", "Results", "ActualComponent")}
#: What has one of these belongs to the thread of that part.
_OF_A_PART = (KG + "verdictOn", KG + "involves", QIF + "ActualComponentId")
#: Findings, involvements and events point at their subject, and nothing points at them.
_ABOUT = (KG + "focus", KG + "involves", PREFIXES["prov"] + "used")
_LINKED_NODES = (BASE + "part/", BASE + "variant/")
_TO_LINKED_NODES = {
    KG + name
    for name in (
        "physicalPart",
        "supply",
        "builtInto",
        "possiblyBuiltInto",
        "removedFrom",
        "variantOf",
    )
}


@dataclass(frozen=True)
class Selection:
    #: What the key names.
    starts: tuple[str, ...]
    nodes: dict[str, Description]
    #: Nodes that these point at, and that exist but do not belong.
    left_out: frozenset[str]


def of_documents(fetch: Fetch, documents: Iterable[str]) -> Selection:
    """All of some documents, and what they refer to in others."""
    graph, starts = _Graph(fetch), tuple(documents)
    for document in starts:
        graph.described(document)
    return _closed(graph, starts, list(graph.nodes), lambda iri: False)


def of_thread(fetch: Fetch, starts: Iterable[str], members: Iterable[str]) -> Selection:
    """The nodes of a thread, with the elements inside them and what they refer to."""
    graph, own = _Graph(fetch), set(members)
    measured = [iri for iri in own if KG + "CharacteristicMeasurement" in graph.classes(iri)]
    own.update(part for iri in measured for part in graph.targets(iri, KG + "actualComponent"))

    def is_foreign(iri: str) -> bool:
        parts = (part for verb in _OF_A_PART for part in graph.targets(iri, verb))
        return iri not in own and (
            not _INSPECTED.isdisjoint(graph.classes(iri)) or any(p not in own for p in parts)
        )

    return _closed(graph, tuple(starts), sorted(own), is_foreign)


class _Graph:
    """The documents read so far."""

    def __init__(self, fetch: Fetch) -> None:
        self.nodes: dict[str, Description] = {}
        self.about: dict[str, list[str]] = defaultdict(list)
        self._fetch = fetch
        self._read: set[str] = set()

    def described(self, iri: str) -> Description:
        # A document's files and findings lie below it, as in `<document>/record#...`.
        digest = (digest_of(iri) or "").partition("/")[0]
        source = document_iri(digest) if digest else iri if iri.startswith(_LINKED_NODES) else None
        if source and source not in self._read:
            self._read.add(source)
            for triple in self._fetch(source):
                subject, verb, value = triple.subject, triple.predicate.value, triple.object
                assert isinstance(subject, ox.NamedNode)
                assert isinstance(value, ox.NamedNode | ox.Literal)
                self.nodes.setdefault(subject.value, {}).setdefault(verb, []).append(value)
                if verb in _ABOUT:
                    self.about[value.value].append(subject.value)
        return self.nodes.get(iri, {})

    def targets(self, iri: str, verb: str) -> list[str]:
        values = self.described(iri).get(verb, ())
        return [value.value for value in values if isinstance(value, ox.NamedNode)]

    def classes(self, iri: str) -> set[str]:
        return {each for stated in self.targets(iri, RDF + "type") for each in lineage(stated)}


def _closed(
    graph: _Graph, starts: tuple[str, ...], first: list[str], is_foreign: Callable[[str], bool]
) -> Selection:
    # A node that is reached only as a piece of its document's outline brings no object with an id.
    waiting = [(iri, False) for iri in first]
    seen, passed = set(waiting), set[str]()
    while waiting:
        iri, is_outline = waiting.pop()
        is_outline = is_outline or KG + "Document" in graph.classes(iri)
        # A part leads to all its inspections, and they to the other parts of their batches.
        beyond = (graph.described(iri).keys() & linked_terms()) - _TO_LINKED_NODES
        passed.update(target for verb in beyond for target in graph.targets(iri, verb))
        edges = [
            (target, is_outline and not verb.startswith(KG))
            for verb in graph.described(iri)
            for target in graph.targets(iri, verb)
            if verb != RDF + "type" and verb not in beyond
        ]
        for edge in (*edges, *((each, False) for each in graph.about.get(iri, ()))):
            target, in_outline = edge
            if edge in seen or not (description := graph.described(target)):
                continue
            seen.add(edge)
            if is_foreign(target) or (in_outline and QIF + "id" in description):
                passed.add(target)
            else:
                waiting.append(edge)
                first.append(target)
    nodes = {iri: graph.nodes[iri] for iri in first if iri in graph.nodes}
    return Selection(starts, nodes, frozenset(passed - nodes.keys()))
