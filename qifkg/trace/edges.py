"""The edges of the thread, from upstream to downstream, fetched as a walk reaches them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index

#: The queries that give the edges.
OUTLINE = ("trace/edges",)
WHOLE = (*OUTLINE, "trace/measurement-edges")

#: The relations that come from linking: among the records of one part, and among parts.
ALSO, REPLACED_BY = "also recorded as", "replaced by"
BUILT_INTO, POSSIBLY_BUILT_INTO, REMOVED_FROM = "built into", "possibly built into", "removed from"
#: With the word that marks such a component.
PLACEMENTS = {BUILT_INTO: "", POSSIBLY_BUILT_INTO: "possible", REMOVED_FROM: "removed"}


@dataclass(frozen=True, order=True)
class Edge:
    upstream: str
    downstream: str
    relation: str


class Edges:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._known: dict[tuple[str, str], dict[str, list[Edge]]] = defaultdict(dict)

    def walk(
        self,
        starts: Iterable[str],
        towards: str,
        queries: Sequence[str],
        keep: Callable[[list[Edge]], list[Edge]] = list,
    ) -> tuple[set[str], set[Edge]]:
        """All that lies `towards` upstream or downstream of the starts, along the edges kept."""
        end = "upstream" if towards == "downstream" else "downstream"
        reached = set(starts)
        walked: set[Edge] = set()
        front = set(reached)
        while front:
            edges = keep([edge for query in queries for edge in self._from(front, end, query)])
            walked.update(edges)
            front = {getattr(edge, towards) for edge in edges} - reached
            reached |= front
        return reached, walked

    def _from(self, nodes: set[str], end: str, query: str) -> list[Edge]:
        known = self._known[query, end]
        wanted = sorted(nodes - known.keys())
        known |= {node: [] for node in wanted}
        for row in rows_about(self._index, query, end, map(ox.NamedNode, wanted)):
            known[row[end]].append(Edge(**row))
        return [edge for node in nodes for edge in known[node]]
