"""The rules that the shapes carry out, and the page that lists them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from qifkg.data_folders import SHAPES
from qifkg.errors import QifkgError
from qifkg.rdf.terms import KG, PREFIXES

_SH = PREFIXES["sh"]
_SEVERITIES = {_SH + "Warning": "warning", _SH + "Info": "info"}


@dataclass(frozen=True)
class Rule:
    name: str
    group: str
    description: str


def _subjects(names: Iterable[str]) -> list[dict[str, str]]:
    import pyoxigraph as ox

    found: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        for quad in ox.parse(path=SHAPES / name, format=ox.RdfFormat.TURTLE):
            if isinstance(quad.object, ox.Literal | ox.NamedNode):
                found[str(quad.subject)][quad.predicate.value] = quad.object.value
    return list(found.values())


@cache
def rules() -> tuple[Rule, ...]:
    return tuple(
        Rule(entry[KG + "rule"], entry[KG + "ruleGroup"], entry[_SH + "description"])
        for entry in _subjects(["rules.ttl"])
    )


def rule_names(names: frozenset[str], others: Iterable[str] = ()) -> frozenset[str]:
    """The rules that names of rules and groups stand for. `others` are a company's rules."""
    if not names:
        return names
    known = {rule.name for rule in rules()} | {rule.group for rule in rules()} | set(others)
    if unknown := sorted(names - known):
        raise QifkgError(f"there is no rule or group {unknown[0]}; use {', '.join(sorted(known))}")
    return names | {rule.name for rule in rules() if rule.group in names}


def shape_severities() -> dict[str, list[str]]:
    """The severity of each shape that has a target, by the name of its rule."""
    files = [file for file in SHAPES.rglob("*.ttl") if file.parent.name != "examples"]
    found = defaultdict(list)
    for shape in _subjects(str(f.relative_to(SHAPES)) for f in files if f.stem != "rules"):
        severity = _SEVERITIES.get(shape.get(_SH + "severity", ""), "error")
        for name in filter(None, (shape.get(KG + "rule"), shape.get(KG + "externalRule"))):
            found[name].append(severity)
    return dict(found)


def rules_page() -> str:
    """The text of docs/rules.md."""
    severities = shape_severities()
    lines = [
        "# Rules",
        "",
        "<!-- Generated from shapes/ by `python -m qifkg.validation.shape_rules`; do not edit. -->",
        "",
        "Each row says what a good file is like. A heading is the name of a group, which `--skip`",
        "takes as it takes the name of a rule. [Validation](validation.md) describes the command.",
    ]
    for group, members in groupby(rules(), key=lambda rule: rule.group):
        lines += [
            "",
            f"## {group}",
            "",
            "| rule | severity | shapes | check |",
            "|---|---|--:|---|",
        ]
        for rule in members:
            found = severities.get(rule.name, [])
            severity = ", ".join(sorted(set(found))) or "error"
            lines.append(f"| `{rule.name}` | {severity} | {len(found)} | {rule.description} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (SHAPES.parent / "docs" / "rules.md").write_bytes(rules_page().encode("utf-8"))
