"""The edges of a thread as people see it: a results or study file gives way to what is in it."""

from collections import defaultdict
from collections.abc import Iterable

from qifkg.trace.edges import Edge
from qifkg.trace.thread_nodes import ThreadNode


class Outline:
    def __init__(
        self, nodes: dict[str, ThreadNode], edges: Iterable[Edge], starts: Iterable[str]
    ) -> None:
        self.above: dict[str, set[str]] = defaultdict(set)
        self.below: dict[str, set[str]] = defaultdict(set)
        #: The documents that gave way. The lines of their results and studies name the file.
        self.hidden: set[str] = set()
        for edge in edges:
            self._connect(edge.upstream, edge.downstream)
            if edge.relation == "holds" and nodes[edge.downstream].role in ("results", "study"):
                self.hidden.add(edge.upstream)
        self.hidden -= set(starts)
        for document in sorted(self.hidden):
            self._bridge(document)

    def _connect(self, upstream: str, downstream: str) -> None:
        if upstream != downstream:
            self.above[downstream].add(upstream)
            self.below[upstream].add(downstream)

    def _bridge(self, document: str) -> None:
        above, below = self.above.pop(document, set()), self.below.pop(document, set())
        for downstream in below:
            self.above[downstream].discard(document)
        for upstream in above:
            self.below[upstream].discard(document)
            for downstream in below:
                self._connect(upstream, downstream)
