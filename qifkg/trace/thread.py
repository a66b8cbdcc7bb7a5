"""Follow the digital thread from a key, upstream and downstream, but never sideways."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from qifkg.natural_sort import numbers_padded
from qifkg.store.index.queryable import Index
from qifkg.trace.edges import OUTLINE, REPLACED_BY, WHOLE, Edge, Edges
from qifkg.trace.facts import Facts
from qifkg.trace.kin import Kin, kin_of
from qifkg.trace.linked_states import LinkedStates, ThreadPart
from qifkg.trace.starts import NUMBERS, find_starts
from qifkg.trace.thread_nodes import ThreadNode, thread_nodes

if TYPE_CHECKING:
    import networkx

#: With more results than this, a trace for people to read leaves the single measurements out.
READABLE_RESULTS = 200

#: How a part came to be. That belongs to the thread of the part, not of every plan that it met.
_MAKING = {"made", "preceded", "in lot", "built as", "inspected in", "used for"}
#: Nodes of the shop floor, from whose place the plans and designs lie upstream too.
_PHYSICAL = {"actual component", "lot", "process", "device"}
#: The thread of one of these holds the whole thread of each part that it leads to.
_OF_PARTS = {"actual component", "lot", "process", "part", "assembly"}
_TO_PARTS = {"made", "preceded", "in lot", "built as"}
#: Results may hold the measurements of several parts and devices. After an edge of these
#: relations only those are meant whose property names where the edge came from, or nothing.
_NARROWING = {"inspected in": "actualComponent", "used for": "device"}


@dataclass(frozen=True)
class Thread:
    """What one thing leads to, as IRIs."""

    #: The records of that thing: one, or several from different documents.
    starts: tuple[str, ...]
    upstream: frozenset[str]
    #: With all the records of its parts and their components, and what lies downstream of those.
    downstream: frozenset[str]
    #: Neither, but what gives meaning to those: items, nominals, corrections and possible failures.
    context: frozenset[str]
    edges: frozenset[Edge]
    kin: Kin = field(default_factory=Kin)

    @property
    def members(self) -> frozenset[str]:
        return self.upstream | self.downstream | self.context | self.kin.assemblies | {*self.starts}


@dataclass(frozen=True)
class Trace:
    """A thread for each thing that a key names. They are not merged: a serial may be reused."""

    key: str
    threads: tuple[Thread, ...]
    #: The nodes of all the threads, by IRI.
    nodes: dict[str, ThreadNode]
    has_measurements: bool = True
    #: The kind of key, such as `serial`.
    kind: str = ""

    @property
    def parts(self) -> list[ThreadPart]:
        """The physical parts that the nodes are records of."""
        found = {node.part.iri: node.part for node in self.nodes.values() if node.part}
        return sorted(found.values(), key=lambda part: (numbers_padded(part.called), part.iri))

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
        """Nodes are IRIs with `start` and those of `ThreadNode.attributes` that they have.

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
    kind, groups = find_starts(index, facts, key)
    starts = [start for group in groups for start in group]

    def kin(some: list[str]) -> Kin:
        if kind not in NUMBERS and facts.role(some[0]) not in _OF_PARTS:
            return Kin()
        reached, _ = edges.walk(some, "downstream", OUTLINE, _towards_parts)
        facts.fetch(reached)
        # A part that a correction has taken out of a lot is no longer one of its parts.
        standing = {iri for iri in reached if not facts.all(iri, "replacedBy")}
        is_of_lot = facts.role(some[0]) == "lot" and facts.of_all(standing, "physicalPart")
        return kin_of(facts, standing if is_of_lot else reached)

    everyone = kin(starts)
    queries: Sequence[str] = WHOLE
    if most_results is not None:
        outline, _ = edges.walk({*starts, *everyone.records}, "downstream", OUTLINE)
        facts.fetch(outline)
        if sum(facts.role(iri) == "results" for iri in outline) > most_results:
            queries = OUTLINE
    # One walk from all the starts fetches, in few queries, what the walks from each will need.
    threads = [_follow(starts, everyone, edges, facts, queries)]
    if groups[1:]:
        threads = [_follow(group, kin(group), edges, facts, queries) for group in groups]
    nodes = thread_nodes(facts, {iri for thread in threads for iri in thread.members})
    threads.sort(key=lambda thread: nodes[thread.starts[0]].order)
    return Trace(key, tuple(threads), nodes, queries is WHOLE, kind)


def _towards_parts(found: list[Edge]) -> list[Edge]:
    return [edge for edge in found if edge.relation in _TO_PARTS]


def _follow(
    starts: list[str], kin: Kin, edges: Edges, facts: Facts, queries: Sequence[str]
) -> Thread:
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

    below, down = edges.walk(first | kin.records, "downstream", queries, narrowed)
    held = {e.downstream for e in down if e.relation == "holds" and e.upstream in first}
    # A design's thread has the records of its parts, but not how each of them was made.
    physical = facts.role(starts[0]) in _PHYSICAL
    made = kin.records if facts.role(starts[0]) in ("actual component", "lot") else set()
    above, up = edges.walk(first | held | made, "upstream", queries)
    facts.fetch(below)
    skipped = _MAKING - {"used for"} if "actualComponent" in meant and physical else _MAKING
    measured = [iri for iri in below if facts.role(iri) in ("results", "measurement", "item")]
    around, sideways = edges.walk(
        measured, "upstream", queries, lambda found: [e for e in found if e.relation not in skipped]
    )
    upstream = (above | around if physical else above) - below
    linked, corrections = _linked(facts, below, kin)
    return Thread(
        tuple(starts),
        frozenset(upstream),
        frozenset(below - first),
        frozenset((around | linked) - below - upstream),
        frozenset(down | up | sideways | corrections | kin.edges),
        kin,
    )


def _linked(facts: Facts, below: set[str], kin: Kin) -> tuple[set[str], set[Edge]]:
    """The open failures of the parts, and the corrections of their records and inspections.

    Either may lie outside the parts' own records: with a namesake, or another serial number.
    """
    if not kin.records:
        return set(), set()
    front = {*kin.records, *(iri for iri in below if facts.role(iri) == "results")}
    states = LinkedStates(facts, front)
    parts = map(states.part, facts.of_all(kin.parts | kin.components, "physicalPart"))
    failures = {failure.iri for part in parts for failure in part.open_failures}
    reached, found = set(front), set()
    while front:
        for iri in front:
            # Of a batch, only the corrections of the thread's own parts.
            pairs = states.corrections(iri).items()
            own = {later for record, later in pairs if record in kin.records or iri not in below}
            found |= {
                Edge(iri, later, REPLACED_BY) for later in own or facts.all(iri, "replacedBy")
            }
        front = {edge.downstream for edge in found} - reached
        reached |= front
        facts.fetch(front)
        states = LinkedStates(facts, front)
    return reached | failures, found
