"""Digests that tell whether two sections say the same, whatever their local ids (clause 5.13.5)."""

import hashlib
from collections.abc import Callable
from functools import cache

from qifkg.mapping.nodes import Node
from qifkg.mapping.source import uuid_of
from qifkg.rdf.terms import QIF, VALUE, qif, string

#: The node that a term names, in whichever document it lies.
Lookup = Callable[[str], Node | None]

_MIRRORED = "<" + QIF
_QUOTED_UUID = 38
_LOCAL_IDS = frozenset(map(qif, ("id", "asmPathXId")))


Written = list[tuple[str, list[str]]]


@cache
def _is_written(predicate: str) -> bool:
    return (predicate.startswith(_MIRRORED) and predicate not in _LOCAL_IDS) or predicate == VALUE


def _written(node: Node) -> Written:
    """What the file itself says of a node, apart from its id."""
    return [entry for entry in node.properties.items() if _is_written(entry[0])]


def _enclosed(top: Node, lookup: Lookup) -> dict[Node, Written]:
    graph = top.term[:-1].partition("#")[0]
    found: dict[Node, Written] = {}

    def visit(node: Node) -> None:
        found[node] = written = _written(node)
        for _, values in written:
            for term in values:
                child = lookup(term) if term.startswith(graph) else None
                if child is not None and child.parent is node and child not in found:
                    visit(child)

    visit(top)
    return found


def inside(node: Node, lookup: Lookup) -> list[Node]:
    """A node and all that it encloses, parents first."""
    return list(_enclosed(node, lookup))


def digests(section: Node, lookup: Lookup) -> tuple[list[str], list[str]]:
    """A digest of the section's content; and one of what it refers to, if all that is at hand.

    They are apart so that a link which is still open makes no two copies look different.
    """
    nodes = _enclosed(section, lookup)
    places = {node.term: str(place) for place, node in enumerate(nodes)}
    content, outside = [], []
    for node, written in nodes.items():
        content.append(node.name)
        for predicate, values in written:
            content.append(predicate)
            for term in values:
                if term[0] == "<" and term not in places:
                    outside.append(term)
                    term = "elsewhere"
                content.append(places.get(term) or _spelling(term))
    targets = [lookup(term) for term in outside]
    described = [text for target in targets if target for text in _own_texts(target)]
    return _digest(content), _digest(described) if all(targets) else []


def _own_texts(node: Node) -> list[str]:
    return [
        node.name,
        *(_spelling(term) for _, values in _written(node) for term in values if term[0] == '"'),
    ]


def _spelling(term: str) -> str:
    """A QPId is the same in any letter case."""
    return (len(term) == _QUOTED_UUID and uuid_of(term[1:-1])) or term


def _digest(chunks: list[str]) -> list[str]:
    return [string(hashlib.sha256("\0".join(chunks).encode()).hexdigest()[:24])]
