"""The ontology as quads, so that queries can ask about classes and properties."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import pyoxigraph as ox

from qifkg.data_folders import ONTOLOGY
from qifkg.rdf.terms import BASE

ONTOLOGY_GRAPH = BASE + "ontology"


def ontology_quads() -> str:
    return _quads_in(ONTOLOGY)


@cache
def _quads_in(folder: Path) -> str:
    """Kept, because this takes half of the time of making a small store."""
    return "".join(_lines(folder))


def _lines(folder: Path) -> Iterator[str]:
    # Blank nodes get IRIs, numbered as they appear, so that two stores hold the very same quads.
    names: dict[object, str] = {}
    seen: set[str] = set()

    def text(term: object) -> str:
        if isinstance(term, ox.BlankNode):
            return names.setdefault(term, f"<{BASE}.well-known/genid/{len(names)}>")
        return str(term)

    for path in sorted(folder.rglob("*.ttl"), key=lambda path: path.as_posix()):
        for quad in ox.parse(path.read_bytes(), ox.RdfFormat.TURTLE):
            line = (
                f"{text(quad.subject)} {quad.predicate} {text(quad.object)} <{ONTOLOGY_GRAPH}> .\n"
            )
            if line not in seen:
                seen.add(line)
                yield line
