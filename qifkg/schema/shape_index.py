"""The index of a folder of generated shapes, made from the RDF that they parse to.

With it, validation picks the blocks that a document needs and never parses the others. For each
file, `index.json` has the lines of the header and one entry for each block:

| key | value |
|---|---|
| `shape` | the name of the block's first shape |
| `lines` | its first and last line, counted from 1 |
| `for` | the classes and properties without which a document gets no result from it |
| `uses` | the other blocks of the folder that it refers to, by `shape` |
| `reads` | the core terms that it names, in its triples or in its queries |

Terms are written with the prefixes of `qifkg.rdf.terms`.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import pyoxigraph as ox

from qifkg.rdf.terms import KG, PREFIXES

_SH = PREFIXES["sh"]
_TARGETS = {_SH + name for name in ("targetClass", "targetSubjectsOf", "targetObjectsOf")}


def index_text(files: Mapping[str, str]) -> str:
    """The text of `index.json` for the Turtle files of one folder, which are given by name."""
    parsed = {name: list(_blocks(text)) for name, text in sorted(files.items())}
    block_of = {
        quad.subject: quads[0].subject
        for _, *blocks in parsed.values()
        for _, quads in blocks
        for quad in quads
        if isinstance(quad.subject, ox.NamedNode)
    }
    sections = ['"generated": "by qifkg schema build; do not edit"']
    for name, ((header, _), *blocks) in parsed.items():
        entries = ",".join(f"\n  {json.dumps(_entry(*block, block_of))}" for block in blocks)
        sections.append(f'"{name}": {{"header": {header}, "blocks": [{entries}\n]}}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


def _blocks(text: str) -> Iterator[tuple[list[int], list[ox.Quad]]]:
    """The lines and triples of the header and of each block, with a named subject first."""
    header, *blocks = text.rstrip("\n").split("\n\n")
    last = header.count("\n") + 1
    yield [1, last], []
    for block in blocks:
        first, last = last + 2, last + 2 + block.count("\n")
        quads = ox.parse(f"{header}\n{block}", ox.RdfFormat.TURTLE)
        yield [first, last], sorted(quads, key=lambda q: isinstance(q.subject, ox.BlankNode))


def _entry(lines: list[int], quads: list[ox.Quad], block_of: Mapping[Any, Any]) -> dict[str, Any]:
    shape = quads[0].subject
    iris = [
        (q.predicate.value, q.object.value) for q in quads if isinstance(q.object, ox.NamedNode)
    ]
    needs = {value for predicate, value in iris if predicate == KG + "needs"}
    targets = {value for predicate, value in iris if predicate in _TARGETS}
    used = {block_of[quad.object] for quad in quads if quad.object in block_of} - {shape}
    named = {quad.predicate.value for quad in quads} | {value for _, value in iris}
    for quad in quads:
        if quad.predicate.value == _SH + "select" and isinstance(quad.object, ox.Literal):
            named |= core_terms_in(quad.object.value)
    lists = {
        "for": sorted(map(_prefixed, needs or targets)),
        "uses": sorted(map(_local_name, used)),
        "reads": sorted(_prefixed(iri) for iri in named if iri.startswith(KG)),
    }
    return {"shape": _local_name(shape), "lines": lines} | {k: v for k, v in lists.items() if v}


def _local_name(shape: object) -> str:
    assert isinstance(shape, ox.NamedNode)
    return shape.value.rpartition("#")[2]


def _prefixed(iri: str) -> str:
    namespace, _, name = iri.rpartition("#")
    return next(f"{prefix}:{name}" for prefix, own in PREFIXES.items() if own == namespace + "#")


@cache
def core_terms_in(query: str) -> frozenset[str]:
    """The IRIs of the core terms that the query of a shape names with the prefix `kg:`."""
    from rdflib.plugins.sparql.algebra import traverse
    from rdflib.plugins.sparql.parser import parseQuery
    from rdflib.plugins.sparql.parserutils import CompValue

    found = set()

    def visit(node: object) -> None:
        if isinstance(node, CompValue) and node.name == "pname" and node.prefix == "kg":
            found.add(KG + node.localname)

    traverse(parseQuery(query), visitPost=visit)
    return frozenset(found)
