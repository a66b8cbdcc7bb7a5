"""The rules that the shapes carry out, as `shapes/rules.ttl` names and groups them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from qifkg.data_folders import SHAPES
from qifkg.errors import QifkgError
from qifkg.rdf.terms import KG, PREFIXES

_SH = PREFIXES["sh"]


@dataclass(frozen=True)
class Rule:
    name: str
    group: str
    description: str


def subjects_in(files: Iterable[Path]) -> list[dict[str, str]]:
    """For each subject in some Turtle files, one value of each property, by the property's IRI."""
    import pyoxigraph as ox

    found: dict[str, dict[str, str]] = defaultdict(dict)
    for file in files:
        for quad in ox.parse(path=file, format=ox.RdfFormat.TURTLE):
            if isinstance(quad.object, ox.Literal | ox.NamedNode):
                found[str(quad.subject)][quad.predicate.value] = quad.object.value
    return list(found.values())


@cache
def rules() -> tuple[Rule, ...]:
    """Every built-in rule, group by group."""
    return tuple(
        Rule(entry[KG + "rule"], entry[KG + "ruleGroup"], entry[_SH + "description"])
        for entry in subjects_in([SHAPES / "rules.ttl"])
    )


def rule_names(names: frozenset[str], others: Iterable[str] = ()) -> frozenset[str]:
    """The rules that names of rules and groups stand for. `others` are a company's rules."""
    if not names:
        return names
    known = {rule.name for rule in rules()} | {rule.group for rule in rules()} | set(others)
    if unknown := sorted(names - known):
        raise QifkgError(f"there is no rule or group {unknown[0]}; use {', '.join(sorted(known))}")
    return names | {rule.name for rule in rules() if rule.group in names}
