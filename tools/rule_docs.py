"""The page docs/rules.md, from the shapes: `python -m tools.rule_docs`."""

from collections import defaultdict
from itertools import groupby

from qifkg.data_folders import DATA, SHAPES
from qifkg.rdf.terms import KG, PREFIXES
from qifkg.validation.shape_rules import rules, subjects_in

PAGE = DATA / "docs" / "rules.md"
_SH = PREFIXES["sh"]
_SEVERITIES = {_SH + "Warning": "warning", _SH + "Info": "info"}


def shape_severities() -> dict[str, list[str]]:
    """The severity of each shape that names a rule, by the name of that rule."""
    files = [file for file in SHAPES.rglob("*.ttl") if file.parent.name != "examples"]
    found = defaultdict(list)
    for shape in subjects_in(file for file in files if file.stem != "rules"):
        severity = _SEVERITIES.get(shape.get(_SH + "severity", ""), "error")
        for name in filter(None, (shape.get(KG + "rule"), shape.get(KG + "externalRule"))):
            found[name].append(severity)
    return dict(found)


def current_text() -> str:
    """The page as the shapes now have it."""
    severities = shape_severities()
    lines = [
        "# Rules",
        "",
        "<!-- Generated from shapes/ by `python -m tools.rule_docs`; do not edit. -->",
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
    PAGE.write_bytes(current_text().encode())
