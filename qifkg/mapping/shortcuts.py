"""Write the core properties that `mappings/shortcuts.toml` defines by paths."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from qifkg.mapping.nodes import Node, below
from qifkg.mapping.section_digests import Lookup, digests, inside
from qifkg.mapping.shortcut_functions import FUNCTIONS
from qifkg.rdf.terms import PREFIXES, kg, qif, text_of
from qifkg.vocabulary.toml_tables import table

#: From the terms reached so far, and the node that the path began at, to the next terms.
Step = Callable[["Shortcuts", list[str], Node], list[str]]

_EMPTY = '""'
_PROPERTY = re.compile(r"(\w+:|@)?\w+")


@dataclass(frozen=True, eq=False, slots=True)
class _Path:
    """The first step is kept apart if it is a property or a `^Class`, as it mostly is."""

    predicate: str | None
    enclosing: str | None
    steps: tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class _Rule:
    predicate: str
    many: bool
    #: In order of preference; each is a union of paths.
    choices: tuple[tuple[_Path, ...], ...]


class Shortcuts:
    """Evaluates rules on demand, because a rule may need those of a node in another document."""

    def __init__(self, lookup: Lookup) -> None:
        self.lookup = lookup
        self._last: dict[_Path, tuple[Node, list[str]]] = {}

    def write(self, node: Node, class_name: str) -> None:
        for rule in _rules(class_name).values():
            self.values(node, rule)

    def text(self, node: Node, class_name: str, name: str) -> str | None:
        """The text of one property, which is worked out now if the node does not have it yet."""
        found = self.values(node, _rules(class_name)[name])
        return text_of(found[0]) if found else None

    def values(self, node: Node, rule: _Rule) -> list[str]:
        found = node.properties.get(rule.predicate)
        if found is None:
            found = node.properties[rule.predicate] = self._evaluate(node, rule)
        return found

    def _evaluate(self, node: Node, rule: _Rule) -> list[str]:
        for paths in rule.choices:
            found: list[str] = []
            for path in paths:
                if path.enclosing:
                    terms = self._from_enclosing(node, path, path.enclosing)
                elif (
                    first := node.properties.get(path.predicate) if path.predicate else [node.term]
                ):
                    terms = self._walk(first, path, node)
                else:
                    continue
                if len(terms) > 1 and not rule.many:
                    return []
                found += terms
            if found:
                found = list(dict.fromkeys(found)) if len(paths) > 1 else found
                return found if rule.many or len(found) == 1 else []
        return []

    def _walk(self, terms: list[str], path: _Path, start: Node) -> list[str]:
        """Where the steps lead, each term once."""
        for step in path.steps:
            if not (terms := step(self, terms, start)):
                return terms
        if len(terms) > 1 or terms[0] == _EMPTY:
            return [term for term in dict.fromkeys(terms) if term != _EMPTY]
        return terms

    def _from_enclosing(self, node: Node, path: _Path, class_term: str) -> list[str]:
        """All the measurements of one results ask the same of it, so the answer is kept."""
        around = _nearest(node, class_term)
        if around is None:
            return []
        last = self._last.get(path)
        if last is None or last[0] is not around:
            last = self._last[path] = around, self._walk([around.term], path, around)
        return last[1]

    def digest(self, section: Node, predicate: str) -> list[str]:
        """One of a section's two digests. They are written at once."""
        both = (kg("contentDigest"), kg("referenceDigest"))
        section.properties.update(zip(both, digests(section, self.lookup), strict=True))
        return section.properties[predicate]

    def nodes(self, terms: list[str], start: Node) -> list[Node]:
        if len(terms) == 1:
            only = start if terms[0] is start.term else self.lookup(terms[0])
            return [only] if only else []
        return [node for term in dict.fromkeys(terms) if (node := self.lookup(term))]


