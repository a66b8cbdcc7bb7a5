"""Fetch the triples along a property path."""

from collections.abc import Iterable

from qifkg.rdf.sparql_text import Term
from qifkg.store.remote.quad_cache import QuadCache, Terms
from qifkg.store.remote.query_patterns import Path, Steps

#: Where the ways along a path may start, and where they may end.
Ends = tuple[Terms, Terms]


def can_be_empty(path: Path) -> bool:
    """Whether some part of the path leads from a node to itself, by no triple."""
    return isinstance(path, Steps) and (path.operator in "*?" or any(map(can_be_empty, path.parts)))


def walk(quads: QuadCache, path: Path, starts: Terms, ends: Terms, backwards: bool = False) -> Ends:
    if starts is None and can_be_empty(path):
        quads.load_all()
        return None, None
    if not isinstance(path, Steps):
        pairs = quads.pairs(path, "o" if backwards else "s", starts)
        ways = [(o, s) if backwards else (s, o) for s, o in pairs]
        ways = ways if ends is None else [way for way in ways if way[1] in ends]
        return {start for start, _ in ways}, {end for _, end in ways}
    if path.operator == "^":
        return walk(quads, path.parts[0], starts, ends, not backwards)
    if path.operator == "|":
        found = [walk(quads, part, starts, ends, backwards) for part in path.parts]
        return _all(first for first, _ in found), _all(last for _, last in found)
    if path.operator == "/":
        first, *rest = reversed(path.parts) if backwards else path.parts
        starts, reached = walk(quads, first, starts, None, backwards)
        for part in rest:
            reached = walk(quads, part, reached, None, backwards)[1]
        return starts, reached
    return _repeat(quads, path, starts, backwards)


def _repeat(quads: QuadCache, path: Steps, starts: Terms, backwards: bool) -> Ends:
    first, fresh = walk(quads, path.parts[0], starts, None, backwards)
    reached = set(fresh or ())
    while fresh and path.operator != "?":
        fresh = _all([walk(quads, path.parts[0], fresh, None, backwards)[1]]) - reached
        reached |= fresh
    if path.operator == "+" or starts is None:
        return first, reached
    # A node leads to itself only if it is in the graph.
    quads.load_mentions(starts)
    return starts, reached | starts


def _all(sets: Iterable[Terms]) -> set[Term]:
    """Only a walk that can be empty, from anywhere, has unknown ends."""
    return {term for terms in sets for term in terms or ()}
