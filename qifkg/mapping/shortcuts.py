"""Write the core properties that `mappings/shortcuts.toml` defines by paths."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from qifkg.mapping.functions import FUNCTIONS
from qifkg.mapping.nodes import Node, below
from qifkg.mapping.sections import Lookup, digests, inside
from qifkg.mapping.tables import table
from qifkg.mapping.terms import kg, qif
from qifkg.mapping.tolerances import Tolerances, UnitOf

#: From the terms reached so far, and the node that the path began at, to the next terms.
Step = Callable[["Shortcuts", list[str], Node], list[str]]

_EMPTY = '""'


@dataclass(frozen=True)
class _Rule:
    predicate: str
    many: bool
    #: In order of preference; each is a union of paths.
    choices: tuple[tuple[tuple[Step, ...], ...], ...]


class Shortcuts:
    """Evaluates rules on demand, because a rule may need those of a node in another document."""

    def __init__(self, lookup: Lookup, unit_of: UnitOf) -> None:
        self.lookup = lookup
        self._tolerances = Tolerances(self._follow, unit_of)

    def _follow(self, node: Node | None, predicate: str) -> Node | None:
        term = node and node.one(predicate)
        return self.lookup(term) if term else None

    def write(self, node: Node, class_name: str) -> None:
        for rule in _rules(class_name).values():
            self.values(node, rule)

    def values(self, node: Node, rule: _Rule) -> list[str]:
        found = node.properties.get(rule.predicate)
        if found is None:
            found = node.properties[rule.predicate] = self._evaluate(node, rule)
        return found

    def _evaluate(self, node: Node, rule: _Rule) -> list[str]:
        for paths in rule.choices:
            found: list[str] = []
            for first, *steps in paths:
                terms = first(self, [node.term], node)
                for step in steps:
                    if not terms:
                        break
                    terms = step(self, terms, node)
                found += terms
            if _EMPTY in found:
                found = [term for term in found if term != _EMPTY]
            if found:
                found = list(dict.fromkeys(found)) if len(found) > 1 else found
                return found if rule.many or len(found) == 1 else []
        return []

    def limit(self, nominal: Node, predicate: str) -> list[str]:
        """One of a nominal's limit properties. They are worked out, and written, all at once."""
        found = self._tolerances.properties(nominal)
        for name, choices in table("shortcuts")["CharacteristicNominal"].items():
            if choices == ["{limits}"]:
                nominal.properties[kg(name)] = found.get(kg(name), [])
        return nominal.properties[predicate]

    def digest(self, section: Node, predicate: str) -> list[str]:
        """One of a section's two digests. They too are written at once."""
        both = (kg("contentDigest"), kg("referenceDigest"))
        section.properties.update(zip(both, digests(section, self.lookup), strict=True))
        return section.properties[predicate]

    def nodes(self, terms: list[str], start: Node) -> list[Node]:
        if len(terms) == 1 and terms[0] is start.term:
            return [start]
        return [node for term in dict.fromkeys(terms) if (node := self.lookup(term))]


@cache
def _rules(class_name: str) -> dict[str, _Rule]:
    rules = {}
    for key, choices in table("shortcuts").get(class_name, {}).items():
        name = key.rstrip("*")
        compiled = tuple(
            tuple(
                tuple(_step(step, kg(name)) for step in path.strip().split("/"))
                for path in choice.split("|")
            )
            for choice in choices
        )
        rules[name] = _Rule(kg(name), key.endswith("*"), compiled)
    return rules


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
    if text == "{limits}":
        return lambda shortcuts, _, start: shortcuts.limit(start, written)
    if text == "{absent}":
        return lambda _, __, start: [below(start, "absent")]
    if text.startswith("{"):
        function = FUNCTIONS[text.strip("{}")]
        return lambda _, terms, start: function(terms)
    if text.startswith("^"):
        return _enclosing(kg(text[1:]))
    if "." in text:
        return _rule_of(*text.split("."))
    return _property(kg(text[3:]) if text.startswith("kg:") else qif(text.lstrip("@")))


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
        return [v for n in shortcuts.nodes(terms, start) for v in n.properties.get(predicate, ())]

    return step


def _enclosing(class_term: str) -> Step:
    def step(shortcuts: Shortcuts, terms: list[str], start: Node) -> list[str]:
        found = []
        for first in shortcuts.nodes(terms, start):
            node: Node | None = first
            while node is not None and not node.is_a(class_term):
                node = node.parent
            if node is not None:
                found.append(node.term)
        return found

    return step


def _rule_of(class_name: str, name: str) -> Step:
    class_term = kg(class_name)

    # Only nodes of the class are asked, so no wrong reference can lead a rule in a circle.
    def step(shortcuts: Shortcuts, terms: list[str], start: Node) -> list[str]:
        rule = _rules(class_name)[name]
        nodes = shortcuts.nodes(terms, start)
        return [v for n in nodes if n.is_a(class_term) for v in shortcuts.values(n, rule)]

    return step
