"""A company's own shapes, which see the whole graph of a document and of those that it cites."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from qifkg.data_folders import ONTOLOGY, SHAPES
from qifkg.errors import InputError, QifkgError
from qifkg.inspections.inspection_mapper import InspectionMapper
from qifkg.mapping.links import Library
from qifkg.mapping.nodes import Document
from qifkg.rdf.terms import PREFIXES, digest_of, kg
from qifkg.reading.input_file import InputFile
from qifkg.validation.data_graph import SUBCLASS, hierarchy, types_and_properties
from qifkg.validation.engines import compile_shapes
from qifkg.validation.shapes import Compiled

#: Where the names given to unnamed shapes begin.
UNNAMED = "urn:qifkg:shape:"
_SH = PREFIXES["sh"]
_POSITION = re.compile(r"^Parser error [^:]*: ")
#: How many cited documents are kept in memory as triples.
_KEPT = 16


def compile_files(files: Sequence[Path], engine: str) -> Compiled:
    texts = [_named_triples(InputFile(file), number) for number, file in enumerate(files)]
    text = "".join([(SHAPES / "prefixes.ttl").read_text(encoding="utf-8"), *texts])
    try:
        return Compiled(text, compile_shapes(engine, text))
    except QifkgError as error:
        raise InputError(", ".join(InputFile(file).label for file in files), str(error)) from None


def _named_triples(file: InputFile, number: int) -> str:
    """A file's triples, with an IRI for each shape that a result can come from."""
    import pyoxigraph as ox

    data = file.read().removeprefix(b"\xef\xbb\xbf")
    base = file.path.resolve().as_uri()
    try:
        quads = list(ox.parse(data, ox.RdfFormat.TURTLE, base_iri=base, rename_blank_nodes=True))
    except SyntaxError as error:
        cause = f"not valid Turtle: {_POSITION.sub('', error.msg)}"
        raise InputError(file.label, cause, error.lineno) from None
    except MemoryError:
        cause = "a text in it is longer than the 16 MiB that a file of shapes can hold in one"
        raise InputError(file.label, cause) from None
    targeted = [str(q.subject) for q in quads if q.predicate.value.startswith(_SH + "target")]
    if not targeted and not any(str(q.object) == f"<{PREFIXES['rdfs']}Class>" for q in quads):
        raise InputError(file.label, "no shape in it has a target, so it would check nothing")
    shapes = targeted + [str(q.object) for q in quads if q.predicate.value == _SH + "property"]
    names = {s: f"<{UNNAMED}{number}.{at}>" for at, s in enumerate(shapes) if s.startswith("_:")}
    terms = ((str(q.subject), str(q.predicate), str(q.object)) for q in quads)
    return "".join(f"{names.get(s, s)} {p} {names.get(o, o)} .\n" for s, p, o in terms)


@cache
def _core_hierarchy() -> str:
    import pyoxigraph as ox

    return "".join(
        f"{quad.subject} {SUBCLASS} {quad.object} .\n"
        for file in sorted(ONTOLOGY.glob("*.ttl"))
        for quad in ox.parse(path=file, format=ox.RdfFormat.TURTLE)
        if str(quad.predicate) == SUBCLASS
        and isinstance(quad.subject, ox.NamedNode)
        and isinstance(quad.object, ox.NamedNode)
    )


class WholeGraphs:
    def __init__(self, library: Library) -> None:
        self._library = library
        self._cited: dict[str, tuple[str, list[str]]] = {}

    def of(self, document: Document) -> str:
        text, waiting = _whole(document)
        texts = {document.source.digest: text}
        while waiting:
            digest = waiting.pop()
            if digest not in texts:
                texts[digest], further = self._of_cited(digest)
                waiting += further
        return "".join([_core_hierarchy(), *texts.values()])

    def _of_cited(self, digest: str) -> tuple[str, list[str]]:
        if digest not in self._cited:
            if len(self._cited) >= _KEPT:
                self._cited.clear()
            # Each document needs a new mapper: only the one last mapped has all its shortcuts.
            self._cited[digest] = _whole(InspectionMapper(self._library).map(digest))
        return self._cited[digest]


def _whole(document: Document) -> tuple[str, list[str]]:
    """A document's triples with the derivation of its types, and the documents that it cites."""
    derivation = "".join(hierarchy(types_and_properties(document)[0]))
    cited = document.root.properties.get(kg("dependsOn"), ())
    return derivation + document.ntriples(), [digest_of(term[1:-1]) or "" for term in cited]
