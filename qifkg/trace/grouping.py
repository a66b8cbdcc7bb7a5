"""Fold similar nodes of a trace into few boxes, and keep what failed or is outside in sight."""

from collections import defaultdict
from dataclasses import dataclass

import networkx

from qifkg.trace.edges import PLACEMENTS, Edge
from qifkg.trace.shown_edges import Outline
from qifkg.trace.thread import Trace
from qifkg.trace.thread_nodes import ThreadNode

#: So many nodes of one role get a box each.
_FEW = 4
_FEATURES = ("feature item", "feature nominal")
#: What may share a box: the role, whether they are starts, their mark and their level of assembly.
_Likeness = tuple[str, bool, str, int]


@dataclass(frozen=True)
class Group:
    nodes: tuple[ThreadNode, ...]
    is_start: bool
    #: For components, "possible" or "removed".
    mark: str = ""


def grouped(trace: Trace) -> tuple[list[Group], "networkx.DiGraph[int]"]:
    """The groups, and the graph of their numbers, without the edges that a longer path implies."""
    starts = {start for thread in trace.threads for start in thread.starts}
    # Features double the boxes and tell little, unless the trace began at one.
    about_features = any(trace.nodes[start].role in _FEATURES for start in starts)
    kept = {i for i, node in trace.nodes.items() if about_features or node.role not in _FEATURES}
    box = _one_box_a_part(trace, starts)
    kept = {box.get(iri, iri) for iri in kept}
    ends = (
        (box.get(e.upstream, e.upstream), box.get(e.downstream, e.downstream), e.relation)
        for e in trace.edges
    )
    edges = [Edge(up, down, relation) for up, down, relation in ends if {up, down} <= kept]
    outline = Outline(trace.nodes, edges, starts)
    placed = [edge for edge in edges if edge.relation in PLACEMENTS]
    levels, marks = _levels(placed), defaultdict(set)
    for edge in placed:
        marks[edge.upstream].add(PLACEMENTS[edge.relation])
    shown = [trace.nodes[iri] for iri in kept - outline.hidden]
    by_role: dict[_Likeness, list[ThreadNode]] = defaultdict(list)
    for node in sorted(shown, key=lambda node: node.order):
        mark = ", ".join(sorted(filter(None, marks[node.iri])))
        by_role[node.role, node.iri in starts, mark, levels.get(node.iri, 0)].append(node)
    singled = _failures(by_role, outline, trace.nodes)
    groups = [
        Group(tuple(part), is_start, mark)
        for (_, is_start, mark, _), nodes in by_role.items()
        for part in _split(nodes, singled)
    ]
    number = {node.iri: at for at, group in enumerate(groups) for node in group.nodes}
    graph: networkx.DiGraph[int] = networkx.DiGraph()
    graph.add_nodes_from(range(len(groups)))
    pairs = {(number[a], number[b]) for a, below in outline.below.items() for b in below}
    for upstream, downstream in sorted(pairs):
        # Documents may cite each other, and a picture in layers has no room for a circle.
        if not networkx.has_path(graph, downstream, upstream):
            graph.add_edge(upstream, downstream)
    return groups, networkx.transitive_reduction(graph)


def _one_box_a_part(trace: Trace, starts: set[str]) -> dict[str, str]:
    """By each record that is not replaced, the one that is drawn for its part."""
    leads = {iri for thread in trace.threads for iri in thread.kin.parts | thread.kin.components}
    records = defaultdict(list)
    for node in trace.nodes.values():
        if node.part and node.role == "actual component" and not node.replaced_by:
            records[node.part.iri].append(node.iri)
    drawn: dict[str, str] = {}
    for own in records.values():
        drawn |= dict.fromkeys(own, min(own, key=lambda i: (i not in starts, i not in leads, i)))
    return drawn


def _levels(placed: list[Edge]) -> dict[str, int]:
    """By each assembly, how many levels of components are in it. A circle counts as one level."""
    graph = networkx.condensation(networkx.DiGraph([(e.upstream, e.downstream) for e in placed]))
    return {
        iri: level
        for level, circles in enumerate(networkx.topological_generations(graph))
        for circle in circles
        for iri in graph.nodes[circle]["members"]
    }


def _failures(
    by_role: dict[_Likeness, list[ThreadNode]],
    outline: Outline,
    nodes: dict[str, ThreadNode],
) -> set[str]:
    """The nodes that failed or are outside, if few; of a measurement also its item and nominal."""
    found: set[str] = set()
    for alike in by_role.values():
        failed = {node.iri for node in alike if node.failed_or_outside}
        found |= failed if len(failed) <= _FEW else set()
    for role in ("item", "nominal"):
        found |= {up for iri in found for up in outline.above[iri] if nodes[up].role == role}
    return found


def _split(nodes: list[ThreadNode], singled: set[str]) -> list[list[ThreadNode]]:
    if nodes[0].role == "lot":
        # Each actual part has a record of its lot, and these would only repeat one another.
        names = dict.fromkeys(node.label for node in nodes)
        if len(names) <= _FEW:
            return [[node for node in nodes if node.label == name] for name in names]
    if len(nodes) <= _FEW:
        return [[node] for node in nodes]
    few_files = nodes[0].status is None and len({node.file for node in nodes}) <= _FEW
    parts: dict[object, list[ThreadNode]] = defaultdict(list)
    for node in nodes:
        is_in_doubt = bool(node.part and node.part.conflicts)
        likeness = (node.verdict, is_in_doubt, node.file if few_files else None)
        parts[node.iri if node.iri in singled else likeness].append(node)
    return list(parts.values())
