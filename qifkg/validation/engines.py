"""The two SHACL engines, behind one function: from shapes to a check of N-Triples."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from qifkg.errors import QifkgError
from qifkg.rdf.terms import string, text_of, typed

if TYPE_CHECKING:
    import rdflib

_ONE_IRI = re.compile(r"<[^<>]*>")
_SEVERITIES = {"Warning": "warning", "Info": "info"}


@dataclass(frozen=True)
class Result:
    """A SHACL validation result. Nodes and literals are terms in N-Triples text."""

    focus: str
    shape: str
    #: The IRI of the constraint component.
    component: str
    severity: str
    #: The path is None unless it is one property.
    path: str | None
    value: str | None
    #: The message of a SPARQL constraint, with its variables filled in.
    message: str | None

    @property
    def constraint(self) -> str:
        """`MinCount` for `sh:MinCountConstraintComponent`."""
        return self.component.rpartition("#")[2].removesuffix("ConstraintComponent")

    def renamed(self, old: str, new: str) -> Result:
        """This result, with another start for the nodes that start with `old`."""

        def term(found: str) -> str:
            return new + found[len(old) :] if found.startswith(old) else found

        return replace(self, focus=term(self.focus), value=self.value and term(self.value))


#: From a data graph, and the start of the IRIs of the focus nodes that matter, to the results.
Check = Callable[[str, str], list[Result]]


def compile_shapes(engine: str, shapes: str) -> Check:
    """pySHACL also runs where the default engine is not installed, as on Windows on ARM."""
    return _default(shapes) if engine == "shacl" and find_spec("shacl") else _reference(shapes)


def _default(shapes: str) -> Check:
    import shacl

    with _refusals(ValueError):
        compiled = shacl.Shapes.from_turtle(shapes)

    def check(data: str, start: str) -> list[Result]:
        with _refusals(ValueError):
            results = compiled.validate_text(data, "ntriples").results
        return [
            Result(
                found.focus_node,
                found.source_shape or "",
                found.component_iri,
                _SEVERITIES.get(found.severity, "error"),
                found.path if _ONE_IRI.fullmatch(found.path or "") else None,
                found.value and _respelt(found.value, found.value_plain or ""),
                found.message,
            )
            for found in results
            if _matters(found.focus_node, start)
        ]

    return check


def _matters(focus: str, start: str) -> bool:
    return focus.startswith(start) or focus[0] == '"'


def _respelt(term: str, text: str) -> str:
    """A term with the mapper's escapes, so that it can be compared as text."""
    return string(text) + term[term.rindex('"') + 1 :] if term[0] == '"' else term


@contextmanager
def _refusals(kind: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kind as error:
        raise QifkgError(f"the SHACL engine cannot run the shapes: {error}") from None


def _reference(shapes: str) -> Check:
    import pyshacl
    import rdflib
    from rdflib.plugins.sparql import prepareQuery

    # rdflib logs a traceback for each valid value that Python cannot hold, such as 24:00:00.
    logging.getLogger("rdflib.term").setLevel(logging.ERROR)
    shapes_graph = rdflib.Graph().parse(data=shapes, format="turtle")

    prepared = cache(prepareQuery)

    class Graph(rdflib.Graph):
        """Parses each query once. pySHACL hands in its text anew for every focus node."""

        def query(self, query_object: Any, *args: Any, **options: Any) -> Any:
            return super().query(prepared(query_object), *args, **options)

    def check(data: str, start: str) -> list[Result]:
        graph = Graph()
        for line in data.split("\n")[:-1]:
            subject, predicate, value = map(_rdflib_term, line[:-2].split(" ", 2))
            graph.add((subject, predicate, value))
        with _refusals(Exception):
            report = pyshacl.validate(graph, shacl_graph=shapes_graph, inplace=True)[1]
        if not isinstance(report, rdflib.Graph):
            raise QifkgError(f"the SHACL engine cannot run the shapes: {report}")
        return [result for result in read_report(report) if _matters(result.focus, start)]

    return check


def _rdflib_term(term: str) -> rdflib.term.Node:
    import rdflib

    if term[0] == "<":
        return rdflib.URIRef(term[1:-1])
    datatype = term[term.rindex('"') + 4 : -1] or None
    return rdflib.Literal(text_of(term), datatype=datatype, normalize=False)


def read_report(report: rdflib.Graph) -> list[Result]:
    """The results of a W3C validation report."""
    from rdflib import SH, Literal, URIRef

    def term(node: rdflib.term.Node | None) -> str | None:
        if isinstance(node, Literal):
            return typed(str(node), node.datatype) if node.datatype else string(str(node))
        return f"<{node}>" if isinstance(node, URIRef) else None

    def result(node: rdflib.term.Node) -> Result:
        values = dict(report.predicate_objects(node))
        message = values.get(SH.resultMessage)
        return Result(
            term(values[SH.focusNode]) or "_:focus",
            term(values.get(SH.sourceShape)) or "",
            str(values[SH.sourceConstraintComponent]),
            _SEVERITIES.get(str(values[SH.resultSeverity]).rpartition("#")[2], "error"),
            term(values.get(SH.resultPath)),
            term(values.get(SH.value)),
            None if message is None else str(message),
        )

    return [result(node) for node in report.objects(None, SH.result)]
