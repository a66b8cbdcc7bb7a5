"""The hand-written shapes, parsed, with a user's settings in place of their defaults.

A shape says with `kgi:setting` which of its parameters a setting gives. A query cannot portably
read the shapes graph, so it finds its limit in the data graph, as a property of `kgi:settings`.

A shape's `sh:message` is a sentence that any engine can print. Its `kgi:wording` is the template of
qifkg's finding, with placeholders that only `explain/messages.py` can fill.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from qifkg.rdf.terms import KG, PREFIXES, XSD, integer, kgi, text_of, typed
from qifkg.validation.validation_settings import Settings

_Triple = tuple[str, str, str]


@dataclass(frozen=True)
class WrittenShapes:
    ntriples: str
    #: The terms of the core ontology that the shapes read. A query declares its own as `kgi:reads`.
    core_terms: frozenset[str]


@lru_cache(8)
def read_written(files: tuple[Path, ...], settings: Settings) -> WrittenShapes:
    """The shapes of some files as they are to run under `settings`."""
    triples = _in_own_words(with_settings(parse_triples(files), settings))
    core = frozenset(term for triple in triples for term in triple if term.startswith("<" + KG))
    return WrittenShapes("".join(f"{s} {p} {o} .\n" for s, p, o in triples), core)


def _in_own_words(triples: list[_Triple]) -> list[_Triple]:
    """An engine fills a query's variables into `sh:message`, so the wording takes its place."""
    message, wording = f"<{PREFIXES['sh']}message>", kgi("wording")
    return [(s, message if p == wording else p, o) for s, p, o in triples if p != message]


def parse_triples(files: tuple[Path, ...]) -> list[_Triple]:
    """The triples of Turtle files, as terms in N-Triples text."""
    import pyoxigraph as ox

    return [
        (str(quad.subject), str(quad.predicate), str(quad.object))
        for file in files
        for quad in ox.parse(file.read_bytes(), ox.RdfFormat.TURTLE, rename_blank_nodes=True)
    ]


def with_settings(triples: list[_Triple], settings: Settings) -> list[_Triple]:
    """The triples, with the value of each parameter that is declared as a setting replaced."""
    values = {(subject, predicate): value for subject, predicate, value in triples}
    declaration, given = kgi("setting"), {}
    for shape, predicate, node in triples:
        if predicate == declaration:
            setting = getattr(settings, text_of(values[node, kgi("name")]))
            parameter = values[node, kgi("parameter")]
            datatype = values[shape, parameter].rpartition("^^")[2][1:-1]
            given[shape, parameter] = typed(_lexical(setting, datatype), datatype)
    return [(s, p, given.get((s, p), o)) for s, p, o in triples]


def _lexical(setting: float, datatype: str) -> str:
    if datatype == XSD + "boolean":
        # The parameter is sh:deactivated, which is true when the setting is off.
        return str(not setting).lower()
    if datatype == XSD + "double":
        # A double is written as Turtle writes it, with an exponent.
        text = repr(float(setting))
        return text if "e" in text else text + "e0"
    return str(int(setting))


def query_limits(settings: Settings) -> str:
    """The triples that give the queries of the shapes their limits, for the data graph."""
    limits = {"maxDegree": settings.max_degree, "maxSegments": settings.max_segments}
    return "".join(f"{kgi('settings')} {kgi(p)} {integer(int(n))} .\n" for p, n in limits.items())