@cache
def _rules(class_name: str) -> dict[str, _Rule]:
    rules = {}
    for key, choices in table("shortcuts").get(class_name, {}).items():
        name = key.rstrip("*")
        written = _predicate(name) if ":" in name else kg(name)
        compiled = tuple(
            tuple(_path(path.strip(), written) for path in choice.split("|")) for choice in choices
        )
        rules[name] = _Rule(written, key.endswith("*"), compiled)
    return rules


def _path(text: str, written: str) -> _Path:
    first, *rest = text.split("/")
    steps = tuple(_step(step, written) for step in rest)
    if first.startswith("^"):
        return _Path(None, kg(first[1:]), steps)
    if _PROPERTY.fullmatch(first):
        return _Path(_predicate(first), None, steps)
    return _Path(None, None, (_step(first, written), *steps))


def _predicate(text: str) -> str:
    prefix, colon, name = text.partition(":")
    return f"<{PREFIXES[prefix]}{name}>" if colon else qif(text.lstrip("@"))


def _step(text: str, written: str) -> Step:
    if text == ".":
        return lambda _, terms, start: terms
    if text == "[here]":
        return lambda _, terms, start: [t for t in terms if _graph(t) == _graph(start.term)]
    if text == "[elsewhere]":
        return _not_held
    if text.startswith("["):
        return _filter(*text.strip("[]").split())
    if text == "**":
        return lambda shortcuts, terms, start: [
            node.term for n in shortcuts.nodes(terms, start) for node in inside(n, shortcuts.lookup)
        ]
    if text == "{digest}":
        return lambda shortcuts, _, start: shortcuts.digest(start, written)
    if text == "{absent}":
        return lambda _, __, start: [below(start, "absent")]
    if text.startswith("{"):
        function = FUNCTIONS[text.strip("{}")]
        return lambda _, terms, start: function(terms)
    if text.startswith("^"):
        return _enclosing(kg(text[1:]))
    if "." in text:
        return _rule_of(*text.split("."))
    return _property(_predicate(text))


def _graph(term: str) -> str:
    return term[:-1].partition("#")[0]


def _not_held(shortcuts: Shortcuts, terms: list[str], start: Node) -> list[str]:
    *_, root = start.lineage()
    held = set(shortcuts.values(root, _rules("Document")["holds"]))
    return [term for term in terms if term not in held]


def _filter(test: str, *type_names: str) -> Step:
    def is_one(node: Node) -> bool:
        return node.type is not None and not node.type.names.isdisjoint(type_names)

    tests: dict[str, Callable[[Node, Lookup], bool]] = {
        "is": lambda node, _: is_one(node),
        "outside": lambda node, _: not any(map(is_one, node.lineage())),
        "without": lambda node, lookup: not any(map(is_one, inside(node, lookup))),
    }
    passes = tests[test]
    return lambda shortcuts, terms, start: [
        node.term for node in shortcuts.nodes(terms, start) if passes(node, shortcuts.lookup)
    ]


def _property(predicate: str) -> Step:
    def step(shortcuts: Shortcuts, terms: list[str], start: Node) -> list[str]:
        found: list[str] = []
        for node in shortcuts.nodes(terms, start):
            found += node.properties.get(predicate, ())
        return found

    return step


def _nearest(first: Node, class_term: str) -> Node | None:
    node: Node | None = first
    while node is not None and not node.is_a(class_term):
        node = node.parent
    return node


def _enclosing(class_term: str) -> Step:
    return lambda shortcuts, terms, start: [
        found.term for n in shortcuts.nodes(terms, start) if (found := _nearest(n, class_term))
    ]


def _rule_of(class_name: str, name: str) -> Step:
    class_term = kg(class_name)

    # Only nodes of the class are asked, so no wrong reference can lead a rule in a circle.
    def step(shortcuts: Shortcuts, terms: list[str], start: Node) -> list[str]:
        rule = _rules(class_name)[name]
        found: list[str] = []
        for node in shortcuts.nodes(terms, start):
            if node.is_a(class_term):
                found += shortcuts.values(node, rule)
        return found

    return step
