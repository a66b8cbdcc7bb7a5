"""Write the graph of a set of files, without a store."""

from collections.abc import Iterable, Iterator
from typing import IO

import pyoxigraph as ox

from qifkg.inspections.inspection_mapper import InspectionMapper
from qifkg.mapping.file_set import FileSet, read_entry
from qifkg.mapping.nodes import Document
from qifkg.rdf.quads import parse_quads
from qifkg.rdf.terms import PREFIXES
from qifkg.reading.file_search import Paths, find_files

_SERIALISED = {
    "ttl": ox.RdfFormat.TURTLE,
    "trig": ox.RdfFormat.TRIG,
    "jsonld": ox.RdfFormat.JSON_LD,
}
_USED_PREFIXES = {prefix: PREFIXES[prefix] for prefix in ("kg", "qif", "qif2", "rdf", "xsd")}


def open_files(paths: Paths) -> FileSet:
    """The QIF files at some paths. What cannot be found or read is in the set's `errors`."""
    files, errors = find_files(paths)
    return FileSet([*errors, *map(read_entry, files)])


def map_all(file_set: FileSet) -> Iterator[Document]:
    """The documents, linked among themselves, in an order that does not depend on the paths'."""
    mapper = InspectionMapper(file_set)
    for digest in sorted(file_set.entries, key=lambda digest: (file_set.names(digest), digest)):
        yield mapper.map(digest)


def write(documents: Iterable[Document], output: IO[bytes], format_name: str) -> None:
    """Write documents as `nt`, `nq`, `ttl`, `trig` or `jsonld`."""
    if format_name in ("nt", "nq"):
        for document in documents:
            text = document.ntriples() if format_name == "nt" else document.nquads()
            output.write(text.encode())
        return
    rdf_format = _SERIALISED[format_name]
    lines = Document.nquads if rdf_format.supports_datasets else Document.ntriples
    quads = (q for d in documents for q in parse_quads(lines(d)))
    ox.serialize(quads, output, rdf_format, prefixes=_USED_PREFIXES)
