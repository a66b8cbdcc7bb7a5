"""From the mapper's N-Quads text to Oxigraph's objects, however long a value is."""

from collections.abc import Iterator
from itertools import groupby

import pyoxigraph as ox

from qifkg.rdf.terms import text_of

#: Oxigraph's parser fails on a term of 16 MiB, and a character takes up to four bytes.
_LONG = 1 << 21


def parse_quads(text: str) -> Iterator[ox.Quad]:
    """Takes N-Triples too."""
    if len(text) < _LONG:
        yield from ox.parse(text, ox.RdfFormat.N_QUADS)
        return
    for is_long, group in groupby(text.split("\n"), lambda line: len(line) > _LONG and '"' in line):
        lines = list(group)
        if is_long:
            yield from map(_long, lines)
        else:
            yield from ox.parse("\n".join(lines), ox.RdfFormat.N_QUADS)


def _long(line: str) -> ox.Quad:
    start, end = line.index('"'), line.rindex('"')
    (empty,) = ox.parse(line[: start + 1] + line[end:], ox.RdfFormat.N_QUADS)
    assert isinstance(empty.object, ox.Literal)
    value = ox.Literal(text_of(line[start : end + 1]), datatype=empty.object.datatype)
    return ox.Quad(empty.subject, empty.predicate, value, empty.graph_name)
