"""A graph of shapes that is easy to edit. Terms are N-Triples text."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import count
from pathlib import Path

from qifkg.rdf.terms import PREFIXES, RDF, text_of
from qifkg.validation.written_shapes import parse_triples

#: The values of a node, by property.
Values = dict[str, list[str]]

_SH = "<" + PREFIXES["sh"]
_FIRST, _REST, _NIL = (f"<{RDF}{name}>" for name in ("first", "rest", "nil"))


def sh(name: str) -> str:
    return f"{_SH}{name}>"


TARGETS = tuple(map(sh, ("targetClass", "targetSubjectsOf", "targetObjectsOf", "targetNode")))
_NO_CONSTRAINTS = {*TARGETS, sh("description"), sh("message")}


class ShapeGraph:
    def __init__(self) -> None:
        self.nodes: dict[str, Values] = defaultdict(dict)
        self._numbers = count()

    def read(self, files: Iterable[Path]) -> list[str]:
        """Add Turtle files, and return those of their shapes that have a target."""
        targeted = {}
        for subject, predicate, value in parse_triples(tuple(files)):
            self.nodes[subject].setdefault(predicate, []).append(value)
            if predicate in TARGETS:
                targeted[subject] = True
        return list(targeted)

    def all(self, node: str, predicate: str) -> list[str]:
        return self.nodes.get(node, {}).get(predicate, [])

    def one(self, node: str, predicate: str) -> str:
        """The first value; empty if there is none."""
        return next(iter(self.all(node, predicate)), "")

    def text(self, node: str, predicate: str) -> str:
        value = self.one(node, predicate)
        return value and text_of(value)

    def blank(self, values: Values) -> str:
        node = f"_:n{next(self._numbers)}"
        self.nodes[node] = values
        return node

    def listed(self, members: Iterable[str]) -> str:
        """The head of a new RDF list."""
        head = _NIL
        for member in reversed(list(members)):
            head = self.blank({_FIRST: [member], _REST: [head]})
        return head

    def members(self, head: str) -> Iterator[str]:
        while first := self.one(head, _FIRST):
            yield first
            head = self.one(head, _REST)

    def meaning(self, node: str, renamed: Callable[[str], str] = str) -> Hashable:
        """Equal for two shapes of structure that demand the same, whatever they are called.

        The order of a list is left out: those shapes have no sequence paths.
        """
        if node not in self.nodes:
            return renamed(node)
        if self.one(node, _FIRST):
            return frozenset(self.meaning(member, renamed) for member in self.members(node))
        return frozenset(
            (predicate, self.meaning(value, renamed))
            for predicate, values in self.nodes[node].items()
            if predicate.startswith(_SH) and predicate not in _NO_CONSTRAINTS
            for value in values
        )

    def triples(
        self, starts: Iterable[str], is_wanted: Callable[[str], bool]
    ) -> Iterator[tuple[str, str, str]]:
        """The triples that some nodes lead to, by the properties that are wanted."""
        waiting = list(dict.fromkeys(starts))[::-1]
        seen = set(waiting)
        while waiting:
            node = waiting.pop()
            for predicate, values in self.nodes[node].items():
                for value in values if is_wanted(predicate) else ():
                    yield node, predicate, value
                    if value in self.nodes and value not in seen:
                        seen.add(value)
                        waiting.append(value)
