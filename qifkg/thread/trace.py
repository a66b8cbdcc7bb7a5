"""Follow the digital thread from a key, upstream and downstream, but never sideways."""

from dataclasses import dataclass

from qifkg.store.reader import Index
from qifkg.thread.edges import Edge, Edges
from qifkg.thread.starts import find_starts
from qifkg.thread.things import Facts, Thing

#: How a part came to be. That is part of the thread of the part, not of every plan that it met.
_MAKING = {"made", "preceded", "in lot", "measured with", "built as", "inspected in"}


@dataclass(frozen=True)
class Thread:
    """What one thing leads to. The sets hold IRIs, and the start is in both."""

    start: str
    #: What the start came from, and what defines its measurements.
    upstream: frozenset[str]
    downstream: frozenset[str]
    edges: frozenset[Edge]


@dataclass(frozen=True)
class Trace:
    """A thread for each thing that a key names. They are never merged: a serial may be reused."""

    key: str
    threads: tuple[Thread, ...]
    #: By IRI.
    things: dict[str, Thing]

    @property
    def files(self) -> list[str]:
        """The names of the files that the threads run through."""
        return sorted({thing.file for thing in self.things.values() if thing.file})


def trace(index: Index, key: str) -> Trace:
    starts = find_starts(index, key)
    edges, facts = Edges(index), Facts(index)
    # One walk from all the starts fetches, in few queries, what the walks from each will need.
    _follow(starts, edges, facts)
    threads = [_follow([start], edges, facts) for start in starts]
    things = facts.things({iri for t in threads for iri in t.upstream | t.downstream})
    threads.sort(key=lambda thread: (things[thread.start].file or "", thread.start))
    return Trace(key, tuple(threads), things)


def _follow(starts: list[str], edges: Edges, facts: Facts) -> Thread:
    parts: set[str] = set()
    first = set(starts)

    def of_these_parts(found: list[Edge]) -> list[Edge]:
        """One results may hold the measurements of several parts, of which only some are meant."""
        parts.update(edge.upstream for edge in found if edge.relation == "inspected in")
        if not parts:
            return found
        facts.fetch(edge.downstream for edge in found if edge.relation == "recorded")
        return [
            edge
            for edge in found
            if edge.relation != "recorded"
            or parts.issuperset(facts.all(edge.downstream, "actualComponent"))
        ]

    below, down_edges = edges.walk(starts, "downstream", of_these_parts)
    held = [e.downstream for e in down_edges if e.relation == "holds" and e.upstream in first]
    above, up_edges = edges.walk(starts + held, "upstream")
    facts.fetch(below)
    measured = [iri for iri in below if facts.role(iri) in ("results", "measurement", "item")]
    context, context_edges = edges.walk(
        measured, "upstream", lambda found: [e for e in found if _gives_context(e, parts)]
    )
    return Thread(
        starts[0],
        frozenset((above | context) - below | first),
        frozenset(below),
        frozenset(down_edges | up_edges | context_edges),
    )


def _gives_context(edge: Edge, parts: set[str]) -> bool:
    return edge.relation not in _MAKING or (edge.relation == "measured with" and bool(parts))
