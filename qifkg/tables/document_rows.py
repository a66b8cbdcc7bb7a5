"""A mapped document's rows. Workers make them, and need no DuckDB for it."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from qifkg import limits
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import TYPE, text_of
from qifkg.reading.line_numbers import line_of
from qifkg.tables.table_layouts import TableLayout, document_layouts

if TYPE_CHECKING:
    from qifkg.validation.findings import Finding

#: By table, a line of JSON for each row. A document that is gone has no table.
Rows = dict[str, bytes]

_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def document_rows(document: Document, findings: Iterable["Finding"] = ()) -> Rows:
    """The rows of every table for one document, read off the nodes that its graph is made of."""
    by_class = defaultdict(list)
    for node in document.nodes.values():
        for class_term in node.properties.get(TYPE, ()):
            by_class[class_term].append(node)
    found = {
        name: [
            _row(document, layout, *pair, position)
            for position, pair in enumerate(_nodes(document, layout, by_class), 1)
        ]
        for name, layout in document_layouts().items()
    }
    fields = document_layouts()["findings"].columns
    found["findings"] = [
        {"document": document.iri} | {each.name: getattr(finding, each.path[0]) for each in fields}
        for finding in findings
    ]
    return {
        name: "".join([_json(row) + "\n" for row in rows]).encode()
        for name, rows in found.items()
        if rows
    }


def _nodes(
    document: Document, layout: TableLayout, by_class: dict[str, list[Node]]
) -> Iterator[tuple[Node, Node]]:
    """The node of each row, with the one that led to it."""
    for class_term in layout.classes:
        for owner in by_class[class_term]:
            if layout.via:
                nodes = document.children(owner, layout.via)
                if layout.inside:
                    nodes = [held for node in nodes for held in _held(document, node)]
                yield from ((node, owner) for node in nodes)
            elif not layout.having or owner.properties.get(layout.having):
                yield owner, owner


def _held(document: Document, node: Node) -> list[Node]:
    linked = (each for step in node.properties for each in document.children(node, step))
    return list(dict.fromkeys(each for each in linked if each.parent is node))


def _row(
    document: Document, layout: TableLayout, node: Node, owner: Node, position: int
) -> dict[str, object]:
    row: dict[str, object] = {"document": document.iri}
    properties = node.properties
    for name, step, further, convert in _recipe(layout.name):
        if terms := properties.get(step):
            for predicate in further:
                held = (document.nodes[term] for term in terms if term in document.nodes)
                terms = [term for each in held for term in each.properties.get(predicate, ())]
            if terms:
                row[name] = convert(terms)
        elif step[0] == "<":
            continue
        elif step == "position":
            row[name] = position
        elif step == "element":
            row[name] = node.name
        elif step == "elements":
            row[name] = [each.name for each in _held(document, node)]
        else:
            own = node if step == "." else owner
            row[name] = _line(node) if step == "line" else own.term[1:-1]
    return row


def _line(node: Node) -> int | None:
    qpid = None if node.parent else node.element.find("{*}QPId")
    return line_of(node.element if qpid is None else qpid)


@cache
def _recipe(table: str) -> list[tuple[str, str, tuple[str, ...], Callable[[list[str]], object]]]:
    # Doubles and booleans go as their text, which DuckDB converts.
    converters: dict[str, Callable[[list[str]], object]]
    converters = {"integer": _integer, "list": _texts, "utc": _utc}
    return [
        (column.name, column.path[0], column.path[1:], converters.get(column.type, _text))
        for column in document_layouts()[table].columns
    ]


def _text(terms: Sequence[str]) -> str | None:
    """The first value, unless it is too long for the graph as well."""
    text = text_of(terms[0])
    return text if len(text) <= limits.MAX_INDEXED_CHARACTERS else None


def _integer(terms: Sequence[str]) -> int | None:
    """None for a value that is not a valid one, which the graph holds as text."""
    number = int(text_of(terms[0])) if terms[0].endswith("#integer>") else None
    return number if number is not None and abs(number) < 2**63 else None


def _texts(terms: Sequence[str]) -> list[str]:
    return [text for term in dict.fromkeys(terms) if (text := _text([term])) is not None]


def _utc(terms: Sequence[str]) -> str | None:
    return _in_utc(terms[0])


@lru_cache(1024)
def _in_utc(term: str) -> str | None:
    try:
        return datetime.fromisoformat(text_of(term)).astimezone(UTC).isoformat()[: -len("+00:00")]
    except (ValueError, OverflowError):
        # An expiry in the last hours of 9999, west of Greenwich, is one of these.
        text = text_of(term)
        is_early = text.startswith(("-", "000"))
        return (datetime.min if is_early else datetime.max).isoformat()
