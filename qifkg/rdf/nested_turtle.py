"""Write Turtle as people do, with blank nodes in brackets and lists in parentheses.

Oxigraph writes neither, and rdflib takes many seconds for an ontology, and sorts its head away.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache

import pyoxigraph as ox

from qifkg.rdf.terms import RDF, TYPE

_FIRST, _REST, _NIL = (f"<{RDF}{name}>" for name in ("first", "rest", "nil"))
_NAME = re.compile(r"<(.*[#/])([A-Za-z_][A-Za-z0-9_-]*)>")
_ESCAPE = re.compile(r"\\.")

#: By subject and then by predicate, the objects. All are N-Triples text.
Statements = dict[str, dict[str, list[str]]]


def statements_of(triples: Iterable[ox.Triple]) -> Statements:
    """Everything keeps the order in which it first appears."""
    found: Statements = {}
    text = (ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES) or b"").decode()
    for line in text.split(" .\n")[:-1]:
        subject, predicate, value = line.split(" ", 2)
        found.setdefault(subject, {}).setdefault(predicate, []).append(value)
    return found


def nested_turtle(triples: Iterable[ox.Triple], prefixes: Mapping[str, str]) -> str:
    writer = _Writer(statements_of(triples), prefixes)
    # What is left for the second round are blank nodes that lie in a circle.
    subjects = [s for s in writer.left if not writer.is_nested(s)] + list(writer.left)
    blocks = [writer.block(subject) for subject in subjects if subject in writer.left]
    head = "".join(f"@prefix {p}: <{prefixes[p]}> .\n" for p in sorted(writer.used))
    return "\n".join([head, *blocks])


class _Writer:
    def __init__(self, statements: Statements, prefixes: Mapping[str, str]) -> None:
        #: What is not yet written.
        self.left = statements
        self.used: set[str] = set()
        self._prefixes = {iri: prefix for prefix, iri in reversed(list(prefixes.items()))}
        values = (v for said in statements.values() for each in said.values() for v in each)
        self._mentions = Counter(value for value in values if value[0] == "_")
        self._short = cache(self._shortened)

    def is_nested(self, term: str) -> bool:
        return self._mentions[term] == 1 and term in self.left

    def block(self, subject: str) -> str:
        is_unnamed = subject[0] == "_" and not self._mentions[subject]
        said = " ;\n  ".join(self._said(subject, ",\n    "))
        return f"{'[]' if is_unnamed else self._short(subject)} {said} .\n"

    def _said(self, subject: str, between_nested: str) -> list[str]:
        parts = []
        for predicate, values in self.left.pop(subject).items():
            between = between_nested if any(v[0] == "_" for v in values) or values[4:] else ", "
            verb = "a" if predicate == TYPE else self._short(predicate)
            parts.append(f"{verb} {between.join(map(self._value, values))}")
        return parts

    def _value(self, term: str) -> str:
        if not self.is_nested(term):
            return self._short(term)
        if cells := self._cells(term):
            members = [self.left.pop(cell)[_FIRST][0] for cell in cells]
            return f"( {' '.join(map(self._value, members))} )"
        return f"[ {' ; '.join(self._said(term, ', '))} ]"

    def _cells(self, term: str) -> list[str]:
        """The nodes of a well-formed list that nothing else mentions; none for anything else."""
        cells = []
        while term != _NIL:
            said = self.left[term] if self.is_nested(term) else {}
            if {p: len(values) for p, values in said.items()} != {_FIRST: 1, _REST: 1}:
                return []
            cells.append(term)
            term = said[_REST][0]
        return cells

    def _shortened(self, term: str) -> str:
        if term[0] == '"':
            text, _, ending = term[1:].rpartition('"')
            lines = _ESCAPE.sub(lambda found: "\n" if found[0] == r"\n" else found[0], text)
            quotes = '"' if lines == text else '"""'
            ending = "^^" + self._short(ending[2:]) if ending.startswith("^^") else ending
            return quotes + lines + quotes + ending
        found = _NAME.fullmatch(term)
        if not found or found[1] not in self._prefixes:
            return term
        self.used.add(self._prefixes[found[1]])
        return f"{self._prefixes[found[1]]}:{found[2]}"
