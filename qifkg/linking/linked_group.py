"""What linking found of one group, as rows of `mappings/linked_tables.toml` and as a graph."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from qifkg.inspections.characteristic_keys import shared_term
from qifkg.rdf.terms import string
from qifkg.tables.document_rows import Rows

_json = json.JSONEncoder(separators=(",", ":"), default=datetime.isoformat).encode


def linked_graph(key: str) -> str:
    return shared_term("linked", key)[1:-1]


class LinkedGroup:
    """A group to which nothing is added is gone."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.graph = linked_graph(key)
        self._rows: dict[str, list[str]] = defaultdict(list)
        self._triples: dict[str, None] = {}

    def row(self, table: str, **columns: object) -> None:
        if not self._rows and table != "link_groups":
            self.row("link_groups", key=self.key)
        given = {name: value for name, value in columns.items() if value not in (None, [])}
        self._rows[table].append(_json({"document": self.graph, **given}) + "\n")

    def term(self, subject: str, predicate: str, term: str) -> None:
        self._triples[f"<{subject}> {predicate} {term}"] = None

    def links(self, subject: str, predicate: str, iris: Iterable[str | None]) -> None:
        for iri in filter(None, iris):
            self.term(subject, predicate, f"<{iri}>")

    def texts(self, subject: str, predicate: str, texts: Iterable[str | None]) -> None:
        for text in filter(None, texts):
            self.term(subject, predicate, string(text))

    def rows(self) -> Rows:
        return {table: "".join(lines).encode() for table, lines in self._rows.items()}

    def nquads(self) -> bytes:
        return "".join(f"{triple} <{self.graph}> .\n" for triple in self._triples).encode()
