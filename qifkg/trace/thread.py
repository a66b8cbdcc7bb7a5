"""Follow the digital thread from a key, upstream and downstream, but never sideways."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qifkg.store.index.queryable import Index
from qifkg.trace.edges import OUTLINE, WHOLE, Edge, Edges
from qifkg.trace.starts import find_starts
from qifkg.trace.thread_nodes import Facts, ThreadNode

if TYPE_CHECKING:
    import networkx

#: With more results than this, a trace for people to read leaves the single measurements out.
READABLE_RESULTS = 200

#: How a part came to be. That belongs to the thread of the part, not of every plan that it met.
_MAKING = {"made", "preceded", "in lot", "built as", "inspected in", "used for"}
#: Nodes of the shop floor, from whose place the plans and designs lie upstream too.
_PHYSICAL = {"actual component", "lot", "process", "device"}
#: Results may hold the measurements of several parts and devices. After an edge of these
#: relations only those are meant whose property names where the edge came from, or nothing.
_NARROWING = {"inspected in": "actualComponent", "used for": "device"}


@dataclass(frozen=True)
class Thread:
    """What one thing leads to, as IRIs."""

    #: The records of that thing: one, or several from different documents.
    starts: tuple[str, ...]
    upstream: frozenset[str]
    downstream: frozenset[str]
    #: Neither, but what gives meaning to the measurements downstream: their items and nominals.
    context: frozenset[str]
    edges: frozenset[Edge]

    @property
    def members(self) -> frozenset[str]:
        return self.upstream | self.downstream | self.context | set(self.starts)


@dataclass(frozen=True)
class Trace:
    """A thread for each thing that a key names. They are not merged: a serial may be reused."""

    key: str
    threads: tuple[Thread, ...]
    #: The nodes of all the threads, by IRI.
    nodes: dict[str, ThreadNode]
    has_measurements: bool = True

    @property
    def things(self) -> dict[str, ThreadNode]:
        """The name under which `nodes` was first released."""
        return self.nodes

    @property
    def files(self) -> list[str]:
        """The names of the files that the threads run through."""
        return sorted({node.file for node in self.nodes.values() if node.file})

    @property
    def edges(self) -> list[Edge]:
        return sorted({edge for thread in self.threads for edge in thread.edges})

    def to_networkx(self) -> "networkx.DiGraph[str]":
        """Nodes are IRIs with role, label, file, id, status, conformance and start.

        Edges run downstream.
        """
        import networkx

        graph: networkx.DiGraph[str] = networkx.DiGraph(key=self.key)
        starts = {start for thread in self.threads for start in thread.starts}
        for iri, node in self.nodes.items():
            known = {name: value for name, value in node.attributes.items() if value is not None}
            graph.add_node(iri, **known, start=iri in starts)
        for edge in self.edges:
            graph.add_edge(edge.upstream, edge.downstream, relation=edge.relation)
        return graph


def trace(index: Index, key: str, most_results: int | None = None) -> Trace:
    """With more than `most_results` results downstream, the measurements are left out."""
    edges, facts = Edges(index), Facts(index)
    groups = find_starts(index, facts, key)
    starts = [start for group in groups for start in group]
    queries: Sequence[str] = WHOLE
    if most_results is not None:
        outline, _ = edges.walk(starts, "downstream", OUTLINE)
        facts.fetch(outline)
        if sum(facts.role(iri) == "results" for iri in outline) > most_results:
            queries = OUTLINE
    # One walk from all the starts fetches, in few queries, what the walks from each will need.
    whole = _follow(starts, edges, facts, queries)
    threads = [_follow(group, edges, facts, queries) for group in groups] if groups[1:] else [whole]
    nodes = facts.nodes({iri for thread in threads for iri in thread.members})
    threads.sort(key=lambda thread: nodes[thread.starts[0]].order)
    return Trace(key, tuple(threads), nodes, queries is WHOLE)


def _follow(starts: list[str], edges: Edges, facts: Facts, queries: Sequence[str]) -> Thread:
    first = set(starts)
    meant: dict[str, set[str]] = defaultdict(set)

    def narrowed(found: list[Edge]) -> list[Edge]:
        for edge in found:
            if edge.relation in _NARROWING:
                meant[_NARROWING[edge.relation]].add(edge.upstream)
        if meant:
            facts.fetch(edge.downstream for edge in found if edge.relation == "recorded")
        return [e for e in found if e.relation != "recorded" or is_meant(e.downstream)]

    def is_meant(measurement: str) -> bool:
        named = ((facts.all(measurement, name), iris) for name, iris in meant.items())
        return all(not values or iris.intersection(values) for values, iris in named)

    below, down = edges.walk(first, "downstream", queries, narrowed)
    held = {e.downstream for e in down if e.relation == "holds" and e.upstream in first}
    above, up = edges.walk(first | held, "upstream", queries)
    facts.fetch(below)
    physical = facts.role(starts[0]) in _PHYSICAL
    skipped = _MAKING - {"used for"} if "actualComponent" in meant and physical else _MAKING
    measured = [iri for iri in below if facts.role(iri) in ("results", "measurement", "item")]
    around, sideways = edges.walk(
        measured, "upstream", queries, lambda found: [e for e in found if e.relation not in skipped]
    )
    upstream = (above | around if physical else above) - below
    return Thread(
        tuple(starts),
        frozenset(upstream),
        frozenset(below - first),
        frozenset(around - below - upstream),
        frozenset(down | up | sideways),
    )
