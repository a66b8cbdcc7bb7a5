"""The ontology as quads, so that queries can ask about classes and properties."""

from collections.abc import Iterator

import pyoxigraph as ox

from qifkg.data_folders import ONTOLOGY
from qifkg.rdf.terms import BASE

ONTOLOGY_GRAPH = BASE + "ontology"


def ontology_quads() -> str:
    return "".join(_lines())


def _lines() -> Iterator[str]:
    # Blank nodes get IRIs, numbered as they appear, so that two stores hold the very same quads.
    names: dict[object, str] = {}
    seen: set[str] = set()

    def text(term: object) -> str:
        if isinstance(term, ox.BlankNode):
            return names.setdefault(term, f"<{BASE}.well-known/genid/{len(names)}>")
        return str(term)

    for path in sorted(ONTOLOGY.rglob("*.ttl"), key=lambda path: path.as_posix()):
        for quad in ox.parse(path.read_bytes(), ox.RdfFormat.TURTLE):
            line = (
                f"{text(quad.subject)} {quad.predicate} {text(quad.object)} <{ONTOLOGY_GRAPH}> .\n"
            )
            if line not in seen:
                seen.add(line)
                yield line
