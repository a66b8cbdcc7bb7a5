"""Fold the many like things of a trace into few boxes, and keep what failed in sight."""

from collections import defaultdict
from dataclasses import dataclass

import networkx

from qifkg.trace.shown_edges import Outline
from qifkg.trace.thread import Trace
from qifkg.trace.thread_nodes import Thing

#: So many things of one role get a box each.
_FEW = 4
_FEATURES = ("feature item", "feature nominal")


@dataclass(frozen=True)
class Group:
    things: tuple[Thing, ...]
    is_start: bool


def grouped(trace: Trace) -> tuple[list[Group], "networkx.DiGraph[int]"]:
    """The groups, and the graph of their numbers, without the edges that a longer path implies."""
    starts = {start for thread in trace.threads for start in thread.starts}
    # Features double the boxes and tell little, unless the trace began at one.
    about_features = any(trace.things[start].role in _FEATURES for start in starts)
    kept = {i for i, thing in trace.things.items() if about_features or thing.role not in _FEATURES}
    edges = (edge for edge in trace.edges if {edge.upstream, edge.downstream} <= kept)
    outline = Outline(trace.things, edges, starts)
    shown = [trace.things[iri] for iri in kept - outline.hidden]
    by_role: dict[tuple[str, bool], list[Thing]] = defaultdict(list)
    for thing in sorted(shown, key=lambda thing: thing.order):
        by_role[thing.role, thing.iri in starts].append(thing)
    singled = _failures(by_role, outline, trace.things)
    groups = [
        Group(tuple(part), is_start)
        for (_, is_start), things in by_role.items()
        for part in _split(things, singled)
    ]
    number = {thing.iri: at for at, group in enumerate(groups) for thing in group.things}
    graph: networkx.DiGraph[int] = networkx.DiGraph()
    graph.add_nodes_from(range(len(groups)))
    pairs = {(number[a], number[b]) for a, below in outline.below.items() for b in below}
    for upstream, downstream in sorted(pairs):
        # Documents may cite each other, and a picture in layers has no room for a circle.
        if not networkx.has_path(graph, downstream, upstream):
            graph.add_edge(upstream, downstream)
    return groups, networkx.transitive_reduction(graph)


def _failures(
    by_role: dict[tuple[str, bool], list[Thing]], outline: Outline, things: dict[str, Thing]
) -> set[str]:
    """The failed things, where they are few; of a measurement also its item and nominal."""
    found: set[str] = set()
    for alike in by_role.values():
        failed = {thing.iri for thing in alike if thing.status == "FAIL"}
        found |= failed if len(failed) <= _FEW else set()
    for role in ("item", "nominal"):
        found |= {up for iri in found for up in outline.above[iri] if things[up].role == role}
    return found


def _split(things: list[Thing], singled: set[str]) -> list[list[Thing]]:
    if things[0].role == "lot":
        # Each piece has a record of its lot, and these would only repeat one another.
        names = dict.fromkeys(thing.label for thing in things)
        if len(names) <= _FEW:
            return [[thing for thing in things if thing.label == name] for name in names]
    if len(things) <= _FEW:
        return [[thing] for thing in things]
    few_files = things[0].status is None and len({thing.file for thing in things}) <= _FEW
    parts: dict[object, list[Thing]] = defaultdict(list)
    for thing in things:
        likeness = (thing.status, thing.file if few_files else None)
        parts[thing.iri if thing.iri in singled else likeness].append(thing)
    return list(parts.values())
