"""The quads that the index holds of a document: all but its bulk data and, if asked, geometry."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache

from qifkg import limits
from qifkg.mapping.nodes import Document, Node, below
from qifkg.rdf.terms import TYPE, XSD, integer, kg, qif, string, text_of
from qifkg.reading.whitespace import collapse
from qifkg.vocabulary.schema_types import Type
from qifkg.vocabulary.toml_tables import table

Properties = dict[str, list[str]]

_LEFT_OUT = kg("leftOut")
_BINARY = f"^^<{XSD}base64Binary>"
_CHUNK = 1 << 20


def index_nquads(document: Document, *, geometry: bool) -> str:
    """N-Quads for the index. The document stays as it is."""
    whole = ((node, node.properties) for node in document.nodes.values())
    end = f" <{document.iri}> .\n"
    limit = limits.MAX_INDEXED_CHARACTERS
    return "".join(
        [
            f"{node.term} {predicate} {value}{end}"
            if len(value) <= limit
            else _long_value(node, predicate, value, end)
            for node, properties in (whole if geometry else _without_geometry(document))
            for predicate, values in properties.items()
            for value in values
        ]
    )


def _long_value(node: Node, predicate: str, value: str, end: str) -> str:
    text = text_of(value)
    if value[0] == "<" or len(text) <= limits.MAX_INDEXED_CHARACTERS:
        return f"{node.term} {predicate} {value}{end}"
    name = predicate[:-1].rpartition("#")[2]
    # A core property may have the name of a QIF attribute or of rdf:value.
    step = f"{'core' if predicate == kg(name) else 'bulk'}.{name}"
    bulk = below(node, f"{step}.{node.properties[predicate].index(value) + 1}")
    triples = [
        (node.term, kg("bulkValue"), bulk),
        (bulk, TYPE, kg("BulkValue")),
        (bulk, kg("element"), predicate),
        (bulk, kg("valueCount"), integer(_count(text, value.endswith(_BINARY)))),
        (bulk, kg("valueDigest"), string(_sha256(text))),
    ]
    return "".join(" ".join(triple) + end for triple in triples)


def _count(text: str, is_binary: bool) -> int:
    if is_binary:
        return len(text) // 4 * 3 - text[-2:].count("=")
    return collapse(text).count(" ") + 1


def _sha256(text: str) -> str:
    digest = hashlib.sha256()
    for at in range(0, len(text), _CHUNK):
        digest.update(text[at : at + _CHUNK].encode())
    return digest.hexdigest()


@cache
def _subject_of(type_: Type) -> str | None:
    """Geometry, topology or visualisation, for a type that holds nothing else."""
    subjects: dict[str, list[str]] = table("geometry")["left_out"]
    return next((name for name, types in subjects.items() if type_.names.intersection(types)), None)


def _left_out(nodes: Iterable[Node]) -> dict[str, str]:
    """Why each node is left out, by its term. A node comes after its parent."""
    found: dict[str, str] = {}
    for node in nodes:
        inherited = found.get(node.parent.term) if node.parent else None
        if subject := inherited or (node.type and _subject_of(node.type)):
            found[node.term] = subject
    return found


def _without_geometry(document: Document) -> Iterator[tuple[Node, Properties]]:
    nodes = document.nodes
    left_out = _left_out(nodes.values())
    named: dict[str, None] = {}
    for node in (node for term, node in nodes.items() if term not in left_out):
        properties = {
            # An edge to a part that is left out goes with it; a reference stays.
            predicate: [v for v in values if v not in left_out or nodes[v].parent is not node]
            for predicate, values in node.properties.items()
        }
        named.update((v, None) for values in properties.values() for v in values if v in left_out)
        if node is document.root:
            properties[_LEFT_OUT] = [string(name) for name in sorted(set(left_out.values()))]
        yield node, properties
    rules = table("geometry")["kept"]
    kept = {TYPE, *map(qif, rules["qif"]), *map(kg, rules["kg"])}
    for term in named:
        properties = {p: values for p, values in nodes[term].properties.items() if p in kept}
        yield nodes[term], {**properties, _LEFT_OUT: [string(left_out[term])]}
