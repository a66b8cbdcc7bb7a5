"""The ontology as quads, so that queries can ask about classes and properties."""

from functools import cache
from pathlib import Path

import pyoxigraph as ox

from qifkg.data_folders import ONTOLOGY, TERM_ANNOTATIONS
from qifkg.rdf.terms import BASE

ONTOLOGY_GRAPH = BASE + "ontology"


def ontology_quads() -> str:
    return _quads_in(ONTOLOGY)


@cache
def _quads_in(folder: Path) -> str:
    """Kept, and worked on as text, because every new store needs it, however small."""
    paths = sorted(folder.rglob("*.ttl"), key=lambda path: path.as_posix())
    # The generated terms' annotations would nearly double the graph, and no query needs them.
    parsed = (
        ox.parse(p.read_bytes(), ox.RdfFormat.TURTLE) for p in paths if p.stem != TERM_ANNOTATIONS
    )
    text = b"".join(ox.serialize(quads, format=ox.RdfFormat.N_TRIPLES) or b"" for quads in parsed)
    names: dict[str, str] = {}

    # Blank nodes get IRIs, numbered as they appear, so that two stores hold the very same quads.
    def named(term: str) -> str:
        if not term.startswith("_:"):
            return term
        return names.setdefault(term, f"<{BASE}.well-known/genid/{len(names)}>")

    triples = (line.split(" ", 2) for line in dict.fromkeys(text.decode().split(" .\n")) if line)
    return "".join(f"{named(s)} {p} {named(o)} <{ONTOLOGY_GRAPH}> .\n" for s, p, o in triples)
