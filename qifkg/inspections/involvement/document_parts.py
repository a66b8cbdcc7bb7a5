"""Pair a document's parts with its results, and work out the involvements of each pair."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qifkg.inspections.elements import is_a
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.intervals import Interval, Moment, joined, moments
from qifkg.inspections.involvement.involvement_records import Doubt, Involvement, PartInResults
from qifkg.inspections.involvement.measured_evidence import Evidence, evidence_in
from qifkg.inspections.involvement.named_resources import Resource
from qifkg.inspections.involvement.part_resources import PartResources, Scope, Sources
from qifkg.inspections.involvement.resource_links import Links
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import kg, qif

_LISTED = qif("ActualComponentIds")


@dataclass(frozen=True)
class _Results:
    node: Node
    evidence: dict[str | None, Evidence]
    #: The terms of the parts that it names anywhere.
    parts: list[str]
    #: Those that a measurement which names no part may be about.
    default_parts: frozenset[str]


def involvements_in(
    links: Links, document: Document, parts: list[Node], results: list[Node]
) -> list[PartInResults]:
    """A record for each part in each results, and for the parts and results that are left over."""
    if not parts and not results:
        return []
    read = [_read(links, node) for node in results]
    pairing = _Pairing(links, document, parts, read)
    near = links.inventories(document)
    gathered = [PartResources(links, near, sources) for sources in pairing.sources()]
    claimed = {term for each in gathered for term in each.terms}
    records = [each.record(claimed) for each in gathered]
    return _pooled(records, pairing) if pairing.is_pooled else records


def _read(links: Links, node: Node) -> _Results:
    evidence = evidence_in(links, node)
    listed = node.properties.get(kg("attributedTo")) or node.properties.get(_LISTED, [])
    parts = list(dict.fromkeys([*listed, *filter(None, evidence)]))
    return _Results(node, evidence, parts, frozenset(listed or parts))


class _Pairing:
    def __init__(
        self, links: Links, document: Document, parts: list[Node], results: list[_Results]
    ) -> None:
        self._links, self._document, self._results = links, document, results
        self._times_named = Counter(term for each in results for term in each.parts)
        self._naming: dict[str, list[_Results]] = defaultdict(list)
        for each in results:
            for term in each.parts:
                self._naming[term].append(each)
        self._unnamed = [part for part in parts if part.term not in self._times_named]
        #: The results that name no part, and the parts that they may be about.
        self.partless = [each for each in results if not each.parts]
        self.candidates = (self._unnamed or parts) if self.partless else []
        #: To pair each of many results with each of many parts would swamp the graph.
        self.is_pooled = len(self.partless) > 1 and len(self.candidates) > 1
        self._set = links.traceability(links.elements.child(document.root, "Results"))
        self._ran_until: dict[Node, Moment | None] = {}

    def sources(self) -> Iterator[Sources]:
        for results in self._results:
            yield from self._named(results) if results.parts else self._guessed(results)
        if self.is_pooled or not self.partless:
            for part in self._unnamed:
                yield Sources(part, None, self._part_scopes(part, is_own=True), [])

    def _named(self, results: _Results) -> Iterator[Sources]:
        nodes = {term: self._links.node(term) for term in results.parts}
        absent = [term for term, node in nodes.items() if not is_a(node, "ActualComponentType")]
        groups = [(node, [term]) for term, node in nodes.items() if term not in absent]
        # The results stand for the parts that are not at hand.
        for part, terms in [*groups, *([(None, absent)] if absent else [])]:
            evidence: list[tuple[Evidence, Doubt | None]]
            evidence = [(results.evidence[t], None) for t in terms if t in results.evidence]
            if None in results.evidence and not results.default_parts.isdisjoint(terms):
                doubt = None if results.default_parts <= set(terms) else Doubt.WHICH_PART
                evidence.append((results.evidence[None], doubt))
            only_here = terms[0] in self._document.nodes and self._times_named[terms[0]] == 1
            scopes = self._part_scopes(part, is_own=only_here)
            scopes += self._results_scopes(results, len(terms) == len(nodes), None)
            yield Sources(part, results.node, scopes, evidence)

    def _guessed(self, results: _Results) -> Iterator[Sources]:
        evidence = list(results.evidence.values())
        if self.is_pooled or not self._unnamed:
            scopes = self._results_scopes(results, True, None)
            yield Sources(None, results.node, scopes, [(each, None) for each in evidence])
        for part in () if self.is_pooled else self.candidates:
            is_own = len(self.partless) == 1 and bool(self._unnamed)
            scopes = self._part_scopes(part, is_own=is_own)
            scopes += self._results_scopes(results, len(self.candidates) == 1, Doubt.WHICH_PART)
            yield Sources(part, results.node, scopes, [(e, Doubt.WHICH_PART) for e in evidence])

    def _part_scopes(self, part: Node | None, *, is_own: bool) -> list[Scope]:
        traceability = self._links.traceability(part)
        if not part or not traceability:
            return []
        return [self._scope(traceability, is_own, None, self._naming[part.term] or self.partless)]

    def _results_scopes(self, results: _Results, is_own: bool, doubt: Doubt | None) -> list[Scope]:
        levels = [
            (self._links.traceability(results.node), is_own, [results]),
            (self._set, is_own and len(self._results) == 1, self._results),
        ]
        return [self._scope(node, own, doubt, sharing) for node, own, sharing in levels if node]

    def _scope(
        self, node: Node, is_own: bool, doubt: Doubt | None, sharing: Sequence[_Results]
    ) -> Scope:
        if is_own or not places.values(node, "start") or moments(places.values(node, "end")):
            return Scope(node, is_own, doubt)
        if node not in self._ran_until:
            self._ran_until[node] = max(moments(self._times_in(sharing)), default=None)
        return Scope(node, is_own, doubt, self._ran_until[node])

    def _times_in(self, sharing: Sequence[_Results]) -> set[str]:
        """The starts, ends and time stamps of some results and of their parts."""
        found = {t for each in sharing for e in each.evidence.values() for t in e.stamps}
        named = Counter(term for each in sharing for term in each.parts)
        # The times of a part that other results name too may be about those.
        parts = self._links.nodes(t for t, n in named.items() if n == self._times_named[t])
        if any(not each.parts for each in sharing):
            parts += self.candidates
        for node in map(self._links.traceability, [*(each.node for each in sharing), *parts]):
            found.update(places.values(node, "start"), places.values(node, "end"))
        return found


def _pooled(records: list[PartInResults], pairing: _Pairing) -> list[PartInResults]:
    """Each candidate may have met all that the results without a part name, at any of its times."""
    partless = {each.node.term for each in pairing.partless}
    intervals: dict[Resource, list[Interval | None]] = defaultdict(list)
    for record in (each for each in records if each.part in partless):
        for each in record.involvements:
            intervals[each.resource].append(each.interval)
    pool = tuple(
        Involvement(resource, joined(found), Doubt.WHICH_PART, False)
        for resource, found in intervals.items()
    )
    pooled = [each for each in records if each.part in partless]
    # A candidate may be the part of any of them, so a kind is named only if all name it.
    named = frozenset.intersection(*(each.named for each in pooled))
    gaps = frozenset().union(*(each.gaps for each in pooled))
    waiting = {part.term for part in pairing.candidates}
    found = []
    for record in records:
        if record.part in waiting:
            waiting.remove(record.part)
            own = record if record.results else replace(record, named=record.named | named)
            own = replace(own, named=own.named - gaps, gaps=own.gaps | gaps)
            found.append(replace(own, involvements=own.involvements + pool))
        else:
            found.append(record)
    return found
