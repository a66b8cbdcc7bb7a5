"""Follow references by their kind in QIF 2.0, whose schema does not ask that ids be unique."""

import re

from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import kg
from qifkg.vocabulary.toml_tables import table

_HELD_BY, _POINTS_AT = kg("heldBy"), kg("pointsAt")


def resolve_shared_ids(document: Document) -> None:
    """An id remains a duplicate only if two of a kind have it, or a reference is left in doubt."""
    if document.source.schema != "2.0":
        return
    holders = {
        term: document.children(node, _HELD_BY)
        for term, node in document.nodes.items()
        if _HELD_BY in node.properties
    }
    if not holders:
        return
    in_doubt = {term for term, nodes in holders.items() if _are_of_a_kind(nodes)}
    for node in document.nodes.values():
        for predicate, values in node.properties.items():
            for at, term in enumerate(values):
                if term in holders:
                    values[at] = _meant(_path(node, predicate), holders[term]) or term
                    in_doubt.add(values[at])
    for term in holders.keys() - in_doubt:
        del document.nodes[term]


def _are_of_a_kind(nodes: list[Node]) -> bool:
    """Whether any two are of one type, or stand in lists of one name."""
    lists = [parent.tag for node in nodes if (parent := node.element.getparent()) is not None]
    return len(set(lists)) < len(lists) or len({node.type for node in nodes}) < len(nodes)


def _path(node: Node, predicate: str) -> str:
    if predicate == _POINTS_AT and node.parent:
        node, predicate = node.parent, node.one(kg("element")) or ""
    steps = [predicate[:-1].rpartition("#")[2], *(around.name for around in node.lineage())]
    return "/".join(reversed(steps))


def _kinds(path: str) -> list[str]:
    """The types that the reference at the end of a path may mean."""
    stem = re.sub("Ids?$", "", path.rpartition("/")[2])
    rules = table("qif2-ids").items()
    listed = (types for pattern, types in rules if re.search(f"(?:{pattern})$", path))
    return next(listed, [f"{stem}Type", f"{stem}BaseType"])


def _meant(path: str, holders: list[Node]) -> str | None:
    kinds = _kinds(path)
    fitting = [node.term for node in holders if node.type and node.type.names.intersection(kinds)]
    return fitting[0] if len(fitting) == 1 else None
